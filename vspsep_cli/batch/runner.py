"""The one runner: gathers stream through a method, a bounded number at a time."""

import math
import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial, reduce
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.pools import CAN_FORK, in_order
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.sinks import Sink, file_sinks
from vspsep_cli.batch.staging import check_destinations
from vspsep_cli.batch.supply import Done, Supply, Task, add_gather, apply_work
from vspsep_cli.batch.work import Outcome, Step, apply_steps
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.survey import OWN_STEP, Lookups, Survey, applied, unchanged

Value = TypeVar("Value")

_FEWEST_TO_FORK = 5  # runs of gathers; for fewer, starting the processes costs more than they save
_WHOLE_SURVEY = Output("output", "", main=True)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    """A survey's engine. With `forks`, methods may run in other processes, so they must not count on side effects.

    See `Supply` for `lookups`.
    """

    reporter: Reporter = field(default_factory=Reporter)
    jobs: int | None = None
    scheduler: str | None = None
    forks: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """A survey that is sent to a worker is read there, on one thread."""
        return Runner, (Reporter(), 1)

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()

    def fill(
        self, survey: Survey, steps: Sequence[Step], sinks: Mapping[str, Sink], lookups: Lookups | None = None
    ) -> None:
        """Give what the steps make of each gather to the sink of its name."""
        supply, task = Supply(survey, lookups or {}), partial(apply_work, partial(apply_steps, steps, list(sinks)))
        with closing(_Pass(self, supply, task, sinks=sinks).values()) as values:
            for number, (outcome, gather) in enumerate(values):
                if outcome.products:
                    with supply.label(number).blaming():
                        _put(outcome, sinks, gather)
                if outcome.dead:
                    for sink in sinks.values():
                        sink.put_dead(gather)

    def results(
        self, survey: Survey, function: Callable[..., Value], lookups: Lookups | None = None
    ) -> Iterator[Value]:
        """What the function makes of each gather that it does not find dead, in order."""
        task = partial(apply_work, partial(apply_steps, [Step(function, ["whole"])], ["whole"]))
        with closing(_Pass(self, Supply(survey, lookups or {}), task).values()) as values:
            for outcome, _ in values:
                yield from outcome.products.values()

    def totals(
        self, survey: Survey, start: Callable[[], Value], add: Callable[[Value, Gather], Value]
    ) -> Iterator[Value]:
        """The total of each run of gathers, in order.

        The runs depend only on the number of gathers, so that rounding does not depend on the jobs. Their length is
        its square root, which makes both many runs to share out, and few totals to carry.
        """
        length = math.isqrt(len(survey) - 1) + 1
        with closing(_Pass(self, Supply(survey), partial(add_gather, start, add), length).values()) as values:
            yield from values

    def write(
        self, survey: Survey, path: str | PathLike[str], function: Callable[[Gather], Gather] | None = None
    ) -> None:
        """The survey's gathers, or what a function makes of them."""
        check_destinations([("`output=`", Path(path))], survey.files)
        with file_sinks({_WHOLE_SURVEY: Path(path)}, survey, OWN_STEP if function else None) as sinks:
            self.fill(survey, [Step(partial(applied, function or unchanged), [_WHOLE_SURVEY])], sinks)


@dataclass(frozen=True)
class _Pass:
    """One reading of a survey, in runs of `length` gathers.

    A product that has its place in one of the `sinks` is written by the lane that made it.
    """

    runner: Runner
    supply: Supply
    task: Task
    length: int = 1
    sinks: Mapping[str, Sink] = field(default_factory=dict)

    def values(self) -> Generator[Any, None]:
        """In order, what each run comes to."""
        runner, reporter, count = self.runner, self.runner.reporter, len(self.supply.survey)
        runs = -(-count // self.length)
        with ExitStack() as stack:
            work: Callable[[range], Done] = self._work_here
            lanes = runner.cores
            if runner.scheduler:
                from vspsep_cli.batch.cluster import connected

                cluster = stack.enter_context(connected(runner.scheduler))
                work, lanes = cluster.share(self.supply, self.task, reporter), runner.jobs or cluster.lanes
            fork = runner.forks and CAN_FORK and not runner.scheduler and runs >= _FEWEST_TO_FORK
            stack.enter_context(threadpool_limits(1))
            advance = stack.enter_context(reporter.progress(count))
            next_run, gathers_done, any_live = 0, 0, False
            while next_run < runs:
                # Workers are forked once they can inherit the loaded kernels and each output's file headers.
                warming = fork and not (any_live and all(sink.begun for sink in self.sinks.values()))
                numbers = range(next_run, next_run + 1 if warming else runs)
                process = partial(self._process, work, max(1, lanes // len(numbers)))
                with in_order(process, numbers, lanes, fork=fork) as results:
                    for done in results:
                        for name, diagnostics in done.noted:
                            for diagnostic in diagnostics:
                                reporter.diagnostic(diagnostic, name)
                        yield done.value
                        any_live |= done.any_live
                        for name, _ in done.noted:
                            gathers_done += 1
                            reporter.detail(f"{name}: done, {gathers_done} of {count}")
                            advance()
                next_run = numbers.stop
        if not any_live:
            raise DataError(f"{self.supply.survey.name}: every station is dead; `vspsep info` shows how it was read")

    def _work_here(self, numbers: range) -> Done:
        return reduce(self.task, map(self.supply, numbers), Done())

    def _process(self, work: Callable[[range], Done], threads: int, run: int) -> Done:
        with allow_threads(threads):
            done = work(range(len(self.supply.survey))[run * self.length : (run + 1) * self.length])
            if self.sinks:
                self._place(done, run)
        return done

    def _place(self, done: Done, number: int) -> None:
        outcome, gather = done.value
        placed = {name: sink for name, sink in self.sinks.items() if sink.has_place_for(outcome.products.get(name))}
        with self.supply.label(number).blaming(), held_back() as noted:
            _put(outcome, placed, gather)
        done.noted[0][1].extend(noted)
        if not (outcome.dead or outcome.products):
            done.value = outcome, None  # nothing more is to be written, so the gather need not travel back


def _put(outcome: Outcome, sinks: Mapping[str, Sink], gather: Gather | None) -> None:
    """Move products out of the outcome and into their sinks."""
    for name, sink in sinks.items():
        if name in outcome.products:
            sink.put(outcome.products.pop(name), gather)
