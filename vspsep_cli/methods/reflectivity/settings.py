"""What a user may choose about recovering the reflectivity."""

import math
from dataclasses import dataclass
from typing import Literal

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Numbers, Settings, Whole, setting

_MOST_SLOWNESSES = 2001  # each costs a table of Bessel functions
_GREATEST_SLOWNESS = 2000.0  # s/km, which is all that byte 37 holds


class Slownesses(Numbers):
    example = "0:0.3:0.01"
    metavar = "FIRST:LAST:STEP"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last, step = numbers
        if not (0 <= first <= last <= _GREATEST_SLOWNESS and 0 < step < math.inf):
            return "must rise from 0 or more by a positive step, in s/km"
        if (last - first) / step >= _MOST_SLOWNESSES:
            return f"makes more than {_MOST_SLOWNESSES} traces; take a longer step"
        return None


@dataclass(frozen=True, kw_only=True)
class ReflectivitySettings(Settings):
    depth: float | None = setting(
        Number(0, 1e5),
        None,
        "The vertical depth of the level below which the response is wanted.",
        otherwise="the middle level",
        metavar="METRES",
    )
    slowness: tuple[float, float, float] | None = setting(
        Slownesses(), None, "Horizontal slownesses in s/km, LAST included.", otherwise="0 to about 45° for P, by 0.01"
    )
    domain: Literal["tau-p", "offset"] = setting(
        Choice("tau-p", "offset"),
        "tau-p",
        "Plane waves, or what a point source at `depth=` would send back to that depth.",
    )
    method: Literal["inversion", "division"] = setting(
        Choice("inversion", "division"),
        "inversion",
        "Fit reflectors inside the spread and divide what is left, or divide everything as Higgins does.",
    )
    window: int = setting(Whole(3, 64), 7, "The most levels around `depth=` that `source=` uses.", metavar="LEVELS")
    stabiliser: float = setting(
        Number(1e-9, 1),
        1e-3,
        "Of the downgoing power at each frequency, added to it before dividing; inversion adds ten times it.",
        metavar="FRACTION",
    )

    def check(self) -> None:
        if self.domain == "offset" and self.slowness:
            raise SettingsError("`slowness=` is for `domain=tau-p`; leave one of them out")
