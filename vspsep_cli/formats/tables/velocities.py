"""The config's `velocities`: layers in the config itself, a CSV table or a LAS log."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.las.logs import LogReading, log_from_text
from vspsep_cli.formats.las.sections import is_las
from vspsep_cli.formats.sources import name_of
from vspsep_cli.formats.tables.csv_files import table_in, text_of
from vspsep_cli.formats.tables.sheets import Column
from vspsep_cli.formats.units import Dimension
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.earth import Layer
from vspsep_cli.survey.products import Table

_COLUMNS = (
    Column("top", Dimension.LENGTH, aliases=("top_depth", "depth", "tvd")),
    Column("vp", Dimension.VELOCITY, aliases=("p_velocity", "velocity")),
    Column("vs", Dimension.VELOCITY, required=False, aliases=("s_velocity",)),
    Column("density", Dimension.DENSITY, required=False, aliases=("rho", "rhob")),
    Column("q", Dimension.NUMBER, required=False, aliases=("qp",)),
    Column("epsilon", Dimension.NUMBER, required=False),
    Column("delta", Dimension.NUMBER, required=False),
)
_ADDED_COLUMNS = (  # by `time-depth` and `tie`
    Column("two_way_time", Dimension.TIME, required=False),
    Column("measured_depth", Dimension.LENGTH, required=False),
    *(Column(name, Dimension.VELOCITY, required=False) for name in ("average_velocity", "rms_velocity", "sonic_vp")),
    *(Column(f"{name}_filled", Dimension.NUMBER, required=False) for name in ("vp", "vs", "density")),
)
_SHEAR_COLUMNS = (_COLUMNS[0], Column("vs", Dimension.VELOCITY), *_ADDED_COLUMNS)


def configured_velocities(
    config: Config, config_name: str, levels: Callable[[], Floats] | None = None
) -> VelocityModel:
    """`levels` gives the vertical depths that they will serve, and is called only to hold a log against them."""
    if isinstance(config.velocities, str):
        return read_velocities(Path(config.velocities), config, levels)
    with blamed_on(config_name):
        return velocities_from_layers(config.velocities or [])


def velocities_from_layers(layers: list[Layer]) -> VelocityModel:
    names = [column.name for column in _COLUMNS]
    return VelocityModel.of(**{name: np.array([getattr(layer, name) for layer in layers], float) for name in names})


def read_velocities(
    path: Path, config: Config | None = None, levels: Callable[[], Floats] | None = None
) -> VelocityModel:
    """The file is part of the config, so its faults are the config's."""
    with blamed_on(path, SettingsError):
        read = _log_or_table(path, config)
        if isinstance(read, Table):
            if "vp" not in read.columns:
                raise DataError("no row of column names holds `top` and `vp`")
            return VelocityModel.of(**{column.name: read.columns.get(column.name, np.nan) for column in _COLUMNS})
    if levels:
        read.log.check_cover(levels())
    return read.log.layers


def read_velocity_table(path: Path | Table, config: Config | None = None) -> Table:
    """Rows by increasing `top`, with what `time-depth` or `tie` added. One from S-wave picks has no `vp`."""
    with blamed_on(name_of(path)):
        read = _log_or_table(path, config)
    return read if isinstance(read, Table) else Table(read.columns)


def _log_or_table(path: Path | Table, config: Config | None) -> LogReading | Table:
    text = text_of(path)
    if is_las(text) or name_of(path).lower().endswith(".las"):
        return log_from_text(name_of(path), text, config or Config())
    try:
        table, velocity = table_in(text, _COLUMNS + _ADDED_COLUMNS), "vp"
    except DataError:
        if not text.startswith("top,vs,one_way_time"):
            raise
        table, velocity = table_in(text, _SHEAR_COLUMNS), "vs"
    if (empty := np.isnan(table["top"]) | np.isnan(table[velocity])).any():
        raise DataError(f"line {table['line'][empty][0]} needs both a `top` and a `{velocity}`")
    table = table.select(np.argsort(table["top"], kind="stable"))
    # The levels of a horizontal well have a row each, and are one layer.
    return table.select(np.append(True, (np.diff(table["top"]) != 0) | (np.diff(table[velocity]) != 0)))
