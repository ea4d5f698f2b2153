"""Files of any format that vspsep knows, written as one SEG-Y file with the config's geometry in the standard bytes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from vspsep_cli.diagnostics import warn
from vspsep_cli.errors import SettingsError
from vspsep_cli.formats.foreign import Foreign, foreign_format
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.standard_headers import StandardHeaders
from vspsep_cli.formats.recordings.trace_kinds import UNKNOWN_QUANTITY
from vspsep_cli.formats.recordings.unused_fields import note_unused_fields, uncorrelated_expected
from vspsep_cli.formats.seg2 import records as seg2
from vspsep_cli.formats.seg2.reader import Seg2File
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.segy.writer import Block, SegyWriter
from vspsep_cli.formats.sources import Source
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.history import Processing
from vspsep_cli.survey.products import Table

Labelled = tuple[Component | None, Path]
_SEG2, _FIBRE = "SEG-2", "a fibre's"
_FAMILIES: dict[Foreign | None, str] = {Foreign.SEG2: _SEG2, Foreign.HDF5: _FIBRE, Foreign.TDMS: _FIBRE}
_SAME_GAUGE = 0.05  # a share, since a nominal 10 m is often 10.2 m in the file


@dataclass(frozen=True)
class Cutting:
    """A table of shots, and the seconds to keep `before` and after each."""

    shots: Path | Table
    before: float
    length: float


@dataclass(frozen=True)
class Conversion:
    """Inputs that have been looked at, and not yet read.

    pieces:       each gives the blocks of one record or file.
    template:     the SEG-Y input, whose blocks have their final headers. Others are placed once they are written.
    cards:        what other inputs say of themselves, for the text header.
    gauge_length: a fibre's, in metres.
    unnamed:      they are a fibre's, and nothing says what it measured.
    """

    config: Config
    name: str
    pieces: Sequence[Callable[[], Iterator[Block]]]
    template: SegyFile | None = None
    cards: dict[str, str] = field(default_factory=dict)
    gauge_length: float | None = None
    unnamed: bool = False

    def write(self, file: IO[bytes], step: Processing, advance: Callable[[], None]) -> None:
        cards = [f"{keyword}: {value}" for keyword, value in self.cards.items() if value]
        writer, written = SegyWriter(file.fileno(), self.template, (step,), cards), 0
        for piece in self.pieces:
            for block in piece():
                writer.write(block, written + np.arange(len(block.samples)))
                written += len(block.samples)
            advance()
        if not self.template:
            self._place(file, writer)
        writer.finish()

    def _place(self, file: IO[bytes], writer: SegyWriter) -> None:
        """Read back under the config, the traces are placed by the same rules as any SEG-Y file's."""
        label = Component.STRAIN if self.unnamed else None
        inputs = Inputs([(label, Source.of_open_file(file, self.name))], self.config)
        headers = StandardHeaders(inputs, named=not self.unnamed)
        for rows in inputs.files[0].blocks():
            writer.replace_headers(headers.of(rows), rows)
        if headers.placing:
            writer.declare(headers.placing)


def conversion_of(files: Sequence[Labelled], config: Config, cutting: Cutting | None) -> Conversion:
    # A pipe can be opened only once. Files are opened again when they are read, since there may be thousands.
    piped: dict[Path, Source] = {}
    families: dict[str, str] = {}
    for _, path in files:
        source = Source(path)
        foreign = None if path.suffix.lower() == ".su" else foreign_format(source)
        families.setdefault(_FAMILIES.get(foreign, "SEG-Y"), source.name)
        piped |= {} if source.shareable else {path: source}
    if len(families) > 1:
        listed = " and ".join(f"{name} is {family}" for family, name in families.items())
        raise SettingsError(f"the inputs must be of one kind, but {listed}; convert them separately")
    ((family, name),) = families.items()
    if family == _FIBRE:
        if piped:
            raise SettingsError("a fibre's files cannot be read from a pipe; name them")
        return _of_fibre(files, name, config, cutting)
    if cutting:
        raise SettingsError(f"`shots=` cuts up a fibre's continuous files, and {name} is {family}")
    if family == _SEG2:
        return _of_seg2(files, name, config, lambda path: Seg2File(piped.get(path) or Source(path)))
    return _of_segy(Inputs([(label, piped.get(path, path)) for label, path in files], config))


def _of_segy(inputs: Inputs) -> Conversion:
    headers = StandardHeaders(inputs)
    with uncorrelated_expected():
        note_unused_fields(inputs, headers.index.table.origins)

    def blocks(file: SegyFile, first_row: int) -> Iterator[Block]:
        for rows in (first_row + rows for rows in file.blocks()):
            starts = inputs.start_times[rows]
            yield Block(headers.of(rows), inputs.samples(rows), starts, inputs.interval, placing=headers.placing)

    pieces = [partial(blocks, file, first) for file, first in zip(inputs.files, inputs.bounds, strict=False)]
    return Conversion(inputs.config, inputs.name, pieces, inputs.files[0])


def _of_seg2(files: Sequence[Labelled], name: str, config: Config, opened: Callable[[Path], Seg2File]) -> Conversion:
    def blocks(number: int, label: Component | None, path: Path) -> Iterator[Block]:
        return seg2.record_blocks(opened(path), number, label, config)

    pieces = [partial(blocks, number, *file) for number, file in enumerate(files, 1)]
    return Conversion(config, name, pieces, cards={"FORMAT": "SEG-2", **opened(files[0][1]).keywords})


def _of_fibre(files: Sequence[Labelled], name: str, config: Config, cutting: Cutting | None) -> Conversion:
    from vspsep_cli.formats.fibre import records
    from vspsep_cli.formats.fibre.recording import Recording
    from vspsep_cli.formats.fibre.shots import read_shots

    if len(labels := {label for label, _ in files} - {None}) > 1:
        raise SettingsError("one fibre measures one quantity; give its files the same label")
    recording = Recording([path for _, path in files])
    first = recording.segments[0]
    given, gauge_length = next(iter(labels), config.fibre.component), config.fibre.gauge_length
    if given and first.component not in (None, given):
        warn(f"{name} says that it holds {first.component}, but is taken as {given}, which was given")
    if gauge_length and first.gauge_length and abs(gauge_length / first.gauge_length - 1) > _SAME_GAUGE:
        warn(f"{name} gives a gauge length of {first.gauge_length:.4g} m, but the config's {gauge_length:g} m is used")
    if not (component := given or first.component):
        warn(f"{name}: {UNKNOWN_QUANTITY}, as every other command will need it")
    if cutting:
        wanted = records.cut_shots(recording, read_shots(cutting.shots), cutting.before, cutting.length)
    else:
        wanted = records.whole_files(recording, config.format.start or 0.0)
    pieces = [partial(records.record_blocks, recording, record, component, config) for record in wanted]
    return Conversion(config, name, pieces, None, first.facts, gauge_length or first.gauge_length, not component)
