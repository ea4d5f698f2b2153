"""How far to trust each pick. Traces are (station, channel, time), and times and periods are counted in samples."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.arrivals.pilots import among_neighbours, balanced, motion_like, taper
from vspsep_cli.methods.arrivals.timing import TREND_LEVELS, Timing
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.signal.trends import neighbourhoods, robust_lines

# On band-limited and white noise, the best of 71 picks reached 0.55, and their median 0.3.
_SURE = 0.8  # a quality that needs no support
_LEAST_QUALITY = 0.3  # for a pick among good ones
_USUAL_QUALITY = 0.45  # the median of a run of good picks
_LUCK = 0.35  # what one pick of noise may add to the sum of a run
_RUN_LEVELS = 15  # over which those medians are taken
_SMOOTH = 0.03  # periods off the trend; picks on noise do not keep so close, and so need only the least quality
_SOME_MOVEOUT = 0.25  # periods along a run; noise that is common to all channels gives picks that are smooth but flat
_FAR_WORSE = 0.6  # of the neighbours' quality; their trend is then a better guess than the pick
_DISTORTED, _ALIKE = 0.85, 0.95  # semblances, of a level with a loose clamp and of good neighbours
_DELAYED = 0.1  # periods
_ON_TREND = 0.4  # periods; a pick that is a lobe or more away gets no support from its neighbours

_ARRIVAL = (-0.5, 0.5)  # periods from the peak
_AHEAD = (
    -5.25,
    -4.0,
    -2.75,
    -1.5,
)  # the same; the median of three stretches, since one may hold a burst
_WAVEFORM = (-1.0, 0.75)  # the same, where the waveform is held against the neighbours'
_QUIET_SHARE = 0.25  # of a trace, whose power is that of its background
_HALF_QUALITY = 5.0  # the power ratio that counts half; the best stretch of a trace of noise is near it
_MOST_SUPPORT = 1.5  # times a station's own ratio
_MUTED = 0.1  # of the background's power; less than this ahead of a pick was not recorded at full gain


@dataclass(frozen=True)
class Evidence:
    """At each station: the mean power of the `arrival`, `ahead` of it and in the trace's `background`.

    `semblance` is the share of the arrival's energy that the neighbours' waveform explains. The pick comes after so
    many `periods`, and lies `off_trend` by so many from a line through theirs.
    """

    arrival: Floats
    ahead: Floats
    background: Floats
    semblance: Floats
    periods: Floats
    off_trend: Floats

    @classmethod
    def of(cls, traces: Floats, timing: Timing, places: Floats) -> Self:
        energy = np.einsum("sct,sct->st", traces, traces)
        totals = np.pad(np.cumsum(energy, axis=1, dtype=float), ((0, 0), (1, 0)))
        block = min(round(2 * timing.period), energy.shape[1])
        blocks = np.diff(totals[:, ::block], axis=1) / block
        background = _background(blocks, np.minimum(timing.peaks // block, blocks.shape[1] - 1))

        def mean_power(first: float, last: float) -> Floats:
            """Between these periods from the peak. Outside the record, the background stands in."""
            ends = np.rint(timing.peaks[:, None] + timing.period * np.array([first, last])).astype(int)
            ends = np.clip(ends, 0, energy.shape[1])
            sums, counts = np.diff(np.take_along_axis(totals, ends, axis=1))[:, 0], np.diff(ends)[:, 0]
            return np.where(counts > 0, sums / np.maximum(counts, 1), background)

        ahead = np.median([mean_power(*stretch) for stretch in pairwise(_AHEAD)], axis=0)
        trend = robust_lines(places, timing.peaks, neighbourhoods(len(places), TREND_LEVELS)).values
        off_trend = np.abs(timing.peaks - trend) / timing.period
        return cls(
            mean_power(*_ARRIVAL), ahead, background, _semblance(traces, timing), trend / timing.period, off_trend
        )

    @cached_property
    def quality(self) -> Floats:
        """From 0 to 1: near 1 for an arrival far above the noise, with the waveform of its neighbours.

        Noise may be lucky at one station but not at many in a row, and a true arrival is seldom alone. So the ratio
        of a station counts together with the median of its neighbours'.
        """
        # An arrival that the neighbours share need only stand above what is ahead of it, not above its own coda.
        unshared = np.clip(3 * (1 - self.semblance), 0, 1)
        ratio = self.arrival / (np.maximum(self.ahead, unshared * self.background) + 1e-30)
        usual = np.median(ratio[neighbourhoods(len(ratio), TREND_LEVELS)], axis=1)
        ratio = np.minimum(np.sqrt(ratio * usual), _MOST_SUPPORT * ratio)
        return np.sqrt(self.semblance) * ratio / (ratio + _HALF_QUALITY)

    @cached_property
    def found(self) -> Mask:
        """Where the pick is on an arrival, and not on noise."""
        near = neighbourhoods(len(self.quality), _RUN_LEVELS)
        is_smooth = (np.median(self.off_trend[near], axis=1) < _SMOOTH) & (near.shape[1] == _RUN_LEVELS)
        is_smooth &= np.ptp(self.periods[near], axis=1) > _SOME_MOVEOUT
        enough = np.where(is_smooth, _LEAST_QUALITY, _USUAL_QUALITY) + _LUCK / near.shape[1]
        usual = np.median(self.quality[near], axis=1)
        supported = (usual > enough) & (self.off_trend < _ON_TREND) & (self.quality > _FAR_WORSE * usual)
        # A static moves a level's arrival whole. One that is also unlike its neighbours' is ringing, which delays it.
        is_unlike = (self.semblance < _DISTORTED) & (np.median(self.semblance[near], axis=1) > _ALIKE)
        is_distorted = is_unlike & (self.off_trend > _DELAYED)
        return (self.quality >= np.where(supported, _LEAST_QUALITY, _SURE)) & ~is_distorted

    @property
    def stands_out(self) -> Mask:
        return self.arrival > _HALF_QUALITY * self.background

    @property
    def ends_a_mute(self) -> Mask:
        """Where the pick is only the start of the noise, after padding, a mute or a taper."""
        return (self.ahead < _MUTED * self.background) & ~self.stands_out


def _background(blocks: Floats, first: Floats) -> Floats:
    """The power of the quieter of each trace's blocks, from the `first` on: those ahead of it may be muted."""
    later = np.arange(blocks.shape[1]) >= first[:, None]
    rank = (_QUIET_SHARE * later.sum(axis=1)).astype(int)
    return np.sort(np.where(later, blocks, np.inf))[np.arange(len(blocks)), rank]


def _semblance(traces: Floats, timing: Timing) -> Floats:
    """Against a pilot that leaves the station itself out. A lone station has nothing to differ from."""
    if len(traces) == 1:
        return np.ones(1)
    period = timing.period
    windows = excerpts(traces, timing.peaks, round(1.25 * period))
    weights = taper(windows, period, *_WAVEFORM)
    motion = motion_like(windows, taper(windows, period, -0.1, 0.1), weights)
    pilots = balanced(among_neighbours(motion, with_own=False)[:, None], weights)[:, 0]
    projections = np.einsum("sct,st->sc", balanced(windows, weights), pilots * weights)
    return np.minimum(np.square(projections).sum(axis=1), 1)
