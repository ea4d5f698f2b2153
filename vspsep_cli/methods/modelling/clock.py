"""The damped frequencies that are modelled, and the way from them to recorded time.

Damping keeps poles off the path of integration and late waves from wrapping round, but undoing it magnifies whatever
rings. So the earth is first excited by a pilot pulse that is short in both time and frequency, and the wavelet, which
may be neither, takes its place once the damping is undone.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.errors import SettingsError
from vspsep_cli.signal.spectra import mean_frequency
from vspsep_cli.signal.wavelets import Wavelet

_WRAP_AROUND = 3e-5  # what damping leaves of a wave one period late; any less would magnify rounding more
_NEGLIGIBLE = 1e-3  # of the wavelet's peak, in time and in frequency
# The pilot's spectrum is 0.1 to the power (f / band edge)⁸: flat within the band, and soon negligible past it.
_PILOT_ORDER = 8
_PILOT_AT_BAND_EDGE = 0.1  # the pilot's amplitude there
_PILOT_AT_LAST_FREQUENCY = 1e-6  # sets the highest frequency that is modelled
_PILOT_STABILISER = 1e-8  # of its peak power
_PILOT_CYCLES = 6.0  # of the band's edge, before and after the pilot's centre


@dataclass(frozen=True)
class Clock:
    """A record of `samples` from `start`, which is counted from the wavelet's centre.

    band_edge: Hz, past which the wavelet holds nothing.
    lead:      seconds by which the wavelet starts before its centre.
    centroid:  Hz, the mean frequency of the wavelet's power.
    """

    wavelet: Wavelet
    interval: float
    samples: int
    start: float
    band_edge: float
    lead: float
    centroid: float

    @classmethod
    def of(cls, wavelet: Wavelet, interval: float, samples: int, start: float) -> Self:
        wavelet.check_sampling(interval)
        reach = max(samples, 256)
        times = interval * np.arange(-reach, reach)
        pulse = wavelet.at(times)
        if not pulse.any():
            raise SettingsError("the wavelet is zero throughout the record")
        band_edge = (_significant(fft.rfft(pulse))[-1] + 1) / (len(times) * interval)
        centroid = mean_frequency(
            fft.rfftfreq(len(times), interval), np.abs(fft.rfft(pulse / np.abs(pulse).max())) ** 2
        )
        lead = max(-times[_significant(pulse)[0]], 0.0)
        return cls(wavelet, interval, samples, start, band_edge, lead, max(centroid, 1 / (len(times) * interval)))

    @property
    def horizon(self) -> float:
        """The last time at which an arrival touches the record."""
        return max(self.start + self.samples * self.interval, 0) + self.lead + self._margin

    @cached_property
    def laplace(self) -> Complexes:
        """σ + iω for each frequency to be modelled."""
        period = self._length * self.interval
        highest = self.band_edge * (math.log(_PILOT_AT_LAST_FREQUENCY, _PILOT_AT_BAND_EDGE)) ** (1 / _PILOT_ORDER)
        return (-math.log(_WRAP_AROUND) + 2j * np.pi * np.arange(math.ceil(highest * period))) / period

    def traces(self, responses: Complexes, filters: Complexes | None = None) -> Floats:
        """The record, from the earth's `responses` at `laplace` along the last axis.

        `filters` multiply the wavelet's spectrum at `frequencies`.
        """
        pilot, undamping, shaping = self._factors
        undamped = fft.irfft(responses * pilot, len(undamping)) * undamping
        spectra = fft.rfft(undamped, 2 * len(undamping))[..., : len(shaping)]
        spectra *= shaping if filters is None else (shaping * filters).astype(np.complex64)
        return np.ascontiguousarray(fft.irfft(spectra, 2 * self._length)[..., : self.samples])

    @property
    def frequencies(self) -> Floats:
        """In Hz, those at which the wavelet is applied."""
        return np.arange(min(self._length + 1, 2 * len(self.laplace))) / (2 * self._length * self.interval)

    @property
    def _margin(self) -> float:
        return _PILOT_CYCLES / self.band_edge

    @cached_property
    def _length(self) -> int:
        span = self.horizon + self._margin - min(self.start, 0)
        return fft.next_fast_len(math.ceil(span / self.interval), real=True)

    def _pilot(self, laplace: Complexes) -> Complexes:
        return np.power(_PILOT_AT_BAND_EDGE, (laplace / (2j * np.pi * self.band_edge)) ** _PILOT_ORDER)

    @cached_property
    def _factors(self) -> tuple[Complexes, Floats, Complexes]:
        """Before the first transform, between the two, and after the second. The pilot is late by the margin."""
        count = fft.next_fast_len(2 * len(self.laplace), real=True)
        times = np.arange(count) * (self._length * self.interval / count)
        pilot = self._pilot(self.laplace) * np.exp(-self.laplace * self._margin)
        fade = np.sin(np.pi / 2 * np.clip((times[-1] - times) / (self._margin / 2), 0, 1)) ** 2
        undamping = np.exp(self.laplace[0].real * times) * fade
        turning = 2j * np.pi * self.frequencies
        response = self._pilot(turning).real
        wavelet = self.wavelet.spectrum(2 * self._length, self.interval, delay=-self.start)[: len(turning)]
        shaping = wavelet * np.exp(turning * self._margin) * response / (response**2 + _PILOT_STABILISER)
        return pilot.astype(np.complex64), undamping.astype(np.float32), shaping.astype(np.complex64)


def _significant(values: Floats | Complexes) -> Integers:
    return np.flatnonzero(np.abs(values) > _NEGLIGIBLE * np.abs(values).max())
