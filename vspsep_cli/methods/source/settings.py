"""What a user may choose about the source's signature."""

from dataclasses import dataclass
from typing import Literal

from vspsep_cli.options import Choice, Number, Settings, setting


@dataclass(frozen=True, kw_only=True)
class DeghostSettings(Settings):
    domain: Literal["frequency", "time"] | None = setting(
        Choice("frequency", "time"),
        None,
        "Divide spectra, or run the recursion, which also follows a rising bubble.",
        otherwise="frequency, or time if `monitor` gives rates",
    )


@dataclass(frozen=True, kw_only=True)
class ShapingSettings(Settings):
    delay: float = setting(Number(), 0.0, "The time of the wavelet's centre.", metavar="SECONDS")
    stabiliser: float | None = setting(
        Number(0, 1, open_below=True),
        None,
        "Add this much of a signature's peak power to the divisor, as Higgins does.",
        otherwise="a water level, set by the signature's noise",
        metavar="FRACTION",
    )
    misfire: float = setting(
        Number(0, 1, open_above=True),
        0.25,
        "A shot whose signature's RMS is under this much of the median is named and zeroed.",
        metavar="FRACTION",
    )
