"""What a user may choose about an image."""

import math
from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Numbers, Settings, setting

MOST_SAMPLES = 200_000_000  # in an image, with its gathers: 800 MB, and each job holds up to two of its own
DEEPEST = 15_000.0  # m
_LATEST = 30.0  # s
_FARTHEST = 1e6  # m; a SEG-Y header could not hold much more


class Steps(Numbers):
    """An even series of at least `fewest` values, `within` a range, whose step is in the range `steps`."""

    metavar = "FIRST:LAST:STEP"

    def __init__(
        self,
        example: str,
        fewest: int = 1,
        within: tuple[float, float] = (-_FARTHEST, _FARTHEST),
        steps: tuple[float, float] = (0.001, _FARTHEST),
    ) -> None:
        self.example, self._fewest, self._within, self._steps = example, fewest, within, steps

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        first, last, step = numbers
        if min(first, last) < self._within[0] or max(first, last) > self._within[1]:
            return "must lie between {:,.0f} and {:,.0f}".format(*self._within)
        if not self._steps[0] <= step <= self._steps[1]:
            return "must have a step between {:g} and {:g}".format(*self._steps)
        if count_of(numbers) < self._fewest:
            return "must have its last number above the first" + (", by a step or more" if self._fewest > 1 else "")
        return None


def count_of(steps: tuple[float, ...]) -> int:
    first, last, step = steps
    return math.floor((last - first) / step + 1e-6) + 1


_LIT = "what the survey illuminates"


@dataclass(frozen=True, kw_only=True)
class ImageSettings(Settings):
    method: str = setting(
        Choice("kirchhoff", "vsp-cdp"),
        "kirchhoff",
        "Migrate, which places dipping beds, or map each sample to where a flat bed would reflect it.",
    )
    component: str | None = setting(
        Choice("p", "s", "z", "strain-rate", "strain"),
        None,
        "The one to image: s as P to S, and the others as P to P.",
        otherwise="the first of these that the input has",
    )
    azimuth: float | None = setting(
        Number(-360, 360),
        None,
        "Of the section, clockwise from north.",
        otherwise="along the sources, or a volume if they cover an area",
        metavar="DEGREES",
    )
    distance: tuple[float, ...] | None = setting(
        Steps("-500:500:10"), None, "Metres from the well head along the azimuth.", otherwise=_LIT
    )
    crossline: tuple[float, ...] | None = setting(
        Steps("-500:500:25", fewest=2), None, "Metres to the right of the azimuth, which makes a volume."
    )
    # A SEG-Y sample interval is at most 32,767 mm or µs for the many programs that read it as signed.
    depth: tuple[float, ...] | None = setting(
        Steps("1000:2500:4", 2, (-DEEPEST / 3, DEEPEST), (0.001, 32)), None, "Metres below the datum.", otherwise=_LIT
    )
    domain: str = setting(
        Choice("depth", "time"), "depth", "Depth, or the vertical two-way time of P waves from the datum."
    )
    time: tuple[float, ...] | None = setting(
        Steps("0.8:2:0.002", 2, (0, _LATEST), (1e-6, 0.032)),
        None,
        "Seconds of two-way time, which implies `domain=time`.",
        otherwise="those of the depths",
    )
    offset: tuple[float, ...] | None = setting(
        Steps("250:1750:500", 1, (0, _FARTHEST), (1, _FARTHEST)),
        None,
        "The middles of the gathers' classes of offset, in metres. Traces beyond them join the nearest.",
        otherwise="up to 8 classes",
    )
    max_dip: float | None = setting(
        Number(0, 80),
        None,
        "Migration keeps beds up to this dip whole, and fades steeper ones over a Fresnel zone.",
        otherwise="found from the data",
        metavar="DEGREES",
    )

    def check(self) -> None:
        if self.time and self.depth:
            raise SettingsError("give `depth=` or `time=`, not both; `domain=time` turns the depths into times")
        if self.max_dip is not None and not self.migrates:
            raise SettingsError("`max_dip=` is for `method=kirchhoff`; mapping takes every bed to be flat")
        given = [steps for steps in (self.distance, self.crossline, self.depth or self.time) if steps]
        require_within_limit(math.prod(map(count_of, given)))

    @property
    def migrates(self) -> bool:
        return self.method == "kirchhoff"

    @property
    def in_time(self) -> bool:
        return self.domain == "time" or self.time is not None


def require_within_limit(samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise SettingsError(
            f"the image would need {samples:,} samples, over the limit of {MOST_SAMPLES:,}; "
            "give `distance=`, `crossline=`, `depth=` or `offset=` a shorter range or a longer step"
        )
