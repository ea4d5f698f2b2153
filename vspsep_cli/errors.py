"""What goes wrong, and the warnings that do not stop a run."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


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
_collected: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


def warn(message: str) -> None:
    """Tell the user something without stopping the run."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, VspsepWarning, stacklevel=2)
    else:
        collected.append(message)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is told in this thread, instead of showing it."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
