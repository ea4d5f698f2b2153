"""Clipping: samples that sit at or near the recorder's full scale."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.gaps import error_filter, filled
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    peaks,
    resolution,
    sampled,
)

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
ROUNDED_TOP = 0.85  # of full scale: from where a rounded top is taken as lost
_BLUNT = 0.62  # its width there over that at half height, which is 0.53 for a sinusoid
_FEWEST_ROUNDED = 3  # traces, since the shape of one proves nothing
_ROUNDED_FLOOR = 1e-5  # the samples beside such a top are a little wrong too
_ROUNDED_OVERSHOOT = 1.03
_PLAINLY_RAISED = 1.15  # a third of the peaks must rise so far, or the tops were the wavelet's own


def repair_clipping(traces: WorkingTraces) -> list[Finding]:
    samples = traces.samples
    if samples.shape[1] < 4 * _ORDER:
        return []
    if clipped := _at_full_scale(samples):
        rebuilt = _rebuilt(samples, clipped, _FLOOR, _OVERSHOOT)
    elif clipped := _near_full_scale(samples):
        rebuilt = _rebuilt(samples, clipped, _ROUNDED_FLOOR, _ROUNDED_OVERSHOOT)
        raised = sum(peaks(values) > _PLAINLY_RAISED * peaks(samples[row]) for row, values in rebuilt.items())
        if raised < max(_FEWEST_ROUNDED, len(clipped) / 3):
            return []
    else:
        return []
    for row, values in rebuilt.items():
        samples[row, clipped[row]] = values
    return [Finding(Trouble.CLIPPING, row, *np.flatnonzero(clipped[row])[[0, -1]]) for row in rebuilt]


def _rebuilt(samples: Floats, clipped: dict[int, Mask], floor: float, overshoot: float) -> dict[int, Floats]:
    """The values of the clipped samples, on the traces where any comes to `overshoot` times what was recorded."""
    rows = list(clipped)
    repaired, whole = samples[rows], np.setdiff1d(np.arange(len(samples)), rows)
    # Whole traces serve only if they hold the same arrival, so take the strongest.
    guides = whole[np.argsort(-peaks(samples)[whole])[:16]] if len(whole) >= 3 else whole[:0]
    for _ in range(1 if len(guides) else _PASSES):
        whitener = error_filter(_around_peaks(samples[guides] if len(guides) else sampled(repaired, 48)), _ORDER, floor)
        for row, trace in zip(rows, repaired, strict=True):
            times = np.flatnonzero(clipped[row])
            for group in np.split(times, np.flatnonzero(np.diff(times) > _ORDER) + 1):
                limits = samples[row, group]
                trace[group] = limits * np.maximum(filled(trace, group, whitener) / limits, 1)
    values = {row: trace[clipped[row]] for row, trace in zip(rows, repaired, strict=True)}
    return {row: each for row, each in values.items() if (each / samples[row, clipped[row]]).max() > overshoot}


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


def _near_full_scale(samples: Floats) -> dict[int, Mask]:
    """Tops that may be clipped, though noise or a filter has since rounded them: blunt ones, all of one height."""
    sizes = peaks(samples)
    rows = np.flatnonzero(sizes > ROUNDED_TOP**2 * np.quantile(sizes, 0.97))
    lobes = np.abs(_around_peaks(samples[rows])) / (sizes[rows, None] + TINY)
    top, half = (_width(lobes, height) for height in (ROUNDED_TOP, 0.5))
    blunt = rows[(top >= _FEWEST_AT_FULL_SCALE) & (top > _BLUNT * half)]
    if len(blunt) < max(_FEWEST_ROUNDED, len(rows) / 4):
        return {}
    limit = np.median(sizes[blunt])
    tops = {
        row: np.abs(samples[row]) > ROUNDED_TOP * limit for row in rows.tolist() if sizes[row] < limit / ROUNDED_TOP
    }
    return {row: lost for row, lost in tops.items() if 0 < lost.mean() < _MOST_LOST}


def _width(lobes: Floats, height: float) -> Integers:
    """For how many samples in a row each trace stays above `height` at its peak."""
    above = lobes > height
    lobe_numbers = np.cumsum(~above, axis=1)
    at_peak = np.take_along_axis(lobe_numbers, lobes.argmax(axis=1)[:, None], axis=1)
    return np.sum(above & (lobe_numbers == at_peak), axis=1)


def _around_peaks(samples: Floats) -> Floats:
    length = min(_WINDOW, samples.shape[1])
    firsts = np.clip(np.abs(samples).argmax(axis=1) - length // 2, 0, samples.shape[1] - length)
    return np.take_along_axis(samples, firsts[:, None] + np.arange(length), axis=1)
