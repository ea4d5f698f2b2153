"""Spikes: a few samples in a row that alone account for a large prediction error."""

import numpy as np
from scipy.linalg import convolution_matrix
from scipy.ndimage import correlate1d

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.methods.conditioning.repairs.clipping import ROUNDED_TOP
from vspsep_cli.methods.conditioning.repairs.gaps import error_filter, filled
from vspsep_cli.methods.conditioning.repairs.working import (
    TINY,
    Finding,
    Trouble,
    WorkingTraces,
    block_power,
    peaks,
    resolution,
    sampled,
)

_ORDER = 8  # of the prediction-error filter; a longer one joins spikes that lie close
_FLOOR = 1e-5  # of the power: the white noise that is assumed even where there is none
_WIDEST = 4  # samples; anything longer is a burst
_BLOCK = 32  # samples, in each of which one spike is sought per pass
_PASSES = 4  # large spikes whiten the spectrum, and so hide small ones until they are gone
_STANDS_OUT = 7.0  # standard deviations; Gaussian noise goes so far once in 4e11 samples
_EXPLAINS = 100.0  # the error energy that a spike must account for, in variances of what it leaves around it
_WIDER = 30.0  # the same, for each further sample that it is taken to span
_SMALLEST = 0.02  # of the usual trace's peak; a smaller spike does no harm
_AT_AN_END = 5.0  # times that, at the ends of the record, where a wave that is cut off looks like a spike
_FEWEST_COUNTS = 4  # of the recorder; a smaller spike is rounding
_SHARPNESS = 0.25  # the least share of the spike by which it differs from the samples on both sides


def repair_spikes(traces: WorkingTraces) -> list[Finding]:
    samples, findings = traces.samples, []
    if samples.shape[1] < 2 * _BLOCK:
        return []
    rows = np.arange(len(samples))
    for _ in range(_PASSES):
        whitener = error_filter(sampled(samples, 48), _ORDER, _FLOOR)
        smallest = _SMALLEST * float(np.median(peaks(sampled(samples, 48))))
        smallest = max(smallest, _FEWEST_COUNTS * min(resolution(trace) for trace in sampled(samples, 4)))
        spikes = [
            (row, lost)
            for row, time in zip(*_candidates(samples, rows, whitener, smallest), strict=True)
            if (lost := _extent(samples[row], time, whitener, smallest)) is not None
        ]
        if not spikes or _are_an_arrival(samples, spikes):
            break
        for row, lost in spikes:
            samples[row, lost] = filled(samples[row], lost, whitener)
        findings += [Finding(Trouble.SPIKE, row, lost[0], lost[-1]) for row, lost in spikes]
        rows = np.unique([row for row, _ in spikes]) if len(spikes) < len(samples) / 2 else np.arange(len(samples))
    # Now that no spike colours the filter or lies beside another, fill them all once more.
    whitener = error_filter(sampled(samples, 48), _ORDER, _FLOOR) if findings else np.ones(1)
    findings = list({(each.row, each.first): each for each in findings}.values())
    for each in findings:
        lost = np.arange(int(each.first), int(each.last) + 1)
        samples[each.row, lost] = filled(samples[each.row], lost, whitener)
    return findings


def _candidates(samples: Floats, rows: Integers, whitener: Floats, smallest: float) -> tuple[Integers, Integers]:
    """The rows and times at which a sample is furthest from what both its sides predict."""
    both_ways = np.correlate(whitener, whitener, "full") / (whitener @ whitener)
    errors = np.abs(correlate1d(samples[rows], both_ways, axis=1, mode="nearest"))
    usual = np.sqrt(np.median(block_power(errors, _BLOCK), axis=1))
    # Equal wrong samples in a row hide each other, and show as a small part of their size.
    which, times = np.nonzero(errors > np.maximum(_STANDS_OUT * usual, 0.1 * smallest)[:, None])
    around = np.clip(times[:, None] + np.arange(-_ORDER, _ORDER + 1), 0, samples.shape[1] - 1)
    highest = errors[which[:, None], around].argmax(axis=1)
    summit = around[np.arange(len(times)), highest] == times
    return rows[which[summit]], times[summit]


def _extent(trace: Floats, time: int, whitener: Floats, smallest: float) -> Integers | None:
    """The samples of the spike at `time`, or None if the error there is more than a few samples can explain."""
    first, end = max(time - 2 * _ORDER - _WIDEST, 0), min(time + 2 * _ORDER + _WIDEST + 1, len(trace))
    # At the start of the record, only a filter that runs backwards sees the first samples.
    effect = convolution_matrix(whitener[::-1] if first == 0 else whitener, end - first, "valid")
    errors = effect @ trace[first:end]
    best, least = None, errors @ errors
    for width in range(1, _WIDEST + 1):
        starts = np.arange(max(time - width, 0), min(time + 1, len(trace) - width) + 1)
        spans = starts[:, None] + np.arange(width)
        patterns = effect[:, spans - first].swapaxes(0, 1)
        sizes = np.linalg.solve(patterns.mT @ patterns, (errors @ patterns)[..., None])
        left = np.square(errors - (patterns @ sizes)[..., 0]).sum(axis=1)
        choice = left.argmin()
        variance = left[choice] / (len(errors) - width) + (1e-3 * smallest) ** 2 + TINY
        needed = _EXPLAINS + _WIDER * (width - 1) if best is None else _WIDER * (width - len(best[0]))
        if least - left[choice] > needed * variance:
            best, least = (spans[choice], np.abs(sizes[choice]).max()), left[choice]
    if best is None or best[1] < smallest:
        return None
    lost, size = best
    if min(lost[0], len(trace) - 1 - lost[-1]) < _ORDER and size < _AT_AN_END * smallest:
        return None
    if _is_clipping(trace, lost, size, whitener):
        return None
    steps = np.abs(np.diff(trace[max(lost[0] - 1, 0) : lost[-1] + 2]))
    return lost if min(steps[0], steps[-1]) > _SHARPNESS * size or _is_small_beside(trace, lost, size) else None


def _is_clipping(trace: Floats, lost: Integers, size: float, whitener: Floats) -> bool:
    """Whether it is the corner of a flat top, or a peak that falls short of its prediction."""
    near = trace[max(lost[0] - _WIDEST, 0) : lost[-1] + _WIDEST + 1]
    if ((np.diff(near) == 0) & (np.abs(near[1:]) > size)).any():
        return True
    values = trace[lost]
    is_peak = np.abs(values).min() >= np.abs(trace).max() * (ROUNDED_TOP if len(lost) > 1 else 1)
    return bool(is_peak and (filled(trace, lost, whitener) / values > 1).all())


def _is_small_beside(trace: Floats, lost: Integers, size: float) -> bool:
    """Whether it is one sample on the flank of a wave, whose slope may hide one of its two steps."""
    return len(lost) == 1 and size < np.abs(trace[max(lost[0] - 2, 0) : lost[0] + 3]).max()


def _are_an_arrival(samples: Floats, spikes: list[tuple[int, Integers]]) -> bool:
    """A wavelet as sharp as the sampling allows is the peak of trace after trace, at times that change smoothly."""
    peak_times = {row: lost[0] for row, lost in spikes if np.abs(samples[row]).argmax() in lost}
    if len(peak_times) < max(len(samples) / 4, 3):
        return False
    times = np.array(list(peak_times.values()))
    moves = np.mean(times == np.median(times)) < 0.5  # an electrical pulse reaches all traces at once
    return bool(moves and np.median(np.abs(np.diff(times, 2))) <= 0.02 * samples.shape[1])
