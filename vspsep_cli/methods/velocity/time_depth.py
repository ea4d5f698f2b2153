"""First breaks to a table of vertical times, and of average, rms and interval velocities."""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.earth.velocities import FASTEST_ROCK, VelocityModel
from vspsep_cli.methods.velocity.settings import TimeDepthSettings
from vspsep_cli.methods.velocity.time_curve import TimeDepth, moveout
from vspsep_cli.methods.velocity.vertical_times import (
    FirstBreaks,
    VerticalTimes,
    distinct_depths,
    vertical_times,
    weighted_medians,
)
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import SAME_LEVEL, level_numbers

__all__ = ["FirstBreaks", "TimeDepth", "TimeDepthTable", "fit_time_depth", "moveout", "time_depth"]

_SLOWEST_SATURATED = 1400.0  # m/s; no P wave is slower in rock below the water table
_DEEPEST_DRY = 300.0  # m
_DEFAULTS, _NO_DATUMS = TimeDepthSettings(), Datums()


@dataclass(frozen=True)
class FasterThanRock(Diagnostic):
    intervals: int
    first_depth: float

    @property
    def warning(self) -> str:
        return (
            f"{self.intervals} interval(s) are faster than rock, first at {self.first_depth:g} m; "
            "check the picks there, the `offset` column and the depths' unit, or raise `pick_error=`"
        )


@dataclass(frozen=True)
class SlowerThanWater(Diagnostic):
    velocity: float

    @property
    def warning(self) -> str:
        return (
            f"the deep levels give {self.velocity:.0f} m/s, which is too slow for P waves; "
            "if the times are two-way, give `two_way=`, and if they are of S waves, `wave=s`"
        )


@dataclass(frozen=True)
class ShearTakenAsIsotropic(Diagnostic):
    @property
    def warning(self) -> str:
        return "`epsilon` and `delta` are not applied to S waves, whose correction for offset may therefore be wrong"


@dataclass(frozen=True)
class TimeDepthTable(Result):
    """The `table` has a row a level. Its `residual` is the level's median pick, made vertical, less the `curve`."""

    table: Table
    curve: TimeDepth


@method
def time_depth(
    picks: FirstBreaks,
    settings: TimeDepthSettings = _DEFAULTS,
    *,
    velocities: VelocityModel | None = None,
    datums: Datums = _NO_DATUMS,
) -> TimeDepthTable:
    """Of the `velocities`, only `epsilon` and `delta` count: they shape the correction for offset."""
    rock = velocities if velocities is not None and velocities.is_anisotropic else None
    if rock is not None and settings.wave == "s":
        rock = None
        if np.nan_to_num(picks.offset).any():
            note(ShearTakenAsIsotropic())
    fit = vertical_times(
        picks, pick_error=settings.pick_error, replacement_velocity=settings.replacement_velocity, rock=rock
    )
    curve, (depths, along_hole, residuals) = fit.curve, _levels(fit)
    times = curve.time_at(depths)
    intervals = curve.velocities[np.searchsorted(curve.depths, depths + SAME_LEVEL / 2) - 1]
    _check_velocities(depths, intervals, settings.wave)
    columns = {
        "top": depths,
        f"v{settings.wave}": intervals.round(2),
        "one_way_time": times.round(7),
        "two_way_time": 2 * times.round(7),
        "average_velocity": (depths / times).round(2),
        "rms_velocity": np.sqrt(curve.moments(times)[1] / times).round(2),
        "residual": residuals.round(7),
        **datums.columns(depths, along_hole),
    }
    if datums.seismic_datum_depth is not None:
        at_seismic_datum = curve.time_at(np.array([datums.seismic_datum_depth]))
        columns["two_way_time_from_seismic_datum"] = 2 * (times - at_seismic_datum).round(7)
    if rock is not None:
        columns |= {"epsilon": rock.epsilon[rock.layer_at(depths)], "delta": rock.delta[rock.layer_at(depths)]}
    return TimeDepthTable(Table(columns), curve)


def fit_time_depth(
    picks: FirstBreaks, *, replacement_velocity: float | None = None, velocities: VelocityModel | None = None
) -> TimeDepth:
    """The curve alone, for methods that need vertical times."""
    return vertical_times(picks, replacement_velocity=replacement_velocity, rock=velocities).curve


def _levels(fit: VerticalTimes) -> tuple[Floats, Floats, Floats]:
    """Each level's vertical depth, measured depth and residual, by the first of these and then the second."""
    picks = fit.picks
    _, first, level = np.unique(level_numbers(picks.along_hole), return_index=True, return_inverse=True)
    residuals = weighted_medians(level, fit.times - fit.curve.time_at(picks.depth), fit.weights)
    distinct, place = distinct_depths(picks.depth)
    depths, along_hole = picks.depth[first], picks.along_hole[first]
    if len(distinct) == len(first):  # no two levels share a depth, so each keeps the depth that the curve has for it
        depths = distinct[place[first]]
    order = np.lexsort((along_hole, depths))
    return depths[order], along_hole[order], residuals[order]


def _check_velocities(depths: Floats, intervals: Floats, wave: str) -> None:
    if (too_fast := intervals > FASTEST_ROCK).any():
        note(FasterThanRock(int(too_fast.sum()), float(depths[too_fast][0])))
    deep = intervals[depths > _DEEPEST_DRY]
    if wave == "p" and len(deep) and np.median(deep) < _SLOWEST_SATURATED:
        note(SlowerThanWater(float(np.median(deep))))
