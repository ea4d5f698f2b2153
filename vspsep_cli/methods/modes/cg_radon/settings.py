"""What a user may choose about the inversion, and which of its waves to keep."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.methods.modes.polarisation import travel_angle

Method = Literal["sparse", "jovanovic"]
Windowing = Literal["zones", "running", "whole"]
Ranges = tuple[tuple[float, float], ...]

_SLOWNESS_EDGE = 2e-5  # s/m
_ANGLE_EDGE = 3.0  # degrees


@dataclass(frozen=True)
class Fans:
    """Ranges of slowness along the well (s/m, positive downward) and of angle of travel (degrees from straight down).

    A wave must lie in one range to keep of each kind that is given, and in none to mute.
    """

    keep_slowness: Ranges = ()
    mute_slowness: Ranges = ()
    keep_angle: Ranges = ()
    mute_angle: Ranges = ()

    def gains(self, slownesses: Floats, velocities: Floats | float) -> Floats:
        angles = np.degrees(travel_angle(slownesses, velocities))
        by_slowness = _passed(slownesses, self.keep_slowness, self.mute_slowness, _SLOWNESS_EDGE)
        return by_slowness * _passed(angles, self.keep_angle, self.mute_angle, _ANGLE_EDGE)


@dataclass(frozen=True)
class Settings:
    """`window` is in levels, and follows the wavelength if it is None; `iterations` then follows the method.

    A solve ends when an iteration removes less than `tolerance` of the misfit that it began with.
    `reweightings` belongs to the sparse method and `relaxation`, the thesis's φ, to Jovanovic's.
    """

    method: Method = "sparse"
    windowing: Windowing = "zones"
    window: int | None = None
    iterations: int | None = None
    tolerance: float = 1e-5
    reweightings: int = 5
    relaxation: float = 0.7
    fans: Fans = Fans()


def _passed(values: Floats, keep: Ranges, mute: Ranges, edge: float) -> Floats:
    def inside(ranges: Ranges) -> Floats:
        """Tapered just outside each range, since a sharp cut in slowness rings along the well."""
        distances = [np.maximum(low - values, values - high) for low, high in ranges]
        return 1 - np.clip(np.min([np.full(values.shape, edge), *distances], axis=0) / edge, 0, 1)

    return (inside(keep) if keep else 1) * (1 - inside(mute))
