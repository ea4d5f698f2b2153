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
from vspsep_cli.formats.segy import gains, samples
from vspsep_cli.formats.segy import headers as trace
from vspsep_cli.formats.segy.binary import Binary, Placing
from vspsep_cli.formats.segy.columns import read_columns
from vspsep_cli.formats.segy.format_evidence import doubt_about
from vspsep_cli.formats.segy.headers import HEADER_SIZE, Bytes
from vspsep_cli.formats.segy.intervals import find_interval
from vspsep_cli.formats.segy.layout_search import find_layout
from vspsep_cli.formats.segy.refusals import unequal_lengths
from vspsep_cli.formats.segy.text import TEXT_SIZE
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.headers import Field, Headers

_BLOCK = 1 << 22  # bytes
_LONG_TRACE = 1 << 14  # bytes; past this, a read for each header is quicker than reading through
_TRACES_INSPECTED, _BYTES_INSPECTED = 16, 1 << 15  # for evidence of the sample format
_TAPE_BLOCK = 512  # bytes, of which every block size in use is a multiple


class SegyFile:
    """Opening checks every trace header, and keeps the fields that place and scale each trace."""

    def __init__(self, path: Path | Source, config: Config) -> None:
        self.source = path if isinstance(path, Source) else Source(path)
        self.name = self.source.name
        own_fields = _own_fields(config.headers)
        with blamed_on(self.name):
            self.layout = layout = find_layout(self.source, config.format)
            is_standard = Placing.STANDARD in layout.placing
            self.contractors_bytes = trace.bytes_of(() if is_standard else own_fields)
            self._to_big_endian = trace.big_endian_order(own_fields, seismic_unix=not layout.texts)
            keys = {(field.byte, field.type) for field in (*map(Field, trace.FIELDS_READ), *own_fields)}
            self._columns = read_columns(map(self._raw_headers, self.blocks()), len(self), keys)
            self._check_lengths()
            self.interval, self.interval_provenance = find_interval(layout, self.column(trace.INTERVAL))
            self._check_format()
            self.applied = self._fields_to_apply()
        self._warn_of_layout()

    def __len__(self) -> int:
        return self.layout.trace_count

    @property
    def in_feet(self) -> bool:
        units = self.layout.overrides.units
        return units == "feet" if units else self.layout.binary[Binary.UNITS] == 2

    @property
    def start_times(self) -> Floats:
        """Of each trace's first sample, in seconds."""
        if self.layout.overrides.start is not None:
            return np.full(len(self), self.layout.overrides.start)
        if trace.LAG_A not in self.layout.overrides.apply and trace.LAG_B not in self.layout.overrides.apply:
            return self.time(trace.DELAY)
        delay, lags = self.time(trace.DELAY), self.time(trace.LAG_A) + self.time(trace.LAG_B)
        return np.where(np.isclose(delay, -lags), delay, delay - lags)

    def time(self, byte: int) -> Floats:
        """One of the standard's times, in seconds. Byte 215 was anybody's before revision 1."""
        column = self.column if self.layout.is_ours else self.standard
        is_scaled = self.layout.binary.revision and trace.TIME_SCALAR not in self.layout.overrides.ignore
        return (trace.scaled(column(byte), column(trace.TIME_SCALAR)) if is_scaled else column(byte)) / 1e3

    def column(self, byte: int, type_name: str | None = None) -> NDArray:
        """One of `FIELDS_READ`, or a field that the config names, for every trace."""
        words = self._columns[byte, type_name]
        return samples.from_ibm(words) if type_name == "ibm" else words

    def standard(self, byte: int) -> NDArray:
        """A field in the standard's meaning, so zeros if the config says that its bytes hold something else."""
        column = self.column(byte)
        is_free = self.contractors_bytes.isdisjoint(trace.bytes_of([Field(byte)]))
        return column if is_free else np.broadcast_to(column.dtype.type(0), len(self))

    def samples(self, rows: Integers) -> Floats:
        """With the `applied` fields' gains."""
        layout = self.layout
        raw = self._read(rows, layout.trace_size)[:, layout.header_size :]
        values = samples.decode(raw, layout.sample_format, layout.order)
        for factors in self.applied.values():
            with np.errstate(over="ignore", invalid="ignore"):  # what overflows is reported as infinite
                values *= factors[rows, None]
        return values

    def headers(self, rows: Integers) -> Bytes:
        """Big-endian, whatever the file is, and true of `samples`: the gains that were applied are cleared."""
        headers = self._raw_headers(rows)
        for byte in self.applied:
            headers[:, gains.GAIN_BYTES[byte]] = 0
        return headers

    def trailers(self) -> bytes:
        return self.source.read(self.layout.last_byte, TEXT_SIZE * self.layout.trailers)

    def blocks(self) -> Iterator[Integers]:
        """Every row, a few megabytes at a time."""
        for block in chunks(len(self), max(1, _BLOCK // self.layout.trace_size)):
            yield np.arange(block.start, block.stop)

    def _raw_headers(self, rows: Integers) -> Bytes:
        size = self.layout.trace_size
        raw = self._read(rows, HEADER_SIZE if size > _LONG_TRACE else size)[:, :HEADER_SIZE]
        return raw.copy() if self.layout.order == ">" else raw.take(self._to_big_endian, axis=1)

    def _read(self, rows: Integers, width: int) -> Bytes:
        """The first `width` bytes of each trace, with one read for each run of neighbours."""
        raw = np.empty((len(rows), width), np.uint8)
        buffer, size = raw.reshape(-1).data, self.layout.trace_size
        runs = np.flatnonzero((np.diff(rows, prepend=-2) != 1) | (width < size)).tolist()
        for first, end in zip(runs, [*runs[1:], len(rows)], strict=False):
            self.source.read_into(buffer[first * width : end * width], self.layout.first_byte + int(rows[first]) * size)
        return raw

    def _check_lengths(self) -> None:
        layout, counts = self.layout, self.column(trace.SAMPLE_COUNT)
        odd = (counts != 0) & (counts != counts[0]) & (counts != layout.sample_count)
        if odd.any() and not (layout.overrides.samples or layout.binary[Binary.FIXED_LENGTH] == 1):
            row = int(np.argmax(odd))
            raise DataError(unequal_lengths(row, counts[row], counts[0]))

    def _check_format(self) -> None:
        layout, claimed = self.layout, self.layout.sample_format
        if layout.overrides.sample_format or layout.is_ours or not layout.texts:
            return
        rows = np.unique(np.linspace(0, len(self) - 1, _TRACES_INSPECTED).astype(int))
        raw = self._read(rows, min(layout.trace_size, layout.header_size + _BYTES_INSPECTED))[:, layout.header_size :]
        if doubt := doubt_about(raw, claimed, layout.order):
            lines = " or ".join(f"`format: {{sample_format: {each.name}}}`" for each in (doubt.likelier, claimed))
            message = (
                f"byte 3225 says that the samples are {claimed.name}, but {doubt.reason}; "
                f"set `format.sample_format` in the config: {lines}"
            )
            if doubt.is_proof:
                raise DataError(message)
            warn(f"{self.name}: {message}")

    def _fields_to_apply(self) -> dict[int, Floats]:
        """Each trace's factor, by the field's byte. Integers need their weighting, and floats have often had it."""
        overrides, applied = self.layout.overrides, {}
        by_default = {trace.WEIGHTING} if self.layout.sample_format.is_integer else set()
        for byte in gains.GAIN_BYTES:
            if byte not in {*overrides.apply, *by_default} - set(overrides.ignore) or not self.standard(byte).any():
                continue
            if (factors := gains.factors(byte, self.standard)) is not None:
                applied[byte] = factors
            elif byte in overrides.apply:
                raise DataError(f"byte {byte} is in `format.apply`, but holds values too wild to be gains")
        return applied

    def _warn_of_layout(self) -> None:
        layout = self.layout
        if layout.header_size > HEADER_SIZE:
            warn(f"{self.name}: the extra trace headers of revision 2 are neither read nor copied")
        promised = layout.binary.since_revision_2(Binary.TRACE_COUNT)
        if promised > len(self) and Binary.TRACE_COUNT.value[0] not in layout.overrides.ignore:
            warn(
                f"{self.name} has {len(self)} traces, but byte 3513 promises {promised}, so it may be cut short; "
                "if traces were left out on purpose, put `format: {ignore: [3513]}` in the config"
            )
        padding = 0 if layout.trailers else self.source.size - layout.last_byte
        if padding >= layout.trace_size and self.source.size % _TAPE_BLOCK:
            warn(f"{self.name} ends in {padding:,} blank bytes, which may be traces that were lost in copying")
        if layout.file_headers.damaged:
            warn(f"{self.name}: its file headers were edited, so the later steps of its history cannot be read")


def _own_fields(headers: Headers) -> list[Field]:
    fields = [Field(entry.byte, entry.type) for entry in astuple(headers) if entry and entry.byte]
    for field in fields:
        if field.byte - 1 + trace.field_type(field.byte, field.type).itemsize > HEADER_SIZE:
            raise SettingsError(f"`headers`: a {field.type} at byte {field.byte} runs past the 240-byte trace header")
    return fields
