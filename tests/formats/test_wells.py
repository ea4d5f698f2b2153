"""True positions in deviated wells, from a trajectory or from the receivers' coordinates."""

from pathlib import Path

import numpy as np
import pytest

from tests.files import as_segy, joined
from tests.small import WELL, opened, shot
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.operations.wells import well_of

pytestmark = [pytest.mark.usefixtures("well"), pytest.mark.filterwarnings("error")]

RADIUS = 1800 / np.pi
MEASURED = 700 + 15.0 * np.arange(60)
TURN = np.minimum((MEASURED - 500) / RADIUS, np.pi / 2)
DEPTH = 500 + RADIUS * np.sin(TURN)
EAST = RADIUS * (1 - np.cos(TURN)) + np.maximum(MEASURED - 1400, 0)
ON_PATH = {"trajectory": "well.csv"}
TRUE_POSITIONS = {41: -100 * DEPTH, 81: 100 * (WELL[0] + EAST), 37: 0}
UPPER = slice(40)  # above the horizontal stretch


@pytest.fixture
def well(folder):
    Path("well.csv").write_text("md,inc,azi\n0,0,90\n500,0,90\n1400,90,90\n2400,90,90\n")


def traces(offset=300.0, record=1):
    return as_segy(shot(offset, record, ("z",), MEASURED, samples=40))


def assert_true(stations, which=slice(None), offset=300.0):
    np.testing.assert_allclose(stations.depth, DEPTH[which], atol=0.02)
    np.testing.assert_allclose(stations.x, WELL[0] + EAST[which], atol=0.05)
    np.testing.assert_allclose(stations.offset, offset + EAST[which], atol=0.05)
    np.testing.assert_allclose(stations.inclination, np.degrees(TURN[which]), atol=0.5)
    np.testing.assert_allclose(stations.hole_azimuth, 90)


@pytest.mark.parametrize(
    ("headers", "geometry"),
    [
        ({}, {}),
        ({81: 0, 85: 0}, {"well": {"x": WELL[0], "y": WELL[1]}}),
        ({81: TRUE_POSITIONS[81], 37: 0}, {}),
        ({41: 0}, {"depths": MEASURED.tolist()}),
    ],
)
def test_measured_depths_are_placed_on_the_trajectory(headers, geometry):
    traces().with_headers(headers).write("in.sgy")
    survey = opened(geometry=ON_PATH | geometry)
    assert_true(survey.stations)
    np.testing.assert_allclose(survey.stations.measured_depth, MEASURED)
    assert well_of(survey).head == pytest.approx(WELL, abs=0.01)


def test_a_key_says_that_the_depths_are_vertical_and_a_warning_suggests_it():
    traces().with_headers(TRUE_POSITIONS)[UPPER].write("in.sgy")
    stations = opened(geometry=ON_PATH | {"depths_are": "vertical"}).stations
    assert_true(stations, UPPER)
    np.testing.assert_allclose(stations.measured_depth, MEASURED[UPPER], atol=0.03)
    with pytest.warns(VspsepWarning, match="geometry.depths_are"):
        opened(geometry=ON_PATH)


def test_without_a_trajectory_the_receivers_are_the_path_in_any_order():
    recorded = traces().with_headers(TRUE_POSITIONS)
    recorded[np.random.default_rng(0).permutation(60)].write("in.sgy")
    (gather,) = opened()
    assert_true(gather.stations)
    np.testing.assert_allclose(np.diff(gather.stations.measured_depth), 15, atol=0.1)
    np.testing.assert_array_equal(gather["z"].samples, recorded.samples)


def test_receivers_with_measured_depths_give_the_vertical_ones():
    traces().with_headers({81: TRUE_POSITIONS[81], 37: 0})[UPPER].write("in.sgy")
    stations = opened(geometry={"depths_are": "measured"}).stations
    np.testing.assert_allclose(stations.depth - stations.depth[0], DEPTH[UPPER] - DEPTH[0], atol=0.4)


def test_a_level_beyond_the_trajectory_is_refused():
    traces().with_headers({41: -200 * MEASURED}).write("in.sgy")
    with pytest.raises(DataError, match=r"3170 m is beyond the end of well\.csv"):
        opened(geometry=ON_PATH)


def test_a_source_that_nothing_places_is_not_guessed_in_silence():
    traces(0).with_headers(dict.fromkeys((73, 77, 81, 85), 0)).write("in.sgy")
    with pytest.warns(VspsepWarning, match="taken to be at the well head"):
        opened(geometry=ON_PATH)
    np.testing.assert_allclose(opened(geometry=ON_PATH | {"offset": 0}).stations.offset, EAST)


def test_a_walk_above_survey_is_one_gather_and_other_sources_keep_theirs():
    settings = np.repeat(EAST.reshape(-1, 4).mean(axis=1), 4)
    above = traces().with_headers({73: 100 * (WELL[0] + settings), 9: 10 + np.arange(60) // 4, 37: 0})
    joined(traces(50), above, traces(900, 2)).write("in.sgy")
    rig, walk_above, far = opened(geometry=ON_PATH)
    assert [gather.stations.source_moves for gather in (rig, walk_above, far)] == [False, True, False]
    np.testing.assert_allclose(walk_above.stations.offset, np.abs(EAST - settings), atol=0.01)
    assert len(opened(geometry=ON_PATH, gathers={"by": "source"})) == 17


def test_a_walkaway_whose_tool_moves_is_no_walk_above():
    joined(*(traces(offset, n)[30 * (n % 2) :][:30] for n, offset in enumerate(range(-600, 600, 100)))).write("in.sgy")
    assert len(opened(geometry=ON_PATH)) == 12


def test_each_depth_is_from_its_own_datum():
    traces().with_headers({49: 500}).write("in.sgy")
    survey = opened(geometry=ON_PATH | {"rig_floor": 25, "ground": 0, "seismic_datum": -10, "table_units": "feet"})
    stations = survey.stations
    columns = well_of(survey).datums.columns(stations.depth, stations.measured_depth)
    assert stations.source_depth == pytest.approx(30)
    assert columns["depth_below_sea_level"] == pytest.approx(DEPTH - 25, abs=1e-3)
    assert columns["depth_below_seismic_datum"] == pytest.approx(DEPTH - 35, abs=1e-3)
    assert columns["md_ft"] == pytest.approx(MEASURED / 0.3048)
    assert columns["rig_floor_elevation"] == pytest.approx(25)


def test_the_trajectory_starts_at_the_rig_floor_though_the_datum_is_lower():
    traces().with_headers({41: 100 * (108 - MEASURED)}).write("in.sgy")
    stations = opened(geometry=ON_PATH | {"datum": 100, "rig_floor": 108}).stations
    np.testing.assert_allclose(stations.measured_depth, MEASURED)
    np.testing.assert_allclose(stations.depth, DEPTH - 8)


def test_a_dense_array_with_coordinates_in_whole_metres_keeps_its_order_and_spacing():
    measured = 700 + 1.0 * np.arange(400)
    turn = (measured - 500) / RADIUS
    places = {41: -100 * (500 + RADIUS * np.sin(turn)), 81: 100 * np.rint(WELL[0] + RADIUS * (1 - np.cos(turn))), 37: 0}
    as_segy(shot(300, 1, ("z",), measured, samples=8)).with_headers(places).write("in.sgy")
    stations = opened().stations
    np.testing.assert_allclose(np.diff(stations.measured_depth), 1, atol=0.07)
    np.testing.assert_allclose(stations.inclination, np.degrees(turn), atol=3)


@pytest.mark.parametrize(
    "geometry", [ON_PATH | {"rig_floor": 25, "ground": 0}, ON_PATH | {"datum": 10, "rig_floor": 25}]
)
def test_true_positions_once_written_are_not_moved_again(vspsep, geometry):
    traces().with_headers({49: 500}).write("in.sgy")
    expected = opened(geometry=geometry).stations
    vspsep("convert in.sgy -c opened.yaml -o placed.sgy")
    for stations in (opened("placed.sgy", geometry=geometry).stations, opened("placed.sgy").stations):
        for name in ("position", "source_position", "measured_depth", "offset"):
            np.testing.assert_allclose(getattr(stations, name), getattr(expected, name), atol=0.02)
