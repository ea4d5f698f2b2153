"""Tables of the first arrivals from a station through a section of velocities, by factored fast marching."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.traveltimes import leg_table
from vspsep_cli.errors import SettingsError

_USUAL_VELOCITIES = (50.0, 20_000.0)  # m/s
_MESH_PER_NODE = 3  # cells of the mesh from one node of the image to the next
_MARGIN = 10  # cells beyond the station and the image, through which rays may bend
_LEAST_COSINE = 0.1  # keeps the curvature of a horizontal ray above 0


@dataclass(frozen=True)
class VelocitySection:
    """`velocities` (m/s) by `distances` along the section and `depths` (m). The edges extend outward."""

    distances: Floats
    depths: Floats
    velocities: Floats

    @classmethod
    def of(cls, distances: Floats, depths: Floats, velocities: Floats) -> Self:
        least, most = _USUAL_VELOCITIES
        if not ((velocities >= least) & (velocities <= most)).all():
            raise SettingsError(
                f"the grid holds values from {velocities.min():g} to {velocities.max():g}; "
                f"give velocities in m/s, between {least:g} and {most:g}"
            )
        return cls(distances, depths, velocities)

    def velocity_at(self, depths: Floats, distance: float = 0.0) -> Floats:
        return 1 / self.slowness(np.array([distance]), np.asarray(depths))[0]

    def slowness(self, distances: Floats, depths: Floats) -> Floats:
        """(distance, depth), interpolated linearly."""
        return _resampled(_resampled(1 / self.velocities, self.distances, distances).T, self.depths, depths).T


class EikonalTables:
    """Like `RayTables`, with a row for each of the image's `distances`, whatever the station's place.

    Times and their gradients are the eikonal equation's. Spreading is that of a straight ray at the mean velocity.
    """

    def __init__(self, section: VelocitySection, nodes: Floats, distances: Floats) -> None:
        self.step = float(distances[1] - distances[0]) if len(distances) > 1 else 1.0
        self._section, self._nodes = section, nodes
        self._distances = distances[0] + self.step * np.arange(len(distances) + 1)
        self._cell = float(nodes[1] - nodes[0]) / _MESH_PER_NODE

    def key(self, place: Floats) -> Floats:
        return place[:, ::2]

    def origins(self, place: Floats) -> Floats:
        return np.column_stack([np.full(len(place), self._distances[0]), place[:, 1]])

    def table(self, distance: float, depth: float) -> Floats:
        import eikonalfm

        # The mesh is laid through the station, since marching has to start from one of its points.
        along, down = self._distances - distance, self._nodes - depth
        mesh_x = self._cell * np.arange(
            min(along[0], 0) // self._cell - _MARGIN, max(along[-1], 0) / self._cell + _MARGIN
        )
        mesh_z = self._cell * np.arange(max(down[-1], 0) / self._cell + _MARGIN)
        velocities = 1 / self._mean_slowness(distance + mesh_x, depth + mesh_z)
        start = (int(np.argmin(np.abs(mesh_x))), 0)
        factor = eikonalfm.factored_fast_marching(np.ascontiguousarray(velocities), start, (self._cell,) * 2, 2)

        def at_nodes(values: Floats) -> Floats:
            return _resampled(_resampled(values, mesh_x, along).T, mesh_z, down)

        # The time is the distance times this factor, a mean slowness, which is smooth even at the station.
        mean, by_x, by_z = map(at_nodes, (factor, *np.gradient(factor, self._cell)))
        length = np.maximum(np.hypot(along, down[:, None]), 1e-3)
        slowness = mean * along / length + length * by_x
        vertical = mean * down[:, None] / length + length * by_z
        at_station, spreading = 1 / velocities[start], length / mean
        leaving = np.sqrt(np.maximum(at_station**2 - slowness**2, (_LEAST_COSINE * at_station) ** 2))
        arriving = np.maximum(vertical / np.maximum(np.hypot(slowness, vertical), 1e-12), _LEAST_COSINE)
        curvature = arriving * leaving / at_station / spreading
        lit = np.broadcast_to(down[:, None] > 0, length.shape)
        return leg_table(lit, length * mean, slowness, vertical, curvature, spreading, leaving)

    def _mean_slowness(self, distances: Floats, depths: Floats) -> Floats:
        """Over each cell's height, so that a boundary between two of the mesh's points keeps its depth."""
        quarters = self._cell * np.array([-3, -1, 1, 3]) / 8
        fine = self._section.slowness(distances, (depths[:, None] + quarters).ravel())
        return fine.reshape(len(distances), len(depths), -1).mean(axis=2)


def _resampled(values: Floats, known: Floats, wanted: Floats) -> Floats:
    """Linearly, along the first axis, and constant past its ends."""
    position = np.interp(wanted, known, np.arange(len(known)))
    before = np.minimum(position.astype(int), len(known) - 2)
    return values[before] + (position - before)[:, None] * (values[before + 1] - values[before])
