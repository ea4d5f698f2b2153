"""Trace headers for traces that come from no input trace: synthetics, panels and spectra."""

import numpy as np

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


def panel_axis(layout: Layout) -> Axis | None:
    """What the traces of a file run along, if it holds our panels."""
    code = layout.binary[Binary.PANEL_AXIS] if layout.is_ours else 0
    return next((axis for axis, known in AXIS_CODES.items() if known == code), None)


def station_headers(stations: Stations) -> Bytes:
    headers = np.zeros((len(stations), HEADER_SIZE), np.uint8)
    heights = {trace.ELEVATION: -stations.depth, trace.SOURCE_DEPTH: stations.source_depth}
    coordinates = {
        trace.SOURCE_X: stations.source_x,
        trace.SOURCE_Y: stations.source_y,
        trace.RECEIVER_X: stations.x,
        trace.RECEIVER_Y: stations.y,
    }
    in_centimetres = 100 * np.nan_to_num(list(heights.values()))
    height_scale = 100 if np.allclose(in_centimetres, np.rint(in_centimetres), rtol=0, atol=1e-3) else 1000
    fields = {
        **{byte: values * height_scale for byte, values in heights.items()},
        **{byte: values * 100 for byte, values in coordinates.items()},
        trace.RECORD: stations.record,
        trace.CHANNEL: np.arange(len(stations)) + 1,
        trace.OFFSET: stations.offset,
    }
    for byte, values in fields.items():
        _write_rounded(headers, byte, values)
    trace.write_field(headers, trace.ELEVATION_SCALAR, -height_scale)
    trace.write_field(headers, trace.COORDINATE_SCALAR, -100)
    trace.write_field(headers, trace.COORDINATE_UNITS, 1)
    return headers


def panel_headers(panel: Panel) -> Bytes:
    headers = station_headers(Stations.in_well(np.full(len(panel.positions), panel.depth), record=panel.record))
    _write_rounded(headers, trace.OFFSET, panel.positions / AXIS_UNITS[panel.axis])
    return headers


def write_start(headers: Bytes, seconds: Floats) -> None:
    """Byte 109 in whole milliseconds if that is exact, else with the finest scalar that fits two bytes."""
    fitting = [scale for scale in (1, 10, 100, 1000, 10_000) if np.abs(seconds).max() * 1e3 * scale <= 32767]
    exact = [scale for scale in fitting if np.allclose(seconds * 1e3 * scale, np.rint(seconds * 1e3 * scale), 0, 1e-6)]
    scale = exact[0] if exact else fitting[-1] if fitting else 0.1
    _write_rounded(headers, trace.DELAY, seconds * 1e3 * scale)
    trace.write_field(headers, trace.TIME_SCALAR, 0 if scale == 1 else -scale if scale > 1 else round(1 / scale))


def _write_rounded(headers: Bytes, byte: int, values: np.ndarray) -> None:
    whole = np.rint(np.nan_to_num(values))
    if np.abs(whole).max() > np.iinfo(trace.field_type(byte)).max:
        raise DataError(f"{np.abs(whole).max():g} is too large for byte {byte} of a SEG-Y trace header")
    trace.write_field(headers, byte, whole)
