"""Lines through each point's neighbours, for telling noise and blunders from the trend."""

from typing import NamedTuple

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers

_END_POINTS = 7  # whose slope carries a trend on; a robust line through them outvotes three


class Lines(NamedTuple):
    """A line for each point: its value there, and its slope."""

    values: Floats
    slopes: Floats


def neighbourhoods(length: int, size: int, *, before: int | None = None) -> Integers:
    """For each of `length` points, `size` in a row: itself, with half of the rest (or this many) `before` it."""
    size = min(size, length)
    first = np.arange(length) - (size // 2 if before is None else min(before, size - 1))
    return np.clip(first, 0, length - size)[:, None] + np.arange(size)


def robust_lines(x: Floats, y: Floats, near: Integers) -> Lines:
    """Repeated medians (Siegel, 1982) over each neighbourhood, which nearly half of its points cannot pull away."""
    slopes = _slopes(x, y, near)
    return Lines(np.median(y[near] + slopes[:, None] * (x[:, None] - x[near]), axis=1), slopes)


def through_gaps(wanted: Floats, x: Floats, y: Floats) -> Floats:
    """Straight lines between the points, carried on past the ends at the slope of the last few."""
    places, index = np.unique(x, return_inverse=True)
    means = np.bincount(index, y) / np.bincount(index)
    ends = neighbourhoods(len(places), _END_POINTS)[[0, -1]]
    slopes = _slopes(places, means, ends)
    before, beyond = np.minimum(wanted - places[0], 0), np.maximum(wanted - places[-1], 0)
    return np.interp(wanted, places, means) + slopes[0] * before + slopes[-1] * beyond


def _slopes(x: Floats, y: Floats, near: Integers) -> Floats:
    run, rise = (values[near][:, :, None] - values[near][:, None, :] for values in (x, y))
    pairs = np.divide(rise, run, out=np.full(run.shape, np.nan), where=run != 0)
    return np.median(_median_of_numbers(pairs), axis=1)


def _median_of_numbers(values: Floats) -> Floats:
    """Along the last axis, leaving out NaN; 0 where there is nothing else."""
    count = np.isfinite(values).sum(axis=-1, keepdims=True)
    middle = np.concatenate([(count - 1) // 2, count // 2], axis=-1)
    return np.nan_to_num(np.take_along_axis(np.sort(values), middle, axis=-1).mean(axis=-1))
