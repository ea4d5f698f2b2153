"""Fields of trace headers, held as a (trace, 240) array of bytes."""

from collections.abc import Collection, Iterable
from functools import cache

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
CHANNEL = 13
SOURCE_DATUM, SOURCE_WATER_DEPTH, RECEIVER_WATER_DEPTH = 57, 61, 65
YEAR, DAY, HOUR, MINUTE, SECOND, TIME_BASIS = 157, 159, 161, 163, 165, 167
ENSEMBLE_X, ENSEMBLE_Y = 181, 185
# Those that are kept from every header when a file is opened.
FIELDS_READ = (
    RECORD := 9,
    TRACE_CODE := 29,
    SUMMED := 31,
    STACKED := 33,
    DATA_USE := 35,
    OFFSET := 37,
    ELEVATION := 41,
    SOURCE_ELEVATION := 45,
    SOURCE_DEPTH := 49,
    DATUM := 53,
    ELEVATION_SCALAR := 69,
    COORDINATE_SCALAR := 71,
    SOURCE_X := 73,
    SOURCE_Y := 77,
    RECEIVER_X := 81,
    RECEIVER_Y := 85,
    COORDINATE_UNITS := 89,
    SOURCE_STATIC := 99,
    RECEIVER_STATIC := 101,
    TOTAL_STATIC := 103,
    LAG_A := 105,
    LAG_B := 107,
    DELAY := 109,
    SAMPLE_COUNT := 115,
    INTERVAL := 117,
    GAIN_TYPE := 119,
    INSTRUMENT_GAIN := 121,
    EARLY_GAIN := 123,
    CORRELATED := 125,
    SWEEP_LENGTH := 131,
    WEIGHTING := 169,
    VALUE_UNIT := 203,
    TRANSDUCTION := 205,
    TRANSDUCTION_POWER := 209,
    TIME_SCALAR := 215,
    SOURCE_TYPE := 217,
    # Unassigned in the standard. They are ours in a file whose binary header says so.
    FIBRE_DISTANCE := 233,
    MEASURED_DEPTH := 237,
)
MILLIMETRE = 1e-3  # m, the unit of those two
IS_CORRELATED = 2  # in bytes 125 and 3249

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
SEISMIC_CODE = 1  # of no component in particular

_STARTS = sorted(int(field) for field in TraceField.enums())
_WIDTHS = dict(zip(_STARTS, np.diff([*_STARTS, HEADER_SIZE + 1]).tolist(), strict=True))
# Seismic Unix has its own words from byte 181 on.
_SEISMIC_UNIX_WIDTHS = (
    {byte: width for byte, width in _WIDTHS.items() if byte < 181}
    | dict.fromkeys(range(181, 209, 4), 4)
    | dict.fromkeys(range(209, 241, 2), 2)
)


@cache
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


def bytes_of(fields: Iterable[Field]) -> frozenset[int]:
    return frozenset(
        field.byte + step for field in fields for step in range(field_type(field.byte, field.type).itemsize)
    )


def big_endian_order(own_fields: Collection[Field], *, seismic_unix: bool) -> Integers:
    """The permutation of a little-endian header's bytes that makes it big-endian, a contractor's fields included."""
    own = {field.byte: field_type(field.byte, field.type).itemsize for field in own_fields}
    taken = bytes_of(own_fields)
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
