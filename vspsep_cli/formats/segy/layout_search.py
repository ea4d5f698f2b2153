"""Working out a file's layout, from evidence that often disagrees.

Each field that bears on the layout may be stale, so each gives candidates. The file's size rules most of them out,
and the places of the later trace headers settle the rest.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.foreign import foreign_format
from vspsep_cli.formats.segy import refusals, samples
from vspsep_cli.formats.segy.binary import BINARY_SIZE, Binary, BinaryHeader
from vspsep_cli.formats.segy.endings import endings
from vspsep_cli.formats.segy.file_headers import FileHeaders
from vspsep_cli.formats.segy.headers import HEADER_SIZE, SAMPLE_COUNT
from vspsep_cli.formats.segy.layout import Layout
from vspsep_cli.formats.segy.samples import SampleFormat
from vspsep_cli.formats.segy.text import TEXT_SIZE, TextHeader
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.config.headers import Format

MOST_SAMPLES_IN_TRACE = 10_000_000
MOST_EXTENDED_TEXTS = 1000
_FILE_HEADERS = TEXT_SIZE + BINARY_SIZE
_TAPE_LABEL = 128  # bytes
_ORDERS = {"big": ">", "little": "<", None: "><"}
_PAIRS_SWAPPED = 0x02010403  # in byte 3297


def find_layout(source: Source, overrides: Format) -> Layout:
    if source.size == 0:
        raise DataError("the file is empty")
    attempts = [_as_segy, _as_seismic_unix]
    refusal = None
    for attempt in reversed(attempts) if source.name.lower().endswith(".su") else attempts:
        try:
            if layout := attempt(source, overrides):
                return layout
        except DataError as error:
            refusal = refusal or error
    if foreign := foreign_format(source):
        raise DataError(foreign.refusal)
    raise refusal or DataError(refusals.not_segy(source))


def _as_segy(source: Source, overrides: Format) -> Layout | None:
    start = _TAPE_LABEL if _has_tape_label(source) else 0
    if source.size < start + _FILE_HEADERS:
        return None
    raw = source.read(start + TEXT_SIZE, BINARY_SIZE)
    if BinaryHeader(raw)[Binary.BYTE_ORDER] == _PAIRS_SWAPPED:
        raise DataError("byte 3297 says that its bytes are swapped in pairs; put them back with `dd conv=swab`")
    if BinaryHeader(raw)[Binary.FORMAT] == samples.IEEE.code:
        outlines = list(_outlines(source, start, BinaryHeader(raw), Format(), samples.IEEE))
        # One config serves a chain of commands, so its overrides must not reach the files that the chain wrote.
        if any(outline.is_ours for outline in outlines) or overrides == Format():
            return _settled(source, outlines)
    refusal = None
    binaries = [BinaryHeader(raw, order) for order in _ORDERS[overrides.byte_order]]
    for binary in [each for each in binaries if each[Binary.FORMAT] in samples.BY_CODE] or binaries:
        name = overrides.sample_format
        if sample_format := samples.BY_NAME[name] if name else samples.BY_CODE.get(binary[Binary.FORMAT]):
            try:
                return _settled(source, list(_outlines(source, start, binary, overrides, sample_format)))
            except DataError as error:
                refusal = refusal or error
    if refusal:
        raise refusal
    return None


def _has_tape_label(source: Source) -> bool:
    """By its revision field, such as SY1.0; or, if that is blank, by the cards that start after it."""
    head = source.read(0, _TAPE_LABEL + 84)
    pattern = rf".{{4}}SY\d\.\d|(?!C).{{{_TAPE_LABEL}}}C[ 0]?1\b.{{76,77}}C[ 0]?2"
    return any(re.match(pattern, head.decode(encoding), re.DOTALL) for encoding in ("latin-1", "cp037"))


def _outlines(
    source: Source, start: int, binary: BinaryHeader, overrides: Format, sample_format: SampleFormat
) -> Iterator[Layout]:
    """Where the first trace may be and how long its header, with what the binary header says first."""
    main = TextHeader(source.read(start, TEXT_SIZE))
    extra_fields = [Binary.EXTRA_TRACE_HEADERS, Binary.EXTRA_TRACE_HEADERS_2_1][binary.is_revision_2_1 :]
    extra_headers = dict.fromkeys([*map(binary.since_revision_2, extra_fields), 0])
    for extended in _extended_texts(source, start + _FILE_HEADERS, binary):
        file_headers = FileHeaders.read((main, *extended), binary)
        after_texts = start + _FILE_HEADERS + TEXT_SIZE * len(extended)
        stated = start + binary.since_revision_2(Binary.FIRST_TRACE)
        first_bytes = [stated, after_texts] if after_texts < stated < source.size else [after_texts]
        for first_byte, extra in product(first_bytes, extra_headers):
            header_size = HEADER_SIZE * (1 + extra)
            yield Layout(file_headers, overrides, sample_format, first_byte, source.size, header_size)


def _extended_texts(source: Source, position: int, binary: BinaryHeader) -> list[list[TextHeader]]:
    """Those that byte 3505 claims, if the file can hold them; and those that look like text, whatever it claims."""
    claimed = binary[Binary.EXTENDED_TEXTS]
    room = min((source.size - position) // TEXT_SIZE, MOST_EXTENDED_TEXTS)

    def texts(count: int) -> Iterator[TextHeader]:
        return (TextHeader(source.read(position + index * TEXT_SIZE, TEXT_SIZE)) for index in range(count))

    apparent: list[TextHeader] = []
    for text in texts(room):
        if not text.is_text:
            break
        apparent.append(text)
    if claimed == -1:  # they run to a closing stanza
        claimed = next((index + 1 for index, text in enumerate(texts(room)) if text.ends_text), -1)
    # Before revision 1 the field was unassigned, and may hold anything.
    is_credible = 0 <= claimed <= room and (binary.revision or apparent or not claimed)
    return [list(texts(claimed)), apparent] if is_credible and claimed != len(apparent) else [apparent]


def _settled(source: Source, outlines: list[Layout]) -> Layout:
    """The layout that the trace headers bear out; or else, one that the binary header and the size agree on."""
    if all(outline.first_byte >= source.size for outline in outlines):
        raise DataError("it has file headers but no traces")
    candidates = [_with_sample_counts(source, outline) for outline in outlines]
    if not any(candidates):
        raise DataError("no header gives the number of samples in a trace; set `format.samples` in the config")
    borne_out = [_borne_out(source, layouts, as_stated=not index) for index, layouts in enumerate(candidates)]
    # A stale field may skip whole traces, and the headers repeat all the same.
    layout = max(filter(None, borne_out), key=lambda each: each.trace_count, default=None)
    layout = layout or next(_unrefuted(source, candidates), None)
    if layout is None:
        raise DataError(refusals.no_fit(source, [each for layouts in candidates for each in layouts]))
    if layout.sample_count > MOST_SAMPLES_IN_TRACE:
        raise DataError(f"a trace has {layout.sample_count:,} samples, over the limit of {MOST_SAMPLES_IN_TRACE:,}")
    return layout


def _with_sample_counts(source: Source, outline: Layout) -> list[Layout]:
    binary = outline.binary
    claims = {
        "byte 3269": binary.since_revision_2(Binary.EXTENDED_SAMPLE_COUNT),
        "byte 3221": binary[Binary.SAMPLE_COUNT],
        "byte 115": outline.word(source, 0, SAMPLE_COUNT),
    }
    if outline.overrides.samples:
        claims = {"the config": outline.overrides.samples}
    places = {count: place for place, count in reversed(claims.items()) if count}
    return [replace(outline, sample_count=count, count_provenance=places[count]) for count in reversed(places)]


def _shortest_first(source: Source, layouts: list[Layout]) -> Iterator[Layout]:
    """Headers repeat at every second trace too, so of two counts that fit, the lower is right."""
    for layout in sorted(layouts, key=lambda layout: layout.sample_count):
        yield from endings(source, layout)


def _borne_out(source: Source, layouts: list[Layout], *, as_stated: bool) -> Layout | None:
    """To overrule the binary header's fields, the first trace header must agree with it on the time axis."""
    for layout in _shortest_first(source, layouts):
        count, interval = layout.time_axis_words(source, 0)
        agrees = 0 < count == layout.binary[Binary.SAMPLE_COUNT] or 0 < interval == layout.binary[Binary.INTERVAL]
        if (agrees or as_stated) and layout.headers_repeat(source):
            return layout
    return None


def _unrefuted(source: Source, candidates: list[list[Layout]]) -> Iterator[Layout]:
    """For trace headers that say nothing. Only the first outline that has room for a trace is tried."""
    layouts = next((each for each in candidates if any(layout.trace_count > 0 for layout in each)), [])
    return (layout for layout in _shortest_first(source, layouts) if layout.last_byte == source.size or layout.trailers)


def _as_seismic_unix(source: Source, overrides: Format) -> Layout | None:
    layouts = []
    for order in _ORDERS[overrides.byte_order]:
        outline = Layout(FileHeaders(binary=BinaryHeader(order=order)), overrides, samples.IEEE, 0, source.size)
        layout = replace(outline, sample_count=outline.word(source, 0, SAMPLE_COUNT), count_provenance="byte 115")
        # Text repeats as well as headers do, but has no zero bytes.
        if layout.sample_count and layout.headers_repeat(source) and b"\0" in source.read(0, HEADER_SIZE):
            layouts.append(layout)
    if fitting := [layout for layout in layouts if layout.fits]:
        first_trace = source.read(HEADER_SIZE, min(layout.trace_size for layout in fitting) - HEADER_SIZE)
        raw = np.frombuffer(first_trace, np.uint8)
        return min(fitting, key=lambda layout: (-layout.trace_count, samples.exponent_jumps(raw, layout.order)))
    if several := [layout for layout in layouts if layout.trace_count > 1]:
        raise DataError(refusals.cut_short(several[0]))
    return None
