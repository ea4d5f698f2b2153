"""Traces to and from the frequencies that hold their signal."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, single_angles
from vspsep_cli.signal.spectra import energy_quantile


@dataclass(frozen=True)
class Band:
    """The lowest `count` frequencies of a Fourier transform over `length` samples."""

    interval: float
    samples: int
    length: int
    count: int

    @classmethod
    def whole(cls, samples: int, interval: float, *, padding: float = 0.0) -> Self:
        """Every frequency, with at least `padding` seconds of zeros against wrap-around."""
        length = fft.next_fast_len(samples + int(np.ceil(padding / interval)), real=True)
        return cls(interval, samples, length, length // 2 + 1)

    @classmethod
    def of(cls, traces: Floats, interval: float, *, padding: float = 0.0, loss: float = 1e-6) -> tuple[Self, Complexes]:
        """The band that holds all but the fraction `loss` of the energy of `traces`, and their spectra in it."""
        whole = cls.whole(traces.shape[-1], interval, padding=padding)
        spectra = whole.forward(traces)
        power = np.square(np.abs(spectra)).reshape(-1, whole.count).sum(axis=0)
        count = min(energy_quantile(power, 1 - loss) + 2, whole.count)
        return cls(interval, whole.samples, whole.length, count), spectra[..., :count]

    @property
    def frequencies(self) -> Floats:
        """In Hz."""
        return np.arange(self.count) / (self.length * self.interval)

    def forward(self, traces: Floats) -> Complexes:
        """Spectra along the last axis. A delay of t multiplies them by exp(-2πi f t)."""
        return fft.rfft(traces, self.length)[..., : self.count]

    def inverse(self, spectra: Complexes) -> Floats:
        return fft.irfft(spectra, self.length)[..., : self.samples]


def delayed(traces: Floats, seconds: Floats | float, interval: float) -> Floats:
    """Each trace later by its own time, to a fraction of a sample. What leaves the record is lost."""
    seconds = np.asarray(seconds, dtype=float)
    band = Band.whole(traces.shape[-1], interval, padding=np.abs(seconds).max(initial=0) + 16 * interval)
    spectra = band.forward(traces)
    cycles = -seconds[..., None] * band.frequencies
    return band.inverse(spectra * (phasors(cycles) if spectra.dtype == np.complex64 else np.exp(2j * np.pi * cycles)))


def phasors(cycles: Floats) -> Complexes:
    """exp(2πi `cycles`), in single precision."""
    angles, turned = single_angles(cycles), np.empty(cycles.shape, np.complex64)
    turned.real, turned.imag = np.cos(angles), np.sin(angles)
    return turned
