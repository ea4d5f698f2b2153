"""The plan of `convert`, whose traces go from file to file and never become gathers."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.staging import staged
from vspsep_cli.formats.conversion import Conversion
from vspsep_cli.formats.recordings.inputs import Inputs
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.sources import Source
from vspsep_cli.operations.plans import Plan
from vspsep_cli.survey.survey import Survey


@dataclass(frozen=True)
class ConversionPlan(Plan):
    conversion: Conversion

    def write(self, paths: Mapping[Output, Path]) -> None:
        ((output, path),) = paths.items()
        with staged([path]) as (file,), file.writing():
            self._convert(output, file.file)

    def product(self, output: Output) -> Survey:
        """Its samples wait in a nameless temporary file."""
        config = self.conversion.config
        with tempfile.TemporaryFile() as file:
            self._convert(output, file)
            reader = FileReader(Inputs([(None, Source.of_open_file(file, self.conversion.name))], config), config)
        return Survey(reader, self.runner, reader.history, config, reader, config.polarity.reversed)

    def _convert(self, output: Output, file: IO[bytes]) -> None:
        with self.runner.reporter.progress(len(self.conversion.pieces)) as advance:
            self.conversion.write(file, self.step.adding(output.flag), advance)
