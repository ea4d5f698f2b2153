"""First-break times from a table, matched to stations by record and level."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers, Mask
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError
from vspsep_cli.signal.trends import through_gaps
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

NO_ROW = -1  # for a station that a table does not list
_DEPTH_ROUNDING = 0.51  # m; a spreadsheet may save whole metres
_OFFSET_ERROR = (10.0, 0.05)  # m, and a share of the offset, by which two surveyors' figures may differ
_FEW_GAPS = 0.1  # of the live stations
_FEW_PAST_THE_ENDS = 3  # stations, whose times are extrapolated
_ENOUGH_MATCHES = 0.8  # of the rows or of the stations, whichever are fewer


@dataclass(frozen=True)
class MissingPicks(Diagnostic):
    """They are `harmless` if few, and listed with no time, as `pick` lists a fibre's faded channels."""

    table: str
    stations: int
    harmless: bool

    @property
    def warning(self) -> str | None:
        if self.harmless:
            return None
        return f"{self.table} has no pick for {self.stations} live station(s); their times follow their neighbours"


@dataclass(frozen=True, eq=False)
class LevelRows:
    """Finds each station's row in a table of records, vertical depths and, if it has them, measured depths."""

    record: Floats
    depth: Floats
    measured_depth: Floats | None = None

    def of(self, stations: Stations) -> Integers:
        """The row for each station, or `NO_ROW`.

        Measured depth decides. But a table may lack it, or have been made under other geometry: with no trajectory,
        when its `depth` was the measured one, or from more levels, when its path began higher up.
        """
        by_vertical = matching_rows(self._by_depth, self.depth, stations)
        if self.measured_depth is None:
            if np.array_equal(stations.depth, stations.measured_depth, equal_nan=True):
                return by_vertical
            by_measured = matching_rows(self._by_depth, self.depth, stations, stations.measured_depth)
            return max(by_vertical, by_measured, key=_matches)
        by_measured = matching_rows(self._by_measured_depth, self.measured_depth, stations, stations.measured_depth)
        elsewhere = np.abs(self.depth[by_measured] - stations.depth) > _DEPTH_ROUNDING
        if _matches(by_measured[~elsewhere]) >= _matches(by_vertical):
            return by_measured
        return max(by_vertical, by_measured, key=_matches)

    @cached_property
    def _by_depth(self) -> dict[int | None, Integers]:
        return rows_by_record(self.record, self.depth)

    @cached_property
    def _by_measured_depth(self) -> dict[int | None, Integers]:
        return self._by_depth if self.measured_depth is None else rows_by_record(self.record, self.measured_depth)


@dataclass(frozen=True, eq=False)
class Picks:
    """One entry a row, in any order, NaN where a cell or a whole column is missing. `name` is for messages.

    `depth` is vertical. `measured_depth` is None, and the `datums` unknown, unless the table gives them.
    """

    name: str
    record: Floats
    depth: Floats
    offset: Floats
    source_depth: Floats
    time: Floats
    measured_depth: Floats | None = None
    datums: Datums = field(default_factory=Datums)

    def check_against(self, stations: Stations, survey_name: str) -> None:
        """Refuse picks of another survey. Removed rows, and rows for shots that the survey lacks, are fine."""
        found = self._rows.of(stations)
        matched = found != NO_ROW
        # A table that was made without the trajectory has other depths and offsets, but the right times.
        same_place = matched & ~(np.abs(self.depth[found] - stations.depth) > _DEPTH_ROUNDING)
        fault = None
        if len(np.unique(found[matched])) < _ENOUGH_MATCHES * min(len(self.time), len(stations)):
            fault = f"only {len(np.unique(found[matched]))} of its {len(self.time)} rows match by record and depth"
        elif np.sum(same_place & _differ(self.offset[found], stations.offset)) > matched.sum() / 2:
            fault = "its offsets differ"
        elif np.isnan(self.record).any() and np.ptp(stations.offset) > _OFFSET_ERROR[0] + np.ptp(
            stations.measured_depth
        ):
            fault = "it has no `record` column to tell the shots apart"
        if fault:
            raise DataError(f"{self.name} does not belong to {survey_name}: {fault}; run `vspsep pick` on this survey")

    def listed_for(self, stations: Stations) -> Floats:
        """Each station's time as the table has it, or NaN."""
        found = self._rows.of(stations)
        return np.where(found != NO_ROW, self.time[found], np.nan)

    def times_for(self, gather: Gather) -> Floats:
        """A time for each live station, and NaN for the dead. Missing ones follow their neighbours."""
        live = gather.live
        times = np.where(live, self.listed_for(gather.stations), np.nan)
        known, missing = np.isfinite(times), live & np.isnan(times)
        if (outside := (times < gather.times[0] - gather.interval) | (times > gather.times[-1])).any():
            raise DataError(
                f"{self.name} has a pick at {times[outside][0]:g} s, outside the recording "
                f"({gather.times[0]:g} to {gather.times[-1]:g} s); check its units, and that it is this survey's"
            )
        if missing.any():
            if not known.any() or np.isnan(gather.depths).any():
                raise DataError(f"{self.name} has no pick for record {gather.stations.record[missing][0]}")
            along = gather.stations.measured_depth
            times[missing] = through_gaps(along[missing], along[known], times[known])
            if (in_well := missing & (along >= 0)).any():
                no_row = self._rows.of(gather.stations) == NO_ROW
                past_ends = (along < along[known].min()) | (along > along[known].max())
                few = in_well.sum() <= _FEW_GAPS * live.sum() and (in_well & past_ends).sum() <= _FEW_PAST_THE_ENDS
                note(MissingPicks(self.name, int(in_well.sum()), harmless=bool(few and not no_row[in_well].any())))
        return times

    @cached_property
    def _rows(self) -> LevelRows:
        return LevelRows(self.record, self.depth, self.measured_depth)


def rows_by_record(record: Floats, depth: Floats) -> dict[int | None, Integers]:
    """Each record's rows of a table, by increasing depth. Rows with no record come under None, and serve any."""
    rows: defaultdict[int | None, list[int]] = defaultdict(list)
    for row in np.argsort(depth, kind="stable"):
        rows[None if np.isnan(record[row]) else int(record[row])].append(row)
    return {number: np.array(members) for number, members in rows.items()}


def matching_rows(
    rows: dict[int | None, Integers], depth: Floats, stations: Stations, at: Floats | None = None
) -> Integers:
    """The table's row for each station, or `NO_ROW`. Where a depth repeats, the nth row is the nth station's.

    The stations are `at` their vertical depths, unless others are given.
    """
    at = stations.depth if at is None else at
    found = np.full(len(stations), NO_ROW)
    for number, members in rows_by_record(stations.record.astype(float), at).items():
        candidates = rows.get(number, rows.get(None))
        if candidates is None:
            continue
        listed, wanted = np.nan_to_num(depth[candidates], nan=-1e9), np.nan_to_num(at[members], nan=-1e9)
        levels, first, repeats = np.unique(listed, return_index=True, return_counts=True)
        nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, wanted)
        tolerance = min(_DEPTH_ROUNDING, np.diff(np.unique(wanted)).min(initial=np.inf) / 2)
        repeat = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
        chosen = candidates[first[nearest] + np.minimum(repeat, repeats[nearest] - 1)]
        found[members] = np.where(np.abs(levels[nearest] - wanted) <= tolerance, chosen, NO_ROW)
    return found


def _matches(found: Integers) -> int:
    return len(np.unique(found[found != NO_ROW]))


def _differ(listed: Floats, offsets: Floats) -> Mask:
    return np.abs(listed - offsets) > _OFFSET_ERROR[0] + _OFFSET_ERROR[1] * offsets
