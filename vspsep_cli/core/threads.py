"""Spreading the work inside one gather over the cores that other gathers leave idle."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_threads: ContextVar[int] = ContextVar("threads", default=1)


@contextmanager
def allow_threads(count: int) -> Iterator[None]:
    """Let `map_in_threads` use this many threads in the calling thread's work."""
    token = _threads.set(count)
    try:
        yield
    finally:
        _threads.reset(token)


def map_in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`function` of each item, in order. The items never depend on the thread count, so neither does the result."""
    items = list(items)
    count = min(_threads.get(), len(items))
    if count < 2:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(count)
    try:
        with allow_threads(_threads.get() // count):
            futures = [pool.submit(copy_context().run, function, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def chunks(length: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `length`."""
    return [slice(first, min(first + size, length)) for first in range(0, length, size)]
