"""The one runner: gathers stream through a method, a bounded number at a time."""

import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.pools import CAN_FORK, in_order
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.sinks import Sink, file_sinks
from vspsep_cli.batch.staging import check_destinations
from vspsep_cli.batch.work import Outcome, Step, Work, apply_steps
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError, TooFewLevelsError, VspsepError
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.survey import OWN_STEP, Lookups, Survey, applied, unchanged

Value = TypeVar("Value")

_FEWEST_TO_FORK = 5  # gathers; for fewer, starting the processes costs more than they save
_WHOLE_SURVEY = Output("output", "", main=True)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    """A survey's engine. With `forks`, methods may run in other processes, so they must not count on side effects.

    Each of a pass's `lookups` runs on every gather where it is read, and gives the methods the argument of its name.
    """

    reporter: Reporter = field(default_factory=Reporter)
    jobs: int | None = None
    scheduler: str | None = None
    forks: bool = False

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()

    def fill(
        self, survey: Survey, steps: Sequence[Step], sinks: Mapping[str, Sink], lookups: Lookups | None = None
    ) -> None:
        """Give what the steps make of each gather to the sink of its name."""
        one_pass = _Pass(self, survey, partial(apply_steps, steps, list(sinks)), lookups or {}, sinks)
        with closing(one_pass.outcomes()) as outcomes:
            for number, outcome, gather in outcomes:
                with one_pass.blaming(number):
                    _put(outcome, sinks, gather)
                if outcome.dead and gather:
                    for sink in sinks.values():
                        sink.put_dead(gather)

    def results(
        self, survey: Survey, function: Callable[..., Value], lookups: Lookups | None = None
    ) -> Iterator[Value]:
        """What the function makes of each gather that it does not find dead, in order."""
        work = partial(apply_steps, [Step(function, ["whole"])], ["whole"])
        with closing(_Pass(self, survey, work, lookups or {}, {}).outcomes()) as outcomes:
            for _, outcome, _ in outcomes:
                yield from outcome.products.values()

    def write(
        self, survey: Survey, path: str | PathLike[str], function: Callable[[Gather], Gather] | None = None
    ) -> None:
        """The survey's gathers, or what a function makes of them."""
        check_destinations([("`output=`", Path(path))], survey.files)
        with file_sinks({_WHOLE_SURVEY: Path(path)}, survey, OWN_STEP if function else None) as sinks:
            self.fill(survey, [Step(partial(applied, function or unchanged), [_WHOLE_SURVEY])], sinks)


@dataclass(frozen=True)
class _Pass:
    """One reading of a survey. A product that has its place in a sink is written by the lane that made it."""

    runner: Runner
    survey: Survey
    work: Work
    lookups: Lookups
    sinks: Mapping[str, Sink]

    def outcomes(self) -> Generator[tuple[int, Outcome, Gather | None], None]:
        """In order, what is left of each gather's outcome, and the gather if something is still to be written."""
        runner, reporter, work, count = self.runner, self.runner.reporter, self.work, len(self.survey)
        with ExitStack() as stack:
            lanes = runner.cores
            if runner.scheduler:
                from vspsep_cli.batch.cluster import connected

                cluster = stack.enter_context(connected(runner.scheduler))
                work, lanes = partial(cluster.run, work), runner.jobs or cluster.lanes
            fork = runner.forks and CAN_FORK and not runner.scheduler and count >= _FEWEST_TO_FORK
            stack.enter_context(threadpool_limits(1))
            advance = stack.enter_context(reporter.progress(count))
            done, any_live = 0, False
            while done < count:
                # Workers are forked once they can inherit the loaded kernels and each output's file headers.
                warming = fork and not (any_live and all(sink.begun for sink in self.sinks.values()))
                numbers = range(done, done + 1 if warming else count)
                process = partial(self._process, work, max(1, lanes // len(numbers)))
                with in_order(process, numbers, lanes, fork=fork) as results:
                    for number, (outcome, gather) in zip(numbers, results, strict=True):
                        name = self.survey.reader.describe(number)
                        for diagnostic in outcome.diagnostics:
                            reporter.diagnostic(diagnostic, name)
                        yield number, outcome, gather
                        any_live |= not outcome.dead
                        reporter.detail(f"{name}: done, {number + 1} of {count}")
                        advance()
                done = numbers.stop
        if not any_live:
            raise DataError(f"{self.survey.name}: every station is dead; `vspsep info` shows how it was read")

    @contextmanager
    def blaming(self, number: int) -> Iterator[None]:
        reader = self.survey.reader
        try:
            yield
        except TooFewLevelsError as error:
            told_apart = f"gathers were told apart {reader.gathers_told_apart}"
            advice = f"{told_apart}, which `gathers.by` and `gathers.tolerance` in the config change"
            raise DataError(f"{reader.describe(number)}: {error}; {advice}") from error
        except VspsepError as error:
            raise type(error)(f"{reader.describe(number)}: {error}") from error
        except Exception as error:
            error.add_note(reader.describe(number))
            raise

    def _process(self, work: Work, threads: int, number: int) -> tuple[Outcome, Gather | None]:
        with self.blaming(number), held_back() as on_reading, allow_threads(threads):
            gather = self.survey[number]
            outcome = work(gather, {name: lookup(gather) for name, lookup in self.lookups.items()})
            placed = [name for name, sink in self.sinks.items() if sink.has_place_for(outcome.products.get(name))]
            _put(outcome, {name: self.sinks[name] for name in placed}, gather)
        # Sinks need only the gather's origins, so its samples need not travel back.
        left = gather.without_samples() if outcome.dead or outcome.products else None
        return replace(outcome, diagnostics=on_reading + outcome.diagnostics), left


def _put(outcome: Outcome, sinks: Mapping[str, Sink], gather: Gather | None) -> None:
    """Move products out of the outcome and into their sinks."""
    for name, sink in sinks.items():
        if name in outcome.products:
            sink.put(outcome.products.pop(name), gather)
