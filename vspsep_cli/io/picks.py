"""Picks files, which users edit in spreadsheets."""

from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.io.sources import name_of
from vspsep_cli.io.tables import Column, read_table
from vspsep_cli.io.units import Quantity
from vspsep_cli.survey.picks import Picks

_LATEST_PICK = 30.0  # s
_COLUMNS = (
    Column("record", Quantity.NUMBER, required=False, aliases=("ffid", "field_record")),
    Column("depth", Quantity.LENGTH),
    Column("offset", Quantity.LENGTH, required=False),
    Column("source_depth", Quantity.LENGTH, required=False),
    Column("time", Quantity.TIME, aliases=("first_break", "pick")),
)


def read_picks(path: Path) -> Picks:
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
