"""Overflow: peaks too large for their whole numbers, which come back in from the other end of the range."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.conditioning.repairs.gaps import error_filter
from vspsep_cli.methods.conditioning.repairs.working import Finding, Trouble, WorkingTraces, peaks, sampled

_RANGES = np.geomspace(2, 3.5, 9)  # in peaks of the trace, whose samples may all miss the ends of the range
_DIFFERENCES = (2, 3, 4)  # a higher one follows a steeper wave, and a lower one bears more noise
_HISS = 0.2  # of the peak: the mean change between samples, from which jumps are just noise
_MARGIN = 16  # samples, on each side of the jumps
_SMOOTHER = 100.0  # times less roughness, in energy, that a repair must leave
_MORE_PREDICTABLE = 10.0  # the same, for the whole trace's prediction error
_ORDER = 12  # of the prediction-error filter
_FLOOR = 1e-9  # of the power
_FOURTH_DIFFERENCE = np.array([1.0, -4, 6, -4, 1])


def repair_overflow(traces: WorkingTraces) -> list[Finding]:
    samples = traces.samples
    if samples.shape[1] < 4 * _MARGIN:
        return []
    jumpy = np.flatnonzero(peaks(np.diff(samples)) > peaks(samples))
    wrapped = {row: lost for row in jumpy.tolist() if (lost := _lost_ranges(samples[row])).any()}
    if not wrapped:
        return []
    recorded = {row: samples[row].copy() for row in wrapped}
    for row, lost in wrapped.items():
        samples[row] += lost
    for _ in range(2):  # the filter sharpens as the steps vanish, and then measures what is left of them
        whitener = error_filter(sampled(samples, 48), _ORDER, _FLOOR)
        for row, lost in wrapped.items():
            samples[row] += _smoothest_multiple(samples[row], lost, whitener) * lost
    findings = []
    for row, lost in wrapped.items():
        # A coarsely sampled pulse jumps too, but then the gather's filter expects it.
        if _roughness(recorded[row], whitener) > _MORE_PREDICTABLE * _roughness(samples[row], whitener):
            findings.append(Finding(Trouble.OVERFLOW, row, *np.flatnonzero(lost)[[0, -1]]))
        else:
            samples[row] = recorded[row]
    return findings


def _lost_ranges(trace: Floats) -> Floats:
    """What to add to each sample: the whole ranges that leave the trace smoothest, or nothing."""
    peak, lost = peaks(trace), np.zeros(len(trace))
    changes = np.abs(np.diff(trace))
    if changes.mean() > _HISS * peak:
        return lost
    jumps = np.flatnonzero(changes > peak)
    window = slice(max(jumps[0] - _MARGIN, 0), jumps[-1] + _MARGIN)
    least = _roughness(trace[window]) / _SMOOTHER
    for order in _DIFFERENCES:
        # A smooth wave's differences are small, so the whole ranges in them are the wraps.
        turns = np.zeros((len(_RANGES), len(trace[window])))
        turns[:, order:] = -np.round(np.diff(trace[window], order) / (peak * _RANGES[:, None]))
        for _ in range(order):
            turns = turns.cumsum(axis=1)
        for each in turns[turns.any(axis=1) & (turns[:, -1] == 0)]:
            full_range = _smoothest_multiple(trace[window], each)
            if full_range > 1.9 * peak and (left := _roughness(trace[window] + full_range * each)) < least:
                lost[window], least = full_range * each, left
    return lost


def _smoothest_multiple(trace: Floats, steps: Floats, whitener: Floats = _FOURTH_DIFFERENCE) -> float:
    """Of `steps`: the one that leaves the least roughness when it is added to the trace."""
    errors, effect = (np.convolve(each, whitener, "valid") for each in (trace, steps))
    return float(-errors @ effect / (effect @ effect))


def _roughness(trace: Floats, whitener: Floats = _FOURTH_DIFFERENCE) -> float:
    return float(np.square(np.convolve(trace, whitener, "valid")).sum())
