"""Forked workers, each on a pipe of its own.

The workers of `ProcessPoolExecutor` share one pipe, so if one is killed halfway through a result, the reader waits
for the rest for ever. Here a worker's death ends its pipe, whenever it comes.
"""

import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import get_context, parent_process
from multiprocessing.connection import Connection, wait
from typing import Any, cast

from vspsep_cli.batch.signals import STOP_SIGNALS
from vspsep_cli.errors import DataError


class _WorkerTraceback(Exception):
    """Where an error arose, which does not travel with it."""


@contextmanager
def in_processes(function: Callable[[int], Any], numbers: range, count: int, ahead: int) -> Iterator[Iterator[Any]]:
    """The function of each number, in order, from `count` workers that each have up to `ahead` in hand."""
    context, pipes, workers = get_context("fork"), [], []
    try:
        # No worker may meet a signal while it still has this process's handlers.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            for _ in range(count):
                ours, theirs = context.Pipe()
                pipes.append(ours)
                with theirs:
                    worker = context.Process(target=_serve, args=(function, theirs), daemon=True)
                    worker.start()
                workers.append(worker)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        yield _results(pipes, numbers, ahead)
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            worker.join()
        for pipe in pipes:
            pipe.close()


def _results(pipes: list[Connection], numbers: range, ahead: int) -> Iterator[Any]:
    in_hand, unsent = dict.fromkeys(pipes, 0), iter(numbers)
    arrived: dict[int, tuple[Any, str | None]] = {}
    for wanted in numbers:
        try:
            while True:
                while sum(in_hand.values()) + len(arrived) < ahead * len(pipes):
                    if (number := next(unsent, None)) is None:
                        break
                    idlest = min(pipes, key=in_hand.__getitem__)
                    idlest.send(number)
                    in_hand[idlest] += 1
                if wanted in arrived:
                    break
                for pipe in cast(list[Connection], wait(pipes)):
                    finished, answer = pipe.recv()
                    arrived[finished] = answer
                    in_hand[pipe] -= 1
        except (EOFError, OSError):
            raise DataError("a worker process was killed, most likely for want of memory; use fewer `jobs=`") from None
        result, failure = arrived.pop(wanted)
        if failure:
            raise result from _WorkerTraceback(failure)
        yield result


def _serve(function: Callable[[int], Any], pipe: Connection) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for stop in STOP_SIGNALS:
        if signal.getsignal(stop) is not signal.SIG_IGN:
            signal.signal(stop, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
    while True:
        number = pipe.recv()
        try:
            pipe.send((number, (function(number), None)))
        except Exception as error:
            pipe.send((number, (error, traceback.format_exc())))


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)
