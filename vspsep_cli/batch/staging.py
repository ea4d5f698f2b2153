"""Outputs that appear whole or not at all."""

import errno
import os
import secrets
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from vspsep_cli.batch.signals import STOP_SIGNALS
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.sources import STANDARD_STREAM

# Other programs go by these endings, and would misread SEG-Y under them.
_OTHER_FORMATS = {
    ".su": "Seismic Unix",
    **dict.fromkeys((".sg2", ".seg2"), "SEG-2"),
    **dict.fromkeys((".sgd", ".segd"), "SEG-D"),
    **dict.fromkeys((".h5", ".hdf5"), "HDF5"),
    **dict.fromkeys((".npy", ".npz"), "a NumPy file"),
    **dict.fromkeys((".gz", ".zip"), "a compressed file"),
    ".tdms": "TDMS",
    ".mat": "a MATLAB file",
    ".mseed": "miniSEED",
}


class StagedFile:
    """A hidden file beside the output, renamed over it on success.

    Standard output, a pipe or a device cannot be renamed over, so its bytes wait in a nameless temporary file.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_stream = is_stream(path)
        self._target = _resolved(path)  # a symbolic link keeps pointing where it did
        self._hidden = self._target.with_name(f".{self._target.name[:50]}.{secrets.token_hex(4)}.part")
        with self.writing():
            self.file: BinaryIO = tempfile.TemporaryFile() if self.is_stream else self._hidden.open("xb+")  # noqa: SIM115

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            name = "standard output" if self.path == STANDARD_STREAM else self.path
            raise DataError(f"cannot write {name}: {error.strerror or error}; no output was changed") from None

    def finish(self) -> None:
        """Everything that can still fail: a network disk may report that it is full only now."""
        with self.writing():
            self.file.flush()
            if not self.is_stream:
                os.fsync(self.file.fileno())
                if self._target.exists():
                    shutil.copymode(self._target, self._hidden)

    def send(self) -> None:
        with self.writing():
            sys.stdout.flush()
            destination = os.dup(sys.stdout.fileno()) if self.path == STANDARD_STREAM else self.path
            with open(destination, "wb") as stream:  # noqa: PTH123
                self.file.seek(0)
                shutil.copyfileobj(self.file, stream, 1 << 20)

    def rename(self) -> None:
        with self.writing():
            self.file.close()  # Windows renames no open file
            self._hidden.replace(self._target)

    def discard(self) -> None:
        with suppress(OSError):
            self.file.close()
        if not self.is_stream:
            self._hidden.unlink(missing_ok=True)


@contextmanager
def staged(paths: Sequence[Path]) -> Iterator[list[StagedFile]]:
    """Files to fill, which take the place of `paths` only if the block ends well."""
    with ExitStack() as cleanup:
        files = []
        with _signals_held():
            for path in paths:
                files.append(StagedFile(path))
                cleanup.callback(files[-1].discard)
        yield files
        for file in files:
            file.finish()
        for file in files:  # before any rename, so that a closed pipe leaves the files as they were
            if file.is_stream:
                file.send()
        with _signals_held():
            for file in files:
                if not file.is_stream:
                    file.rename()


def is_stream(path: Path) -> bool:
    return path == STANDARD_STREAM or (path.exists() and not path.is_file())


def check_destinations(outputs: Sequence[tuple[str, Path]], inputs: Sequence[Path]) -> None:
    """Refuse, before any work, what would lose data or fail at the end. `outputs` pairs each flag with its path."""
    for index, (flag, path) in enumerate(outputs):
        _require_sound_name(flag, path)
        for other_flag, other in outputs[:index]:
            if _same_file(path, other) and path != Path(os.devnull):
                raise SettingsError(f"{other_flag} and {flag} both name {path}; give each output its own path")
        if path == STANDARD_STREAM:
            continue
        if path.is_dir():
            raise SettingsError(f"{flag} {path} is a folder; name a file")
        if not _resolved(path).parent.is_dir():
            raise SettingsError(f"{flag} {path}: there is no folder {path.parent}; make it first")
        if path.is_file() and any(_same_file(path, source) for source in inputs):
            raise SettingsError(f"{flag} {path} is also an input; write to another path")
        if path.exists() and not os.access(path, os.W_OK):
            raise DataError(f"cannot write {path}: it is read-only; no output was changed")


def _require_sound_name(flag: str, path: Path) -> None:
    if other_format := _OTHER_FORMATS.get(path.suffix.lower()):
        raise SettingsError(
            f"{flag} {path} is a name for {other_format}, which vspsep does not write; traces go to .sgy"
        )
    try:
        path.stat()
    except OSError as error:
        links = [part for part in (path, *path.parents) if os.path.islink(part)]  # noqa: PTH114
        if error.errno == errno.ELOOP:
            raise SettingsError(f"{flag} {path}: the symbolic link {links[-1]} leads round in a loop") from None
        if error.errno not in (errno.ENOENT, errno.ENOTDIR):
            raise DataError(f"cannot write {path}: {error.strerror}; no output was changed") from None
        folder = _resolved(path).parent
        if (dangling := [link for link in links if not link.exists()]) and not folder.is_dir():
            raise SettingsError(
                f"{flag} {path}: the symbolic link {dangling[0]} points to {dangling[0].readlink()}, "
                f"and there is no folder {folder}; make that, or remove the link"
            ) from None


def _resolved(path: Path) -> Path:
    """Unlike `Path.resolve`, it raises nothing for a loop of links."""
    return Path(os.path.realpath(path))


def _same_file(one: Path, other: Path) -> bool:
    if STANDARD_STREAM in (one, other):
        return one == other
    return one.samefile(other) if one.exists() and other.exists() else _resolved(one) == _resolved(other)


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off a request to stop until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    handlers = {number: signal.signal(number, lambda number, _: arrived.append(number)) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if arrived:
            signal.raise_signal(arrived[0])
