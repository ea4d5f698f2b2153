"""The table of a recording's traces, from their headers and the config."""

from dataclasses import dataclass, replace
from typing import Self

import msgspec
import numpy as np

from vspsep_cli.core.arrays import Integers, Mask
from vspsep_cli.formats.recordings import grouping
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
from vspsep_cli.survey.stations import level_numbers


@dataclass(frozen=True)
class Index:
    """`flagged` marks the rows that their headers call dead, and `provenance` says where each fact came from."""

    table: TraceTable
    auxiliary: Integers
    flagged: Mask
    provenance: dict[str, str]

    @classmethod
    def of(cls, inputs: Inputs, config: Config, *, located: bool = True) -> Self:
        """A file that is not `located`, such as a source monitor's, has no depths and not the config's geometry."""
        located = located and not panel_axis(inputs.files[0].layout)
        if not located:
            config = msgspec.structs.replace(config, geometry=Geometry(), headers=Headers(record=config.headers.record))
        kinds = find_kinds(inputs, config.headers.component)
        seismic = kinds.component != AUXILIARY
        geometry = find_geometry(inputs, config, seismic, with_depths=located)

        rows = np.flatnonzero(seismic)
        file = np.searchsorted(inputs.bounds, rows, side="right")
        gather, told_apart = grouping.find_gathers(geometry, rows, file, config.gathers)
        provenance = {"component": kinds.origin, "gathers": told_apart, **geometry.origins}

        depth = geometry.places.depth[rows]
        level = grouping.groups(gather, level_numbers(depth))
        component = place_flagged(kinds.component[rows], level)
        if config.geometry.depths is not None:
            depth = grouping.configured_depths(config.geometry.depths, depth, gather, component)
            level = grouping.groups(gather, level_numbers(depth))
            provenance["depth"] = "the config"

        station = grouping.groups(level, grouping.repeat_numbers(level, component))
        origins = _rows_at_stations(rows, station, component)
        leading = np.searchsorted(rows, leading_origins(origins))
        level_depth = np.full(level.max() + 1, np.inf)
        with np.errstate(invalid="ignore"):
            np.minimum.at(level_depth, level[leading], depth[leading])
        depths = level_depth[level[leading]]
        stations = replace(geometry.places[rows[leading]], depth=depths, measured_depth=depths)
        table = TraceTable(stations, origins, spans_of(np.bincount(gather[leading]).tolist()))
        return cls(table, np.flatnonzero(~seismic), kinds.flagged, provenance)


def _rows_at_stations(rows: Integers, station: Integers, component: Integers) -> dict[Component, Integers]:
    origins = {}
    for index in np.unique(component):
        origins[COMPONENTS[index]] = at_stations = np.full(station.max() + 1, NO_ORIGIN)
        at_stations[station[component == index]] = rows[component == index]
    return origins
