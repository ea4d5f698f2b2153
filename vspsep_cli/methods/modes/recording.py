"""A gather's r and z traces, with what the inversion must know of their signal and noise."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.methods.arrivals.picking import first_arrivals
from vspsep_cli.methods.first_motions import check_first_motions
from vspsep_cli.methods.modes.layered.fields import Signal
from vspsep_cli.methods.modes.motion import Motion
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.prediction import predicted
from vspsep_cli.signal.spectra import energy_quantile, mean_frequency

_LEAD = 1.0  # periods; a pick may be the peak of a zero-phase wavelet, which begins this much earlier
_MUTE_RAMP = 0.5  # periods
_SHORTEST_QUIET = 1.5  # periods; less tells nothing about the noise
_CONTINUATION = 2.5  # periods predicted beyond each end, so that no wave stops dead
_ROOM = 4.0  # periods of padding, for the moveout across a window
_SPECTRUM_SMOOTHING = 0.06  # of the mean frequency
_ABOVE_NOISE = 1.5  # power ratio below which a frequency holds no signal
_BAND_LOSS = 1e-5  # of the signal's energy lies above the band, which caps a score at 50 dB
_MEDIAN_SQUARE = 0.455  # of a Gaussian variable of unit variance


@dataclass(frozen=True)
class Recording:
    """`samples` (level, component, time) times the first-break `mute`, and their `spectra` in `band`.

    `noise` (level, 1, frequency) is a power on the scale of the spectra, and `noise_variance` that of a sample.
    Each level is `quiet` for so many samples, before its first break. `first_breaks` are the main peaks' times,
    a station each.
    """

    samples: Floats
    mute: Floats
    band: Band
    spectra: Complexes
    signal: Signal
    noise: Floats
    noise_variance: Floats
    quiet: Floats
    first_breaks: Floats

    @classmethod
    def of(cls, motion: Motion, velocities: VelocityModel, picks: Floats | None = None) -> Self:
        """Polarity and `velocities` are held against the first arrivals, and the noise is measured before them.

        Only `picks` that the caller vouches for mute the traces.
        """
        gather = motion.gather
        arrivals = first_arrivals(gather)
        check_first_motions(gather, np.where(arrivals.found, arrivals.peak, np.nan), arrivals.period, velocities)
        period = _period(motion.samples)
        breaks = _earliest_at_levels(motion, arrivals.onset if picks is None else picks)
        quiet = (breaks - gather.start) / gather.interval - _LEAD * period
        mute = np.ones((len(quiet), 1, 1), np.float32) if picks is None else _mute(quiet, period, gather.sample_count)
        samples = motion.samples * mute

        padding = (2 * _CONTINUATION + _ROOM) * period + 2 * COMPLEX_LANES
        whole = Band.whole(gather.sample_count, gather.interval, padding=padding * gather.interval)
        spectra = whole.forward(_continued(samples, period, whole.length))
        width = _SPECTRUM_SMOOTHING * whole.length / period
        variance, colour = _noise(motion.samples, quiet, period, whole)
        noise = variance[:, None, None] * gather.sample_count * gaussian_filter1d(colour, width)
        signal = _signal(
            gaussian_filter1d(np.square(np.abs(spectra)).mean(axis=(0, 1)), width), noise.mean(axis=(0, 1))
        )

        band = Band(whole.interval, whole.samples, whole.length, _frequency_count(signal))
        spectra, signal, noise = (_resized(array, band.count) for array in (spectra, signal, noise))
        shaped = Signal.of(signal, float(band.frequencies[1]))
        return cls(samples, mute, band, spectra, shaped, noise.astype(np.float32), variance, quiet, arrivals.peak)

    def spectra_of(self, traces: Floats) -> Complexes:
        """Of other traces, at the frequencies of `spectra`."""
        return _resized(self.band.forward(traces), self.band.count)

    def noise_energy_in(self, traces: Floats) -> float:
        """In (level, time) traces that were made from these, going by what they hold before the first breaks."""
        early = [trace[: int(quiet)] for trace, quiet in zip(traces, self.quiet, strict=True) if quiet >= 1]
        return float(np.median([np.mean(np.square(each)) for each in early])) * traces.size if early else 0.0


def _period(samples: Floats) -> float:
    """In samples. The power is squared so that a floor of white noise counts for little."""
    power = np.square(np.abs(fft.rfft(samples))).sum(axis=(0, 1), dtype=float)[1:]
    return samples.shape[-1] / mean_frequency(np.arange(len(power)) + 1.0, np.square(power))


def _earliest_at_levels(motion: Motion, times: Floats) -> Floats:
    """A level with no time at all gets the start of the record."""
    earliest = np.full(len(motion.depths), np.nan)
    np.fmin.at(earliest, motion.level_of, times[motion.gather.live])
    return np.nan_to_num(earliest, nan=motion.gather.start)


def _mute(quiet: Floats, period: float, samples: int) -> Floats:
    ramp = np.clip(1 + (np.arange(samples) - quiet[:, None, None]) / (_MUTE_RAMP * period), 0, 1)
    return np.square(np.sin(np.pi / 2 * ramp), dtype=np.float32)


def _continued(samples: Floats, period: float, length: int) -> Floats:
    """Padded to `length` as a ring, with what would have come before and after each trace fading away."""
    count, end = int(_CONTINUATION * period), samples.shape[-1]
    fade = np.square(np.cos(np.linspace(0, np.pi / 2, count, dtype=np.float32)))
    traces: np.ndarray = samples.reshape(-1, end)
    ring = np.zeros((len(traces), length), np.float32)
    ring[:, :end] = traces
    ring[:, end : end + count] = predicted(traces.T, count).T * fade
    ring[:, : -count - 1 : -1] = predicted(traces.T[::-1], count).T * fade
    return ring.reshape(*samples.shape[:-1], length)


def _noise(samples: Floats, quiet: Floats, period: float, band: Band) -> tuple[Floats, Floats]:
    """Each level's variance in its `quiet` first samples, and the power spectrum of such noise at unit variance.

    Medians keep a weak arrival that the picks missed from passing for noise.
    """
    variances, colours = np.full(len(samples), np.nan), []
    for level in np.flatnonzero(quiet >= _SHORTEST_QUIET * period):
        early = samples[level, :, : int(quiet[level])].astype(float)
        early = early[early.any(axis=1)]
        variances[level] = np.median(np.square(early)) / _MEDIAN_SQUARE if early.size else 0
        if variances[level] > 0:
            taper = np.hanning(early.shape[-1] + 2)[1:-1]
            colours += list(np.square(np.abs(band.forward(early * taper))) / (taper @ taper * variances[level]))
    if not colours:
        return np.zeros(len(samples)), np.zeros(band.count)
    return np.nan_to_num(variances, nan=np.nanmedian(variances)), np.median(colours, axis=0) / np.log(2)


def _signal(power: Floats, noise: Floats) -> Floats:
    """Where nothing stands above the noise, all the power is taken, and the inversion finds what it can."""
    clear = power > _ABOVE_NOISE * noise
    return np.where(clear, power - noise, 0) if clear.any() else power + np.finfo(np.float32).tiny


def _frequency_count(signal: Floats) -> int:
    """Whole lanes, and quick to transform. It may run past the Nyquist frequency, where the spectra are zero."""
    return COMPLEX_LANES * fft.next_fast_len(energy_quantile(signal, 1 - _BAND_LOSS) // COMPLEX_LANES + 1)


def _resized(array: np.ndarray, count: int) -> np.ndarray:
    kept = array[..., :count]
    return np.pad(kept, [(0, 0)] * (array.ndim - 1) + [(0, count - kept.shape[-1])])
