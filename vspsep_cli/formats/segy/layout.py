"""Working out where a file's traces lie and how they are encoded, from evidence that often disagrees."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy import samples
from vspsep_cli.formats.segy.binary import BINARY_SIZE, Binary, BinaryHeader
from vspsep_cli.formats.segy.headers import HEADER_SIZE, INTERVAL, SAMPLE_COUNT
from vspsep_cli.formats.segy.samples import SampleFormat
from vspsep_cli.formats.segy.text import TEXT_SIZE, TextHeader
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.config.headers import Format

MOST_SAMPLES_IN_TRACE = 10_000_000
MOST_EXTENDED_TEXTS = 1000
_FILE_HEADERS = TEXT_SIZE + BINARY_SIZE
_ORDERS = {"big": ">", "little": "<", None: "><"}
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


@dataclass(frozen=True)
class Layout:
    """`texts` is empty and `binary` blank for a Seismic Unix file. `overrides` are those that apply to this file."""

    texts: tuple[TextHeader, ...]
    binary: BinaryHeader
    overrides: Format
    sample_format: SampleFormat
    first_byte: int
    last_byte: int
    header_size: int = HEADER_SIZE
    sample_count: int = 0
    count_provenance: str = ""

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
        return any(text.is_ours for text in self.texts)


def find_layout(source: Source, overrides: Format) -> Layout:
    if source.size == 0:
        raise DataError("the file is empty")
    attempts: list[Callable[[Source, Format], Layout | None]] = [_as_segy, _as_seismic_unix]
    refusal = None
    for attempt in reversed(attempts) if source.name.lower().endswith(".su") else attempts:
        try:
            if layout := attempt(source, overrides):
                return layout
        except DataError as error:
            refusal = refusal or error
    raise refusal or DataError(_why_unknown(source))


def _as_segy(source: Source, overrides: Format) -> Layout | None:
    if source.size < _FILE_HEADERS:
        return None
    raw = source.read(TEXT_SIZE, BINARY_SIZE)
    if ours := _as_our_own(source, raw):
        return ours
    refusal = None
    binaries = [BinaryHeader(raw, order) for order in _ORDERS[overrides.byte_order]]
    for binary in [each for each in binaries if each[Binary.FORMAT] in samples.BY_CODE] or binaries:
        name = overrides.sample_format
        if sample_format := samples.BY_NAME[name] if name else samples.BY_CODE.get(binary[Binary.FORMAT]):
            try:
                return _with_sample_count(source, _outline(source, binary, overrides, sample_format))
            except DataError as error:
                refusal = refusal or error
    if refusal:
        raise refusal
    return None


def _as_our_own(source: Source, raw: bytes) -> Layout | None:
    """One config serves a chain of commands, so its overrides must not reach the files that the chain wrote."""
    binary = BinaryHeader(raw)
    if binary[Binary.FORMAT] != samples.IEEE.code:
        return None
    try:
        outline = _outline(source, binary, Format(), samples.IEEE)
    except DataError:
        return None
    return _with_sample_count(source, outline) if outline.is_ours else None


def _outline(source: Source, binary: BinaryHeader, overrides: Format, sample_format: SampleFormat) -> Layout:
    texts = (TextHeader(source.read(0, TEXT_SIZE)), *_extended_texts(source, binary))
    first_byte = binary.since_revision_2(Binary.FIRST_TRACE) or BINARY_SIZE + TEXT_SIZE * len(texts)
    last_byte = source.size - TEXT_SIZE * max(binary.since_revision_2(Binary.TRAILERS), 0)
    if last_byte <= first_byte:
        raise DataError("it has file headers but no traces")
    extra = Binary.EXTRA_TRACE_HEADERS_2_1 if binary[Binary.MINOR_REVISION] == 1 else Binary.EXTRA_TRACE_HEADERS
    header_size = HEADER_SIZE * (1 + binary.since_revision_2(extra))
    return Layout(texts, binary, overrides, sample_format, first_byte, last_byte, header_size)


def _extended_texts(source: Source, binary: BinaryHeader) -> list[TextHeader]:
    claimed = binary[Binary.EXTENDED_TEXTS]
    room = min((source.size - _FILE_HEADERS) // TEXT_SIZE, MOST_EXTENDED_TEXTS)
    texts: list[TextHeader] = []
    for index in range(room if claimed == -1 else min(claimed, room)):
        texts.append(TextHeader(source.read(_FILE_HEADERS + index * TEXT_SIZE, TEXT_SIZE)))
        if claimed == -1 and texts[-1].ends_text:
            return texts
    if binary.revision == 0 and not (texts and texts[0].is_text):
        return []  # the field was unassigned, and may hold anything
    if len(texts) != claimed:
        raise DataError(
            f"byte 3505 claims {claimed} extended text headers, which the file does not hold "
            f"(the limit is {MOST_EXTENDED_TEXTS}); it is cut short or damaged"
        )
    return texts


def _with_sample_count(source: Source, outline: Layout) -> Layout:
    """The file's size settles which header's count is right; if it allows two, the later trace headers do."""
    binary = outline.binary
    claims = {
        "the config": outline.overrides.samples,
        "byte 3269": binary.since_revision_2(Binary.EXTENDED_SAMPLE_COUNT),
        "byte 3221": binary[Binary.SAMPLE_COUNT],
        "byte 115": _word(source, outline, 0, SAMPLE_COUNT),
    }
    layouts = [replace(outline, sample_count=count, count_provenance=place) for place, count in claims.items() if count]
    if not layouts:
        raise DataError("no header gives the number of samples in a trace; set `format.samples` in the config")
    layouts = layouts[:1] if outline.overrides.samples else layouts
    fitting = sorted((layout for layout in layouts if layout.fits), key=lambda layout: layout.sample_count)
    if not fitting:
        raise DataError(_why_no_fit(source, layouts))
    layout = next((each for each in fitting if _headers_repeat(source, each)), fitting[0])
    if layout.sample_count > MOST_SAMPLES_IN_TRACE:
        raise DataError(f"a trace has {layout.sample_count:,} samples, over the limit of {MOST_SAMPLES_IN_TRACE:,}")
    if (promised := binary.since_revision_2(Binary.TRACE_COUNT)) > layout.trace_count:
        raise DataError(f"it is cut short after trace {layout.trace_count}; byte 3513 promises {promised} traces")
    return layout


def _as_seismic_unix(source: Source, overrides: Format) -> Layout | None:
    layouts = []
    for order in _ORDERS[overrides.byte_order]:
        outline = Layout((), BinaryHeader(order=order), overrides, samples.IEEE, 0, source.size)
        layout = replace(outline, sample_count=_word(source, outline, 0, SAMPLE_COUNT), count_provenance="byte 115")
        if layout.sample_count and _headers_repeat(source, layout) and _could_be_header(source):
            layouts.append(layout)
    if fitting := [layout for layout in layouts if layout.fits]:
        first_trace = source.read(HEADER_SIZE, min(layout.trace_size for layout in fitting) - HEADER_SIZE)
        raw = np.frombuffer(first_trace, np.uint8)
        return min(fitting, key=lambda layout: (-layout.trace_count, samples.exponent_spread(raw, layout.order)))
    if several := [layout for layout in layouts if layout.trace_count > 1]:
        raise DataError(_cut_short(several[0]))
    return None


def _could_be_header(source: Source) -> bool:
    """Text repeats as well as headers do, but has no zero bytes."""
    return b"\0" in source.read(0, HEADER_SIZE)


def _word(source: Source, layout: Layout, trace: int, byte: int) -> int:
    position = layout.first_byte + trace * layout.trace_size + byte - 1
    return struct.unpack(layout.order + "H", source.read(position, 2))[0] if position + 2 <= source.size else 0


def _headers_repeat(source: Source, layout: Layout) -> bool:
    """Whether the second and the last trace headers lie where this layout says."""
    last = max(layout.trace_count - 1, 0)
    return all(
        _word(source, layout, trace, byte) == _word(source, layout, 0, byte)
        for trace in (min(1, last), last)
        for byte in (SAMPLE_COUNT, INTERVAL)
    )


def _why_no_fit(source: Source, layouts: list[Layout]) -> str:
    layout = next((each for each in layouts if each.trace_count > 1 and _headers_repeat(source, each)), layouts[0])
    for other in (samples.IEEE, *samples.FORMATS):
        resized = replace(layout, sample_format=other)
        if resized.fits and resized.trace_count > 2 and _word(source, resized, 1, SAMPLE_COUNT) == layout.sample_count:
            return (
                f"the format is given as {layout.sample_format.name}, but the traces hold {other.size}-byte samples; "
                f"set `format.sample_format` (for example to {other.name}) in the config"
            )
    stated = replace(layout, sample_count=_word(source, layout, 0, SAMPLE_COUNT))
    for trace in range(1, stated.trace_count + 1 if stated.sample_count else 0):
        count = _word(source, stated, trace, SAMPLE_COUNT)
        if count != stated.sample_count:
            if count and _word(source, stated, trace, INTERVAL) == _word(source, stated, 0, INTERVAL):
                return unequal_lengths(trace, count, stated.sample_count)
            break
    return _cut_short(layout)


def unequal_lengths(trace: int, count: int, first_count: int) -> str:
    return (
        f"trace {trace + 1} claims {count} samples and trace 1 claims {first_count}; traces of unequal length must be "
        "padded to one length first, and if only the headers are wrong, set `format.samples` in the config"
    )


def _cut_short(layout: Layout) -> str:
    return (
        f"it is cut short in trace {layout.trace_count + 1}; copy it again, or if {layout.sample_count} samples a "
        f"trace (from {layout.count_provenance}) is wrong, set `format.samples` in the config"
    )


def _why_unknown(source: Source) -> str:
    if source.read(0, min(source.size, 8)).startswith(_ARCHIVES):
        return "it is compressed, not SEG-Y; unpack it first, or pipe it in as `-`"
    if source.size < _FILE_HEADERS:
        return f"it is not SEG-Y or Seismic Unix, or is cut short: {source.size} bytes cannot hold the file headers"
    raw = source.read(TEXT_SIZE, BINARY_SIZE)
    code = min(BinaryHeader(raw, order)[Binary.FORMAT] for order in "><")
    return (
        f"it is not SEG-Y or Seismic Unix that can be read: {code} in byte 3225 is no sample format in use; "
        "if only that code is wrong, set `format.sample_format` in the config"
    )
