"""Running averages across levels. Near the ends the rows are mirrored, so that a window stays centred."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.threads import chunks, spread

_COLUMNS = 256  # a window of this many stays in the cache


def running_mean(rows: np.ndarray, size: int) -> np.ndarray:
    """Down each column, real or complex, the mean of an odd number of rows."""
    sums = np.cumsum(_mirrored(rows, size + 2)[:-1], axis=0, dtype=np.result_type(rows, float))
    return ((sums[size:] - sums[:-size]) / size).astype(rows.dtype)


def running_median(rows: Floats, size: int) -> Floats:
    """Down each column, the median of an odd number of rows."""
    blocks = (rows[:, columns] for columns in chunks(rows.shape[1], _COLUMNS))
    return np.hstack(spread(lambda block: _running_median(_mirrored(block, size), size), blocks))


def _mirrored(rows: np.ndarray, size: int) -> np.ndarray:
    return np.ascontiguousarray(np.pad(rows, [(size // 2, size // 2)] + [(0, 0)] * (rows.ndim - 1), mode="reflect"))


@kernel
def _running_median(rows: Floats, size: int) -> Floats:
    """Keep each column's window in order, and swap one value a step with no branch, so that columns vectorise."""
    count, width = rows.shape
    window = np.full((size + 1, width), np.inf, rows.dtype)
    carried = np.empty(width, rows.dtype)
    medians = np.empty((count - size + 1, width), rows.dtype)
    for row in range(count):
        leaving = rows[row - size] if row >= size else window[size]
        for column in range(width):
            carried[column] = rows[row, column]
        for rank in range(size):
            here, above = window[rank], window[rank + 1]
            for column in range(width):
                staying = here[column] if here[column] < leaving[column] else above[column]
                here[column] = min(staying, carried[column])
                carried[column] = max(staying, carried[column])
        for column in range(width):
            medians[max(row - size + 1, 0), column] = window[size // 2, column]
    return medians
