"""Clipping: samples that sit at the recorder's full scale."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.conditioning.repairs.gaps import error_filter, filled
from vspsep_cli.methods.conditioning.repairs.working import Finding, Trouble, WorkingTraces, resolution, sampled

_SAME = 1e-6  # values that differ by this share are one, as after a change of number format
_FEWEST_AT_FULL_SCALE = 3  # on one trace; a symmetrical pulse has two equal samples at its top
_FEWEST_STEPS = 100  # of the recorder in a trace's peak; with fewer, any smooth top is flat
_LOPSIDED = 0.15  # the least ratio of the two limits, which a bias ahead of the recorder makes unequal
_ORDER = 24  # of the prediction-error filter, which must reach across a clipped lobe
_FLOOR = 1e-9  # of the power; the quieter the band above the signal, the better a long gap is filled
_WINDOW = 256  # samples around each trace's peak, which give the arrival's own spectrum
_PASSES = 6  # where all traces are clipped, the spectrum comes from their repairs, which improve each other
_OVERSHOOT = 1.005  # of full scale; a repair that goes no higher shows that the top was a true one
_MOST_LOST = 0.25  # of a trace; beyond this too little is left to go by


def repair_clipping(traces: WorkingTraces) -> list[Finding]:
    samples = traces.samples
    if samples.shape[1] < 4 * _ORDER or not (clipped := _at_full_scale(samples)):
        return []
    recorded = {row: samples[row].copy() for row in clipped}
    whole = np.setdiff1d(np.arange(len(samples)), list(clipped))
    # Whole traces serve only if they hold the same arrival, so take the strongest.
    guides = whole[np.argsort(-np.abs(samples[whole]).max(axis=1))[:16]] if len(whole) >= 3 else whole[:0]
    for _ in range(1 if len(guides) else _PASSES):
        around_peaks = _around_peaks(samples[guides] if len(guides) else sampled(samples, 48))
        whitener = error_filter(around_peaks, _ORDER, _FLOOR)
        for row, lost in clipped.items():
            for group in np.split(times := np.flatnonzero(lost), np.flatnonzero(np.diff(times) > _ORDER) + 1):
                limits = recorded[row][group]
                samples[row, group] = limits * np.maximum(filled(samples[row], group, whitener) / limits, 1)
    findings = []
    for row, lost in clipped.items():
        if (samples[row, lost] / recorded[row][lost]).max() > _OVERSHOOT:
            findings.append(Finding(Trouble.CLIPPING, row, *np.flatnonzero(lost)[[0, -1]]))
        else:
            samples[row] = recorded[row]
    return findings


def _at_full_scale(samples: Floats) -> dict[int, Mask]:
    """The clipped samples of each trace that has any. A limit that one trace shows holds for all that reach it."""
    extremes = np.stack([samples.max(axis=1), samples.min(axis=1)])
    at_top, at_bottom = samples >= extremes[0, :, None] * (1 - _SAME), samples <= extremes[1, :, None] * (1 - _SAME)
    counts = np.stack([np.count_nonzero(at_top, axis=1), np.count_nonzero(at_bottom, axis=1)])
    sizes = np.abs(extremes)
    large = (sizes > _LOPSIDED * sizes.max(axis=0)) & (extremes * [[1], [-1]] > 0)
    symmetrical = np.isclose(sizes[0], sizes[1], rtol=_SAME, atol=0)
    shown = large & (np.where(symmetrical, counts.sum(axis=0), counts) >= _FEWEST_AT_FULL_SCALE)
    limits = np.unique(sizes[shown])
    reached = large & np.isclose(sizes[..., None], limits, rtol=_SAME, atol=0).any(axis=-1)
    clipped = {}
    for row in np.flatnonzero(reached.any(axis=0)).tolist():
        lost = at_top[row] & reached[0, row] | at_bottom[row] & reached[1, row]
        if lost.mean() < _MOST_LOST and sizes[reached[:, row], row].min() > _FEWEST_STEPS * resolution(samples[row]):
            clipped[row] = lost
    return clipped


def _around_peaks(samples: Floats) -> Floats:
    length = min(_WINDOW, samples.shape[1])
    firsts = np.clip(np.abs(samples).argmax(axis=1) - length // 2, 0, samples.shape[1] - length)
    return np.take_along_axis(samples, firsts[:, None] + np.arange(length), axis=1)
