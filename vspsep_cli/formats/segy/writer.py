"""Big-endian IEEE SEG-Y, written a block of traces at a time, in any order and from any thread."""

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.positioned import read_at, write_at
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy import times
from vspsep_cli.formats.segy.binary import BINARY_SIZE, Binary, Placing
from vspsep_cli.formats.segy.file_headers import FileHeaders
from vspsep_cli.formats.segy.fresh import AXIS_CODES
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.segy.samples import IEEE
from vspsep_cli.formats.segy.text import TEXT_SIZE, TextHeader
from vspsep_cli.survey.history import History, latest
from vspsep_cli.survey.products import Axis

BLOCK_SAMPLES = 1 << 22  # 16 MB, for those who choose how many traces a block has
_LARGEST_WORD = 65535
_METRES, _FEET = 1, 2  # in byte 3255
_BIG_ENDIAN = 0x01020304  # in byte 3297


@dataclass(frozen=True)
class Block:
    """Traces ready for a file.

    starts:   their first samples' times.
    fresh:    no input gave the headers.
    placing:  what vspsep has put in the headers, in metres; None if they have their input's.
    """

    headers: Bytes
    samples: Floats
    starts: Floats
    interval: float
    fresh: bool = False
    axis: Axis | None = None
    placing: Placing | None = None


class SegyWriter:
    """The first block sets the length and interval of every trace.

    File headers are inherited from `template`. With none, the text header starts with these `cards`.
    """

    def __init__(self, descriptor: int, template: SegyFile | None, steps: History, cards: Sequence[str] = ()) -> None:
        self._descriptor, self._template = descriptor, template
        inherited = template.layout.file_headers.inherited() if template else FileHeaders((TextHeader.of(cards),))
        self._texts, self._binary = reduce(FileHeaders.with_step, steps, inherited).stored()
        self._input_revision = template.layout.binary.revision if template else 1
        self._correlated = latest(steps, "correlate") is not None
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
        raw[:, :HEADER_SIZE] = self._completed_headers(block, slots)
        raw[:, HEADER_SIZE:].view(">f4")[:] = block.samples
        runs = np.flatnonzero(np.diff(slots, prepend=-2) != 1).tolist()
        for first, end in zip(runs, [*runs[1:], count], strict=False):
            write_at(self._descriptor, raw[first:end].reshape(-1).data, self._position(int(slots[first])))

    def replace_headers(self, headers: Bytes, slots: Integers) -> None:
        """Of traces that are written already."""
        for header, slot in zip(headers, slots.tolist(), strict=True):
            write_at(self._descriptor, header.data, self._position(slot))

    def declare(self, placing: Placing) -> None:
        """What the replaced headers hold."""
        self._binary[Binary.PLACING] = placing
        self._write_file_headers()

    def close_gaps(self, slots: Integers) -> None:
        """Move the traces at these rising slots up to the start of the file, and end it after them."""
        one_trace = memoryview(bytearray(self._position(1) - self._position(0)))
        for place, slot in enumerate(slots.tolist()):
            if place != slot:
                read_at(self._descriptor, one_trace, self._position(slot))
                write_at(self._descriptor, one_trace, self._position(place))
        os.ftruncate(self._descriptor, self._position(len(slots)))

    def finish(self) -> None:
        """Put the input's trailers after the last trace."""
        if not (self._template and self._template.layout.trailers):
            return
        if self._input_revision < 2:
            warn(f"the text after the last trace of {self._template.name} is left out, as its revision allows none")
            return
        end = os.fstat(self._descriptor).st_size
        write_at(self._descriptor, memoryview(self._template.trailers()), end)
        self._binary[Binary.TRAILERS] = self._template.layout.trailers
        self._binary[Binary.TRACE_COUNT] = (end - self._position(0)) // (self._position(1) - self._position(0))
        self._write_file_headers()

    def _position(self, slot: int) -> int:
        length = self.shape[0] if self.shape else 0
        return BINARY_SIZE + TEXT_SIZE * len(self._texts) + slot * (HEADER_SIZE + 4 * length)

    def _completed_headers(self, block: Block, slots: Integers) -> Bytes:
        headers = block.headers.copy()
        trace.write_field(headers, trace.SAMPLE_COUNT, self._binary[Binary.SAMPLE_COUNT])
        trace.write_field(headers, trace.INTERVAL, self._binary[Binary.INTERVAL])
        if not self._input_revision:
            times.drop_foreign_scalars(headers)
        times.write_start(headers, block.starts)
        if block.fresh:
            trace.write_field(headers, trace.LINE_SEQUENCE, slots + 1)
            trace.write_field(headers, trace.FILE_SEQUENCE, slots + 1)
        elif self._template and block.placing is None:
            _require_contractors_bytes(block.headers, headers, self._template)
        if self._correlated:
            trace.write_field(headers, trace.CORRELATED, trace.IS_CORRELATED)
        return headers

    def _begin(self, block: Block) -> None:
        binary, length = self._binary, block.samples.shape[1]
        self.shape = length, block.interval
        microseconds = round(block.interval * 1e6, 9)
        needs_revision_2 = max(length, microseconds) > _LARGEST_WORD or not microseconds.is_integer()
        template = self._template if block.placing is None and not block.fresh else None
        binary[Binary.SAMPLE_COUNT] = length if length <= _LARGEST_WORD else 0
        binary[Binary.INTERVAL] = round(microseconds) if microseconds <= _LARGEST_WORD else 0
        binary[Binary.FORMAT] = IEEE.code
        binary[Binary.UNITS] = _FEET if template and template.in_feet else _METRES
        binary[Binary.MAJOR_REVISION] = 2 if needs_revision_2 else max(self._input_revision, 1)  # 0 has no IEEE floats
        binary[Binary.FIXED_LENGTH] = 1
        binary[Binary.EXTENDED_TEXTS] = len(self._texts) - 1
        binary[Binary.PLACING] = template.layout.placing if template else block.placing or 0
        binary[Binary.PANEL_AXIS] = AXIS_CODES[block.axis] if block.axis else 0
        if self._correlated:
            binary[Binary.CORRELATED] = trace.IS_CORRELATED
        if binary.revision == 2:
            binary[Binary.EXTENDED_SAMPLE_COUNT] = length
            binary[Binary.EXTENDED_INTERVAL] = microseconds
            binary[Binary.BYTE_ORDER] = _BIG_ENDIAN
        self._write_file_headers()

    def _write_file_headers(self) -> None:
        main, *extended = (text.raw for text in self._texts)
        write_at(self._descriptor, memoryview(b"".join([main, self._binary.raw, *extended])), 0)


def _require_contractors_bytes(before: Bytes, after: Bytes, template: SegyFile) -> None:
    """The next command of a chain would read a field that the time scalar has overwritten."""
    scalar = [trace.TIME_SCALAR - 1, trace.TIME_SCALAR]
    is_shared = not template.contractors_bytes.isdisjoint((trace.TIME_SCALAR, trace.TIME_SCALAR + 1))
    if is_shared and (before[:, scalar] != after[:, scalar]).any():
        raise DataError(
            "the output needs byte 215 for the scalar of its times, but `headers` in the config names a field there; "
            "run `vspsep convert` first, to move that to the standard bytes"
        )
