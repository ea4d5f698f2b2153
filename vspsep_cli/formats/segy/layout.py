"""Where a file's traces lie, and how they are encoded."""

import struct
from dataclasses import dataclass

from vspsep_cli.formats.segy.binary import Binary, BinaryHeader, Placing
from vspsep_cli.formats.segy.file_headers import FileHeaders
from vspsep_cli.formats.segy.headers import HEADER_SIZE, INTERVAL, SAMPLE_COUNT
from vspsep_cli.formats.segy.samples import SampleFormat
from vspsep_cli.formats.segy.text import TextHeader
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.config.headers import Format
from vspsep_cli.survey.history import History


@dataclass(frozen=True)
class Layout:
    """The traces lie from `first_byte` up to `last_byte`, counted from 0, and then come `trailers` records of text.

    `overrides` are those of the config that apply to this file.
    """

    file_headers: FileHeaders
    overrides: Format
    sample_format: SampleFormat
    first_byte: int
    last_byte: int
    header_size: int = HEADER_SIZE
    sample_count: int = 0
    count_provenance: str = ""
    trailers: int = 0

    @property
    def texts(self) -> tuple[TextHeader, ...]:
        return self.file_headers.texts

    @property
    def binary(self) -> BinaryHeader:
        return self.file_headers.binary

    @property
    def history(self) -> History:
        return self.file_headers.history

    @property
    def order(self) -> str:
        return self.binary.order

    @property
    def trace_size(self) -> int:
        return self.header_size + self.sample_count * self.sample_format.size

    @property
    def trace_count(self) -> int:
        return (self.last_byte - self.first_byte) // self.trace_size

    @property
    def fits(self) -> bool:
        return self.trace_count > 0 and (self.last_byte - self.first_byte) % self.trace_size == 0

    @property
    def is_ours(self) -> bool:
        return self.file_headers.are_ours

    @property
    def placing(self) -> Placing:
        return Placing(self.binary[Binary.PLACING] & sum(Placing) if self.is_ours else 0)

    def position(self, trace: int) -> int:
        return self.first_byte + trace * self.trace_size

    def word(self, source: Source, trace: int, byte: int) -> int:
        """A two-byte field of a trace's header; 0 past the end of the file."""
        raw = source.read(self.position(trace) + byte - 1, 2)
        return struct.unpack(self.order + "H", raw)[0] if len(raw) == 2 else 0

    def time_axis_words(self, source: Source, trace: int) -> tuple[int, int]:
        """They are the same in every header, and so show where headers lie."""
        return self.word(source, trace, SAMPLE_COUNT), self.word(source, trace, INTERVAL)

    def headers_repeat(self, source: Source) -> bool:
        """Whether the second and the last trace headers lie where this layout says."""
        last, first_words = max(self.trace_count - 1, 0), self.time_axis_words(source, 0)
        return all(self.time_axis_words(source, trace) == first_words for trace in (min(1, last), last))
