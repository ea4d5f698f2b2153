"""The public Python API, which docs/python.md describes."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from vspsep_cli.batch.runner import Runner
from vspsep_cli.core.arrays import Floats
from vspsep_cli.earth.velocities import VelocityModel as VelocityModel
from vspsep_cli.errors import DataError as DataError
from vspsep_cli.errors import SettingsError as SettingsError
from vspsep_cli.errors import VspsepError as VspsepError
from vspsep_cli.errors import VspsepWarning as VspsepWarning
from vspsep_cli.methods.parts import Directions, Modes
from vspsep_cli.operations.catalogue import operation_named
from vspsep_cli.operations.declaration import INPUTS, Call
from vspsep_cli.operations.files import File, paths_in
from vspsep_cli.operations.job import Job, write_outputs
from vspsep_cli.operations.opening import ConfigSource, load_config, open_recordings
from vspsep_cli.options import Choice, Option, Text, Whole
from vspsep_cli.survey.gather import Gather as Gather
from vspsep_cli.survey.products import Table as Table
from vspsep_cli.survey.stations import Stations as Stations
from vspsep_cli.survey.survey import Survey as Survey

FileName = str | PathLike[str]
GivenConfig = FileName | Mapping[str, Any] | None

_DIRECTION_METHODS = {
    "separate": "separation.combined",
    "moveout-separate": "updown.moveout.split",
    "fxi-radon": "updown.fxi.split",
    "fk-separate": "updown.fk",
}
_MODE_METHODS = {
    "cg-radon": "modes.cg_radon.split",
    "fk-separate": "modes.fk_polarisation",
    "parametric-separate": "modes.parametric",
}


class Products:
    """A command's outputs, as attributes that are named like its flags. Nothing is computed until one is used."""

    def __init__(self, call: Call, runner: Runner, config: ConfigSource) -> None:
        self._call, self._runner, self._config = call, runner, config

    def __getattr__(self, keyword: str) -> Any:
        if keyword.startswith("_"):
            raise AttributeError(keyword)
        output = self._call.operation.output(keyword)
        product = self._call.plan(Job(self._call, {output: None}, self._runner, self._config)).product(output)
        setattr(self, keyword, product)
        return product

    def __dir__(self) -> list[str]:
        return ["write", *(output.keyword for output in self._call.operation.outputs)]

    def write(self, diagnostics: FileName | None = None, **paths: FileName) -> None:
        """Write these outputs in one pass, as the command does: all of them whole, or none."""
        wanted = self._call.operation.outputs_named(paths)
        write_outputs(self._call, wanted, self._runner, self._config, Path(diagnostics) if diagnostics else None)


def run(
    command: str,
    *inputs: Any,
    config: GivenConfig = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Products:
    """Any command, with its arguments as `inputs` and each flag as a keyword: `--max-slowness 2` is `max_slowness=2`.

    Where the command takes a SEG-Y file it also takes a `Survey` or a `Gather`, and where it takes a CSV a `Table`.
    """
    operation = operation_named(command)
    return Products(
        operation.checked(options | operation.by_position(inputs)), _runner(jobs, scheduler), _config(config)
    )


def open_survey(
    *inputs: FileName | Gather, config: GivenConfig = None, jobs: int | None = None, scheduler: str | None = None
) -> Survey:
    """Files, each `FILE` or `COMPONENT=FILE`, of which only the headers are read now; or gathers."""
    if not inputs:
        raise SettingsError("no input file is given")
    recordings, source = INPUTS.checked("inputs", inputs), _config(config)
    files = paths_in([recordings, source])
    return open_recordings(recordings, load_config(source, recordings), _runner(jobs, scheduler), files=files)


def read_gathers(*inputs: FileName, config: GivenConfig = None) -> Iterator[Gather]:
    """The gathers of a survey, read one at a time."""
    return iter(open_survey(*inputs, config=config))


def process(
    method: Callable[[Gather], Gather],
    *inputs: FileName,
    output: FileName,
    config: GivenConfig = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Write what `method` makes of each gather to one SEG-Y file, whole or not at all, with the inputs' headers."""
    survey = open_survey(*inputs, config=config, jobs=jobs, scheduler=scheduler)
    _runner(jobs, scheduler).write(survey, output, method)


def first_breaks(gather: Gather, at: str = "onset") -> Floats:
    """One time a station, in seconds from time zero, and NaN where none is found."""
    from vspsep_cli.methods.arrivals.pick_table import pick
    from vspsep_cli.methods.arrivals.settings import PickSettings

    return pick(_gather(gather), PickSettings(at=at)).picks["time"]


def split_directions(gather: Gather, method: str = "moveout-separate") -> Directions:
    """The gathers `up`, `down` and `residual`, by the command of that name with its default settings."""
    module = _method(_DIRECTION_METHODS, method)
    return (module.separate if method == "separate" else module.split_directions)(_gather(gather))


def split_modes(gather: Gather, velocities: VelocityModel, method: str = "cg-radon") -> Modes:
    """The gathers `p`, `s`, `p_up`, `p_down`, `s_up` and `s_down`, likewise."""
    if not isinstance(velocities, VelocityModel):
        raise SettingsError("`velocities` must be a VelocityModel, such as `VelocityModel.of(top, vp, vs)` makes")
    return _method(_MODE_METHODS, method).split_modes(_gather(gather), velocities=velocities)


def _method(modules: Mapping[str, str], name: str) -> Any:
    return import_module(
        "vspsep_cli.methods." + modules[Option(Choice(*modules), required=True).checked("method", name)]
    )


def _gather(given: object) -> Gather:
    if not isinstance(given, Gather):
        raise SettingsError(f"this takes one Gather, not {type(given).__name__}; for a whole survey, use `run`")
    return given


def _runner(jobs: int | None, scheduler: str | None) -> Runner:
    """It does not fork: a caller's step may have side effects, and its program other threads."""
    cores = Option(Whole(1)).checked("jobs", jobs or None)
    return Runner(jobs=cores, scheduler=Option(Text()).checked("scheduler", scheduler))


def _config(given: GivenConfig) -> ConfigSource:
    return given if isinstance(given, Mapping) else Option(File()).checked("config", given)
