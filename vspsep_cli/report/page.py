"""The report as one HTML file that needs nothing else."""

import base64
import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from vspsep_cli import __version__
from vspsep_cli.errors import printable
from vspsep_cli.report.verdict import Verdict
from vspsep_cli.report.views import COMPANDING, View, data_address, encoded

Rows = Sequence[Sequence[str]]  # of which the first is the heading


@dataclass(frozen=True)
class Chapter:
    """`figures` are PNG files, and `listings` lines of fixed-width text under their headings."""

    key: str
    heading: str
    text: Sequence[str] = ()
    tables: Sequence[Rows] = ()
    views: Sequence[View] = ()
    figures: Sequence[bytes] = ()
    listings: Mapping[str, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    """`picks` is what the script needs to show and save them."""

    title: str
    subtitle: str
    verdict: Verdict
    chapters: Sequence[Chapter]
    picks: Mapping[str, Any] | None = None

    def html(self) -> str:
        """Every name and header is escaped, and the browser is told to run no script but ours."""
        environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, finalize=_printable)
        environment.filters |= {"with_code": _with_code, "data_address": data_address}
        script = _template("viewer.js")
        viewers = encoded({chapter.key: chapter.views for chapter in self.chapters if chapter.views})
        return environment.from_string(_template("page.html")).render(
            page=self,
            version=__version__,
            data={"companding": COMPANDING, "viewers": viewers, "picks": self.picks},
            style=Markup(_template("page.css")),
            script=Markup(script),
            script_hash="sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )


def _template(name: str) -> str:
    return files("vspsep_cli.report").joinpath("templates", name).read_text(encoding="utf-8")


def _with_code(text: str) -> Markup:
    """A message's backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(printable(text)))))


def _printable(value: object) -> object:
    return printable(value) if type(value) is str and not value.isprintable() else value
