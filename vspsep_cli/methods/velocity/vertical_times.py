"""First breaks from any number of shots, made vertical and fitted with one curve."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError
from vspsep_cli.methods.velocity.false_arrivals import false_arrivals
from vspsep_cli.methods.velocity.time_curve import TimeDepth, anisotropic_moveout, moveout
from vspsep_cli.methods.velocity.velocity_fit import LEAST_PICK_ERROR, blocky_times, likely_pick_error, off_trend
from vspsep_cli.survey.stations import SAME_LEVEL

_SLOWEST = 50.0  # m/s, below any soil's S wave
_FASTEST = 20_000.0  # m/s; beyond this the picks do not describe a wave that goes down the well
_CORRECTION_ERROR = 0.02  # of the correction for offset, because the layers above the first level are unknown
_USUAL_PICK_ERROR = 5e-4  # s
_PASSES = 12  # at most; three or four settle the correction unless offsets exceed the depth
_STIFFENINGS = 8  # doublings of the pick error, before picks that give no possible velocity are refused


@dataclass(frozen=True)
class UnusablePicks(Diagnostic):
    count: int

    @property
    def warning(self) -> str:
        return f"{self.count} pick(s) are not below their source, or not after time zero, and are left out"


@dataclass(frozen=True)
class PicksOffTrend(Diagnostic):
    count: int
    depths: tuple[float, ...]

    @property
    def warning(self) -> str:
        listed = ", ".join(f"{depth:g}" for depth in self.depths[:10])
        return f"{self.count} pick(s) are far off the trend of their neighbours and are left out, at depth {listed} m"


@dataclass(frozen=True)
class FirstBreaks:
    """One entry a pick: metres, and seconds from time zero. Without a `measured_depth`, the well is vertical."""

    depth: Floats
    time: Floats
    offset: Floats
    source_depth: Floats
    measured_depth: Floats | None = None

    def __getitem__(self, which: Mask) -> Self:
        columns = (self.depth, self.time, self.offset, self.source_depth, self.along_hole)
        return type(self)(*(column[which] for column in columns))

    @property
    def along_hole(self) -> Floats:
        return self.depth if self.measured_depth is None else self.measured_depth


@dataclass(frozen=True)
class VerticalTimes:
    """The usable `picks`, each with its vertical time from the datum, its weight, and whether the `curve` used it."""

    picks: FirstBreaks
    times: Floats
    weights: Floats
    used: Mask
    curve: TimeDepth

    def by_depth(self) -> tuple[Floats, Floats]:
        """The depths that have a good pick, and the mean time at each, with no smoothing."""
        depths, level = distinct_depths(self.picks.depth[self.used])
        return depths, _weighted_means(level, self.times[self.used], self.weights[self.used])


def vertical_times(
    picks: FirstBreaks,
    *,
    pick_error: float | None = None,
    replacement_velocity: float | None = None,
    rock: VelocityModel | None = None,
) -> VerticalTimes:
    """`pick_error` (s) is measured if not given. Only the anisotropy of the `rock` counts.

    `replacement_velocity` fills the gap from the datum down to the shallowest source, and is otherwise the velocity
    from there to the first level.
    """
    picks = _usable(picks)
    source = float(picks.source_depth.min())
    speed = np.median(np.hypot(picks.depth - picks.source_depth, picks.offset) / picks.time)
    curve = TimeDepth(np.array([source, source + 1]), np.array([0, 1 / speed]))
    # The correction for offset needs the velocities that it yields, so start from straight rays and repeat.
    times, errors = _made_vertical(picks, curve, rock)
    genuine = ~_in_false_runs(picks, times, errors)
    depths, level = distinct_depths(picks.depth[genuine])
    for _ in range(_PASSES):
        blunders = _blunders(depths, level, times[genuine], errors[genuine])
        means = _weighted_means(level, times[genuine], ~blunders * _weights(errors[genuine]))
        curve = _rising_curve(source, depths[np.isfinite(means)], means[np.isfinite(means)], pick_error)
        earlier, (times, errors) = times, _made_vertical(picks, curve, rock)
        if np.abs(times - earlier).max() < LEAST_PICK_ERROR / 10:
            break
    if blunders.any():
        note(PicksOffTrend(int(blunders.sum()), tuple(np.unique(picks.depth[genuine][blunders]).tolist())))
    used = genuine.copy()
    used[genuine] = ~blunders
    above_source = source / (replacement_velocity or curve.velocities[0])
    return VerticalTimes(picks, times + above_source, _weights(errors), used, _from_datum(curve, above_source))


def distinct_depths(depths: Floats) -> tuple[Floats, Integers]:
    """Those more than `SAME_LEVEL` apart, and each pick's place among them."""
    distinct = np.unique(depths)
    distinct = distinct[np.diff(distinct, prepend=-np.inf) > SAME_LEVEL]
    return distinct, np.searchsorted(distinct, depths, side="right") - 1


def weighted_medians(level: Integers, values: Floats, weights: Floats) -> Floats:
    """One for each level."""
    order = np.lexsort((values, level))
    shares = np.cumsum((weights / np.bincount(level, weights)[level])[order])
    return values[order[np.searchsorted(shares, np.arange(level.max() + 1) + 0.5)]]


def _weighted_means(level: Integers, values: Floats, weights: Floats) -> Floats:
    """NaN for a level with no weight."""
    sums, totals = np.bincount(level, weights * values), np.bincount(level, weights)
    return np.divide(sums, totals, out=np.full(len(totals), np.nan), where=totals > 0)


def _weights(errors: Floats) -> Floats:
    return 1 / (_USUAL_PICK_ERROR**2 + errors**2)


def _usable(picks: FirstBreaks) -> FirstBreaks:
    picks = replace(picks, offset=np.abs(np.nan_to_num(picks.offset)), source_depth=np.nan_to_num(picks.source_depth))
    picks = picks[np.isfinite(picks.time) & np.isfinite(picks.depth)]
    usable = (picks.depth > np.maximum(picks.source_depth, 0) + SAME_LEVEL) & (picks.time > 0)
    if not usable.any():
        raise DataError("no pick has both a depth below its source and a time after zero")
    if not usable.all():
        note(UnusablePicks(int(np.sum(~usable))))
    return picks[usable]


def _made_vertical(picks: FirstBreaks, curve: TimeDepth, rock: VelocityModel | None) -> tuple[Floats, Floats]:
    """Each pick as a time straight down from the top of the curve, and the likely error of that correction."""
    at_source = curve.time_at(picks.source_depth)
    path = curve.moments(curve.time_at(picks.depth)) - curve.moments(at_source)
    if rock is not None and rock.is_anisotropic:
        slant = anisotropic_moveout(curve, rock, picks.source_depth, picks.depth, picks.offset)
    else:
        slant = moveout(path, picks.offset)
    return at_source + picks.time * path[0] / (path[0] + slant), _CORRECTION_ERROR * slant


def _in_false_runs(picks: FirstBreaks, times: Floats, errors: Floats) -> Mask:
    """A level is judged by its median pick. Lone blunders are set aside first, or each would be a run."""
    depths, level = distinct_depths(picks.depth)
    speaker = weighted_medians(level, times, _weights(errors))[level] == times
    speakers = np.flatnonzero(speaker)[np.unique(level[speaker], return_index=True)[1]]
    steady = ~_blunders(depths, level, times, errors)[speakers]
    rows = speakers[steady]
    false = np.zeros(len(depths), bool)
    false[steady] = false_arrivals(picks.depth[rows], times[rows], picks.along_hole[rows], picks.time[rows])
    # A blunder between false levels has lost the neighbours that showed it up, so it goes with them.
    false = np.interp(depths, depths[steady], false[steady].astype(float)) == 1 if steady.any() else false
    return false[level]


def _blunders(depths: Floats, level: Integers, times: Floats, errors: Floats) -> Mask:
    weights = _weights(errors)
    medians = weighted_medians(level, times, weights)
    # A far shot may differ from the nearer ones at its level by the error of its correction, and still be no blunder.
    allowance = 3 * (errors - weighted_medians(level, errors, weights)[level])
    bad = off_trend(depths, medians, level, times) > np.maximum(allowance, 0)
    return bad & (bad.mean() < 0.5)  # otherwise there is no trend to be off


def _rising_curve(source: float, depths: Floats, times: Floats, pick_error: float | None) -> TimeDepth:
    """The blocky fit below the source, made stiffer until time increases all the way down."""
    error = likely_pick_error(depths, times) if pick_error is None else pick_error
    for _ in range(_STIFFENINGS if pick_error is None else 1):
        fitted = np.append(0, blocky_times(depths, times, error))
        slowness = np.diff(fitted) / np.diff(depths, prepend=source)
        if not (impossible := (slowness < 1 / _FASTEST) | (slowness > 1 / _SLOWEST)).any():
            return TimeDepth(np.append(source, depths), fitted)
        error *= 2
    raise DataError(
        f"the picks give no possible velocity about {depths[impossible][0] - source:.0f} m below the source; "
        "check their depths, offsets and units" + ("" if pick_error is None else ", or raise `pick_error=`")
    )


def _from_datum(curve: TimeDepth, above_source: float) -> TimeDepth:
    """A curve that starts at the source, moved to start at the datum, which is `above_source` earlier."""
    below = curve.depths > 0
    return TimeDepth(np.append(0, curve.depths[below]), np.append(0, curve.times[below] + above_source))
