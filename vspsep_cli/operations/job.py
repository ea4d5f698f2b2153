"""One run of an operation: its config, the files that it reads, and the outputs that are wanted."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec import structs

from vspsep_cli.batch.outputs import Output
from vspsep_cli.batch.runner import Runner
from vspsep_cli.batch.staging import check_destinations
from vspsep_cli.batch.work import Step
from vspsep_cli.core.arrays import Floats
from vspsep_cli.diagnostics import diagnostics_sent_to
from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.errors import SettingsError
from vspsep_cli.operations.declaration import Call, Folder
from vspsep_cli.operations.diagnostics_file import DIAGNOSTICS, Recorder
from vspsep_cli.operations.files import paths_in
from vspsep_cli.operations.opening import ConfigSource, load_config, open_recordings
from vspsep_cli.operations.plans import GatherByGather, InOnePiece
from vspsep_cli.operations.spelling import option_words
from vspsep_cli.signal.wavelets import Wavelet, named_wavelet
from vspsep_cli.survey.config import Config
from vspsep_cli.survey.config.headers import Polarity
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import Processing, flag_of
from vspsep_cli.survey.survey import Lookups, Survey

if TYPE_CHECKING:
    from vspsep_cli.operations.files import Recording, TableSource


@dataclass
class Job:
    """`wanted` has a path for each output that goes to a file, and None for one that stays in memory."""

    call: Call
    wanted: Mapping[Output, Path | None]
    runner: Runner
    config_source: ConfigSource = None
    diagnostics_path: Path | None = None
    _files_read: list[Path] = field(default_factory=list)
    _chosen: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.reads(*paths_in([*self.call.values.values(), self.config_source]))

    def wants(self, *outputs: Output | str) -> bool:
        """Whether any of these outputs was asked for."""
        names = {output if isinstance(output, str) else output.name for output in outputs}
        return any(output.name in names for output in self.wanted)

    def reads(self, *paths: Path) -> None:
        """Declare files as inputs, so that no output may replace them."""
        self._files_read += paths
        if [str(path) for path in self._files_read].count("-") > 1:
            raise SettingsError("`-` is given twice, and standard input can be read only once")
        files = {output: path for output, path in self.wanted.items() if path and not isinstance(output, Folder)}
        files |= {DIAGNOSTICS: self.diagnostics_path} if self.diagnostics_path else {}
        check_destinations([(f"`{output.keyword}=`", path) for output, path in files.items()], self._files_read)
        for output, path in files.items():
            if str(path) == "-" and not output.layout.holds_rows and sys.stdout.isatty():
                raise SettingsError(f"`{output.keyword}=` - would print binary data; pipe it or name a file")

    def record(self, **chosen: object) -> None:
        """Put in the history what the operation chose or found for itself."""
        for name, value in chosen.items():
            self._chosen += [flag_of(name), f"{value:.10g}" if isinstance(value, float) else str(value)]

    @property
    def step(self) -> Processing:
        operation = self.call.operation
        config = ["-c", self.config_source.name] if isinstance(self.config_source, Path) else []
        return Processing(operation.name, (*option_words(operation.options, self.call.values), *config, *self._chosen))

    @property
    def inputs(self) -> Sequence["Recording"]:
        return self.call.values.get("inputs", ())

    @property
    def config_name(self) -> str:
        return str(self.config_source) if isinstance(self.config_source, Path) else "the config"

    @cached_property
    def config(self) -> Config:
        """With none given, a `Survey` among the inputs brings the one that it was opened with."""
        from vspsep_cli.formats.config.reader import named_files

        operation = self.call.operation
        config = load_config(self.config_source, self.call.values.values())
        self.reads(*named_files(config))
        config = structs.replace(
            config, gathers=structs.replace(config.gathers, by=config.gathers.by or operation.gathers_by)
        )
        return config if operation.signed else structs.replace(config, polarity=Polarity())

    @cached_property
    def survey(self) -> Survey:
        """The `INPUT` files."""
        return self.open(self.inputs, located=self.call.operation.located)

    def open(self, inputs: Sequence["Recording"], *, located: bool = True) -> Survey:
        """Under the job's config. A source monitor's traces are not `located`: the config's geometry is not theirs."""
        return open_recordings(inputs, self.config, self.runner, located=located, files=self._files_read)

    def velocities(self, levels: Floats | None = None) -> VelocityModel:
        """A log is held against the depths of the `levels` that it will serve, by default those of the inputs."""
        from vspsep_cli.formats.tables.velocities import configured_velocities

        if self.config.velocities is None:
            raise SettingsError("this command needs `velocities`; list them in a config, and give that with -c")
        if levels is None and not self.inputs:
            return configured_velocities(self.config, self.config_name)
        return configured_velocities(
            self.config, self.config_name, lambda: self.survey.stations.depth if levels is None else levels
        )

    def wavelet(self, text: str) -> Wavelet:
        """`ricker:HZ`, `ormsby:F1,F2,F3,F4` or a one-trace file."""
        from vspsep_cli.formats.recordings.wavelet_files import read_wavelet

        if wavelet := named_wavelet(text):
            return wavelet
        self.reads(Path(text))
        return read_wavelet(Path(text))

    def picks(
        self, source: "TableSource | None", survey: Survey | None = None
    ) -> dict[str, Callable[[Gather], Floats]]:
        """The lookup that gives a method `picks`, a time a station: from a table, or from the headers, or none."""
        from vspsep_cli.formats.recordings.first_breaks import header_picks
        from vspsep_cli.formats.tables.picks import read_picks

        survey = survey or self.survey
        if source is None:
            in_headers = header_picks(survey)
            return {"picks": in_headers} if in_headers else {}
        picks = read_picks(source)
        picks.check_against(survey.stations, survey.name)
        return {"picks": picks.times_for}

    def map(self, *steps: Step, lookups: Lookups | None = None, over: Survey | None = None) -> GatherByGather:
        """The plan to run the steps on each gather of the inputs, or of another survey. See `Runner` for `lookups`."""
        return GatherByGather(self.runner, self.step, over or self.survey, steps, lookups or {})

    def made(self, results: Iterable[Mapping[str, Any]], *, like: Survey | None = None, total: int = 1) -> InOnePiece:
        """The plan to append products, by output name, that do not come gather by gather.

        A generator's work runs later, with the job's threads and a progress bar that counts to `total`. The survey
        that they are `like` gives them its file headers and history.
        """
        return InOnePiece(self.runner, self.step, results, like, self.config, total)

    def wanted_of(self, result: object) -> dict[str, Any]:
        """The wanted products of a method's result. Any others need not be computed."""
        return {output.name: getattr(result, output.name) for output in self.wanted}


def write_outputs(
    call: Call, paths: Mapping[Output, Path], runner: Runner, config: ConfigSource, diagnostics: Path | None = None
) -> None:
    """Run an operation into files, with its `diagnostics` in another if that is named."""
    with ExitStack() as stack:
        if diagnostics:
            runner = replace(runner, reporter=(recorder := Recorder(runner.reporter)))
        stack.enter_context(diagnostics_sent_to(runner.reporter.diagnostic))
        job = Job(call, paths, runner, config, diagnostics)
        if diagnostics:
            stack.enter_context(recorder.saved_to(diagnostics))
        call.plan(job).write(paths)
