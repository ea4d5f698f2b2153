"""Fields of trace headers, held as a (trace, 240) array of bytes."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from segyio import TraceField

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.headers import Field

Bytes = NDArray[np.uint8]

HEADER_SIZE = 240

LINE_SEQUENCE = 1
FILE_SEQUENCE = 5
RECORD = 9
CHANNEL = 13
TRACE_CODE = 29
OFFSET = 37
ELEVATION = 41
SOURCE_ELEVATION = 45
SOURCE_DEPTH = 49
DATUM = 53
ELEVATION_SCALAR = 69
COORDINATE_SCALAR = 71
SOURCE_X, SOURCE_Y, RECEIVER_X, RECEIVER_Y = 73, 77, 81, 85
COORDINATE_UNITS = 89
DELAY = 109
SAMPLE_COUNT = 115
INTERVAL = 117
TIME_SCALAR = 215

COMPONENT_CODES = {
    Component.HYDROPHONE: 11,
    Component.Z: 12,
    Component.H2: 13,
    Component.H1: 14,
    Component.T: 16,
    Component.R: 17,
    Component.P: 301,
    Component.S: 302,
    Component.ALONG_RAY: 303,
    Component.NORMAL_TO_RAY: 304,
    Component.STRAIN_RATE: 305,
    Component.STRAIN: 306,
}
ROTATED_Z_CODE = 15

_STARTS = sorted(int(field) for field in TraceField.enums())
_WIDTHS = dict(zip(_STARTS, np.diff([*_STARTS, HEADER_SIZE + 1]).tolist(), strict=True))
# Seismic Unix has its own words from byte 181 on.
_SEISMIC_UNIX_WIDTHS = (
    {byte: width for byte, width in _WIDTHS.items() if byte < 181}
    | dict.fromkeys(range(181, 209, 4), 4)
    | dict.fromkeys(range(209, 241, 2), 2)
)


def field_type(byte: int, name: str | None = None) -> np.dtype:
    """The big-endian type of a field: the named one, else the standard's, else a four-byte integer."""
    if name is None:
        name = "uint16" if byte in (SAMPLE_COUNT, INTERVAL) else f"int{8 * _WIDTHS.get(byte, 4 if byte < 238 else 2)}"
    return np.dtype("uint32" if name == "ibm" else name).newbyteorder(">")


def read_field(headers: Bytes, byte: int, type_name: str | None = None) -> NDArray:
    kind = field_type(byte, type_name)
    return headers[:, byte - 1 : byte - 1 + kind.itemsize].view(kind)[:, 0].astype(kind.newbyteorder("="))


def write_field(headers: Bytes, byte: int, values: ArrayLike) -> None:
    kind = field_type(byte)
    headers[:, byte - 1 : byte - 1 + kind.itemsize].view(kind)[:, 0] = values


def big_endian_order(own_fields: Iterable[Field], *, seismic_unix: bool) -> Integers:
    """The permutation of a little-endian header's bytes that makes it big-endian, a contractor's fields included."""
    own = {field.byte: field_type(field.byte, field.type).itemsize for field in own_fields}
    taken = {byte + step for byte, width in own.items() for step in range(width)}
    standard = _SEISMIC_UNIX_WIDTHS if seismic_unix else _WIDTHS
    widths = {byte: width for byte, width in standard.items() if taken.isdisjoint(range(byte, byte + width))} | own
    order = np.arange(HEADER_SIZE)
    for byte, width in widths.items():
        order[byte - 1 : byte - 1 + width] = np.arange(byte - 1, byte - 1 + width)[::-1]
    return order


def scaled(values: NDArray, scalars: Integers) -> Floats:
    """A positive scalar multiplies, a negative one divides, and 0 means 1."""
    size = np.maximum(np.abs(scalars.astype(float)), 1)
    return np.where(scalars < 0, values / size, values * size)


def start_times(delays: Integers, scalars: Integers, revision: int) -> Floats:
    """The time of each trace's first sample, in seconds. Byte 215 was anybody's before revision 1."""
    return (scaled(delays, scalars) if revision else delays) / 1e3
