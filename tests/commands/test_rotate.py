from pathlib import Path

import numpy as np
import pytest

from benchmarks.scoring import decibels
from tests.files import as_segy, read_csv, read_segy, write_config
from tests.pulses import degrees_apart, straight_rays

DEPTHS = 300 + 15.0 * np.arange(8)
TOOL = 10 + 47.0 * np.arange(8)
SHOTS = [straight_rays(DEPTHS, 200 * n, TOOL, azimuth=60 * n, record=n) for n in (1, 2, 3)]
RADIAL = np.concatenate([r for _, r in SHOTS])


@pytest.fixture
def recorded(folder):
    traces = as_segy(*(gather for gather, _ in SHOTS))
    traces.write("in.sgy")
    return traces


@pytest.mark.parametrize("options", ["", "--method geometry", "--picks picks.csv --length 0.04"])
def test_horizontals_become_r_and_t_in_their_places(vspsep, recorded, options):
    vspsep("pick in.sgy -o picks.csv")
    assert not vspsep(f"rotate in.sgy -o out.sgy --angles angles.csv {options}").stderr
    out = read_segy("out.sgy")
    assert out.headers[29].tolist() == [12, 17, 16] * 24
    assert decibels(out.component("r").samples, RADIAL) > 60
    assert degrees_apart(read_csv("angles.csv")["tool_azimuth"], np.tile(TOOL, 3)).max() < 0.05


def test_z_stored_upward_gives_the_same_r(vspsep, recorded):
    recorded.samples[::3] *= -1
    recorded.write("in.sgy")
    write_config(polarity={"z": "up"})
    vspsep("rotate in.sgy -c survey.yaml -o out.sgy")
    out = read_segy("out.sgy")
    assert np.array_equal(out.component("z").samples, recorded.samples[::3])
    assert decibels(out.component("r").samples, RADIAL) > 60


def test_the_ray_frame_has_its_own_codes(vspsep, recorded):
    vspsep("rotate in.sgy --ray-frame -o out.sgy")
    assert read_segy("out.sgy").headers[29].tolist() == [303, 304, 16] * 24


def test_a_dead_gather_keeps_its_rows_and_gets_the_new_codes(vspsep, recorded):
    recorded.samples[:24] = 0
    recorded.write("in.sgy")
    assert "every trace is dead" in vspsep("rotate in.sgy --method geometry -o out.sgy --angles angles.csv").stderr
    assert read_segy("out.sgy").headers[29].tolist() == [12, 17, 16] * 24
    assert np.isnan(read_csv("angles.csv")["rotation"]).tolist() == [True] * 8 + [False] * 16


def test_one_surveys_angles_turn_another(vspsep, recorded):
    vspsep("rotate in.sgy --angles angles.csv")
    near, r = straight_rays(DEPTHS, 30, TOOL, record=9, noisy=0.03)
    as_segy(near).write("near.sgy")
    vspsep("rotate near.sgy --tool-azimuths angles.csv -o out.sgy")
    assert decibels(read_segy("out.sgy").component("r").samples, r) > 15


def test_a_table_of_depths_and_azimuths_is_enough(vspsep, recorded):
    rows = [f"{depth};{np.radians(azimuth)}" for depth, azimuth in zip(DEPTHS, TOOL, strict=True)]
    Path("gyro.csv").write_text("\n".join(["Depth;Tool azimuth (rad)", *rows[::-1]]))
    vspsep("rotate in.sgy --tool-azimuths gyro.csv -o out.sgy")
    assert decibels(read_segy("out.sgy").component("r").samples, RADIAL) > 60


def test_refusals(vspsep, recorded):
    recorded.with_headers(dict.fromkeys((73, 77, 81, 85), 0)).write("unplaced.sgy")
    recorded.component("z").write("z.sgy")
    vspsep("rotate unplaced.sgy -o rotated.sgy --angles empty.csv")
    vspsep("rotate in.sgy --angles angles.csv")
    for arguments, status, cause in [
        ("unplaced.sgy --method geometry", 1, "positions"),
        ("unplaced.sgy --tool-azimuths angles.csv", 1, "positions"),
        ("in.sgy --tool-azimuths empty.csv", 1, "every `tool_azimuth` is empty"),
        ("in.sgy --tool-azimuths angles.csv --method hodogram", 2, "leave out"),
        ("rotated.sgy", 1, "rotated already"),
        ("z.sgy", 1, "no h1 or h2"),
    ]:
        assert cause in vspsep(f"rotate {arguments} -o out.sgy", status).stderr


def test_a_fixed_tool_takes_its_recorded_bearings(vspsep, recorded):
    """In a hole that heads east at 30°, h1 on the right-hand side points south, and h2 to the low side."""
    Path("well.csv").write_text("md,inc,azi\n0,30,90\n1000,30,90\n")
    Path("tool.csv").write_text("\n".join(["MD,Relative bearing (deg)", *(f"{depth},90" for depth in DEPTHS)]))
    write_config(geometry={"trajectory": "well.csv"})
    assert "fixed" in vspsep("rotate in.sgy -c survey.yaml --tool-azimuths tool.csv -o out.sgy", 1).stderr
    write_config(geometry={"trajectory": "well.csv", "tool": "fixed"})
    vspsep("rotate in.sgy -c survey.yaml --tool-azimuths tool.csv -o out.sgy --angles angles.csv")
    along, h2 = recorded.samples[::3], recorded.samples[2::3]
    assert decibels(read_segy("out.sgy").component("z").samples, np.sqrt(0.75) * along + 0.5 * h2) > 100
    np.testing.assert_allclose(read_csv("angles.csv")["tool_azimuth"], 180)


def test_a_fixed_tool_without_a_path_is_reported(vspsep, recorded):
    write_config(geometry={"tool": "fixed"})
    assert "geometry.trajectory" in vspsep("rotate in.sgy -c survey.yaml -o out.sgy").stderr
