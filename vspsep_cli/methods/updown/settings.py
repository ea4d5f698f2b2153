"""What a user may choose about separating up from down."""

import math
from dataclasses import dataclass
from typing import Literal

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Numbers, Settings, Switch, Whole, setting

_SLOWEST = 20.0  # m/s; anything less is a velocity in km/s


class ApparentVelocities(Numbers):
    """Unlike other ranges, this one may run through infinity and come back from the negative side."""

    example = "1200:1700"
    metavar = "MIN:MAX"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last = numbers
        if any(0 < abs(velocity) < _SLOWEST for velocity in numbers):
            return "looks like km/s; give velocities in m/s"
        through_infinity = first >= 0 > last
        if not (first < last or through_infinity) or numbers == (math.inf, -math.inf):
            return "holds no velocity; give the lower first, as in 1200:1700 or -4000:-2000"
        return None


@dataclass(frozen=True, kw_only=True)
class FanSettings(Settings):
    """Those of the f-k filters, which the f-ξ transform shares."""

    keep: tuple[float, float] | None = setting(
        ApparentVelocities(),
        None,
        "Pass these apparent velocities to `output=`, in m/s and positive downward: 1200:1700, -4000:-2000 or "
        "2000:inf. From positive to negative, as 5000:-5000, runs through infinity and keeps flat events.",
    )
    align: bool = setting(
        Switch(),
        True,
        "Measure each level's timing error and coupling on the direct arrival, and set them aside while separating. "
        "The outputs keep the recorded times and amplitudes either way.",
    )


@dataclass(frozen=True, kw_only=True)
class FxiSettings(FanSettings):
    method: Literal["pooled", "liu", "tau-p"] = setting(
        Choice("pooled", "liu", "tau-p"),
        "pooled",
        "Weights from all frequencies together, which also undo aliasing; or from each frequency alone, in the "
        "published f-ξ form or the slower τ-p form.",
    )
    window: int = setting(Whole(8, 512), 64, "The levels that are inverted together.")
    iterations: int = setting(Whole(1, 50), 3, "How often the weights are renewed.")
    stabiliser: float | None = setting(
        Number(1e-5, 10),
        None,
        "The power of the noise over that of the waves; raise it to leave more noise in the residual.",
        otherwise="2e-5; 1e-3 for tau-p",
    )
    max_slowness: float = setting(Number(0.05, 20), 1.5, "Aliased waves are looked for up to this slowness, in s/km.")


@dataclass(frozen=True, kw_only=True)
class MoveoutSettings(Settings):
    method: Literal["adaptive", "median", "stack", "least-squares"] = setting(
        Choice("adaptive", "median", "stack", "least-squares"),
        "adaptive",
        "adaptive also learns each level's timing and gain, and where reflections start. "
        "The others filter the levels in a running window.",
    )
    window: int | None = setting(
        Whole(3, 501),
        None,
        "An odd number of levels: the running window, or the stretch that adaptive fits at a time.",
        otherwise="from the moveout and the dominant period",
        metavar="LEVELS",
    )
    iterations: int = setting(
        Whole(1, 50),
        3,
        "Rounds in which each estimate improves the next; 1 is the usual median or stack. least-squares has none.",
        metavar="N",
    )
    enhance: bool = setting(
        Switch(),
        True,
        "Keep in `up=` only what lines up as reflections do. Without, `up=` is the input less `down=`, "
        "which keeps converted waves and steep dips, and the noise.",
    )

    def check(self) -> None:
        if self.window and self.window % 2 == 0:
            raise SettingsError(
                f"`window={self.window}` has no middle level; give an odd number, such as {self.window + 1}"
            )
