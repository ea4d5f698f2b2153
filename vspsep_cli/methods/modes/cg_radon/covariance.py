"""The system that conjugate gradients solve, K y = d, where K is the covariance that a prior expects of the data.

Amplitudes are complex envelopes: the inverse transform of the band alone, a sample in τ for each frequency.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from vspsep_cli.core import hermitian
from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.lanes import COMPLEX_LANES
from vspsep_cli.methods.modes.cg_radon.basis import Stack

STABILISER = 2e-5  # of the peak power: the least noise that is allowed for
_EVEN_SHARE = 0.01  # of the mean variance, which the preconditioner grants to every wave


@dataclass(frozen=True)
class Prior:
    """Variances.

    waves:   (wave, τ), of the motion that the velocities predict.
    across:  of the motion across that, as a fraction: the squared error of polarisation, in radians.
    misfit:  (level, 1, time), of what no wave explains and yet comes with the signal, as from poor coupling.
    """

    waves: Floats
    across: float
    misfit: Floats


def power(values: Complexes) -> Floats:
    return np.square(values.real) + np.square(values.imag)


def to_time(spectra: Complexes, *, in_place: bool = False) -> Complexes:
    return fft.ifft(spectra, norm="ortho", overwrite_x=in_place)


def to_frequency(envelopes: Complexes, *, in_place: bool = False) -> Complexes:
    return fft.fft(envelopes, norm="ortho", overwrite_x=in_place)


class Covariance:
    """K = L W Lᴴ + misfit + noise, between spectra (level, component, frequency). Nothing allocates in an iteration.

    The preconditioner is the exact inverse of K with its variances averaged over time, frequency by frequency.
    It stands in for the thesis's rho filter, and also allows for uneven levels and aliasing.
    """

    def __init__(self, stack: Stack, shape: Floats, noise: Floats) -> None:
        """`shape` is the amplitude spectrum of the misfit, and `noise` (level, 1, frequency) a power."""
        levels, _, count = noise.shape
        self._stack = stack
        self._work = np.empty((levels, 2, count), np.complex64)
        self._shape, self._noise = self._at_each_trace(shape), self._at_each_trace(noise + STABILISER)
        self._amplitudes = np.empty(stack.amplitude_shape, np.complex64)
        self._factors = np.empty((count // COMPLEX_LANES, 2 * levels, 2 * levels, COMPLEX_LANES), np.complex64)

    def assume(self, prior: Prior) -> None:
        parts = np.array([1, prior.across], np.float32)[:, None]
        self._variances = (parts[..., None] * prior.waves).astype(np.complex64, order="C")
        self._misfit = self._at_each_trace(prior.misfit)
        self._mean_variances = parts * (prior.waves.mean(axis=1) + _EVEN_SHARE * prior.waves.mean())
        diagonal = self._noise + np.square(self._shape) * prior.misfit.mean(axis=-1, keepdims=True)
        covariance = self._stack.covariance(self._mean_variances, self._factors)
        hermitian.factorise(covariance, _rows(diagonal))

    def apply(self, vector: Complexes, out: Complexes) -> Complexes:
        self._stack.forward(to_frequency(self._weighted_stack(vector), in_place=True), out)
        out += np.multiply(to_frequency(self._weighted_misfit(vector), in_place=True), self._shape, out=self._work)
        out += np.multiply(self._noise, vector, out=self._work)
        return out

    def precondition(self, vector: Complexes, out: Complexes) -> Complexes:
        hermitian.solve(self._factors, _rows(vector), _rows(out))
        return out

    def amplitudes(self, solution: Complexes) -> Complexes:
        """W Lᴴ y, as (part, wave, τ)."""
        return self._weighted_stack(solution).copy()

    def mean_amplitudes(self, solution: Complexes) -> Complexes:
        """The same under the preconditioner's variances, which is right for what it has solved."""
        return to_time(self._stack.stack(solution, self._amplitudes)) * self._mean_variances[..., None]

    def misfit(self, solution: Complexes) -> Complexes:
        """(level, component, time)."""
        return self._weighted_misfit(solution).copy()

    def _at_each_trace(self, values: Floats) -> Complexes:
        """NumPy multiplies arrays of one type and shape fastest, and without a buffer."""
        return np.full(self._work.shape, values, np.complex64)

    def _weighted_stack(self, vector: Complexes) -> Complexes:
        amplitudes = to_time(self._stack.stack(vector, self._amplitudes), in_place=True)
        amplitudes *= self._variances
        return amplitudes

    def _weighted_misfit(self, vector: Complexes) -> Complexes:
        misfit = to_time(np.multiply(self._shape, vector, out=self._work), in_place=True)
        misfit *= self._misfit
        return misfit


def solve(
    system: Covariance, data: Complexes, guess: Complexes, iterations: int, tolerance: float
) -> tuple[Complexes, Complexes]:
    """Improve on the best multiple of `guess`; give that solution and its preconditioned residual.

    This is the conjugate-residual form of preconditioned conjugate gradients, whose misfit falls at every step.
    """
    remainder, direction, k_direction, k_remainder, change, work = np.zeros((6, *data.shape), np.complex64)
    k_guess = system.apply(guess, work)
    size = _dot(guess, data) / _dot(guess, k_guess)
    solution, residual = size * guess, data - size * k_guess
    least_gain = tolerance * _dot(residual, system.precondition(residual, remainder))
    previous = np.inf
    for _ in range(iterations):
        energy = _dot(remainder, system.apply(remainder, k_remainder))
        # direction = remainder + β direction, and likewise K times each, which spares a product with K.
        for running, latest in ((direction, remainder), (k_direction, k_remainder)):
            running *= energy / previous
            running += latest
        step = energy / _dot(k_direction, system.precondition(k_direction, change))
        solution += np.multiply(direction, step, out=work)
        remainder -= np.multiply(change, step, out=work)
        if step * energy <= least_gain:
            break
        previous = energy
    return solution, remainder


def _dot(left: Complexes, right: Complexes) -> float:
    """Never zero, so that a solve that is already exact takes an empty step."""
    return float(np.vdot(left, right).real) or 1e-30


def _rows(spectra: Complexes) -> Complexes:
    return spectra.reshape(-1, spectra.shape[-1])
