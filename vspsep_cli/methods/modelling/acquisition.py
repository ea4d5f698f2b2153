"""Where a modelled survey's receivers and sources are."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import SettingsError, blamed_on
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.config.model import ModelSettings
from vspsep_cli.survey.config.series import series_values
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.stations import Stations, axis_vectors
from vspsep_cli.survey.trajectory import Trajectory
from vspsep_cli.survey.well import Well

_STRAIGHT_ABOVE = 1e-6  # m; a source this near has no direction of its own


@dataclass(frozen=True)
class Acquisition:
    """Positions are (point, 3), as east, north and depth.

    levels:  the receivers, by increasing measured depth. Their sources and records are not yet filled in.
    sources: (source, 2), east and north: of the fixed point, or from the tool for a source that follows it.
    """

    settings: ModelSettings
    well: Well
    levels: Stations
    sources: Floats
    fixed_tool: bool

    @classmethod
    def of(cls, settings: ModelSettings, geometry: Geometry, trajectory: Trajectory | None) -> Self:
        # Before there were trajectories and `sources`, the well was at (0, 0) whatever `geometry` said.
        head = (geometry.well.x, geometry.well.y) if geometry.well and (trajectory or settings.sources) else (0.0, 0.0)
        well = Well(Datums.of(geometry), trajectory, head)
        levels = Stations.in_well(np.sort(series_values(settings.depths, "model.depths")), well=head)
        if trajectory:
            with blamed_on("`model.depths`", SettingsError):
                levels = _on_trajectory(levels, well, trajectory, vertical=geometry.depths_are == "vertical")
        if settings.sources:
            sources = np.array([(source.x, source.y) for source in settings.sources])
        else:
            bearing = np.radians(settings.azimuth)
            origin = (0.0, 0.0) if settings.source.follows_tool else head
            sources = origin - np.outer(settings.offset_values, [np.sin(bearing), np.cos(bearing)])
        return cls(settings, well, levels, sources, fixed_tool=bool(trajectory) and geometry.tool == "fixed")

    def positions_at(self, measured_depth: Floats) -> Floats:
        """Any points of the hole. Those above the surface are brought down to it."""
        east, north = self.well.head
        if not (trajectory := self.well.trajectory):
            return np.column_stack(np.broadcast_arrays(east, north, np.maximum(measured_depth, 0)))
        surveyed = np.clip(measured_depth, trajectory.measured_depth[0], trajectory.end)
        path = trajectory.at(surveyed)
        points = np.column_stack([east + path.east, north + path.north, path.depth - self.well.datums.rig_height])
        # A gauge may reach past either end of the survey, and goes straight on there.
        points += (measured_depth - surveyed)[:, None] * axis_vectors(path.inclination, path.azimuth)
        points[:, 2] = np.maximum(points[:, 2], 0)
        return points

    def stations(self, source: int, shot: int) -> Stations:
        """Of the `shot`-th shot, counted from 0. Each setting of a tool that the source follows is a record."""
        east, north = self._source_places(source).T
        follows = self.settings.source.follows_tool
        record = shot * (self._tool_settings[-1] + 1) + self._tool_settings if follows else shot
        count = len(self.levels)
        return replace(
            self.levels,
            source_x=np.full(count, east),
            source_y=np.full(count, north),
            source_depth=np.full(count, self.settings.source.depth),
            offset=np.full(count, self.offsets(source, self.levels.position)),
            record=np.full(count, record + 1),
        )

    def offsets(self, source: int, receivers: Floats) -> Floats:
        """To each receiver, or just one if the well is vertical."""
        if self.well.trajectory:
            places = self._source_places(source)
            if len(places) > 1:  # the hydrophones come again after the levels
                places = np.resize(places, (len(receivers), 2))
            return np.hypot(*(receivers[:, :2] - places).T)
        if self.settings.sources:
            return np.hypot(*(self.sources[[source]] - self.well.head).T)
        return np.abs(self._listed_offsets[[source]])

    def radial_azimuths(self, source: int, receivers: Floats) -> Floats:
        """The direction of `r` at each receiver, in degrees from north."""
        east, north = (receivers[:, :2] - self._source_places(source)).T
        apart = np.hypot(east, north) > _STRAIGHT_ABOVE
        return np.where(apart, np.degrees(np.arctan2(east, north)), self.settings.azimuth)

    @cached_property
    def _listed_offsets(self) -> Floats:
        return self.settings.offset_values

    @property
    def _tool_settings(self) -> Integers:
        return np.arange(len(self.levels)) // self.settings.tool_levels

    def _source_places(self, source: int) -> Floats:
        """(1, 2), or (level, 2) for a source that keeps above the middle of the tool."""
        if not self.settings.source.follows_tool:
            return self.sources[[source]]
        setting = self._tool_settings
        middles = [np.bincount(setting, part) / np.bincount(setting) for part in (self.levels.x, self.levels.y)]
        return np.transpose(middles)[setting] + self.sources[source]


def _on_trajectory(levels: Stations, well: Well, trajectory: Trajectory, *, vertical: bool) -> Stations:
    along = levels.depth + well.datums.rig_height
    if vertical:
        along = trajectory.measured_depth_at(along)
    return well.placed(levels, along, trajectory.at(along))
