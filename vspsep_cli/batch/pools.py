"""A function of each number, several at a time, with its results in order."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

Result = TypeVar("Result")

CAN_FORK = sys.platform == "linux"  # macOS's numerical libraries do not survive it
_AHEAD = 2  # numbers in hand for each lane, so that it need not wait while its last result is taken


@contextmanager
def in_order(
    function: Callable[[int], Result], numbers: range, lanes: int, *, fork: bool
) -> Iterator[Iterator[Result]]:
    """Runs `lanes` at a time, with no more results held than keep the lanes busy.

    Threads take turns at the interpreter between array operations, which forked processes do not. Those inherit the
    function and all that it uses, and only its results come back.
    """
    lanes = min(lanes, len(numbers))
    with ExitStack() as stack:
        results: Iterator[Result] | None = map(function, numbers) if lanes <= 1 else None
        if fork and not results:
            from vspsep_cli.batch.forks import in_processes

            with suppress(OSError):  # at a limit on processes or memory, threads may still serve
                results = stack.enter_context(in_processes(function, numbers, lanes, _AHEAD))
        yield results or stack.enter_context(_in_threads(function, numbers, lanes))


@contextmanager
def _in_threads(function: Callable[[int], Result], numbers: range, lanes: int) -> Iterator[Iterator[Result]]:
    pool = ThreadPoolExecutor(lanes)
    pending: deque[Future[Result]] = deque()

    def results() -> Iterator[Result]:
        for number in numbers:
            pending.append(pool.submit(function, number))
            if len(pending) >= _AHEAD * lanes:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        yield results()
    finally:
        pool.shutdown(wait=not pending, cancel_futures=True)  # a failure is reported at once, not after the other lanes
