"""A survey's table of traces, and the ways to read its samples that need no file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Integers
from vspsep_cli.errors import DataError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import NO_ORIGIN, Gather, leading_origins
from vspsep_cli.survey.stations import Stations
from vspsep_cli.survey.well import Well

Selection = slice | Integers


@dataclass(frozen=True)
class TraceTable:
    """An index of a survey, which holds no samples.

    stations: every station, by gather and then by measured depth.
    origins:  for each component, the recorded trace at each station, or `NO_ORIGIN`.
    gathers:  each gather's span of the stations.
    """

    stations: Stations
    origins: Mapping[Component, Integers]
    gathers: Sequence[slice]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Of one gather each."""
        names = dict.fromkeys(name for part in parts for name in part.origins)
        origins = {
            name: np.concatenate([part.origins.get(name, np.full(len(part.stations), NO_ORIGIN)) for part in parts])
            for name in names
        }
        spans = spans_of([len(part.stations) for part in parts])
        return cls(Stations.joined([part.stations for part in parts]), origins, spans)

    @classmethod
    def of(cls, gather: Gather) -> Self:
        origins = {name: traces.origin for name, traces in gather.components.items()}
        return cls(gather.stations, origins, spans_of([len(gather.stations)]))

    @cached_property
    def leading_origins(self) -> Integers:
        return leading_origins(self.origins)

    def in_well_order(self, stations: Integers) -> Integers:
        return stations[np.argsort(self.stations.measured_depth[stations], kind="stable")]


def spans_of(sizes: Sequence[int]) -> list[slice]:
    return [slice(first, end) for first, end in pairwise([0, *accumulate(sizes)])]


class Reader(ABC):
    """A way to read a survey's samples. `name` is for messages.

    One that is `on_disk` holds no samples, so it can be sent to another machine that has its files.
    """

    name: str
    gathers_told_apart: str = "as they were given"
    on_disk: bool = True
    well: Well = Well()

    @property
    @abstractmethod
    def table(self) -> TraceTable: ...

    @abstractmethod
    def __len__(self) -> int:
        """The number of gathers."""

    @abstractmethod
    def gather(self, number: int) -> Gather: ...

    def read(self, stations: Selection) -> Gather:
        """Any stations of the table as one gather, in order of measured depth."""
        chosen = self.table.in_well_order(np.arange(len(self.table.stations))[stations])
        spans = self.table.gathers
        numbers = np.searchsorted([span.stop for span in spans], chosen, side="right")
        parts = [
            self.gather(number).select(chosen[numbers == number] - spans[number].start) for number in np.unique(numbers)
        ]
        # The parts come gather by gather, so undo that sort.
        return Gather.joined(parts).select(np.argsort(np.argsort(numbers, kind="stable")))

    def in_blocks(self) -> "Reader":
        """The same stations in whatever pieces are quickest to read, for methods that need no neighbours."""
        return self

    def describe(self, number: int) -> str:
        """A gather, as a message names it."""
        return self.name if len(self) == 1 else f"{self.name}, gather {number + 1}"


class ComputedReader(Reader):
    """Gathers that a function of their number gives. It is called at each reading, so that none need be held."""

    on_disk = False

    def __init__(self, name: str, count: int, compute: Callable[[int], Gather]) -> None:
        self.name, self._count, self._compute = name, count, compute

    @classmethod
    def holding(cls, name: str, gathers: Sequence[Gather]) -> Self:
        if not gathers:
            raise DataError("a survey needs at least one gather")
        return cls(name, len(gathers), gathers.__getitem__)

    @cached_property
    def table(self) -> TraceTable:
        """A step may drop or add stations, so this costs one pass."""
        return TraceTable.joined([TraceTable.of(self.gather(number)) for number in range(len(self))])

    def __len__(self) -> int:
        return self._count

    def gather(self, number: int) -> Gather:
        return self._compute(number)
