"""Undoing the difference across a fibre's gauge, one frequency at a time.

A channel at z records e = [v(z + L/2) - v(z - L/2)] / L. That says nothing of motion that is the same all along the
fibre or that repeats every L, and little of motion that nearly does. The wave equation supplies what is missing. By
Newton's law v is the slope of a function u that is proportional to the stress, and a wave has u'' + k²u = 0. So

    minimise  J = Σ w |G c - e|²  +  λ Σ (|u''/k² + u|² + γ |u|²) k²/s²

u is a cubic spline with coefficients c, G the difference of its slope across the gauge, w each channel's weight, k the
direct wave's local wavenumber along the fibre, and s its local size. The normal equations are real and banded.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg, sparse

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.signal.excerpts import summits

# Tuned on modelled fibres in blocky and thin beds. Four times more or less of γ costs under 1 dB.
_LINE_WIDTH = 0.005  # γ, which lets a wave's wavenumber be a few percent off the direct wave's at no cost
_SHORT_FIBRE = 4.0  # radians of phase along it, below which γ takes over; twice or half this costs up to 4 dB of 40
_KNOTS_PER_GAUGE = (4, 12)  # the fewest follow a wave past the first notch, and more only widen the band
_DAMPINGS = 10.0 ** np.arange(-9, 5)  # the trial values of λ, in units of k²: about the noise over the signal
_FEWEST_WAVES = 0.25  # along the fibre; a longer wave cannot be told from a shift of the whole fibre
_KNOTS_PER_CHANNEL = 1.5  # the most; with more, a short gauge leaves the spline free between the channels
_ROUNDING = 1e-14  # added to the diagonal, so that rounding cannot stop the factorisation


class _Fit(NamedTuple):
    """The spline's `coefficients` (knot, column), and the same with a common mode fitted too; J for each of the two."""

    coefficients: Floats
    without_common_mode: Floats
    minima: Floats
    log_determinant: float


@dataclass(frozen=True)
class Gauge:
    """The operators of one fibre. Symmetric matrices are kept as their lower diagonals, (diagonal, knot).

    at_channels: the spline's slope at each channel, (channel, knot).
    transposed:  (√w G)ᵀ, (knot, channel), and `root_weights` are √w.
    normal:      Gᵀ w G.
    slowness:    along the fibre at each inner knot (s/m), and `size` is s there.
    """

    at_channels: sparse.csr_array
    transposed: sparse.csr_array
    root_weights: Floats
    normal: Floats
    slowness: Floats
    size: Floats
    step: float

    @classmethod
    def of(cls, along: Floats, length: float, weights: Floats, slowness: Floats, size: Floats) -> Self:
        """For channels at these distances `along` the fibre (m), in order, with the other arrays one value each."""
        spacing = float(np.ptp(along)) / (len(along) - 1)
        step = float(np.clip(spacing, length / _KNOTS_PER_GAUGE[1], length / _KNOTS_PER_GAUGE[0]))
        step = max(step, spacing / _KNOTS_PER_CHANNEL)
        first = along[0] - length / 2 - 1.5 * step
        knots = first + step * np.arange(int((along[-1] + length / 2 - first) / step) + 3)

        def slope_at(places: Floats) -> sparse.csr_array:
            return _spline_slopes((places - first) / step, len(knots)) / step

        difference = (slope_at(along + length / 2) - slope_at(along - length / 2)) / length
        weighted = sparse.csr_array(difference.multiply(np.sqrt(weights)[:, None]))
        normal = weighted.T @ weighted
        diagonals = [np.pad(normal.diagonal(-each), (0, each)) for each in range(int(length / step) + 5)]
        slowness, size = (np.interp(knots[1:-1], along, values) for values in (slowness, size))
        return cls(slope_at(along), weighted.T.tocsr(), np.sqrt(weights), np.array(diagonals), slowness, size, step)

    def velocity(self, spectra: Complexes, frequencies: Floats, dampings: Floats, *, common_mode: bool) -> Complexes:
        """(channel, frequency) from the strain rate, which has been multiplied by √w."""
        coefficients = np.empty((len(frequencies), self.normal.shape[1]), complex)
        for index, (frequency, damping) in enumerate(zip(frequencies, dampings, strict=True)):
            fit = self._fit(spectra[:, [index]], self._penalty(frequency), damping)
            real, imaginary = (fit.without_common_mode if common_mode else fit.coefficients).T
            coefficients[index] = real + 1j * imaginary
        return self.at_channels @ coefficients.T

    def likeliest(self, spectra: Complexes, frequency: float) -> tuple[Floats, Floats]:
        """The λ under which these spectra (channel, frequency) are most probable, and -2 log(likelihood) of each.

        Both are given for a fibre without common-mode noise, and then with it. With the noise's power fitted too,
        that cost is n·log J + log det(Gᵀ w G + λP) - m·log λ, where J is the minimum above, P the penalty's matrix,
        and there are n channels and m knots.
        """
        penalty, (channels, knots) = self._penalty(frequency), self.at_channels.shape
        fits = [self._fit(spectra, penalty, damping) for damping in _DAMPINGS]
        complexity = np.array([fit.log_determinant for fit in fits]) - knots * np.log(_DAMPINGS)
        costs = channels * np.log(np.transpose([fit.minima for fit in fits])) + complexity
        return _DAMPINGS[0] * 10 ** summits(-costs, np.argmin(costs, axis=1)), costs.min(axis=1)

    def _fit(self, spectra: Complexes, penalty: Floats, damping: float) -> _Fit:
        """The real and imaginary parts are fitted as separate columns, and so is a common mode of 1."""
        system = self.normal.copy()
        system[:3] += damping * penalty
        system[0] *= 1 + _ROUNDING
        factor = linalg.cholesky_banded(system, lower=True, check_finite=False)
        data = np.column_stack([spectra.real, spectra.imag, self.root_weights])
        pulled_back = self.transposed @ data
        solved = linalg.cho_solve_banded((factor, True), pulled_back, check_finite=False)
        # What the fit leaves of each column, times each other column. The diagonal holds each one's J.
        left = data.T @ data - pulled_back.T @ solved
        least = 1e-12 * np.sum(data**2, axis=0) + 1e-300
        common = left[-1, :-1] / max(left[-1, -1], least[-1])
        plain = np.trace(left[:-1, :-1])
        minima = np.maximum([plain, plain - common @ left[-1, :-1]], least[:-1].sum())
        return _Fit(solved[:, :-1], solved[:, :-1] - solved[:, -1:] * common, minima, 2 * np.log(factor[0]).sum())

    def _penalty(self, frequency: float) -> Floats:
        """P, scaled so that λ is about the ratio of noise to signal whatever the frequency."""
        span = self.step * len(self.slowness)
        wavenumber = 2 * np.pi * np.maximum(frequency * self.slowness, _FEWEST_WAVES / span)
        # At a knot, the spline is (1, 4, 1)/6 times the three nearest coefficients, and its curvature (1, -2, 1)/h².
        value = np.array([[1], [4], [1]]) / 6
        wave_equation = np.array([[1], [-2], [1]]) / (wavenumber * self.step) ** 2 + value
        scale = np.median(wavenumber) * wavenumber / self.size
        line_width = _LINE_WIDTH + (_SHORT_FIBRE / (wavenumber * span)) ** 4
        penalty = np.zeros((3, len(wavenumber) + 2))
        for stencil in (scale * wave_equation, scale * np.sqrt(line_width) * value):
            for row in range(3):
                for column in range(row + 1):
                    penalty[row - column, column : column + len(wavenumber)] += stencil[row] * stencil[column]
        return penalty


def _spline_slopes(places: Floats, count: int) -> sparse.csr_array:
    """(place, knot): the slope of each uniform cubic B-spline, at places counted in knots."""
    columns = np.floor(places).astype(int)[:, None] + np.arange(-1, 3)
    lag = places[:, None] - columns
    values = np.sign(lag) * (4 * np.maximum(1 - np.abs(lag), 0) ** 2 - (2 - np.abs(lag)) ** 2) / 2
    return sparse.csr_array((values.ravel(), columns.ravel(), 4 * np.arange(len(places) + 1)), (len(places), count))
