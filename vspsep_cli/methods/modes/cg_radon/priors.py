"""What the sparse inversion expects of a window, and how it learns that again from each solution.

The symbols are those of docs/methods/cg-radon.md. `benchmarks/fidelity/modes.py` shows what a change of these
constants does.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.modes.cg_radon.basis import SPARSITY, Basis
from vspsep_cli.methods.modes.cg_radon.covariance import STABILISER, Prior, power, to_time
from vspsep_cli.methods.modes.layered.fields import Signal

_SMOOTHING = 0.4  # periods; the standard deviation over which variances are shared
_WEAKEST = 1e-7  # of the largest variance, so that no wave is ruled out for good
_THRESHOLD = 2.0  # variances under this many times the noise's in the panel are shrunk
_FIRST_UPGOING = 0.5  # of the variance of a downgoing wave, before anything is known
_FIRST_DAMPING = 0.01  # of the peak power, in the first, least-squares solve
_FIRST_ACROSS = 0.05**2  # rad²: the error of polarisation that is expected at first
_ACROSS_RANGE = (0.005**2, 0.3**2)  # rad²: and what it may become
_FIRST_MISFIT = 0.05**2  # of the data's own envelope: what no wave is expected to explain, at first
_LEAST_MISFIT = 0.005**2  # and at least
# An estimate is always smaller than the distribution that it was drawn from, the more so the less the data hold it.
_ACROSS_GROWTH, _MISFIT_GROWTH = 10.0, 4.0


class Priors:
    """For the spectra `data` (level, component, frequency) of one window, and the power of their `noise`."""

    def __init__(self, signal: Signal, basis: Basis, data: Complexes, noise: Floats) -> None:
        self._basis, self._sharing = basis, basis.sharing()
        self._width = _SMOOTHING * signal.frequencies[-1] / signal.mean_frequency  # samples of τ
        wavelet_power = float(np.square(signal.shape).mean())
        self._stack_gain = len(data) * wavelet_power  # the energy in the data of a unit spike in the panel
        self._panel_noise = float(noise.mean()) / self._stack_gain
        self._envelope = self._level_power(to_time(data)) / wavelet_power

    def uniform(self) -> Prior:
        """Any wave is as likely at any time, which makes the inversion damped least squares."""
        by_wave = self._basis.shares(_FIRST_UPGOING)
        variances = np.repeat(by_wave[:, None], self._envelope.shape[-1], axis=1)
        return Prior(variances, _FIRST_ACROSS, np.full_like(self._envelope, _FIRST_DAMPING))

    def learnt(self, amplitudes: Complexes, explained: Complexes, misfit: Complexes | None) -> Prior:
        """From the last `amplitudes`, the spectra that they have `explained`, and their `misfit`.

        The least-squares solve has no misfit to go by, since its amplitudes are damped.
        """
        variances = self._variances(amplitudes[0], explained)
        if misfit is None:
            return Prior(variances, _FIRST_ACROSS, _FIRST_MISFIT * self._envelope)
        energy_along, energy_across = power(amplitudes).sum(axis=(1, 2), dtype=float)
        across = float(np.clip(_ACROSS_GROWTH * energy_across / (energy_along + _WEAKEST), *_ACROSS_RANGE))
        return Prior(variances, across, _MISFIT_GROWTH * self._level_power(misfit) + _LEAST_MISFIT * self._envelope)

    def above_noise(self, variances: Floats) -> Floats:
        """From 0 where noise alone would give such variances, to 1 where they stand well above that."""
        return variances / (variances + _THRESHOLD * self._panel_noise)

    def smoothed(self, values: np.ndarray) -> np.ndarray:
        """Along time, which is a ring."""
        return gaussian_filter1d(values, self._width, mode="wrap", truncate=3)

    def _variances(self, amplitudes: Complexes, explained: Complexes) -> Floats:
        """W: the panels' smoothed energy, scaled so that the prior expects as much motion as they explain."""
        energy = self._sharing @ self.smoothed(power(amplitudes))
        relative = energy / (energy.max() + np.finfo(np.float32).tiny)
        variances = relative**SPARSITY + _WEAKEST
        explained_energy = float(power(explained).sum()) + STABILISER
        variances *= explained_energy / (self._stack_gain * variances.sum())
        return variances * self.above_noise(variances)

    def _level_power(self, envelopes: Complexes) -> Floats:
        """(level, 1, time): smoothed, and the mean of both components."""
        return self.smoothed(power(envelopes).mean(axis=1, keepdims=True))
