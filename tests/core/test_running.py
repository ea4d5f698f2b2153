import numpy as np
import pytest

from tests.twins import assert_close, random_complex
from vspsep_cli.core.running import running_mean, running_median


@pytest.mark.parametrize(("levels", "size"), [(30, 1), (30, 3), (30, 11), (6, 11)])
def test_against_plain_windows(levels, size):
    rows = np.round(random_complex(levels, 300), 1)  # rounded, so that windows hold ties
    mirrored = np.pad(rows, ((size // 2, size // 2), (0, 0)), mode="reflect")
    windows = np.lib.stride_tricks.sliding_window_view(mirrored, size, axis=0)
    np.testing.assert_array_equal(running_median(rows.real, size), np.median(windows.real, axis=-1))
    assert_close(running_mean(rows, size), windows.mean(axis=-1))


def test_a_median_keeps_a_step_and_drops_a_spike():
    step = np.repeat([0.0, 1.0], 10)[:, None]
    spiked = step + 50 * (np.arange(20) == 4)[:, None]
    np.testing.assert_array_equal(running_median(spiked, 5), step)
