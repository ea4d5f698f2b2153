"""The Fourier transform along a well, whatever its levels: uneven, repeated or with gaps."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.signal.band import phasors
from vspsep_cli.signal.prediction import made_periodic

_PREDICTED_LEVELS = 96  # over which the two ends fade into each other
_ON_NODE = 0.004  # of a step
_MOST_NODES = 8  # for each level


@dataclass(frozen=True)
class DepthTransform:
    """Spectra at `depths` (m, increasing) to and from wavenumbers, through a grid of `count` levels `step` apart.

    Past its ends, the grid is predicted in interleaved `sets`.
    """

    depths: Floats
    step: float
    count: int
    sets: int

    @classmethod
    def of(cls, depths: Floats, sets: int = 1) -> Self:
        """For live levels at two or more different depths."""
        steps = np.diff(np.unique(depths))
        usual = np.quantile(steps, 0.4, method="lower")
        # Depths are rounded in headers, so count the nodes step by step where they are all whole ones.
        whole = np.abs(steps / usual - np.rint(steps / usual)).max() < 0.1
        nodes = np.rint(steps / usual).sum() if whole else round(np.ptp(depths) / usual)
        count = int(min(nodes, _MOST_NODES * len(steps))) + 1
        return cls(depths, float(np.ptp(depths)) / (count - 1), count, sets)

    @cached_property
    def wavenumbers(self) -> Floats:
        """In cycles/m, positive for downgoing waves, in the FFT's order."""
        return fft.fftfreq(fft.next_fast_len(self.count + self.sets * _PREDICTED_LEVELS), self.step)

    def forward(self, spectra: Complexes, frequencies: Floats) -> Complexes:
        """(level, frequency) to (wavenumber, frequency), with levels predicted in the gaps and past both ends."""
        return self.from_grid(self.on_grid(spectra, frequencies))

    def on_grid(self, spectra: Complexes, frequencies: Floats) -> Complexes:
        """A node takes the mean of the levels on it, or else what the plane waves around it predict."""
        nodes, on_node = self._nearest
        if on_node.all() and np.array_equal(nodes, np.arange(self.count)):
            return spectra
        repeats = np.bincount(nodes[on_node], minlength=self.count)
        gridded = np.zeros((self.count, spectra.shape[1]), spectra.dtype)
        np.add.at(gridded, nodes[on_node], spectra[on_node] / repeats[nodes[on_node], None].astype(np.float32))
        if len(empty := np.flatnonzero(repeats == 0)):
            # Imported here because it starts numba, which takes longer than a whole small job.
            from vspsep_cli.methods.updown.fxi.interpolation import interpolated

            gridded[empty] = interpolated(spectra, self.depths, frequencies, self.depths[0] + self.step * empty)
        return gridded

    def from_grid(self, gridded: Complexes) -> Complexes:
        return fft.ifft(made_periodic(gridded, len(self.wavenumbers), self.sets), axis=0)

    def inverse(self, amplitudes: Complexes) -> Complexes:
        """(wavenumber, frequency) to (level, frequency)."""
        nodes, on_node = self._nearest
        spectra = fft.fft(amplitudes, axis=0)[nodes]
        if not on_node.all():
            spectra[~on_node] = self._waves_between_nodes @ amplitudes
        return spectra

    @cached_property
    def _nearest(self) -> tuple[Integers, np.ndarray]:
        places = (self.depths - self.depths[0]) / self.step
        return np.rint(places).astype(int), np.abs(places - np.rint(places)) <= _ON_NODE

    @cached_property
    def _waves_between_nodes(self) -> Complexes:
        return phasors(np.outer(self.depths[0] - self.depths[~self._nearest[1]], self.wavenumbers))
