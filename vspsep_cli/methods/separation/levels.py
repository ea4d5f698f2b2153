"""One component's live levels as the separators take them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats, amplitude_scale, unbiased
from vspsep_cli.methods.updown.first_breaks import sideways_delays
from vspsep_cli.signal.band import Band
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.signal.spectra import dominant_period, energy_quantile
from vspsep_cli.signal.trends import neighbourhoods, robust_lines
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

_HALF_WAVELET = 2.5  # periods on each side of a pick
_COHERENT = 0.15  # the share of the first arrivals' power that neighbours must have in common, within the band
_FAINTEST = 1e-5  # of their peak power, where the band ends on clean data
_BAND_ENERGY = 0.9999  # of the whole record, where the band ends if there are no first arrivals
_BAND_LIMITS = (2.0, 6.0)  # times the dominant frequency
_SAMPLES_PER_PERIOD = 10  # the fewest that are kept, which still time a peak to a thousandth of a period
_ROLL_OFF = (1.08, 1.5)  # times the edge, where the band has faded out: if it is faint there, and if noise ends it
_LOUD_EDGE = 1e-3  # of the peak power, above which it is noise that ends the band
_QUIET_PERIODS = 4  # the length of the stretches of time among which the quietest is taken for noise
_LEVELS_SAMPLED = 32  # enough for a mean spectrum
_SLOPE_LEVELS = 11  # over which the slope of the first breaks is measured


@dataclass(frozen=True)
class Levels:
    """`traces` (level, time) hold the signal's band alone, sampled no finer than it needs, and divided by `scale`.

    arrival:  the first breaks, in seconds after the first sample; None if none stand out.
    sideways: the part of every wave's delay that is due to a deviated well, in seconds.
    period:   the dominant one, in seconds.
    top:      the frequency at which the band ends, in Hz.
    recorded: the transform of the traces as they were recorded.
    """

    traces: Floats
    interval: float
    stations: Stations
    arrival: Floats | None
    sideways: Floats
    period: float
    top: float
    scale: float
    recorded: Band

    @classmethod
    def of(cls, gather: Gather, name: Component, times: Floats | None) -> Self:
        """`times` are the first breaks of all the gather's stations, from time zero."""
        live, interval = gather[name].live, gather.interval
        scale = amplitude_scale(gather[name].samples)
        samples = unbiased(gather[name].live_samples * np.float32(1 / scale))
        arrival = None if times is None else times[live] - gather.start
        period, edge, top = _signal_band(samples, interval, arrival)

        factor = max(int(min(period / _SAMPLES_PER_PERIOD, 0.5 / top) / interval), 1)
        kept = -(-gather.sample_count // factor)
        length = fft.next_fast_len(kept + round(4 * period / (factor * interval)), real=True)
        recorded = Band(interval, gather.sample_count, factor * length, length // 2 + 1)
        spectra = recorded.forward(samples) * np.interp(recorded.frequencies, (edge, top), (1, 0)).astype(np.float32)
        top = min(top, 0.5 / interval)
        traces = fft.irfft(spectra, length)[:, :kept] / np.float32(factor)
        sideways = sideways_delays(gather.stations, times)[live]
        return cls(traces, factor * interval, gather.stations[live], arrival, sideways, period, top, scale, recorded)

    def as_recorded(self, traces: Floats) -> Floats:
        """Waves like `traces`, at the recorded interval and size."""
        factor = round(self.interval / self.recorded.interval)
        if factor == 1:
            return traces * np.float32(self.scale)
        spectra = fft.rfft(traces.astype(np.float32), self.recorded.length // factor)
        return self.recorded.inverse(spectra) * np.float32(factor * self.scale)

    def like(self, samples: Floats) -> Floats:
        """Other recorded traces of the same stations, at the band, interval and size of `traces`."""
        band, factor = self.recorded, round(self.interval / self.recorded.interval)
        spectra = band.forward(unbiased(samples / np.float32(self.scale * factor))) * (band.frequencies < self.top)
        return fft.irfft(spectra, band.length // factor)[:, : self.traces.shape[1]]

    def less(self, waves: Floats) -> Self:
        """The bias is judged again, since a tube wave has a mean of its own."""
        return replace(self, traces=unbiased(self.traces - waves))

    @property
    def along_hole(self) -> Floats:
        return self.stations.measured_depth

    @property
    def duration(self) -> float:
        return self.interval * self.traces.shape[1]

    @cached_property
    def slopes(self) -> Floats:
        """Of the first breaks less the sideways delays, in s/m along the hole; zero if there are none."""
        if self.arrival is None:
            return np.zeros(len(self.traces))
        near = neighbourhoods(len(self.traces), _SLOPE_LEVELS)
        return robust_lines(self.along_hole, self.arrival - self.sideways, near).slopes

    @cached_property
    def usual_slope(self) -> float:
        return float(np.median(self.slopes))

    def noise_power(self, frequencies: Floats) -> Floats:
        """The spectrum of a usual level's steady noise, per sample."""
        return np.interp(frequencies, *self._noise)

    @property
    def mean_noise_power(self) -> float:
        return float(self._noise[1].mean())

    @cached_property
    def _noise(self) -> tuple[Floats, Floats]:
        """Frequencies, and the power at each in the record's quietest stretch."""
        length = min(round(_QUIET_PERIODS * self.period / self.interval), self.traces.shape[1])
        count = self.traces.shape[1] // length
        stretches = self.traces[:, : count * length].reshape(-1, count, length)
        window = np.hanning(length + 2)[1:-1].astype(np.float32)
        power = np.square(np.abs(fft.rfft(stretches * window))) / np.vdot(window, window)
        usual = np.median(power, axis=0) / np.log(2)  # the mean of a power that is exponentially distributed
        return fft.rfftfreq(length, self.interval), usual[np.argmin(usual.sum(axis=1))]


def _signal_band(samples: Floats, interval: float, arrival: Floats | None) -> tuple[float, float, float]:
    """The dominant period, and the frequencies between which the band fades out.

    Its edge is where neighbouring first arrivals cease to have anything in common.
    """
    period = dominant_period(samples[:, None])
    power = np.square(np.abs(fft.rfft(samples[:: len(samples) // _LEVELS_SAMPLED + 1]))).sum(axis=0)
    if arrival is None:
        edge = energy_quantile(power, _BAND_ENERGY) / samples.shape[1]
    else:
        half = round(_HALF_WAVELET * period)
        taper = np.clip(_HALF_WAVELET - np.abs(np.arange(-half, half + 1)) / period, 0, 1).astype(np.float32)
        wavelets = excerpts(samples[:, None], arrival / interval, half) * taper
        wavelets /= np.linalg.norm(wavelets, axis=-1, keepdims=True) + np.float32(1e-20)
        period = min(period, dominant_period(np.pad(wavelets, ((0, 0), (0, 0), (half, half)))))
        spectra = fft.rfft(wavelets[:, 0], 4 * half)
        shared = np.abs(np.mean(spectra[1:] * spectra[:-1].conj(), axis=0))
        faint = shared < np.maximum(_COHERENT * np.square(np.abs(spectra)).mean(axis=0), _FAINTEST * shared.max())
        faint[: np.argmax(shared)] = False
        edge = float(np.argmax(np.append(faint, True))) / (4 * half)
    edge = min(float(np.clip(edge * period, *_BAND_LIMITS)) / period, 0.5)
    beyond = power[int(edge * samples.shape[1]) :][: len(power) // 20 + 1]
    top = edge * _ROLL_OFF[bool(beyond.mean() > _LOUD_EDGE * power.max())]
    return period * interval, edge / interval, top / interval
