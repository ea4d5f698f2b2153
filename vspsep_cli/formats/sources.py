"""Inputs as bytes that can be read in any order and from any thread, even when they arrive down a pipe."""

import os
import shutil
import stat
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, BinaryIO, Self

from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.positioned import read_at
from vspsep_cli.survey.products import Table

STANDARD_STREAM = Path("-")
_PIECES, _PIECE_SIZE = 16, 4096  # of a file, in bytes, for its fingerprint


class Source:
    """One that is `shareable` can be pickled: another process, or a machine with the same disk, opens it again."""

    def __init__(self, path: Path) -> None:
        self.name = name_of(path)
        with blamed_on(self.name), opened(path) as stream:
            self._hold(_seekable_descriptor(stream))
        self._path = path.resolve() if path != STANDARD_STREAM and path.is_file() else None

    @classmethod
    def of_open_file(cls, file: IO[bytes], name: str) -> Self:
        """Its bytes as they are now, which stay readable once it is closed."""
        source = cls.__new__(cls)
        source.name, source._path = name, None
        source._hold(os.dup(file.fileno()))
        return source

    @property
    def shareable(self) -> bool:
        return self._path is not None

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes."""
        buffer = bytearray(max(min(count, self.size - position), 0))
        return bytes(buffer[: read_at(self._descriptor, memoryview(buffer), position)])

    def read_into(self, buffer: memoryview, position: int) -> None:
        if read_at(self._descriptor, buffer, position) < len(buffer):
            raise DataError(f"{self.name} got shorter while it was being read")

    def __getstate__(self) -> tuple[str, Path, tuple[int, ...]]:
        if self._path is None:
            raise DataError(f"{self.name} is not a file that another process can open")
        return self.name, self._path, self._fingerprint

    def __setstate__(self, state: tuple[str, Path, tuple[int, ...]]) -> None:
        self.name, self._path, fingerprint = state
        with blamed_on(self._path, DataError), opened(self._path) as stream:
            self._hold(_seekable_descriptor(stream))
        if self._fingerprint != fingerprint:
            raise DataError(f"{self._path} is not the file that the run began with")

    @cached_property
    def _fingerprint(self) -> tuple[int, ...]:
        """Its size, its time in the whole seconds that network disks keep, and a checksum of pieces all through it."""
        pieces = (self.read(self.size * number // _PIECES, _PIECE_SIZE) for number in range(_PIECES))
        return self.size, int(os.fstat(self._descriptor).st_mtime), zlib.crc32(b"".join(pieces))

    def _hold(self, descriptor: int) -> None:
        self._descriptor = descriptor
        weakref.finalize(self, os.close, descriptor)
        self.size = os.fstat(descriptor).st_size


def name_of(path: Path | Table) -> str:
    if isinstance(path, Table):
        return "the table"
    return "standard input" if path == STANDARD_STREAM else str(path)


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD_STREAM:
        if sys.stdin is None or sys.stdin.isatty():
            raise SettingsError("nothing is piped in")
        yield sys.stdin.buffer
        return
    try:
        stream = path.open("rb")
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        raise SettingsError(f"{error.strerror}; check the path") from None
    with stream:
        yield stream


def _seekable_descriptor(stream: BinaryIO) -> int:
    if stat.S_ISREG(os.fstat(stream.fileno()).st_mode) and stream.tell() == 0:
        return os.dup(stream.fileno())
    try:
        with tempfile.TemporaryFile() as spool:
            shutil.copyfileobj(stream, spool, 1 << 20)
            spool.flush()
            return os.dup(spool.fileno())
    except OSError as error:
        raise DataError(f"cannot hold the piped input: {error.strerror}; set TMPDIR to a folder with room") from None
