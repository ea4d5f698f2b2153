"""Where the sources and receivers were, and how their traces form gathers."""

from typing import Annotated, Literal

from msgspec import Meta

from vspsep_cli.survey.config.section import Positive, Section
from vspsep_cli.survey.config.series import Series

Units = Literal["metres", "feet"]


class Position(Section, frozen=True):
    x: float
    y: float


class Shot(Position, frozen=True):
    record: int


class Geometry(Section, frozen=True):
    """Wins over the headers. Lengths are in metres, and the four datums are elevations above sea level."""

    depths: Series | None = None
    depths_are: Literal["measured", "vertical"] | None = None  # by default, measured if there is a trajectory
    trajectory: str | None = None
    trajectory_units: Units | None = None
    tool: Literal["gimballed", "fixed"] = "gimballed"  # whether `z` hangs vertical or lies along the hole
    datum: float | None = None
    rig_floor: float | None = None
    ground: float | None = None
    seismic_datum: float | None = None
    table_units: Units = "metres"
    well: Position | None = None
    source: Position | list[Shot] | None = None
    source_depth: float | None = None
    offset: Annotated[float, Meta(ge=0)] | None = None


class Gathers(Section, frozen=True):
    """How gathers are told apart."""

    by: Literal["source", "offset", "record", "receiver", "file", "none"] | None = None
    tolerance: Positive = 5.0
