"""What a user may choose about a picture."""

from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Settings, Span, Whole, setting
from vspsep_cli.survey.components import Component


@dataclass(frozen=True, kw_only=True)
class PlotSettings(Settings):
    style: str = setting(Choice("image", "wiggle", "fk"), "image", "fk is the f-k spectrum.")
    gather: int | None = setting(Whole(1), None, "Draw the nth gather.", otherwise="the first", metavar="N")
    depth: float | None = setting(
        Number(), None, "Draw all shots at this level, as is done for a short array.", metavar="M"
    )
    component: tuple[str, ...] = setting(
        Choice(*map(str, Component)), (), "Draw only this component.", otherwise="all", metavar="NAME", repeated=True
    )
    time: tuple[float, float] | None = setting(Span(), None, "Draw only these times, in s.", metavar="FIRST:LAST")
    gain: float = setting(Number(0, 4), 0, "Multiply by time to this power.", metavar="POWER")
    clip: float = setting(Number(50, 100), 99, "Where the scale ends.", metavar="PERCENT")
    scale: str = setting(Choice("common", "each"), "common", "One scale, or one a frame.")

    def check(self) -> None:
        if self.gather and self.depth is not None:
            raise SettingsError("`gather=` and `depth=` choose different traces; give one of them")
