"""What one method makes of one component, and the mean of two such."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats

_SLIGHT = 0.05  # a weight under which a method is not worth naming


@dataclass(frozen=True)
class Estimate:
    """The `down` and `up` waves as (level, time), and the score in `decibels` that is expected of `up`."""

    method: str
    down: Floats
    up: Floats
    decibels: float

    @property
    def error_energy(self) -> float:
        return float(np.square(self.up, dtype=float).sum() * 10 ** (-self.decibels / 10))

    def towards(self, other: Self, weight: float) -> Self:
        """With this `weight` on the other. Methods err in the same places, so a mean is not expected to gain."""
        if not _SLIGHT < weight < 1 - _SLIGHT:
            return other if weight > _SLIGHT else self
        names = (self.method, other.method) if weight < 0.5 else (other.method, self.method)
        down, up = self.down + weight * (other.down - self.down), self.up + weight * (other.up - self.up)
        return type(self)("+".join(names), down, up, self.decibels + weight * (other.decibels - self.decibels))
