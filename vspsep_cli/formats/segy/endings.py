"""What may follow the last trace of a whole file: trailers of text, or padding to the end of a tape's block."""

from collections.abc import Iterator
from dataclasses import replace

from vspsep_cli.formats.segy.binary import Binary
from vspsep_cli.formats.segy.headers import HEADER_SIZE
from vspsep_cli.formats.segy.layout import Layout
from vspsep_cli.formats.segy.text import TEXT_SIZE, TextHeader
from vspsep_cli.formats.sources import Source

MOST_TRAILERS = 1000
MOST_PADDING = 1 << 20  # bytes
_FILLS = b"\x00\x20\x40\x1a\xff"  # zeros, ASCII and EBCDIC spaces, the old end-of-file mark, and all ones
_UNKNOWN_COUNT = -1


def endings(source: Source, layout: Layout) -> Iterator[Layout]:
    """The ways in which whole traces and what may follow them fill the file, the likeliest first."""
    stated = layout.binary[Binary.TRAILERS] if layout.binary.revision == 2 else 0
    if stated > 0:
        yield from _before_trailers(source, layout, stated, announced=True)
    yield from _before_padding(source, layout)
    if layout.fits and (stated != _UNKNOWN_COUNT or layout.headers_repeat(source)):
        yield layout
    for count in range(1, min((source.size - layout.first_byte) // TEXT_SIZE, MOST_TRAILERS) + 1):
        yield from _before_trailers(source, layout, count, announced=stated == _UNKNOWN_COUNT)


def _before_trailers(source: Source, layout: Layout, count: int, *, announced: bool) -> Iterator[Layout]:
    """Trailers that the binary header announces may hold anything but a trace header. Others must be text."""
    last_byte = source.size - TEXT_SIZE * count
    if last_byte <= layout.first_byte or (last_byte - layout.first_byte) % layout.trace_size:
        return
    ended = replace(layout, last_byte=last_byte, trailers=count)
    words = layout.time_axis_words(source, 0)
    if any(words) and layout.time_axis_words(source, ended.trace_count) == words:
        return
    if announced or TextHeader(source.read(last_byte, TEXT_SIZE)).is_text:
        yield ended


def _before_padding(source: Source, layout: Layout) -> Iterator[Layout]:
    """Padding is one byte over and over, where a trace header would have had others."""
    fill = source.read(source.size - 1, 1)
    left_over = (source.size - layout.first_byte) % layout.trace_size
    room = min(source.size - layout.first_byte - layout.trace_size, MOST_PADDING)
    if fill not in _FILLS or left_over > room:
        return
    tail = source.read(source.size - room, room)
    filled = room - len(tail.rstrip(fill))
    padding = filled - (filled - left_over) % layout.trace_size
    if padding <= 0:
        return
    ended = replace(layout, last_byte=source.size - padding)
    if source.read(ended.position(ended.trace_count - 1), min(padding, HEADER_SIZE)).strip(fill):
        yield ended
