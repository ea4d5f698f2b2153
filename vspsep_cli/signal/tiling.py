"""Covering a run of levels with windows that overlap."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats


def overlapping_runs(count: int, size: int, overlap: float) -> list[slice]:
    """Evenly placed runs of `size` that cover `count` levels, each sharing at least that fraction with the next."""
    spare = max(count - size, 0)
    firsts = np.linspace(0, spare, math.ceil(spare / (size * (1 - overlap))) + 1).round().astype(int)
    return [slice(first, min(first + size, count)) for first in firsts.tolist()]


def even_runs(count: int, size: int, overlap: float) -> list[slice]:
    """Likewise, but shortened until they share no more than that, for work that grows faster than a run's length."""
    shared = round(overlap * size)
    number = len(overlapping_runs(count, size, shared / size))
    edges = np.linspace(0, count - shared, number + 1).round().astype(int).tolist()
    return [slice(first, last + shared) for first, last in pairwise(edges)]


def bell(size: int, power: int) -> Floats:
    """Blending weights that favour a window's middle, since its ends are its least certain part."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** power


def blended(runs: Sequence[slice], parts: Sequence[np.ndarray], power: int) -> np.ndarray:
    """Each run's part, whose first axis is its levels, joined under bells that sum to 1 at every level."""
    sums = np.zeros((runs[-1].stop, *parts[0].shape[1:]), parts[0].dtype)
    total = np.zeros((len(sums), *[1] * (sums.ndim - 1)), np.float32)
    for run, part in zip(runs, parts, strict=True):
        weights = bell(len(part), power).astype(np.float32).reshape(total[run].shape)
        sums[run] += weights * part
        total[run] += weights
    return sums / total
