"""Picking, and picking again for as long as what was picked is no wave through the rock. Times are in samples."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.arrivals.channels import Channels, Conditioned
from vspsep_cli.methods.arrivals.false_arrivals import (
    Paths,
    blanked,
    casing_crests,
    electrical,
    on_casing,
    pulse_extent,
)
from vspsep_cli.methods.arrivals.quality import Evidence
from vspsep_cli.methods.arrivals.timing import Timing, timed

_FALSE_STARTS = 4  # that may come one after another: a mute's end, the two edges of a pulse, and the casing's wave
_SHAPELESS = 0.8  # a semblance; a weak first arrival ahead of a loud coda has more, or else no gap after it
_WELL_AFTER = 3  # periods


@dataclass(frozen=True)
class Trial:
    """The earliest arrival on the `channels` where it is not `barred` (station, time), and what was passed over.

    casing: the stations where a wave along the casing came first.
    pulses: the samples that were blanked. They are `doubtful` if a wave through rock could have come by then.
    """

    channels: Channels
    paths: Paths
    barred: Mask
    casing: Mask
    pulses: tuple[slice, ...] = ()
    doubtful: bool = False
    filtered: bool = True

    @cached_property
    def conditioned(self) -> Conditioned:
        return self.channels.conditioned(filtered=self.filtered)

    @cached_property
    def timing(self) -> Timing:
        return timed(self.conditioned.traces, self.paths.along, self.conditioned.period, self.barred)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence.of(self.conditioned.traces, self.timing, self.paths.along)

    @cached_property
    def electrical(self) -> Mask:
        return electrical(self.timing, self.paths, self.evidence.stands_out)

    @cached_property
    def on_casing(self) -> Mask:
        return on_casing(self.timing, self.paths, self.evidence.found)

    @property
    def spoilt(self) -> Mask:
        """The picks that are still on the casing's wave, or whose arrival lost a part with a pulse."""
        peaks, period = self.timing.peaks, self.timing.period
        blanked_in_part = [(peaks > each.start - period / 2) & (peaks < each.stop + period / 2) for each in self.pulses]
        return np.any([self.on_casing, *blanked_in_part], axis=0)

    def past_the_filter(self) -> Self | None:
        """Filtering loud noise out of a band that holds nothing leaves only a transient at each end of the record."""
        count, peaks = self.barred.shape[1], self.timing.peaks
        at_an_end = np.minimum(peaks, count - peaks) < (fade := self.conditioned.band.fade(count))
        return replace(self, filtered=False) if fade and at_an_end.mean() > 0.5 else None

    def past_a_mute(self) -> Self | None:
        """Only if what was picked is shapeless, and goes on as steady noise until a clear arrival well after it."""
        muted = self.evidence.ends_a_mute
        if not muted.any() or np.median(self.evidence.semblance[muted]) > _SHAPELESS:
            return None
        again = self._not_before(self.timing.peaks + self.timing.period, muted)
        is_apart = again.timing.peaks - self.timing.peaks > _WELL_AFTER * self.timing.period
        return again if np.mean((again.evidence.found & again.evidence.stands_out & is_apart)[muted]) > 0.75 else None

    def past_a_pulse(self) -> Self | None:
        if not (pulsed := self.electrical).any():
            return None
        traces, pulse = blanked(self.channels.traces, pulse_extent(self.channels.traces, self.timing, pulsed))
        barred = self.barred.copy()
        barred[:, pulse] = True
        again = replace(
            self,
            channels=replace(self.channels, traces=traces),
            barred=barred,
            pulses=(*self.pulses, pulse),
            doubtful=self.doubtful or self.paths.too_early(self.timing)[pulsed].mean() < 0.5,
        )
        return again if np.mean((again.evidence.found | again.evidence.ends_a_mute)[pulsed]) > 0.5 else None

    def past_the_casing(self) -> Self | None:
        if not (ringing := self.on_casing).any():
            return None
        crests = casing_crests(self.conditioned.traces, self.timing, self.paths, ringing)
        return replace(self._not_before(crests, ringing), casing=self.casing | ringing)

    def _not_before(self, samples: Floats, where: Mask) -> Self:
        earlier = np.arange(self.barred.shape[1]) < samples[:, None]
        return replace(self, barred=self.barred | (earlier & where[:, None]))


def past_false_starts(channels: Channels, paths: Paths) -> Trial:
    stations, _, samples = channels.traces.shape
    first = Trial(channels, paths, barred=np.zeros((stations, samples), bool), casing=np.zeros(stations, bool))
    trial = first = first.past_the_filter() or first
    for _ in range(_FALSE_STARTS):
        if not (again := trial.past_a_mute() or trial.past_a_pulse() or trial.past_the_casing()):
            break
        trial = again.past_the_filter() or again
    # If no sound arrival follows the pulse, it was the arrival, and time zero or the geometry is wrong.
    is_sound = trial.evidence.found & ~trial.spoilt & ~paths.too_early(trial.timing)
    return first if trial.pulses and is_sound.sum() < first.electrical.sum() / 4 else trial
