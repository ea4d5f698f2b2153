"""What a user may choose about `separate`."""

from dataclasses import dataclass

from vspsep_cli.options import Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class SeparateSettings(Settings):
    keep_tube_waves: bool = setting(
        Switch(),
        False,
        "Leave tube waves in `up=` and `down=`: for rock whose S waves are as slow and as straight as they are.",
    )
