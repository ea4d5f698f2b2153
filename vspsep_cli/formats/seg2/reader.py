"""One SEG-2 file: a descriptor, a pointer to each trace, and for each trace a descriptor and samples.

Descriptors hold text, as a keyword and its value.
"""

import struct
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.segy.layout_search import MOST_SAMPLES_IN_TRACE
from vspsep_cli.formats.sources import Source

Keywords = dict[str, str]

_FILE_MARK, _TRACE_MARK = 0x3A55, 0x4422
_FIXED_PART = 32  # bytes of each descriptor, before its pointers or its text
_LONGEST_TEXT = 1 << 16  # bytes
_SAMPLE_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_TWENTY_BIT = 3  # the format code of SEG-D's floats, of which four take ten bytes


@dataclass(frozen=True)
class Seg2Trace:
    """Its `keywords` include the file's."""

    keywords: Keywords
    format_code: int
    sample_count: int
    first_byte: int

    @property
    def size(self) -> int:
        """Of its samples, in bytes."""
        if self.format_code == _TWENTY_BIT:
            return 10 * -(-self.sample_count // 4)
        return self.sample_count * np.dtype(_SAMPLE_TYPES[self.format_code]).itemsize


class Seg2File:
    def __init__(self, source: Source) -> None:
        self._source, self.name = source, source.name
        self._order = "<" if source.read(0, 2) == struct.pack("<H", _FILE_MARK) else ">"
        with blamed_on(self.name):
            pointer_room, count, terminator_size, terminator = self._unpack("4xHHB2s", 0, "its descriptor")
            if not 0 < 4 * count <= pointer_room:
                raise DataError(f"its SEG-2 descriptor claims {count} traces, with room for {pointer_room // 4}")
            self._terminator = terminator[:terminator_size] or b"\0"
            pointers = self._unpack(f"{count}I", _FIXED_PART, "its list of traces")
            self.keywords = self._keywords(_FIXED_PART + pointer_room, min(pointers))
            self.traces: list[Seg2Trace] = []
            room = source.size
            for number, pointer in enumerate(pointers, 1):
                self.traces.append(trace := self._trace(number, pointer))
                room -= trace.first_byte - pointer + trace.size
                if room < 0:
                    raise DataError(f"trace {number} overlaps another, so its list of traces is damaged")

    def samples(self, trace: Seg2Trace) -> Floats:
        """As they are stored, with no descaling."""
        raw = self._source.read(trace.first_byte, trace.size)
        if trace.format_code == _TWENTY_BIT:
            return _from_twenty_bits(raw, self._order)[: trace.sample_count]
        with np.errstate(invalid="ignore"):
            return np.frombuffer(raw, self._order + _SAMPLE_TYPES[trace.format_code]).astype(float)

    def _trace(self, number: int, pointer: int) -> Seg2Trace:
        mark, descriptor_size, sample_count, code = self._unpack("HH4xIB", pointer, f"trace {number}")
        if mark != _TRACE_MARK or descriptor_size < _FIXED_PART:
            raise DataError(f"trace {number} is not where its pointer says; the file is damaged")
        if code not in (*_SAMPLE_TYPES, _TWENTY_BIT):
            raise DataError(f"trace {number} has the format code {code}, which SEG-2 does not have")
        if not 0 < sample_count <= MOST_SAMPLES_IN_TRACE:
            raise DataError(f"trace {number} has {sample_count:,} samples, and the limit is {MOST_SAMPLES_IN_TRACE:,}")
        keywords = self.keywords | self._keywords(pointer + _FIXED_PART, pointer + descriptor_size)
        trace = Seg2Trace(keywords, code, sample_count, pointer + descriptor_size)
        if trace.first_byte + trace.size > self._source.size:
            raise DataError(f"it is cut short in trace {number}; copy it again")
        return trace

    def _unpack(self, layout: str, position: int, what: str) -> tuple:
        size = struct.calcsize(self._order + layout)
        if len(raw := self._source.read(position, size)) < size:
            raise DataError(f"it is cut short in {what}; copy it again")
        return struct.unpack(self._order + layout, raw)

    def _keywords(self, first_byte: int, end: int) -> Keywords:
        """Each string starts with its own length, and a length of 0 ends them."""
        raw = self._source.read(first_byte, min(end - first_byte, _LONGEST_TEXT))
        keywords, position = {}, 0
        while position + 2 <= len(raw) and (length := struct.unpack_from(self._order + "H", raw, position)[0]) >= 2:
            text = raw[position + 2 : position + length].partition(self._terminator)[0]
            if words := text.decode("latin-1").replace("\0", " ").split():
                keywords[words[0].upper()] = " ".join(words[1:])
            position += length
        return keywords


def _from_twenty_bits(raw: bytes, order: str) -> Floats:
    """A word of four exponents, the first sample's in its lowest bits, and then four one's-complement mantissas."""
    words = np.frombuffer(raw, order + "i2").reshape(-1, 5).astype(np.int64)
    exponents, mantissas = words[:, :1] >> [0, 4, 8, 12] & 0xF, words[:, 1:]
    return np.ldexp((mantissas + (mantissas < 0)).astype(float), exponents).ravel()
