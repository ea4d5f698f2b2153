"""What a method finds out on the way to its products. Warnings, tables and the report are all made from these."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import ParamSpec, TypeVar

from vspsep_cli.errors import VspsepWarning


@dataclass(frozen=True)
class Diagnostic:
    """One finding, with its facts as fields. Keep it small: it may travel between machines."""

    @property
    def warning(self) -> str | None:
        """Why the result may be wrong and what to try; None for a finding that needs no action."""
        return None


@dataclass(frozen=True)
class Caution(Diagnostic):
    """A finding that is only a sentence, as a reader's doubts about a file are."""

    text: str

    @property
    def warning(self) -> str:
        return self.text


Kind = TypeVar("Kind", bound=Diagnostic)


@dataclass(frozen=True)
class Result:
    """What a method returns: a subclass with an attribute for each product."""

    diagnostics: tuple[Diagnostic, ...] = field(default=(), kw_only=True, repr=False)

    def found(self, kind: type[Kind]) -> list[Kind]:
        return [diagnostic for diagnostic in self.diagnostics if isinstance(diagnostic, kind)]


Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned", bound=Result)

# The warnings module keeps global state, which cannot tell one thread's gather from another's.
_listener: ContextVar[Callable[[Diagnostic], None] | None] = ContextVar("listener", default=None)


def note(diagnostic: Diagnostic) -> None:
    """Hand a finding to whoever runs this work. With nobody listening, its warning is a Python warning."""
    if listener := _listener.get():
        listener(diagnostic)
    elif diagnostic.warning:
        warnings.warn(diagnostic.warning, VspsepWarning, stacklevel=2)


def note_all(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        note(diagnostic)


def warn(message: str) -> None:
    """For readers and writers. A method notes a diagnostic of its own type instead."""
    note(Caution(message))


@contextmanager
def diagnostics_sent_to(listener: Callable[[Diagnostic], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def held_back() -> Iterator[list[Diagnostic]]:
    """Collect what is noted within and pass none of it on, as for a trial whose result may be thrown away."""
    noted: list[Diagnostic] = []
    with diagnostics_sent_to(noted.append):
        yield noted


def method(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Return what the function notes with its result. It is passed on too, so a caller cannot lose it by accident."""

    @wraps(function)
    def with_diagnostics(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            with held_back() as noted:
                result = function(*arguments, **keywords)
        finally:
            note_all(noted)
        return replace(result, diagnostics=tuple(noted))

    return with_diagnostics
