"""Planning a report's steps, running them, and writing its Makefile and page."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vspsep_cli.batch.outputs import Output
from vspsep_cli.diagnostics import held_back, warn
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import DataError, SettingsError, VspsepError
from vspsep_cli.formats.config.reader import named_files
from vspsep_cli.formats.foreign import Foreign, foreign_format
from vspsep_cli.formats.recordings.reader import FileReader
from vspsep_cli.formats.recordings.sweeps import is_uncorrelated
from vspsep_cli.formats.sources import Source
from vspsep_cli.operations.catalogue import operation_named
from vspsep_cli.operations.diagnostics_file import Relay
from vspsep_cli.operations.files import paths_in
from vspsep_cli.operations.job import Job, write_outputs
from vspsep_cli.operations.plans import Plan
from vspsep_cli.operations.spelling import with_flags
from vspsep_cli.operations.whole_job.products import UNASKED_FOR, FolderProducts, warnings_of
from vspsep_cli.operations.whole_job.record import Record, write_whole
from vspsep_cli.report.chapters import report_page
from vspsep_cli.report.evidence import RAW, READY, UNCLEANED, Evidence
from vspsep_cli.report.flow import DIAGNOSTICS, PICKS, Flow, Input, Stage, Supplied
from vspsep_cli.report.makefile import command_line, makefile
from vspsep_cli.report.settings import ReportSettings
from vspsep_cli.report.survey_kind import SurveyKind
from vspsep_cli.report.verdict import time_mismatch
from vspsep_cli.signal.wavelets import is_wavelet_name
from vspsep_cli.survey.survey import Survey

_PAGE = "index.html"
_CONVERTED = (Foreign.HDF5, Foreign.TDMS, Foreign.SEG2)


@dataclass(frozen=True)
class WholeJob(Plan):
    job: Job
    settings: ReportSettings
    wavelet: str | None
    log: Path | None
    tops: Path | None

    def product(self, output: Output) -> Any:
        raise SettingsError("a report is a folder of files; call `write(output=FOLDER)`")

    def write(self, paths: Mapping[Output, Path]) -> None:
        (folder,) = paths.values()
        self._require_files(folder)
        flow, record = Flow(folder, self._supplied(), self._inputs), Record.read(folder)
        was_edited = "Makefile" in record.digests and record.is_edited(folder / "Makefile")
        runs_steps = not (self.settings.page_only or was_edited)
        if self._needs_converting():
            flow.convert()
            if runs_steps:
                self._make_folder(flow)
                self._run(flow.stages[0])
        raw, converted = flow.ready, len(flow.stages)
        with held_back():
            survey = self.job.open([each if isinstance(each, tuple) else (None, each) for each in raw])
        kind = SurveyKind.of(survey, uncorrelated=is_uncorrelated(survey))
        flow.complete(kind)
        self._make_folder(flow)

        if runs_steps:
            self._run_all(flow.stages[converted:], flow, record)
        failures = {
            stage.name: record.failures.get(stage.name, "it has not been run; run `make`")
            for stage in flow.stages
            if not all(path.exists() for path in stage.outputs.values())
        }
        if not self.settings.page_only:
            self._write_makefile(flow, record, failures, was_edited)
        failures |= self._write_page(flow, kind, raw, survey, failures)
        if failures and not self.settings.page_only:
            step, reason = next(iter(failures.items()))
            raise DataError(f"{step} failed: {reason}; {folder / _PAGE} has the rest of the report")

    @property
    def _inputs(self) -> list[Input]:
        return [each for each in self.job.inputs if isinstance(each, tuple)]

    def _require_files(self, folder: Path) -> None:
        named = [*paths_in([self._inputs, self.log, self.tops])]
        in_memory = len(self._inputs) < len(self.job.inputs) or isinstance(self.job.config_source, Mapping)
        if in_memory or not all(path.is_file() for path in named):
            raise SettingsError("a report's inputs and config must be files, since its Makefile reads them again")
        if str(folder) == "-" or (folder.exists() and not folder.is_dir()):
            raise SettingsError(f"`output={folder}` is not a folder; name one")
        if not folder.resolve().parent.is_dir():
            raise SettingsError(f"`output={folder}`: there is no folder {folder.parent}; make it first")

    def _velocities(self) -> VelocityModel | None:
        with held_back():
            return None if self.job.config.velocities is None else self.job.velocities(np.empty(0))

    def _supplied(self) -> Supplied:
        job, velocities, earth = self.job, self.job.config.velocities, self._velocities()
        if self.wavelet:
            job.wavelet(self.wavelet)  # so that a wrong one is refused before any work
        is_log = isinstance(velocities, str) and velocities.lower().endswith(".las")
        return Supplied(
            config=job.config_source if isinstance(job.config_source, Path) else None,
            named=named_files(job.config),
            has_vp=earth is not None,
            has_vs=earth is not None and bool(np.isfinite(earth.vs).all()),
            log=self.log or (Path(str(velocities)) if is_log else None),
            wavelet=Path(self.wavelet) if self.wavelet and not is_wavelet_name(self.wavelet) else self.wavelet,
        )

    def _needs_converting(self) -> bool:
        return any(foreign_format(Source(path)) in _CONVERTED for path in paths_in(self._inputs))

    def _make_folder(self, flow: Flow) -> None:
        given = {
            path.resolve()
            for path in paths_in([*self.job.call.values.values(), self.job.config_source, flow.supplied.named])
        }
        for path in (path for stage in flow.stages for path in stage.outputs.values()):
            if path.resolve() in given:
                raise SettingsError(f"{path} is an input, and the report would replace it; copy it out of the folder")
        (flow.folder / DIAGNOSTICS).mkdir(parents=True, exist_ok=True)

    def _run_all(self, stages: Sequence[Stage], flow: Flow, record: Record) -> None:
        """No product of an earlier run is left to pass for this one's, but picks that a person changed stay."""
        picks = flow.folder / PICKS
        keeps_picks = record.is_edited(picks)
        done = {path for stage in flow.stages if stage not in stages for path in stage.outputs.values()}
        given = {path.resolve() for path in paths_in([*self.job.call.values.values(), flow.supplied.named])}
        for path in (flow.folder / name for name in record.products):
            if path not in done and path.resolve() not in given and not (path == picks and keeps_picks):
                path.unlink(missing_ok=True)
        record.products = [path.name for stage in flow.stages for path in stage.outputs.values()]
        record.failures, missing = {}, dict[Path, str]()
        record.save(flow.folder)
        for stage in stages:
            if stage.diagnostics:
                stage.diagnostics.unlink(missing_ok=True)
            if stage.target == picks and keeps_picks:
                self.runner.reporter.detail(f"{picks} has been edited, and is used as it is")
                continue
            if waits_on := next((missing[path] for path in stage.files_read if path in missing), None):
                record.failures[stage.name] = f"it needs the result of {waits_on}"
            else:
                try:
                    self._run(stage)
                except (VspsepError, MemoryError, ArithmeticError, LookupError, ValueError) as error:
                    record.failures[stage.name] = _explained(error)
            if stage.name in record.failures:
                missing |= dict.fromkeys(stage.outputs.values(), waits_on or stage.name)
            elif stage.target == picks:
                record.remember(picks)
            record.save(flow.folder)

    def _run(self, stage: Stage) -> None:
        self.runner.reporter.detail(command_line(stage, Path()))
        operation = operation_named(stage.command)
        inputs = [each if isinstance(each, tuple) and each[0] else str(next(paths_in(each))) for each in stage.inputs]
        options = {name: str(value) if isinstance(value, Path) else value for name, value in stage.options.items()}
        call = operation.checked(options | operation.by_position(inputs))
        scheduler = self.runner.scheduler if operation.streams else None
        runner = replace(self.runner, scheduler=scheduler, reporter=Relay(self.runner.reporter, UNASKED_FOR))
        write_outputs(call, operation.outputs_named(stage.outputs), runner, stage.config, stage.diagnostics)

    def _write_makefile(self, flow: Flow, record: Record, failures: Mapping[str, str], was_edited: bool) -> None:
        """It is dated before the products, which depend on it."""
        options = {"title": self.settings.title, "feet": self.settings.feet, "log": self.log, "tops": self.tops}
        options = {name: value for name, value in (options | {"wavelet": flow.supplied.wavelet}).items() if value}
        page = Stage(
            "report",
            "Make the page.",
            "report",
            self._inputs,
            {"output": flow.folder},
            options | {"page_only": True},
            flow.supplied.config,
        )
        text = makefile(flow.stages, page, flow.folder, failed=failures, programs=Path(sys.executable).parent)
        path = flow.folder / "Makefile"
        if record.is_edited(path):
            write_whole(path.with_name("Makefile.new"), text)
            no_steps = ", and no step was run; run `make`, or delete it to start afresh" * was_edited
            warn(f"{path} has been edited, so the standard one is in Makefile.new{no_steps}")
            return
        write_whole(path, text)
        products = [
            each.stat().st_mtime_ns for stage in flow.stages for each in stage.outputs.values() if each.exists()
        ]
        earliest = min(products, default=path.stat().st_mtime_ns)
        os.utime(path, ns=(earliest, earliest))
        record.remember(path)
        record.save(flow.folder)

    def _write_page(
        self, flow: Flow, kind: SurveyKind, raw: Sequence[Input], survey: Survey, failures: Mapping[str, str]
    ) -> dict[str, str]:
        """Returns why any chapter is missing."""
        files = {
            path.name: [path] for stage in flow.stages if stage.name not in failures for path in stage.outputs.values()
        }
        uncleaned = next((stage.inputs for stage in flow.stages if stage.command == "clean"), raw)
        named = {**files, RAW: raw, UNCLEANED: uncleaned, READY: flow.ready}
        texts = survey.recording.inputs.files[0].layout.texts if isinstance(survey.recording, FileReader) else ()
        evidence = Evidence(
            title=self.settings.title or ", ".join(path.name for path in paths_in(self._inputs)),
            kind=kind,
            products=FolderProducts(self.job, named, feet=self.settings.feet, tops=self.tops),
            warnings=list(warnings_of(flow.stages)),
            failures={step: with_flags(reason) for step, reason in failures.items()},
            left_out={step: with_flags(reason) for step, reason in flow.left_out.items()},
            commands=_recipes(flow),
            text_header=texts[0].written_cards if texts else [],
            velocities=self._velocities(),
            feet=self.settings.feet,
        )
        for mismatch in (mismatches := list(time_mismatch(evidence))):
            warn(mismatch.text)
        page, missing = report_page(replace(evidence, warnings=[*mismatches, *evidence.warnings]))
        write_whole(flow.folder / _PAGE, page.html())
        return missing


def _recipes(flow: Flow) -> list[str]:
    """As the Makefile has them, which a person may have changed."""
    path = flow.folder / "Makefile"
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.exists() else []
    recipes = [line.strip().replace("$$", "$") for line in lines if line.startswith("\t") and "--page-only" not in line]
    return [re.sub(r" --diagnostics \S+", "", recipe) for recipe in recipes]


def _explained(error: Exception) -> str:
    if isinstance(error, VspsepError):
        return str(error)
    return (
        "out of memory" if isinstance(error, MemoryError) else f"a fault in vspsep itself ({error!r}); please report it"
    )
