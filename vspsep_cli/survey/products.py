"""What a method may hand back besides a gather."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.components import Component


class Axis(Enum):
    """What changes from trace to trace of a panel."""

    SLOWNESS = "slowness"  # s/m
    WAVENUMBER = "wavenumber"  # cycles/m; the samples then run over frequency, and `interval` is in Hz
    OFFSET = "offset"  # m


@dataclass(frozen=True)
class Panel:
    """Traces along an axis other than depth, such as a τ-p panel or a spectrum: (position, sample) a component."""

    components: Mapping[Component, Floats]
    axis: Axis
    positions: Floats
    interval: float
    start: float = 0.0
    record: int = 1
    depth: Floats | float = 0.0  # one, or one a position


@dataclass(frozen=True)
class Table:
    """Named columns of equal length, in the project's units. NaN is an empty cell."""

    columns: Mapping[str, NDArray[Any]]

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        """The rows of each in turn. A column that only some of them have is empty in the rest."""
        names = dict.fromkeys(name for table in tables for name in table.columns)
        return cls({name: np.concatenate([table._column_or_empty(name) for table in tables]) for name in names})

    def select(self, rows: NDArray[Any] | slice) -> Self:
        return type(self)({name: values[rows] for name, values in self.columns.items()})

    def _column_or_empty(self, name: str) -> NDArray[Any]:
        if name in self.columns:
            return self.columns[name]
        return np.full(len(next(iter(self.columns.values()), ())), np.nan)
