"""Running the work on a Dask cluster. Outputs are written here; inputs are read by the workers that can see them."""

import logging
import pickle
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from vspsep_cli import __version__
from vspsep_cli.batch.remote import Parcel, read_and_work, work_on
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.supply import Done, Supply, Task
from vspsep_cli.errors import DataError, SettingsError, VspsepError

CONNECT_TIMEOUT = 5  # s
WORKER_TIMEOUT = 60  # s that the cluster may be without any worker
MOST_LANES = 512  # each is a thread here
_POLL = 2  # s
_BATCH = 1 << 24  # bytes of samples that go in one task, where a run's gathers have to be sent
# These log a traceback for each error that is also raised. Dask gives the second a level of its own.
_LOGGERS = ("distributed", "distributed.client", "tornado", "asyncio")
_INSTALL = "install it there with its `cluster` extra"
# Of the standard library alone, so that a machine without vspsep can run it.
_VERSION = partial(pkgutil.resolve_name, "vspsep_cli:__version__")


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._closed, self._sending = threading.Event(), threading.Event()

    @property
    def lanes(self) -> int:
        """Two runs for each worker thread, so that one travels while the other is worked on."""
        with self._explaining():
            return min(2 * self._await_workers(), MOST_LANES)

    def share(self, supply: Supply, task: Task, reporter: Reporter) -> Callable[[range], Done]:
        """Give the cluster what a pass needs. The result does the task to a run of gathers, from any thread."""
        import cloudpickle

        packed = None
        if supply.survey.reader.on_disk:
            with suppress(VspsepError, TypeError, pickle.PicklingError):  # as a piped input is
                packed = cloudpickle.dumps(supply)
        if packed is None:
            self._send_gathers(reporter)
        with self._explaining():
            self._await_workers()
            self._check_installations()
            # Made by a task, not scattered, so that the scheduler can make it again when a worker is lost.
            parcel = self._client.submit(Parcel, cloudpickle.dumps(task), packed, pure=False)
        return partial(self._run, parcel, supply, reporter)

    def close(self) -> None:
        self._closed.set()
        with suppress(OSError, CancelledError):
            self._client.close(timeout=CONNECT_TIMEOUT)

    def _run(self, parcel: Any, supply: Supply, reporter: Reporter, numbers: range) -> Done:
        import cloudpickle

        if not self._sending.is_set():
            if read_there := self._result(supply, numbers[0], read_and_work, parcel, numbers):
                return read_there
            self._send_gathers(reporter)
        done, batch, size = Done(), [], 0
        for number in numbers:
            batch.append(delivery := supply(number))
            size += sum(traces.samples.nbytes for traces in delivery.gather.components.values())
            # The run's total goes to and fro with each batch, so a batch should not be the smaller of the two.
            if size >= max(_BATCH, getattr(done.value, "nbytes", 0)) or number == numbers[-1]:
                done = self._result(supply, number, work_on, parcel, cloudpickle.dumps((done, batch)))
                batch, size = [], 0
        return done

    def _send_gathers(self, reporter: Reporter) -> None:
        if not self._sending.is_set():
            self._sending.set()
            reporter.detail("not every worker can read the inputs, so gathers are read here and sent")

    def _result(self, supply: Supply, number: int, function: Callable[..., Any], *arguments: Any) -> Any:
        from distributed import KilledWorker

        try:
            with self._explaining():
                future = self._client.submit(function, *arguments, pure=False)
                while True:
                    with suppress(TimeoutError):
                        return future.result(timeout=_POLL)
                    self._await_workers()
        except (KilledWorker, ImportError) as error:
            with self._explaining():
                self._check_installations()  # a worker may have joined since
            if isinstance(error, ImportError):
                raise DataError(
                    f"a worker cannot import `{error.name}`, which the work needs; install it there"
                ) from None
            name = supply.label(number).name
            raise DataError(f"{name}: every worker that took this gather died; give the workers more memory") from None

    def _check_installations(self) -> None:
        try:
            versions = {f"the scheduler at {self._address}": self._client.run_on_scheduler(_VERSION)}
        except ImportError:
            raise DataError(f"the scheduler at {self._address} needs vspsep too; {_INSTALL}") from None
        answers = self._client.run(_VERSION, on_error="return")
        for machine, version in (versions | {f"the worker at {name}": each for name, each in answers.items()}).items():
            if isinstance(version, ImportError):
                raise DataError(f"{machine} has no vspsep; {_INSTALL}")
            if isinstance(version, str) and version != __version__:
                raise DataError(f"{machine} has vspsep {version} and this is {__version__}; install the same on both")

    def _await_workers(self) -> int:
        """The number of their threads."""
        deadline = time.monotonic() + WORKER_TIMEOUT
        while True:
            if self._client.status != "running":
                raise ConnectionError
            if threads := sum(self._client.nthreads().values()):
                return threads
            if self._closed.wait(0.2) or time.monotonic() > deadline:
                raise DataError(
                    f"the scheduler at {self._address} has had no workers for {WORKER_TIMEOUT} s; "
                    f"start some with `dask worker {self._address}`"
                )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Dask has many errors for a lost scheduler. The work's own come with the gather's name, and pass."""
        try:
            yield
        except (Exception, CancelledError) as error:
            is_own = isinstance(error, VspsepError) or hasattr(error, "__notes__")
            if is_own or (self._client.status == "running" and not isinstance(error, OSError | CancelledError)):
                raise
            raise DataError(f"lost the scheduler at {self._address}") from error


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError("`scheduler=` needs Dask; install vspsep with its `cluster` extra") from None
    for name in _LOGGERS:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", message="Sending large graph")
    security = _certificates(address) if address.startswith("tls://") else None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False, security=security)
    except ValueError as error:
        raise SettingsError(f"`scheduler={address}` is not an address such as tcp://host:8786: {error}") from None
    except OSError as error:
        if security:
            raise DataError(f"no Dask scheduler at {address} accepts these certificates, or none is running") from error
        raise DataError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None
    cluster = Cluster(client, address)
    try:
        yield cluster
    finally:
        cluster.close()


def _certificates(address: str) -> Any:
    from distributed.security import Security

    advice = "name their files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, …__CLIENT__CERT and …__CLIENT__KEY"
    try:
        security = Security()
        context = security.get_connection_args("client")["ssl_context"]
    except OSError as error:
        raise SettingsError(f"`scheduler={address}`: its certificates cannot be read ({error}); {advice}") from None
    if context is None:
        raise SettingsError(f"`scheduler={address}` needs certificates; {advice}")
    return security
