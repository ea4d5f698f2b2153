"""The table of when and where each shot was fired."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.fibre.interrogators import NANOSECONDS
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import read_table
from vspsep_cli.formats.tables.sheets import Column
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table


@dataclass(frozen=True)
class Shot:
    """`time` is in nanoseconds since 1970. Lengths are in metres, and 0 where they are not given."""

    record: int
    time: int
    x: float = 0.0
    y: float = 0.0
    depth: float = 0.0
    offset: float = 0.0


def read_shots(path: Path | Table) -> list[Shot]:
    """Without a `record`, they are numbered from 1."""
    table, name = read_table(path, _COLUMNS), name_of(path)
    for key, values in table.columns.items():
        if np.isnan(values).any():
            raise DataError(f"{name}: line {table['line'][np.isnan(values)][0]} has no `{key}`")
    if ("x" in table.columns) != ("y" in table.columns):
        raise DataError(f"{name}: a source's position needs both `x` and `y`")
    count = len(table["time"])
    records = table.columns.get("record", np.arange(count) + 1)
    if (records != np.rint(records)).any():
        raise DataError(f"{name}: each `record` must be a whole number")
    lengths = [table.columns.get(key, np.zeros(count)).tolist() for key in ("x", "y", "depth", "offset")]
    return [
        Shot(int(record), 1000 * round(1e6 * seconds), *place)
        for record, seconds, *place in zip(records, table["time"], *lengths, strict=True)
    ]


def clock_time(nanoseconds: int) -> datetime:
    return datetime.fromtimestamp(nanoseconds / NANOSECONDS, UTC)


def _seconds(cell: str) -> float:
    """Since 1970, from a date and time as ISO 8601 has them. With no zone they are UTC."""
    if not cell:
        return np.nan
    if not re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d", cell):  # spreadsheets like to drop the seconds
        raise DataError(f"`{cell[:40]}` under `time` is not a date and time such as 2024-05-31T08:38:50.625Z")
    time = datetime.fromisoformat(cell.removesuffix("UTC").strip())
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


_COLUMNS = (
    Column("time", Dimension.NUMBER, aliases=("shot_time", "utc", "timestamp"), parse=_seconds),
    Column("record", Dimension.NUMBER, required=False, aliases=("shot", "ffid")),
    Column("x", Dimension.LENGTH, required=False, aliases=("source_x", "easting", "east")),
    Column("y", Dimension.LENGTH, required=False, aliases=("source_y", "northing", "north")),
    Column("depth", Dimension.LENGTH, required=False, aliases=("source_depth",)),
    Column("offset", Dimension.LENGTH, required=False),
)
