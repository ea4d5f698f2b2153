"""One run of a command: its files, its config, and the way to run a method over them.

Every command module imports this one, and `--help` imports them all, so anything heavy is imported when it is used.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from vspsep_cli.batch.plan import Layout, Output, Step
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.errors import SettingsError

if TYPE_CHECKING:
    from vspsep_cli.batch.runner import Lookups, Runner
    from vspsep_cli.batch.sinks import Sink
    from vspsep_cli.core.arrays import Floats
    from vspsep_cli.io.inputs import Input
    from vspsep_cli.io.survey import Survey
    from vspsep_cli.survey.config import Config
    from vspsep_cli.survey.gather import Gather
    from vspsep_cli.survey.velocities import VelocityModel
    from vspsep_cli.survey.wavelets import Wavelet

__all__ = ["Job", "Step"]

Result = TypeVar("Result")


@dataclass
class Job:
    """`step` is the command and its settings, as the text header will record them."""

    step: str
    reporter: Reporter
    outputs: Mapping[Output, Path]
    inputs: Sequence[Input] = ()
    config_path: Path | None = None
    jobs: int | None = None
    scheduler: str | None = None
    located: bool = True
    signed: bool = True
    gathers_by: str | None = None
    forks: bool = True
    _files_read: list[Path] = field(default_factory=list)

    def wants(self, *outputs: Output | str) -> bool:
        """Whether any of these outputs was named."""
        names = {output if isinstance(output, str) else output.name for output in outputs}
        return any(output.name in names for output in self.outputs)

    def reads(self, *paths: Path) -> None:
        """Declare files as inputs, so that no output may replace them."""
        from vspsep_cli.batch.staging import check_destinations

        self._files_read += paths
        if [str(path) for path in self._files_read].count("-") > 1:
            raise SettingsError("`-` is given twice, and standard input can be read only once")
        check_destinations([(output.spellings[0], path) for output, path in self.outputs.items()], self._files_read)
        for output, path in self.outputs.items():
            if str(path) == "-" and output.layout not in (Layout.ROWS, Layout.STATION_ROWS) and sys.stdout.isatty():
                raise SettingsError(f"{output.spellings[0]} - would print binary data; pipe it or name a file")

    @cached_property
    def config(self) -> Config:
        from msgspec.structs import replace

        from vspsep_cli.survey.config import Config, Polarity

        config = Config()
        if self.config_path:
            from vspsep_cli.io.config_file import read_config

            config = read_config(self.config_path)
        config = replace(config, gathers=replace(config.gathers, by=config.gathers.by or self.gathers_by))
        if isinstance(config.velocities, str):
            self.reads(self._beside_config(config.velocities))
        return config if self.signed else replace(config, polarity=Polarity())

    @cached_property
    def survey(self) -> Survey:
        """The `INPUT` files."""
        return self.open(self.inputs, located=self.located)

    def open(self, inputs: Sequence[Input], *, located: bool = True) -> Survey:
        """Files under the job's config. Those of a source monitor are not `located`: its geometry is not theirs."""
        from vspsep_cli.io.survey import Survey

        survey = Survey.open(inputs, self.config, located=located)
        self.reporter.detail(
            f"{survey.name}: {len(survey.inputs)} traces of {', '.join(survey.rows)} in {len(survey)} gather(s), "
            f"told apart {survey.origins['gathers']}"
        )
        return survey

    def velocities(self) -> VelocityModel:
        from vspsep_cli.io.sources import blamed_on
        from vspsep_cli.io.velocity_files import read_velocities, velocities_from_layers

        velocities = self.config.velocities
        if velocities is None:
            raise SettingsError("this command needs `velocities`; list them in a config, and give that with -c")
        if isinstance(velocities, str):
            return read_velocities(self._beside_config(velocities))
        with blamed_on(self.config_path):
            return velocities_from_layers(velocities)

    def wavelet(self, text: str, *, in_config: bool = False) -> Wavelet:
        """`ricker:HZ`, `ormsby:F1,F2,F3,F4` or a one-trace file, which a config names relative to itself."""
        from vspsep_cli.io.wavelet_files import read_wavelet
        from vspsep_cli.survey.wavelets import named_wavelet

        if wavelet := named_wavelet(text):
            return wavelet
        path = self._beside_config(text) if in_config else Path(text)
        self.reads(path)
        return read_wavelet(path)

    def picks(self, path: Path | None) -> dict[str, Callable[[Gather], Floats]]:
        """The lookup that gives a method `picks`, a time a station, from a picks file; none without a file."""
        if path is None:
            return {}
        from vspsep_cli.io.picks import read_picks

        picks = read_picks(path)
        picks.check_against(self.survey.stations, self.survey.name)
        return {"picks": picks.times_for}

    def run(self, *steps: Step, lookups: Lookups | None = None, blocks: bool = False) -> None:
        """Stream the survey through the steps into the outputs. See `Runner` for `lookups` and `blocks`."""
        runner = self._runner(lookups, blocks)
        with self._sinks(self.survey) as sinks:
            runner.fill(steps, sinks)

    def scan(
        self, method: Callable[..., Result], *, lookups: Lookups | None = None, blocks: bool = False
    ) -> list[Result]:
        """A pass that writes nothing: what the method makes of each gather. Keep its results small."""
        return self._runner(lookups, blocks).scan(method)

    def deliver(self, results: Iterable[Mapping[str, Any]], *, like: Survey | None = None, total: int = 1) -> None:
        """Append products, by output name, that do not come gather by gather. `like` gives the file headers.

        A generator's work runs here, with `--jobs` threads for `spread` and a progress bar that counts to `total`.
        """
        from vspsep_cli.batch.runner import available_cores
        from vspsep_cli.core.threads import allow_threads

        with (
            self._sinks(like) as sinks,
            self.reporter.progress(total) as advance,
            allow_threads(self.jobs or available_cores()),
        ):
            for products in results:
                for name, sink in sinks.items():
                    with sink.staged.writing():
                        sink.put(products[name])
                advance()

    def _runner(self, lookups: Lookups | None, blocks: bool) -> Runner:
        from vspsep_cli.batch.runner import Runner

        return Runner(self.survey, self.reporter, self.jobs, self.scheduler, lookups or {}, blocks, self.forks)

    @contextmanager
    def _sinks(self, survey: Survey | None) -> Iterator[dict[str, Sink]]:
        from vspsep_cli.batch.sinks import SINKS
        from vspsep_cli.batch.staging import staged

        z_sign = -1 if self.config.polarity.z == "up" else 1
        with staged(list(self.outputs.values())) as files:
            sinks = {
                output.name: SINKS[output.layout](output, file, survey, f"{self.step} {output.spellings[0]}", z_sign)
                for output, file in zip(self.outputs, files, strict=True)
            }
            yield sinks
            for sink in sinks.values():
                with sink.staged.writing():
                    sink.close()

    def _beside_config(self, name: str) -> Path:
        return (self.config_path or Path()).parent / Path(name.replace("\\", "/")).expanduser()
