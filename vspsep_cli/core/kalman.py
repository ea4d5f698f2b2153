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

    def gram(self, levels: Integers, additions: Complexes) -> Floats:
        """Re Σ xᴴ C⁻¹ x′ over frequency, for the recordings x that follow from each of (addition, triple, frequency).

        `levels` says where each is added, and must not decrease.
        """
        errors, pulls = _errors_and_pulls(self.gain, self.weight, self.precision, self.coupling, levels, additions)
        return _gram(self.turn, self.gain, levels, additions, errors, pulls)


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
def _errors_and_pulls(
    gain: Complexes, weight: Floats, precision: Floats, coupling: Complexes, levels: Integers, additions: Complexes
) -> tuple[Floats, Complexes]:
    """What each addition leaves wrong in the filter's two waves just below its level, and its pulls at that level.

    The errors are held as four rows, the real and imaginary parts of each wave, so that `_gram` vectorises.
    """
    errors, pulls = np.empty((len(levels), 4, weight.shape[1])), np.empty_like(additions)
    for a, i in enumerate(levels):
        for f in range(weight.shape[1]):
            down = additions[a, 1, f] - gain[i, 0, f] * additions[a, 0, f]
            up = additions[a, 2, f] - gain[i, 1, f] * additions[a, 0, f]
            errors[a, 0, f], errors[a, 1, f], errors[a, 2, f], errors[a, 3, f] = down.real, down.imag, up.real, up.imag
            on_down = precision[i, 1, f] * down + coupling[i, f] * up
            on_up = np.conj(coupling[i, f]) * down + precision[i, 2, f] * up
            own = weight[i, f] * additions[a, 0, f] - np.conj(gain[i, 0, f]) * on_down - np.conj(gain[i, 1, f]) * on_up
            pulls[a, 0, f], pulls[a, 1, f], pulls[a, 2, f] = own, on_down, on_up
    return errors, pulls


@kernel
def _gram(
    turn: Complexes, gain: Complexes, levels: Integers, additions: Complexes, errors: Floats, pulls: Complexes
) -> Floats:
    """Carry the errors down the well. At each level, those from above meet the additions that are made there."""
    gram = np.zeros((len(levels), len(levels)))
    bounds = np.searchsorted(levels, np.arange(len(turn) + 1))
    flat_errors = errors.reshape(len(levels), -1)
    for i in range(len(turn)):
        first, last = bounds[i], bounds[i + 1]
        here = slice(first, last)
        own_additions, own_pulls = additions[here].reshape(-1), pulls[here].reshape(-1)
        if first < last:
            shape = (last - first, -1)
            gram[here, here] = (
                own_additions.view(np.float64).reshape(shape) @ own_pulls.view(np.float64).reshape(shape).T
            )
        if 0 < first < last:
            across = _pulls_from_above(turn[i], pulls[here]).reshape(last - first, -1) @ flat_errors[:first].T
            gram[here, :first], gram[:first, here] = across, across.T
        _carry(turn[i], gain[i], errors[:first])
    return gram


@kernel
def _pulls_from_above(turn: Complexes, pulls: Complexes) -> Floats:
    """The pulls on the two waves just above a level, laid out as the errors are."""
    above = np.empty((len(pulls), 4, len(turn)))
    for a in range(len(pulls)):
        for f in range(len(turn)):
            down, up = pulls[a, 1, f] + pulls[a, 0, f], pulls[a, 2, f] + np.conj(turn[f]) * pulls[a, 0, f]
            above[a, 0, f], above[a, 1, f], above[a, 2, f], above[a, 3, f] = down.real, down.imag, up.real, up.imag
    return above


@kernel
def _carry(turn: Complexes, gain: Complexes, errors: Floats) -> None:
    """One level's correction of each error, in place."""
    for error in errors:
        for f in range(len(turn)):
            down, up = complex(error[0, f], error[1, f]), complex(error[2, f], error[3, f])
            surprise = down + turn[f] * up
            down, up = down - gain[0, f] * surprise, up - gain[1, f] * surprise
            error[0, f], error[1, f], error[2, f], error[3, f] = down.real, down.imag, up.real, up.imag
