"""The adaptive method: overlapping stretches of the well, each fitted on its own, and blended."""

import math
from itertools import pairwise

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.fit import fit_waves

_LEVELS = (48, 128)  # the fewest and the most in a stretch; its cost grows as their cube
_PERIODS = 6.0  # of two-way time, over which the two moveouts part clearly
_OVERLAP = 0.25


def by_adapting(
    traces: Floats, interval: float, levels: Alignment, window: int | None, iterations: int
) -> tuple[Floats, Floats]:
    """The downgoing and upgoing waves of balanced traces."""
    stretches = _stretches(len(traces), window or _window(levels))
    fitted = map_in_threads(
        lambda stretch: fit_waves(traces[stretch], interval, levels[stretch], iterations), stretches
    )
    waves, total = np.zeros((2, *traces.shape), np.float32), np.zeros((len(traces), 1), np.float32)
    for stretch, pair in zip(stretches, fitted, strict=True):
        inward = np.arange(1, stretch.stop - stretch.start + 1, dtype=np.float32)[:, None]
        weight = np.square(np.minimum(inward, inward[::-1]))
        waves[:, stretch] += weight * np.stack(pair)
        total[stretch] += weight
    return waves[0] / total, waves[1] / total


def _window(levels: Alignment) -> int:
    return int(np.clip(_PERIODS / levels.periods_a_level, *_LEVELS))


def _stretches(count: int, size: int) -> list[slice]:
    if count <= size:
        return [slice(0, count)]
    overlap = round(_OVERLAP * size)
    edges = np.linspace(0, count - overlap, math.ceil((count - overlap) / (size - overlap)) + 1).round().astype(int)
    return [slice(first, last + overlap) for first, last in pairwise(edges)]
