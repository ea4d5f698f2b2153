"""The moveouts that an event may have across one window of levels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats

# The first breaks are bent as no line is, and the direct wave is strong. So they get curves of their own: three whose
# size is steady, sloping and bowed, and four that are tilted by these steps of slowness.
_TILTS = np.array([0, 0, 0, -1, 1, -2, 2])
_LEAST_SLOPE = 2  # steps; flatter first breaks have no mirror image to speak of


@dataclass(frozen=True)
class Curves:
    """`delays` (s) and `sizes` are (curve, level). The first `lines` are straight, in order of slowness.

    `steps` are each curve's usual delay from one level to the next, without the sideways delays.
    """

    delays: Floats
    sizes: Floats
    lines: int
    steps: Floats

    @classmethod
    def both_ways(
        cls, places: Floats, sideways: Floats, arrival: Floats | None, step: float, steepest: float
    ) -> tuple[Self, Self]:
        """The downgoing curves and the upgoing, with slownesses `step` apart as far as ±`steepest` (s/m)."""
        places, sideways = places - places.mean(), sideways - sideways.mean()
        count = int(steepest / step) + 1
        slownesses = step * (np.arange(-count, count) + 0.5)
        if arrival is None:
            upward = slownesses < 0
            return cls._of(slownesses[~upward], places, sideways), cls._of(slownesses[upward], places, sideways)

        breaks = arrival - arrival.mean() - sideways
        slope = np.vdot(breaks, places) / (np.vdot(places, places) + 1e-9)
        # What runs beside the direct wave counts as downgoing, even where a far source's rays have turned.
        upward = slownesses < np.clip(slope - _LEAST_SLOPE * step, -steepest / 4, 0)
        mirrored = -breaks if slope > _LEAST_SLOPE * step else None
        down = cls._of(slownesses[~upward], places, sideways, breaks, step)
        return down, cls._of(slownesses[upward], places, sideways, mirrored, step)

    @classmethod
    def _of(
        cls, slownesses: Floats, places: Floats, sideways: Floats, bent: Floats | None = None, step: float = 0
    ) -> Self:
        delays = slownesses[:, None] * places
        if bent is not None:
            delays = np.vstack([delays, bent + step * _TILTS[:, None] * places])
        sizes = np.ones_like(delays)
        if bent is not None:
            across = places / (np.abs(places).max() + 1e-9)
            # Legendre's polynomials, with a mean square of about 1.
            sizes[len(slownesses) + 1] = np.sqrt(3) * across
            sizes[len(slownesses) + 2] = np.sqrt(5) * (3 * across**2 - 1) / 2
        return cls(delays + sideways, sizes, len(slownesses), np.median(np.abs(np.diff(delays)), axis=1))
