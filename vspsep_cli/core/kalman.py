"""A Kalman smoother along the well, for two waves that each wander from level to level.

At each frequency, level i records

    y[i] = down[i] + turn[i]·up[i] + noise[i],    |turn| = 1,

and both waves take a random step between one level and the next. With C the covariance of y that follows, the
recursions of de Jong (1989) apply C⁻¹ in a time proportional to the number of levels. Arrays are (level, frequency).
A triple is what is added at a level: (to its recording, to `down` below it, to `up` below it).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.jit import kernel


@dataclass(frozen=True)
class Smoother:
    """`variances` (level, triple, frequency) are those of the noise and the steps; `first` those of the two waves.

    gain:      (level, wave, frequency), how far a surprise at a level moves each wave.
    weight:    one over the variance of that surprise.
    precision: (level, triple, frequency), how sharply the data would show something added there.
    coupling:  the like between `down` and `up`.
    """

    turn: Complexes
    variances: Floats
    first: Floats
    gain: Complexes
    weight: Floats
    precision: Floats
    coupling: Complexes

    @classmethod
    def of(cls, turn: Complexes, variances: Floats, first: Floats) -> Self:
        gain, weight = _filter(turn, variances, first)
        return cls(turn, variances, first, gain, weight, *_precisions(turn, gain, weight))

    def pulls(self, spectra: Complexes) -> Complexes:
        """(level, triple, frequency), the slope of the log likelihood. The first of the triple is C⁻¹·`spectra`."""
        return _pulls(self.turn, self.gain, self.weight, spectra)

    def waves(self, pulls: Complexes) -> Complexes:
        """(level, wave, frequency), the likeliest `down` and `up`."""
        return _waves(self.turn, self.variances, self.first, pulls)

    @staticmethod
    def slopes(levels: Integers, additions: Complexes, pulls: Complexes) -> Floats:
        """Re Σ xᴴ C⁻¹ y over frequency, given the `pulls` of y, for the recording x that follows from each addition.

        `additions` are (addition, triple, frequency). `levels` says where each is made, and must not decrease.
        """
        return _slopes(levels, real_rows(additions), real_rows(pulls))

    def curvature(self, levels: Integers, additions: Complexes) -> Floats:
        """The same for each two additions, Re Σ xᴴ C⁻¹ x′."""
        errors, own, above = _responses(
            self.turn, self.gain, self.weight, self.precision, self.coupling, levels, additions
        )
        return _curvature(self.turn, self.gain, levels, real_rows(additions), real_rows(own), errors, above)


def real_rows(values: Complexes) -> Floats:
    """Each entry as one real row, so that the product of two rows is Re(aᴴb)."""
    return np.ascontiguousarray(values).reshape(len(values), -1).view(float)


@kernel
def _filter(turn: Complexes, variances: Floats, first: Floats) -> tuple[Complexes, Floats]:
    levels, count = turn.shape
    gain, weight = np.empty((levels, 2, count), np.complex128), np.empty((levels, count))
    down, up, both = first[0].copy(), first[1].copy(), np.zeros(count, np.complex128)
    for i in range(levels):
        for f in range(count):
            with_down = down[f] + both[f] * np.conj(turn[i, f])
            with_up = np.conj(both[f] + up[f] * turn[i, f])
            weight[i, f] = 1 / ((with_down + turn[i, f] * with_up).real + variances[i, 0, f])
            gain[i, 0, f], gain[i, 1, f] = with_down * weight[i, f], with_up * weight[i, f]
            down[f] += variances[i, 1, f] - (gain[i, 0, f] * np.conj(with_down)).real
            up[f] += variances[i, 2, f] - (gain[i, 1, f] * np.conj(with_up)).real
            both[f] -= gain[i, 0, f] * np.conj(with_up)
    return gain, weight


@kernel
def _precisions(turn: Complexes, gain: Complexes, weight: Floats) -> tuple[Floats, Complexes]:
    levels, count = turn.shape
    precision, coupling = np.zeros((levels, 3, count)), np.zeros((levels, count), np.complex128)
    for i in range(levels - 1, -1, -1):
        for f in range(count):
            down, up, both = precision[i, 1, f], precision[i, 2, f], coupling[i, f]
            on_down = down * gain[i, 0, f] + both * gain[i, 1, f]
            on_up = np.conj(both) * gain[i, 0, f] + up * gain[i, 1, f]
            own = weight[i, f] + (np.conj(gain[i, 0, f]) * on_down + np.conj(gain[i, 1, f]) * on_up).real
            precision[i, 0, f] = own
            if i > 0:
                precision[i - 1, 1, f] = down + own - 2 * on_down.real
                precision[i - 1, 2, f] = up + own - 2 * (on_up * turn[i, f]).real
                coupling[i - 1, f] = both + (own - on_down) * turn[i, f] - np.conj(on_up)
    return precision, coupling


@kernel
def _pulls(turn: Complexes, gain: Complexes, weight: Floats, spectra: Complexes) -> Complexes:
    levels, count = turn.shape
    pulls = np.empty((levels, 3, count), np.complex128)
    down, up = np.zeros(count, np.complex128), np.zeros(count, np.complex128)
    for i in range(levels):
        for f in range(count):
            surprise = spectra[i, f] - down[f] - turn[i, f] * up[f]
            pulls[i, 0, f] = weight[i, f] * surprise
            down[f] += gain[i, 0, f] * surprise
            up[f] += gain[i, 1, f] * surprise
    down[:], up[:] = 0, 0
    for i in range(levels - 1, -1, -1):
        for f in range(count):
            own = pulls[i, 0, f] - np.conj(gain[i, 0, f]) * down[f] - np.conj(gain[i, 1, f]) * up[f]
            pulls[i, 0, f], pulls[i, 1, f], pulls[i, 2, f] = own, down[f], up[f]
            down[f] += own
            up[f] += np.conj(turn[i, f]) * own
    return pulls


@kernel
def _waves(turn: Complexes, variances: Floats, first: Floats, pulls: Complexes) -> Complexes:
    levels, count = turn.shape
    waves = np.empty((levels, 2, count), np.complex128)
    for f in range(count):
        waves[0, 0, f] = first[0, f] * (pulls[0, 1, f] + pulls[0, 0, f])
        waves[0, 1, f] = first[1, f] * (pulls[0, 2, f] + pulls[0, 0, f] * np.conj(turn[0, f]))
    for i in range(levels - 1):
        for wave in range(2):
            for f in range(count):
                waves[i + 1, wave, f] = waves[i, wave, f] + variances[i, wave + 1, f] * pulls[i, wave + 1, f]
    return waves


@kernel
def _slopes(levels: Integers, additions: Floats, pulls: Floats) -> Floats:
    slopes = np.empty(len(levels))
    for a, i in enumerate(levels):
        slopes[a] = _dot(additions[a], pulls[i])
    return slopes


@kernel
def _responses(
    turn: Complexes,
    gain: Complexes,
    weight: Floats,
    precision: Floats,
    coupling: Complexes,
    levels: Integers,
    additions: Complexes,
) -> tuple[Floats, Complexes, Floats]:
    """Each addition's errors in the waves just below its level, its pulls there, and its pulls on the waves just above.

    The first and last are held as four rows, the real and imaginary parts of each wave, so that `_carry` vectorises.
    """
    shape = (len(levels), 4, weight.shape[1])
    errors, pulls, above = np.empty(shape), np.empty_like(additions), np.empty(shape)
    for a, i in enumerate(levels):
        for f in range(weight.shape[1]):
            down = additions[a, 1, f] - gain[i, 0, f] * additions[a, 0, f]
            up = additions[a, 2, f] - gain[i, 1, f] * additions[a, 0, f]
            errors[a, 0, f], errors[a, 1, f], errors[a, 2, f], errors[a, 3, f] = down.real, down.imag, up.real, up.imag
            down, up = (
                precision[i, 1, f] * down + coupling[i, f] * up,
                precision[i, 2, f] * up + np.conj(coupling[i, f]) * down,
            )
            own = weight[i, f] * additions[a, 0, f] - np.conj(gain[i, 0, f]) * down - np.conj(gain[i, 1, f]) * up
            pulls[a, 0, f], pulls[a, 1, f], pulls[a, 2, f] = own, down, up
            down, up = down + own, up + np.conj(turn[i, f]) * own
            above[a, 0, f], above[a, 1, f], above[a, 2, f], above[a, 3, f] = down.real, down.imag, up.real, up.imag
    return errors, pulls, above


@kernel
def _curvature(
    turn: Complexes, gain: Complexes, levels: Integers, additions: Floats, own: Floats, errors: Floats, above: Floats
) -> Floats:
    """Carry the errors down the well. At each level they meet the additions that are made there."""
    curvature, first = np.empty((len(levels), len(levels))), 0
    for i in range(len(turn)):
        last = first
        while last < len(levels) and levels[last] == i:
            last += 1
        for a in range(last):
            for b in range(max(a, first), last):
                met = _dot(errors[a].ravel(), above[b].ravel()) if a < first else _dot(additions[a], own[b])
                curvature[a, b] = curvature[b, a] = met
            if a < first:
                _carry(turn[i], gain[i], errors[a])
        first = last
    return curvature


@kernel
def _carry(turn: Complexes, gain: Complexes, error: Floats) -> None:
    """One level's correction of an error, in place."""
    for f in range(len(turn)):
        down, up = complex(error[0, f], error[1, f]), complex(error[2, f], error[3, f])
        surprise = down + turn[f] * up
        down, up = down - gain[0, f] * surprise, up - gain[1, f] * surprise
        error[0, f], error[1, f], error[2, f], error[3, f] = down.real, down.imag, up.real, up.imag


@kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total
