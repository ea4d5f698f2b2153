"""Running the work on a Dask cluster. Files are read and written here; only gathers travel."""

import logging
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from threadpoolctl import threadpool_limits

from vspsep_cli import __version__
from vspsep_cli.batch.work import Outcome, Work
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.survey.gather import Gather

CONNECT_TIMEOUT = 5  # s
WORKER_TIMEOUT = 60  # s that the cluster may be without any worker
MOST_LANES = 128
_POLL = 2  # s


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._closed = threading.Event()

    @property
    def lanes(self) -> int:
        """Two gathers for each worker thread, so that one travels while the other is worked on."""
        self._await_workers()
        return min(2 * sum(self._client.nthreads().values()), MOST_LANES)

    def run(self, work: Work, gather: Gather, extras: Mapping[str, Any]) -> Outcome:
        from distributed import KilledWorker

        # The gather is part of the task, not scattered, so the scheduler can hand it on when a worker is lost.
        try:
            future = self._client.submit(_Task(work, gather, extras, __version__), pure=False)
            while True:
                with suppress(TimeoutError):
                    return future.result(timeout=_POLL)
                self._await_workers()
        except KilledWorker:
            raise DataError("every worker that took this gather died; give the workers more memory") from None
        except (CancelledError, OSError) as error:
            raise DataError(f"lost the scheduler at {self._address}") from error

    def close(self) -> None:
        self._closed.set()
        with suppress(OSError):
            self._client.close(timeout=CONNECT_TIMEOUT)

    def _await_workers(self) -> None:
        deadline = time.monotonic() + WORKER_TIMEOUT
        while not self._client.nthreads():
            if self._closed.wait(0.2) or time.monotonic() > deadline:
                raise DataError(
                    f"the scheduler at {self._address} has had no workers for {WORKER_TIMEOUT} s; "
                    f"start some with `dask worker {self._address}`"
                )


class _Task:
    def __init__(self, work: Work, gather: Gather, extras: Mapping[str, Any], version: str) -> None:
        self.work, self.gather, self.extras, self.version = work, gather, extras, version

    def __call__(self) -> Outcome:
        if self.version != __version__:
            raise DataError(f"a worker has vspsep {__version__} and this is {self.version}; install the same on both")
        threadpool_limits(1)  # for good: the worker's other threads are running gathers too
        return self.work(self.gather, self.extras)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError("`scheduler=` needs Dask; install vspsep with its `cluster` extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", message="Sending large graph")
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except ValueError as error:
        raise SettingsError(f"`scheduler={address}` is not an address such as tcp://host:8786: {error}") from None
    except OSError:
        raise DataError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None
    cluster = Cluster(client, address)
    try:
        yield cluster
    finally:
        cluster.close()
