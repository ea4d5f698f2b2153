"""Tables of known tool azimuths, such as `rotate` writes or a gyro survey gives."""

from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import Column, read_table
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

_COLUMNS = (
    Column("record", Dimension.NUMBER, required=False),
    Column("depth", Dimension.LENGTH),
    Column("tool_azimuth", Dimension.ANGLE),
)


def read_tool_azimuths(path: Path | Table) -> Table:
    """The `record`, `depth` and `tool_azimuth` of each row that has an azimuth. The first two may be NaN."""
    table = read_table(path, _COLUMNS)
    known = np.isfinite(table["tool_azimuth"])
    if not known.any():
        raise DataError(f"{name_of(path)}: every `tool_azimuth` is empty, as when its survey had no positions")
    absent = np.full(len(known), np.nan)
    return Table({column.name: table.columns.get(column.name, absent)[known] for column in _COLUMNS})
