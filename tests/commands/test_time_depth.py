from pathlib import Path

import numpy as np

from vspsep_cli.formats.tables.velocities import read_velocities


def test_an_edited_picks_file_gives_a_table_that_serves_as_velocities(vspsep):
    times = {500: 250, 520: 260, 540: 270, 560: "", 580: 280, 600: 285}
    rows = [f"{time},{depth}" for depth, time in reversed(times.items())]
    Path("picks.csv").write_text("\n".join(["Time (ms),Depth", *rows]))
    vspsep("time-depth picks.csv -o velocities.csv")
    model = read_velocities(Path("velocities.csv"))
    assert model.top.tolist() == [500, 520, 540, 580, 600]
    np.testing.assert_allclose(model.vp, [2000, 2000, 4000, 4000, 4000], rtol=0.002)


def test_picks_with_no_depths_are_refused_by_name(vspsep):
    Path("picks.csv").write_text("depth,time\n,0.2\n,0.3\n")
    assert "picks.csv: no pick has both a depth" in vspsep("time-depth picks.csv -o out.csv", 1).stderr


def test_a_published_table_may_become_the_very_velocities_that_the_config_names(vspsep):
    Path("shots.txt").write_text("Level  Z1      T\n1      500.0   500\n2      1000.0  900\n3      1500.0  1150\n")
    Path("survey.yaml").write_text("velocities: velocities.csv\ngeometry: {datum: 0}")
    assert "`Level`, `Z1`, `T`" in vspsep("time-depth shots.txt -o velocities.csv", 2).stderr
    for _ in range(2):
        done = vspsep(
            "time-depth shots.txt -c survey.yaml --depth-column Z1 --time-column T --two-way -o velocities.csv"
        )
        assert not done.stderr
        np.testing.assert_allclose(read_velocities(Path("velocities.csv")).vp, [2500, 4000, 4000], rtol=1e-3)
