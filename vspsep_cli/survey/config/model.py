"""The config's `model` section: a survey to be modelled."""

from typing import Annotated, Literal

import msgspec

from vspsep_cli.core.arrays import Floats
from vspsep_cli.survey.config.geometry import Position
from vspsep_cli.survey.config.section import Positive
from vspsep_cli.survey.config.series import Series, series_values
from vspsep_cli.survey.config.troubles import Troubles

SourceKind = Literal["explosion", "airgun", "vertical-force", "horizontal-force"]
Sensor = Literal["z", "r", "hydrophone", "strain-rate", "strain"]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Source(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A vertical force pushes down, and a horizontal one towards the well."""

    kind: SourceKind
    depth: Annotated[float, msgspec.Meta(ge=0)] = 0.0  # m
    follows_tool: bool = False  # as in a walk-above survey


class ModelSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    source: Source
    depths: Series  # m, along the hole
    offsets: Series = msgspec.field(default_factory=lambda: [0.0])  # m
    azimuth: float = 90.0  # degrees from north, from a source at a positive offset to the well
    sources: Annotated[list[Position], msgspec.Meta(min_length=1)] | None = None  # in place of `offsets`
    tool_levels: Annotated[int, msgspec.Meta(ge=1, le=10_000)] = 1  # that share a shot, if the source follows them
    components: Annotated[tuple[Sensor, ...], msgspec.Meta(min_length=1)] = ("z", "r", "hydrophone")
    free_surface: bool = True  # at depth 0

    wavelet: str
    reference_frequency: Positive | None = None  # Hz, at which absorbing rock has its listed velocities
    delay: float = 0.0  # s, of the wavelet's centre
    interval: Annotated[float, msgspec.Meta(gt=0)]  # s
    samples: Annotated[int, msgspec.Meta(ge=2)]
    start: float = 0.0  # s, of the first sample

    # What makes a recording less than perfect.
    repeats: Annotated[int, msgspec.Meta(ge=1)] = 1  # shots at each offset
    noise: Annotated[float, msgspec.Meta(ge=0)] = 0.0  # RMS, over that of the signal
    tool: Literal["oriented", "clamped", "spinning"] = "oriented"
    bubble: Fraction = 0.0  # the size of an airgun's first bubble pulse, over that of its primary
    seed: Annotated[int, msgspec.Meta(ge=0)] = 0
    troubles: Troubles = Troubles()

    @property
    def offset_values(self) -> Floats:
        return series_values(self.offsets, "model.offsets")

    @property
    def on_fibre(self) -> bool:
        return bool({"strain-rate", "strain"} & set(self.components))
