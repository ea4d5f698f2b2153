"""A well's path from the receivers' own positions, for a survey that comes with no trajectory."""

from dataclasses import replace

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import DataError
from vspsep_cli.survey.stations import Stations, axis_angles

_CHORD = 25.0  # m; over a shorter one, coordinates in whole metres would give a jagged path
_DENSE = 4  # points a chord, as on a fibre
_OFF_THE_PATH = 3.0  # m; a receiver farther from its chord is not in the same hole
_SHARPEST_TURN = np.cos(np.radians(60))  # from one chord to the next
_LEAST_DESCENT = 0.1  # depth over length; a flatter line of receivers may as well lie on the sea bed


def along_receivers(stations: Stations, *, measured: bool = False) -> Stations | None:
    """The stations with measured depths and tool axes, or None if their positions do not follow one deviated hole.

    Their depths are vertical unless `measured`. Nothing tells the path above the top level, so there the two are equal.
    """
    if not stations.deviated or not np.isfinite(stations.position).all():
        return None
    points, point = np.unique(stations.position, axis=0, return_inverse=True)
    if measured:
        points[:, 2] = _vertical_depths(points)
    reach = np.linalg.norm(points - points[np.argmin(points[:, 2])], axis=1)
    corners = _corners(reach)
    chords = np.diff(points[corners], axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    directions = chords / lengths[:, None]

    chord = np.clip(np.searchsorted(reach[corners], reach, side="right") - 1, 0, len(chords) - 1)
    from_corner = points - points[corners][chord]
    run = np.sum(from_corner * directions[chord], axis=1)
    aside = np.linalg.norm(from_corner - run[:, None] * directions[chord], axis=1)
    bends = np.sum(directions[1:] * directions[:-1], axis=1)
    descends = np.ptp(points[:, 2]) > _LEAST_DESCENT * lengths.sum()
    if not descends or aside.max() > _OFF_THE_PATH or (bends < _SHARPEST_TURN).any():
        return None
    from scipy.interpolate import CubicSpline

    at_corners = points[corners[0], 2] + np.append(0, np.cumsum(lengths))
    along = at_corners[chord] + run
    knots = points[corners]
    if len(points) > _DENSE * len(corners):
        # A spline is a weighted sum of its knots. Fitting those to all the points averages out their rounding.
        knots = np.linalg.lstsq(CubicSpline(at_corners, np.eye(len(corners)))(along), points)[0]
    path = CubicSpline(at_corners, knots)
    # Headers hold depths more finely than coordinates, so depth places a level wherever the hole is not flat.
    descent = path(along, 1)[:, 2]
    along += np.divide(
        points[:, 2] - path(along)[:, 2], descent, out=np.zeros(len(along)), where=descent > _LEAST_DESCENT
    )
    inclination, azimuth = axis_angles(path(along, 1))
    point = point.ravel()
    return replace(
        stations,
        depth=points[point, 2],
        measured_depth=stations.depth if measured else along[point],
        inclination=inclination[point],
        hole_azimuth=azimuth[point],
    )


def _corners(reach: Floats) -> Integers:
    """Points at least a chord apart, from the first to the last by their `reach` down the hole."""
    order = np.argsort(reach, kind="stable")
    rising, chosen = reach[order], [0]
    while (following := int(np.searchsorted(rising, rising[chosen[-1]] + _CHORD))) < len(order):
        if rising[-1] - rising[following] < _CHORD / 2:
            break
        chosen.append(following)
    return order[[*chosen, len(order) - 1]]


def _vertical_depths(points: Floats) -> Floats:
    """For points whose third column is the measured depth: each chord drops by what its sideways run leaves."""
    corners = points[_corners(points[:, 2])]
    east, north, length = np.diff(corners, axis=0).T
    sideways = np.hypot(east, north)
    if (sideways > length + _OFF_THE_PATH).any():
        raise DataError(
            "the receivers move farther sideways than along the hole, so their depths cannot be measured ones; "
            "check `geometry.depths_are`"
        )
    drops = np.sqrt(np.maximum(length**2 - sideways**2, 0))
    return np.interp(points[:, 2], corners[:, 2], corners[0, 2] + np.append(0, np.cumsum(drops)))
