"""The Fourier transform along a well, whatever its levels: uneven, repeated or with gaps."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.prediction import made_periodic

_PREDICTED_LEVELS = 96


@dataclass(frozen=True)
class DepthTransform:
    """Spectra at `depths` (m, increasing) to and from wavenumbers, through a grid of `count` levels `step` apart."""

    depths: Floats
    step: float
    count: int

    @classmethod
    def of(cls, depths: Floats) -> Self:
        """For live levels at two or more different depths."""
        count = round(np.ptp(depths) / np.median(np.diff(np.unique(depths)))) + 1
        return cls(depths, float(np.ptp(depths)) / (count - 1), count)

    @property
    def wavenumbers(self) -> Floats:
        """In cycles/m, positive for downgoing waves, in the FFT's order."""
        return fft.fftfreq(fft.next_fast_len(self.count + _PREDICTED_LEVELS), self.step)

    def forward(self, spectra: Complexes, frequencies: Floats) -> Complexes:
        """(level, frequency) to (wavenumber, frequency), with levels predicted in the gaps and past both ends."""
        nodes = self.depths[0] + self.step * np.arange(self.count)
        gridded = np.array([np.interp(nodes, self.depths, column) for column in spectra.T], spectra.dtype).T
        return fft.ifft(made_periodic(gridded, len(self.wavenumbers)), axis=0)

    def inverse(self, amplitudes: Complexes) -> Complexes:
        """(wavenumber, frequency) to (level, frequency)."""
        waves = np.exp(-2j * np.pi * np.outer(self.depths - self.depths[0], self.wavenumbers))
        return waves.astype(amplitudes.dtype) @ amplitudes
