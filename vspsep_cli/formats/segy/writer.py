"""Big-endian IEEE SEG-Y, written a block of traces at a time, in any order and from any thread."""

import os
import threading
from dataclasses import dataclass
from functools import reduce

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import BINARY_SIZE, Binary, BinaryHeader
from vspsep_cli.formats.segy.fresh import AXIS_CODES, write_start
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.segy.samples import IEEE
from vspsep_cli.formats.segy.text import TEXT_SIZE, TextHeader, with_history
from vspsep_cli.survey.history import History
from vspsep_cli.survey.products import Axis

_LARGEST_WORD = 65535


@dataclass(frozen=True)
class Block:
    """Traces ready for a file. `starts` are their first samples' times; `fresh` says that no input gave the headers."""

    headers: Bytes
    samples: Floats
    starts: Floats
    interval: float
    fresh: bool = False
    axis: Axis | None = None


class SegyWriter:
    """The first block sets the length and interval of every trace. File headers are inherited from `template`."""

    def __init__(self, descriptor: int, template: SegyFile | None, steps: History) -> None:
        self._descriptor, self._template = descriptor, template
        self._texts = reduce(
            with_history, map(str, steps), (template and template.layout.texts) or (TextHeader.blank(),)
        )
        self._binary = template.layout.binary.inherited() if template else BinaryHeader()
        self._revision = template.layout.binary.revision if template else 1
        self.shape: tuple[int, float] | None = None
        self._lock = threading.Lock()

    def write(self, block: Block, slots: Integers) -> None:
        """Put each trace at its place in the file. `slots` must be in increasing order."""
        count, length = block.samples.shape
        with self._lock:
            if self.shape is None:
                self._begin(block)
            if self.shape != (length, block.interval):
                raise DataError(
                    f"one output cannot hold traces of {length} samples at {block.interval * 1e3:g} ms beside "
                    "earlier ones of another length or interval; run these gathers separately"
                )
        raw = np.empty((count, HEADER_SIZE + 4 * length), np.uint8)
        headers = raw[:, :HEADER_SIZE]
        headers[:] = block.headers
        raw[:, HEADER_SIZE:].view(">f4")[:] = block.samples
        trace.write_field(headers, trace.SAMPLE_COUNT, self._binary[Binary.SAMPLE_COUNT])
        trace.write_field(headers, trace.INTERVAL, self._binary[Binary.INTERVAL])
        if not self._tells_start(block):
            write_start(headers, block.starts)
        if block.fresh:
            trace.write_field(headers, trace.LINE_SEQUENCE, slots + 1)
            trace.write_field(headers, trace.FILE_SEQUENCE, slots + 1)
        runs = np.flatnonzero(np.diff(slots, prepend=-2) != 1).tolist()
        for first, end in zip(runs, [*runs[1:], count], strict=False):
            self._write_all(raw[first:end].reshape(-1).data, self._position(int(slots[first])))

    def close_gaps(self, slots: Integers) -> None:
        """Move the traces at these rising slots up to the start of the file, and end it after them."""
        size = self._position(1) - self._position(0)
        for place, slot in enumerate(slots.tolist()):
            if place != slot:
                self._write_all(
                    memoryview(os.pread(self._descriptor, size, self._position(slot))), self._position(place)
                )
        os.ftruncate(self._descriptor, self._position(len(slots)))

    def _position(self, slot: int) -> int:
        length = self.shape[0] if self.shape else 0
        return BINARY_SIZE + TEXT_SIZE * len(self._texts) + slot * (HEADER_SIZE + 4 * length)

    def _tells_start(self, block: Block) -> bool:
        delays, scalars = (trace.read_field(block.headers, byte) for byte in (trace.DELAY, trace.TIME_SCALAR))
        return np.allclose(trace.start_times(delays, scalars, self._revision), block.starts, rtol=0, atol=1e-9)

    def _begin(self, block: Block) -> None:
        binary, length = self._binary, block.samples.shape[1]
        self.shape = length, block.interval
        microseconds = round(block.interval * 1e6, 9)
        if block.fresh or len(self._texts) > 1 or not self._tells_start(block):
            self._revision = max(self._revision, 1)
        if max(length, microseconds) > _LARGEST_WORD or not microseconds.is_integer():
            self._revision = 2
        binary[Binary.SAMPLE_COUNT] = length if length <= _LARGEST_WORD else 0
        binary[Binary.INTERVAL] = round(microseconds) if microseconds <= _LARGEST_WORD else 0
        binary[Binary.FORMAT] = IEEE.code
        binary[Binary.UNITS] = 2 if self._template and self._template.in_feet and not block.fresh else 1
        binary[Binary.MAJOR_REVISION] = self._revision
        binary[Binary.FIXED_LENGTH] = 1
        binary[Binary.EXTENDED_TEXTS] = len(self._texts) - 1
        binary[Binary.PANEL_AXIS] = AXIS_CODES[block.axis] if block.axis else 0
        if self._revision == 2:
            binary[Binary.EXTENDED_SAMPLE_COUNT] = length
            binary[Binary.EXTENDED_INTERVAL] = microseconds
            binary[Binary.BYTE_ORDER] = 0x01020304
        main, *extended = (text.raw for text in self._texts)
        self._write_all(memoryview(b"".join([main, binary.raw, *extended])), 0)

    def _write_all(self, data: memoryview, position: int) -> None:
        while len(data):
            count = os.pwrite(self._descriptor, data, position)
            data, position = data[count:], position + count
