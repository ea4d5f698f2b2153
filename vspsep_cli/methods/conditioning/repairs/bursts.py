"""Bursts: noise on one level, for a while, far above anything that the levels around it record then."""

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.conditioning.repairs.gaps import error_filter
from vspsep_cli.methods.conditioning.repairs.neighbours import SLOWEST, nearest, predicted
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    background,
    block_power,
    resolution,
    running_power,
    runs,
    sampled,
)
from vspsep_cli.signal.trends import neighbourhoods

_COMPARED = 7  # levels, with the one that is judged
_STANDS_OUT = 12.0  # in power, over the second strongest of the others
_SPINNING = 3.0  # times that, where the others may face away from the wave
_SMALLEST = 1e-4  # of the neighbours' peak power; a weaker burst does no harm
_WHITENING_ORDER, _WHITENING_FLOOR = 6, 1e-2  # the floor keeps the whitening to the signal's band and just beyond
_UNEXPLAINED = 3.0  # times the expected error of the prediction: where a burst starts and ends
_BEST_PREDICTION = 0.01  # the least error that is expected of it, over the neighbours' power


def repair_bursts(traces: WorkingTraces) -> list[Finding]:
    if not traces.is_array or traces.samples.shape[1] < 8 * _WHITENING_ORDER:
        return []
    block = round(traces.period)
    # A burst that falls on a strong wave may still stand out in the frequencies where that wave is weak.
    whitener = error_filter(sampled(traces.samples, 48), _WHITENING_ORDER, _WHITENING_FLOOR)
    whitened = convolve1d(traces.samples, whitener, axis=1, mode="nearest")
    whitened[:, :_WHITENING_ORDER] = whitened[:, -_WHITENING_ORDER:] = 0
    loud = _loud_blocks(traces, block_power(traces.samples, block)) | _loud_blocks(traces, block_power(whitened, block))
    usable, findings = np.count_nonzero(loud, axis=1) == 0, []
    for row in np.flatnonzero(~usable).tolist():
        seeds = np.repeat(loud[row], block)[: traces.samples.shape[1]]
        # A level with a burst at another time is still a good neighbour, once it has been repaired.
        findings += [
            Finding(Trouble.BURST, row, span.start, span.stop - 1) for span in _mend(traces, row, seeds, usable)
        ]
        usable[row] = True
    return findings


def _loud_blocks(traces: WorkingTraces, power: Floats) -> Mask:
    firsts = np.flatnonzero(np.diff(traces.level, prepend=-1))
    by_level = np.minimum.reduceat(power, firsts)
    near = neighbourhoods(len(firsts), _COMPARED)
    others = near[near != np.arange(len(near))[:, None]].reshape(len(near), -1)
    moveout = 2 * traces.spacing / SLOWEST / (traces.period * traces.interval)
    allowed = maximum_filter1d(by_level, 2 * int(np.ceil(moveout)) + 1)
    usual = np.sort(allowed[others], axis=1)[:, -2][traces.level]
    # A level that is louder from end to end has a gain of its own, which is no burst.
    gains = np.minimum(np.median(power / (usual + TINY), axis=1), power.max(axis=1) / (usual.max(axis=1) + TINY))
    limit = _STANDS_OUT * (_SPINNING if traces.may_spin else 1) * np.maximum(gains, 1)[:, None] * usual
    loud = power > limit + _SMALLEST * usual.max(axis=1, keepdims=True)
    # Waves along the surface, and the source's near field, do die away from one level to the next.
    shallow = traces.stations.depth < np.nan_to_num(traces.stations.source_depth) + traces.wavelength
    return loud & ~(shallow & (traces.level < 2))[:, None]


def _mend(traces: WorkingTraces, row: int, seeds: Mask, usable: Mask) -> list[slice]:
    """Draw the trace towards its prediction, as far as the burst outweighs that prediction's error."""
    trace, near = traces.samples[row], nearest(traces, row, usable, 4)
    if len(near) < 2:
        return []
    prediction = predicted(traces, row, usable)
    around = running_power(traces.samples[near], traces.period)
    signal, noise = around.mean(axis=0) + TINY, np.median(background(around))
    misfit = running_power(trace - prediction, traces.period) + TINY
    strong = signal > np.quantile(signal, 0.7)
    error = max(float(np.quantile((misfit / signal)[strong], 0.3)), _BEST_PREDICTION)
    expected = error * signal + 2 * noise + resolution(trace) ** 2 + 1e-3 * _SMALLEST * signal.max()
    spans = [span for span in runs(misfit > _UNEXPLAINED * expected) if seeds[span].any()]
    for span in spans:
        kept = np.square(_UNEXPLAINED * expected[span] / misfit[span])
        trace[span] = prediction[span] + kept * (trace[span] - prediction[span])
    return spans
