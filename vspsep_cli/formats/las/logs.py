"""A LAS log as a table of velocities, with a layer for each row."""

import io
import logging
from pathlib import Path

import lasio
import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.text import read_text
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

LARGEST_LOG = 1 << 28  # bytes
_VERTICAL_DEPTH = ("TVD",)
_COMPRESSIONAL = ("VP", "VELP", "PVEL", "VEL", "DTCO", "DTC", "DTP", "DT", "DT4P", "DT24", "DTLF", "AC", "SONIC")
_SHEAR = ("VS", "VELS", "SVEL", "DTSM", "DTS", "DTSH", "DT4S", "ACS")
_DENSITY = ("RHOB", "RHOZ", "RHO", "DEN", "DENS", "ZDEN", "DENSITY")

logging.getLogger("lasio").addHandler(logging.NullHandler())


def read_log(path: Path) -> Table:
    text = read_text(path, LARGEST_LOG)
    try:
        log = lasio.read(io.StringIO(text), mnemonic_case="upper")
    except Exception as error:  # lasio raises many kinds for a damaged file
        raise DataError(f"it is not a LAS log that can be read: {str(error).strip().splitlines()[-1]}") from None
    sonic = _curve(log, _COMPRESSIONAL)
    if sonic is None:
        held = ", ".join(curve.mnemonic for curve in log.curves) or "no curves"
        raise DataError(f"it has no P velocity or sonic curve ({', '.join(_COMPRESSIONAL)}); it holds {held}")
    index = log.curves[0] if (vertical := _curve(log, _VERTICAL_DEPTH)) is None else vertical
    depth_unit = index.unit or (log.well["STRT"].unit if "STRT" in log.well else "")
    depth = _numbers(index) * _size(index, depth_unit, Dimension.LENGTH)
    if "NULL" in log.well:
        depth[_numbers(index) == log.well["NULL"].value] = np.nan
    vp, vs, density = _velocity(sonic), np.full(len(depth), np.nan), np.full(len(depth), np.nan)
    if (shear := _curve(log, _SHEAR)) is not None:
        vs = _velocity(shear)
    if (bulk := _curve(log, _DENSITY)) is not None:
        density = _positive(bulk) * _size(bulk, bulk.unit, Dimension.DENSITY)
    if 0 < (spikes := vs >= vp).sum() < 0.1 * np.isfinite(vs).sum():
        warn(f"{path}: `vs` is at or above `vp` on {spikes.sum()} row(s), which are treated as null")
        vs[spikes] = np.nan
    usable = np.flatnonzero(np.isfinite(depth) & np.isfinite(vp))
    if not len(usable):
        raise DataError(f"its curve {sonic.mnemonic} is null throughout")
    top, first = np.unique(depth[usable], return_index=True)
    rows = usable[first]
    vs = vp[rows] * _bridged(top, (vs / vp)[rows])
    return Table({"top": top, "vp": vp[rows], "vs": vs, "density": _bridged(top, density[rows])})


def _curve(log: lasio.LASFile, names: tuple[str, ...]) -> lasio.CurveItem | None:
    return next((curve for name in names for curve in log.curves if curve.original_mnemonic.upper() == name), None)


def _numbers(curve: lasio.CurveItem) -> Floats:
    try:
        return np.array(curve.data, dtype=float)
    except ValueError:
        raise DataError(f"the curve {curve.mnemonic} holds text where numbers should be") from None


def _positive(curve: lasio.CurveItem) -> Floats:
    """Logs often hold -999 or 0 for null, whatever their header declares."""
    values = _numbers(curve)
    return np.where(values > 0, values, np.nan)


def _size(curve: lasio.CurveItem, unit: str, *dimensions: Dimension) -> float:
    if size := next(filter(None, (dimension.size_of(unit) for dimension in dimensions)), None):
        return size
    known = ", ".join(dimension.known_units for dimension in dimensions)
    raise DataError(f"the curve {curve.mnemonic} has the unit `{unit}`; give it one of {known} in the ~Curve section")


def _velocity(curve: lasio.CurveItem) -> Floats:
    values = _positive(curve) * _size(curve, curve.unit, Dimension.VELOCITY, Dimension.SLOWNESS)
    return 1 / values if Dimension.SLOWNESS.size_of(curve.unit) else values


def _bridged(depth: Floats, values: Floats) -> Floats:
    """Nulls filled from the rows on either side, or past the curve's ends from its last row."""
    known = np.isfinite(values)
    return np.interp(depth, depth[known], values[known]) if known.any() else values
