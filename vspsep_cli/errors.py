"""What stops a run.

A message names the cause and says what to do next. It writes a setting as `window=` or `method=median`, which the
command line shows as the flag.
"""

from collections.abc import Iterator
from contextlib import contextmanager


class VspsepError(Exception):
    """A fault that the user can mend."""

    exit_status = 1


class DataError(VspsepError):
    """The data or the machine is at fault."""


class SettingsError(VspsepError):
    """The options or the config are at fault."""

    exit_status = 2


class TooFewLevelsError(DataError):
    """A gather is too short for a method, which often means that gathers were told apart wrongly."""


class DeadGatherError(DataError):
    """A gather has nothing live. One misfire should not stop a survey, so the runner writes zeros for it."""


class VspsepWarning(UserWarning):
    """The result stands, but the user should know something about it."""


@contextmanager
def blamed_on(name: object, kind: type[VspsepError] | None = None) -> Iterator[None]:
    """Put a name before the message of any refusal from within, which becomes a `kind` if that is given."""
    try:
        yield
    except VspsepError as error:
        raise (kind or type(error))(f"{name}: {error}") from None


def printable(text: str) -> str:
    """A user's text, such as a file name, with control characters and undecodable bytes spelled out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
