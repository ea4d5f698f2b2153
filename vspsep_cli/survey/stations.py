"""Where each recording was made."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats, Integers, Mask


@dataclass(frozen=True)
class Stations:
    """One entry a station (one receiver, one shot). Metres, with depths below the datum and NaN where unknown.

    `x` is east and `y` north. `offset` is the horizontal distance from source to receiver, 0 where nothing gives it.
    """

    depth: Floats
    x: Floats
    y: Floats
    source_depth: Floats
    source_x: Floats
    source_y: Floats
    offset: Floats
    record: Integers

    @classmethod
    def in_well(
        cls,
        depths: ArrayLike,
        *,
        offset: ArrayLike = 0.0,
        azimuth: ArrayLike = 90.0,
        source_depth: ArrayLike = 0.0,
        record: ArrayLike = 1,
        well: tuple[float, float] = (0.0, 0.0),
    ) -> Self:
        """Stations in a vertical well, which lies `offset` from the source along `azimuth` (degrees from north)."""
        depth, offset, turn, source_depth, record, x, y = (
            np.array(values, dtype=float)
            for values in np.broadcast_arrays(depths, offset, np.radians(azimuth), source_depth, record, *well)
        )
        source_x, source_y = x - offset * np.sin(turn), y - offset * np.cos(turn)
        return cls(depth, x, y, source_depth, source_x, source_y, np.abs(offset), record.astype(np.int64))

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, which: Integers | Mask | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @property
    def azimuth(self) -> Floats:
        """Degrees clockwise from north, from source to receiver; NaN where unknown or where the two coincide."""
        east, north = self.x - self.source_x, self.y - self.source_y
        return np.where(np.hypot(east, north) > 0, np.degrees(np.arctan2(east, north)) % 360, np.nan)
