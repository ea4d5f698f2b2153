import numpy as np
import pytest

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.methods.velocity.false_arrivals import FalseArrivals
from vspsep_cli.methods.velocity.settings import TimeDepthSettings
from vspsep_cli.methods.velocity.time_depth import FirstBreaks, time_depth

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
    return time_depth(FirstBreaks(*np.hstack(shots)), TimeDepthSettings(**options)).table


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


def through_casing(times, rows):
    times[rows] = (times[rows.start] if rows.start else DEPTHS[0] / 5300) + (DEPTHS[rows] - DEPTHS[rows][0]) / 5300


def down_the_mud(times, rows):
    times[rows] = DEPTHS[rows] / 1450


def a_cycle_late(times, rows):
    times[rows] += 0.025


@pytest.mark.filterwarnings("ignore::vspsep_cli.errors.VspsepWarning")
@pytest.mark.parametrize(
    ("spoil", "rows", "kind"),
    [
        (through_casing, slice(0, 15), "casing"),
        (through_casing, slice(0, 50), "casing"),
        (through_casing, slice(0, 24, 2), "casing"),
        (through_casing, slice(12, 26), "casing"),
        (down_the_mud, slice(30, 80), "tube"),
        (a_cycle_late, slice(45, 55), "jump"),
        (a_cycle_late, slice(0, 8), "jump"),
    ],
)
def test_runs_of_false_arrivals_are_named_and_spare_the_other_levels(spoil, rows, kind):
    picks = traced(DEPTHS)
    spoil(picks[1], rows)
    good = picks[1] == VERTICAL
    picks[1] += np.random.default_rng(3).normal(0, 2e-4, len(DEPTHS))
    result = time_depth(FirstBreaks(*picks))
    assert [found.kind for found in result.found(FalseArrivals)] == [kind]
    np.testing.assert_allclose(result.table["one_way_time"][good], VERTICAL[good], atol=1.5e-3)
    assert np.mean(np.abs(result.table["vp"] / TRUTH - 1)[good]) < 0.03
    assert result.table["vp"].min() > 1900


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spacing", [5, 15, 60])
def test_true_rock_is_not_taken_for_casing(spacing):
    """Limestone as fast as steel over slow shale, with a bed of coal."""
    tops, speeds = np.array([0, 600, 900, 915, 1200, 2000]), np.array([5400, 2300, 1800, 4200, 3000])
    depths = np.arange(120, 1500.0, spacing)
    times = np.interp(depths, tops, np.append(0, np.cumsum(np.diff(tops) / speeds)))
    table = table_of(np.array(np.broadcast_arrays(depths, times, 0, 0)))
    np.testing.assert_allclose(table["one_way_time"], times, atol=3e-4)


def test_levels_at_one_vertical_depth_keep_their_rows():
    depths = np.append(DEPTHS[:10], np.full(5, DEPTHS[9]))
    along_hole = 400 + 12.0 * np.arange(15)
    offsets = along_hole - 400
    table = time_depth(FirstBreaks(depths, np.hypot(depths, offsets) / 2000, offsets, 0 * depths, along_hole)).table
    np.testing.assert_allclose([table["top"], table["measured_depth"]], [depths, along_hole])
    np.testing.assert_allclose(table["vp"], 2000, rtol=1e-3)


def test_anisotropy_enters_the_correction_for_offset():
    """With ε = δ the wavefront is an ellipse. With ε alone, a nearly level ray goes at the horizontal velocity."""
    for epsilon, delta, offset, tolerance in ((0.2, 0.2, 600, 2e-5), (0.2, 0.0, 80_000, 1e-4)):
        times = np.hypot(DEPTHS, offset / np.sqrt(1.4)) / 2500
        picks = FirstBreaks(*np.array(np.broadcast_arrays(DEPTHS, times, offset, 0)))
        rock = VelocityModel.of(0, 2000, epsilon=epsilon, delta=delta)
        table = time_depth(picks, velocities=rock).table
        np.testing.assert_allclose(table["one_way_time"], DEPTHS / 2500, atol=tolerance)
        assert (table["epsilon"] == epsilon).all()
        assert np.abs(time_depth(picks).table["one_way_time"] - DEPTHS / 2500).max() > 0.01


def test_s_wave_picks_give_vs_and_are_doubted_as_p():
    picks = traced(DEPTHS)
    picks[1] *= 2.5
    table = table_of(picks, wave="s")
    assert "vp" not in table.columns
    assert np.median(table["vs"] / TRUTH) == pytest.approx(0.4, rel=1e-3)
    with pytest.warns(VspsepWarning, match="too slow for P waves"):
        table_of(picks)
