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
