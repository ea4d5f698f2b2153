"""The adaptive method: overlapping stretches of the well, each fitted on its own, and blended."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.fit import fit_waves
from vspsep_cli.signal.tiling import bell, even_runs

_LEVELS = (48, 128)  # the fewest and the most in a stretch; its cost grows as their cube
_PERIODS = 6.0  # of two-way time, over which the two moveouts part clearly
_OVERLAP = 0.25  # of a stretch


def by_adapting(
    traces: Floats, interval: float, levels: Alignment, window: int | None, iterations: int
) -> tuple[Floats, Floats]:
    """The downgoing and upgoing waves of balanced traces."""
    stretches = even_runs(len(traces), window or _window(levels), _OVERLAP)
    fitted = map_in_threads(
        lambda stretch: fit_waves(traces[stretch], interval, levels[stretch], iterations), stretches
    )
    waves, total = np.zeros((2, *traces.shape), np.float32), np.zeros((len(traces), 1), np.float32)
    for stretch, pair in zip(stretches, fitted, strict=True):
        weight = bell(stretch.stop - stretch.start, 2).astype(np.float32)[:, None]
        waves[:, stretch] += weight * np.stack(pair)
        total[stretch] += weight
    return waves[0] / total, waves[1] / total


def _window(levels: Alignment) -> int:
    return int(np.clip(_PERIODS / levels.periods_per_level, *_LEVELS))
