"""Trace headers with vspsep's own geometry: for synthetics, panels and spectra, and for what `convert` writes."""

import numpy as np
from numpy.typing import ArrayLike

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Binary
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.layout import Layout
from vspsep_cli.survey.products import Axis, Panel
from vspsep_cli.survey.stations import Stations

AXIS_CODES = {Axis.SLOWNESS: 1, Axis.WAVENUMBER: 2, Axis.OFFSET: 3}
AXIS_UNITS = {Axis.SLOWNESS: 1e-9, Axis.WAVENUMBER: 1e-6, Axis.OFFSET: 1.0}  # of byte 37: s/m, cycles/m and m
SECONDS_PER_HERTZ = 1e-3  # a spectrum's millihertz stand where a trace's microseconds do
_LENGTHS = 1  # in byte 89


def panel_axis(layout: Layout) -> Axis | None:
    """What the traces of a file run along, if it holds our panels."""
    code = layout.binary[Binary.PANEL_AXIS] if layout.is_ours else 0
    return next((axis for axis, known in AXIS_CODES.items() if known == code), None)


def station_headers(stations: Stations) -> Bytes:
    """They are `Placing.STANDARD` and `MEASURED`."""
    headers = np.zeros((len(stations), HEADER_SIZE), np.uint8)
    write_heights(headers, {trace.ELEVATION: -stations.depth, trace.SOURCE_DEPTH: stations.source_depth})
    write_coordinates(headers, coordinates_of(stations))
    write_rounded(headers, trace.RECORD, stations.record)
    write_rounded(headers, trace.CHANNEL, np.arange(len(stations)) + 1)
    write_rounded(headers, trace.OFFSET, stations.offset)
    write_rounded(headers, trace.MEASURED_DEPTH, stations.measured_depth / trace.MILLIMETRE)
    return headers


def panel_headers(panel: Panel) -> Bytes:
    headers = station_headers(Stations.in_well(np.full(len(panel.positions), panel.depth), record=panel.record))
    write_rounded(headers, trace.OFFSET, panel.positions / AXIS_UNITS[panel.axis])
    return headers


def coordinates_of(stations: Stations) -> dict[int, Floats]:
    return {
        trace.SOURCE_X: stations.source_x,
        trace.SOURCE_Y: stations.source_y,
        trace.RECEIVER_X: stations.x,
        trace.RECEIVER_Y: stations.y,
    }


def write_heights(headers: Bytes, metres: dict[int, Floats]) -> None:
    """Elevations and depths by their bytes, in centimetres if that is exact and else in millimetres."""
    in_centimetres = 100 * np.nan_to_num(list(metres.values()))
    scale = 100 if np.allclose(in_centimetres, np.rint(in_centimetres), rtol=0, atol=1e-3) else 1000
    for byte, values in metres.items():
        write_rounded(headers, byte, values * scale)
    trace.write_field(headers, trace.ELEVATION_SCALAR, -scale)


def write_coordinates(headers: Bytes, metres: dict[int, Floats]) -> None:
    """In centimetres, which reach 21,000 km; or in decimetres, for an easting that starts with its zone's number."""
    largest = np.abs(np.nan_to_num(list(metres.values()))).max()
    scale = 100 if 100 * largest <= np.iinfo(np.int32).max else 10
    for byte, values in metres.items():
        write_rounded(headers, byte, values * scale)
    trace.write_field(headers, trace.COORDINATE_SCALAR, -scale)
    trace.write_field(headers, trace.COORDINATE_UNITS, _LENGTHS)


def write_rounded(headers: Bytes, byte: int, values: ArrayLike) -> None:
    """What is unknown is written as 0."""
    whole = np.rint(np.nan_to_num(np.asarray(values, float)))
    if np.abs(whole).max() > np.iinfo(trace.field_type(byte)).max:
        raise DataError(f"{np.abs(whole).max():g} is too large for byte {byte} of a SEG-Y trace header")
    trace.write_field(headers, byte, whole)
