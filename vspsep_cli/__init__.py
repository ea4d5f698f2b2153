"""Separate seismic wavefields recorded in wells and on the sea bed.

The names in `__all__` are the public Python API, which docs/python.md describes. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vspsep_cli.api import (
        DataError,
        Gather,
        Products,
        SettingsError,
        Stations,
        Survey,
        Table,
        VelocityModel,
        VspsepError,
        VspsepWarning,
        first_breaks,
        open_survey,
        process,
        read_gathers,
        run,
        split_directions,
        split_modes,
    )

__version__ = "0.2.0"

__all__ = [
    "DataError",
    "Gather",
    "Products",
    "SettingsError",
    "Stations",
    "Survey",
    "Table",
    "VelocityModel",
    "VspsepError",
    "VspsepWarning",
    "first_breaks",
    "open_survey",
    "process",
    "read_gathers",
    "run",
    "split_directions",
    "split_modes",
]


def __getattr__(name: str) -> object:
    """The command line imports this package too, and must not pay for NumPy to show its help."""
    if name in __all__:
        return getattr(import_module("vspsep_cli.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
