"""The table of a recording's traces, from their headers and the config."""

from dataclasses import dataclass, replace
from typing import Self

import msgspec
import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.formats.recordings import grouping, wells
from vspsep_cli.formats.recordings.geometry import find_geometry
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.trace_kinds import AUXILIARY, COMPONENTS, find_kinds, place_flagged
from vspsep_cli.formats.segy.fresh import panel_axis
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.geometry import Geometry
from vspsep_cli.survey.config.headers import Headers
from vspsep_cli.survey.gather import NO_ORIGIN, leading_origins
from vspsep_cli.survey.readers import TraceTable, spans_of
from vspsep_cli.survey.stations import Stations, level_numbers
from vspsep_cli.survey.well import Well


@dataclass(frozen=True)
class Index:
    """`flagged` marks the rows that their headers call dead, and `provenance` says where each fact came from."""

    table: TraceTable
    auxiliary: Integers
    flagged: Mask
    provenance: dict[str, str]
    well: Well

    @classmethod
    def of(cls, inputs: Inputs, config: Config, *, located: bool = True) -> Self:
        """A file that is not `located`, such as a source monitor's, has no depths and not the config's geometry."""
        located = located and not panel_axis(inputs.files[0].layout)
        if not located:
            config = msgspec.structs.replace(config, geometry=Geometry(), headers=Headers(record=config.headers.record))
        kinds = find_kinds(inputs, config, located=located)
        seismic = kinds.component != AUXILIARY
        geometry = find_geometry(inputs, config, seismic, with_depths=located, on_fibre=kinds.on_fibre)
        seismic &= ~geometry.surface

        rows = np.flatnonzero(seismic)
        file = np.searchsorted(inputs.bounds, rows, side="right")
        gather, told_apart = grouping.find_gathers(geometry, rows, file, config.gathers)
        provenance = {"component": kinds.provenance, "gathers": told_apart, **geometry.provenance}

        recorded = None if geometry.measured_depth is None else geometry.measured_depth[rows]
        depth = geometry.places.depth[rows]
        level = grouping.groups(gather, level_numbers(depth if recorded is None else recorded))
        component = place_flagged(kinds.component[rows], level)
        if config.geometry.depths is not None:
            header_depth, recorded = depth if recorded is None else recorded, None
            depth = grouping.configured_depths(
                config.geometry.depths, header_depth, gather, component, on_fibre=kinds.on_fibre
            )
            level = grouping.groups(gather, level_numbers(depth))
            provenance["depth"] = "the config"

        station = grouping.groups(level, grouping.repeat_numbers(level, component))
        origins = _rows_at_stations(rows, station, component)
        leading = np.searchsorted(rows, leading_origins(origins))
        stated = _at_levels(geometry.places[rows[leading]], depth[leading], level[leading])
        recorded = None if recorded is None else recorded[leading]
        stations, well, found = wells.placed(
            stated, recorded, inputs, config.geometry, geometry.datum, standard=geometry.standard
        )
        gather = gather[leading]
        if config.gathers.by is None and (joined := grouping.with_walk_above_joined(gather, stations)) is not None:
            gather, found["gathers"] = joined, "as a walk-above survey, whose source follows the tool"
        table = _in_well_order(stations, origins, gather)
        return cls(table, np.flatnonzero(~seismic), kinds.flagged, provenance | found, well)


def _at_levels(places: Stations, depth: Floats, level: Integers) -> Stations:
    """The stations of a level share its least depth, unless they may be strung along a flat stretch of hole."""
    least = np.full(level.max() + 1, np.inf)
    with np.errstate(invalid="ignore"):
        np.minimum.at(least, level, depth)
    shared = least[level]
    stations = replace(places, depth=shared, measured_depth=shared)
    return replace(stations, depth=depth) if stations.deviated else stations


def _in_well_order(stations: Stations, origins: dict[Component, Integers], gather: Integers) -> TraceTable:
    order = np.lexsort((stations.measured_depth, gather))
    if (np.diff(order) != 1).any():
        stations, origins = stations[order], {name: rows[order] for name, rows in origins.items()}
    return TraceTable(stations, origins, spans_of(np.bincount(gather).tolist()))


def _rows_at_stations(rows: Integers, station: Integers, component: Integers) -> dict[Component, Integers]:
    origins = {}
    for index in np.unique(component):
        origins[COMPONENTS[index]] = at_stations = np.full(station.max() + 1, NO_ORIGIN)
        at_stations[station[component == index]] = rows[component == index]
    return origins
