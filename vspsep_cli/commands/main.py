"""The `vspsep` command: finding a subcommand, and turning every failure into a message and an exit status."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from types import FrameType
from typing import NoReturn

import click

from vspsep_cli import __version__
from vspsep_cli.batch.signals import STOP_SIGNALS
from vspsep_cli.errors import SettingsError, VspsepError
from vspsep_cli.operations.catalogue import CATALOGUE, NAMES, operation_named


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return NAMES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        from vspsep_cli.commands.translation import as_command

        return as_command(operation_named(cmd_name))

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.list_commands(ctx) and not ctx.resilient_parsing:
            try:
                operation_named(args[0])
            except SettingsError as error:
                ctx.fail(str(error))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for title, section in CATALOGUE.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in section.items()])


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="vspsep", message="%(prog)s %(version)s")
def vspsep() -> None:
    """Separate seismic wavefields recorded in wells and on the sea bed.

    An INPUT is FILE, COMPONENT=FILE, or - for standard input. Only the outputs that are named get written, whole or
    not at all, and one of them may be -.

    \b
      vspsep report raw.sgy -o job
      vspsep clean raw.sgy -o - | vspsep separate - --up up.sgy --down down.sgy
    """


class _Stopped(BaseException):
    """A signal, as an exception, so that temporary files are removed on the way out."""


def say(message: str) -> None:
    from vspsep_cli.commands import messages  # not at start-up, which `--help` would wait for

    messages.say(message)


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    try:
        return vspsep.main(arguments, prog_name="vspsep", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "vspsep"
        say(f"error: {' '.join(error.format_message().split())} (see `{path} --help`)")
        return error.exit_code
    except Exception as error:
        if os.environ.get("VSPSEP_TRACEBACK"):
            raise
        say("error: " + ": ".join([*getattr(error, "__notes__", ()), _explained(error)]))
        return error.exit_status if isinstance(error, VspsepError) else 1


def main() -> NoReturn:
    # Jobs work on whole gathers, so the libraries must not start their own. This has to precede their import.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    for number in STOP_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    try:
        status = run()
    except _Stopped as stop:
        number = signal.Signals(stop.args[0])
        say(f"stopped by {number.name}")
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)  # make and shells tell a signal from a failure
        status = 128 + number
    _leave(status)


def _stop(number: int, _: FrameType | None) -> None:
    signal.signal(number, signal.SIG_IGN)  # a second one must not interrupt the tidying
    raise _Stopped(number)


def _leave(status: int) -> NoReturn:
    """After a failure, other jobs may still be at work on gathers that nobody wants."""
    if status == 0:
        gc.freeze()  # or the interpreter would search every imported object for cycles on its way out
        sys.exit(0)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)


def _explained(error: Exception) -> str:
    match error:
        case VspsepError():
            return str(error)
        case MemoryError():
            return "out of memory; use fewer --jobs, or smaller gathers"
        case OSError():
            return f"{error.filename}: {error.strerror}" if error.filename else str(error.strerror or error)
    fault = f"{type(error).__name__}: {error}"
    return f"a fault in vspsep itself ({fault}); please report it, with what VSPSEP_TRACEBACK=1 prints"
