"""A calibrated log as LAS 2.0."""

import io

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import printable
from vspsep_cli.formats.las.curves import Curve
from vspsep_cli.survey.products import Table

_NULL = -999.25  # the customary one
_MOST_ADDED_ROWS = 200_000  # above and below the log, so that a fine step cannot make a huge file


def las_text(table: Table, history: str) -> str:
    """From a table of velocities with the columns that `tie` gives it. Curves that are empty are left out."""
    table = _without_thick_layers(table)
    curves = [
        ("TVD", "M", "Vertical depth below the datum", table["top"]),
        ("MD", "M", "Measured depth", table["measured_depth"]),
        ("TWT", "MS", "Two-way time from the datum", 1e3 * table["two_way_time"]),
        ("DT", "US/M", "P slowness, calibrated to the check shots", 1e6 / table["vp"]),
        ("DT_UNCAL", "US/M", "P slowness, edited but not calibrated", 1e6 / table["sonic_vp"]),
        ("DTS", "US/M", "S slowness, edited but not calibrated", 1e6 / table["vs"]),
        ("RHOB", "G/CM3", "Bulk density", table["density"] / 1e3),
        ("FILLED", "", "1 where DT is not from a reading of the sonic", table["vp_filled"]),
    ]
    curves = [curve for curve in curves if np.isfinite(curve[-1]).any()]
    depth = table["top"]
    step = np.median(np.diff(depth)) if np.ptp(np.diff(depth)) < 2e-4 else 0  # 0 stands for an uneven step
    lines = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : One line per depth step",
        "~Well",
        f"STRT.M {depth[0]:.4f} : First depth",
        f"STOP.M {depth[-1]:.4f} : Last depth",
        f"STEP.M {step:.4f} : Step",
        f"NULL. {_NULL} : Null value",
        *(f"{required}. :" for required in ("COMP", "WELL", "FLD", "LOC", "CTRY", "SRVC", "DATE", "UWI")),
        "~Curve",
        *(f"{mnemonic}.{unit} : {description}" for mnemonic, unit, description, _ in curves),
        "~Other",
        printable(history),
        "~ASCII",
    ]
    rows = io.StringIO()
    np.savetxt(rows, np.nan_to_num(np.column_stack([curve[-1] for curve in curves]), nan=_NULL), "%10.4f")
    return "\n".join([*lines, rows.getvalue()])


def columns_from_tie(curves: list[Curve]) -> dict[str, Floats]:
    """The columns that only a log from `las_text` has; none for any other log."""
    values = {curve.mnemonic: curve.values for curve in curves}
    if not {"TWT", "DT_UNCAL", "FILLED"} <= set(values):
        return {}
    sonic = np.where(values["DT_UNCAL"] > 1e-6, values["DT_UNCAL"], np.nan)
    return {"two_way_time": values["TWT"] / 1e3, "sonic_vp": 1e6 / sonic, "vp_filled": values["FILLED"]}


def _without_thick_layers(table: Table) -> Table:
    """Other programs draw straight lines between rows, so a layer from the check shots is cut at the log's step."""
    top, logged = table["top"], table["top"][np.isfinite(table["sonic_vp"])]
    step = max(float(np.median(np.diff(logged))), np.ptp(top) / _MOST_ADDED_ROWS)
    above = logged[0] - step * np.arange((logged[0] - top[0] + 1e-6) // step, 0, -1)
    below = logged[-1] + step * np.arange(1, (top[-1] - logged[-1]) // step + 1)
    depth = np.concatenate([above, logged, below]).round(4)
    rows = table.select(np.maximum(np.searchsorted(top, depth + 1e-5) - 1, 0))
    return Table({**rows.columns, "top": depth, "two_way_time": np.interp(depth, top, table["two_way_time"])})
