"""What a user may choose about picking and rotating."""

from dataclasses import dataclass
from typing import Literal

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Number, Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class PickSettings(Settings):
    at: str | None = setting(
        Choice("onset", "peak", "auto"),
        None,
        "Where on the first arrival to pick. auto takes the peak of a zero-phase wavelet, and the onset of any other.",
        otherwise="the onset, with a warning if the wavelet is zero-phase",
    )
    from_headers: bool = setting(
        Switch(), False, "Write the first breaks that the headers hold, in the byte that `headers.first_break` names."
    )

    def check(self) -> None:
        if self.from_headers and self.at:
            raise SettingsError("`from_headers=` takes the times as they are; leave out either it or `at=`")


@dataclass(frozen=True, kw_only=True)
class RotateSettings(Settings):
    method: Literal["hodogram", "geometry"] | None = setting(
        Choice("hodogram", "geometry"),
        None,
        "hodogram turns each station by its own first arrival. geometry is for a clamped tool: all shots vote for "
        "its azimuth, and the positions give each station's angle.",
        otherwise="hodogram",
    )
    ray_frame: bool = setting(Switch(), False, "Go on to turn z along the direct ray, and r normal to it.")
    length: float | None = setting(
        Number(0, 10, open_below=True),
        None,
        "Of the hodogram's window, from the onset.",
        otherwise="to a quarter of a period past the main lobe",
        metavar="SECONDS",
    )
