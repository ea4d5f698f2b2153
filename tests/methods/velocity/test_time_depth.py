import numpy as np
import pytest

from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.velocity.time_depth import FirstBreaks, time_depth_table

TOPS, SPEEDS = np.array([0, 500, 700, 800, 1000.0]), np.array([2000, 2600, 4500, 2800, 3300.0])
DEPTHS = 400 + 10.0 * np.arange(80)
TRUTH = SPEEDS[np.searchsorted(TOPS, DEPTHS, side="right") - 1]


def thicknesses(top, bottom):
    return np.clip(np.minimum(np.append(TOPS[1:], np.inf), bottom) - np.maximum(TOPS, top), 0, None)


def traced(depths, offset=0.0, source_depth=0.0):
    """Picks by Snell's law."""
    times = []
    for depth in depths:
        crossed = thicknesses(source_depth, depth)
        speeds = SPEEDS * (crossed > 0)
        sines = np.linspace(0, 0.9999, 4000)[:, None] * speeds / speeds.max()
        lengths = crossed / np.sqrt(1 - sines**2)
        times.append(np.interp(offset, np.sum(lengths * sines, axis=1), lengths @ (1 / SPEEDS)))
    return np.array(np.broadcast_arrays(depths, times, offset, source_depth))


def table_of(*shots, **options):
    return time_depth_table(FirstBreaks(*np.hstack(shots)), **options)


def mean_error(table):
    return np.mean(np.abs(table["vp"] / TRUTH - 1))


VERTICAL = traced(DEPTHS)[1]


def test_exact_picks_give_the_closed_forms():
    table = table_of(traced(DEPTHS), pick_error=0)
    squares = np.array([thicknesses(0, depth) @ SPEEDS for depth in DEPTHS])
    expected = {"top": DEPTHS, "vp": TRUTH, "one_way_time": VERTICAL, "two_way_time": 2 * VERTICAL}
    expected |= {"average_velocity": DEPTHS / VERTICAL, "rms_velocity": np.sqrt(squares / VERTICAL)}
    for name, values in expected.items():
        np.testing.assert_allclose(table[name], values, rtol=1e-5, err_msg=name)


def test_offset_and_source_depth_are_corrected_along_bent_rays():
    table = table_of(traced(DEPTHS, offset=300, source_depth=30))
    np.testing.assert_allclose(table["one_way_time"], VERTICAL, atol=2e-4)
    assert mean_error(table) < 0.002


@pytest.mark.filterwarnings("ignore:1 pick")  # the far shot grazes the fast layer
def test_shots_over_different_levels_join_in_any_order():
    shots = np.hstack([traced(DEPTHS[:50], 50, 10), traced(DEPTHS[30:], 400, 40), traced(DEPTHS[::4], 700)])
    table = table_of(shots[:, np.random.default_rng(0).permutation(shots.shape[1])])
    np.testing.assert_allclose(table["one_way_time"], VERTICAL, atol=3e-4)


def test_the_replacement_velocity_moves_times_and_not_interval_velocities():
    table = table_of(traced(DEPTHS, source_depth=30), replacement_velocity=1500)
    np.testing.assert_allclose(table["one_way_time"], VERTICAL + 30 / 1500 - 30 / 2000, atol=3e-5)
    assert mean_error(table) < 0.001


def test_a_source_above_the_datum_is_brought_down_to_it():
    picks = traced(DEPTHS)
    picks[1] += 20 / 2000
    picks[3] = -20
    np.testing.assert_allclose(table_of(picks)["one_way_time"], VERTICAL, atol=3e-5)


def test_scatter_is_smoothed_and_steps_stay_sharp():
    picks = traced(DEPTHS)
    picks[1] += np.random.default_rng(1).normal(0, 4e-4, len(DEPTHS))
    assert mean_error(table_of(picks)) < 0.02
    with pytest.warns(VspsepWarning, match="faster than rock"):
        assert mean_error(table_of(picks, pick_error=0)) > 0.1


@pytest.mark.parametrize("rows", [[0], [20], [30], [50, 51], [79]])
def test_bad_picks_are_named_and_spare_their_neighbours(rows):
    picks = traced(DEPTHS)
    picks[1, rows] += 0.012
    with pytest.warns(VspsepWarning, match=f"{len(rows)} pick.* at depth {DEPTHS[rows[0]]:g}"):
        table = table_of(picks)
    assert np.sum(np.abs(table["vp"] / TRUTH - 1) > 0.005) <= 2
    np.testing.assert_allclose(table["residual"][rows], 0.012, atol=0.0015)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("depths", [[450.0], [450.0, 500.0], [300.0, 500, 700, 800, 900, 1000, 1200, 1300]])
def test_a_few_check_shots_keep_their_times(depths):
    picks = traced(np.array(depths))
    np.testing.assert_allclose(table_of(picks)["one_way_time"], picks[1], atol=5e-4)


def test_levels_a_quarter_of_a_metre_apart_can_be_fitted():
    depths = 400 + 0.25 * np.arange(800)
    times = np.interp(depths, DEPTHS, VERTICAL) + np.random.default_rng(2).normal(0, 3e-4, len(depths))
    table = table_of(np.array(np.broadcast_arrays(depths, times, 0, 0)))
    assert np.mean(np.abs(table["vp"] / np.where(depths < 500, 2000, 2600) - 1)) < 0.01


def test_levels_above_the_source_are_left_out():
    picks = traced(DEPTHS, source_depth=30)
    picks[0, 0] = 20
    with pytest.warns(VspsepWarning, match="not below their source"):
        assert table_of(picks)["top"][0] == DEPTHS[1]


def test_times_that_fall_with_depth_are_refused():
    picks = traced(DEPTHS)
    picks[1] = picks[1, ::-1].copy()
    with pytest.raises(DataError, match="no possible velocity"):
        table_of(picks)
