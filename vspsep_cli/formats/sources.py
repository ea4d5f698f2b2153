"""Inputs as bytes that can be read in any order and from any thread, even when they arrive down a pipe."""

import os
import shutil
import stat
import sys
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.survey.products import Table

STANDARD_STREAM = Path("-")


class Source:
    def __init__(self, path: Path) -> None:
        self.name = name_of(path)
        with blamed_on(self.name), opened(path) as stream:
            self._descriptor = _seekable_descriptor(stream)
        weakref.finalize(self, os.close, self._descriptor)
        self.size = os.fstat(self._descriptor).st_size

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes."""
        return os.pread(self._descriptor, count, position)

    def read_into(self, buffer: memoryview, position: int) -> None:
        while len(buffer):
            count = os.preadv(self._descriptor, [buffer], position)
            if not count:
                raise DataError(f"{self.name} got shorter while it was being read")
            buffer, position = buffer[count:], position + count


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
