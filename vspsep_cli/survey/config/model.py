"""The config's `model` section: a survey to be modelled."""

from typing import Annotated, Literal

import msgspec

from vspsep_cli.survey.config.series import Series

SourceKind = Literal["explosion", "airgun", "vertical-force", "horizontal-force"]
Sensor = Literal["z", "r", "hydrophone"]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]


class Source(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A vertical force pushes down, and a horizontal one towards the well."""

    kind: SourceKind
    depth: Annotated[float, msgspec.Meta(ge=0)] = 0.0  # m


class ModelSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    source: Source
    depths: Series  # m
    offsets: Series = msgspec.field(default_factory=lambda: [0.0])  # m
    azimuth: float = 90.0  # degrees from north, from a source at a positive offset to the well
    components: Annotated[tuple[Sensor, ...], msgspec.Meta(min_length=1)] = ("z", "r", "hydrophone")
    free_surface: bool = True  # at depth 0

    wavelet: str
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
