"""Thomsen's ε and δ around the array, from the direct waves of a walkaway."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.earth.zones import find_zones
from vspsep_cli.errors import DataError, TooFewLevelsError
from vspsep_cli.methods.velocity.polarisation_fit import change_with_vs, fit_shots, refit
from vspsep_cli.methods.velocity.settings import AnisotropySettings
from vspsep_cli.methods.velocity.shot_slopes import FEWEST_LEVELS, shots_across
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.stations import level_numbers

_FEWEST_SHOTS = 6  # twice the unknowns
_GROUPS_LEFT_OUT = 12  # in turn, by the jackknife; more levels than this are left out several at a time
_WORST_VP, _WORST_THOMSEN = 0.05, 0.1  # the largest standard deviations worth reporting; the first is a fraction
_LEAST_ANGLES = {"vp": 0.0, "epsilon": 45.0, "delta": 20.0}  # degrees that the flattest motion must reach
_STEEPEST_FOR_VP = 40.0  # degrees that the steepest must be within
_NAMES = tuple(_LEAST_ANGLES)
_DEFAULTS = AnisotropySettings()


@dataclass(frozen=True)
class UnsettledAnisotropy(Diagnostic):
    reason: str

    @property
    def warning(self) -> str:
        return f"some values are left empty: {self.reason}"


@dataclass(frozen=True)
class ShearVelocityGuessed(Diagnostic):
    @property
    def warning(self) -> str:
        return "`delta` and `epsilon` depend on `vs`, which is taken as half of `vp`; give it in `velocities`"


@dataclass(frozen=True)
class Anisotropy(Result):
    """The `table` has a row for each window of levels, and `shots` one for each shot across each window."""

    table: Table
    shots: Table


@method
def anisotropy(
    arrivals: Table, settings: AnisotropySettings = _DEFAULTS, *, velocities: VelocityModel | None = None
) -> Anisotropy:
    """From the `direct_arrivals` of all gathers. The `velocities` give `vs`, and the breaks that no window may span."""
    if not arrivals.columns:
        raise DataError("no shot has a direct wave")
    level = level_numbers(arrivals["measured_depth"])
    depths = np.bincount(level, arrivals["depth"]) / np.bincount(level)
    if len(depths) < FEWEST_LEVELS or np.ptp(depths) < 1:
        raise TooFewLevelsError(f"a slowness needs {FEWEST_LEVELS} live levels or more, at different vertical depths")
    if velocities is not None and np.isnan(velocities.vs[velocities.layer_at(depths)]).any():
        velocities = None
    if velocities is None:
        note(ShearVelocityGuessed())
    rows, shots = [], []
    for members in _windows(depths, settings.window, velocities):
        inside = np.isin(level, members)
        vs = None if velocities is None else float(np.mean(velocities.vs_at(depths[members])))
        row, across = _measured(arrivals.select(inside), level[inside], vs, settings.overburden == "auto")
        place = {"top": depths[members].min().round(2), "bottom": depths[members].max().round(2)}
        rows.append({"depth": depths[members].mean().round(2)} | row | place)
        shots.append(Table({"depth": np.full(len(across["record"]), rows[-1]["depth"]), **across.columns}))
    for reason in dict.fromkeys(row["reason"] for row in rows if row["reason"]):
        note(UnsettledAnisotropy(reason))
    return Anisotropy(Table({name: np.array([row[name] for row in rows]) for name in rows[0]}), Table.joined(shots))


def _windows(depths: Floats, length: float, velocities: VelocityModel | None) -> list[Integers]:
    """The levels of each. Each zone of the velocities is shared out evenly."""
    order = np.argsort(depths, kind="stable")
    zones = [order]
    if velocities is not None:
        zones = [order[zone.levels] for zone in find_zones(depths[order], velocities, fewest=FEWEST_LEVELS)]
    windows: list[Integers] = []
    for levels in zones:
        count = min(round(np.ptp(depths[levels]) / length), len(levels) // FEWEST_LEVELS)
        windows += np.array_split(levels, max(count, 1))
    return windows


def _measured(stations: Table, level: Integers, vs: float | None, may_be_flat: bool) -> tuple[dict[str, Any], Table]:
    """One window's row of the table, and its shots."""
    shots, across = shots_across(stations)
    values, errors = np.full((2, len(_NAMES)), np.nan)
    angles, used_offsets = np.degrees(shots.angle), False
    if len(angles) < _FEWEST_SHOTS:
        settled, reason = np.zeros(len(_NAMES), bool), f"fewer than {_FEWEST_SHOTS} shots cross the window"
    else:
        fit = fit_shots(shots, vs, may_be_flat=may_be_flat)
        used_offsets = bool(np.isfinite(fit.doubt))
        # A level's own static or coupling is the same for every shot, so only leaving levels out shows it.
        group = np.unique(level, return_inverse=True)[1] % _GROUPS_LEFT_OUT
        parts = (shots_across(stations.select(group != each), FEWEST_LEVELS - 1)[0] for each in np.unique(group))
        trials = [refit(part, fit).values for part in parts if len(part.angle) >= _FEWEST_SHOTS]
        jackknife = np.sqrt(max(len(trials) - 1, 0)) * np.std(trials or [fit.values], axis=0)
        values, errors = fit.values, np.hypot(np.maximum(fit.errors, jackknife), change_with_vs(shots, fit))
        settled, reason = _settled(values, errors, angles)
    values, errors = np.where(settled, [values, errors], np.nan)
    row: dict[str, Any] = dict(zip(_NAMES, values.round(4), strict=True))
    row |= {f"{name}_uncertainty": error for name, error in zip(_NAMES, errors.round(4), strict=True)}
    row |= {"shots": len(angles), "largest_angle": angles.max(initial=0).round(1), "used_offsets": int(used_offsets)}
    return row | {"reason": reason}, across


def _settled(values: Floats, errors: Floats, angles: Floats) -> tuple[Mask, str]:
    """Which of vp, ε and δ the data settle, and why not the others."""
    if angles.min() > _STEEPEST_FOR_VP or not errors[0] <= _WORST_VP * values[0]:
        return np.zeros(len(_NAMES), bool), "no steep rays fix the vertical velocity; it needs shots near the well"
    reached = angles.max() >= np.array(list(_LEAST_ANGLES.values()))
    precise = errors <= [np.inf, _WORST_THOMSEN, _WORST_THOMSEN]
    if not reached.all():
        return reached & precise, "too few angles; `delta` needs motion 20° from the vertical, and `epsilon` 45°"
    if not precise.all():
        return precise, f"the uncertainty is over {_WORST_THOMSEN:g}, from noise, few angles or a short window"
    return precise, ""
