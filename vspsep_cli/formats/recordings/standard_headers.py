"""Trace headers with all that the config says of them in the standard's own bytes, for other programs."""

from dataclasses import fields

import numpy as np
from msgspec.structs import replace

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import held_back, warn
from vspsep_cli.formats.recordings import trace_codes
from vspsep_cli.formats.recordings.coordinates import are_angles
from vspsep_cli.formats.recordings.geometry import find_geometry
from vspsep_cli.formats.recordings.index import Index
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.trace_kinds import AUXILIARY, find_kinds
from vspsep_cli.formats.segy import fresh
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Placing
from vspsep_cli.formats.segy.headers import COMPONENT_CODES, ROTATED_Z_CODE, Bytes
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.config.headers import Headers
from vspsep_cli.survey.gather import NO_ORIGIN
from vspsep_cli.survey.stations import Stations

_HEIGHTS = range(trace.ELEVATION, trace.ELEVATION_SCALAR, 4)
_COORDINATES = range(trace.SOURCE_X, trace.COORDINATE_UNITS, 4)
_ENSEMBLE = (trace.ENSEMBLE_X, trace.ENSEMBLE_Y)  # they share the coordinates' scalar since revision 1
_REWRITTEN = {*range(trace.RECORD, trace.CHANNEL), *range(trace.OFFSET, trace.COORDINATE_UNITS + 2), *range(233, 241)}


class StandardHeaders:
    """Places are rewritten only if the config says something of them, and `placing` is None if it does not.

    A component that is only assumed is not written either, nor one that is not `named`.
    """

    def __init__(self, inputs: Inputs, *, named: bool = True) -> None:
        config, self._inputs = inputs.config, inputs
        self.index = Index.of(inputs, config)
        with held_back():  # the index has said it all
            kinds = find_kinds(inputs, config)
            self._is_receiver = kinds.component != AUXILIARY
            self._stated = find_geometry(inputs, config, self._is_receiver, with_depths=True, on_fibre=kinds.on_fibre)
        self._station, self._code = np.full(len(inputs), NO_ORIGIN), np.zeros(len(inputs), np.int16)
        for name, rows in self.index.table.origins.items():
            self._station[rows[rows != NO_ORIGIN]] = np.flatnonzero(rows != NO_ORIGIN)
            self._code[rows[rows != NO_ORIGIN]] = COMPONENT_CODES[name] if named and not kinds.assumed else 0
        self.placing = self._placing(on_fibre=kinds.on_fibre)
        first_break = config.headers.first_break
        if self.placing and first_break and not _REWRITTEN.isdisjoint(trace.bytes_of([first_break])):
            warn(f"the first breaks in byte {first_break.byte} may be overwritten; save them with `vspsep pick` first")

    def of(self, rows: Integers) -> Bytes:
        headers = self._inputs.headers(rows)
        codes, known = trace.read_field(headers, trace.TRACE_CODE), self._code[rows]
        is_dead = np.isin(codes, trace_codes.DEAD) & self.index.flagged[rows]
        is_rotated_z = (codes == ROTATED_Z_CODE) & (known == COMPONENT_CODES[Component.Z])
        trace.write_field(headers, trace.TRACE_CODE, np.where(is_dead | is_rotated_z | (known == 0), codes, known))
        if self.placing:
            self._write_places(headers, rows, self.placing)
        return headers

    def _placing(self, *, on_fibre: bool) -> Placing | None:
        config, stations = self._inputs.config, self.index.table.stations
        own_bytes = replace(config.headers, component=None, first_break=None)
        says_places = own_bytes != Headers() or config.geometry != Geometry(tool=config.geometry.tool)
        if not (says_places or self._stated.standard or (on_fibre and config.fibre.places_channels)):
            return None
        placing = Placing.STANDARD
        if (np.abs(stations.measured_depth - stations.depth) > trace.MILLIMETRE).any():
            placing |= Placing.MEASURED
        if self._stated.distance is not None and np.isfinite(self._stated.distance).all():
            placing |= Placing.FIBRE
        return placing

    def _write_places(self, headers: Bytes, rows: Integers, placing: Placing) -> None:
        """Auxiliary traces keep the values that they had, under the new scalars."""
        places, is_receiver = self._places(rows), self._is_receiver[rows]

        def merged(old: dict[int, Floats], new: dict[int, Floats]) -> dict[int, Floats]:
            return old | {byte: np.where(is_receiver, values, old[byte]) for byte, values in new.items()}

        heights = self._in_metres(headers, _HEIGHTS, trace.ELEVATION_SCALAR)
        fresh.write_heights(headers, merged(heights, self._heights(places, heights[trace.SOURCE_ELEVATION])))
        if not self._keeps_angles():
            shared = _ENSEMBLE if self._inputs.files[0].layout.binary.revision else ()
            coordinates = self._in_metres(
                headers, (*_COORDINATES, *filter(self._is_free, shared)), trace.COORDINATE_SCALAR
            )
            fresh.write_coordinates(headers, merged(coordinates, fresh.coordinates_of(places)))
        fresh.write_rounded(headers, trace.RECORD, self._stated.places.record[rows])
        fresh.write_rounded(headers, trace.OFFSET, np.copysign(places.offset, self._stated.signed_offset[rows]))
        if Placing.MEASURED in placing:
            fresh.write_rounded(headers, trace.MEASURED_DEPTH, places.measured_depth / trace.MILLIMETRE)
        if self._stated.distance is not None and Placing.FIBRE in placing:
            fresh.write_rounded(headers, trace.FIBRE_DISTANCE, self._stated.distance[rows] / trace.MILLIMETRE)

    def _places(self, rows: Integers) -> Stations:
        """The true places of the well's traces, and the stated ones of any others."""
        station = self._station[rows]
        in_well, stated = self.index.table.stations[station], self._stated.places[rows]
        names = (field.name for field in fields(Stations))
        return Stations(
            *(np.where(station == NO_ORIGIN, getattr(stated, name), getattr(in_well, name)) for name in names)
        )

    def _heights(self, places: Stations, surface: Floats) -> dict[int, Floats]:
        """Where the headers gave no `surface` at the source, it is the ground or the datum. No source is above it."""
        datum, ground = self.index.well.datums.datum or 0.0, self._inputs.config.geometry.ground
        source = datum - places.source_depth
        surface = np.maximum(source, np.where(surface != 0, surface, datum if ground is None else ground))
        return {
            trace.ELEVATION: datum - places.depth,
            trace.SOURCE_ELEVATION: surface,
            trace.SOURCE_DEPTH: surface - source,
            **dict.fromkeys((trace.DATUM, trace.SOURCE_DATUM), np.full(len(places), datum)),
        }

    def _keeps_angles(self) -> bool:
        """Metres from the well would lose the place on the globe."""
        geometry = self._inputs.config.geometry
        is_placed = geometry.source or geometry.well or geometry.trajectory
        return not is_placed and bool(are_angles(self._inputs.column(trace.COORDINATE_UNITS)).any())

    def _is_free(self, byte: int) -> bool:
        return self._inputs.files[0].contractors_bytes.isdisjoint(range(byte, byte + 4))

    def _in_metres(self, headers: Bytes, places: range | tuple[int, ...], scalar: int) -> dict[int, Floats]:
        scalars, unit = trace.read_field(headers, scalar), self._inputs.unit
        return {
            byte: trace.scaled(trace.read_field(headers, byte), scalars) * unit * self._is_free(byte) for byte in places
        }
