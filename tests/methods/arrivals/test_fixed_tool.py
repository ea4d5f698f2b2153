import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.scoring import decibels
from tests.pulses import INTERVAL, degrees_apart, noise, pulses
from vspsep_cli.errors import VspsepWarning
from vspsep_cli.methods.arrivals.rolls import VotedRolls
from vspsep_cli.methods.arrivals.rotation import rotate, vote
from vspsep_cli.methods.arrivals.tool_azimuths import ListedAzimuths
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

pytestmark = pytest.mark.filterwarnings("error::vspsep_cli.errors.VspsepWarning")

ALONG = 15.0 * np.arange(16)
ROLL = np.random.default_rng(0).uniform(0, 360, len(ALONG))


def recorded(source, *, inclination=40.0, roll=ROLL, shear=2.0, sideswipe=0.0, noisy=0.0, record=1):
    """P and S in uniform rock, on a fixed tool in a straight hole that heads east. Also returns the true z and r.

    `source` is its east and north, or None for one above each level. Vectors are north, east and down.
    """
    tilt, level = np.radians(inclination), np.zeros(len(ALONG))
    east, depth = 200 + ALONG * np.sin(tilt), 500 + ALONG * np.cos(tilt)
    source_x, source_y = (east, level) if source is None else (level + source[0], level + source[1])
    offset, bearing = np.hypot(east - source_x, source_y), np.arctan2(east - source_x, -source_y)
    places = (depth, east, level, level, source_x, source_y, offset, level.astype(int) + record)
    stations = Stations(*places, 600 + ALONG, level + inclination, level + 90)
    distance, angle = np.hypot(offset, depth), np.arctan2(offset, depth)[:, None]
    p, s = pulses(distance / 3500), shear * pulses(distance / 2000)
    r, z, t = p * np.sin(angle) + s * np.cos(angle), p * np.cos(angle) - s * np.sin(angle), sideswipe * pulses([0.7])
    cosine, sine = np.cos(bearing)[:, None], np.sin(bearing)[:, None]
    motion = np.stack([r * cosine - t * sine, r * sine + t * cosine, z], axis=1)
    axes = Rotation.from_euler("ZYZ", np.column_stack([level + 90, level + inclination, roll]), degrees=True)
    h1, h2, along = (axes.inv().as_matrix() @ motion + noise(motion.shape, noisy, record)).swapaxes(0, 1)
    return Gather.of({"z": along, "h1": h1, "h2": h2}, stations, INTERVAL), z, r


def errors(result):
    return degrees_apart(result.angles["relative_bearing"], ROLL)


@pytest.mark.parametrize("source", [(0, 400), (900, -200), (150, 0)])
@pytest.mark.parametrize("inclination", [50.0, 90.0])
def test_one_shot_gives_true_z_and_r(source, inclination):
    gather, z, r = recorded(source, inclination=inclination)
    result = rotate(gather, fixed_tool=True)
    assert errors(result).max() < 0.1
    assert min(decibels(result.rotated["z"].samples, z), decibels(result.rotated["r"].samples, r)) > 50


def test_in_the_plane_of_the_well_a_mirrored_ray_is_never_taken_in_silence():
    with pytest.warns(VspsepWarning, match="undetermined"):
        result = rotate(recorded((800, 0), inclination=50)[0], fixed_tool=True)
    assert errors(result)[result.angles["bearing_error"] < 15].max() < 0.1


def test_a_source_straight_above_is_enough():
    gather, z, _ = recorded(None, shear=0)
    assert decibels(rotate(gather, fixed_tool=True).rotated["z"].samples, z) > 35


def test_a_strong_wave_from_the_side_is_outvoted_in_noise():
    flat, dipping = (rotate(recorded((0, 400), sideswipe=size, noisy=0.02)[0], fixed_tool=True) for size in (0, 3))
    assert errors(dipping).mean() < errors(flat).mean() + 0.5 < 2


def test_a_ray_along_the_hole_is_reported_and_another_shot_settles_it():
    along_the_hole, _, _ = recorded((200 - 500 * np.tan(np.radians(40)), 0), shear=0, noisy=0.01)
    with pytest.warns(VspsepWarning, match="undetermined at 16 level"):
        assert (rotate(along_the_hole, fixed_tool=True).angles["bearing_error"] > 15).all()
    shots = (along_the_hole, recorded((0, 400), noisy=0.01, record=2)[0])
    voted = VotedRolls.of(vote(gather, fixed_tool=True) for gather in shots)
    assert errors(rotate(along_the_hole, fixed_tool=True, tool_azimuths=voted)).max() < 2


def test_a_tool_that_turned_between_shots_is_reported():
    shots = (recorded((0, 400))[0], recorded((900, -200), roll=ROLL + 50)[0])
    with pytest.warns(VspsepWarning) as said:
        VotedRolls.of(vote(gather, fixed_tool=True) for gather in shots)
    assert any("disagree" in str(each.message) for each in said)


@pytest.mark.parametrize("column", ["relative_bearing", "tool_azimuth"])
def test_recorded_bearings_or_azimuths_take_the_place_of_the_waves(column):
    angles = rotate(recorded((0, 400))[0], fixed_tool=True).angles
    known = ListedAzimuths(angles["record"] * np.nan, angles["depth"], angles[column], None, column != "tool_azimuth")
    gather, z, _ = recorded((-220, 0), shear=0)
    assert decibels(rotate(gather, fixed_tool=True, tool_azimuths=known).rotated["z"].samples, z) > 50


def test_a_fixed_tool_taken_for_gimballed_is_reported():
    with pytest.warns(VspsepWarning, match="set `geometry.tool` to fixed"):
        rotate(recorded((0, 400))[0])
