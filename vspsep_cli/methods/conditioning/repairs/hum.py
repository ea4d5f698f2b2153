"""Hum: sinusoids that last the whole record, from the mains, its harmonics or any machine.

Each is fitted where the waves are weakest and subtracted everywhere, so a steady one leaves no notch in the signal.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask, single_angles
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.conditioning.repairs.hum_drift import drifts, shapes, variances
from vspsep_cli.methods.conditioning.repairs.working import TINY, Finding, Trouble, WorkingTraces, peaks, sampled
from vspsep_cli.signal.excerpts import summits

_FRAME = 0.06  # s: three cycles of the mains, which parts its harmonics and still fits between arrivals
_FRAME_CYCLES = 3  # at least, for a lower frequency
_FEWEST_FRAMES = 8  # in a record, to tell a steady line from a wave
_TRACES_SEARCHED = 128  # for the lines' frequencies; they are then fitted on all
_ROUNDS = 3  # of searching, since strong lines hide weak ones
_MOST_LINES = 12  # tried in one round
_PROMINENCE = 2.0  # over the spectrum around it, for a line to be tried
_HARMONICS = range(2, 8)  # of the lowest line, which are tried too
_MANY_TRACES = 16  # whose median significance is steady enough for `_EXPECTED`
_REWEIGHTINGS = 5  # each moves more of the weight to the quiet frames
_DRIFT = 0.003  # the share by which the frequency may differ between traces that were recorded at different times
# A fit's significance is its power over its variance, which noise alone makes about 1.
_SURE = 60.0  # on one trace
_WIDESPREAD = 8.0  # on half of them
_EXPECTED = 2.5  # on half of many, for a harmonic of a line that is there
_WORTH_REMOVING = 2.0  # on a trace, once the line is known
_OWN_FREQUENCY = 12.0  # what a frequency of its own must add to a trace's significance
_AT_THE_START = 0.3  # the least power of a record's first cycle, over that of its hum
_SMALLEST = 1e-4  # of a trace's peak; weaker hum does no harm
_SMALLEST_DRIFT = 1e-3  # likewise; a weaker drift does less harm than following it would


@dataclass(frozen=True)
class _Line:
    """On each trace, the real part of `amplitudes` · exp(2πi `frequencies` t), with t in samples.

    `drifts` (trace, term), if they were sought, add to the amplitudes over the record.
    """

    frequencies: Floats
    amplitudes: Complexes
    significance: Floats
    drifts: Complexes | None = None

    def is_there(self, samples: Floats, starts: Integers, widely: float) -> bool:
        """It must be significant, and there from the start: a long reverberation begins with the first arrival."""
        times = starts[:, None] + np.arange(max(round(1 / self.frequencies[0]), 8))
        first_cycle = np.take_along_axis(samples, np.minimum(times, samples.shape[1] - 1), axis=1)
        at_start = np.square(first_cycle).mean(axis=1) > _AT_THE_START * np.square(np.abs(self.amplitudes)) / 2
        significance = self.significance * at_start
        widespread = len(significance) >= 4 and np.median(significance) > widely
        return bool(widespread or significance.max() > _SURE)

    @property
    def present(self) -> Mask:
        return self.significance > _WORTH_REMOVING

    @property
    def drifting(self) -> Mask:
        return self.present & (False if self.drifts is None else self.drifts.any(axis=1))

    def add_to(self, samples: Floats, sign: int) -> None:
        rows, times = np.flatnonzero(self.present), np.arange(samples.shape[1])
        for chunk in chunks(len(rows), 64):
            some = rows[chunk]
            amplitudes = self.amplitudes[some, None]
            if self.drifts is not None and self.drifts[some].any():
                amplitudes = amplitudes + self.drifts[some] @ shapes(times, len(times), self.drifts.shape[1])
            cycles = np.outer(self.frequencies[some], times) + np.angle(amplitudes) / (2 * np.pi)
            samples[some] += sign * np.abs(amplitudes) * np.cos(single_angles(cycles))


def repair_hum(traces: WorkingTraces) -> list[Finding]:
    samples, frame = traces.samples, _FRAME / traces.interval
    frequencies = _frequencies(sampled(samples, _TRACES_SEARCHED).copy(), frame)
    if not frequencies:
        return []
    muted = _muted(samples)
    lines = []
    for frequency in frequencies:
        lines.append(_fitted(samples, frequency, frame, muted))
        lines[-1].add_to(samples, -1)
    # Each was fitted with the weaker ones still there.
    for number, frequency in enumerate(frequencies[:-1]):
        lines[number].add_to(samples, 1)
        lines[number] = _fitted(samples, frequency, frame, muted)
        lines[number].add_to(samples, -1)
    samples[muted] = 0
    return [
        Finding(trouble, row, frequency=line.frequencies[row] / traces.interval)
        for line in lines
        for trouble, rows in ((Trouble.HUM, line.present), (Trouble.HUM_DRIFT, line.drifting))
        for row in np.flatnonzero(rows).tolist()
    ]


def _muted(samples: Floats) -> Mask:
    """The zeros at each end of a trace."""
    zero = samples == 0
    return np.logical_and.accumulate(zero, axis=1) | np.logical_and.accumulate(zero[:, ::-1], axis=1)[:, ::-1]


def _frequencies(samples: Floats, frame: float) -> list[float]:
    """Of the lines, in cycles per sample. They are taken out of `samples`."""
    found: list[float] = []
    length, muted = samples.shape[1], _muted(samples)
    starts = muted.argmin(axis=1) + round(frame / 2) * muted[:, 0]  # past any mute, and its taper

    def look_at(frequency: float, widely: float) -> bool:
        too_slow = (_FEWEST_FRAMES + 1) / 2 * max(frame, _FRAME_CYCLES / frequency) > length
        if too_slow or any(abs(frequency - other) * length < 2 for other in found):
            return False
        line = _fitted(samples, frequency, frame, muted, may_drift=False)
        if is_there := line.is_there(samples, starts, widely):
            _fitted(samples, frequency, frame, muted).add_to(samples, -1)  # or its drift would pass for more lines
            found.append(float(np.median(line.frequencies[line.present])))
        return is_there

    for _ in range(_ROUNDS):
        if not sum(look_at(frequency, _WIDESPREAD) for frequency in _prominent(samples, frame)):
            break
    # A weak harmonic in the signal's band makes no peak, but it is known where to look.
    for harmonic in _HARMONICS if found and len(samples) >= _MANY_TRACES else ():
        if (frequency := harmonic * min(found)) <= 0.5 + 1 / length:
            look_at(frequency, _EXPECTED)
    return found


def _prominent(samples: Floats, frame: float) -> list[float]:
    """The peaks of the spectrum, strongest first, once the arrivals have been turned down to the background."""
    length = samples.shape[1]
    power = np.maximum(uniform_filter1d(np.square(samples), max(round(frame), 1)), 0)
    levelled = samples / np.sqrt(power + np.square(_SMALLEST * peaks(samples))[:, None] + TINY)
    padded = fft.next_fast_len(2 * length, real=True)
    spectra = np.square(np.abs(fft.rfft(levelled * np.hanning(length).astype(np.float32), padded)))
    mean = spectra.mean(axis=0)
    prominence = mean / (median_filter(mean, 41, mode="mirror") + TINY)
    bins = np.flatnonzero((prominence > _PROMINENCE) & (mean == maximum_filter1d(mean, 7)))
    bins = bins[(bins > 0) & (bins < len(mean) - 1)]
    bins = bins[np.argsort(-prominence[bins])[:_MOST_LINES]]
    return [float(each / padded) for each in bins[np.argsort(-mean[bins])]]


def _fitted(samples: Floats, frequency: float, frame: float, muted: Mask, *, may_drift: bool = True) -> _Line:
    """Weighted least squares, in which each frame counts by the inverse of what the fit leaves around it."""
    values, times, recorded = _demodulated(samples, frequency, max(frame, _FRAME_CYCLES / frequency), muted)
    sizes = peaks(samples)
    smallest = _SMALLEST * sizes
    left = values
    for _ in range(_REWEIGHTINGS):
        weights = recorded / variances(left, np.square(0.1 * smallest))
        total = weights.sum(axis=1) + TINY
        shifts = _frequency_shifts(weights * values / np.sqrt(total)[:, None], times, frequency)
        turning = np.exp(2j * np.pi * np.outer(shifts, times))
        amplitudes = np.sum(weights * values * turning.conj(), axis=1) / total
        left = values - amplitudes[:, None] * turning
    significance = np.square(np.abs(amplitudes)) * total / 2  # frames overlap by half
    counts = (np.abs(amplitudes) > smallest) & (recorded.sum(axis=1) >= _FEWEST_FRAMES)
    steady = _Line(frequency + shifts, amplitudes, significance * counts)
    if not may_drift:
        return steady
    harmless = np.square(_SMALLEST_DRIFT * sizes)
    return replace(steady, drifts=drifts(left * turning.conj(), times, samples.shape[1], recorded, harmless))


def _demodulated(samples: Floats, frequency: float, frame: float, muted: Mask) -> tuple[Complexes, Floats, Mask]:
    """The complex amplitude at this frequency in each frame, the frames' middles, and which of them are not muted."""
    size = min(max(round(frame), 8), samples.shape[1])
    hop, offsets = size // 2, np.arange(size)
    taper = np.sin(np.pi * (offsets + 0.5) / size)
    wave = np.column_stack([np.cos(2 * np.pi * frequency * offsets), -np.sin(2 * np.pi * frequency * offsets)])
    solver = (np.linalg.pinv(wave * taper[:, None], rcond=0.1) * taper).T.astype(np.float32)
    parts = sliding_window_view(samples, size, axis=1)[:, ::hop] @ solver
    starts = hop * np.arange(parts.shape[1])
    values = (parts[..., 0] + 1j * parts[..., 1]) * np.exp(-2j * np.pi * frequency * starts)
    return values, starts + (size - 1) / 2, ~(muted[:, starts] | muted[:, starts + size - 1])


def _frequency_shifts(weighted: Complexes, times: Floats, frequency: float) -> Floats:
    """The shift that suits all traces best, but for those that clearly have their own."""
    step = 1 / (32 * times[-1])
    reach = 16 + int(np.ceil(_DRIFT * frequency / step))
    trials = step * np.arange(-reach, reach + 1)
    gains = np.square(np.abs(weighted @ np.exp(-2j * np.pi * np.outer(times, trials)))) / 2
    pooled = np.log1p(gains).sum(axis=0, keepdims=True)
    shared = pooled.argmax(axis=1)
    own = gains.max(axis=1) - gains[:, shared[0]] > _OWN_FREQUENCY
    own |= gains.max(axis=1) > 1e4  # so clear a line gives its frequency more finely than the trials are spaced
    return step * (np.where(own, summits(gains, gains.argmax(axis=1)), summits(pooled, shared)) - reach)
