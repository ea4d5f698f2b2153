"""Noise above and below the signal's band. The signal comes as arrivals, and this noise is there all the time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import chunks
from vspsep_cli.methods.conditioning.repairs.working import TINY, Finding, Trouble, WorkingTraces, block_power, sampled
from vspsep_cli.signal.tapers import ramp

_TRACES_SAMPLED = 192  # whose median shows an arrival that is weak on any one
_FRAMES = 12  # side by side in a record
_SHORTEST_FRAME = 32  # samples
_CLEAR = 4.0  # the arrival's power over the background's, at its best frequency, below which no band can be told
_FADED_OUT = 1.5  # the same, at the edge of its band
_NEGLIGIBLE = 1e-4  # of the arrival's peak power, which is another edge
_MARGIN = 1.3  # times the first edge, where the high cut starts
_STOP = 1.15  # times its start, where it ends
_MUCH = 0.02  # of the usual trace's energy; less noise than this is left alone
_STEADY = 2.5  # the most power of steady noise in one frame, over that in the median one
_SURGES = 15.0  # the same for swell, of which a frame holds few cycles
_SWELL = 0.3  # of the signal's best frequency, below which swell and drift are sought
_VALLEY = 5.0  # how many times the power must fall between the swell and the signal
_EARLY = 0.3  # the least power of swell in the first tenth of the record, over its mean


def repair_out_of_band(traces: WorkingTraces) -> list[Finding]:
    samples, length = traces.samples, traces.samples.shape[1]
    if length < 4 * _SHORTEST_FRAME:
        return []
    some = sampled(samples, _TRACES_SAMPLED)
    some = some / (some.std(axis=1, keepdims=True) + TINY)
    frame_frequencies, contrast, signal = _arrival_over_background(some)
    best = int(contrast.argmax())
    if contrast[best] < _CLEAR:
        return []
    # The cosine transform mirrors each trace, so that its ends do not ring.
    frequencies, spectra = np.arange(length) / (2 * length), fft.dct(some, norm="ortho")
    power = np.square(spectra).mean(axis=0)
    response, edges = np.ones(length), []

    top = _top_of_band(contrast, best)
    # Where noise hides the signal's edge, the signal may go on a little further.
    last = 1 + np.flatnonzero(signal[: top + 1] >= _NEGLIGIBLE * signal[: top + 1].max()).max(initial=best)
    hidden = np.interp(-_FADED_OUT, -contrast[top - 1 : top + 1], frame_frequencies[top - 1 : top + 1])
    edge = frame_frequencies[last] if last < top else _MARGIN * hidden
    high_cut = ramp(frequencies, _STOP * edge, edge)
    hiss = spectra * (1 - high_cut)
    if np.median(np.square(hiss).sum(axis=1)) > _MUCH * power.sum() and _is_steady(hiss):
        response, edges = response * high_cut, [edge]
    if bottom := _top_of_swell(spectra, frequencies, frame_frequencies[best], power @ np.square(response)):
        response, edges = response * ramp(frequencies, 0.7 * bottom, 1.3 * bottom), [1.3 * bottom, *edges]
    for rows in chunks(len(samples) if edges else 0, 256):
        samples[rows] = fft.idct(fft.dct(samples[rows]) * response.astype(np.float32))
    return [Finding(Trouble.OUT_OF_BAND, frequency=edge / traces.interval) for edge in edges]


def _arrival_over_background(samples: Floats) -> tuple[Floats, Floats, Floats]:
    """Frequencies in cycles per sample; at each, the strongest frame's power over a usual one's; and its excess."""
    size = max(samples.shape[1] // _FRAMES, _SHORTEST_FRAME)
    frames = sliding_window_view(np.diff(samples), size, axis=1)[:, :: size // 4]  # the difference holds swell down
    power = np.square(np.abs(fft.rfft(frames * np.hanning(size).astype(np.float32))))
    power = uniform_filter1d(power, 3, axis=2)
    usual = np.median(power, axis=1) + 1e-12 * power.max() + TINY
    arrival = power[np.arange(len(samples)), (power / usual[:, None]).mean(axis=2).argmax(axis=1)]
    frequencies = fft.rfftfreq(size)
    excess = np.median(arrival - usual, axis=0) / np.square(np.sin(np.pi * np.maximum(frequencies, frequencies[1])))
    return frequencies, uniform_filter1d(np.median(arrival / usual, axis=0), 3), excess


def _top_of_band(contrast: Floats, best: int) -> int:
    """Where the arrival has faded into the background, and stays there for half an octave: a notch is no edge."""
    for index in range(max(best, 1), len(contrast)):
        if contrast[index : index * 3 // 2 + 2].max() < _FADED_OUT:
            return index
    return len(contrast) - 1


def _is_steady(spectra: Floats, most: float = _STEADY) -> bool:
    """Whether what would be cut is as strong all along the record, as a sweep or a later, sharper arrival is not."""
    power = block_power(fft.idct(spectra), spectra.shape[1] // _FRAMES)
    return bool(np.median(power.max(axis=1) / (np.median(power, axis=1) + TINY)) < most)


def _top_of_swell(spectra: Floats, frequencies: Floats, best: float, energy: float) -> float:
    """The valley in the spectrum between swell and the signal, or 0 if there is no swell."""
    power = uniform_filter1d(np.square(spectra, dtype=float).mean(axis=0), 3)
    low = np.count_nonzero(frequencies < _SWELL * best)
    if low < 3:
        return 0.0
    valley = 1 + int(power[1:low].argmin())
    if power[:valley].max() < _VALLEY * power[valley] or power[:valley].sum() < _MUCH * energy:
        return 0.0
    low_passed = spectra * ramp(frequencies, 1.3 * frequencies[valley], 0.7 * frequencies[valley])
    swell = np.square(fft.idct(low_passed))
    # In a quiet record, the best contrast may be that of a faint click far above the signal, which is then no swell.
    is_swell = swell[:, : len(power) // 10].mean() > _EARLY * swell.mean() and _is_steady(low_passed, _SURGES)
    return float(frequencies[valley]) if is_swell else 0.0
