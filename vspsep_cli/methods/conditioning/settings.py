"""What a user may choose about preparing recordings."""

import math
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from vspsep_cli.errors import SettingsError
from vspsep_cli.options import Choice, Kind, Number, Numbers, Settings, Span, Switch, setting
from vspsep_cli.survey.components import Component

_POSITIVE = Number(0, open_below=True)
_SECONDS = Number(-1e4, 1e4)
_COMPONENT = Choice(*map(str, Component))


class _Corners(Numbers):
    example, metavar = "5,10,60,80", "F1,F2,F3,F4"

    def fault(self, numbers: tuple[float, ...]) -> str | None:
        f1, f2, f3, f4 = numbers
        return None if 0 <= f1 <= f2 <= f3 <= f4 < math.inf and f1 < f4 else "must rise, from 0 Hz or more"


class _Records(Kind):
    """One record's number or a range of them, as the first and the last."""

    metavar = "N|FIRST:LAST"

    def checked(self, value: Any) -> tuple[int, int]:
        parts = value.split(":") if isinstance(value, str) else [value] if isinstance(value, Integral) else value
        try:
            numbers = [int(str(part)) for part in parts]
        except (TypeError, ValueError):
            numbers = []
        if len(numbers) not in (1, 2) or numbers[0] > numbers[-1]:
            raise ValueError("is not a record's number, or a rising range such as 3:8")
        return numbers[0], numbers[-1]

    def spelled(self, value: Any) -> str:
        return ":".join(map(str, dict.fromkeys(value)))


@dataclass(frozen=True, kw_only=True)
class StackSettings(Settings):
    align: bool = setting(Switch(), True, "Shift each shot to the level's median first break.")


@dataclass(frozen=True, kw_only=True)
class CleanSettings(Settings):
    spikes: bool = setting(Switch(), True, "Replace spikes of up to four samples.")
    clipping: bool = setting(Switch(), True, "Rebuild peaks that were clipped, or that overflowed.")
    bias: bool = setting(Switch(), True, "Subtract a recorder's constant bias.")
    hum: bool = setting(Switch(), True, "Subtract mains hum, its harmonics and other steady tones.")
    out_of_band: bool = setting(Switch(), True, "Filter out strong noise above and below the signal's band.")
    gains: bool = setting(Switch(), True, "Scale levels that are several times too strong or too weak.")
    reversals: bool = setting(Switch(), True, "Turn over levels of reversed polarity.")
    ringing: bool = setting(Switch(), True, "Divide out the resonance of loosely clamped levels.")
    bursts: bool = setting(Switch(), True, "Replace bursts of noise from the neighbouring levels.")
    casing: bool = setting(Switch(), True, "Subtract the ringing of uncemented casing.")
    common_mode: bool = setting(Switch(), True, "On a fibre, subtract noise that all channels share.")
    fading: bool = setting(Switch(), True, "On a fibre, replace faded channels.")
    cable: bool = setting(Switch(), True, "On a fibre, subtract the ringing of free cable.")


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Settings):
    """In the order in which they are applied."""

    most_boost: float = setting(Number(0, 80), 20, "The most that `inverse_q=` raises any frequency.", metavar="DB")
    q_phase: bool = setting(Switch(), True, "Let `inverse_q=` undo the dispersion too.")
    q_frequency: float | None = setting(
        _POSITIVE, None, "The frequency whose times `inverse_q=` keeps.", otherwise="the dominant one", metavar="HZ"
    )
    band: tuple[float, ...] | None = setting(_Corners(), None, "Pass F2 to F3, and nothing beyond F1 and F4, in Hz.")
    notch: tuple[float, ...] = setting(_POSITIVE, (), "Remove this frequency.", metavar="HZ", repeated=True)
    notch_width: float = setting(_POSITIVE, 4, "Between the points of half amplitude.", metavar="HZ")
    gain: float | None = setting(Number(-4, 4), None, "Multiply by time, in s, to this power.", metavar="POWER")
    agc: float | None = setting(
        _POSITIVE, None, "Divide by the RMS in a sliding window. True amplitudes are lost.", metavar="SECONDS"
    )
    mute_before: float | None = setting(_SECONDS, None, "Zero all that is earlier.", metavar="SECONDS")
    mute_after: float | None = setting(_SECONDS, None, "Zero all that is later.", metavar="SECONDS")
    mute_taper: float = setting(Number(0, 1e4), 0.01, "The ramp inside each mute's edge.", metavar="SECONDS")
    shift: float | None = setting(_SECONDS, None, "Delay the samples within the record.", metavar="SECONDS")
    resample: float | None = setting(Number(1e-6, 10), None, "The new sample interval.", metavar="SECONDS")

    @property
    def mutes(self) -> bool:
        return self.mute_before is not None or self.mute_after is not None

    def check(self) -> None:
        if self.mute_before is not None and self.mute_after is not None and self.mute_before >= self.mute_after:
            raise SettingsError("`mute_before=` is not earlier than `mute_after=`, so nothing would be left")


@dataclass(frozen=True, kw_only=True)
class EditSettings(Settings):
    depth: tuple[float, ...] | None = setting(Span(), None, "Keep these measured depths, in m.")
    offset: tuple[float, ...] | None = setting(Span(), None, "Keep these offsets, in m.")
    record: tuple[tuple[int, int], ...] = setting(_Records(), (), "Keep these records.", repeated=True)
    component: tuple[str, ...] = setting(_COMPONENT, (), "Keep this component.", metavar="NAME", repeated=True)
    time: tuple[float, ...] | None = setting(Span(), None, "Keep these times, in s.", metavar="FIRST:LAST")
    kill: tuple[float, ...] = setting(Number(), (), "Zero the level at this depth.", metavar="DEPTH", repeated=True)
    reverse: tuple[float, ...] = setting(
        Number(), (), "Change the sign of the level at this depth.", metavar="DEPTH", repeated=True
    )
    only: tuple[str, ...] = setting(
        _COMPONENT, (), "Kill and reverse only this component.", otherwise="all", metavar="NAME", repeated=True
    )

    @property
    def selects(self) -> bool:
        return bool(self.depth or self.offset or self.record or self.component or self.time)

    def check(self) -> None:
        if self.only and not (self.kill or self.reverse):
            raise SettingsError("`only=` goes with `kill=` or `reverse=`; to keep one component, use `component=`")


@dataclass(frozen=True, kw_only=True)
class CorrelateSettings(Settings):
    length: float | None = setting(
        _POSITIVE, None, "Of the result.", otherwise="the listening time: the record less the sweep", metavar="SECONDS"
    )
