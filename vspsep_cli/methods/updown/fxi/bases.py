"""The plane waves G that levels are made of, D = G M, and the damped solution for their amplitudes M."""

from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.covariances import solve_by_lag
from vspsep_cli.core.wavenumber_stack import WavenumberStack
from vspsep_cli.signal.band import phasors

_DEPTH_UNIT = 1e-3  # m


class SlownessStack:
    """As `WavenumberStack`, for `wavenumbers` (wave, frequency) that differ from frequency to frequency."""

    def __init__(self, depths: Floats, wavenumbers: Floats) -> None:
        self._waves = phasors(-depths[:, None] * wavenumbers.T[:, None])

    def forward(self, amplitudes: Complexes | Floats) -> Complexes:
        return (self._waves @ np.ascontiguousarray(amplitudes.T, np.complex64)[..., None])[..., 0].T

    def stack(self, spectra: Complexes) -> Complexes:
        return (np.ascontiguousarray(spectra.T.conj())[:, None] @ self._waves)[:, 0].T.conj()


class Basis:
    """Plane waves at some `depths`. `wavenumbers` are (wave, frequency or 1) in cycles/m, `cell` apart."""

    def __init__(
        self,
        depths: Floats,
        wavenumbers: Floats,
        cell: Floats | float,
        waves_at: Callable[[Floats], WavenumberStack | SlownessStack],
    ) -> None:
        self.wavenumbers, self.cell, self.origin, self._waves_at = wavenumbers, cell, depths[0], waves_at
        steps = np.rint((depths - self.origin) / _DEPTH_UNIT)
        lags, self._lag_of = np.unique(np.abs(steps[:, None] - steps), return_inverse=True)
        self.depths = _DEPTH_UNIT * steps
        self._waves = waves_at(self.depths)
        self._lag_waves = self._waves if np.array_equal(lags, steps) else waves_at(_DEPTH_UNIT * lags)

    @classmethod
    def of_wavenumbers(cls, depths: Floats, wavenumbers: Floats) -> Self:
        """Equation 6: one matrix serves every frequency."""
        cell = float(wavenumbers[1] - wavenumbers[0])
        return cls(depths, wavenumbers[:, None], cell, partial(WavenumberStack, wavenumbers=wavenumbers))

    @classmethod
    def of_slownesses(cls, depths: Floats, slownesses: Floats, frequencies: Floats) -> Self:
        """Equation 4: a matrix for each frequency."""
        wavenumbers = slownesses[:, None] * frequencies
        cell = (slownesses[1] - slownesses[0]) * np.maximum(frequencies, 1e-9)
        return cls(depths, wavenumbers, cell, partial(SlownessStack, wavenumbers=wavenumbers))

    def forward(self, amplitudes: Complexes, depths: Floats | None = None) -> Complexes:
        """G M, at the basis's own depths or at others."""
        return (self._waves if depths is None else self._waves_at(depths - self.origin)).forward(amplitudes)

    def adjoint(self, spectra: Complexes) -> Complexes:
        return self._waves.stack(spectra)

    def solve(self, spectra: Complexes, weights: Floats, stabiliser: float) -> Complexes:
        """Liu's equations 5 and 7 in data space, M = Q Gᴴ (G Q Gᴴ + ε²)⁻¹ D, for the diagonal `weights` Q.

        An entry of G Q Gᴴ depends only on the distance between its two levels, so each distance is summed once.
        """
        by_lag = self._lag_waves.forward(weights)
        unit = 1 / (by_lag[0].real + np.float32(1e-30))
        amplitudes = self.adjoint(unit * solve_by_lag(unit * by_lag, self._lag_of, spectra, stabiliser))
        amplitudes *= weights
        return amplitudes
