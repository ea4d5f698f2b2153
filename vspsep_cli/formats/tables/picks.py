"""Picks files, which users edit in spreadsheets."""

from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import Column, read_table
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Table

_LATEST_PICK = 30.0  # s
_COLUMNS = (
    Column("record", Dimension.NUMBER, required=False, aliases=("ffid", "field_record")),
    Column("depth", Dimension.LENGTH),
    Column("offset", Dimension.LENGTH, required=False),
    Column("source_depth", Dimension.LENGTH, required=False),
    Column("time", Dimension.TIME, aliases=("first_break", "pick")),
)


def read_picks(path: Path | Table) -> Picks:
    table, name = read_table(path, _COLUMNS), name_of(path)
    times = table["time"][np.isfinite(table["time"])]
    if not len(times):
        raise DataError(f"{name}: every `time` is empty")
    if np.median(times) > _LATEST_PICK:
        raise DataError(f"{name}: times such as {np.median(times):g} look like ms; call the column `time (ms)`")
    for key in ("record", "depth"):
        known = np.isfinite(table.columns.get(key, np.nan))
        if known.any() and (unplaced := ~known & np.isfinite(table["time"])).any():
            raise DataError(f"{name}: line {table['line'][unplaced][0]} has a `time` but no `{key}`")
    absent = np.full(len(table["time"]), np.nan)
    return Picks(name=name, **{column.name: table.columns.get(column.name, absent) for column in _COLUMNS})
