"""A survey of source signatures, matched to a survey's shots by field record."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import Diagnostic, note
from vspsep_cli.errors import DataError
from vspsep_cli.survey.gather import NO_ORIGIN, Gather
from vspsep_cli.survey.signatures import Signatures, monitor_component
from vspsep_cli.survey.survey import Survey

_MOST_NAMED = 20  # records in one message
_SIGNATURES_AT_ONCE = 256  # a few megabytes


@dataclass(frozen=True)
class Misfires(Diagnostic):
    records: tuple[int, ...]

    @property
    def warning(self) -> str:
        named = ", ".join(map(str, self.records))
        return f"misfire at record {named}: a dead or weak signature, so the shot comes out as zeros"


class SignatureSurvey:
    """Holds a few numbers a shot, and reads signatures as they are asked for.

    A shot is a misfire if its signature is dead, or its RMS is under the fraction `misfire` of the file's median.
    """

    def __init__(self, file: Survey, shots: Survey, misfire: float) -> None:
        self._file, self._component = file, monitor_component(file.table.origins)
        in_order = np.argsort(shots.table.leading_origins, kind="stable")
        self._records, first = np.unique(shots.stations.record[in_order], return_index=True)
        self._first_rows = shots.table.leading_origins[in_order[first]]
        self._stations = self._stations_of_records(shots.name)

        strengths = self._strengths()
        if not strengths.any():
            raise DataError(f"{file.name}: every signature is dead")
        self._fired = strengths[self._stations] > misfire * np.median(strengths[strengths > 0])
        if not self._fired.all():
            note(Misfires(tuple(self._records[~self._fired].tolist())))

    def for_gather(self, gather: Gather) -> Signatures:
        shots = np.searchsorted(self._records, np.unique(gather.stations.record))
        read = self._file.read(self._stations[shots])
        origins = np.concatenate([traces.origin for traces in gather.components.values()])
        fresh = np.isin(self._first_rows[shots], origins)
        samples = read[self._component].samples
        return Signatures(self._records[shots], samples, read.interval, read.start, self._fired[shots], fresh)

    def _stations_of_records(self, shots_name: str) -> Integers:
        recorded = self._file.table.origins[self._component] != NO_ORIGIN
        stations = np.flatnonzero(recorded | ~recorded.any())  # none is, in a survey that was made in memory
        records, first, counts = np.unique(self._file.stations.record[stations], return_index=True, return_counts=True)
        if len(missing := np.setdiff1d(self._records, records)):
            raise DataError(
                f"{self._file.name} has no signature for record {_named(missing)} of {shots_name}; its own records "
                f"(byte 9, or `headers.record`) run from {records[0]} to {records[-1]}"
            )
        places = np.searchsorted(records, self._records)
        if len(repeated := self._records[counts[places] > 1]):
            raise DataError(f"{self._file.name} has several signatures for record {_named(repeated)}; keep one a shot")
        return stations[first[places]]

    def _strengths(self) -> Floats:
        strengths = np.zeros(len(self._file.stations))
        for span in chunks(len(strengths), _SIGNATURES_AT_ONCE):
            block = self._file.table.in_well_order(np.arange(span.start, span.stop))
            strengths[block] = self._file.read(block)[self._component].samples.std(axis=1, dtype=float)
        return strengths


def _named(records: Iterable[int]) -> str:
    names = [str(record) for record in records]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
