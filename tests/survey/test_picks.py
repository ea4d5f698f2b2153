from dataclasses import replace

import numpy as np
import pytest

from tests.small import DEPTHS, shot
from vspsep_cli.errors import DataError, VspsepWarning
from vspsep_cli.survey.picks import Picks

TIMES = 0.05 + DEPTHS / 3000


def table(rows=slice(None), **changes):
    columns = {"record": np.ones(16), "depth": DEPTHS, "offset": np.full(16, 300.0), "source_depth": np.zeros(16)}
    return Picks("picks.csv", **{name: values[rows] for name, values in (columns | {"time": TIMES} | changes).items()})


def test_rows_match_in_any_order_and_with_rounded_depths():
    picks = table(np.random.default_rng(0).permutation(16), depth=DEPTHS.round())
    picks.check_against(shot().stations, "in.sgy")
    np.testing.assert_array_equal(picks.times_for(shot()), TIMES)


def test_removed_rows_follow_their_neighbours_past_the_ends_too():
    picks = table([2, 3, 4, 7, 8, 12, 13])
    picks.check_against(shot().stations, "in.sgy")
    with pytest.warns(VspsepWarning, match="no pick for 9 live"):
        np.testing.assert_allclose(picks.times_for(shot()), TIMES)


def test_repeated_depths_take_their_rows_in_turn():
    gather = shot(depths=np.repeat(DEPTHS[:8], 2))
    np.testing.assert_array_equal(table(depth=gather.depths).times_for(gather), TIMES)


@pytest.mark.parametrize(
    "changes", [{"record": np.full(16, 2.0)}, {"depth": DEPTHS + 3}, {"offset": np.full(16, 900.0)}]
)
def test_picks_of_another_survey_are_refused(changes):
    with pytest.raises(DataError, match=r"picks\.csv does not belong to in\.sgy"):
        table(**changes).check_against(shot().stations, "in.sgy")


def test_picks_outside_the_recording_are_refused():
    with pytest.raises(DataError, match="outside the recording"):
        table().times_for(replace(shot(), start=1.0))


def in_flat_hole():
    gather = shot()
    return replace(gather, stations=replace(gather.stations, depth=np.minimum(0.9 * DEPTHS, 310.0)))


def test_levels_at_one_vertical_depth_are_matched_by_measured_depth():
    gather = in_flat_hole()
    picks = table(np.random.default_rng(0).permutation(16), depth=gather.depths, measured_depth=DEPTHS)
    np.testing.assert_array_equal(picks.times_for(gather), TIMES)


@pytest.mark.parametrize("columns", [{}, {"measured_depth": DEPTHS}])
def test_picks_made_before_the_trajectory_was_given_still_match(columns):
    gather = in_flat_hole()
    table(**columns).check_against(replace(gather.stations, offset=DEPTHS + 100), "in.sgy")
    np.testing.assert_array_equal(table(**columns).times_for(gather), TIMES)


def test_measured_depths_that_began_from_another_level_do_not_shift_the_picks():
    picks = table(measured_depth=DEPTHS + 7.62)
    np.testing.assert_array_equal(picks.times_for(shot().select(slice(4, None))), TIMES[4:])


@pytest.mark.filterwarnings("error")
def test_a_few_empty_times_are_filled_in_silence_and_many_are_not():
    np.testing.assert_allclose(table(time=np.where(np.arange(16) == 5, np.nan, TIMES)).times_for(shot()), TIMES)
    with pytest.warns(VspsepWarning, match="no pick for 4 live"):
        table(time=np.where(np.arange(16) % 4 == 1, np.nan, TIMES)).times_for(shot())
