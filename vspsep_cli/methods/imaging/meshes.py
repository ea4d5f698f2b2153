"""The mesh that the sum is made on. It is as fine as the wavelength needs, so a finer grid costs little more."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.kirchhoff import BLOCK
from vspsep_cli.core.lanes import SHORT_LANES
from vspsep_cli.core.slant_stack import lagrange_weights
from vspsep_cli.earth.traveltimes import Layers
from vspsep_cli.methods.imaging.media import Media
from vspsep_cli.survey.images import ImageGrid

# Steps in a wavelength. With 14, a block of depths spans about a period. Mapping is cheap, and keeps finer detail.
_MIGRATED_DEPTHS, _MAPPED_DEPTHS = 14, 40
_MIGRATED_COLUMNS = 10  # a bed that dips at 60° then has six columns in a period
_OBLIQUE = 0.45  # the sine of a usual ray's angle, whose times shape the interpolation across a layer's boundary
_TAPS = range(-2, 3)  # of `lagrange_weights`


@dataclass(frozen=True)
class Mesh:
    """`points` is in depth, and reaches a little past the `grid` that was asked for.

    Its first `blocks` blocks of depths are summed; the rest only fill a kernel's vector of nodes.
    """

    grid: ImageGrid
    points: ImageGrid
    blocks: int
    wavelength: float

    @classmethod
    def of(cls, grid: ImageGrid, media: Media, period: float, *, migrates: bool) -> Self:
        top, bottom = depth_range(grid, media)
        wavelength = media.wavelength(period, top, bottom)
        step = wavelength / (_MIGRATED_DEPTHS if migrates else _MAPPED_DEPTHS)
        margin = wavelength / 2  # a phase shift needs the whole wavelet
        blocks = int((bottom - top + 2 * margin) / (BLOCK * step)) + 1
        nodes = (blocks // SHORT_LANES + 1) * SHORT_LANES
        spacing = wavelength / _MIGRATED_COLUMNS if migrates else 0
        points = replace(
            grid,
            distances=_thinned(grid.distances, spacing),
            crosslines=_thinned(grid.crosslines, spacing),
            vertical=top - margin + step * np.arange(nodes * BLOCK),
            in_time=False,
        )
        return cls(grid, points, blocks, wavelength)

    @property
    def depths(self) -> Floats:
        return self.points.vertical

    @property
    def nodes(self) -> Floats:
        return self.depths[::BLOCK]

    def time_fractions(self, media: Media) -> Floats:
        """(node, depth): how much of the time from a node to the next has passed, along an oblique ray."""
        steps = np.ones((len(self.nodes), BLOCK))
        if isinstance(media.down, Layers):
            edges = np.append(self.depths, 2 * self.depths[-1] - self.depths[-2])
            profiles = media.down_profile, media.up_profile
            down, up = (np.diff(each.time_at(edges)).reshape(steps.shape) + 1e-9 for each in profiles)
            horizontal = _OBLIQUE * down.min(axis=1, keepdims=True)
            steps = np.sqrt(down**2 - horizontal**2) + np.sqrt(np.maximum(up**2 - horizontal**2, 0))
        return ((np.cumsum(steps, axis=1) - steps) / steps.sum(axis=1, keepdims=True)).astype(np.float32)

    def to_vertical(self, values: Floats, distances: Floats, media: Media) -> Floats:
        """Some columns' (column, depth) values, at the grid's depths or times."""
        wanted = self.grid.vertical[None]
        if self.grid.in_time:
            wanted = np.array([each.depth_at(self.grid.vertical / 2) for each in media.down_profiles(distances)])
        return _interpolated(values, self.depths, wanted, axis=1)

    def to_columns(self, values: Floats) -> Floats:
        """From (column, vertical) to the grid's shape."""
        values = values.reshape(*self.points.shape[:2], -1)
        if self.points.crosslines is not self.grid.crosslines:
            values = _interpolated(values, self.points.crosslines, self.grid.crosslines[:, None, None], axis=0)
        if self.points.distances is not self.grid.distances:
            values = _interpolated(values, self.points.distances, self.grid.distances[None, :, None], axis=1)
        return values


def depth_range(grid: ImageGrid, media: Media) -> tuple[float, float]:
    """The depths that the grid's columns span between them."""
    ends = grid.vertical[[0, -1]]
    if grid.in_time:
        ends = np.array([profile.depth_at(ends / 2) for profile in media.down_profiles(grid.distances)])
    return float(ends.min()), float(ends.max())


def _thinned(places: Floats, spacing: float) -> Floats:
    """Places this far apart from which to interpolate the given ones, if they are fewer."""
    count = int(np.ptp(places) / spacing) + len(_TAPS) + 1 if spacing else len(places)
    return places[0] + spacing * (np.arange(count) + _TAPS[0]) if count < len(places) else places


def _interpolated(values: Floats, known: Floats, wanted: Floats, axis: int) -> Floats:
    """Along one axis, from even steps. `wanted` broadcasts against the other axes."""
    position = (wanted - known[0]) / (known[1] - known[0])
    nearest = np.rint(position).astype(int)
    weights = lagrange_weights(position - nearest).astype(np.float32)
    total: Floats = np.zeros(1, np.float32)
    for number, tap in enumerate(_TAPS):
        total = total + weights[..., number] * np.take_along_axis(values, (nearest + tap).clip(0, len(known) - 1), axis)
    return total
