"""First breaks to vertical times, and to average, rms and interval velocities."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.methods.velocity.velocity_fit import LEAST_PICK_ERROR, blocky_times, likely_pick_error, off_trend
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import SAME_LEVEL

_SLOWEST = 100.0  # m/s
_FASTEST_ROCK = 8500.0  # m/s
_FASTEST = 20_000.0  # m/s; beyond this the picks do not describe a wave that goes down the well
_CORRECTION_ERROR = 0.02  # of the correction for offset, because the layers above the first level are unknown
_USUAL_PICK_ERROR = 5e-4  # s
_PASSES = 12


@dataclass(frozen=True)
class FirstBreaks:
    """One entry a pick: metres, and seconds from time zero."""

    depth: Floats
    time: Floats
    offset: Floats
    source_depth: Floats

    def __getitem__(self, which: Mask) -> Self:
        return type(self)(self.depth[which], self.time[which], self.offset[which], self.source_depth[which])


@dataclass(frozen=True)
class TimeDepth:
    """Vertical one-way `times` from the datum at `depths`: the datum, the source and the levels.

    Velocity is constant between them, and that of the last interval goes on downward.
    """

    depths: Floats
    times: Floats

    @property
    def velocities(self) -> Floats:
        """Of the interval below each depth."""
        velocities = np.diff(self.depths) / np.diff(self.times)
        return np.append(velocities, velocities[-1])

    def time_at(self, depths: Floats) -> Floats:
        interval = np.maximum(np.searchsorted(self.depths, depths, side="right") - 1, 0)
        return self.times[interval] + (depths - self.depths[interval]) / self.velocities[interval]

    def moments(self, times: Floats) -> Floats:
        """The integrals of 1, v² and v⁴ over vertical time, from the datum down to each of `times`, on a first axis."""
        powers = self.velocities ** np.array([[0], [2], [4]])
        at_depths = np.pad(np.cumsum(powers[:, :-1] * np.diff(self.times), axis=1), ((0, 0), (1, 0)))
        interval = np.maximum(np.searchsorted(self.times, times, side="right") - 1, 0)
        return at_depths[:, interval] + powers[:, interval] * (times - self.times[interval])


def moveout(moments: Floats, offset: Floats | float) -> Floats:
    """How much longer a ray takes at `offset` than straight down a path with these `moments`.

    It is the shifted hyperbola of Castle (1994), which allows for the bending of the ray and is exact in one layer.
    """
    time, second, fourth = moments
    bending = time * fourth / second**2
    return np.sqrt((time / bending) ** 2 + offset**2 * time / (bending * second)) - time / bending


def time_depth_table(
    picks: FirstBreaks, *, pick_error: float | None = None, replacement_velocity: float | None = None
) -> Table:
    """One row a level. `residual` is the level's median pick, made vertical, less the table's time."""
    picks = _usable(picks)
    curve = fit_time_depth(picks, pick_error=pick_error, replacement_velocity=replacement_velocity)
    depths, level = _levels(picks.depth)
    times = curve.time_at(depths)
    velocities = curve.velocities[np.searchsorted(curve.depths, depths + SAME_LEVEL / 2) - 1]
    vertical, errors = _vertical_times(picks, curve)
    if (too_fast := velocities > _FASTEST_ROCK).any():
        warn(
            f"{too_fast.sum()} interval(s) are faster than rock, first at {depths[too_fast][0]:g} m; "
            "check the picks there and the `offset` column, or raise `pick_error=`"
        )
    return Table(
        {
            "top": depths,
            "vp": velocities.round(2),
            "one_way_time": times.round(7),
            "two_way_time": 2 * times.round(7),
            "average_velocity": (depths / times).round(2),
            "rms_velocity": np.sqrt(curve.moments(times)[1] / times).round(2),
            "residual": (_weighted_medians(level, vertical, _weights(errors)) - times).round(7),
        }
    )


def fit_time_depth(
    picks: FirstBreaks, *, pick_error: float | None = None, replacement_velocity: float | None = None
) -> TimeDepth:
    """The curve that explains the picks of any number of shots.

    `pick_error` (s) is measured if not given. `replacement_velocity` fills the gap from the datum down to the
    shallowest source, and is otherwise the velocity from there to the first level.
    """
    picks = _usable(picks)
    source = picks.source_depth.min()
    picks = replace(picks, depth=picks.depth - source, source_depth=picks.source_depth - source)
    depths, level = _levels(picks.depth)
    speed = np.median(np.hypot(picks.depth - picks.source_depth, picks.offset) / picks.time)
    curve = TimeDepth(np.array([0, 1.0]), np.array([0, 1 / speed]))
    # The correction for offset needs the velocities that it yields, so start from straight rays and repeat.
    vertical, errors = _vertical_times(picks, curve)
    for _ in range(_PASSES):
        means, bad = _level_means(depths, level, vertical, errors)
        curve = _rising_curve(depths[np.isfinite(means)], means[np.isfinite(means)], pick_error)
        earlier, (vertical, errors) = vertical, _vertical_times(picks, curve)
        if np.abs(vertical - earlier).max() < LEAST_PICK_ERROR / 10:
            break
    if bad.any():
        listed = ", ".join(f"{depth + source:g}" for depth in np.unique(picks.depth[bad])[:10])
        warn(f"{bad.sum()} pick(s) are far off the trend of their neighbours and are left out, at depth {listed} m")
    return _from_datum(curve, source, replacement_velocity or curve.velocities[0])


def _usable(picks: FirstBreaks) -> FirstBreaks:
    picks = replace(picks, offset=np.nan_to_num(picks.offset), source_depth=np.nan_to_num(picks.source_depth))
    picks = picks[np.isfinite(picks.time) & np.isfinite(picks.depth)]
    usable = (picks.depth > np.maximum(picks.source_depth, 0) + SAME_LEVEL) & (picks.time > 0)
    if not usable.any():
        raise DataError("no pick has both a depth below its source and a time after zero")
    if not usable.all():
        warn(f"{np.sum(~usable)} pick(s) are not below their source, or not after time zero, and are left out")
    return picks[usable]


def _levels(depths: Floats) -> tuple[Floats, Integers]:
    """The distinct depths, and each pick's place among them."""
    distinct = np.unique(depths)
    distinct = distinct[np.diff(distinct, prepend=-np.inf) > SAME_LEVEL]
    return distinct, np.searchsorted(distinct, depths, side="right") - 1


def _vertical_times(picks: FirstBreaks, curve: TimeDepth) -> tuple[Floats, Floats]:
    """Each pick as a time straight down from the top of the curve, and the likely error of that correction."""
    at_source = curve.time_at(picks.source_depth)
    path = curve.moments(curve.time_at(picks.depth)) - curve.moments(at_source)
    slant = moveout(path, picks.offset)
    return at_source + picks.time * path[0] / (path[0] + slant), _CORRECTION_ERROR * slant


def _level_means(depths: Floats, level: Integers, times: Floats, errors: Floats) -> tuple[Floats, Mask]:
    """The mean time at each level, NaN where no good pick is left, and which picks are bad."""
    weights = _weights(errors)
    medians = _weighted_medians(level, times, weights)
    # A far shot may differ from the nearer ones at its level by the error of its correction, and still be no blunder.
    allowance = 3 * (errors - _weighted_medians(level, errors, weights)[level])
    bad = off_trend(depths, medians, level, times) > np.maximum(allowance, 0)
    bad &= bad.mean() < 0.5  # otherwise there is no trend to be off
    sums, totals = (np.bincount(level, ~bad * weights * values) for values in (times, 1))
    return np.divide(sums, totals, out=np.full(len(depths), np.nan), where=totals > 0), bad


def _weights(errors: Floats) -> Floats:
    return 1 / (_USUAL_PICK_ERROR**2 + errors**2)


def _weighted_medians(level: Integers, values: Floats, weights: Floats) -> Floats:
    order = np.lexsort((values, level))
    shares = np.cumsum((weights / np.bincount(level, weights)[level])[order])
    return values[order[np.searchsorted(shares, np.arange(level.max() + 1) + 0.5)]]


def _rising_curve(depths: Floats, times: Floats, pick_error: float | None) -> TimeDepth:
    """The blocky fit below the source, made stiffer until time increases all the way down."""
    error = likely_pick_error(depths, times) if pick_error is None else pick_error
    for _ in range(8 if pick_error is None else 1):
        fitted = np.append(0, blocky_times(depths, times, error))
        slowness = np.diff(fitted) / np.diff(depths, prepend=0)
        if not (impossible := (slowness < 1 / _FASTEST) | (slowness > 1 / _SLOWEST)).any():
            return TimeDepth(np.append(0, depths), fitted)
        error *= 2
    raise DataError(
        f"the picks give no possible velocity about {depths[impossible][0]:.0f} m below the source; "
        "check their depths, offsets and units" + ("" if pick_error is None else ", or raise `pick_error=`")
    )


def _from_datum(curve: TimeDepth, source_depth: float, velocity: float) -> TimeDepth:
    """A curve that starts at the source, moved to start at the datum."""
    depths, times = curve.depths + source_depth, curve.times + source_depth / velocity
    below = depths > 0
    return TimeDepth(np.append(0, depths[below]), np.append(0, times[below]))
