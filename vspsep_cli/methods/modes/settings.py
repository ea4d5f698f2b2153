"""What a user may choose about separating P from S."""

from dataclasses import dataclass
from typing import Any, Literal

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Settings, Span, Whole, setting

Range = tuple[float, float]

_SLOWNESSES = Span(-50, 50)  # s/km; anything more is in another unit
_ANGLES = Span(0, 180)  # degrees from straight down
_WEIGHT = Number(1e-6, 1)  # 0 would leave an operator free to do anything to such waves


def _ranges(kind: Span, help: str) -> Any:
    return setting(kind, (), help, repeated=True)


def _band(wave: str) -> Any:
    return setting(Span(0, 90), (10.0, 75.0), f"Where {wave} is expected, in degrees from the vertical.")


@dataclass(frozen=True, kw_only=True)
class RadonSettings(Settings):
    method: Literal["sparse", "jovanovic"] = setting(
        Choice("sparse", "jovanovic"),
        "sparse",
        "sparse is vspsep's own, with weights from the panels' envelopes. "
        "jovanovic takes them from semblance, as published.",
    )
    windowing: Literal["layers", "zones", "running", "whole"] | None = setting(
        Choice("layers", "zones", "running", "whole"),
        None,
        "layers carries the waves through the boundaries of `velocities` in running windows. The others take each "
        "window as uniform: running ones that stop at the major breaks, or that cross them, or one for all levels.",
        otherwise="layers in thin beds, short zones and deviated wells, and zones otherwise",
    )
    window: int | None = setting(
        Whole(3, 1000),
        None,
        "A running window's length, in levels.",
        otherwise="3.5 P wavelengths, from 12 to 40 levels",
    )
    iterations: int | None = setting(
        Whole(1, 10_000),
        None,
        "The most that one solve may take.",
        otherwise="10 for sparse, or 5 in layers; 20 for jovanovic",
    )
    tolerance: float = setting(
        Number(0, 1),
        1e-5,
        "End a solve when an iteration removes less than this fraction of the misfit that it began with.",
    )
    reweightings: int | None = setting(
        Whole(1, 100), None, "How many solves sparse makes.", otherwise="5, or 4 in layers"
    )
    refinements: int = setting(
        Whole(0, 50),
        0,
        "The most steps that may correct each window's layers, and its levels' gains and statics, from the data. "
        "Try 6 unless `velocities` are a good log; each takes about as long as the separation.",
    )
    relaxation: float | None = setting(
        Number(0, 1, open_below=True, open_above=True),
        None,
        "What each iteration of jovanovic multiplies the semblance threshold by.",
        otherwise="0.7",
    )
    keep_slowness: tuple[Range, ...] = _ranges(
        _SLOWNESSES, "Keep only these slownesses along the well, in s/km, positive downward."
    )
    mute_slowness: tuple[Range, ...] = _ranges(_SLOWNESSES, "Remove these slownesses.")
    keep_angle: tuple[Range, ...] = _ranges(
        _ANGLES, "Keep only these angles of travel, in degrees: 0 is down, 90 level and 180 up."
    )
    mute_angle: tuple[Range, ...] = _ranges(_ANGLES, "Remove these angles.")

    @property
    def allows_layers(self) -> bool:
        return self.method == "sparse" and self.windowing in (None, "layers")

    def check(self) -> None:
        if self.windowing == "layers" and self.method != "sparse":
            raise SettingsError("`windowing=layers` belongs to `method=sparse`; choose that, or leave it out")
        if self.refinements and not self.allows_layers:
            raise SettingsError("`refinements=` needs `method=sparse` and `windowing=layers`; leave both out")
        for name, method in (("reweightings", "sparse"), ("relaxation", "jovanovic")):
            if getattr(self, name) is not None and self.method != method:
                raise SettingsError(f"`{name}=` belongs to `method={method}`; choose that, or leave it out")
        if self.window and self.windowing == "whole":
            raise SettingsError("`windowing=whole` takes every level; leave out `window=`, or choose zones or running")


@dataclass(frozen=True, kw_only=True)
class FxSettings(Settings):
    method: Literal["joint", "herrmann"] = setting(
        Choice("joint", "herrmann"),
        "joint",
        "Fit r and z together to the motion of real waves, or each matrix element alone, as published.",
    )
    window: int = setting(Whole(3, 41), 11, "The operators' length, in levels.")
    p_down_band: Range = _band("downgoing P")
    p_up_band: Range = _band("upgoing P")
    s_down_band: Range = _band("downgoing S")
    s_up_band: Range = _band("upgoing S")
    outside_weight: float = setting(_WEIGHT, 0.2, "How much waves outside their band count.")
    up_weight: float = setting(_WEIGHT, 0.1, "How much upgoing waves count beside downgoing ones.")
    stabiliser: float = setting(
        Number(1e-5, 10), 0.003, "The power of the noise over that of the waves; raise it for noisy data."
    )


@dataclass(frozen=True, kw_only=True)
class ParametricSettings(Settings):
    method: Literal["spread", "leaney"] = setting(
        Choice("spread", "leaney"),
        "spread",
        "Let each wave spread about its fitted angle and share out the misfit, "
        "or keep strict plane waves, as published.",
    )
    window: int = setting(Whole(3, 41), 9, "The levels that are fitted together.")
