"""A log's rows as depths below the survey's datum."""

import re
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.las.curves import Curve, LasFile, curves_named
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.trajectory import LONGEST_WELL

_MEASURED = re.compile(r"DEPT|DEPTH|T?DEP|MD|MD_?(R?KB|RT)")
_VERTICAL = re.compile(r"TVD|TVD_?(R?KB|B?RT|DF)|TVDEPTH")
_SUBSEA = re.compile(r"TVD_?(SS|MSL)|SS_?TVD")
_FROM_SEA_LEVEL = re.compile(r"\b(MSL|SUB-?SEA|SEA LEVEL)\b", re.IGNORECASE)
_SAME_ELEVATION = 1.0  # m


@dataclass(frozen=True)
class LogDepths:
    """For each row, NaN where unknown: vertical from the datum, and along the hole. `curve` gave the first."""

    vertical: Floats
    measured: Floats
    curve: str


def log_depths(name: str, las: LasFile, curves: list[Curve], config: Config) -> LogDepths:
    """A vertical-depth curve wins over the index, which otherwise follows the trajectory if there is one."""
    index = _first(curves, _MEASURED) or curves[0]
    if config.log.depth:
        chosen = curves_named(curves, config.log.depth, "depth")[0]
    else:
        chosen = _first(curves, _VERTICAL) or _first(curves, _SUBSEA) or index
    is_vertical = bool(_VERTICAL.fullmatch(chosen.mnemonic) or _SUBSEA.fullmatch(chosen.mnemonic))
    if not (is_vertical or chosen is index or "TVD" in chosen.mnemonic):
        index = chosen
    unit = index.unit if Dimension.LENGTH.size_of(index.unit) else chosen.unit
    depth = _downward(chosen, unit)
    measured = _downward(index, unit) if Dimension.LENGTH.size_of(index.unit) else depth
    subsea = bool(_SUBSEA.fullmatch(chosen.mnemonic) or _FROM_SEA_LEVEL.search(chosen.description))
    datums = Datums.of(config.geometry)
    height = _height(name, las, subsea, datums) if config.log.reference is None else config.log.reference
    if is_vertical or chosen is not index:
        return LogDepths(_filled_along(measured, depth) - height, measured, chosen.mnemonic)
    measured = measured - height + datums.rig_height
    return LogDepths(_along_trajectory(measured, config) - datums.rig_height, measured, chosen.mnemonic)


def _first(curves: list[Curve], names: re.Pattern[str]) -> Curve | None:
    return next((each for each in curves if names.fullmatch(each.mnemonic) and np.isfinite(each.values).any()), None)


def _downward(curve: Curve, usual_unit: str) -> Floats:
    """In metres. Depths below sea level are often written as negative elevations."""
    depth = Curve(curve.mnemonic, curve.unit or usual_unit, "", curve.values).measured_as(Dimension.LENGTH)
    if not len(known := depth[np.isfinite(depth)]):
        raise DataError(f"its depth curve {curve.mnemonic} holds no numbers")
    if np.median(np.abs(known)) > LONGEST_WELL:
        raise DataError(f"its depth curve {curve.mnemonic} runs to {np.abs(known).max():g} m; check its unit")
    depth[np.abs(depth) > LONGEST_WELL] = np.nan
    return -depth if np.median(known) < 0 else depth


def _filled_along(measured: Floats, vertical: Floats) -> Floats:
    """Between the rows that have a vertical depth, and past them at the hole's last slope."""
    known = np.isfinite(measured) & np.isfinite(vertical)
    along, rows = np.unique(measured[known], return_index=True)
    if len(along) < 2:
        return vertical
    down = vertical[known][rows]
    slopes = np.clip(np.diff(down)[[0, -1]] / np.diff(along)[[0, -1]], 0, 1)
    beyond = slopes[0] * np.minimum(measured - along[0], 0) + slopes[1] * np.maximum(measured - along[-1], 0)
    return np.where(np.isfinite(vertical), vertical, np.interp(measured, along, down) + beyond)


def _along_trajectory(measured: Floats, config: Config) -> Floats:
    """Below the rig floor. Rows beyond the trajectory have no depth."""
    from vspsep_cli.formats.tables.trajectory import configured_trajectory

    if (path := configured_trajectory(config.geometry)) is None:
        return measured
    along, points = path.sampled(step=1.0)
    return np.interp(measured, along, points.depth, left=np.nan, right=np.nan)


def _height(name: str, las: LasFile, subsea: bool, datums: Datums) -> float:
    """How far the log's zero depth is above the datum."""
    elevation, key = (0.0, "sea level") if subsea else _zero_elevation(las)
    if datums.datum is not None:
        return datums.rig_height if np.isnan(elevation) else elevation - datums.datum
    # With no datum to go by, one that is not at the ground or the sea is a reason for doubt.
    surface = _length(las, "EGL", "GL")
    rise = elevation - (surface if surface > 0 else 0.0)
    if np.isnan(rise):
        rise, key = _length(las, "APD"), "APD"
    if abs(rise) > _SAME_ELEVATION:
        warn(
            f"{name}: its depths start {abs(rise):g} m {'above' if rise > 0 else 'below'} the surface ({key}), and are "
            "taken to be from the survey's datum; set `geometry.datum`, or `log.reference` (0 if that is right)"
        )
    return 0.0


def _zero_elevation(las: LasFile) -> tuple[float, str]:
    """Above sea level, and the header's name for it. Depths are from the kelly bushing unless it says otherwise."""
    point = las.word("LMF") or las.word("DREF") or las.word("DMF")
    if point.startswith(("MSL", "SEA", "MEAN")):
        return 0.0, "sea level"
    if point.startswith("G"):
        keys = ["EGL", "GL", "EREF", "ELZ"]
    elif point.startswith(("D", "RT", "RO", "RIG")):
        keys = ["EDF", "DF", "ERT", "EREF", "ELZ", "EKB", "KB"]
    else:
        keys = ["EREF", "ELZ", "EKB", "KB", "EDF", "DF", "ERT"]
    for key in keys:
        if np.isfinite(elevation := _length(las, key)):
            return elevation, key
    permanent = 0.0 if las.word("PDAT").startswith(("MSL", "SEA", "MEAN")) else _length(las, "EPD")
    return permanent + _length(las, "APD"), "APD"


def _length(las: LasFile, *keys: str) -> float:
    """The first of these headers that is filled in, in metres; else NaN. A template's 0 counts as not filled in."""
    for key in keys:
        value = las.number(key)
        if 0 < abs(value) < LONGEST_WELL and abs(value) not in (999.25, 999, 9999, abs(las.number("NULL"))):
            units = [las.header[each].unit for each in (key, "STRT") if each in las.header]
            return value * next(filter(None, map(Dimension.LENGTH.size_of, units)), 1.0)
    return np.nan
