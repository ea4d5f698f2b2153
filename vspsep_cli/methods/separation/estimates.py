"""What one method makes of one component, and the mean of two such."""

from dataclasses import dataclass

from vspsep_cli.core.arrays import Floats

_SLIGHT = 0.05  # a weight under which a method is not worth naming


@dataclass(frozen=True)
class Estimate:
    """The `down` and `up` waves as (level, time), and the score in `decibels` that is expected of `up`."""

    method: str
    down: Floats
    up: Floats
    decibels: float

    def towards(self, other: "Estimate", weight: float) -> "Estimate":
        """With this `weight` on the other. Methods err in the same places, so a mean is not expected to gain."""
        if not _SLIGHT < weight < 1 - _SLIGHT:
            return other if weight > _SLIGHT else self
        down, up = self.down + weight * (other.down - self.down), self.up + weight * (other.up - self.up)
        decibels = self.decibels + weight * (other.decibels - self.decibels)
        return Estimate(names_by_weight(self, other, weight), down, up, decibels)


def names_by_weight(one: Estimate, other: Estimate, weight: float) -> str:
    """With this `weight` on the other: the methods that count, the heavier first."""
    names = [each.method for each, own in ((one, 1 - weight), (other, weight)) if own > _SLIGHT]
    return "+".join(names if weight < 0.5 else names[::-1])
