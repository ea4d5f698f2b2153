"""A well's path, as circular arcs between the stations of its directional survey: the minimum-curvature method."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.survey.stations import axis_angles, axis_vectors

LONGEST_WELL = 20_000.0  # m; the longest drilled are about 15 km
_PAST_THE_END = 0.5  # m that a level may lie beyond the last station, since depths get rounded
_COURSE = 30.0  # m, the length over which drillers state a dogleg
_SHARP_DOGLEG = 20.0  # degrees a course; few wireline tools pass more
_IMPOSSIBLE_DOGLEG = 120.0  # degrees a course, a radius of 14 m
_SURVEY_SCATTER = 5.0  # degrees; a smaller turn between close stations is the instrument's, whatever its dogleg
_STEEP_START = 10.0  # degrees; a first station that leans more cannot be joined to the surface without a tie-in
_VERTICAL_SEARCH_STEP = 0.5  # m along the hole; linear interpolation over it errs by under a millimetre


class PathPoints(NamedTuple):
    """Metres east, north and down from where the measured depth is 0, and the hole's direction there in degrees."""

    east: Floats
    north: Floats
    depth: Floats
    inclination: Floats
    azimuth: Floats


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Survey stations by increasing measured depth (m), with inclination from vertical and azimuth from north (°).

    `tie_in` is the first station's east, north and depth. `name` is for messages. Build one with `of`.
    """

    measured_depth: Floats
    inclination: Floats
    azimuth: Floats
    tie_in: tuple[float, float, float] = (0.0, 0.0, 0.0)
    name: str = "the trajectory"

    @classmethod
    def of(
        cls,
        measured_depth: ArrayLike,
        inclination: ArrayLike,
        azimuth: ArrayLike,
        *,
        tie_in: tuple[float, float, float] | None = None,
        name: str = "the trajectory",
    ) -> Self:
        """Refuses a survey that cannot be a well. Without a `tie_in`, the well starts vertical at measured depth 0."""
        along, tilt, bearing = _in_order(np.array([measured_depth, inclination, azimuth], float))
        _require_ranges(along, tilt, bearing)
        if tie_in is None and along[0] > 0:
            if tilt[0] > _STEEP_START:
                raise DataError(
                    f"it starts at {along[0]:g} m, already {tilt[0]:g}° from vertical, so the path above is unknown; "
                    "add the shallower stations, or columns of TVD, north and east"
                )
            along, tilt, bearing = np.append(0.0, along), np.append(0.0, tilt), np.append(0.0, bearing)
        if len(along) < 2:
            raise DataError("it has only one station")
        _check_doglegs(along, axis_vectors(tilt, bearing), name)
        return cls(along, tilt, _wrapped(bearing), tie_in or (0.0, 0.0, float(along[0])), name)

    @property
    def end(self) -> float:
        """The last station's measured depth."""
        return float(self.measured_depth[-1])

    @property
    def doglegs(self) -> Floats:
        """Degrees of turn per 30 m, between each station and the next."""
        turns = _turns(axis_vectors(self.inclination, self.azimuth))
        return np.degrees(turns) * _COURSE / np.diff(self.measured_depth)

    def at(self, measured_depth: ArrayLike) -> PathPoints:
        """Above measured depth 0, where a fibre may have channels, the path goes on straight."""
        from wellpathpy.mincurve import minimum_curvature

        wanted = np.array(measured_depth, float, ndmin=1)
        self._require_cover(wanted)
        # A station added on an arc, with the arc's own direction, leaves the path as it was.
        along = np.union1d(self.measured_depth, wanted)
        inclination, azimuth = axis_angles(self._axes_at(along))
        depth, north, east, _ = minimum_curvature(along, inclination, _wrapped(azimuth))
        position = np.array([east, north, depth])
        first = np.searchsorted(along, self.measured_depth[0])
        position += (self.tie_in - position[:, first])[:, None]
        rows = np.searchsorted(along, wanted)
        east, north, depth = position[:, rows]
        return PathPoints(east, north, depth, inclination[rows], azimuth[rows])

    def sampled(self, step: float = 5.0) -> tuple[Floats, PathPoints]:
        """Measured depths no more than `step` apart from end to end, and the path at them."""
        along = np.union1d(self.measured_depth, np.arange(self.measured_depth[0], self.end, step))
        return along, self.at(along)

    def measured_depth_at(self, depth: ArrayLike) -> Floats:
        """Where the hole passes these vertical depths. One that it passes twice, or runs along, is refused."""
        wanted = np.array(depth, float, ndmin=1)
        along, path = self.sampled(_VERTICAL_SEARCH_STEP)
        if wanted.max() > path.depth.max() + _PAST_THE_END:
            raise DataError(
                f"the vertical depth {wanted.max():g} m is below all of {self.name}, which reaches "
                f"{path.depth.max():.1f} m; check that the depths are vertical, and their units"
            )
        level = path.inclination >= 90 - 1e-6
        descending = int(np.argmax(level)) + 1 if level.any() else len(along)
        if level.any() and wanted.max() > path.depth[descending - 1 :].min() - _PAST_THE_END:
            raise DataError(
                f"{self.name} is at the vertical depth {wanted.max():g} m more than once, so that does not place a "
                "level; give measured depths"
            )
        above_the_top = np.minimum(wanted - path.depth[0], 0)
        return np.interp(wanted, path.depth[:descending], along[:descending]) + above_the_top

    def _require_cover(self, wanted: Floats) -> None:
        if wanted.max() > self.end + _PAST_THE_END:
            raise DataError(
                f"the level at measured depth {wanted.max():g} m is beyond the end of {self.name}, at {self.end:g} m; "
                "check the units of both, or add a last station that carries the well on"
            )
        if self.measured_depth[0] > 0 and wanted.min() < self.measured_depth[0] - _PAST_THE_END:
            raise DataError(
                f"the level at measured depth {wanted.min():g} m is above the start of {self.name}, at "
                f"{self.measured_depth[0]:g} m; add the shallower stations"
            )

    def _axes_at(self, along: Floats) -> Floats:
        """The hole's direction, which turns at a steady rate along each arc."""
        axes = axis_vectors(self.inclination, self.azimuth)
        arc = np.clip(np.searchsorted(self.measured_depth, along, side="right") - 1, 0, len(axes) - 2)
        fraction = np.clip((along - self.measured_depth[arc]) / np.diff(self.measured_depth)[arc], 0, 1)
        turn = _turns(axes)[arc] / np.pi

        def weight(share: Floats) -> Floats:
            """sin(share · turn) / sin(turn), in a form that holds on a straight stretch."""
            return (share * np.sinc(share * turn) / np.sinc(turn))[:, None]

        return weight(1 - fraction) * axes[arc] + weight(fraction) * axes[arc + 1]


def _in_order(rows: Floats) -> Floats:
    """From the top down, without the repeats that are left where two runs were joined."""
    if rows.ndim != 2 or not rows.size or not np.isfinite(rows).all():
        raise DataError("each station needs a measured depth, an inclination and an azimuth")
    if (np.diff(rows[0]) <= 0).all():
        rows = rows[:, ::-1]
    steps = np.diff(rows[0])
    repeated = (steps == 0) & (np.degrees(_turns(axis_vectors(rows[1], rows[2]))) < _SURVEY_SCATTER)
    if (faulty := (steps <= 0) & ~repeated).any():
        at = int(np.argmax(faulty))
        raise DataError(f"its measured depths must increase, but {rows[0, at + 1]:g} m follows {rows[0, at]:g} m")
    return rows[:, np.append(True, ~repeated)]


def _require_ranges(along: Floats, tilt: Floats, bearing: Floats) -> None:
    for what, unit, values, wrong in (
        ("measured depth", " m", along, np.abs(along) > LONGEST_WELL),
        ("inclination", "°", tilt, (tilt < 0) | (tilt >= 179)),
        ("azimuth", "°", bearing, np.abs(bearing) > 360.5),
    ):
        if wrong.any():
            raise DataError(f"no well has the {what} {values[wrong][0]:g}{unit}; check the columns' order and units")
    if along[-1] <= 0:
        raise DataError("no station has a measured depth above 0; give them as positive down the hole, not negative")
    if along[0] <= 0 and tilt[0] > 80:
        raise DataError(f"it starts at an inclination of {tilt[0]:g}°; give angles from the vertical, not dips")


def _check_doglegs(along: Floats, axes: Floats, name: str) -> None:
    turns = np.degrees(_turns(axes))
    doglegs = np.where(turns > _SURVEY_SCATTER, turns * _COURSE / np.diff(along), 0)
    worst = int(np.argmax(np.where(turns > 150, np.inf, doglegs)))
    bend = f"it turns by {turns[worst]:.0f}° between {along[worst]:g} and {along[worst + 1]:g} m"
    if doglegs[worst] > _IMPOSSIBLE_DOGLEG or turns[worst] > 150:
        raise DataError(f"{bend}, which no well does; check those stations, and the columns' order")
    if doglegs[worst] > _SHARP_DOGLEG:
        warn(f"{name}: {bend}, more sharply than most tools can pass; check those stations")


def _turns(axes: Floats) -> Floats:
    """Radians from each direction to the next."""
    return 2 * np.arcsin(np.minimum(np.linalg.norm(np.diff(axes, axis=0), axis=1) / 2, 1))


def _wrapped(azimuth: Floats) -> Floats:
    return azimuth % 360 % 360  # once leaves 360 for a tiny negative angle
