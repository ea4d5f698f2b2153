"""What the times from shot to shot add, in so far as the overburden shows itself to be flat.

Under flat layers a ray keeps its horizontal slowness p, so time rises with offset by ∫ p dx. Slowness and polarisation
alone fix ε − δ well and the scale of p poorly, which this mends. But any lateral change falsifies it, so it counts only
as far as the two sides of the well agree.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers

_FEWEST_A_SIDE = 6  # shots, so that each half of a side has a slope and its error
_LEAST_DOUBT = 0.004  # of p, for a change that is alike on both sides, and for the wavelet's change with offset
_UNSEEN = 2.0  # how many times larger than the difference between the sides such a change may be


@dataclass(frozen=True)
class OffsetTimes:
    """Each shot's `offset` (m) and `time` (s) at the middle of a window, and each side's shots by rising offset."""

    offset: Floats
    time: Floats
    sides: tuple[Integers, Integers]

    @classmethod
    def of(cls, offset: Floats, time: Floats, azimuth: Floats) -> "OffsetTimes | None":
        """None unless there are shots on opposite sides of the well. `azimuth` is in degrees."""
        bearing = np.exp(1j * np.radians(np.nan_to_num(azimuth)))
        along_line = (bearing * np.exp(-0.5j * np.angle(np.sum(bearing**2)))).real * np.isfinite(azimuth)
        order = np.argsort(offset, kind="stable")
        first, second = (order[sign * along_line[order] > 0.5] for sign in (1, -1))
        reach = min(offset[first].max(initial=0), offset[second].max(initial=0))
        first, second = (side[offset[side] <= 1.2 * reach] for side in (first, second))
        if min(len(np.unique(offset[side].round(-1))) for side in (first, second)) < _FEWEST_A_SIDE:
            return None
        return cls(offset, time, (first, second))

    def mismatch(self, horizontal: Floats) -> float:
        """The fraction by which time rises faster with offset than these horizontal slownesses say."""
        return float(np.mean([self._ratio(horizontal, side)[0] for side in self.sides])) - 1

    def doubt(self, horizontal: Floats) -> float:
        """The standard deviation of the `mismatch` for the true rock."""
        one, other = ([self._ratio(horizontal, half)[0] for half in np.array_split(side, 2)] for side in self.sides)
        asymmetry = np.sqrt(np.mean(np.subtract(one, other) ** 2)) / 2
        whole, scatter = np.transpose([self._ratio(horizontal, side) for side in self.sides])
        # The trapezium rule's error falls fourfold with half the step.
        coarseness = np.mean([self._ratio(horizontal, side[::2])[0] for side in self.sides] - whole) / 3
        return float(np.linalg.norm([_LEAST_DOUBT, _UNSEEN * asymmetry, scatter.mean(), coarseness]))

    def _ratio(self, horizontal: Floats, shots: Integers) -> tuple[float, float]:
        """The slope of the times against ∫ p dx, and its standard error."""
        steps = np.diff(self.offset[shots]) * (horizontal[shots][1:] + horizontal[shots][:-1]) / 2
        predicted = np.append(0, np.cumsum(steps))
        predicted, observed = predicted - predicted.mean(), self.time[shots] - self.time[shots].mean()
        size = predicted @ predicted + 1e-30
        ratio = predicted @ observed / size
        return float(ratio), float(np.sqrt(np.sum((observed - ratio * predicted) ** 2) / (len(shots) - 2) / size))
