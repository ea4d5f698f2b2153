"""An image of the rock, and the grid that it lies on."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.components import Component


class Content(StrEnum):
    """What an image's samples are."""

    REFLECTIVITY = "reflectivity"  # positive where impedance increases downward
    ILLUMINATION = "illumination"  # from 0, where no trace sees a flat bed, to 1 where most do
    GATHERS = "gathers"  # reflectivity, from each class of offsets
    VELOCITY = "velocity"  # m/s


@dataclass(frozen=True)
class ImageGrid:
    """Columns in even steps of `distances` (m) from the `origin` (east, north) along `azimuth` (degrees from north).

    A section has the one crossline 0. A volume has several, in metres to the right of the azimuth.
    `vertical` is each sample's depth (m), or its two-way time (s) if the grid is `in_time`.
    """

    origin: tuple[float, float]
    azimuth: float
    distances: Floats
    vertical: Floats
    crosslines: Floats = field(default_factory=lambda: np.zeros(1))
    in_time: bool = False

    @property
    def is_volume(self) -> bool:
        return len(self.crosslines) > 1

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.crosslines), len(self.distances), len(self.vertical)

    @property
    def columns(self) -> Floats:
        """(column, 2): the distance and crossline of each, with distance changing fastest."""
        return np.stack(np.meshgrid(self.distances, self.crosslines), axis=-1).reshape(-1, 2)

    def local(self, east: ArrayLike, north: ArrayLike) -> Floats:
        """(point, 2): the distance and crossline of points on the map, such as the well's path."""
        return (np.column_stack([east, north]) - self.origin) @ self.axes.T

    def on_map(self, local: Floats) -> Floats:
        """(point, 2): east and north; the inverse of `local`."""
        return local @ self.axes + self.origin

    @property
    def axes(self) -> Floats:
        """The unit vectors of distance and crossline, as rows of east and north."""
        sine, cosine = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        return np.array([[sine, cosine], [cosine, -sine]])


@dataclass(frozen=True)
class Image:
    """`samples` are (crossline, distance, vertical); gathers have (crossline, distance, offset, vertical).

    mode:    `p` for P to P, or `s` for P to S.
    offsets: of gathers, the middle of each class (m).
    """

    samples: Floats
    grid: ImageGrid
    mode: Component = Component.P
    content: Content = Content.REFLECTIVITY
    offsets: Floats | None = None

    @property
    def section(self) -> Floats:
        """The samples of the crossline that passes nearest to the origin."""
        return self.samples[np.argmin(np.abs(self.grid.crosslines))]
