"""Several files as one run of traces."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.errors import DataError
from vspsep_cli.formats.segy.columns import compacted
from vspsep_cli.formats.segy.headers import Bytes
from vspsep_cli.formats.segy.reader import SegyFile
from vspsep_cli.formats.sources import Source
from vspsep_cli.formats.units import FOOT
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.config import Config

Input = tuple[Component | None, Path | Source]


class Inputs:
    """A row is a trace's place among all the files, in the order given."""

    def __init__(self, inputs: Sequence[Input], config: Config) -> None:
        self.config = config
        self.labels = [label for label, _ in inputs]
        self.files = [SegyFile(path, config) for _, path in inputs]
        self.name = ", ".join(file.name for file in self.files)
        self.bounds = np.cumsum([0, *map(len, self.files)])
        first = self.files[0]
        self.interval, self.sample_count = first.interval, first.layout.sample_count
        self.unit = FOOT if first.in_feet else 1.0
        for file in self.files[1:]:
            if _shape(file) != _shape(first):
                raise DataError(
                    f"the inputs are not one survey: {first.name} has {_shape(first)}, but {file.name} has "
                    f"{_shape(file)}; run them separately, or correct a wrong header under `format` in the config"
                )
        self.start_times = self.joined(lambda file: file.start_times)

    def __len__(self) -> int:
        return int(self.bounds[-1])

    def joined(self, values: Callable[[SegyFile], NDArray]) -> NDArray:
        parts = [values(file) for file in self.files]
        return compacted(parts[0] if len(parts) == 1 else np.concatenate(parts))

    def column(self, byte: int, type_name: str | None = None) -> NDArray:
        return self.joined(lambda file: file.column(byte, type_name))

    def standard(self, byte: int) -> NDArray:
        return self.joined(lambda file: file.standard(byte))

    def samples(self, rows: Integers) -> Floats:
        return self._read(SegyFile.samples, rows)

    def headers(self, rows: Integers) -> Bytes:
        return self._read(SegyFile.headers, rows)

    def locate(self, row: int) -> str:
        """A trace, as a user would look for it."""
        index = int(np.searchsorted(self.bounds, row, side="right")) - 1
        return f"trace {row - self.bounds[index] + 1} of {self.files[index].name}"

    def _read(self, read: Callable[[SegyFile, Integers], NDArray], rows: Integers) -> NDArray:
        """`rows` must be in increasing order."""
        parts = np.split(rows, np.searchsorted(rows, self.bounds[1:-1]))
        spans = zip(self.files, parts, self.bounds, strict=False)
        pieces = [read(file, part - first) for file, part, first in spans if len(part)]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _shape(file: SegyFile) -> str:
    units = "feet" if file.in_feet else "metres"
    return f"{file.layout.sample_count} samples at an interval of {file.interval * 1e3:g} ms and lengths in {units}"
