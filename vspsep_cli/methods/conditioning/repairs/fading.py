"""Faded channels: where a fibre's backscattered light happens to cancel, its phase is mostly noise."""

import numpy as np
from scipy.ndimage import median_filter

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.conditioning.repairs.neighbours import predicted
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    block_power,
    runs,
)
from vspsep_cli.signal.tapers import ramp

_COMPARED = 41  # channels, since those within a gauge length fade together
_NOISY, _FADED = 3.0, 8.0  # times their median noise power: from keeping all of a channel to keeping none
_SMALLEST = 3e-5  # of their peak power; less noise does no harm
_CODA = 5e-3  # the same, for the median power, which the rock's coda moves by about this much
# Quantiles of the power, in both of which a channel must be noisy. Where the quiet before the first arrival is just
# one of these shares of the record, that quantile leaps from noise to coda between neighbours.
_QUIET = (0.1, 0.2)
_NOISE_PEAK = 4.0  # times its median power, over blocks of two periods
_SOFTEST = 8.0  # times the usual power of the arrival, which the softest bed is taken to reach
_LONGEST_FADE = 12.0  # m; a longer run that is loud for only part of the record is ringing cable


def repair_fading(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array:
        return []
    power = block_power(traces.samples, round(2 * traces.period))
    peak = _usual(power.max(axis=1))
    # A soft bed strains more, in its coda as in its arrival. Noise alone peaks at a few times its median.
    strength = (power.max(axis=1) - _NOISE_PEAK * np.median(power, axis=1)) / (peak + TINY)
    power = power / np.clip(strength, 1, _SOFTEST)[:, None]
    *quiet, median = np.quantile(power, (*_QUIET, 0.5), axis=1, method="lower")
    throughout = np.min([each / (_usual(each) + _SMALLEST * peak + TINY) for each in quiet], axis=0)
    # A channel that the first arrival throws out of lock is quiet before it, and noisy for the rest of the record.
    mostly = median / (_usual(median) + _CODA * peak + TINY)
    for run in runs(mostly > _NOISY):
        mostly[run] *= np.ptp(traces.along[run]) < _LONGEST_FADE
    shares = ramp(np.maximum(throughout, mostly), _NOISY, _FADED)
    rows = np.flatnonzero(shares).tolist()
    for row in rows:
        traces.samples[row] += shares[row] * (predicted(traces, row, shares == 0) - traces.samples[row])
    traces.interpolated.extend(np.flatnonzero(shares == 1).tolist())
    return [Finding(Trouble.FADED, row) for row in rows]


def _usual(values: Floats) -> Floats:
    return median_filter(values, _COMPARED, mode="mirror")
