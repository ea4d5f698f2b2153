"""Where each trace was recorded, from its header and the config, with a note of where each fact came from."""

from dataclasses import dataclass, fields

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError
from vspsep_cli.formats.recordings.coordinates import local_metres
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.reader import compacted
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.geometry import Geometry, Position
from vspsep_cli.survey.config.headers import Field
from vspsep_cli.survey.stations import Stations

_FARTHEST_SOURCE = 50_000.0  # m
_DEEPEST_RECEIVER = 20_000.0  # m
_ROUNDING = 1.5  # m; byte 37 holds whole numbers


@dataclass(frozen=True)
class TraceGeometry:
    """`places` has an entry for each row. `signed_offset` keeps the two sides of a well apart."""

    places: Stations
    signed_offset: Floats
    offset_follows_depth: bool
    origins: dict[str, str]


def find_geometry(inputs: Inputs, config: Config, seismic: Mask, *, with_depths: bool) -> TraceGeometry:
    """Auxiliary traces have no place, so only the `seismic` rows are evidence."""
    headers = _Headers(inputs, config, seismic)
    record = np.rint(headers.number("record", trace.RECORD)).astype(np.int64)
    signed_offset = headers.number("offset", trace.OFFSET) * inputs.unit
    source, receiver = _positions(headers, config.geometry, np.abs(signed_offset), record)
    distance = np.hypot(*(source - receiver))
    located = not np.isnan(distance[seismic]).any()
    datum = _datum(headers, config.geometry, distance if located else np.abs(signed_offset))
    depth = _depths(headers, datum) if with_depths else np.full(len(inputs), np.nan)
    source_depth = _source_depths(headers, config.geometry, datum)
    height = depth - source_depth
    follows_depth = _follows_depth(np.abs(signed_offset[seismic]), depth[seismic])
    if config.geometry.offset is not None:
        signed_offset = offset = np.full(len(inputs), config.geometry.offset)
        headers.origins["offset"] = "the config"
    elif located:
        if not (follows_depth or config.geometry.source or config.geometry.well):
            _warn_if_offsets_disagree(inputs, distance[seismic], np.abs(signed_offset[seismic]), height[seismic])
        offset, headers.origins["offset"] = distance, "the coordinates"
    elif follows_depth:
        offset = _horizontal_part(np.abs(signed_offset), depth, height, seismic)
        headers.origins["offset"] += ", which follows depth"
    else:
        offset = np.abs(signed_offset)
    places = Stations(depth, receiver[0], receiver[1], source_depth, source[0], source[1], offset, record)
    places = Stations(*(compacted(getattr(places, field.name)) for field in fields(places)))
    return TraceGeometry(places, compacted(signed_offset), follows_depth, headers.origins)


class _Headers:
    """Header fields as numbers, from the standard bytes unless the config names others."""

    def __init__(self, inputs: Inputs, config: Config, seismic: Mask) -> None:
        self.inputs, self.config, self.seismic = inputs, config, seismic
        self.origins: dict[str, str] = {}

    def number(self, key: str | None, byte: int, scalar: int | None = None) -> Floats:
        field = (getattr(self.config.headers, key) if key else None) or Field(byte)
        with np.errstate(invalid="ignore"):
            values = self.inputs.column(field.byte, field.type).astype(float)
        if not np.isfinite(values[self.seismic]).all():
            raise SettingsError(f"`headers.{key}`: byte {field.byte} does not hold a {field.type} on every trace")
        if key:
            self.origins[key] = f"byte {field.byte}"
        if field.scale is not None:
            return values * field.scale
        return (
            values
            if scalar is None or field.type in ("float32", "ibm")
            else trace.scaled(values, self.inputs.column(scalar))
        )

    def height(self, key: str | None, byte: int) -> Floats:
        return self.number(key, byte, trace.ELEVATION_SCALAR) * self.inputs.unit

    def given(self, values: Floats) -> bool:
        return bool(values[..., self.seismic].any())


def _positions(headers: _Headers, geometry: Geometry, offset: Floats, record: np.ndarray) -> tuple[Floats, Floats]:
    """The (x, y) of sources and of receivers, NaN where unknown."""

    def pair(name: str, x_byte: int, y_byte: int) -> Floats:
        keys = {f"{name}_x": x_byte, f"{name}_y": y_byte}
        return np.array([headers.number(key, byte, trace.COORDINATE_SCALAR) for key, byte in keys.items()])

    source = pair("source", trace.SOURCE_X, trace.SOURCE_Y)
    receiver = pair("receiver", trace.RECEIVER_X, trace.RECEIVER_Y)
    has_source, has_receiver = headers.given(source), headers.given(receiver)
    units = headers.inputs.column(trace.COORDINATE_UNITS)
    if not (geometry.source and geometry.well):
        source, receiver = local_metres(source, receiver, units, headers.seismic, headers.inputs.unit)
    if geometry.source:
        source, has_source = _configured_sources(geometry, record, headers.seismic), True
        headers.origins |= dict.fromkeys(("source_x", "source_y"), "the config")
    if geometry.well:
        receiver, has_receiver = _everywhere(geometry.well, len(record)), True
        headers.origins |= dict.fromkeys(("receiver_x", "receiver_y"), "the config")
    # Zeros are a position if the survey has its own origin, and then the offsets bear them out.
    distance = np.hypot(*(source - receiver))[headers.seismic]
    if headers.given(offset):
        at_origin = np.allclose(distance, offset[headers.seismic], rtol=0.02, atol=_ROUNDING)
    else:
        at_origin = (has_source or has_receiver) and distance.max() < _FARTHEST_SOURCE
    unknown = np.full_like(source, np.nan)
    return source if has_source or at_origin else unknown, receiver if has_receiver or at_origin else unknown


def _everywhere(position: Position, count: int) -> Floats:
    return np.broadcast_to([[position.x], [position.y]], (2, count))


def _configured_sources(geometry: Geometry, record: np.ndarray, seismic: Mask) -> Floats:
    if isinstance(geometry.source, Position):
        return _everywhere(geometry.source, len(record))
    known = {shot.record: (shot.x, shot.y) for shot in geometry.source or []}
    if missing := set(np.unique(record[seismic]).tolist()) - set(known):
        raise SettingsError(f"`geometry.source` has no position for record {min(missing)}")
    records, index = np.unique(record, return_inverse=True)
    return np.array([known.get(number, (np.nan, np.nan)) for number in records.tolist()])[index].T


def _datum(headers: _Headers, geometry: Geometry, offset: Floats) -> Floats | None:
    """The elevation that depths are measured from."""
    if geometry.datum is not None:
        headers.origins["datum"] = f"{geometry.datum:g} m, from the config"
        return np.full(len(offset), geometry.datum)
    stated = headers.height(None, trace.DATUM)
    if headers.given(stated):
        first = stated[headers.seismic & (stated != 0)][0]
        headers.origins["datum"] = f"{first:g} m, from byte 53"
        return np.where(stated == 0, first, stated)
    surface = headers.height(None, trace.SOURCE_ELEVATION)[headers.seismic]
    offset = offset[headers.seismic]
    if nearest := float(np.median(surface[offset == offset.min()])):
        headers.origins["datum"] = f"{nearest:g} m, from byte 45 of the shot nearest the well"
        return np.full(len(stated), nearest)
    headers.origins["datum"] = "none given"
    return None


def _depths(headers: _Headers, datum: Floats | None) -> Floats:
    values = headers.height("depth", trace.ELEVATION)
    field = headers.origins["depth"]
    if not headers.given(values):
        headers.origins["depth"] = f"missing: {field} is 0 on every trace"
        return np.full(len(values), np.nan)
    positive = (values[headers.seismic] >= 0).all()
    if positive and (datum is None or field != f"byte {trace.ELEVATION}"):
        depth = values
    else:
        depth = (0.0 if datum is None else datum) - values
        headers.origins["depth"] = f"the datum minus the elevation in {field}"
    impossible = headers.seismic & ((depth < -1e-6) | (depth > _DEEPEST_RECEIVER))
    if impossible.any() and headers.config.geometry.depths is None:
        row = int(np.argmax(impossible))
        fault = "negative" if depth[row] < 0 else "impossible"
        raise DataError(
            f"{headers.inputs.locate(row)} has the {fault} depth {depth[row]:g} m, as {headers.origins['depth']} "
            f"(datum: {headers.origins['datum']}); set `geometry.datum`, `headers.depth` with a `scale`, "
            "or `geometry.depths` in the config"
        )
    return depth + 0.0  # no negative zero


def _source_depths(headers: _Headers, geometry: Geometry, datum: Floats | None) -> Floats:
    """Byte 49 is below the surface at the source, which byte 45 relates to the datum."""
    below_surface = headers.height("source_depth", trace.SOURCE_DEPTH)
    if geometry.source_depth is not None:
        headers.origins["source_depth"] = "the config"
        return np.full(len(below_surface), geometry.source_depth)
    surface = headers.height(None, trace.SOURCE_ELEVATION)
    if not headers.given(surface):
        return below_surface
    headers.origins["source_depth"] += ", below the surface in byte 45"
    return below_surface - surface + (0.0 if datum is None else datum)


def _follows_depth(offset: Floats, depth: Floats) -> bool:
    """Whether the offset field holds the depth or the slant distance, as many contractors have it."""
    if np.isnan(depth).any() or np.ptp(offset) == 0 or np.ptp(depth) == 0:
        return False
    order = np.lexsort((offset, depth))
    down, along = np.diff(depth[order]), np.diff(offset[order])
    if (along[down == 0] > _ROUNDING).any() or (along < -_ROUNDING).any():
        return False
    return bool((along <= down + _ROUNDING).all() or np.mean(along[down > 0] > 0) > 0.75)


def _horizontal_part(stated: Floats, depth: Floats, height: Floats, seismic: Mask) -> Floats:
    is_slant = (stated - height)[seismic].min() > -_ROUNDING
    if np.abs(stated - depth)[seismic].max() <= _ROUNDING:
        return np.zeros(len(stated))
    if not is_slant:
        return stated
    return np.full(len(stated), np.sqrt(max(np.median((stated**2 - height**2)[seismic]), 0)))


def _warn_if_offsets_disagree(inputs: Inputs, distance: Floats, stated: Floats, height: Floats) -> None:
    def differs(expected: Floats) -> Mask:
        return np.abs(stated - expected) > 20 + 0.1 * expected

    if np.mean((stated > 0) & differs(distance) & differs(np.hypot(distance, np.nan_to_num(height)))) > 0.5:
        warn(
            f"{inputs.name}: the coordinates give offsets up to {distance.max():g} m, but the offset field up to "
            f"{stated.max():g} m; the coordinates are used, so check their scalar and units with `vspsep info`"
        )
