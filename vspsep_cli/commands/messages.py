"""What the command line tells the user, all on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.errors import printable
from vspsep_cli.operations.spelling import with_flags


def say(message: str) -> None:
    print(f"vspsep: {printable(with_flags(message))}", file=sys.stderr)


class Terminal(Reporter):
    def __init__(self, title: str, *, quiet: bool = False, verbose: bool = False) -> None:
        self.title, self.quiet, self.verbose = title, quiet, verbose
        self._places: dict[str, set[str]] = {}

    def diagnostic(self, diagnostic: Diagnostic, where: str = "") -> None:
        """A warning that many gathers share is shown once, and counted at the end."""
        if not (message := diagnostic.warning):
            return
        places = self._places.setdefault(message, set())
        if not self.quiet and where not in places and (self.verbose or not places):
            say(f"warning: {where}: {message}" if where else f"warning: {message}")
        places.add(where)

    def detail(self, message: str) -> None:
        if self.verbose:
            say(message)

    def finish(self) -> None:
        for message, places in self._places.items():
            if len(places) > 1 and not (self.quiet or self.verbose):
                say(f"warning: {len(places)} gathers in all, which --verbose names: {message}")

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[], None]]:
        """The bar shows only on a terminal."""
        if self.quiet or not sys.stderr.isatty():
            yield lambda: None
            return
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress, SpinnerColumn

        columns = (SpinnerColumn(), *Progress.get_default_columns(), MofNCompleteColumn())
        console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(self.title, total=total)
            yield lambda: bar.advance(task)
