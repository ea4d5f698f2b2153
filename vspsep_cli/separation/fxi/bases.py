"""The plane waves G that levels are made of, D = G M, and the damped solution for their amplitudes M."""

from abc import ABC, abstractmethod

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.covariances import solve_by_lag

_DEPTH_UNIT = 1e-3  # m


class Basis(ABC):
    """Plane waves at some `depths`. `wavenumbers` are (wave, frequency or 1) in cycles/m, `cell` apart."""

    def __init__(self, depths: Floats, wavenumbers: Floats, cell: Floats | float) -> None:
        self.wavenumbers, self.cell, self.origin = wavenumbers, cell, depths[0]
        steps = np.rint((depths - self.origin) / _DEPTH_UNIT)
        lags, self._lag_of = np.unique(np.abs(steps[:, None] - steps), return_inverse=True)
        self.depths = _DEPTH_UNIT * steps
        self._waves, lag_waves = self._plane_waves(self.depths), self._plane_waves(_DEPTH_UNIT * lags)
        self._conjugates = self._waves.conj().swapaxes(-1, -2)
        # The weights are real, so real products do with half the work.
        self._lag_parts = np.concatenate([lag_waves.real, lag_waves.imag], axis=-2)

    def forward(self, amplitudes: Complexes, depths: Floats | None = None) -> Complexes:
        """G M, at the basis's own depths or at others."""
        return self._times(self._waves if depths is None else self._plane_waves(depths - self.origin), amplitudes)

    def adjoint(self, spectra: Complexes) -> Complexes:
        return self._times(self._conjugates, spectra)

    def solve(self, spectra: Complexes, weights: Floats, stabiliser: float) -> Complexes:
        """Liu's equations 5 and 7 in data space, M = Q Gᴴ (G Q Gᴴ + ε²)⁻¹ D, for the diagonal `weights` Q.

        An entry of G Q Gᴴ depends only on the distance between its two levels, so each distance is summed once.
        """
        real, imaginary = np.split(self._times(self._lag_parts, weights), 2)
        unit = 1 / (real[0] + np.float32(1e-30))
        amplitudes = self.adjoint(
            unit * solve_by_lag(unit * (real + 1j * imaginary), self._lag_of, spectra, stabiliser)
        )
        amplitudes *= weights
        return amplitudes

    @abstractmethod
    def _plane_waves(self, depths: Floats) -> Complexes: ...

    @abstractmethod
    def _times(self, matrices: np.ndarray, columns: np.ndarray) -> np.ndarray: ...


class WavenumberBasis(Basis):
    """Equation 6: one matrix serves every frequency, so each product with it is a single matrix product."""

    def __init__(self, depths: Floats, wavenumbers: Floats) -> None:
        super().__init__(depths, wavenumbers[:, None], float(wavenumbers[1] - wavenumbers[0]))

    def _plane_waves(self, depths: Floats) -> Complexes:
        return _turned(depths[:, None] * self.wavenumbers.T)

    def _times(self, matrices: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return matrices @ columns


class SlownessBasis(Basis):
    """Equation 4: a matrix for each frequency."""

    def __init__(self, depths: Floats, slownesses: Floats, frequencies: Floats) -> None:
        cell = (slownesses[1] - slownesses[0]) * np.maximum(frequencies, 1e-9)
        super().__init__(depths, slownesses[:, None] * frequencies, cell)

    def _plane_waves(self, depths: Floats) -> Complexes:
        return _turned(depths[:, None] * self.wavenumbers.T[:, None])

    def _times(self, matrices: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return (matrices @ np.ascontiguousarray(columns.T)[..., None])[..., 0].T


def _turned(cycles: Floats) -> Complexes:
    """exp(-2πi cycles). Whole cycles are dropped first, so that single precision is enough."""
    angles = (cycles - np.rint(cycles)).astype(np.float32) * np.float32(-2 * np.pi)
    turned = np.empty(angles.shape, np.complex64)
    turned.real, turned.imag = np.cos(angles), np.sin(angles)
    return turned
