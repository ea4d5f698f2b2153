"""Where each output's products go: a sink for each layout."""

import mmap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.staging import StagedFile, staged
from vspsep_cli.core.arrays import Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import DataError
from vspsep_cli.formats.images import image_blocks
from vspsep_cli.formats.recordings import blocks
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.segy.writer import Block, SegyWriter
from vspsep_cli.formats.tables.csv_files import table_text
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import NO_ORIGIN, Gather, Traces
from vspsep_cli.survey.history import History, Processing
from vspsep_cli.survey.products import Panel, Table
from vspsep_cli.survey.survey import Survey, require_gather

_AUXILIARY_BLOCK = 256  # traces copied at a time


class Sink:
    """Takes an output's products, in the order of the gathers."""

    @property
    def begun(self) -> bool:
        """Whether a process that is forked now can share it."""
        return True

    def has_place_for(self, product: Any) -> bool:
        """Whether it can take this product out of turn, from any lane."""
        return False

    def put(self, product: Any, made_from: Gather | None = None) -> None:
        raise NotImplementedError

    def put_dead(self, gather: Gather) -> None:
        """Take a gather that had nothing to work on."""

    def close(self) -> None:
        pass


class ListSink(Sink):
    """Holds the products in memory."""

    def __init__(self) -> None:
        self.products: list[Any] = []

    def put(self, product: Any, made_from: Gather | None = None) -> None:
        self.products.append(product)


class TableSink(Sink):
    """Joins the tables, and writes them as CSV if it has a file."""

    def __init__(self, output: Output, file: StagedFile | None = None) -> None:
        self._in_file_order, self._file = output.layout is Layout.STATION_ROWS, file
        self._tables: list[Table] = []
        self._places: list[Integers] = []

    def put(self, product: Table, made_from: Gather | None = None) -> None:
        self._tables.append(product)
        if self._in_file_order and made_from:
            self._places.append(made_from.leading_origins)

    @property
    def table(self) -> Table:
        whole = Table.joined(self._tables)
        return whole.select(np.argsort(np.concatenate(self._places), kind="stable")) if self._places else whole

    def close(self) -> None:
        if self._file:
            BytesSink(self._file).put(table_text(self.table).encode())


class BytesSink(Sink):
    def __init__(self, file: StagedFile) -> None:
        self._file = file

    def put(self, product: bytes, made_from: Gather | None = None) -> None:
        with self._file.writing():
            self._file.file.write(product)


@dataclass(frozen=True)
class Lineage:
    """What a SEG-Y output inherits: the `recording`'s headers and signs, and the `steps` that have followed it."""

    recording: FileReader | None
    steps: History
    reversed: frozenset[Component]

    @classmethod
    def of(cls, survey: Survey | None, reversed: frozenset[Component]) -> "Lineage":
        if survey is None or not isinstance(survey.recording, FileReader):
            return cls(None, survey.history if survey else (), reversed)
        return cls(survey.recording, survey.history[len(survey.recording.history) :], reversed)


class AppendedSink(Sink):
    def __init__(self, output: Output, file: StagedFile, lineage: Lineage) -> None:
        self._output, self._file, self._lineage = output, file, lineage
        template = lineage.recording.inputs.files[0] if lineage.recording else None
        self._writer = SegyWriter(file.file.fileno(), template, lineage.steps)
        self._written = 0

    def put(self, product: Gather | Panel, made_from: Gather | None = None) -> None:
        recording, reversed = self._lineage.recording, self._lineage.reversed
        if isinstance(product, Panel):
            block = blocks.panel_block(product, reversed)
        elif not len(require_gather(product).stations):
            return
        elif recording and blocks.has_origins(product):
            block, _ = blocks.inherited_block(product, recording.inputs, reversed)
        else:
            block = blocks.fresh_gather_block(product, reversed)
        if len(block.samples):
            self._append(block)

    def close(self) -> None:
        self._complete()
        with self._file.writing():
            self._writer.finish()

    def _complete(self) -> None:
        if not self._written:
            raise DataError(f"there is nothing to write to `{self._output.keyword}=`")

    def _append(self, block: Block) -> None:
        self._write(block, self._written + np.arange(len(block.samples)))
        self._written += len(block.samples)

    def _write(self, block: Block, slots: Integers) -> None:
        with self._file.writing():
            self._writer.write(block, slots)


class ImageSink(AppendedSink):
    def put(self, product: Any, made_from: Gather | None = None) -> None:
        for block in image_blocks(product):
            self._append(block)


class PlacedSink(AppendedSink):
    """Each recorded trace has a place in the output before the run, so gathers need not wait for each other.

    The places of traces that a step drops are closed at the end. Gathers that it builds anew are appended instead.
    """

    def __init__(self, output: Output, file: StagedFile, lineage: Lineage, survey: Survey) -> None:
        super().__init__(output, file, lineage)
        assert lineage.recording
        self._inputs, index = lineage.recording.inputs, lineage.recording.index
        self._copied = index.auxiliary if output.keeps_auxiliary and survey.auxiliary else index.auxiliary[:0]
        origins = index.table.origins
        names = (Component.Z,) if output.layout is Layout.STATIONS else output.components
        if not (names and isinstance(survey.reader, FileReader)):  # earlier steps may have renamed components
            names = tuple(origins)
        rows = np.concatenate([self._copied, *(rows for name, rows in origins.items() if name in names)])
        self._rows = np.sort(rows[rows != NO_ORIGIN])
        self._filled = np.frombuffer(mmap.mmap(-1, len(self._rows) + 1), bool)[:-1]  # shared with forked processes
        self._dead: list[Gather] = []

    @property
    def begun(self) -> bool:
        return self._writer.shape is not None

    def has_place_for(self, product: Any) -> bool:
        return isinstance(product, Gather) and bool(product.components) and blocks.has_origins(product)

    def put(self, product: Gather | Panel, made_from: Gather | None = None) -> None:
        gather = require_gather(product)
        if blocks.has_origins(gather):
            self._place(*blocks.inherited_block(gather, self._inputs, self._lineage.reversed))
        elif len(gather.stations) and gather.live.any():
            super().put(gather)

    def put_dead(self, gather: Gather) -> None:
        """How long its zeros are is known only once a live gather has been written."""
        self._dead.append(self._output.traces_of(gather))

    def _complete(self) -> None:
        if self._written and self._filled.any():
            raise DataError(
                "a step built some gathers anew and kept the recorded traces of others; do one or the other"
            )
        if self._written:
            return
        length, interval = self._writer.shape or (self._inputs.sample_count, self._inputs.interval)

        def zeros(traces: Traces) -> Traces:
            return traces.with_samples(np.zeros((len(traces.live), length)))

        for gather in filter(blocks.has_origins, self._dead):
            self.put(Gather(gather.map(zeros).components, gather.stations, interval, gather.start))
        self._written = int(self._filled.sum())
        super()._complete()
        self._copy_auxiliary(length, interval)
        if not self._filled.all():
            with self._file.writing():
                self._writer.close_gaps(np.flatnonzero(self._filled))

    def _copy_auxiliary(self, length: int, interval: float) -> None:
        if len(self._copied) and interval != self._inputs.interval:
            warn(f"{len(self._copied)} auxiliary trace(s) are left out, since they have the input's sample interval")
            return
        for block in chunks(len(self._copied), _AUXILIARY_BLOCK):
            rows = self._copied[block]
            self._place(blocks.copied_block(self._inputs, rows, length), rows)

    def _place(self, block: Block, rows: Integers) -> None:
        slots = np.searchsorted(self._rows, rows)
        self._write(block, slots)
        self._filled[slots] = True


@contextmanager
def file_sinks(
    paths: Mapping[Output, Path],
    survey: Survey | None,
    step: Processing | None = None,
    reversed: frozenset[Component] | None = None,
) -> Iterator[dict[str, Sink]]:
    """A sink for each output's name. The files appear, all together, only if the block ends well.

    `step` is what makes the products from the `survey`. Without one, the survey's own `reversed` components serve.
    """
    inherited = Lineage.of(survey, survey.reversed if survey else reversed or frozenset())
    with staged(list(paths.values())) as files:
        sinks: dict[str, Sink] = {}
        for output, file in zip(paths, files, strict=True):
            lineage = replace(inherited, steps=(*inherited.steps, step.adding(output.flag))) if step else inherited
            sinks[output.name] = _file_sink(output, file, lineage, survey)
        yield sinks
        for sink in sinks.values():
            sink.close()


def _file_sink(output: Output, file: StagedFile, lineage: Lineage, survey: Survey | None) -> Sink:
    if output.layout is Layout.BYTES:
        return BytesSink(file)
    if output.layout is Layout.IMAGE:
        return ImageSink(output, file, lineage)
    if output.layout.holds_rows:
        return TableSink(output, file)
    if output.layout in (Layout.TRACES, Layout.STATIONS) and survey and lineage.recording:
        return PlacedSink(output, file, lineage, survey)
    return AppendedSink(output, file, lineage)
