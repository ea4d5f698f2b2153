"""The arguments, options and outputs that commands share, defined once."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from vspsep_cli import __version__
from vspsep_cli.batch.plan import Layout, Output
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.commands.job import Job
from vspsep_cli.errors import SettingsError, warnings_sent_to
from vspsep_cli.survey.components import Component

DIRECTION_OUTPUTS = (
    Output("up", "The upgoing waves."),
    Output("down", "The downgoing waves."),
    Output("residual", "What is neither; with --up and --down it sums to the input."),
)
MODE_OUTPUTS = (
    Output("p", "P waves, one trace a station.", Layout.STATIONS, ("p",)),
    Output("s", "S waves, one trace a station.", Layout.STATIONS, ("s",)),
)
DIRECTED_MODE_OUTPUTS = (
    Output("p_up", "Upgoing P waves.", Layout.STATIONS, ("p",)),
    Output("p_down", "Downgoing P waves.", Layout.STATIONS, ("p",)),
    Output("s_up", "Upgoing S waves.", Layout.STATIONS, ("s",)),
    Output("s_down", "Downgoing S waves.", Layout.STATIONS, ("s",)),
)

INPUT_FILE = click.Path(exists=True, dir_okay=False, readable=False, allow_dash=True, path_type=Path)
_OUTPUT_FILE = click.Path(readable=False, allow_dash=True, path_type=Path)


def split_label(text: str) -> tuple[Component | None, str]:
    """`z=well.sgy` as a component and a file name, unless a file has that very name."""
    label, _, name = text.partition("=")
    if name and not Path(text).exists():
        if label.lower() in list(Component):
            return Component(label.lower()), name
        if Path(name).exists():
            raise SettingsError(f"`{label}` in {text} is not a component; use one of {', '.join(Component)}")
    return None, text


class _LabelledFile(click.ParamType):
    """`FILE`, `COMPONENT=FILE` or `-`, as a component (or None) and a path."""

    name = "input"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        label, name = split_label(value)
        return label, INPUT_FILE.convert(name, param, ctx)

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type="file")]


INPUT = _LabelledFile()


def main_output(name: str, help: str, layout: Layout = Layout.TRACES, components: tuple[str, ...] = ()) -> Output:
    """The output that `-o` names."""
    return Output(name, help, layout, components, flags=("-o", "--output"))


def picks_option(*, required: bool = False) -> Callable[[Any], Any]:
    """Pass its value to `Job.picks`."""
    fallback = "" if required else "  [default: picked from the data]"
    help = f"First breaks, as `vspsep pick` writes them, matched by record and depth.{fallback}"
    return click.option("--picks", type=INPUT_FILE, required=required, metavar="FILE.csv", help=help)


def wavelet_option(purpose: str, **attributes: Any) -> Callable[[Any], Any]:
    """Pass its value to `Job.wavelet`."""
    help = f"{purpose}: ricker:HZ, ormsby:F1,F2,F3,F4 or a one-trace SEG-Y file."
    return click.option("--wavelet", metavar="WAVELET", help=help, **attributes)


def survey_command(
    *outputs: Output,
    inputs: bool = True,
    streams: bool = True,
    located: bool = True,
    signed: bool = True,
    gathers_by: str | None = None,
) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command of a function that takes a `Job` and its own options.

    inputs:  it takes `INPUT...`. A command with arguments of its own may put them in `job.inputs` itself.
    streams: it works gather by gather, and so can run on a cluster.
    located: its inputs were recorded in the survey's geometry, which a source monitor's were not.
    signed:  the config's polarity applies, which it does not to a ratio of two wavefields.
    gathers_by: how its gathers are told apart unless the config says, if not by source.
    """

    def decorate(function: Callable[..., None]) -> click.Command:
        @wraps(function)
        def callback(**values: Any) -> None:
            job = _job(outputs, values, located=located, signed=signed, gathers_by=gathers_by)
            with warnings_sent_to(job.reporter.warning):
                function(job, **values)
            job.reporter.finish()

        command = click.command(context_settings={"show_default": True})(callback)
        arguments = [param for param in command.params if isinstance(param, click.Argument)]
        own_options = [param for param in command.params if param not in arguments]
        if inputs:
            arguments.insert(0, click.Argument(["inputs"], type=INPUT, nargs=-1, required=True, metavar="INPUT..."))
        command.params = [*arguments, *_file_options(outputs), *own_options, *_run_options(streams)]
        command.help = inspect.cleandoc(function.__doc__ or "")
        return command

    return decorate


def _file_options(outputs: tuple[Output, ...]) -> Iterator[click.Option]:
    config_file = click.Path(exists=True, dir_okay=False, readable=False, path_type=Path)
    yield click.Option(["-c", "--config", "config_path"], type=config_file, help="The survey's YAML config.")
    for output in outputs:
        yield click.Option(
            [*output.spellings, f"{output.name}_path"], type=_OUTPUT_FILE, metavar="FILE", help=output.help
        )


def _run_options(streams: bool) -> Iterator[click.Option]:
    help = "Cores to work with.  [default: the cores that this process may use]"
    yield click.Option(["-j", "--jobs"], type=click.IntRange(1, 4096), metavar="N", help=help)
    if streams:
        help = "Run on this Dask cluster; --jobs is then the number of gathers in flight."
        yield click.Option(["--scheduler"], metavar="ADDRESS", help=help)
    yield click.Option(["-q", "--quiet"], is_flag=True, help="Show errors only.")
    yield click.Option(["-v", "--verbose"], is_flag=True, help="Say what is read, and each gather as it ends.")


def _job(outputs: tuple[Output, ...], values: dict[str, Any], **reading: Any) -> Job:
    """Takes the shared options out of `values`, which leaves the command's own."""
    context = click.get_current_context()
    named = {output: path for output in outputs if (path := values.pop(f"{output.name}_path"))}
    if outputs and not named:
        raise SettingsError(f"no output is named; give {' or '.join(output.spellings[0] for output in outputs)}")
    files_read = list(_paths(list(values.values())))
    shared = {key: values.pop(key) for key in ("inputs", "config_path", "jobs", "scheduler") if key in values}
    reporter = Reporter(context.info_name or "", quiet=values.pop("quiet"), verbose=values.pop("verbose"))
    job = Job(_step(context, values), reporter, named, **reading, **shared)
    job.reads(*files_read)
    return job


def _step(context: click.Context, values: dict[str, Any]) -> str:
    """The command with its settings, defaults included, since a later version's may differ."""
    words = ["vspsep", __version__, context.info_name or ""]
    for param in context.command.params:
        value = values.get(param.name or "")
        if isinstance(param, click.Option) and value is not None:
            for each in value if param.multiple else [value]:
                if param.is_flag:
                    words += param.opts[-1:] if each else param.secondary_opts[-1:]
                else:
                    words += [param.opts[-1], _setting(each, ":" if param.nargs == 1 else " ")]
    return " ".join([*words, *(["-c", path.name] if (path := context.params["config_path"]) else [])])


def _setting(value: Any, separator: str = "=") -> str:
    if isinstance(value, tuple):
        return separator.join(_setting(part) for part in value if part is not None)
    return value.name if isinstance(value, Path) else f"{value:g}" if isinstance(value, float) else str(value)


def _paths(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, list | tuple):
        for part in value:
            yield from _paths(part)
