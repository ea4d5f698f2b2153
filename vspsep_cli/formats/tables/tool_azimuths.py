"""Tables of known tool azimuths or relative bearings, as `rotate` writes them or a gyro or inclinometer gives them."""

from pathlib import Path
from typing import Any

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import Column, read_table
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

_PLACES = (
    Column("record", Dimension.NUMBER, required=False),
    Column("depth", Dimension.LENGTH, aliases=("measured_depth", "md")),
    Column("measured_depth", Dimension.LENGTH, required=False, aliases=("md",)),
)
_ANGLES = (
    Column("relative_bearing", Dimension.ANGLE, required=False, aliases=("rb", "roll")),
    Column("tool_azimuth", Dimension.ANGLE, required=False),
)


def read_tool_azimuths(path: Path | Table, *, fixed_tool: bool = False) -> dict[str, Any]:
    """The arguments of `ListedAzimuths`, from the rows that have an angle. A fixed tool's bearings come first."""
    table, name = read_table(path, _PLACES + _ANGLES).columns, name_of(path)
    wanted = ("relative_bearing", "tool_azimuth") if fixed_tool else ("tool_azimuth",)
    if not (column := next((each for each in wanted if each in table), None)):
        if "relative_bearing" in table:
            raise DataError(f"{name}: `relative_bearing` needs a deviated well, and `geometry.tool` set to fixed")
        raise DataError(f"{name}: no column is called `{'` or `'.join(wanted)}`")
    known = np.isfinite(table[column])
    if not known.any():
        raise DataError(f"{name}: every `{column}` is empty, as when its survey had no positions")
    return {
        "record": table.get("record", np.full(len(known), np.nan))[known],
        "depth": table["depth"][known],
        "measured_depth": table["measured_depth"][known] if "measured_depth" in table else None,
        "angles": table[column][known],
        "from_high_side": column == "relative_bearing",
    }
