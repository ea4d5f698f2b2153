"""The work of a pass as a cluster's workers do it, on gathers that they read or are sent."""

import ctypes
import pickle
import platform
import threading
from collections.abc import Iterable
from functools import cached_property, reduce
from typing import Any

from threadpoolctl import threadpool_limits

from vspsep_cli import __version__
from vspsep_cli.batch.supply import Delivery, Done, Supply, Task
from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import DataError

_UNPACKING = threading.Lock()  # so that a worker's threads share one index, and one set of tables
# glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD, in bytes: the most that it raises them to when left to itself.
_MALLOC_THRESHOLDS = {-1: 64 << 20, -3: 32 << 20}


class Parcel:
    """A pass's task and, if workers may read for themselves, its supply. A worker gets it once, and unpacks it once."""

    def __init__(self, task: bytes, supply: bytes | None) -> None:
        self._packed = task, supply, __version__

    def __getstate__(self) -> dict[str, Any]:
        return {"_packed": self._packed}

    @cached_property
    def task(self) -> Task:
        packed, _, version = self._packed
        if version != __version__:
            raise DataError(f"a worker has vspsep {__version__} and this is {version}; install the same on both")
        task = pickle.loads(packed)
        threadpool_limits(1)  # for good: the worker's other threads are running gathers too
        _reuse_freed_memory()
        return task

    @cached_property
    def supply(self) -> Supply | None:
        """None unless this machine has the very files, each of which is checked as it is opened again."""
        try:
            with held_back():
                return pickle.loads(self._packed[1]) if self._packed[1] else None
        except (DataError, OSError):
            return None


def _reuse_freed_memory() -> None:
    """Dask has glibc hand every freed array back to the system, and page faults then double a method's time."""
    if platform.libc_ver()[0] == "glibc":
        for parameter, size in _MALLOC_THRESHOLDS.items():
            ctypes.CDLL(None).mallopt(parameter, size)


def read_and_work(parcel: Parcel, numbers: range) -> Done | None:
    """None from a worker that does not share the disk."""
    with _UNPACKING:
        task, supply = parcel.task, parcel.supply
    return reduce(task, map(supply, numbers), Done()) if supply else None


def work_on(parcel: Parcel, packed: bytes) -> Done:
    """Carry a run on through some more gathers. They come packed, so that a second try starts from the same total."""
    deliveries: Iterable[Delivery]
    with _UNPACKING:
        task = parcel.task
    done, deliveries = pickle.loads(packed)
    return reduce(task, deliveries, done)
