"""What goes wrong, and the warnings that do not stop a run."""

import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class VspsepError(Exception):
    """A fault that the user can mend. The message names the cause and says what to do next."""

    exit_status = 1


class DataError(VspsepError):
    """The data or the machine is at fault."""


class SettingsError(VspsepError):
    """The command line or the config is at fault."""

    exit_status = 2


class TooFewLevelsError(DataError):
    """A gather is too short for a method, which often means that gathers were told apart wrongly."""


class DeadGatherError(DataError):
    """A gather has nothing live. One misfire should not stop a survey, so the runner writes zeros for it."""


class VspsepWarning(UserWarning):
    """The result stands, but the user should know something about it."""


# The warnings module keeps global state, which cannot tell one thread's gather from another's.
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("warning_listener", default=None)


def warn(message: str) -> None:
    """Tell the user something without stopping the run."""
    if listener := _listener.get():
        listener(message)
    else:
        warnings.warn(message, VspsepWarning, stacklevel=2)


@contextmanager
def warnings_sent_to(listener: Callable[[str], None]) -> Iterator[None]:
    """Hand over what `warn` is told in this thread, instead of showing it."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    messages: list[str] = []
    with warnings_sent_to(messages.append):
        yield messages


def printable(text: str) -> str:
    """A user's text, such as a file name, with control characters and undecodable bytes spelled out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(message: str) -> None:
    print(f"vspsep: {printable(message)}", file=sys.stderr)
