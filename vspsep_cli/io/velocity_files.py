"""The config's `velocities`: layers in the config itself, a CSV table or a LAS log."""

from pathlib import Path

import numpy as np

from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.io.sources import blamed_on
from vspsep_cli.io.tables import Column, read_table
from vspsep_cli.io.units import Quantity
from vspsep_cli.survey.config import Layer
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.velocities import VelocityModel

_COLUMNS = (
    Column("top", Quantity.LENGTH, aliases=("top_depth", "depth", "tvd")),
    Column("vp", Quantity.VELOCITY, aliases=("p_velocity", "velocity")),
    Column("vs", Quantity.VELOCITY, required=False, aliases=("s_velocity",)),
    Column("density", Quantity.DENSITY, required=False, aliases=("rho", "rhob")),
)
_TIME_DEPTH_COLUMNS = (
    Column("two_way_time", Quantity.TIME, required=False),
    Column("average_velocity", Quantity.VELOCITY, required=False),
    Column("rms_velocity", Quantity.VELOCITY, required=False),
)


def velocities_from_layers(layers: list[Layer]) -> VelocityModel:
    rows = np.array([(layer.top, layer.vp, layer.vs, layer.density) for layer in layers], dtype=float)
    return VelocityModel.of(*rows.reshape(-1, 4).T)


def read_velocities(path: Path) -> VelocityModel:
    """The file is part of the config, so its faults are the config's."""
    try:
        table = read_velocity_table(path)
    except DataError as error:
        raise SettingsError(str(error)) from None
    with blamed_on(path):
        return VelocityModel.of(*(table.columns.get(column.name, np.nan) for column in _COLUMNS))


def read_velocity_table(path: Path) -> Table:
    """Rows by increasing `top`, with what `time-depth` adds to them if the file has that."""
    if path.suffix.lower() == ".las":
        from vspsep_cli.io.las import read_log

        with blamed_on(path):
            return read_log(path)
    table = read_table(path, _COLUMNS + _TIME_DEPTH_COLUMNS)
    if (empty := np.isnan(table["top"]) | np.isnan(table["vp"])).any():
        raise DataError(f"{path}: line {table['line'][empty][0]} needs both a `top` and a `vp`")
    order = np.argsort(table["top"], kind="stable")
    return Table({name: values[order] for name, values in table.columns.items()})
