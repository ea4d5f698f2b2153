"""The one runner: gathers stream through a method, a bounded number at a time."""

import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from vspsep_cli.batch.plan import Step
from vspsep_cli.batch.pools import CAN_FORK, in_order
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.sinks import Sink
from vspsep_cli.batch.work import Outcome, Work, apply_steps
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.errors import DataError, TooFewLevelsError, VspsepError, collected_warnings
from vspsep_cli.io.survey import Selection, Survey
from vspsep_cli.survey.gather import Gather

Result = TypeVar("Result")
Lookups = Mapping[str, Callable[[Gather], Any]]

_FEWEST_TO_FORK = 5  # gathers


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    """Each of `lookups` runs on every gather, on this machine, and gives the methods the keyword argument of its name.

    With `blocks`, methods get runs of stations in the file's order in place of gathers. With `forks`, they may run
    in other processes, so they must not count on side effects.
    """

    survey: Survey
    reporter: Reporter
    jobs: int | None = None
    scheduler: str | None = None
    lookups: Lookups = field(default_factory=dict)
    blocks: bool = False
    forks: bool = False

    def fill(self, steps: Sequence[Step], sinks: Mapping[str, Sink]) -> None:
        """Write what the steps make of each gather to the sink of its name."""
        placed = {name: sink for name, sink in sinks.items() if not sink.turns}
        with closing(self._outcomes(partial(apply_steps, steps, list(sinks)), placed)) as outcomes:
            for number, outcome, gather in outcomes:
                with self._blaming(number):
                    _put(outcome, sinks, gather, self._selections[number])
                if outcome.dead and gather:
                    for sink in sinks.values():
                        sink.put_dead(gather)

    def scan(self, method: Callable[..., Result]) -> list[Result]:
        """What the method makes of each gather that is not dead."""
        with closing(self._outcomes(partial(apply_steps, [Step(method, "scanned")], ["scanned"]), {})) as outcomes:
            return [product for _, outcome, _ in outcomes for product in outcome.products.values()]

    @cached_property
    def _selections(self) -> Sequence[Selection]:
        return self.survey.blocks() if self.blocks else self.survey.gathers

    def _outcomes(self, work: Work, placed: Mapping[str, Sink]) -> Generator[tuple[int, Outcome, Gather | None], None]:
        """In order, what is left of each gather's outcome once its own lane has written to the `placed` sinks."""
        count = len(self._selections)
        with ExitStack() as stack:
            lanes = self.jobs or available_cores()
            if self.scheduler:
                from vspsep_cli.batch.cluster import connected

                cluster = stack.enter_context(connected(self.scheduler))
                work, lanes = partial(cluster.run, work), self.jobs or cluster.lanes
            fork = self.forks and CAN_FORK and not self.scheduler and count >= _FEWEST_TO_FORK
            stack.enter_context(threadpool_limits(1))
            advance = stack.enter_context(self.reporter.progress(count))
            done, any_live = 0, False
            while done < count:
                # Workers are forked once they can inherit the loaded kernels and each output's file headers.
                warming = fork and not (any_live and all(sink.begun for sink in placed.values()))
                numbers = range(done, done + 1 if warming else count)
                process = partial(self._process, work, placed, max(1, lanes // len(numbers)))
                with in_order(process, numbers, lanes, fork=fork) as results:
                    for number, (outcome, gather) in zip(numbers, results, strict=True):
                        for message in outcome.warnings:
                            self.reporter.warning(message, self._name(number))
                        yield number, outcome, gather
                        any_live |= not outcome.dead
                        self.reporter.detail(f"{self._name(number)}: done, {number + 1} of {count}")
                        advance()
                done = numbers.stop
        if not any_live:
            raise DataError(f"{self.survey.name}: every station is dead; `vspsep info` shows how it was read")

    def _process(
        self, work: Work, placed: Mapping[str, Sink], threads: int, number: int
    ) -> tuple[Outcome, Gather | None]:
        """The gather comes back only if something is still to be written."""
        with self._blaming(number), collected_warnings() as warnings, allow_threads(threads):
            gather = self.survey.read(self._selections[number])
            outcome = work(gather, {name: lookup(gather) for name, lookup in self.lookups.items()})
            _put(outcome, placed, gather, self._selections[number])
        needed = outcome.dead or outcome.products
        return replace(outcome, warnings=warnings + outcome.warnings), gather if needed else None

    def _name(self, number: int) -> str:
        return self.survey.name if self.blocks else self.survey.describe(number)

    @contextmanager
    def _blaming(self, number: int) -> Iterator[None]:
        try:
            yield
        except TooFewLevelsError as error:
            told_apart = f"gathers were told apart {self.survey.origins['gathers']}"
            advice = f"{told_apart}, which `gathers.by` and `gathers.tolerance` in the config change"
            raise DataError(f"{self._name(number)}: {error}; {advice}") from error
        except VspsepError as error:
            raise type(error)(f"{self._name(number)}: {error}") from error
        except Exception as error:
            error.add_note(self._name(number))
            raise


def _put(outcome: Outcome, sinks: Mapping[str, Sink], gather: Gather | None, stations: Selection) -> None:
    """Move products out of the outcome and into their sinks."""
    for name, sink in sinks.items():
        if name in outcome.products:
            with sink.staged.writing():
                sink.put(outcome.products.pop(name), gather, stations)
