import numpy as np
import pytest

from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.survey.trajectory import Trajectory

pytestmark = pytest.mark.filterwarnings("error")

RADIUS = 1800 / np.pi
QUARTER_CIRCLE = ([0, 500, 1400, 2400], [0, 0, 90, 90], [0, 0, 30, 30])


def test_points_between_stations_lie_on_the_arc():
    along = np.linspace(500, 1400, 14)[::-1]
    turn = (along - 500) / RADIUS
    path = Trajectory.of(*QUARTER_CIRCLE).at(along)
    np.testing.assert_allclose(path.depth, 500 + RADIUS * np.sin(turn))
    np.testing.assert_allclose(path.east, RADIUS * (1 - np.cos(turn)) / 2, atol=1e-9)
    np.testing.assert_allclose(path.north, path.east * np.sqrt(3), atol=1e-9)
    np.testing.assert_allclose(path.inclination, np.degrees(turn), atol=1e-9)


def test_a_turn_through_north_takes_the_short_way():
    path = Trajectory.of([0, 600, 700], [0, 40, 40], [350, 350, 10]).at([650])
    assert np.cos(np.radians(path.azimuth)) == pytest.approx(1)


def test_a_fibre_above_the_well_head_is_no_error():
    assert Trajectory.of(*QUARTER_CIRCLE).at([-20, 100]).depth == pytest.approx([-20, 100])


def test_vertical_depths_give_back_their_measured_ones():
    well, along = Trajectory.of(*QUARTER_CIRCLE), np.array([-5, 100, 700.3, 1300])
    np.testing.assert_allclose(well.measured_depth_at(well.at(along).depth), along, atol=1e-3)
    with pytest.raises(DataError, match="more than once"):
        well.measured_depth_at(500 + RADIUS)
    with pytest.raises(DataError, match="below all of"):
        well.measured_depth_at(1200)


def test_a_level_beyond_the_end_is_refused():
    with pytest.raises(DataError, match=r"2410 m is beyond the end of well\.csv, at 2400 m"):
        Trajectory.of(*QUARTER_CIRCLE, name="well.csv").at([2000, 2410])


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        (([0, 500, 400], [0, 5, 10], [0, 0, 0]), "400 m follows 500 m"),
        (([0, 500, 900], [0, 200, 210], [0, 10, 20]), "inclination 200"),
        (([0, 500, 900], [0, 10, 20], [0, 400, 20]), "azimuth 400"),
        (([0, 500, 505], [0, 40, 40], [0, 0, 180]), "turns by 80° between 500 and 505"),
        (([0, 500], [90, 88], [0, 0]), "not dips"),
        (([900, 1000], [40, 42], [0, 0]), "path above is unknown"),
        (([0, -500], [0, 10], [0, 0]), "negative"),
    ],
)
def test_what_cannot_be_a_well_is_refused(stations, words):
    with pytest.raises(DataError, match=words):
        Trajectory.of(*stations)


def test_a_mistyped_station_gets_a_warning():
    with pytest.warns(VspsepWarning, match="between 600 and 630"):
        Trajectory.of([0, 600, 630, 700], [0, 30, 3, 30], [0, 0, 0, 0])
