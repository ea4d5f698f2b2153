from pathlib import Path

import numpy as np
import pytest

from benchmarks.earths import blocky_earth
from benchmarks.scoring import decibels
from benchmarks.surveys import modelled
from tests.files import CODES, read_segy, write_config
from tests.small import opened
from vspsep_cli.formats.tables.trajectory import read_trajectory

SEA = blocky_earth(0, water=80.0)
CLOCK = {"interval": 0.004, "samples": 150, "start": -0.04}
FOLLOWING = {"kind": "airgun", "depth": 6, "follows_tool": True}
SURVEY = {"source": {"kind": "airgun", "depth": 6}, "depths": [300, 80], "offsets": [0, -200], "wavelet": "ricker:20"}


def test_writes_shots_levels_and_parts_with_their_geometry(vspsep):
    write_config(velocities=SEA, model=SURVEY | CLOCK)
    vspsep("model -c survey.yaml -o all.sgy --up up.sgy --down down.sgy --s-up s.sgy")

    whole, truth = read_segy("all.sgy"), modelled(SEA, "airgun", 6, [80, 300], [0, -200], 20, **CLOCK)
    assert whole.headers[29].tolist() == [CODES[name] for name in ("z", "r", "hydrophone", "z", "r")] * 2
    z = whole.component("z")
    assert np.array_equal(z.samples, truth.array("total", "z").reshape(4, -1))
    assert [z.headers[byte].tolist() for byte in (9, 37, 41, 73, 109)] == [
        [1, 1, 2, 2],
        [0, 0, 200, 200],
        [-8000, -30000] * 2,
        [0, 0, 20000, 20000],
        [-40] * 4,
    ]
    assert decibels(read_segy("up.sgy").samples + read_segy("down.sgy").samples, whole.samples) > 60
    assert np.array_equal(read_segy("s.sgy").component("s").samples, truth.array("s_up", "s").reshape(4, -1))


def test_only_the_recording_is_turned_and_noisy(vspsep):
    write_config(velocities=SEA, model=SURVEY | CLOCK | {"tool": "spinning", "noise": 0.1, "repeats": 2})
    vspsep("model -c survey.yaml -o all.sgy --up up.sgy")
    turned, exact = read_segy("all.sgy").component("h2"), read_segy("up.sgy").component("r")
    assert turned.headers[9].tolist() == exact.headers[9].tolist() == [1, 1, 2, 2, 3, 3, 4, 4]
    assert turned.samples[0].any()
    assert np.array_equal(exact.samples[4:6], exact.samples[6:])


@pytest.mark.parametrize(
    ("sections", "output", "cause"),
    [
        ({"velocities": SEA}, "-o", "`model` section"),
        ({"model": SURVEY | CLOCK}, "-o", "`velocities`"),
        ({"velocities": SEA, "model": SURVEY | CLOCK}, "--monitor", "`monitor` section"),
        ({"velocities": SEA, "model": SURVEY | CLOCK | {"depths": [-5]}}, "-o", "survey.yaml: `model`: `depths`"),
    ],
)
def test_refusals(vspsep, sections, output, cause):
    write_config(**sections)
    assert cause in vspsep(f"model -c survey.yaml {output} out.sgy", status=2).stderr


@pytest.mark.parametrize(
    "shots", [{"sources": [{"x": 411_900, "y": 6_400_050}]}, {"source": FOLLOWING, "tool_levels": 2}]
)
@pytest.mark.filterwarnings("error")
def test_a_deviated_survey_reads_back_with_its_config_and_without(vspsep, shots):
    Path("well.csv").write_text("md,inc,azi\n0,0,0\n100,0,0\n500,90,60\n700,90,60\n")
    geometry = {"trajectory": "well.csv", "well": {"x": 412_000, "y": 6_400_000}, "rig_floor": 20}
    layout = {"depths": {"first": 300, "step": 20, "count": 16}, "offsets": [0], "components": ["z"], "samples": 60}
    write_config(velocities=SEA, geometry=geometry, model=SURVEY | CLOCK | layout | shots)
    vspsep("model -c survey.yaml -o all.sgy")
    vspsep("stack all.sgy -c survey.yaml -o stacked.sgy")
    path = read_trajectory(Path("well.csv")).at(measured := 300 + 20 * np.arange(16))
    offsets = []
    for survey in (opened("stacked.sgy", geometry=geometry), opened("stacked.sgy")):
        (gather,) = survey
        np.testing.assert_allclose(gather.stations.measured_depth, measured)
        np.testing.assert_allclose(
            gather.stations.position - [412_000, 6_400_000, 0], np.transpose(path[:3]), atol=0.02
        )
        np.testing.assert_allclose(gather.stations.inclination, path.inclination, atol=1.5)
        offsets.append(gather.stations.offset)
    np.testing.assert_allclose(offsets, [read_segy("all.sgy").headers[37]] * 2, atol=0.51)


def test_a_fibre_reads_back_as_one_with_its_gauge_length(vspsep):
    layout = {"components": ["strain-rate"], "offsets": [0], "samples": 60}
    write_config(velocities=SEA, fibre={"gauge_length": 8}, model=SURVEY | CLOCK | layout)
    vspsep("model -c survey.yaml -o fibre.sgy")
    survey = opened("fibre.sgy")
    assert list(survey[0].components) == ["strain-rate"]
    assert survey.config.fibre.gauge_length_after(survey.history) == 8
