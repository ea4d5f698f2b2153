"""The adaptive method: overlapping stretches of the well, each fitted on its own, and blended."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import map_in_threads
from vspsep_cli.methods.updown.moveout.alignment import Alignment
from vspsep_cli.methods.updown.moveout.fit import Fitted, fit_waves
from vspsep_cli.methods.updown.scores import REFLECTED, envelope, overlap
from vspsep_cli.signal.tiling import blended, even_runs

_LEVELS = (48, 128)  # the fewest and the most in a stretch; its cost grows as their cube
_PERIODS = 6.0  # of two-way time, over which the two moveouts part clearly
_OVERLAP = 0.25  # of a stretch
_LEAKAGE = 0.02  # of the power that is left over, as from a burst or an S wave, which gets into `up` all the same
_BEGINNINGS = 0.04  # of such reflections' energy there, where the levels cannot tell just where they begin
_THIN_BEDS = 1e-3  # of the energy of `up`; the error that beds thinner than the level spacing leave unseen


def by_adapting(traces: Floats, interval: float, levels: Alignment, window: int | None, iterations: int) -> Fitted:
    """Of balanced traces."""
    stretches = even_runs(len(traces), window or _window(levels), _OVERLAP)
    fits = map_in_threads(lambda stretch: fit_waves(traces[stretch], interval, levels[stretch], iterations), stretches)
    return Fitted(*(blended(stretches, parts, 2) for parts in zip(*fits, strict=True)))


def expected_errors(fitted: Fitted, traces: Floats, period: float) -> Floats:
    """The energy of the error in `up` at each level: the model's own, and that of all which the model leaves out.

    `period` is in samples.
    """
    up_power, left_power = envelope(fitted.up, period), envelope(traces - fitted.down - fitted.up, period)
    beginning = _BEGINNINGS * overlap(up_power, REFLECTED * envelope(fitted.down, period))
    return fitted.errors + overlap(up_power, _LEAKAGE * left_power) + beginning + _THIN_BEDS * up_power.sum(axis=1)


def _window(levels: Alignment) -> int:
    return int(np.clip(_PERIODS / levels.periods_per_level, *_LEVELS))
