"""First-break times from a table, matched to stations by record and depth."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

NO_ROW = -1
_DEPTH_ROUNDING = 0.51  # m; a spreadsheet may save whole metres
_ENOUGH_MATCHES = 0.8  # of the rows or of the stations, whichever are fewer


@dataclass(frozen=True, eq=False)
class Picks:
    """One entry a row, in any order, NaN where a cell or a whole column is missing. `name` is for messages."""

    name: str
    record: Floats
    depth: Floats
    offset: Floats
    source_depth: Floats
    time: Floats

    def check_against(self, stations: Stations, survey_name: str) -> None:
        """Refuse picks of another survey. Removed rows, and rows for shots that the survey lacks, are fine."""
        rows = self._rows
        found = matching_rows(rows, self.depth, stations)
        matched = found != NO_ROW
        fault = None
        if len(np.unique(found[matched])) < _ENOUGH_MATCHES * min(len(self.time), len(stations)):
            fault = f"only {len(np.unique(found[matched]))} of its {len(self.time)} rows match by record and depth"
        elif (
            np.mean(np.abs(self.offset[found] - stations.offset)[matched] > 10 + 0.05 * stations.offset[matched]) > 0.5
        ):
            fault = "its offsets differ"
        elif None in rows and np.ptp(stations.offset) > 10 + np.ptp(stations.depth):
            fault = "it has no `record` column to tell the shots apart"
        if fault:
            raise DataError(f"{self.name} does not belong to {survey_name}: {fault}; run `vspsep pick` on this survey")

    def listed_for(self, stations: Stations) -> Floats:
        """Each station's time as the table has it, or NaN."""
        found = matching_rows(self._rows, self.depth, stations)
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
            times[missing] = _along_depth(gather.depths[missing], gather.depths[known], times[known])
            warn(f"{self.name} has no pick for {missing.sum()} live station(s); their times follow their neighbours")
        return times

    @cached_property
    def _rows(self) -> dict[int | None, Integers]:
        return rows_by_record(self.record, self.depth)


def rows_by_record(record: Floats, depth: Floats) -> dict[int | None, Integers]:
    """Each record's rows of a table, by increasing depth. Rows with no record come under None, and serve any."""
    rows: defaultdict[int | None, list[int]] = defaultdict(list)
    for row in np.argsort(depth, kind="stable"):
        rows[None if np.isnan(record[row]) else int(record[row])].append(row)
    return {number: np.array(members) for number, members in rows.items()}


def matching_rows(rows: dict[int | None, Integers], depth: Floats, stations: Stations) -> Integers:
    """The table's row for each station, or `NO_ROW`. Where a depth repeats, the nth row is the nth station's."""
    found = np.full(len(stations), NO_ROW)
    for number, members in rows_by_record(stations.record.astype(float), stations.depth).items():
        candidates = rows.get(number, rows.get(None))
        if candidates is None:
            continue
        listed, wanted = np.nan_to_num(depth[candidates], nan=-1e9), np.nan_to_num(stations.depth[members], nan=-1e9)
        levels, first, repeats = np.unique(listed, return_index=True, return_counts=True)
        nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, wanted)
        tolerance = min(_DEPTH_ROUNDING, np.diff(np.unique(wanted)).min(initial=np.inf) / 2)
        repeat = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
        chosen = candidates[first[nearest] + np.minimum(repeat, repeats[nearest] - 1)]
        found[members] = np.where(np.abs(levels[nearest] - wanted) <= tolerance, chosen, NO_ROW)
    return found


def _along_depth(wanted: Floats, depths: Floats, times: Floats) -> Floats:
    """Straight lines between the picks, carried on past the ends at the slope of the last few."""
    levels, index = np.unique(depths, return_inverse=True)
    means = np.bincount(index, times) / np.bincount(index)
    result = np.interp(wanted, levels, means)
    if (reach := min(3, len(levels) - 1)) > 0:
        for end, inner, beyond in ((0, reach, wanted < levels[0]), (-1, -1 - reach, wanted > levels[-1])):
            result += beyond * (wanted - levels[end]) * (means[inner] - means[end]) / (levels[inner] - levels[end])
    return result
