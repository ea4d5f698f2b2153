"""The one reader: input files as a survey of gathers, each read when it is asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import msgspec
import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.errors import DataError, warn
from vspsep_cli.io import grouping
from vspsep_cli.io.geometry import find_geometry
from vspsep_cli.io.inputs import Input, Inputs
from vspsep_cli.io.segy.fresh import panel_axis
from vspsep_cli.io.trace_kinds import AUXILIARY, COMPONENTS, find_kinds, place_flagged
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config, Geometry, Headers
from vspsep_cli.survey.gather import NO_ORIGIN, Gather, Traces

MOST_SAMPLES_IN_GATHER = 1_000_000_000
_BLOCK_SAMPLES = 1 << 19

Selection = slice | Integers


class Survey:
    """An index of the inputs' stations, by gather and then by depth. It holds no samples.

    stations: every station of the survey.
    rows:     for each component, the trace at each station, or `NO_ORIGIN`.
    gathers:  each gather's span of the stations.
    origins:  where each fact came from.

    A file that is not `located`, such as a source monitor's, has no depths, and the config's geometry is not its own.
    """

    def __init__(self, inputs: Inputs, config: Config, *, located: bool = True) -> None:
        self.inputs, self.name = inputs, inputs.name
        self.interval, self.sample_count = inputs.interval, inputs.sample_count
        self.z_sign = -1 if config.polarity.z == "up" else 1
        located = located and not panel_axis(inputs.files[0].layout)
        if not located:
            config = msgspec.structs.replace(config, geometry=Geometry(), headers=Headers(record=config.headers.record))
        kinds = find_kinds(inputs, config.headers.component)
        seismic = kinds.component != AUXILIARY
        geometry = find_geometry(inputs, config, seismic, with_depths=located)
        rows = np.flatnonzero(seismic)
        file = np.searchsorted(inputs.bounds, rows, side="right")
        gather, told_apart = grouping.find_gathers(geometry, rows, file, config.gathers)
        self.origins = {"component": kinds.origin, "gathers": told_apart, **geometry.origins}
        self.flagged, self.auxiliary = kinds.flagged, np.flatnonzero(~seismic)

        depth = geometry.places.depth[rows]
        level = grouping.groups(gather, grouping.level_numbers(depth))
        component = place_flagged(kinds.component[rows], level)
        if config.geometry.depths is not None:
            depth = grouping.configured_depths(config.geometry.depths, depth, gather, component)
            level = grouping.groups(gather, grouping.level_numbers(depth))
            self.origins["depth"] = "the config"
        station = grouping.groups(level, grouping.repeat_numbers(level, component))

        self.rows: dict[Component, Integers] = {}
        leader = np.empty(station.max() + 1, np.int64)  # z, or the next best, speaks for its station
        for index in np.unique(component):
            self.rows[COMPONENTS[index]] = np.full(len(leader), NO_ORIGIN)
            self.rows[COMPONENTS[index]][station[component == index]] = rows[component == index]
        for index in np.unique(component)[::-1]:
            leader[station[component == index]] = np.flatnonzero(component == index)
        self.leading_rows = rows[leader]
        level_depth = np.full(level.max() + 1, np.inf)
        with np.errstate(invalid="ignore"):
            np.minimum.at(level_depth, level[leader], depth[leader])
        self.stations = replace(geometry.places[self.leading_rows], depth=level_depth[level[leader]])
        ends = np.cumsum(np.bincount(gather[leader])).tolist()
        self.gathers = [slice(first, end) for first, end in zip([0, *ends], ends, strict=False)]

    @classmethod
    def open(cls, inputs: Sequence[Input], config: Config, *, located: bool = True) -> "Survey":
        return cls(Inputs(inputs, config), config, located=located)

    def __len__(self) -> int:
        return len(self.gathers)

    def __iter__(self) -> Iterator[Gather]:
        return map(self.read, self.gathers)

    def blocks(self) -> list[Integers]:
        """The stations in the file's order, a few megabytes at a time, for methods that need no neighbours."""
        in_order = np.argsort(self.leading_rows)
        size = max(1, _BLOCK_SAMPLES // (self.sample_count * len(self.rows)))
        blocks = [in_order[block] for block in chunks(len(in_order), size)]
        return [self.by_depth(block) for block in blocks]

    def by_depth(self, stations: Integers) -> Integers:
        return stations[np.argsort(self.stations.depth[stations], kind="stable")]

    def read(self, stations: Selection) -> Gather:
        """A gather of these stations, which are put in order of depth."""
        if not isinstance(stations, slice):
            stations = self.by_depth(stations)
        origins = {name: rows[stations] for name, rows in self.rows.items()}
        wanted = np.sort(np.concatenate([rows[rows != NO_ORIGIN] for rows in origins.values()]))
        start, shifts = self._time_axis(wanted)
        length = self.sample_count + int(shifts.max())
        if (size := len(origins) * len(self.leading_rows[stations]) * length) > MOST_SAMPLES_IN_GATHER:
            raise DataError(
                f"the gather holds {size:,} samples, over the limit of {MOST_SAMPLES_IN_GATHER:,}; "
                f"gathers were told apart {self.origins['gathers']}, which `gathers.by` in the config changes"
            )
        recorded = Traces.of(self.inputs.samples(wanted), flagged=self.flagged[wanted], origin=wanted)
        self._warn_of_non_finite(recorded)
        if shifts.any():
            recorded = replace(recorded, samples=_on_common_axis(recorded.samples, shifts, length))
        components = {name: _at_stations(recorded, rows) for name, rows in origins.items()}
        if self.z_sign < 0 and Component.Z in components:
            components[Component.Z] = replace(components[Component.Z], samples=-components[Component.Z].samples)
        return Gather(components, self.stations[stations], self.interval, start)

    def describe(self, number: int) -> str:
        """A gather, as a message names it."""
        if len(self) == 1:
            return self.name
        first = self.stations[self.gathers[number]]
        return f"{self.name}, gather {number + 1} (record {first.record.min()}, offset {first.offset[0]:.0f} m)"

    def _time_axis(self, rows: Integers) -> tuple[float, Integers]:
        """The earliest start among the traces, and how many samples later each one starts."""
        starts = self.inputs.start_times[rows]
        shifts = (starts - starts.min()) / self.interval
        if (uneven := np.abs(shifts - np.rint(shifts)) > 1e-3).any():
            row = rows[np.argmax(uneven)]
            raise DataError(
                f"{self.inputs.locate(row)} starts at {self.inputs.start_times[row]:g} s (byte 109), between "
                f"the samples of a trace that starts at {starts.min():g} s; resample them, or set `format.start`"
            )
        return float(starts.min()), np.rint(shifts).astype(np.int64)

    def _warn_of_non_finite(self, recorded: Traces) -> None:
        suspects = recorded.origin[~recorded.live & ~recorded.silent]
        if len(suspects) and len(bad := suspects[~np.isfinite(self.inputs.samples(suspects)).all(axis=1)]):
            warn(f"NaN or infinity in {len(bad)} trace(s), treated as dead; the first is {self.inputs.locate(bad[0])}")


def _on_common_axis(samples: Floats, shifts: Integers, length: int) -> Floats:
    padded = np.zeros((len(samples), length), np.float32)
    np.put_along_axis(padded, shifts[:, None] + np.arange(samples.shape[1]), samples, axis=1)
    return padded


def _at_stations(recorded: Traces, rows: Integers) -> Traces:
    """A station that lacks this component gets a dead trace."""
    if np.array_equal(rows, recorded.origin):
        return recorded
    present = rows != NO_ORIGIN
    traces = recorded[np.searchsorted(recorded.origin, rows)]
    return replace(traces.with_live(traces.live & present), silent=traces.silent & present, origin=rows)
