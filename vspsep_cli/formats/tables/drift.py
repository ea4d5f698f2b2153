"""The table of drift that `tie` writes."""

from pathlib import Path

from vspsep_cli.formats.tables.csv_files import read_table
from vspsep_cli.formats.tables.sheets import Column
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.products import Table

_COLUMNS = (
    Column("depth", Dimension.LENGTH),
    *(Column(name, Dimension.TIME) for name in ("drift", "fitted_drift")),
    *(Column(name, Dimension.TIME, required=False) for name in ("fitted_drift_uncertainty", "two_way_time")),
)


def read_drift(path: Path | Table) -> Table:
    return read_table(path, _COLUMNS)
