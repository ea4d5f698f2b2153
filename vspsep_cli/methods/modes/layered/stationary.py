"""A quick fit of plane waves whose power does not change with time, by maximum likelihood.

Each frequency is then a small system of its own, so a few frequencies will do, and the fit comes with its likelihood
and its uncertainty. That makes it the judge between one earth and another, and of other methods' results.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.methods.modes.layered.fields import Fields

QUICK_FREQUENCIES = 16  # enough to judge by
_FIRST_PASSES = 4  # over the variances
_FIRST_UPGOING = 0.1  # of the variance of a downgoing wave
_FIRST_MISFIT = 0.01  # of the signal's power
_LEAST_NOISE = 2e-5  # of the peak power, which keeps single precision enough
_LEAST_VARIANCE = 1e-9  # so that no wave, and no misfit, is ruled out for good


@dataclass(frozen=True)
class StationaryFit:
    """d = L m + e at each frequency, where m has `variances`, and e the `noise` plus `misfit` times the signal's power.

    `responses` L are (frequency, trace, wave), and `data` and `noise` (frequency, trace), at a peak power of about 1.
    """

    responses: Complexes
    data: Complexes
    noise: Floats
    signal_power: Floats
    variances: Floats
    misfit: float

    @classmethod
    def of(cls, fields: Fields, data: Complexes, noise: Floats) -> Self:
        """From `data` (level, r or z, frequency) and `noise` (level, 1, frequency)."""
        data_rows = data.reshape(-1, data.shape[-1]).T
        noise_rows = (noise[:, 0] + _LEAST_NOISE).repeat(2, axis=0).T
        power = np.square(fields.signal.shape)
        start = cls(matrices(fields), data_rows, noise_rows, power, fields.waves.shares(_FIRST_UPGOING), _FIRST_MISFIT)
        return start.relearnt(_FIRST_PASSES)

    @cached_property
    def covariance(self) -> Complexes:
        """K = L W Lᴴ + N."""
        covariance = ((self.responses * self.variances) @ adjoint(self.responses)).astype(complex)
        traces = np.arange(covariance.shape[1])
        covariance[:, traces, traces] += self.noise + self.misfit * self.signal_power[:, None]
        return covariance

    @cached_property
    def inverse(self) -> Complexes:
        return np.linalg.inv(self.covariance).astype(np.complex64)

    @cached_property
    def solution(self) -> Complexes:
        """y = K⁻¹ d, as (frequency, trace)."""
        return (self.inverse @ self.data[..., None])[..., 0]

    @cached_property
    def stacks(self) -> Complexes:
        """Lᴴ y, as (frequency, wave)."""
        return (self.solution.conj()[:, None] @ self.responses)[:, 0].conj()

    @property
    def amplitudes(self) -> Complexes:
        """The likeliest m."""
        return self.variances * self.stacks

    @cached_property
    def cost(self) -> float:
        """The negative logarithm of the likelihood, but for a constant."""
        return float(np.linalg.slogdet(self.covariance)[1].sum() + np.vdot(self.data, self.solution).real)

    def relearnt(self, times: int) -> Self:
        """Each variance moves by what the data show of it over what it would have them show (MacKay, 1992)."""
        fit = self
        for _ in range(times):
            shown = np.square(np.abs(fit.stacks)).sum(axis=0)
            expected = np.einsum("ftw,ftw->w", fit.responses.conj(), fit.inverse @ fit.responses).real
            misfit_shown = fit.signal_power @ np.square(np.abs(fit.solution)).sum(axis=1)
            misfit_expected = fit.signal_power @ np.einsum("ftt->f", fit.inverse).real
            fit = replace(
                fit,
                variances=fit.variances * np.sqrt(shown / np.abs(expected)) + _LEAST_VARIANCE,
                misfit=fit.misfit * float(misfit_shown / misfit_expected) + _LEAST_VARIANCE,
            )
        return fit


def matrices(fields: Fields) -> Complexes:
    """L, as (frequency, trace, wave)."""
    blocks, waves, levels, _, lanes = (responses := fields.responses()).shape
    return np.ascontiguousarray(responses.transpose(0, 4, 2, 3, 1)).reshape(blocks * lanes, 2 * levels, waves)


def adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().swapaxes(-1, -2)
