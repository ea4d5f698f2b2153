"""What a SEG-2 file's keywords mean, as SEG-Y traces."""

import re
from collections.abc import Iterator

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, blamed_on
from vspsep_cli.formats.seg2.reader import Seg2File, Seg2Trace
from vspsep_cli.formats.segy import fresh
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.writer import BLOCK_SAMPLES, Block
from vspsep_cli.formats.units import FOOT
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config

_UNITS = {
    "METERS": 1.0,
    "METER": 1.0,
    "METRES": 1.0,
    "NONE": 1.0,
    "FEET": FOOT,
    "INCHES": FOOT / 12,
    "CENTIMETERS": 0.01,
}
_TRACE_TYPES = {"DEAD": 2, "TEST_DATA": 3, "UPHOLE": 5}  # as codes of byte 29; a test trace is a dummy
# The standard's names for a `RECEIVER`, and the directions that three-component recorders give.
_COMPONENTS = {
    **dict.fromkeys(("VERTICAL_GEOPHONE", "Z"), Component.Z),
    **dict.fromkeys(("SV_HORIZONTAL_GEOPHONE", "X"), Component.H1),
    **dict.fromkeys(("SH_HORIZONTAL_GEOPHONE", "Y"), Component.H2),
    "HYDROPHONE": Component.HYDROPHONE,
}
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 1e-9, 1e3  # s


def record_blocks(file: Seg2File, number: int, label: Component | None, config: Config) -> Iterator[Block]:
    """`number` is the record's, unless the file gives one. Samples are descaled, to millivolts as a rule."""
    with blamed_on(file.name):
        length, interval = _time_axis(file, config)
        headers = _headers(file, number, label, config)
        starts = _numbers(file, "DELAY")[:, 0] if config.format.start is None else config.format.start
        starts = np.broadcast_to(starts, len(headers))
        scales = _numbers(file, "DESCALING_FACTOR")[:, 0]
        _warn_of_unused(file, descaled=bool(scales.any()))
    for rows in chunks(len(headers), max(1, BLOCK_SAMPLES // length)):
        with np.errstate(over="ignore", invalid="ignore"):  # what overflows is reported when the output is read
            samples = np.array([file.samples(each) for each in file.traces[rows]])
            samples = (samples * np.where(scales[rows], scales[rows], 1)[:, None]).astype(np.float32)
        yield Block(headers[rows], samples, starts[rows], interval, fresh=True)


def _time_axis(file: Seg2File, config: Config) -> tuple[int, float]:
    lengths = {each.sample_count for each in file.traces}
    intervals = {config.format.interval} if config.format.interval else set(_numbers(file, "SAMPLE_INTERVAL")[:, 0])
    if len(lengths) > 1 or len(intervals) > 1:
        raise DataError("its traces differ in length or in sample interval, which those of one SEG-Y file cannot")
    (length,), (interval,) = lengths, intervals
    if not _SHORTEST_INTERVAL <= interval < _LONGEST_INTERVAL:
        raise DataError("no SAMPLE_INTERVAL can be read; give it in seconds, as in `format: {interval: 0.001}`")
    return length, float(interval)


def _headers(file: Seg2File, number: int, label: Component | None, config: Config) -> Bytes:
    """A location is a distance along the line, or x and y, or those and an elevation."""
    unit = config.format.units or file.keywords.get("UNITS") or "NONE"
    if unit.upper() not in _UNITS:
        raise DataError(f"its UNITS are {unit[:20]}, which is no length; set `format.units` in the config")
    source, receiver = (_UNITS[unit.upper()] * _numbers(file, f"{end}_LOCATION", 3).T for end in ("SOURCE", "RECEIVER"))
    headers = np.zeros((len(file.traces), HEADER_SIZE), np.uint8)
    east_and_north = (trace.SOURCE_X, trace.SOURCE_Y, trace.RECEIVER_X, trace.RECEIVER_Y)
    fresh.write_coordinates(headers, dict(zip(east_and_north, [*source[:2], *receiver[:2]], strict=True)))
    fresh.write_rounded(headers, trace.ELEVATION, 100 * receiver[2])
    fresh.write_rounded(headers, trace.SOURCE_ELEVATION, 100 * source[2])
    trace.write_field(headers, trace.ELEVATION_SCALAR, -100)
    records, channels = (_numbers(file, keyword)[:, 0] for keyword in ("SHOT_SEQUENCE_NUMBER", "CHANNEL_NUMBER"))
    fresh.write_rounded(headers, trace.RECORD, np.where(records, records, number))
    fresh.write_rounded(headers, trace.CHANNEL, np.where(channels, channels, np.arange(len(headers)) + 1))
    fresh.write_rounded(headers, trace.SUMMED, _numbers(file, "STACK")[:, 0])
    trace.write_field(headers, trace.TRACE_CODE, [_code(each, label, config) for each in file.traces])
    return headers


def _code(recorded: Seg2Trace, label: Component | None, config: Config) -> int:
    """Where the config names the components, they are left for it to name."""
    sensor = _first_word(recorded, "REGISTRATION_DIRECTION") or _first_word(recorded, "RECEIVER")
    name = label or (None if config.headers.component else _COMPONENTS.get(sensor))
    return _TRACE_TYPES.get(_first_word(recorded, "TRACE_TYPE"), COMPONENT_CODES[name] if name else trace.SEISMIC_CODE)


def _warn_of_unused(file: Seg2File, *, descaled: bool) -> None:
    doubts = {
        "STACK differs from trace to trace, and the sums are not divided by it": np.ptp(_numbers(file, "STACK")),
        "FIXED_GAIN differs from trace to trace, and no DESCALING_FACTOR undoes it": not descaled
        and np.ptp(_numbers(file, "FIXED_GAIN")),
        "POLARITY is negative on some traces, which are not reversed": (_numbers(file, "POLARITY") < 0).any(),
        "STATIC_CORRECTIONS are given, and are not allowed for": _numbers(file, "STATIC_CORRECTIONS", 3).any(),
        "AMPLITUDE_RECOVERY says that amplitudes are not as recorded": any(
            _first_word(each, "AMPLITUDE_RECOVERY") not in ("", "NONE") for each in file.traces
        ),
    }
    for doubt in (doubt for doubt, holds in doubts.items() if holds):
        warn(f"{file.name}: {doubt}")


def _first_word(recorded: Seg2Trace, keyword: str) -> str:
    return recorded.keywords.get(keyword, "").upper().partition(" ")[0]


def _numbers(file: Seg2File, keyword: str, count: int = 1) -> Floats:
    """(trace, count): the numbers that a keyword's value starts with, and 0 for those that it lacks."""
    numbers = np.zeros((len(file.traces), count))
    for row, recorded in enumerate(file.traces):
        value = recorded.keywords.get(keyword, "")
        # A recorder set to another language writes decimal commas. Beside points, commas part the numbers.
        words = re.split(r"[ ,]+", value) if "." in value else value.replace(", ", " ").replace(",", ".").split()
        try:
            numbers[row, : len(words[:count])] = [float(word) for word in words[:count]]
        except ValueError:
            numbers[row] = np.nan
        if not np.isfinite(numbers[row]).all():
            raise DataError(f"trace {row + 1} has `{keyword} {value[:40]}`, which is not a number")
    return numbers
