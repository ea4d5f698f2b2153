"""The one runner: gathers stream through a method, a bounded number at a time."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from vspsep_cli.batch.plan import Step
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.sinks import Sink
from vspsep_cli.batch.work import Outcome, Work, apply_steps
from vspsep_cli.core.threads import allow_threads
from vspsep_cli.errors import DataError, TooFewLevelsError, VspsepError, collected_warnings
from vspsep_cli.io.survey import Selection, Survey
from vspsep_cli.survey.gather import Gather

Result = TypeVar("Result")
Lookups = Mapping[str, Callable[[Gather], Any]]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Runner:
    """Each of `lookups` runs here on every gather, and gives the methods the keyword argument of its name.

    With `blocks`, methods get runs of stations in the file's order in place of gathers.
    """

    survey: Survey
    reporter: Reporter
    jobs: int | None = None
    scheduler: str | None = None
    lookups: Lookups = field(default_factory=dict)
    blocks: bool = False

    def fill(self, steps: Sequence[Step], sinks: Mapping[str, Sink]) -> None:
        """Write what the steps make of each gather to the sink of its name."""

        def put(outcome: Outcome, gather: Gather, stations: Selection, *, in_turn: bool) -> None:
            for name, sink in sinks.items():
                with sink.staged.writing():
                    if sink.turns == in_turn and outcome.dead:
                        sink.put_dead(gather)
                    elif sink.turns == in_turn:
                        sink.put(outcome.products.pop(name), gather, stations)

        work = partial(apply_steps, steps, list(sinks))
        self._stream(work, early=partial(put, in_turn=False), in_turn=partial(put, in_turn=True))

    def scan(self, method: Callable[..., Result]) -> list[Result]:
        """What the method makes of each gather that is not dead."""
        results: list[Result] = []
        work = partial(apply_steps, [Step(method, "scanned")], ["scanned"])
        self._stream(work, early=lambda *_: None, in_turn=lambda outcome, *_: results.extend(outcome.products.values()))
        return results

    def _stream(self, work: Work, *, early: Callable[..., None], in_turn: Callable[..., None]) -> None:
        """`early` runs in the gather's own thread, and `in_turn` in this one, in the order of the gathers."""
        selections: Sequence[Selection] = self.survey.blocks() if self.blocks else self.survey.gathers
        with ExitStack() as stack:
            lanes = self.jobs or available_cores()
            if self.scheduler:
                from vspsep_cli.batch.cluster import connected

                cluster = stack.enter_context(connected(self.scheduler))
                work, lanes = partial(cluster.run, work), self.jobs or cluster.lanes
            stack.enter_context(threadpool_limits(1))
            advance = stack.enter_context(self.reporter.progress(len(selections)))
            threads_each = max(1, lanes // len(selections))

            def process(number: int) -> tuple[Outcome, Gather]:
                with self._blaming(number), collected_warnings() as warnings, allow_threads(threads_each):
                    gather = self.survey.read(selections[number])
                    outcome = work(gather, {name: lookup(gather) for name, lookup in self.lookups.items()})
                    early(outcome, gather, selections[number])
                return replace(outcome, warnings=warnings + outcome.warnings), gather

            any_live = False
            for number, (outcome, gather) in enumerate(stack.enter_context(_in_order(process, len(selections), lanes))):
                for message in outcome.warnings:
                    self.reporter.warning(message, self._name(number))
                with self._blaming(number):
                    in_turn(outcome, gather, selections[number])
                any_live |= not outcome.dead
                self.reporter.detail(f"{self._name(number)}: done, {number + 1} of {len(selections)}")
                advance()
        if not any_live:
            raise DataError(f"{self.survey.name}: every station is dead; `vspsep info` shows how it was read")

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


@contextmanager
def _in_order(function: Callable[[int], Result], count: int, lanes: int) -> Iterator[Iterator[Result]]:
    """The function of 0 to `count`, `lanes` at a time, with no more results held than keep the lanes busy."""
    if min(lanes, count) == 1:
        yield map(function, range(count))
        return
    pool = ThreadPoolExecutor(lanes)
    pending: deque[Future[Result]] = deque()

    def results() -> Iterator[Result]:
        for number in range(count):
            pending.append(pool.submit(function, number))
            if len(pending) >= 2 * lanes:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        yield results()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # a failure is reported at once, not after the other lanes
