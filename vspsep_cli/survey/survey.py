"""Any number of gathers, read one at a time, and what has been done to them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, DeadGatherError, SettingsError
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import History, Processing
from vspsep_cli.survey.readers import ComputedReader, Reader, Selection, TraceTable
from vspsep_cli.survey.stations import Stations

Value = TypeVar("Value")
Total = TypeVar("Total")

OWN_STEP = Processing("python")


class Engine(Protocol):
    """What runs work over a survey, on this machine or on others."""

    def results(self, survey: "Survey", function: Callable[[Gather], Value]) -> Iterator[Value]:
        """The function of each gather that it does not find dead, in order, with only a few held at a time."""

    def totals(
        self, survey: "Survey", start: Callable[[], Total], add: Callable[[Total, Gather], Total]
    ) -> Iterator[Total]:
        """Likewise the total of each run of gathers. The runs do not depend on the number of jobs."""

    def write(self, survey: "Survey", path: str | PathLike[str]) -> None: ...


@dataclass(frozen=True, eq=False)
class Survey:
    """It knows no file format: its `reader` gives the samples, and its `engine` runs and writes.

    recording: the reader of the traces that the gathers' origins count, whose headers an output inherits.
    reversed:  the components that are stored with the opposite sign to the gathers', and are written back so.
    auxiliary: whether the recording's auxiliary traces, such as sweeps, are written with the gathers.
    files:     all that it is made from, which no output may replace.
    """

    reader: Reader
    engine: Engine
    history: History = ()
    config: Config = field(default_factory=Config)
    recording: Reader | None = None
    reversed: frozenset[Component] = frozenset()
    auxiliary: bool = True
    files: tuple[Path, ...] = ()

    def __repr__(self) -> str:
        steps = "".join(f", {step.command}" for step in self.history)
        return f"<Survey {self.name}: {len(self)} gather(s){steps}>"

    def __len__(self) -> int:
        return len(self.reader)

    def __getitem__(self, number: int) -> Gather:
        number = range(len(self))[number]
        return replace(self.reader.gather(number), history=self.history, number=number)

    def __iter__(self) -> Iterator[Gather]:
        return (self[number] for number in range(len(self)))

    @property
    def name(self) -> str:
        return self.reader.name

    @property
    def table(self) -> TraceTable:
        return self.reader.table

    @property
    def stations(self) -> Stations:
        return self.table.stations

    def read(self, stations: Selection) -> Gather:
        """Any of `stations` as one gather, such as all the shots into one level."""
        return replace(self.reader.read(stations), history=self.history)

    def in_blocks(self) -> Self:
        return replace(self, reader=self.reader.in_blocks())

    def map(self, function: Callable[[Gather], Gather], step: Processing = OWN_STEP) -> Self:
        """The survey of what the function makes of each gather. Nothing is computed until it is read.

        The function may drop stations or components, change the time axis, or build a gather of its own.
        """
        if not callable(function):
            raise SettingsError(f"a step is a function of a gather, not {type(function).__name__}")
        reader = ComputedReader(self.name, len(self), partial(_mapped, self, function))
        reader.gathers_told_apart, reader.on_disk = self.reader.gathers_told_apart, self.reader.on_disk
        return replace(self, reader=reader, history=(*self.history, step))

    def reduce(
        self, function: Callable[[Gather], Value], combine: Callable[[Total, Value], Total], start: Total
    ) -> Total:
        """Fold the function of each gather into `start`, in the gathers' order, without holding the values."""
        return reduce(combine, self.engine.results(self, function), start)

    def accumulate(
        self, start: Callable[[], Total], add: Callable[[Total, Gather], Total], merge: Callable[[Total, Total], Total]
    ) -> Total:
        """A `reduce` for large totals, such as images: each job adds a run of gathers to a new total from `start`.

        Only those totals travel, and they are merged in order, so the result does not depend on the number of jobs.
        `add` and `merge` may change their first argument, and return it.
        """
        return reduce(merge, self.engine.totals(self, start, add))

    def load(self) -> Self:
        """The same survey, computed now and held in memory."""
        gathers = list(self.engine.results(self, unchanged))
        return replace(self, reader=ComputedReader.holding(self.name, gathers))

    def write(self, path: str | PathLike[str]) -> None:
        """Whole or not at all, and with the recording's headers on the traces that came from it."""
        self.engine.write(self, path)

    def with_reversed(self, names: frozenset[Component]) -> Self:
        """As if these, and not `reversed`, had been given as stored the wrong way up."""
        if not (changed := names ^ self.reversed):
            return self
        return replace(self.map(partial(Gather.negated, names=changed)), history=self.history, reversed=names)


Lookups = Mapping[str, Callable[[Gather], Any]]


def unchanged(gather: Gather) -> Gather:
    return gather


def require_gather(product: object) -> Gather:
    if not isinstance(product, Gather):
        raise SettingsError(f"a step must return a Gather, and this one returned {type(product).__name__}")
    if not product.components:
        raise DataError("a step returned a gather with no components")
    return product


def applied(function: Callable[[Gather], Gather], gather: Gather) -> Gather:
    """What a step makes of a gather. One that it builds on the same stations inherits their headers."""
    return require_gather(function(gather)).with_origins_of(gather)


def zeros_for_dead(gather: Gather, error: DeadGatherError) -> Gather:
    warn(f"{error}, so it comes out as zeros")
    return gather.map(lambda traces: traces.with_live(np.zeros_like(traces.live)))


def _mapped(survey: Survey, function: Callable[[Gather], Gather], number: int) -> Gather:
    gather = survey[number]
    try:
        return applied(function, gather)
    except DeadGatherError as error:
        return zeros_for_dead(gather, error)
