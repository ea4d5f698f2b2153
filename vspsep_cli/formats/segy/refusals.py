"""Why a file's layout cannot be worked out, and what would mend it."""

from dataclasses import replace

from vspsep_cli.formats.segy import samples
from vspsep_cli.formats.segy.binary import BINARY_SIZE, Binary, BinaryHeader
from vspsep_cli.formats.segy.headers import INTERVAL, SAMPLE_COUNT
from vspsep_cli.formats.segy.layout import Layout
from vspsep_cli.formats.segy.text import TEXT_SIZE
from vspsep_cli.formats.sources import Source

_FIXED_POINT = 4  # the obsolete format code


def no_fit(source: Source, layouts: list[Layout]) -> str:
    layout = next((each for each in layouts if each.trace_count > 1 and each.headers_repeat(source)), layouts[0])
    for other in (samples.IEEE, *samples.FORMATS):
        resized = replace(layout, sample_format=other)
        if resized.fits and resized.trace_count > 2 and resized.word(source, 1, SAMPLE_COUNT) == layout.sample_count:
            return (
                f"the format is given as {layout.sample_format.name}, but the traces hold {other.size}-byte samples; "
                f"set `format.sample_format` in the config, as in `format: {{sample_format: {other.name}}}`"
            )
    stated = replace(layout, sample_count=layout.word(source, 0, SAMPLE_COUNT))
    for trace in range(1, stated.trace_count + 1 if stated.sample_count else 0):
        count, interval = stated.time_axis_words(source, trace)
        if count != stated.sample_count:
            if count and interval == stated.word(source, 0, INTERVAL):
                return unequal_lengths(trace, count, stated.sample_count)
            break
    return cut_short(layout)


def unequal_lengths(trace: int, count: int, first_count: int) -> str:
    return (
        f"trace {trace + 1} claims {count} samples and trace 1 claims {first_count}; traces of unequal length must be "
        "padded to one length first, and if only the headers are wrong, set `format.samples` in the config"
    )


def cut_short(layout: Layout) -> str:
    return (
        f"it is cut short in trace {layout.trace_count + 1}; copy it again, or if {layout.sample_count} samples a "
        f"trace (from {layout.count_provenance}) is wrong, set `format.samples` in the config"
    )


def not_segy(source: Source) -> str:
    if source.size < TEXT_SIZE + BINARY_SIZE:
        return f"it is not SEG-Y or Seismic Unix, or is cut short: {source.size} bytes cannot hold the file headers"
    raw = source.read(TEXT_SIZE, BINARY_SIZE)
    code = min(BinaryHeader(raw, order)[Binary.FORMAT] for order in "><")
    meaning = "fixed point with gain, which is obsolete" if code == _FIXED_POINT else "no sample format in use"
    return (
        f"it is not SEG-Y or Seismic Unix that can be read: {code} in byte 3225 is {meaning}; if only that code is "
        "wrong, set `format.sample_format` in the config, as in `format: {sample_format: ieee}`"
    )
