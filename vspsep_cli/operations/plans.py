"""What an operation is about to do, which can go to files or stay in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.runner import Runner
from vspsep_cli.batch.sinks import ListSink, Sink, TableSink, file_sinks
from vspsep_cli.batch.work import Step
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.errors import DeadGatherError
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.readers import ComputedReader
from vspsep_cli.survey.survey import Lookups, Survey, zeros_for_dead


@dataclass(frozen=True)
class Plan:
    runner: Runner
    step: Processing

    def write(self, paths: Mapping[Output, Path]) -> None:
        raise NotImplementedError

    def product(self, output: Output) -> Any:
        """In memory: a `Survey`, a `Table`, a list of `Panel`s, an `Image`, bytes or facts."""
        if output.layout.holds_rows:
            self._fill({output.name: (rows := TableSink(output))})
            return rows.table
        self._fill({output.name: (held := ListSink())})
        return held.products[0] if output.layout in (Layout.IMAGE, Layout.BYTES, Layout.FACTS) else held.products

    def _fill(self, sinks: Mapping[str, Sink]) -> None:
        raise NotImplementedError


@dataclass(frozen=True)
class GatherByGather(Plan):
    survey: Survey
    steps: Sequence[Step]
    lookups: Lookups

    def write(self, paths: Mapping[Output, Path]) -> None:
        with file_sinks(paths, self.survey, self.step) as sinks:
            self._fill(sinks)

    def product(self, output: Output) -> Any:
        if not output.layout.holds_gathers:
            return super().product(output)
        mapped = self.survey.map(partial(self._of_one_gather, output), self.step.adding(output.flag))
        return replace(mapped, auxiliary=mapped.auxiliary and output.keeps_auxiliary)

    def _fill(self, sinks: Mapping[str, Sink]) -> None:
        self.runner.fill(self.survey, self.steps, sinks, self.lookups)

    def _of_one_gather(self, output: Output, gather: Gather) -> Gather:
        (step,) = (step for step in self.steps if output.name in step.names)
        extras = {name: lookup(gather) for name, lookup in self.lookups.items()}
        try:
            return step.products([output.name], gather, extras)[output.name]
        except DeadGatherError as error:
            return zeros_for_dead(output.traces_of(gather), error)


@dataclass(frozen=True)
class InOnePiece(Plan):
    results: Iterable[Mapping[str, Any]]
    like: Survey | None
    config: Config
    total: int

    def write(self, paths: Mapping[Output, Path]) -> None:
        with file_sinks(paths, self.like, self.step, self.config.polarity.reversed) as sinks:
            self._fill(sinks)

    def product(self, output: Output) -> Any:
        products = super().product(output)
        if not output.layout.holds_gathers:
            return products
        reader = ComputedReader.holding(self.step.command, products)
        like = self.like or Survey(reader, self.runner, config=self.config, reversed=self.config.polarity.reversed)
        return replace(like, reader=reader, history=(*like.history, self.step.adding(output.flag)), auxiliary=False)

    def _fill(self, sinks: Mapping[str, Sink]) -> None:
        with self.runner.reporter.progress(self.total) as advance, allow_threads(self.runner.cores):
            for products in self.results:
                for name, sink in sinks.items():
                    sink.put(products[name])
                advance()
