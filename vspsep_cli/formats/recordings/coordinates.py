"""Header coordinates, which may be feet or angles, as metres east and north."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import warn

_ARC_SECONDS, _DEGREES, _SEXAGESIMAL = 2, 3, 4  # codes in byte 89
_EQUATORIAL_RADIUS = 6_378_137.0  # m, WGS 84
_ECCENTRICITY_SQUARED = 6.69437999e-3  # WGS 84


def local_metres(
    source: Floats, receiver: Floats, units: Integers, seismic: Mask, unit: float
) -> tuple[Floats, Floats]:
    """Each is (2, trace). Angles are projected on the plane that touches the earth at the receivers."""
    angular = are_angles(units)
    if not (angular & seismic).any():
        return source * unit, receiver * unit
    degrees = np.array([_degrees(source, units), _degrees(receiver, units)])
    if (np.abs(degrees[..., angular & seismic]).max(axis=(0, 2)) > (360, 90)).any():
        warn("byte 89 says that the coordinates are angles, but they are too large for that and are read as lengths")
        return source * unit, receiver * unit
    known = degrees[1] if receiver[:, seismic].any() else degrees[0]
    centre = np.sort(known[:, angular & seismic], axis=1)[:, [(angular & seismic).sum() // 2]]
    latitude = np.radians(centre[1, 0])
    flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    across = _EQUATORIAL_RADIUS / np.sqrt(flattening)
    radii = np.array([[across * np.cos(latitude)], [across * (1 - _ECCENTRICITY_SQUARED) / flattening]])
    metres = np.radians((degrees - centre + 180) % 360 - 180) * radii
    return metres[0], metres[1]


def metres_per_unit(units: Integers, unit: float) -> Floats:
    """At most, for each code in byte 89. The last digit of degrees, minutes and seconds is a second."""
    per_degree = np.radians(_EQUATORIAL_RADIUS)
    return np.select([units == _DEGREES, are_angles(units)], [per_degree, per_degree / 3600], unit)


def are_angles(units: Integers) -> Mask:
    return np.isin(units, (_ARC_SECONDS, _DEGREES, _SEXAGESIMAL))


def _degrees(values: Floats, units: Integers) -> Floats:
    size = np.abs(values)
    sexagesimal = np.sign(values) * (size // 10_000 + size // 100 % 100 / 60 + size % 100 / 3600)  # ±DDDMMSS.ss
    return np.select([units == _ARC_SECONDS, units == _SEXAGESIMAL], [values / 3600, sexagesimal], values)
