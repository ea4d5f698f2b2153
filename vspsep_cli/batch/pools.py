"""A function of each number, several at a time, with its results in order."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from vspsep_cli.batch.signals import STOP_SIGNALS
from vspsep_cli.errors import DataError

Result = TypeVar("Result")

CAN_FORK = sys.platform == "linux"  # macOS's numerical libraries do not survive it

_inherited: Callable[[int], Any]  # in a forked worker, the function to run


@contextmanager
def in_order(
    function: Callable[[int], Result], numbers: range, lanes: int, *, fork: bool
) -> Iterator[Iterator[Result]]:
    """Runs `lanes` at a time, with no more results held than keep the lanes busy.

    Threads take turns at the interpreter between array operations, which forked processes do not. Those inherit the
    function and all that it uses, and only its results come back.
    """
    lanes = min(lanes, len(numbers))
    if lanes <= 1:
        yield map(function, numbers)
        return
    processes = _forked(function, lanes) if fork else None
    pool, task = (processes, _run_inherited) if processes else (ThreadPoolExecutor(lanes), function)
    pending: deque[Future[Result]] = deque()

    def results() -> Iterator[Result]:
        for number in numbers:
            pending.append(pool.submit(task, number))
            if len(pending) >= 2 * lanes:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    try:
        yield results()
    except BrokenExecutor:
        raise DataError("a worker process was killed, most likely for want of memory; use fewer `jobs=`") from None
    finally:
        pool.shutdown(wait=not pending, cancel_futures=True)  # a failure is reported at once, not after the other lanes


def _forked(function: Callable[[int], Any], lanes: int) -> Executor | None:
    """None where the machine has no semaphores to give, as in some containers."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    try:
        pool = ProcessPoolExecutor(lanes, get_context("fork"), _become_worker, (function,))
    except (OSError, NotImplementedError):
        return None
    # The first task forks every worker. None may meet a signal while it still has this process's handlers.
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        pool.submit(int)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    return pool


def _become_worker(function: Callable[[int], Any]) -> None:
    global _inherited
    _inherited = function
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for number in STOP_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _run_inherited(number: int) -> Any:
    return _inherited(number)
