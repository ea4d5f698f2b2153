"""A Kalman smoother along the well, for two waves that each wander from level to level.

At each frequency, level i records

    y[i] = down[i] + phase_shift[i]·up[i] + noise[i],    |phase_shift| = 1,

and both waves take a random step between one level and the next. With C the covariance of y that follows, the
recursions of de Jong (1989) apply C⁻¹ in a time proportional to the number of levels.

Three things can be added at a level, and an axis of `term`s holds them in this order: something in its own recording
(`NOISE`), a step of `down` below it (`DOWN_STEP`) and a step of `up` below it (`UP_STEP`).
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.kalman_hessian import hessian_of, real_rows

NOISE, DOWN_STEP, UP_STEP = 0, 1, 2
STEPS = slice(DOWN_STEP, None)


@dataclass(frozen=True)
class Smoother:
    """A level's innovation is what it records less what the levels above it predict.

    phase_shift: (level, frequency).
    variances:   (level, term, frequency).
    first:       (wave, frequency), the variances of `down` and `up` at the first level.
    gain:        (level, wave, frequency), how far an innovation moves each wave: the Kalman gain.
    weight:      (level, frequency), one over the variance of the innovation.
    precision:   (level, term, frequency), xᴴ C⁻¹ x for the recording x that a unit of the term gives.
    coupling:    (level, frequency), the same between the two steps.
    """

    phase_shift: Complexes
    variances: Floats
    first: Floats
    gain: Complexes
    weight: Floats
    precision: Floats
    coupling: Complexes

    @classmethod
    def of(cls, phase_shift: Complexes, variances: Floats, first: Floats) -> Self:
        gain, weight = _filter(phase_shift, variances, first)
        precision, coupling = _precisions(phase_shift, gain, weight)
        return cls(phase_shift, variances, first, gain, weight, precision, coupling)

    def gradients(self, spectra: Complexes) -> Complexes:
        """(level, term, frequency), xᴴ C⁻¹ `spectra`: the gradient of the log likelihood along each term."""
        return _gradients(self.phase_shift, self.gain, self.weight, spectra)

    def waves(self, gradients: Complexes) -> Complexes:
        """(level, wave, frequency), the likeliest `down` and `up`."""
        return _waves(self.phase_shift, self.variances, self.first, gradients)

    @staticmethod
    def gradient_along(levels: Integers, additions: Complexes, gradients: Complexes) -> Floats:
        """Re Σ xᴴ C⁻¹ y over frequency, given the `gradients` of y, for the recording x that each addition gives.

        `additions` are (addition, term, frequency). `levels` says where each is made, and must not decrease.
        """
        return _row_products(levels, real_rows(additions), real_rows(gradients))

    def at(self, frequencies: slice) -> Self:
        """The smoother of some of the frequencies."""
        return type(self)(*(np.ascontiguousarray(getattr(self, each.name)[..., frequencies]) for each in fields(self)))

    def hessian(self, levels: Integers, additions: Complexes) -> Floats:
        """Re Σ xᴴ C⁻¹ x′ for each two additions."""
        return hessian_of(self.phase_shift, self.gain, self.weight, self.precision, self.coupling, levels, additions)


@kernel
def _filter(phase_shift: Complexes, variances: Floats, first: Floats) -> tuple[Complexes, Floats]:
    """Down the well, carry the covariance of the errors in the predicted waves: [[down, cross], [cross*, up]]."""
    levels, count = phase_shift.shape
    gain, weight = np.empty((levels, 2, count), np.complex128), np.empty((levels, count))
    down, up, cross = first[0].copy(), first[1].copy(), np.zeros(count, np.complex128)
    for i in range(levels):
        for f in range(count):
            # Each error's covariance with the innovation.
            with_down = down[f] + cross[f] * np.conj(phase_shift[i, f])
            with_up = np.conj(cross[f] + up[f] * phase_shift[i, f])
            innovation_variance = (with_down + phase_shift[i, f] * with_up).real + variances[i, NOISE, f]
            weight[i, f] = 1 / innovation_variance
            gain[i, 0, f] = with_down * weight[i, f]
            gain[i, 1, f] = with_up * weight[i, f]
            # The level makes the errors smaller, and the step to the next one makes them larger.
            down[f] += variances[i, DOWN_STEP, f] - (gain[i, 0, f] * np.conj(with_down)).real
            up[f] += variances[i, UP_STEP, f] - (gain[i, 1, f] * np.conj(with_up)).real
            cross[f] -= gain[i, 0, f] * np.conj(with_up)
    return gain, weight


@kernel
def _precisions(phase_shift: Complexes, gain: Complexes, weight: Floats) -> tuple[Floats, Complexes]:
    """Up the well, gather what the levels below say about a step: de Jong's N, [[down, cross], [cross*, up]]."""
    levels, count = phase_shift.shape
    precision, coupling = np.zeros((levels, 3, count)), np.zeros((levels, count), np.complex128)
    for i in range(levels - 1, -1, -1):
        for f in range(count):
            down, up, cross = precision[i, DOWN_STEP, f], precision[i, UP_STEP, f], coupling[i, f]
            # N times the gain.
            on_down = down * gain[i, 0, f] + cross * gain[i, 1, f]
            on_up = np.conj(cross) * gain[i, 0, f] + up * gain[i, 1, f]
            own = weight[i, f] + (np.conj(gain[i, 0, f]) * on_down + np.conj(gain[i, 1, f]) * on_up).real
            precision[i, NOISE, f] = own
            if i > 0:
                precision[i - 1, DOWN_STEP, f] = down + own - 2 * on_down.real
                precision[i - 1, UP_STEP, f] = up + own - 2 * (on_up * phase_shift[i, f]).real
                coupling[i - 1, f] = cross + (own - on_down) * phase_shift[i, f] - np.conj(on_up)
    return precision, coupling


@kernel
def _gradients(phase_shift: Complexes, gain: Complexes, weight: Floats, spectra: Complexes) -> Complexes:
    levels, count = phase_shift.shape
    gradients = np.empty((levels, 3, count), np.complex128)

    # Down the well: predict each level, and keep its weighted innovation.
    down, up = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    for i in range(levels):
        for f in range(count):
            innovation = spectra[i, f] - down[f] - phase_shift[i, f] * up[f]
            gradients[i, NOISE, f] = weight[i, f] * innovation
            down[f] += gain[i, 0, f] * innovation
            up[f] += gain[i, 1, f] * innovation

    # Up the well: a step moves every level below it, so its gradient is the sum of theirs.
    by_down, by_up = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    for i in range(levels - 1, -1, -1):
        for f in range(count):
            own = gradients[i, NOISE, f] - np.conj(gain[i, 0, f]) * by_down[f] - np.conj(gain[i, 1, f]) * by_up[f]
            gradients[i, NOISE, f] = own
            gradients[i, DOWN_STEP, f] = by_down[f]
            gradients[i, UP_STEP, f] = by_up[f]
            by_down[f] += own
            by_up[f] += np.conj(phase_shift[i, f]) * own
    return gradients


@kernel
def _waves(phase_shift: Complexes, variances: Floats, first: Floats, gradients: Complexes) -> Complexes:
    """The likeliest value of a step, or of a wave at the first level, is its variance times its gradient."""
    levels, count = phase_shift.shape
    waves = np.empty((levels, 2, count), np.complex128)
    for f in range(count):
        own = gradients[0, NOISE, f]
        waves[0, 0, f] = first[0, f] * (gradients[0, DOWN_STEP, f] + own)
        waves[0, 1, f] = first[1, f] * (gradients[0, UP_STEP, f] + own * np.conj(phase_shift[0, f]))
    for i in range(levels - 1):
        for wave in range(2):
            step = DOWN_STEP + wave
            for f in range(count):
                waves[i + 1, wave, f] = waves[i, wave, f] + variances[i, step, f] * gradients[i, step, f]
    return waves


@kernel
def _row_products(levels: Integers, additions: Floats, gradients: Floats) -> Floats:
    products = np.empty(len(levels))
    for a, i in enumerate(levels):
        total = 0.0
        for k in range(additions.shape[1]):
            total += additions[a, k] * gradients[i, k]
        products[a] = total
    return products
