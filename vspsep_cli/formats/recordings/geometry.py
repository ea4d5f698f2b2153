"""Where each trace was recorded, from its header and the config, with a note of where each fact came from."""

from dataclasses import dataclass, fields, replace

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.recordings import depths, offsets
from vspsep_cli.formats.recordings.coordinates import local_metres, metres_per_unit
from vspsep_cli.formats.recordings.header_numbers import HeaderNumbers
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.surface import on_surface
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.columns import compacted
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.geometry import Geometry, Position
from vspsep_cli.survey.receiver_path import along_receivers
from vspsep_cli.survey.stations import Stations

_REACH_ABOVE_LEVELS = 2000.0  # m; how far sideways a hole is believed to have gone before its top level


@dataclass(frozen=True)
class TraceGeometry:
    """Each array has an entry for each row.

    signed_offset:  it keeps the two sides of a well apart.
    datum:          the elevation that depths were read against, if there is one.
    standard:       vspsep wrote the places, so they are true as they stand.
    measured_depth: what vspsep wrote beside vertical depths that differ from it.
    distance:       along a fibre; None for other receivers.
    surface:        geophones on the ground, which are no levels of the well.
    """

    places: Stations
    signed_offset: Floats
    offset_follows_depth: bool
    provenance: dict[str, str]
    datum: float | None
    standard: bool
    measured_depth: Floats | None
    distance: Floats | None
    surface: Mask


def find_geometry(
    inputs: Inputs, config: Config, seismic: Mask, *, with_depths: bool, on_fibre: bool = False
) -> TraceGeometry:
    """Auxiliary traces have no place, so only the `seismic` rows are evidence."""
    headers, geometry = HeaderNumbers(inputs, config, seismic), config.geometry
    record = np.rint(headers.number("record", trace.RECORD)).astype(np.int64)
    signed_offset = headers.number("offset", trace.OFFSET) * inputs.unit
    source, receiver = _positions(headers, geometry, np.abs(signed_offset), record)
    apart = np.hypot(*(source - receiver))
    datums = depths.find_datum(headers, np.abs(signed_offset) if np.isnan(apart[seismic]).any() else apart)
    datum = None if datums is None else float(datums[seismic][0])

    depth, surface = np.full(len(inputs), np.nan), np.zeros(len(inputs), bool)
    measured_depth = distance = None
    if with_depths:
        depth = depths.receiver_depths(headers, datums, on_fibre=on_fibre)
        if not on_fibre and geometry.depths is None:
            surface = on_surface(headers, depth, receiver)
            headers.seismic = seismic = seismic & ~surface
        depths.require_possible(headers, depth, on_fibre=on_fibre)
        measured_depth = depths.written_measured_depths(headers, depth)
    if with_depths and on_fibre:
        distance, configured = depths.channel_depths(headers, depth, datum)
        if configured is not None:
            depth, measured_depth = configured, None
    source_depth = depths.source_depths(headers, datums)

    follows_depth = offsets.follows_depth(np.abs(signed_offset[seismic]), depth[seismic])
    if geometry.offset is not None:
        signed_offset = offset = np.full(len(inputs), geometry.offset)
        headers.provenance["offset"] = "the config"
    else:
        offset = _offsets(headers, np.abs(signed_offset), apart, receiver, depth, depth - source_depth, follows_depth)
        if with_depths and not follows_depth and config.gathers.by is None:
            offsets.warn_of_strays(headers, offset, depth, record)

    places = Stations(depth, receiver[0], receiver[1], source_depth, source[0], source[1], offset, record)
    return TraceGeometry(
        places=Stations(*(compacted(getattr(places, field.name)) for field in fields(places))),
        signed_offset=compacted(signed_offset),
        offset_follows_depth=follows_depth,
        provenance=headers.provenance,
        datum=datum,
        standard=headers.standard,
        measured_depth=measured_depth,
        distance=distance,
        surface=surface,
    )


def _offsets(
    headers: HeaderNumbers,
    stated: Floats,
    apart: Floats,
    receiver: Floats,
    depth: Floats,
    height: Floats,
    follows_depth: bool,
) -> Floats:
    """`apart` is the distance between the coordinates, and `height` the source's above the receiver."""
    geometry, seismic = headers.config.geometry, headers.seismic
    if np.isnan(apart[seismic]).any():
        if not follows_depth or geometry.trajectory:  # a deviated well's offsets do change with depth
            return stated
        headers.provenance["offset"] += ", which follows depth"
        return offsets.horizontal_part(stated, depth, height, seismic)
    if follows_depth or geometry.source or geometry.well or geometry.trajectory:
        headers.provenance["offset"] = "the coordinates"
        return apart
    step = np.maximum(*(headers.step(key, trace.COORDINATE_SCALAR) for key in ("source_x", "receiver_x")))
    step *= metres_per_unit(headers.inputs.column(trace.COORDINATE_UNITS), headers.inputs.unit)
    distances = offsets.Distances(apart, step, float(np.hypot(*np.ptp(receiver[:, seismic], axis=1))))
    return offsets.best_of_both(headers, stated, distances, height)


def _positions(headers: HeaderNumbers, geometry: Geometry, offset: Floats, record: Integers) -> tuple[Floats, Floats]:
    """The (x, y) of sources and of receivers, NaN where unknown."""

    def pair(name: str, x_byte: int, y_byte: int) -> Floats:
        keys = {f"{name}_x": x_byte, f"{name}_y": y_byte}
        return np.array([headers.number(key, byte, trace.COORDINATE_SCALAR) for key, byte in keys.items()])

    source = pair("source", trace.SOURCE_X, trace.SOURCE_Y)
    receiver = pair("receiver", trace.RECEIVER_X, trace.RECEIVER_Y)
    has_source, has_receiver = headers.given(source), headers.given(receiver)
    units = headers.inputs.column(trace.COORDINATE_UNITS)
    if geometry.source and geometry.well:
        receiver = receiver * headers.inputs.unit
    else:
        source, receiver = local_metres(source, receiver, units, headers.seismic, headers.inputs.unit)
    if geometry.source:
        source, has_source = _configured_sources(geometry, record, headers.seismic), True
        headers.provenance |= dict.fromkeys(("source_x", "source_y"), "the config")
    if geometry.well and (geometry.trajectory or not _lead_down_from(geometry.well, receiver, headers)):
        receiver, has_receiver = _everywhere(geometry.well, len(record)), True
        headers.provenance |= dict.fromkeys(("receiver_x", "receiver_y"), "the config")
    # Zeros are a position if the survey has its own origin, and then the offsets bear them out.
    distance = np.hypot(*(source - receiver))[headers.seismic]
    if headers.given(offset):
        at_origin = np.allclose(distance, offset[headers.seismic], rtol=0.02, atol=offsets.ROUNDING)
    else:
        at_origin = (has_source or has_receiver) and distance.max() < offsets.FARTHEST_SOURCE
    unknown = np.full_like(source, np.nan)
    return source if has_source or at_origin else unknown, receiver if has_receiver or at_origin else unknown


def _lead_down_from(head: Position, receiver: Floats, headers: HeaderNumbers) -> bool:
    """Whether the coordinates trace a deviated hole from this well head. Junk does not, nor another map's."""
    east, north = receiver[:, headers.seismic]
    heights = headers.height("depth", trace.ELEVATION)[headers.seismic]
    depth = heights if heights.min() >= 0 else -heights  # the datum, which is not known yet, changes no shape
    if np.hypot(east - head.x, north - head.y).min() > _REACH_ABOVE_LEVELS or not np.ptp(depth):
        return False
    return along_receivers(replace(Stations.in_well(depth), x=east, y=north)) is not None


def _everywhere(position: Position, count: int) -> Floats:
    return np.broadcast_to([[position.x], [position.y]], (2, count))


def _configured_sources(geometry: Geometry, record: Integers, seismic: Mask) -> Floats:
    if isinstance(geometry.source, Position):
        return _everywhere(geometry.source, len(record))
    known = {shot.record: (shot.x, shot.y) for shot in geometry.source or []}
    if missing := set(np.unique(record[seismic]).tolist()) - set(known):
        raise SettingsError(f"`geometry.source` has no position for record {min(missing)}")
    records, index = np.unique(record, return_inverse=True)
    return np.array([known.get(number, (np.nan, np.nan)) for number in records.tolist()])[index].T
