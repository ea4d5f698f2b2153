"""What a user may choose about deconvolution and the corridor stack."""

from dataclasses import dataclass

from vspsep_cli.methods.velocity.settings import replacement_velocity
from vspsep_cli.options import Number, Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class DeconvolveSettings(Settings):
    stabiliser: float = setting(
        Number(1e-9, 1),
        1e-4,
        "Of DOWN's peak power, added to it before dividing. Raise it for noisy data.",
        metavar="FRACTION",
    )


@dataclass(frozen=True, kw_only=True)
class CorridorSettings(Settings):
    mute: float | None = setting(
        Number(0, 10),
        None,
        "From the first break to the start of the corridor.",
        otherwise="0.75 periods of the wavelet",
        metavar="SECONDS",
    )
    length: float = setting(Number(0, 100, open_below=True), 0.15, "Of the corridor.", metavar="SECONDS")
    spreading: bool = setting(Switch(), True, "Correct for the spreading of a point source's wave.")
    deconvolved: bool = setting(Switch(), False, "Vouch that another program deconvolved the waves, with these picks.")
    replacement_velocity: float | None = replacement_velocity()
