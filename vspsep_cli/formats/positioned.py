"""Reading and writing at a position in a file that other threads are using too.

Windows has no system calls for that. It has no forked processes either, so there a lock around a seek serves.
"""

import os
import threading
from contextlib import suppress

HAS_POSITIONED_CALLS = all(hasattr(os, name) for name in ("preadv", "pwrite"))
_SEEKING = threading.Lock()
_LARGE = 1 << 18  # bytes; shorter writes are left to be gathered into longer ones


def read_at(descriptor: int, buffer: memoryview, position: int) -> int:
    """Fill the buffer, unless the file ends first. Returns the number of bytes read."""
    done = 0
    while done < len(buffer) and (count := _read_some(descriptor, buffer[done:], position + done)):
        done += count
    return done


def write_at(descriptor: int, data: memoryview, position: int) -> None:
    done = 0
    while done < len(data):
        done += _write_some(descriptor, data[done:], position + done)
    if done >= _LARGE and hasattr(os, "posix_fadvise"):
        _start_the_disk(descriptor, position, done)


def _start_the_disk(descriptor: int, position: int, length: int) -> None:
    """So that the wait for it at the end of the run is short. It is only advice, which a file system may refuse."""
    with suppress(OSError):
        if os.fstat(descriptor).st_nlink:  # a nameless file, which waits for a pipe, need never reach the disk
            os.posix_fadvise(descriptor, position, length, os.POSIX_FADV_DONTNEED)


def _read_some(descriptor: int, buffer: memoryview, position: int) -> int:
    if HAS_POSITIONED_CALLS:
        return os.preadv(descriptor, [buffer], position)
    with _SEEKING:
        os.lseek(descriptor, position, os.SEEK_SET)
        data = os.read(descriptor, len(buffer))
    buffer[: len(data)] = data
    return len(data)


def _write_some(descriptor: int, data: memoryview, position: int) -> int:
    if HAS_POSITIONED_CALLS:
        return os.pwrite(descriptor, data, position)
    with _SEEKING:
        os.lseek(descriptor, position, os.SEEK_SET)
        return os.write(descriptor, data)
