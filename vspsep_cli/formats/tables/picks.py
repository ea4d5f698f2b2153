"""Picks files, which users edit in spreadsheets."""

from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import Column, read_table
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Table

_LATEST_PICK = 30.0  # s
_DATUMS = ("datum", "rig_floor", "seismic_datum")
_COLUMNS = (
    Column("record", Dimension.NUMBER, required=False, aliases=("ffid", "field_record")),
    Column("depth", Dimension.LENGTH, aliases=("tvd", "measured_depth", "md")),
    Column("measured_depth", Dimension.LENGTH, required=False, aliases=("md",)),
    Column("offset", Dimension.LENGTH, required=False),
    Column("source_depth", Dimension.LENGTH, required=False),
    Column("time", Dimension.TIME, aliases=("first_break", "pick")),
    *(Column(f"{name}_elevation", Dimension.LENGTH, required=False) for name in _DATUMS),
)


def read_picks(path: Path | Table) -> Picks:
    """A table with only measured depths is that of a vertical well, as far as it can tell."""
    table, name = read_table(path, _COLUMNS), name_of(path)
    times = table["time"][np.isfinite(table["time"])]
    if not len(times):
        raise DataError(f"{name}: every `time` is empty, as when `vspsep pick` finds no arrival")
    if np.median(times) > _LATEST_PICK:
        raise DataError(f"{name}: times such as {np.median(times):g} look like ms; call the column `time (ms)`")
    for key in ("record", "depth"):
        known = np.isfinite(table.columns.get(key, np.nan))
        if known.any() and (unplaced := ~known & np.isfinite(table["time"])).any():
            raise DataError(f"{name}: line {table['line'][unplaced][0]} has a `time` but no `{key}`")

    def column(key: str) -> Floats:
        return table.columns.get(key, np.full(len(table["time"]), np.nan))

    measured = column("measured_depth")
    datum, rig_floor, seismic_datum = (_first_known(column(f"{key}_elevation")) for key in _DATUMS)
    return Picks(
        name,
        record=column("record"),
        depth=table["depth"],
        offset=column("offset"),
        source_depth=column("source_depth"),
        time=table["time"],
        # A row that was added by hand may have only its `depth`.
        measured_depth=measured if np.isfinite(measured[np.isfinite(table["time"])]).all() else None,
        datums=Datums(datum, rig_floor, seismic_datum),
    )


def _first_known(values: Floats) -> float | None:
    return next(iter(values[np.isfinite(values)].tolist()), None)
