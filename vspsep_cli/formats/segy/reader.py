"""One SEG-Y or Seismic Unix file, read a few traces at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from msgspec.structs import astuple
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError, SettingsError, blamed_on
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy import samples
from vspsep_cli.formats.segy.binary import Binary
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.layout import find_layout, unequal_lengths
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.headers import Field, Headers

_BLOCK = 1 << 22  # bytes
_LONG_TRACE = 1 << 14  # bytes; past this, a read for each header is quicker than reading through
_TRACES_INSPECTED = 16
_STANDARD_BYTES = (
    *(trace.RECORD, trace.TRACE_CODE, trace.OFFSET, trace.DELAY, trace.TIME_SCALAR, trace.SAMPLE_COUNT, trace.INTERVAL),
    *(trace.ELEVATION, trace.SOURCE_ELEVATION, trace.SOURCE_DEPTH, trace.DATUM, trace.ELEVATION_SCALAR),
    *(trace.SOURCE_X, trace.SOURCE_Y, trace.RECEIVER_X, trace.RECEIVER_Y),
    *(trace.COORDINATE_SCALAR, trace.COORDINATE_UNITS),
)


class SegyFile:
    """Opening checks every trace header, and keeps the fields that place each trace."""

    def __init__(self, path: Path, config: Config) -> None:
        self._source = Source(path)
        self.name = self._source.name
        own_fields = _own_fields(config.headers)
        with blamed_on(self.name):
            self.layout = layout = find_layout(self._source, config.format)
            self._to_big_endian = trace.big_endian_order(own_fields, seismic_unix=not layout.texts)
            self._columns = self._scan({*map(Field, _STANDARD_BYTES), *own_fields})
            self._check_lengths()
            self.interval, self.interval_provenance = self._find_interval()
            self._check_format()
        if layout.header_size > HEADER_SIZE:
            warn(f"{self.name}: the extra trace headers of revision 2 are neither read nor copied")

    def __len__(self) -> int:
        return self.layout.trace_count

    @property
    def in_feet(self) -> bool:
        units = self.layout.overrides.units
        return units == "feet" if units else self.layout.binary[Binary.UNITS] == 2

    @property
    def start_times(self) -> Floats:
        if self.layout.overrides.start is not None:
            return np.full(len(self), self.layout.overrides.start)
        return trace.start_times(self.column(trace.DELAY), self.column(trace.TIME_SCALAR), self.layout.binary.revision)

    def column(self, byte: int, type_name: str | None = None) -> NDArray:
        """A standard field, or one that the config names, for every trace."""
        words = self._columns[byte, type_name]
        return samples.from_ibm(words) if type_name == "ibm" else words

    def samples(self, rows: Integers) -> Floats:
        layout = self.layout
        raw = self._read(rows, layout.trace_size)[:, layout.header_size :]
        return samples.decode(raw, layout.sample_format, layout.order)

    def headers(self, rows: Integers) -> Bytes:
        """Big-endian, whatever the file is."""
        size = self.layout.trace_size
        raw = self._read(rows, HEADER_SIZE if size > _LONG_TRACE else size)[:, :HEADER_SIZE]
        return raw.copy() if self.layout.order == ">" else raw.take(self._to_big_endian, axis=1)

    def blocks(self) -> Iterator[Integers]:
        """Every row, a few megabytes at a time."""
        for block in chunks(len(self), max(1, _BLOCK // self.layout.trace_size)):
            yield np.arange(block.start, block.stop)

    def _read(self, rows: Integers, width: int) -> Bytes:
        """The first `width` bytes of each trace, with one read for each run of neighbours."""
        raw = np.empty((len(rows), width), np.uint8)
        buffer, size = raw.reshape(-1).data, self.layout.trace_size
        runs = np.flatnonzero((np.diff(rows, prepend=-2) != 1) | (width < size)).tolist()
        for first, end in zip(runs, [*runs[1:], len(rows)], strict=False):
            self._source.read_into(
                buffer[first * width : end * width], self.layout.first_byte + int(rows[first]) * size
            )
        return raw

    def _scan(self, fields: set[Field]) -> dict[tuple[int, str | None], NDArray]:
        keys = {(field.byte, field.type) for field in fields}
        columns = {key: np.empty(len(self), trace.field_type(*key).newbyteorder("=")) for key in keys}
        for rows in self.blocks():
            headers = self.headers(rows)
            for key, column in columns.items():
                column[rows[0] : rows[-1] + 1] = trace.read_field(headers, *key)
        return {key: compacted(column) for key, column in columns.items()}

    def _check_lengths(self) -> None:
        layout, counts = self.layout, self.column(trace.SAMPLE_COUNT)
        odd = (counts != 0) & (counts != counts[0]) & (counts != layout.sample_count)
        if odd.any() and not (layout.overrides.samples or layout.binary[Binary.FIXED_LENGTH] == 1):
            row = int(np.argmax(odd))
            raise DataError(unequal_lengths(row, counts[row], counts[0]))

    def _find_interval(self) -> tuple[float, str]:
        """In seconds, and where it came from."""
        binary, in_traces = self.layout.binary, self.column(trace.INTERVAL)
        if self.layout.overrides.interval:
            return self.layout.overrides.interval, "the config"
        claims = {
            "byte 3273": binary.since_revision_2(Binary.EXTENDED_INTERVAL),
            "byte 3217": binary[Binary.INTERVAL],
        }
        values, rows = np.unique(in_traces, return_index=True)
        claims |= {f"byte 117 of trace {row + 1}": int(value) for row, value in zip(rows, values, strict=True)}
        stated = [(place, value) for place, value in claims.items() if value]
        advice = "set `format.interval` (in seconds) in the config"
        if not stated:
            raise DataError(f"no header gives the sample interval; {advice}")
        provenance, microseconds = stated[0]
        if not 1e-3 <= microseconds < 1e9:
            raise DataError(f"{microseconds:g} µs in {provenance} is no sample interval; {advice}")
        for other, value in stated:
            if abs(value - microseconds) >= 1:  # less is the rounding of revision 2's exact interval
                raise DataError(
                    f"the sample interval is {microseconds:g} µs in {provenance} but {value:g} µs in {other}; {advice}"
                )
        return microseconds / 1e6, provenance

    def _check_format(self) -> None:
        layout = self.layout
        if layout.overrides.sample_format or layout.is_ours or not layout.texts:
            return
        rows = np.unique(np.linspace(0, len(self) - 1, _TRACES_INSPECTED).astype(int))
        raw = self._read(rows, min(layout.trace_size, layout.header_size + (1 << 15)))[:, layout.header_size :]
        claimed = layout.sample_format
        if likelier := samples.likelier_format(raw, claimed, layout.order):
            raise DataError(
                f"byte 3225 says that the samples are {claimed.name}, but their bits look like {likelier.name}; "
                f"set `format.sample_format` to {likelier.name} or {claimed.name} in the config"
            )


def compacted(column: NDArray) -> NDArray:
    """The same values, in no memory at all if they are one value, as most fields of a long file are."""
    constant = len(column) and (column[0] == column).all()
    return np.broadcast_to(column[:1].copy(), column.shape) if constant else column


def _own_fields(headers: Headers) -> list[Field]:
    fields = [Field(entry.byte, entry.type) for entry in astuple(headers) if entry and entry.byte]
    for field in fields:
        if field.byte - 1 + trace.field_type(field.byte, field.type).itemsize > HEADER_SIZE:
            raise SettingsError(f"`headers`: a {field.type} at byte {field.byte} runs past the 240-byte trace header")
    return fields
