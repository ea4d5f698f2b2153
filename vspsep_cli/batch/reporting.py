"""Where a run's findings and progress go."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.errors import VspsepWarning


class Reporter:
    """This one gives Python warnings and nothing else. The command line and the report have their own."""

    def diagnostic(self, diagnostic: Diagnostic, where: str = "") -> None:
        if message := diagnostic.warning:
            warnings.warn(f"{where}: {message}" if where else message, VspsepWarning, stacklevel=2)

    def detail(self, message: str) -> None:
        pass

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[], None]]:
        """A function to call as each piece of work ends."""
        yield lambda: None
