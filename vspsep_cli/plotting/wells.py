"""A survey's geometry: the well, its levels and the sources, in plan and in section."""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.plotting.canvas import Axes, Figure, Length, footnote, legend_below, picture
from vspsep_cli.plotting.settings import PlotSettings
from vspsep_cli.survey.stations import Stations
from vspsep_cli.survey.well import Well

_MOST_POINTS = 20_000  # of a kind; more only darken the page
_LEAST_VIEW = 50.0  # m on each side of the well head


def well_path(well: Well, stations: Stations | None = None) -> Floats | None:
    """Rows of east, north and depth from the top down: the trajectory, or else the levels; None if neither is known.

    Where the well head's place is unknown, it is taken for the origin.
    """
    if well.trajectory is not None:
        _, path = well.trajectory.sampled()
        east, north = np.nan_to_num(well.head)
        return np.column_stack([east + path.east, north + path.north, path.depth - well.datums.rig_height])
    if stations is None or np.isnan(stations.depth).any():
        return None
    levels = np.nan_to_num(stations.position[np.unique(stations.level, return_index=True)[1]])
    return levels if stations.deviated else np.vstack([levels[0] * (1, 1, 0), levels])


def draw_geometry(well: Well, stations: Stations, settings: PlotSettings, kind: str) -> bytes:
    if (path := well_path(well, stations)) is None:
        raise DataError("the survey has no receiver depths to draw; `vspsep info` shows how it was read")
    length, head = Length.chosen(settings), path[0] * (1, 1, 0)
    levels = stations.position[np.unique(stations.level, return_index=True)[1]]
    if np.isnan(levels).any():
        levels[:, :2] = np.column_stack([np.interp(levels[:, 2], path[:, 2], path[:, axis]) for axis in (0, 1)])
    sources = _distinct(np.column_stack([stations.source_x, stations.source_y, np.nan_to_num(stations.source_depth)]))
    note = "Positions are from the well head"
    if not len(sources) and stations.offset.any():
        sources = (
            _distinct(np.column_stack([stations.offset, 0 * stations.offset, np.nan_to_num(stations.source_depth)]))
            + head
        )
        note += "; only the sources' offsets are known, so they are drawn to the east"
    elif not len(sources):
        note += "; the source's position is unknown"
    points = [length.factor * (each - head) for each in (path, levels, sources)]
    on_map = np.vstack(points)[:, :2]
    along = _main_direction(on_map)

    def draw(figure: Figure) -> None:
        plan, section = figure.subplots(1, 2)
        _draw_points(plan, [each[:, :2] for each in points])
        _draw_points(section, [np.column_stack([each[:, :2] @ along, each[:, 2]]) for each in points])
        plan.update_datalim(length.factor * _LEAST_VIEW * np.array([[-1, -1], [1, 1]]))
        plan.set(title="Plan", xlabel=f"East ({length.name})", ylabel=f"North ({length.name})")
        towards = f"Distance towards {np.degrees(np.arctan2(*along)) % 360:.0f}° ({length.name})"
        section.set(title="Section", xlabel=towards, ylabel=f"Vertical depth ({length.name})")
        section.invert_yaxis()
        legend_below(plan, columns=3)
        footnote(figure, note)

    return picture(draw, (9, 4.8), settings, kind)


def _draw_points(axes: Axes, points: list[Floats]) -> None:
    path, levels, sources = points
    axes.plot(*path.T, color="0.3", linewidth=1.2, label="well")
    axes.plot(*levels.T, "o", color="#1f77b4", markersize=3, label="levels")
    if len(sources):
        axes.plot(*sources.T, "*", color="#c0392b", markersize=10 if len(sources) < 20 else 3, label="sources")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(alpha=0.3)


def _distinct(points: Floats) -> Floats:
    """To a metre, without the unknown ones."""
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    points = np.unique(points[np.isfinite(points).all(axis=1)].round(), axis=0)
    return points[:: len(points) // _MOST_POINTS + 1]


def _main_direction(on_map: Floats) -> Floats:
    """The unit vector, east and north, towards the point farthest from the well head."""
    farthest = on_map[np.argmax(np.hypot(*on_map.T))]
    return farthest / np.hypot(*farthest) if farthest.any() else np.array([1.0, 0.0])
