import numpy as np

from vspsep_cli.signal.trends import neighbourhoods, robust_lines, through_gaps


def test_neighbourhoods_hold_their_own_point_and_stay_inside():
    assert neighbourhoods(5, 3).tolist() == [[0, 1, 2], [0, 1, 2], [1, 2, 3], [2, 3, 4], [2, 3, 4]]
    assert neighbourhoods(4, 2, before=0).tolist() == [[0, 1], [1, 2], [2, 3], [2, 3]]
    assert neighbourhoods(2, 7).tolist() == [[0, 1], [0, 1]]


def test_a_line_is_found_through_blunders_on_uneven_and_repeated_points():
    x = np.array([0, 1, 1, 2.5, 4, 7, 8, 8, 9, 12, 13.0])
    y = 3 - 2 * x
    spoiled = y + 50 * np.isin(np.arange(len(x)), [0, 5])
    lines = robust_lines(x, spoiled, neighbourhoods(len(x), 7))
    np.testing.assert_allclose(lines.values, y, atol=1e-12)
    np.testing.assert_allclose(lines.slopes, -2)


def test_points_all_in_one_place_give_their_median():
    lines = robust_lines(np.zeros(3), np.array([1.0, 9, 2]), neighbourhoods(3, 3))
    assert lines.values.tolist() == [2, 2, 2]


def test_gaps_are_bridged_and_the_ends_carried_on_past_a_blunder():
    x = np.delete(np.arange(20.0), [8, 9])
    y = 3 * x + 5 * (x == 17)
    np.testing.assert_allclose(through_gaps(np.array([-2, 8.5, 25]), x, y), [-6, 25.5, 75])
