"""Where the sources and receivers were, and how their traces form gathers."""

from typing import Annotated, Literal

from msgspec import Meta

from vspsep_cli.survey.config.section import Positive, Section
from vspsep_cli.survey.config.series import Series


class Position(Section, frozen=True):
    x: float
    y: float


class Shot(Position, frozen=True):
    record: int


class Geometry(Section, frozen=True):
    """Wins over the headers."""

    depths: Series | None = None
    trajectory: str | None = None
    datum: float | None = None
    well: Position | None = None
    source: Position | list[Shot] | None = None
    source_depth: float | None = None
    offset: Annotated[float, Meta(ge=0)] | None = None


class Gathers(Section, frozen=True):
    """How gathers are told apart."""

    by: Literal["source", "offset", "record", "receiver", "file", "none"] | None = None
    tolerance: Positive = 5.0
