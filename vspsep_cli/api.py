"""The public Python API: the commands' own reader, runner and methods, with their default settings."""

from collections.abc import Callable, Iterator
from importlib import import_module
from os import PathLike, fspath
from pathlib import Path

from vspsep_cli import __version__
from vspsep_cli.arrivals.picking import first_breaks as first_breaks
from vspsep_cli.batch.plan import Output, Step
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.commands.job import Job
from vspsep_cli.commands.options import split_label
from vspsep_cli.errors import DataError as DataError
from vspsep_cli.errors import SettingsError as SettingsError
from vspsep_cli.errors import VspsepError as VspsepError
from vspsep_cli.errors import VspsepWarning as VspsepWarning
from vspsep_cli.errors import warn
from vspsep_cli.separation.parts import Directions, Modes
from vspsep_cli.survey.gather import Gather as Gather
from vspsep_cli.survey.stations import Stations as Stations
from vspsep_cli.survey.velocities import VelocityModel as VelocityModel

File = str | PathLike[str]

_DIRECTION_MODULES = {"moveout-separate": "moveout.split", "fxi-radon": "fxi.split", "fk-separate": "fk"}
_MODE_MODULES = {"cg-radon": "cg_radon.split", "fk-separate": "fk_polarisation", "parametric-separate": "parametric"}


def read_gathers(*inputs: File, config: File | None = None) -> Iterator[Gather]:
    """The gathers of a survey, read one at a time. Each input is `FILE` or `COMPONENT=FILE`."""
    return iter(_job(inputs, config, {}).survey)


def process(
    method: Callable[[Gather], Gather],
    *inputs: File,
    output: File,
    config: File | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Write what `method` makes of each gather to one SEG-Y file, whole or not at all, with the inputs' headers.

    The method returns the gather's own stations and components with new samples, as `Gather.map` does.
    """
    result = Output("output", "", flags=("output",))
    job = _job(inputs, config, {result: Path(output)})
    job.jobs, job.scheduler = jobs, scheduler
    job.forks = False  # a caller's method may have side effects, and its program other threads
    job.run(Step(method, result))


def split_directions(gather: Gather, method: str = "moveout-separate") -> Directions:
    """The gathers `up`, `down` and `residual`, by the command of that name."""
    return _method(_DIRECTION_MODULES, method, "split_directions")(gather)


def split_modes(gather: Gather, velocities: VelocityModel, method: str = "cg-radon") -> Modes:
    """The gathers `p`, `s`, `p_up`, `p_down`, `s_up` and `s_down`, by the command of that name."""
    return _method(_MODE_MODULES, method, "split_modes")(gather, velocities)


class _PythonWarnings(Reporter):
    def warning(self, message: str, where: str = "") -> None:
        warn(f"{where}: {message}")


def _job(inputs: tuple[File, ...], config: File | None, outputs: dict[Output, Path]) -> Job:
    if not inputs:
        raise SettingsError("no input file is given")
    labelled = [(label, Path(name)) for label, name in (split_label(fspath(each)) for each in inputs)]
    config_path = None if config is None else Path(config)
    job = Job(f"vspsep {__version__} from Python,", _PythonWarnings("", quiet=True), outputs, labelled, config_path)
    job.reads(*(path for _, path in labelled), *filter(None, [config_path]))
    return job


def _method(modules: dict[str, str], name: str, function: str) -> Callable:
    if name not in modules:
        raise SettingsError(f"there is no method `{name}`; use one of {', '.join(modules)}")
    return getattr(import_module(f"vspsep_cli.separation.{modules[name]}"), function)
