"""Running averages across levels. Near the ends the rows are mirrored, so that a window stays centred."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import REAL_LANES, if_less, load, store


def running_mean(rows: np.ndarray, size: int) -> np.ndarray:
    """Down each column, real or complex, the mean of an odd number of rows."""
    sums = np.cumsum(_mirrored(rows, size + 2)[:-1], axis=0, dtype=np.result_type(rows, float))
    return ((sums[size:] - sums[:-size]) / size).astype(rows.dtype)


def running_median(rows: Floats, size: int) -> Floats:
    """Down each column, the median of an odd number of rows, in single precision."""
    whole_lanes = np.pad(rows.astype(np.float32, copy=False), ((0, 0), (0, -rows.shape[1] % REAL_LANES)))
    return _running_median(_mirrored(whole_lanes, size), size)[:, : rows.shape[1]]


def _mirrored(rows: np.ndarray, size: int) -> np.ndarray:
    return np.ascontiguousarray(np.pad(rows, [(size // 2, size // 2)] + [(0, 0)] * (rows.ndim - 1), mode="reflect"))


@kernel
def _running_median(rows: Floats, size: int) -> Floats:
    """Keep each column's window in order, and swap one value a step with no branch."""
    count, width = rows.shape
    window, medians = np.empty((size + 1, REAL_LANES), np.float32), np.empty((count - size + 1, width), np.float32)
    for at in range(0, width, REAL_LANES):
        window[:] = np.inf
        for row in range(count):
            leaving = load(rows, (row - size, at)) if row >= size else load(window, (size, 0))
            carried = load(rows, (row, at))
            for rank in range(size):
                here = load(window, (rank, 0))
                staying = if_less(here, leaving, here, load(window, (rank + 1, 0)))
                store(window, (rank, 0), if_less(staying, carried, staying, carried))
                carried = if_less(carried, staying, staying, carried)
            store(medians, (max(row - size + 1, 0), at), load(window, (size // 2, 0)))
    return medians
