"""What a finished job gives the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from vspsep_cli.earth.velocities import VelocityModel
from vspsep_cli.report.survey_kind import SurveyKind
from vspsep_cli.survey.datums import FOOT
from vspsep_cli.survey.picks import Picks
from vspsep_cli.survey.products import Table
from vspsep_cli.survey.survey import Survey

RAW = "raw"  # the name of the recording as it came
UNCLEANED = "uncleaned"  # of what `clean` was given
READY = "ready"  # of what was picked and separated


class Products(Protocol):
    """The job's files, by name. Each is None where it was not made."""

    def exists(self, name: str) -> bool: ...

    def survey(self, name: str) -> Survey | None: ...

    def table(self, name: str) -> Table | None: ...

    def picks(self) -> Picks | None: ...

    def picks_text(self) -> str:
        """As plain CSV, with a line for each of `picks`."""

    def figure(self, *names: str, **options: Any) -> list[bytes]:
        """What `plot` draws of whichever of these were made; nothing if the first was not."""


@dataclass(frozen=True)
class Warned:
    """A step's warning, which `count` gathers got."""

    step: str
    text: str
    count: int


@dataclass(frozen=True)
class Evidence:
    """`failures` and `left_out` give the reason for each step, and `commands` are the steps as they would be typed.

    `velocities` are the config's.
    """

    title: str
    kind: SurveyKind
    products: Products
    warnings: Sequence[Warned]
    failures: Mapping[str, str]
    left_out: Mapping[str, str]
    commands: Sequence[str]
    text_header: Sequence[str]
    velocities: VelocityModel | None = None
    feet: bool = False

    def length(self, metres: float) -> str:
        return f"{metres / FOOT:,.0f} ft" if self.feet else f"{metres:,.0f} m"

    def span(self, first: float, last: float) -> str:
        ends = self.length(first), self.length(last)
        return ends[0] if ends[0] == ends[1] else f"{ends[0].split()[0]} to {ends[1]}"
