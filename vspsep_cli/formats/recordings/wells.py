"""Putting each trace's receiver where it truly was, from the depth and coordinates that its header or config gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.receiver_path import along_receivers
from vspsep_cli.survey.stations import ZERO_OFFSET, Stations
from vspsep_cli.survey.trajectory import PathPoints, Trajectory
from vspsep_cli.survey.well import Well

_COORDINATE_ERROR = (3.0, 0.03)  # m, and a share of the receivers' range, which allows for grid against true north


def placed(
    stated: Stations,
    recorded: Floats | None,
    inputs: Inputs,
    geometry: Geometry,
    datum: float | None,
    *,
    standard: bool,
) -> tuple[Stations, Well, dict[str, str]]:
    """The true stations, their well, and where these facts came from.

    `stated` has the depths and coordinates as they were given, and `recorded` any measured depths beside them.
    `datum` is the elevation that the headers give, and `standard` says that vspsep wrote them.
    """
    well = Well(Datums.of(geometry, datum))
    if not standard and not inputs.column(trace.SOURCE_ELEVATION).any():
        stated = _with_sources_under_ground(stated, geometry, well.datums)
    if geometry.trajectory:
        from vspsep_cli.formats.tables.trajectory import read_trajectory

        trajectory = read_trajectory(Path(geometry.trajectory), geometry.trajectory_units, beside_feet=inputs.unit != 1)
        return _on_trajectory(stated, trajectory, well.datums, geometry, recorded)
    measured = geometry.depths_are == "measured" and recorded is None
    stations = along_receivers(stated, measured=measured)
    provenance = {"path": "the receivers' coordinates, taken as vertical above the top level"} if stations else {}
    stations = stations or stated
    if recorded is not None:
        provenance = {"path": f"the receivers' coordinates, and measured depths in byte {trace.MEASURED_DEPTH}"}
        stations = replace(stations, measured_depth=recorded)
    elif well.datums.rig_height:
        stations = replace(stations, measured_depth=stations.measured_depth + well.datums.rig_height)
    head = (np.nan, np.nan) if provenance else (float(stated.x[0]), float(stated.y[0]))
    return stations, replace(well, head=head), provenance


def _with_sources_under_ground(stated: Stations, geometry: Geometry, datums: Datums) -> Stations:
    """The headers' source depths are below the ground or the sea's surface, which the rig floor stands above."""
    if geometry.ground is None or geometry.source_depth is not None:
        return stated
    if datums.datum is None:
        raise SettingsError("`geometry.ground` needs the elevation that depths are from; set `geometry.rig_floor`")
    return replace(stated, source_depth=stated.source_depth + datums.datum - geometry.ground)


def _on_trajectory(
    stated: Stations, trajectory: Trajectory, datums: Datums, geometry: Geometry, recorded: Floats | None
) -> tuple[Stations, Well, dict[str, str]]:
    if recorded is None and np.isnan(stated.depth).any():
        raise DataError(
            f"the traces have no depths to place them on {trajectory.name}; set `headers.depth` or `geometry.depths`"
        )
    vertical = geometry.depths_are == "vertical"
    along = stated.depth + datums.rig_height if recorded is None else recorded
    if vertical and recorded is None:
        along = trajectory.measured_depth_at(along)
    path = trajectory.at(along)
    head = _well_head(stated, path, trajectory.name, true_positions=recorded is not None and not geometry.well)
    is_placed = bool(np.isfinite(head).all())
    well = Well(datums, trajectory, head if is_placed else (0.0, 0.0))
    stations = well.placed(stated, along, path)
    provenance = {"path": f"{trajectory.name}, at {'vertical' if vertical else 'measured'} depths"}
    if is_placed and np.isfinite(stated.source_x).all() and geometry.offset != 0:
        stations = replace(stations, offset=np.hypot(stations.x - stated.source_x, stations.y - stated.source_y))
        provenance["offset"] = "the source's coordinates and the trajectory"
    else:
        stations = _with_unplaced_source(stations, path, well.head, geometry)
    return stations, well, provenance


def _well_head(stated: Stations, path: PathPoints, name: str, *, true_positions: bool) -> tuple[float, float]:
    """Receiver coordinates that stay put are the well head's. Those that move should follow the path."""
    coordinates = np.array([stated.x, stated.y])
    heads = coordinates - [path.east, path.north]
    moved, misfit = np.hypot(*np.ptp(coordinates, axis=1)), np.hypot(*np.ptp(heads, axis=1))
    if not true_positions and moved <= min(misfit, _COORDINATE_ERROR[0]):
        heads = coordinates
    elif misfit > _COORDINATE_ERROR[0] + _COORDINATE_ERROR[1] * moved:
        warn(
            f"the receivers' coordinates stray by {misfit:.0f} m from {name}, which is used; if the depths are "
            "vertical, set `geometry.depths_are`, and otherwise give the well head as `geometry.well`"
        )
    east, north = np.median(heads, axis=1).tolist()
    return east, north


def _with_unplaced_source(
    stations: Stations, path: PathPoints, head: tuple[float, float], geometry: Geometry
) -> Stations:
    """With only a distance for the source, its place is known just if that is 0: at the well head."""
    reach = np.hypot(path.east, path.north)
    advice = "give `geometry.well` and `geometry.source`"
    if stations.offset.max() < ZERO_OFFSET:
        if geometry.offset is None and reach.max() > _COORDINATE_ERROR[0]:
            warn(
                f"nothing places the source against the deviated well, so it is taken to be at the well head; {advice}"
            )
        east, north = np.full(len(reach), head[0]), np.full(len(reach), head[1])
        return replace(stations, source_x=east, source_y=north, offset=reach)
    if reach.max() > _COORDINATE_ERROR[0]:
        warn(f"nothing places the source against the deviated well, so the offsets stay as they were given; {advice}")
    unknown = np.full(len(reach), np.nan)
    return replace(stations, source_x=unknown, source_y=unknown)
