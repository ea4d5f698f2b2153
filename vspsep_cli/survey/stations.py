"""Where each recording was made."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.errors import DataError

# Two roundings of one depth differ by less than this (m), and the channels of a fibre by more.
SAME_LEVEL = 0.099
ZERO_OFFSET = 1.0  # m; a source nearer than this is straight above the receiver
_VERTICAL = 0.05  # sideways over downward, about 3°, within which a well counts as vertical
_COORDINATE_ROUNDING = 2.0  # m


def _left_out() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Stations:
    """One entry a station, which is one receiver and one shot. Lengths are in metres, and NaN where unknown.

    x, y, depth:    the receiver's position: east, north and vertically below the datum. Waves travel through these.
    measured_depth: the distance along the hole from the datum, which orders the stations and names their level.
    inclination:    of the tool's axis, in degrees from straight down; `hole_azimuth` is its bearing from north.
    offset:         the horizontal distance from source to receiver, 0 where nothing gives it.

    The last three fields are those of a vertical well unless they are given.
    """

    depth: Floats
    x: Floats
    y: Floats
    source_depth: Floats
    source_x: Floats
    source_y: Floats
    offset: Floats
    record: Integers
    measured_depth: Floats = field(default_factory=_left_out)
    inclination: Floats = field(default_factory=_left_out)
    hole_azimuth: Floats = field(default_factory=_left_out)

    def __post_init__(self) -> None:
        level = np.broadcast_to(0.0, np.shape(self.depth))
        for name, vertical in (("measured_depth", self.depth), ("inclination", level), ("hole_azimuth", level)):
            if not np.size(getattr(self, name)):
                object.__setattr__(self, name, vertical)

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
        try:
            columns = np.broadcast_arrays(depths, offset, azimuth, source_depth, record, *well)
            depth, offset, azimuth, source_depth, record, x, y = (np.array(each, float, ndmin=1) for each in columns)
        except (TypeError, ValueError):
            raise DataError("give each fact about the stations as one number, or as one number a depth") from None
        source_x, source_y = x - offset * np.sin(np.radians(azimuth)), y - offset * np.cos(np.radians(azimuth))
        return cls(depth, x, y, source_depth, source_x, source_y, np.abs(offset), record.astype(np.int64))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def __len__(self) -> int:
        return len(self.depth)

    def __getitem__(self, which: Integers | Mask | slice) -> Self:
        return type(self)(*(getattr(self, each.name)[which] for each in fields(self)))

    def at_depth(self, depth: ArrayLike) -> Self:
        """The same shots, recorded at this depth in a vertical well."""
        depths, level = np.full(len(self), depth, float), np.zeros(len(self))
        return replace(self, depth=depths, measured_depth=depths, inclination=level, hole_azimuth=level)

    @property
    def level(self) -> Integers:
        """A number for each station's level, which rises down the hole."""
        return level_numbers(self.measured_depth)

    @property
    def position(self) -> Floats:
        """(station, 3): the receiver's east, north and depth."""
        return np.column_stack([self.x, self.y, self.depth])

    @property
    def source_position(self) -> Floats:
        return np.column_stack([self.source_x, self.source_y, self.source_depth])

    @property
    def tool_axis(self) -> Floats:
        """(station, 3): the unit vector down the hole, as east, north and down."""
        return axis_vectors(self.inclination, self.hole_azimuth)

    @property
    def deviated(self) -> bool:
        """Whether the hole leans, or the receivers stray from one vertical line, by more than about 3°."""
        sideways = np.hypot(np.ptp(self.x), np.ptp(self.y))
        strays = sideways > max(_VERTICAL * np.ptp(self.depth), _COORDINATE_ROUNDING)
        return bool(strays or np.radians(np.mean(self.inclination)) > _VERTICAL)

    @property
    def source_moves(self) -> bool:
        """Whether the source follows the tool along the well, as in a walk-above survey."""
        travel = np.hypot(np.ptp(self.source_x), np.ptp(self.source_y))
        apart = np.hypot(np.ptp(self.x - self.source_x), np.ptp(self.y - self.source_y))
        return bool(self.deviated and apart < travel)

    @property
    def azimuth(self) -> Floats:
        """Degrees clockwise from north, from source to receiver; NaN where unknown or where the two coincide."""
        east, north = self.x - self.source_x, self.y - self.source_y
        return np.where(np.hypot(east, north) > 0, np.degrees(np.arctan2(east, north)) % 360, np.nan)


def axis_vectors(inclination: Floats, azimuth: Floats) -> Floats:
    """(point, 3): unit vectors as east, north and down, from degrees off the vertical and clockwise from north."""
    tilt, bearing = np.radians(inclination), np.radians(azimuth)
    return np.column_stack([np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)])


def axis_angles(vectors: Floats) -> tuple[Floats, Floats]:
    """The inverse of `axis_vectors`, for vectors of any length."""
    east, north, down = vectors.T
    return np.degrees(np.arctan2(np.hypot(east, north), down)), np.degrees(np.arctan2(east, north)) % 360


def level_numbers(depth: Floats) -> Integers:
    """Numbers from 0 that rise with depth, the same for depths within `SAME_LEVEL`. Missing depths are one level."""
    depths, index = np.unique(np.nan_to_num(depth), return_inverse=True)
    return np.cumsum(np.diff(depths, prepend=depths[:1]) > SAME_LEVEL, dtype=np.int64)[index]
