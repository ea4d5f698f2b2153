"""A job's folder, read back for its page."""

import csv
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from vspsep_cli.diagnostics import held_back
from vspsep_cli.errors import VspsepError
from vspsep_cli.formats.tables.csv_files import table_text, text_of
from vspsep_cli.formats.tables.picks import read_picks
from vspsep_cli.operations.catalogue import operation_named
from vspsep_cli.operations.job import Job
from vspsep_cli.report.evidence import Warned
from vspsep_cli.report.flow import PICKS, Input, Stage
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.survey import Survey

# That an optional estimate came out blank is in the verdict, and is no cause to wake anyone.
UNASKED_FOR = ("UnsettledQ", "UnsettledAnisotropy")
_TEXT_COLUMNS = ("component", "trouble", "method", "reason")


class FolderProducts:
    """`files` gives the inputs that each name stands for. Their readers' warnings are not said a second time."""

    def __init__(self, job: Job, files: Mapping[str, Sequence[Input]], *, feet: bool, tops: Path | None) -> None:
        self._job, self._feet, self._tops = job, feet, tops
        labelled = {
            name: [each if isinstance(each, tuple) else (None, each) for each in given] for name, given in files.items()
        }
        self._files = {name: given for name, given in labelled.items() if all(path.exists() for _, path in given)}
        self._read: dict[str, Any] = {}

    def exists(self, name: str) -> bool:
        return name in self._files

    def survey(self, name: str) -> Survey | None:
        if self.exists(name) and name not in self._read:
            with held_back():
                self._read[name] = self._job.open(self._files[name])
        return self._read.get(name)

    def table(self, name: str) -> Table | None:
        if self.exists(name) and name not in self._read:
            header, *rows = csv.reader(io.StringIO(text_of(self._path(name))))
            self._read[name] = Table(
                {key: _column(key, [row[index] for row in rows]) for index, key in enumerate(header)}
            )
        return self._read.get(name)

    def picks(self) -> Picks | None:
        """None too for a table that the steps refused, which the verdict then says."""
        if self.exists(PICKS) and PICKS not in self._read:
            try:
                self._read[PICKS] = read_picks(self._path(PICKS))
            except VspsepError:
                self._read[PICKS] = None
        return self._read.get(PICKS)

    def picks_text(self) -> str:
        """A table that a spreadsheet has saved in its own way is written anew, with the columns that we read."""
        text, picks = text_of(self._path(PICKS)), self.picks()
        assert picks
        header, *rows = text.splitlines()
        if "time" in header.split(",") and len(rows) == len(picks.time) and '"' not in text:
            return text
        columns = {
            name: getattr(picks, name)
            for name in ("record", "depth", "offset", "source_depth", "time", "measured_depth")
        }
        return table_text(Table({name: values for name, values in columns.items() if values is not None}))

    def figure(self, *names: str, **options: Any) -> list[bytes]:
        if not self.exists(names[0]):
            return []
        for key in options.keys() & {"well", "overlay"}:
            options[key] = self.survey(options[key])
        if options.get("style") == "tie":
            options["tops"] = self._tops
        inputs = [each for name in names if self.exists(name) for each in self._files[name]]
        plot = operation_named("plot")
        call, picture = plot.checked({"inputs": inputs, "feet": self._feet, **options}), plot.output("output")
        with held_back():
            return [call.plan(Job(call, {picture: None}, self._job.runner, self._job.config_source)).product(picture)]

    def _path(self, name: str) -> Path:
        return self._files[name][0][1]


def warnings_of(stages: Sequence[Stage]) -> Iterator[Warned]:
    """Each once, under the first step that gave it. Repairs need no look, and have a chapter of their own."""
    seen = set()
    for stage in stages:
        if stage.diagnostics and stage.diagnostics.exists():
            for each in json.loads(stage.diagnostics.read_text(encoding="utf-8"))["warnings"]:
                if each["warning"] not in seen and each["kind"] not in (*UNASKED_FOR, "Repaired"):
                    seen.add(each["warning"])
                    yield Warned(stage.name, each["warning"], each["count"])


def _column(name: str, cells: list[str]) -> np.ndarray:
    try:
        return np.array(cells, str) if name in _TEXT_COLUMNS else np.array([cell or "nan" for cell in cells], float)
    except ValueError:
        return np.array(cells, str)
