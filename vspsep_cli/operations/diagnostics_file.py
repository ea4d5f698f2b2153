"""A run's diagnostics as JSON, for scripts and for the report."""

import json
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from vspsep_cli.batch.outputs import Layout, Output
from vspsep_cli.batch.reporting import Reporter
from vspsep_cli.batch.staging import staged
from vspsep_cli.diagnostics import Diagnostic
from vspsep_cli.operations.spelling import with_flags

DIAGNOSTICS = Output("diagnostics", "", Layout.ROWS)
MOST_KEPT = 1000  # of different warnings, and of findings of each kind, so that a long survey takes no more memory


class Relay(Reporter):
    """Passes everything on to another reporter, but for the kinds of diagnostic that it is to `drop`."""

    def __init__(self, shown: Reporter, drop: Collection[str] = ()) -> None:
        self._shown, self._drop = shown, drop

    def diagnostic(self, diagnostic: Diagnostic, where: str = "") -> None:
        if type(diagnostic).__name__ not in self._drop:
            self._shown.diagnostic(diagnostic, where)

    def detail(self, message: str) -> None:
        self._shown.detail(message)

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[], None]]:
        with self._shown.progress(total) as advance:
            yield advance


class Recorder(Relay):
    """Keeps what passes through it."""

    def __init__(self, shown: Reporter) -> None:
        super().__init__(shown)
        self._warnings: dict[str, dict[str, Any]] = {}
        self._findings: dict[str, list[dict[str, Any]]] = {}

    def diagnostic(self, diagnostic: Diagnostic, where: str = "") -> None:
        super().diagnostic(diagnostic, where)
        kind = type(diagnostic).__name__
        if len(found := self._findings.setdefault(kind, [])) < MOST_KEPT:
            found.append({"where": where, **_plain(diagnostic)})
        if (text := diagnostic.warning) and (text in self._warnings or len(self._warnings) < MOST_KEPT):
            first = {"kind": kind, "warning": with_flags(text), "first": where, "count": 0}
            self._warnings.setdefault(text, first)["count"] += 1

    @contextmanager
    def saved_to(self, path: Path) -> Iterator[None]:
        """The file appears, like any output, only if the block ends well."""
        with staged([path]) as (file,):
            yield
            recorded = {"warnings": list(self._warnings.values()), "findings": self._findings}
            with file.writing():
                file.file.write(json.dumps(recorded, indent=1).encode() + b"\n")


def _plain(value: Any) -> Any:
    """What JSON can hold, which NaN and infinity are not."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
