"""The numbers that the adaptive method learns about a stretch of the well, with how large each is expected to be."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np
from scipy import linalg

from vspsep_cli.core.arrays import Floats, Integers


class Kind(IntEnum):
    """Each level has one of the first three. Times are in radians at the dominant frequency."""

    GAIN = 0  # the logarithm of a factor on its size: coupling, spreading and transmission
    ARRIVAL = 1  # a correction to its pick, which the upgoing wave mirrors
    STATIC = 2  # the part of its pick that is a timing error, which the upgoing wave does not mirror
    REFLECTOR = 3  # a reflection coefficient somewhere between a level and the next
    TREND = 4  # a steady change of the waves with depth


# Standard deviations, before the data have had their say.
_DEVIATIONS = {Kind.GAIN: 0.2, Kind.ARRIVAL: 0.1, Kind.STATIC: 0.05, Kind.REFLECTOR: 0.01, Kind.TREND: 0.03}
_LEARNT_DEVIATIONS = {Kind.STATIC: (1e-5, 1.0), Kind.REFLECTOR: (1e-5, 0.1)}  # the range that the data may move them in
_QUIET = 0.03  # of the variance of all reflectors, which a quiet interval keeps so that it can come back
_ROUNDS = 2  # of solving and learning the variances, for each Hessian


@dataclass(frozen=True)
class Unknowns:
    """Level by level, with the trends last. `level` leaves those out; a reflector's is the level above it."""

    kind: Integers
    level: Integers
    values: Floats
    variances: Floats

    @classmethod
    def of(cls, reflectors: Integers, trends: int) -> Self:
        """All zero, with this many `reflectors` below each level."""
        counts = Kind.REFLECTOR + reflectors
        kinds = [np.minimum(np.arange(count), Kind.REFLECTOR) for count in counts]
        kind = np.concatenate([*kinds, np.full(trends, Kind.TREND)])
        variances = np.square([_DEVIATIONS[each] for each in Kind])[kind]
        return cls(kind, np.repeat(np.arange(len(counts)), counts), np.zeros(len(kind)), variances)

    def __getitem__(self, kind: Kind) -> Floats:
        return self.values[self.places(kind)]

    def places(self, kind: Kind) -> Integers:
        return np.flatnonzero(self.kind == kind.value)  # NumPy is slow to compare with an enum

    def improved(self, hessian: Floats, gradient: Floats) -> Self:
        """The likeliest values, given the log likelihood's `gradient` and `hessian` here, and variances to suit them.

        The statics share one variance (MacKay, 1992). After the first step, each interval's reflectors have their own
        (Tipping, 2001): those of blocky rock then shrink to nothing, except at its boundaries.
        """
        gradient_at_zero = gradient + hessian @ self.values
        variances = self.variances.copy()
        statics, reflectors = self.places(Kind.STATIC), self.places(Kind.REFLECTOR)
        for _ in range(_ROUNDS):
            values, resolved = _solved(hessian, gradient_at_zero, variances)
            for kind, places in (Kind.STATIC, statics), (Kind.REFLECTOR, reflectors):
                shared = _mean_squares(values[places], resolved[places], np.zeros_like(places))
                variances[places] = np.clip(shared, *np.square(_LEARNT_DEVIATIONS[kind]))
            if self.values.any():
                own = _mean_squares(values[reflectors], resolved[reflectors], self.level[reflectors])
                largest = _LEARNT_DEVIATIONS[Kind.REFLECTOR][1] ** 2
                variances[reflectors] = np.minimum(own, largest) + _QUIET * variances[reflectors]
        return replace(self, values=values, variances=variances)


def _solved(hessian: Floats, gradient: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The values, and how far the data rather than its variance decide each one, from 0 to 1."""
    deviations = np.sqrt(variances)
    system = hessian * deviations
    system *= deviations[:, None]
    system.flat[:: len(system) + 1] += 1
    factor = linalg.cholesky(system.T, lower=True, overwrite_a=True, check_finite=False)
    inverse = linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    return deviations * (inverse.T @ (inverse @ (deviations * gradient))), 1 - np.vecdot(inverse.T, inverse.T)


def _mean_squares(values: Floats, resolved: Floats, groups: Integers) -> Floats:
    """For each value, that of its group, counting only what the data decide."""
    return (np.bincount(groups, np.square(values)) / np.maximum(np.bincount(groups, resolved), 1e-9))[groups]
