"""A LAS file's sonic and density curves as a `WellLog`: which curves serve, and in what units."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import Diagnostic, note, warn
from vspsep_cli.earth.logs import POSSIBLE, WellLog
from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.las.curves import LARGEST_LOG, Curve, LasFile, curves_named
from vspsep_cli.formats.las.depths import log_depths
from vspsep_cli.formats.las.writer import columns_from_tie
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config import Config

_MNEMONICS = {  # best first
    "vp": "VP VELP PVEL VEL DTCO DTC DTP DT DT4P DT24 DTLF AC SONIC DTL DTLN DTCOMP DELT",
    "vs": "VS VELS SVEL DTSM DTS DTSH DT4S ACS DTSD DTSHEAR",
    "density": "RHOB RHOZ RHO DEN DENS ZDEN DENSITY RHO8 DENB ZDNC",
}
# What is added to a mnemonic for a second run or an edited copy, as in DT_R2 or RHOB_EDIT.
_VERSION = r"[_-](\d+|R(UN)?\d+|ED|EDIT|EDITED|CS|CAL|RAW|FINAL|SPL|MERGED?|LOG|WL|LWD)|\[\d+\]"
_POSITIVE_NULLS = (999.25, 999.0, 999.99, 9999.0, 9999.25, 9999.99, 99999.0)  # as loggers write them
_AS_LONG = 0.95  # of the longest curve's readings; among such curves, the best name wins
_AGREEMENT = 0.05  # the median fraction by which two curves may differ, and still measure one thing
_USUAL_VS_RATIOS = (0.25, 0.75)  # of vs to vp; a wrong guess of feet or metres would fall outside
_SLOWEST_LOG = 1200.0  # m/s; sonic tools cannot read P waves much slower than the mud


@dataclass(frozen=True)
class CurvesUsed(Diagnostic):
    """The curves that gave `depth`, `vp`, `vs` and `density`. Those after a `+` fill the gaps of the first."""

    log: str
    curves: dict[str, str]

    def __str__(self) -> str:
        return ",".join(f"{quantity}={names}" for quantity, names in self.curves.items())


@dataclass(frozen=True)
class LogReading:
    """`columns` are the log's as a table of velocities, with what `tie` adds if it wrote the file."""

    log: WellLog
    used: CurvesUsed
    columns: dict[str, Floats]


def read_log(path: Path, config: Config | None = None) -> LogReading:
    with blamed_on(name_of(path)):
        return log_from_text(name_of(path), read_text(path, LARGEST_LOG), config or Config())


def log_from_text(name: str, text: str, config: Config) -> LogReading:
    las = LasFile.parsed(text)
    curves = las.curves()
    depths = log_depths(name, las, curves, config)
    readings: dict[str, Floats] = {}
    used = {"depth": depths.curve}
    for quantity in _MNEMONICS:
        wanted = getattr(config.log, quantity)
        candidates = curves_named(curves, wanted, quantity) if wanted else _by_usual_names(curves, quantity)
        if quantity == "vp" and not candidates:
            held = ", ".join(curve.mnemonic for curve in curves[:40])
            raise DataError(f"it has no P velocity or sonic curve of a usual name; set `log.vp` to one of {held}")
        if converted := _in_project_units(name, candidates, quantity, readings.get("vp")):
            readings[quantity], used[quantity] = _spliced(name, converted, quantity)
    rows = _rows_going_down(depths.vertical, depths.measured, np.isfinite(readings["vp"]))
    readings = {quantity: values[rows] for quantity, values in readings.items()}
    log = WellLog.edited(name, depths.vertical[rows], depths.measured[rows], readings)
    if np.median(log.vp) < _SLOWEST_LOG:
        warn(f"{name}: {used['vp']} gives about {np.median(log.vp):.0f} m/s, slower than water; check its unit")
    note(curves_used := CurvesUsed(name, used))
    kept = rows[np.searchsorted(depths.vertical[rows], log.depth)]
    added = {column: values[kept] for column, values in columns_from_tie(curves).items()}
    return LogReading(log, curves_used, log.columns | added)


def _by_usual_names(curves: list[Curve], quantity: str) -> list[Curve]:
    patterns = [name + ending for ending in ("", f"({_VERSION})") for name in _MNEMONICS[quantity].split()]
    return [curve for pattern in patterns for curve in curves if re.fullmatch(pattern, curve.mnemonic)]


def _in_project_units(name: str, curves: list[Curve], quantity: str, vp: Floats | None) -> list[Curve]:
    """Those that have readings, and a unit that is known. Only the lack of a P velocity stops the reading."""
    converted, faults = [], []
    for curve in curves:
        is_reading = (curve.values > 1e-30) & ~np.isin(curve.values, _POSITIVE_NULLS)
        if not is_reading.any():
            continue
        curve = replace(curve, values=np.where(is_reading, curve.values, np.nan))
        try:
            values = _density(curve) if quantity == "density" else _velocity(name, curve, vp)
            converted.append(replace(curve, values=values))
        except DataError as fault:
            faults.append(fault)
    if quantity == "vp" and not converted:
        raise faults[0] if faults else DataError(f"its curve {curves[0].mnemonic} is null throughout")
    for fault_found in faults:
        warn(f"{name}: {fault_found}; it is left out")
    return converted


def _velocity(name: str, curve: Curve, vp: Floats | None) -> Floats:
    """A shear slowness with no unit is told by its ratio to `vp`."""
    if size := Dimension.VELOCITY.size_of(curve.unit):
        return size * curve.values
    if size := Dimension.SLOWNESS.size_of(curve.unit):
        return 1 / (size * curve.values)
    if vp is not None and curve.mnemonic.startswith(("DT", "AC")) and np.isfinite(vp * curve.values).any():
        for unit in ("us/ft", "us/m"):
            vs = _velocity(name, replace(curve, unit=unit), None)
            if _USUAL_VS_RATIOS[0] < np.nanmedian(vs / vp) < _USUAL_VS_RATIOS[1]:
                warn(f"{name}: the curve {curve.mnemonic} has the unit `{curve.unit}`, and is taken to be in {unit}")
                return vs
    raise DataError(
        f"the curve {curve.mnemonic} has the unit `{curve.unit}`; give it one such as us/ft, us/m, m/s or ft/s "
        "in the ~Curve section"
    )


def _density(curve: Curve) -> Floats:
    """Grams and kilograms differ so much that the values tell the unit, where it is missing or wrong."""
    least, most = POSSIBLE["density"]
    for size in filter(None, (Dimension.DENSITY.size_of(curve.unit), 1.0, 1e3)):
        if least <= size * np.nanmedian(curve.values) <= most:
            return size * curve.values
    raise DataError(f"the curve {curve.mnemonic} holds values such as {np.nanmedian(curve.values):g}, and no density")


def _spliced(name: str, curves: list[Curve], quantity: str) -> tuple[Floats, str]:
    """The curve with the most possible readings, its gaps filled from others that agree with it; and their names."""
    least, most = POSSIBLE[quantity]
    counts = [np.sum((curve.values >= least) & (curve.values <= most)) for curve in curves]
    first = curves[next(index for index, count in enumerate(counts) if count >= _AS_LONG * max(counts))]
    values, names = first.values, [first.mnemonic]
    for other in (curves[index] for index in np.argsort(np.negative(counts), kind="stable")):
        ratios = other.values / values
        if np.isfinite(ratios).any() and abs(difference := np.nanmedian(ratios) - 1) > _AGREEMENT:
            warn(
                f"{name}: {other.mnemonic} differs from {first.mnemonic}, which is used, by {abs(difference):.0%}; "
                f"name the right curve with `log.{quantity}`"
            )
        elif (gaps := np.isnan(values) & np.isfinite(other.values)).any():
            values = np.where(gaps, other.values, values)
            names.append(other.mnemonic)
    return values, "+".join(names)


def _rows_going_down(vertical: Floats, measured: Floats, has_reading: Mask) -> Integers:
    """Where a depth repeats, the first row with a reading. Rows where the hole runs level or climbs are left out."""
    along = np.where(np.isfinite(measured), measured, vertical)
    rows = np.lexsort((~has_reading, along))
    rows = rows[np.isfinite(vertical[rows])]
    if not len(rows):
        raise DataError("none of its rows lies within the well's trajectory; check the units of both")
    deepest_so_far = np.maximum.accumulate(vertical[rows].round(4))
    return rows[np.diff(deepest_so_far, prepend=-np.inf) > 0]
