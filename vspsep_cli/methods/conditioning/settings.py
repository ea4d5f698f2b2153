"""What a user may choose about preparing recordings."""

from dataclasses import dataclass

from vspsep_cli.options import Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class StackSettings(Settings):
    align: bool = setting(Switch(), True, "Shift each shot to the level's median first break.")
