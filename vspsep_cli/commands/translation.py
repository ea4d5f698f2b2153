"""An operation's declaration as a click command."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from vspsep_cli.commands.messages import Terminal
from vspsep_cli.diagnostics import diagnostics_sent_to
from vspsep_cli.operations.declaration import Folder, Operation
from vspsep_cli.operations.files import File
from vspsep_cli.operations.spelling import with_flags
from vspsep_cli.options import Choice, Kind, Number, Option, Several, Switch, Text, Whole
from vspsep_cli.survey.history import flag_of

_CONFIG_FILE = click.Path(exists=True, dir_okay=False, readable=False, path_type=Path)
_OUTPUT_FILE = click.Path(readable=False, allow_dash=True, path_type=Path)
_MOST_JOBS = 4096  # more is a slip of the keyboard


def as_command(operation: Operation) -> click.Command:
    own = [_parameter(name, option) for name, option in operation.options.items()]
    arguments = [parameter for parameter in own if isinstance(parameter, click.Argument)]
    options = [parameter for parameter in own if isinstance(parameter, click.Option)]
    return click.Command(
        operation.name,
        context_settings={"show_default": True},
        callback=partial(_run, operation),
        params=[*arguments, *_file_options(operation), *options, *_run_options(operation)],
        help=with_flags(operation.help),
    )


def _run(
    operation: Operation,
    config: Path | None,
    jobs: int | None,
    quiet: bool,
    verbose: bool,
    scheduler: str | None = None,
    diagnostics: Path | None = None,
    **values: Any,
) -> None:
    wanted = operation.outputs_named({each.keyword: values.pop(f"{each.name}_path") for each in operation.file_outputs})
    call = operation.checked(values)

    from vspsep_cli.batch.runner import Runner
    from vspsep_cli.operations.job import Job, write_outputs

    terminal = Terminal(operation.name, quiet=quiet, verbose=verbose)
    runner = Runner(terminal, jobs, scheduler, forks=True)
    if wanted:
        write_outputs(call, wanted, runner, config, diagnostics)
    else:
        from vspsep_cli.commands.summary import show_summary

        with diagnostics_sent_to(terminal.diagnostic):
            summary = call.plan(Job(call, {}, runner, config)).product(operation.output("summary"))
        show_summary(summary, as_json=call.values["json"])
    terminal.finish()


class _Checked(click.ParamType):
    """Any kind that click has no type for."""

    name = "value"

    def __init__(self, kind: Kind) -> None:
        self._kind = kind

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._kind.checked(value)
        except ValueError as fault:
            self.fail(f"`{value}` {fault}", param, ctx)

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type="file")] if isinstance(self._kind, File) else []


def _type(kind: Kind) -> Any:
    match kind:
        case Choice():
            return click.Choice(kind.words)
        case Whole(None, None):
            return int
        case Whole(lowest, highest):
            return click.IntRange(lowest, highest)
        case Number(None, None):
            return float
        case Number(lowest, highest, open_below, open_above):
            return click.FloatRange(lowest, highest, open_below, open_above)
        case Several():
            return tuple(map(_type, kind.kinds))
        case Text():
            return str
    return _Checked(kind)


def _parameter(name: str, option: Option) -> click.Parameter:
    shared: dict[str, Any] = {"metavar": option.metavar or option.kind.metavar, "required": option.required}
    if option.positional:
        return click.Argument([name], type=_type(option.kind), nargs=-1 if option.repeated else 1, **shared)
    help = with_flags(option.help) + " May be repeated." * option.repeated
    help += f"  [default: {with_flags(option.otherwise)}]" if option.otherwise else ""
    flag = flag_of(name)
    if isinstance(option.kind, Switch):
        flags = f"{flag}/{flag_of(f'no_{name}')}" if option.default else flag
        return click.Option([flags, name], is_flag=True, default=option.default, help=help)
    if option.default is not None and not option.repeated:
        shared["default"] = option.kind.spelled(option.default)
    return click.Option([flag, name], type=_type(option.kind), multiple=option.repeated, help=help, **shared)


def _file_options(operation: Operation) -> Iterator[click.Option]:
    yield click.Option(["-c", "--config"], type=_CONFIG_FILE, help="The survey's YAML config.")
    for output in operation.file_outputs:
        metavar = "FOLDER" if isinstance(output, Folder) else "FILE"
        flags = ["-o", "--output"] if output.main else [output.flag]
        yield click.Option(
            [*flags, f"{output.name}_path"], type=_OUTPUT_FILE, metavar=metavar, help=with_flags(output.help)
        )


def _run_options(operation: Operation) -> Iterator[click.Option]:
    help = "Cores to work with.  [default: the cores that this process may use]"
    yield click.Option(["-j", "--jobs"], type=click.IntRange(1, _MOST_JOBS), metavar="N", help=help)
    if operation.streams:
        help = "Run on this Dask cluster; --jobs is then the number of gathers in flight."
        yield click.Option(["--scheduler"], metavar="ADDRESS", help=help)
    if operation.file_outputs:
        help = "Also write the warnings, and all else that was found out, as JSON."
        yield click.Option(["--diagnostics"], type=_OUTPUT_FILE, metavar="FILE.json", help=help)
    yield click.Option(["-q", "--quiet"], is_flag=True, help="Show errors only.")
    yield click.Option(["-v", "--verbose"], is_flag=True, help="Say what is read, and each gather as it ends.")
