"""Where each output's products go: a sink for each layout."""

import io
import mmap
from typing import Any

import numpy as np

from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.batch.staging import StagedFile
from vspsep_cli.core.arrays import Integers
from vspsep_cli.core.threads import chunks
from vspsep_cli.errors import DataError
from vspsep_cli.io import blocks
from vspsep_cli.io.segy.writer import Block, SegyWriter
from vspsep_cli.io.survey import Selection, Survey
from vspsep_cli.io.tables import write_table
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import NO_ORIGIN, Gather
from vspsep_cli.survey.products import Panel, Table

_AUXILIARY_BLOCK = 256  # traces


class Sink:
    """Takes products one after another. A sink that does not need `turns` takes them in any order, from any lane."""

    turns = True

    def __init__(self, output: Output, staged: StagedFile, survey: Survey | None, step: str, z_sign: int) -> None:
        self.output, self.staged, self.survey, self.step, self.z_sign = output, staged, survey, step, z_sign
        self._begin()

    @property
    def begun(self) -> bool:
        """Whether a forked process may put products too."""
        return False

    def put(self, product: Any, read_as: Gather | None = None, stations: Selection | None = None) -> None:
        """Take what a method made of the survey's `stations`, which were `read_as` that gather."""
        raise NotImplementedError

    def put_dead(self, gather: Gather) -> None:
        """Take a gather that had nothing to work on."""

    def close(self) -> None:
        pass

    def _begin(self) -> None:
        pass


class BytesSink(Sink):
    def put(self, product: bytes, read_as: Gather | None = None, stations: Selection | None = None) -> None:
        self.staged.file.write(product)


class TableSink(Sink):
    def _begin(self) -> None:
        self._tables: list[Table] = []
        self._places: list[Integers] = []

    def put(self, product: Table, read_as: Gather | None = None, stations: Selection | None = None) -> None:
        self._tables.append(product)
        if self.output.layout is Layout.STATION_ROWS and self.survey and stations is not None:
            self._places.append(self.survey.leading_rows[stations])

    def close(self) -> None:
        order = np.argsort(np.concatenate(self._places)) if self._places else slice(None)
        names = self._tables[0].columns
        text = io.StringIO()
        write_table(Table({name: np.concatenate([each[name] for each in self._tables])[order] for name in names}), text)
        self.staged.file.write(text.getvalue().encode())


class AppendedSink(Sink):
    def _begin(self) -> None:
        template = self.survey.inputs.files[0] if self.survey else None
        self._writer = SegyWriter(self.staged.file.fileno(), template, self.step)
        self._written = 0

    def put(self, product: Gather | Panel, read_as: Gather | None = None, stations: Selection | None = None) -> None:
        if isinstance(product, Panel):
            block = blocks.panel_block(product, self.z_sign)
        elif self.survey and blocks.has_origins(product):
            block, _ = blocks.inherited_block(product, read_as, self.survey.inputs, self.z_sign)
        else:
            block = blocks.fresh_gather_block(product, self.z_sign)
        self._writer.write(block, self._written + np.arange(len(block.samples)))
        self._written += len(block.samples)

    def close(self) -> None:
        if not self._written:
            raise DataError(f"there is nothing to write to {self.output.spellings[0]}")


class PlacedSink(Sink):
    """Each trace's place in the output is known before the run, so gathers need not wait for each other."""

    turns = False
    survey: Survey

    def _begin(self) -> None:
        survey, by_station = self.survey, self.output.layout is Layout.STATIONS
        self._writer = SegyWriter(self.staged.file.fileno(), survey.inputs.files[0], self.step)
        names = (Component.Z,) if by_station else self.output.components or survey.rows
        self._copied = survey.auxiliary if not by_station and not self.output.components else survey.auxiliary[:0]
        rows = np.concatenate([self._copied, *(rows for name, rows in survey.rows.items() if name in names)])
        self._rows = np.sort(rows[rows != NO_ORIGIN])
        self._filled = np.frombuffer(mmap.mmap(-1, len(self._rows) + 1), bool)[:-1]  # shared with forked processes
        self._dead: list[Gather] = []

    @property
    def begun(self) -> bool:
        return self._writer.shape is not None

    def put(self, product: Gather, read_as: Gather | None = None, stations: Selection | None = None) -> None:
        if blocks.has_origins(product):
            self._write(*blocks.inherited_block(product, read_as, self.survey.inputs, self.z_sign))

    def put_dead(self, gather: Gather) -> None:
        # Only the origins are kept: how long the zeros are is known once a live gather has been written.
        names = self.output.components
        if self.output.layout is Layout.STATIONS:
            kept = {Component(names[0]): gather[Component.Z]}
        else:
            kept = {name: traces for name, traces in gather.components.items() if not names or name in names}
        self._dead.append(gather.with_components(kept).map(lambda each: each.with_samples(each.samples[:, :0].copy())))

    def close(self) -> None:
        inputs = self.survey.inputs
        length, interval = self._writer.shape or (inputs.sample_count, inputs.interval)
        for gather in filter(blocks.has_origins, self._dead):
            zeros = gather.map(lambda traces: traces.with_samples(np.zeros((len(traces.live), length))))
            self.put(Gather(zeros.components, gather.stations, interval, gather.start))
        for block in chunks(len(self._copied), _AUXILIARY_BLOCK):
            rows = self._copied[block]
            self._write(blocks.copied_block(inputs, rows, length), rows)
        if not self._filled.all():
            raise RuntimeError(f"{self.output.name} got {self._filled.sum()} of its {len(self._rows)} traces")

    def _write(self, block: Block, rows: Integers) -> None:
        slots = np.searchsorted(self._rows, rows)
        self._writer.write(block, slots)
        self._filled[slots] = True


SINKS: dict[Layout, type[Sink]] = {
    Layout.TRACES: PlacedSink,
    Layout.STATIONS: PlacedSink,
    Layout.APPENDED: AppendedSink,
    Layout.STATION_ROWS: TableSink,
    Layout.ROWS: TableSink,
    Layout.BYTES: BytesSink,
}
