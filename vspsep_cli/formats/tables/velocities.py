"""The config's `velocities`: layers in the config itself, a CSV table or a LAS log."""

from pathlib import Path

import numpy as np

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.tables.csv_files import Column, read_table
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
_TIME_DEPTH_COLUMNS = (
    Column("two_way_time", Dimension.TIME, required=False),
    Column("average_velocity", Dimension.VELOCITY, required=False),
    Column("rms_velocity", Dimension.VELOCITY, required=False),
)


def configured_velocities(config: Config, config_name: str) -> VelocityModel:
    if isinstance(config.velocities, str):
        return read_velocities(Path(config.velocities))
    with blamed_on(config_name):
        return velocities_from_layers(config.velocities or [])


def velocities_from_layers(layers: list[Layer]) -> VelocityModel:
    names = [column.name for column in _COLUMNS]
    return VelocityModel.of(**{name: np.array([getattr(layer, name) for layer in layers], float) for name in names})


def read_velocities(path: Path) -> VelocityModel:
    """The file is part of the config, so its faults are the config's."""
    try:
        table = read_velocity_table(path)
    except DataError as error:
        raise SettingsError(str(error)) from None
    with blamed_on(path):
        return VelocityModel.of(**{column.name: table.columns.get(column.name, np.nan) for column in _COLUMNS})


def read_velocity_table(path: Path) -> Table:
    """Rows by increasing `top`, with what `time-depth` adds to them if the file has that."""
    if path.suffix.lower() == ".las":
        from vspsep_cli.formats.las.logs import read_log

        with blamed_on(path):
            return read_log(path)
    table = read_table(path, _COLUMNS + _TIME_DEPTH_COLUMNS)
    if (empty := np.isnan(table["top"]) | np.isnan(table["vp"])).any():
        raise DataError(f"{path}: line {table['line'][empty][0]} needs both a `top` and a `vp`")
    order = np.argsort(table["top"], kind="stable")
    return Table({name: values[order] for name, values in table.columns.items()})
