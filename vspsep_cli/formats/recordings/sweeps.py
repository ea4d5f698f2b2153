"""The sweeps that vibrator records carry as auxiliary traces."""

from typing import Self

import numpy as np

from vspsep_cli.errors import DataError
from vspsep_cli.formats.recordings.header_numbers import HeaderNumbers
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.segy.headers import RECORD, TRACE_CODE
from vspsep_cli.signal.sweeps import is_spread_out, listening_time
from vspsep_cli.signal.wavelets import SampledWavelet
from vspsep_cli.survey.gather import Gather, Traces
from vspsep_cli.survey.history import latest
from vspsep_cli.survey.survey import Survey

_SWEEP_CODES = (6, 21)  # in byte 29: a sweep, or failing that a vibrator's reference


class OwnSweeps:
    """The lookup that reads each station's sweep: that of its record in its file, or the only one that there is."""

    def __init__(self, reader: FileReader, rows: np.ndarray) -> None:
        self._inputs, self._rows = reader.inputs, rows
        seismic = ~np.isin(np.arange(len(self._inputs)), reader.index.auxiliary)
        records = np.rint(HeaderNumbers(self._inputs, self._inputs.config, seismic).number("record", RECORD)[rows])
        self._by_record: dict[tuple[int, int], list[int]] = {}
        for row, record in zip(rows.tolist(), records.astype(int).tolist(), strict=True):
            self._by_record.setdefault((self._file_of(row), record), []).append(row)

    @classmethod
    def of(cls, survey: Survey) -> Self | None:
        """None if it has no sweep."""
        if not isinstance(reader := survey.recording, FileReader) or not survey.auxiliary:
            return None
        auxiliary = reader.index.auxiliary
        codes = reader.inputs.column(TRACE_CODE)[auxiliary]
        return next((cls(reader, auxiliary[codes == code]) for code in _SWEEP_CODES if code in codes), None)

    @property
    def first(self) -> SampledWavelet:
        return self._read(int(self._rows[0]))

    def __call__(self, gather: Gather) -> list[SampledWavelet]:
        traces = zip(gather.leading_origins.tolist(), gather.stations.record.tolist(), strict=True)
        rows = [self._row_for(trace, record) for trace, record in traces]
        sweeps = {row: self._read(row) for row in set(rows)}
        return [sweeps[row] for row in rows]

    def _file_of(self, row: int) -> int:
        return int(np.searchsorted(self._inputs.bounds, row, side="right"))

    def _row_for(self, trace: int, record: int) -> int:
        if len(self._rows) == 1:
            return int(self._rows[0])
        rows = self._by_record.get((self._file_of(trace), record))
        if rows is None:  # a file for each component may hold the sweeps in one of them
            rows = next((each for (_, other), each in self._by_record.items() if other == record), None)
        if rows is None:
            raise DataError(f"record {record} has no sweep of its own, as the others have; give one with `sweep=`")
        return rows[0]

    def _read(self, row: int) -> SampledWavelet:
        trace = Traces.of(self._inputs.samples(np.array([row])))
        if not trace.live[0]:
            raise DataError(f"the sweep, {self._inputs.locate(row)}, is dead; give one with `sweep=`")
        start = float(self._inputs.start_times[row])
        return SampledWavelet(trace.samples[0].astype(float), self._inputs.interval, start)


def is_uncorrelated(survey: Survey) -> bool:
    """Whether it is a vibrator's record with its own sweep and time to listen after it, as `correlate` takes."""
    sweeps = None if latest(survey.history, "correlate") else OwnSweeps.of(survey)
    try:
        sweep = sweeps and sweeps.first
    except DataError:
        return False
    return bool(sweep and is_spread_out(sweep) and listening_time(sweep, len(sweep.samples) * sweep.interval))
