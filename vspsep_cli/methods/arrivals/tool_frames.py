"""A fixed tool's three axes in a deviated well, against the radial, transverse and vertical directions.

The tool's `z` points down the hole. Its roll, or relative bearing, is the angle of `h1` clockwise from the high side of
the hole, looking down it. Angles are in radians.
"""

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.survey.stations import ZERO_OFFSET, Stations


def radial_azimuths(stations: Stations) -> Floats:
    """Of r, in degrees. Straight under the source it has no direction of its own, and takes the hole's."""
    if np.isnan(stations.azimuth[stations.offset >= ZERO_OFFSET]).any() or np.isnan(stations.source_x).any():
        raise DataError(
            "a fixed tool is turned by the positions of source and receivers; "
            "give `geometry.source` and `geometry.well` in the config"
        )
    return np.where(stations.offset < ZERO_OFFSET, stations.hole_azimuth, stations.azimuth)


def tool_frames(stations: Stations, rolls: Floats) -> Floats:
    """For rolls (station, trial), the matrices (station, trial, 3, 3) that take h1, h2 and z to true r, t and z."""
    tilt, bearing = np.radians(stations.inclination), np.radians(stations.hole_azimuth - radial_azimuths(stations))
    high_side = np.column_stack([np.cos(tilt) * np.cos(bearing), np.cos(tilt) * np.sin(bearing), -np.sin(tilt)])
    right = np.column_stack([-np.sin(bearing), np.cos(bearing), np.zeros(len(tilt))])
    down_hole = np.cross(high_side, right)
    cosine, sine = np.cos(rolls)[..., None], np.sin(rolls)[..., None]
    h1 = cosine * high_side[:, None] + sine * right[:, None]
    h2 = cosine * right[:, None] - sine * high_side[:, None]
    return np.stack([h1, h2, np.broadcast_to(down_hole[:, None], h1.shape)], axis=-1)


def azimuths_of(stations: Stations, rolls: Floats) -> Floats:
    """Degrees clockwise from north to h1, seen from above."""
    from_hole = np.arctan2(np.sin(rolls), np.cos(rolls) * np.cos(np.radians(stations.inclination)))
    return (stations.hole_azimuth + np.degrees(from_hole)) % 360


def rolls_of(stations: Stations, azimuths: Floats) -> Floats:
    """The inverse of `azimuths_of`."""
    from_hole, upright = np.radians(azimuths - stations.hole_azimuth), np.cos(np.radians(stations.inclination))
    return np.arctan2(np.sin(from_hole) * np.abs(upright), np.cos(from_hole) * np.copysign(1, upright))
