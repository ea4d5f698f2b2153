"""What a user may choose about `separate`."""

from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Number, Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class SeparateSettings(Settings):
    keep_tube_waves: bool = setting(
        Switch(),
        False,
        "Leave tube waves in `up=` and `down=`: for rock whose S waves are as slow and as straight as they are.",
    )
    tube_velocity: float | None = setting(
        Number(500, 2000),
        None,
        "Take out tube waves of about this velocity, even where they could be S waves.",
        otherwise="found in each gather",
        metavar="M/S",
    )

    def check(self) -> None:
        if self.keep_tube_waves and self.tube_velocity:
            raise SettingsError("`tube_velocity=` takes tube waves out and `keep_tube_waves=` leaves them in; give one")
