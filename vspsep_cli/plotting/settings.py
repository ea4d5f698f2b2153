"""What a user may choose about a picture."""

from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Numbers, Settings, Span, Switch, Text, Whole, setting
from vspsep_cli.survey.components import Component

MOST_PIXELS = 100_000_000  # 400 MB while it is drawn
_SIDE = (2.0, 100.0)  # inches


class Size(Numbers):
    example = "10:6"
    metavar = "WIDTH:HEIGHT"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        shortest, longest = _SIDE
        return (
            None
            if all(shortest <= side <= longest for side in numbers)
            else f"must be in inches, {shortest:g} to {longest:g}"
        )


@dataclass(frozen=True, kw_only=True)
class PlotSettings(Settings):
    style: str = setting(
        Choice("image", "wiggle", "fk", "spectrum", "well", "tie"),
        "image",
        "fk is the f-k spectrum, and spectrum the mean amplitude spectrum. well is the survey's plan and section. "
        "tie puts a log, its drift and traces on one axis of two-way time.",
    )
    gather: int | None = setting(Whole(1), None, "Draw the nth gather.", otherwise="the first", metavar="N")
    depth: float | None = setting(
        Number(), None, "Draw all shots at this level, as is done for a short array.", metavar="M"
    )
    component: tuple[str, ...] = setting(
        Choice(*map(str, Component)), (), "Draw only this component.", otherwise="all", metavar="NAME", repeated=True
    )
    time: tuple[float, float] | None = setting(Span(), None, "Draw only these times, in s.", metavar="FIRST:LAST")
    axis: str = setting(Choice("measured", "vertical"), "measured", "The depth that a deviated well's levels stand at.")
    feet: bool = setting(Switch(), False, "Show lengths in feet. The other options stay in metres.")
    gain: float = setting(Number(0, 4), 0, "Multiply by time to this power.", metavar="POWER")
    agc: float | None = setting(
        Number(0, 100, open_below=True), None, "Divide by the RMS in a running window this long.", metavar="SECONDS"
    )
    normalise: bool = setting(Switch(), False, "Give each trace a peak of 1.")
    clip: float = setting(Number(50, 100), 99, "Where the scale ends.", metavar="PERCENT")
    scale: str = setting(Choice("common", "each"), "common", "One scale, or one a frame.")
    colour_map: str | None = setting(
        Text(), None, "Any of Matplotlib's, such as gray_r.", otherwise="RdBu_r, and magma for spectra", metavar="NAME"
    )
    title: str | None = setting(Text(), None, "A heading for the whole picture.")
    size: tuple[float, float] | None = setting(
        Size(), None, "Of the picture, in inches.", otherwise="to suit the frames"
    )
    dpi: int = setting(Whole(30, 1200), 110, "Dots per inch.", metavar="N")

    def check(self) -> None:
        if self.gather and self.depth is not None:
            raise SettingsError("`gather=` and `depth=` choose different traces; give one of them")

    @property
    def gains(self) -> str:
        """What was done to the amplitudes, for the picture to state."""
        applied = {
            f"gain of t^{self.gain:g}": self.gain,
            f"AGC over {self.agc or 0:g} s": self.agc,
            "traces normalised": self.normalise,
        }
        return ", ".join(words for words, chosen in applied.items() if chosen) or "true amplitudes"
