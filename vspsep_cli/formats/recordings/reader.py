"""The one reader of recordings: input files as gathers, each read when it is asked for."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.recordings.index import Index
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.unused_fields import note_unused_fields
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.gather import NO_ORIGIN, Gather, TimeAxis, Traces
from vspsep_cli.survey.readers import Reader, Selection, TraceTable

MOST_SAMPLES_IN_GATHER = 1_000_000_000  # 4 GB, of which a method holds several copies
_BLOCK_SAMPLES = 1 << 19  # 2 MB, which stays in a core's cache


class FileReader(Reader):
    """It holds the files' index, and no samples."""

    def __init__(self, inputs: Inputs, config: Config, *, located: bool = True) -> None:
        self.inputs, self.name = inputs, inputs.name
        self.index = Index.of(inputs, config, located=located)
        self.well = self.index.well
        self.history = inputs.files[0].layout.history
        self.gathers_told_apart = self.index.provenance["gathers"]
        self._reversed = config.polarity.reversed
        self._pieces: Sequence[Selection] = self.table.gathers
        if located:
            note_unused_fields(inputs, self.table.origins)

    @property
    def table(self) -> TraceTable:
        return self.index.table

    def __len__(self) -> int:
        return len(self._pieces)

    def gather(self, number: int) -> Gather:
        return self.read(self._pieces[number])

    def in_blocks(self) -> Self:
        """The stations in the file's order, a few megabytes at a time."""
        in_order = np.argsort(self.table.leading_origins)
        size = max(1, _BLOCK_SAMPLES // (self.inputs.sample_count * len(self.table.origins)))
        blocked = copy.copy(self)
        blocked._pieces = [in_order[block] for block in chunks(len(in_order), size)]
        return blocked

    def read(self, stations: Selection) -> Gather:
        if not isinstance(stations, slice):
            stations = self.table.in_well_order(stations)
        places = self.table.stations[stations]
        origins = {name: rows[stations] for name, rows in self.table.origins.items()}
        wanted = np.sort(np.concatenate([rows[rows != NO_ORIGIN] for rows in origins.values()]))
        start, shifts = self._time_axis(wanted)
        axis = TimeAxis(start, self.inputs.interval, self.inputs.sample_count + int(shifts.max()))
        if (size := len(origins) * len(places) * axis.sample_count) > MOST_SAMPLES_IN_GATHER:
            raise DataError(
                f"the gather holds {size:,} samples, over the limit of {MOST_SAMPLES_IN_GATHER:,}; "
                f"gathers were told apart {self.gathers_told_apart}, which `gathers.by` in the config changes"
            )
        recorded = Traces.of(self.inputs.samples(wanted), flagged=self.index.flagged[wanted], origin=wanted)
        self._warn_of_non_finite(recorded)
        if shifts.any():
            recorded = replace(recorded, samples=_on_common_axis(recorded.samples, shifts, axis.sample_count))
        components = {name: _at_stations(recorded, rows) for name, rows in origins.items()}
        return Gather(components, places, axis.interval, start, read_on=axis).negated(self._reversed)

    def describe(self, number: int) -> str:
        if len(self) == 1 or self._pieces is not self.table.gathers:
            return self.name
        stations = self.table.stations[self._pieces[number]]
        return f"{self.name}, gather {number + 1} (record {stations.record.min()}, offset {stations.offset[0]:.0f} m)"

    def _time_axis(self, rows: Integers) -> tuple[float, Integers]:
        """The earliest start among the traces, and how many samples later each one starts."""
        starts = self.inputs.start_times[rows]
        shifts = (starts - starts.min()) / self.inputs.interval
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
