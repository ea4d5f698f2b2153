"""What a user may choose about preparing recordings."""

from dataclasses import dataclass

from vspsep_cli.options import Settings, Switch, setting


@dataclass(frozen=True, kw_only=True)
class StackSettings(Settings):
    align: bool = setting(Switch(), True, "Shift each shot to the level's median first break.")


@dataclass(frozen=True, kw_only=True)
class CleanSettings(Settings):
    spikes: bool = setting(Switch(), True, "Replace spikes of up to four samples.")
    clipping: bool = setting(Switch(), True, "Rebuild peaks that the recorder clipped.")
    bias: bool = setting(Switch(), True, "Subtract a recorder's constant bias.")
    hum: bool = setting(Switch(), True, "Subtract mains hum, its harmonics and other steady tones.")
    out_of_band: bool = setting(Switch(), True, "Filter out strong noise above and below the signal's band.")
    reversals: bool = setting(Switch(), True, "Turn over levels of reversed polarity.")
    ringing: bool = setting(Switch(), True, "Divide out the resonance of loosely clamped levels.")
    bursts: bool = setting(Switch(), True, "Replace bursts of noise from the neighbouring levels.")
    casing: bool = setting(Switch(), True, "Subtract the ringing of uncemented casing.")
    common_mode: bool = setting(Switch(), True, "On a fibre, subtract noise that all channels share.")
    fading: bool = setting(Switch(), True, "On a fibre, replace faded channels.")
    cable: bool = setting(Switch(), True, "On a fibre, subtract the ringing of free cable.")
