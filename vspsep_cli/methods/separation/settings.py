"""What a user may choose about `separate`."""

from dataclasses import dataclass

from vspsep_cli.options import Settings


@dataclass(frozen=True, kw_only=True)
class SeparateSettings(Settings):
    """None: it finds all that it needs from the gather."""
