"""What a user may choose about separation on the sea bed."""

from dataclasses import dataclass

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Number, Settings, setting


@dataclass(frozen=True, kw_only=True)
class DualSensorSettings(Settings):
    gain: float | None = setting(
        Number(),
        None,
        "The geophone's gain, which is 1 if z is in m/s and the hydrophone in Pa.",
        otherwise="estimated from the echo in the water",
        metavar="GAIN",
    )

    def check(self) -> None:
        if self.gain == 0:
            raise SettingsError("`gain=` must be finite and not zero")
