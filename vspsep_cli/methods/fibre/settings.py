"""What a user may choose about turning a fibre's recording into particle velocity."""

from dataclasses import dataclass

from vspsep_cli.options import Number, Settings, setting


@dataclass(frozen=True, kw_only=True)
class ToVelocitySettings(Settings):
    damping: float = setting(
        Number(1e-6, 1e6),
        1.0,
        "Times the damping that suits the noise in the data. Less keeps more of the weak slow waves, and more noise.",
        metavar="FACTOR",
    )
