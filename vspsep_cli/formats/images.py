"""Images as SEG-Y: a trace a column, with depth in metres where a recording has time in milliseconds.

docs/methods/image.md lists the header bytes.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.threads import chunks
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.fresh import write_rounded
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.segy.writer import Block
from vspsep_cli.formats.units import FOOT
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.images import Content, Image, ImageGrid

_ENSEMBLE = 21  # the column's number
_INLINE, _CROSSLINE = 189, 193  # where segyio looks for a cube's line numbers
# Ours, in fields that an image has no other use for.
_DISTANCE, _ACROSS = 197, 225  # mm
_AZIMUTH = 205  # millionths of a degree
_KIND = 233  # see _FIRST_KIND

_FIRST_KIND = 0x494D0000  # "IM"; to it are added 4 times the content's number, 2 for P to S, and 1 for time
_TIME_DOMAIN, _DEPTH_DOMAIN = 1, 25  # the standard's trace codes
_CONTENTS = (Content.REFLECTIVITY, Content.ILLUMINATION, Content.GATHERS, Content.VELOCITY)
_SECONDS_PER_METRE = 1e-3  # a depth's millimetres stand where a time's microseconds do
_TRACES_PER_BLOCK = 4096  # written at a time, which bounds the copies


def image_blocks(image: Image) -> Iterator[Block]:
    """Crossline by crossline, then by distance, then by offset."""
    grid = image.grid
    traces = image.samples.reshape(-1, len(grid.vertical))
    vertical = grid.vertical * (1 if grid.in_time else _SECONDS_PER_METRE)
    interval = round(float(vertical[1] - vertical[0]), 12)
    for block in chunks(len(traces), _TRACES_PER_BLOCK):
        if not np.isfinite(traces[block]).all():
            raise DataError("the image holds NaN or infinity; look for wild amplitudes with `vspsep info`")
        headers = _headers(image, np.arange(block.start, block.stop))
        yield Block(headers, traces[block], np.full(len(headers), vertical[0]), interval, fresh=True)


def is_image(file: SegyFile) -> bool:
    """Whether `image_blocks` wrote it."""
    return 0 <= _first(file, _KIND) - _FIRST_KIND < 4 * len(_CONTENTS)


def read_image(source: Path | SegyFile) -> Image:
    file = source if isinstance(source, SegyFile) else SegyFile(source, Config())
    if not is_image(file):
        raise DataError(f"{file.name} is not an image that `vspsep image` wrote")
    kind = _first(file, _KIND) - _FIRST_KIND
    content, mode, in_time = _CONTENTS[kind // 4], Component.S if kind & 2 else Component.P, bool(kind & 1)
    distances, crosslines = (np.unique(_column(file, byte)) / 1000 for byte in (_DISTANCE, _ACROSS))
    offsets = np.unique(_column(file, trace.OFFSET)).astype(float) if content is Content.GATHERS else None
    vertical = _vertical(file) / (1 if in_time else _SECONDS_PER_METRE)
    origin = _first(file, trace.SOURCE_X) / 100, _first(file, trace.SOURCE_Y) / 100
    grid = ImageGrid(origin, _first(file, _AZIMUTH) / 1e6, distances, vertical, crosslines, in_time)
    shape = (len(crosslines), len(distances), *(() if offsets is None else (len(offsets),)))
    if np.prod(shape) != len(file):
        raise DataError(f"{file.name} has {len(file)} traces, which do not fill its grid of {np.prod(shape)}")
    samples = file.samples(np.arange(len(file))).reshape(*shape, -1)
    return Image(samples, grid, mode, content, offsets)


def read_velocity_section(path: Path) -> tuple[Floats, Floats, Floats]:
    """The distances (m), depths (m) and (distance, depth) velocities (m/s) of a grid, laid out as a section is."""
    file = SegyFile(path, Config())
    unit = FOOT if file.in_feet else 1.0
    distances = _column(file, _DISTANCE) / 1000 if is_image(file) else unit * _column(file, trace.OFFSET)
    order = np.argsort(distances)
    if len(file) < 2 or not np.diff(distances[order]).all():
        raise DataError(f"{file.name}: a velocity grid needs a trace for each distance from the well head, in byte 37")
    depths = unit * _vertical(file) / _SECONDS_PER_METRE
    return distances[order], depths, unit * file.samples(np.arange(len(file)))[order].astype(float)


def _headers(image: Image, rows: np.ndarray) -> Bytes:
    grid = image.grid
    column, offset_class = np.divmod(rows, 1 if image.offsets is None else len(image.offsets))
    line, place = np.divmod(column, len(grid.distances))
    distance, across = grid.distances[place], grid.crosslines[line]
    east, north = grid.on_map(np.column_stack([distance, across])).T
    fields = {
        trace.RECORD: 1,
        _ENSEMBLE: column + 1,
        trace.TRACE_CODE: _TIME_DOMAIN if grid.in_time else _DEPTH_DOMAIN,
        # In a cube, segyio takes byte 37 for a third axis.
        trace.OFFSET: image.offsets[offset_class] if image.offsets is not None else 0 if grid.is_volume else distance,
        trace.COORDINATE_SCALAR: -100,
        trace.COORDINATE_UNITS: 1,
        trace.SOURCE_X: 100 * grid.origin[0],
        trace.SOURCE_Y: 100 * grid.origin[1],
        **dict.fromkeys((trace.RECEIVER_X, trace.ENSEMBLE_X), 100 * east),
        **dict.fromkeys((trace.RECEIVER_Y, trace.ENSEMBLE_Y), 100 * north),
        _INLINE: line + 1,
        _CROSSLINE: place + 1,
        _DISTANCE: 1000 * distance,
        _ACROSS: 1000 * across,
        _AZIMUTH: 1e6 * (grid.azimuth % 360),
        _KIND: _FIRST_KIND + 4 * _CONTENTS.index(image.content) + 2 * (image.mode is Component.S) + grid.in_time,
    }
    headers = np.zeros((len(rows), HEADER_SIZE), np.uint8)
    for byte, values in fields.items():
        write_rounded(headers, byte, np.asarray(values))
    return headers


def _vertical(file: SegyFile) -> Floats:
    return file.start_times[0] + file.interval * np.arange(file.layout.sample_count)


def _first(file: SegyFile, byte: int) -> int:
    return int(trace.read_field(file.headers(np.arange(1)), byte)[0])


def _column(file: SegyFile, byte: int) -> np.ndarray:
    return np.concatenate([trace.read_field(file.headers(rows), byte) for rows in file.blocks()])
