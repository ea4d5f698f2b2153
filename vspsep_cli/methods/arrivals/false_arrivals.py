"""What comes first on a trace and is no wave through the rock: electrical pulses, and waves along the casing.

Traces are (station, channel, time), and times and periods are counted in samples.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.earth.velocities import FASTEST_ROCK
from vspsep_cli.methods.arrivals.detection import mean_before
from vspsep_cli.methods.arrivals.timing import TREND_LEVELS, Timing
from vspsep_cli.signal.excerpts import excerpts
from vspsep_cli.survey.gather import Gather

_STEEL = (4600.0, 6000.0)  # m/s; the wave along casing travels at about 5300, and its picks scatter
_SLOWER_THAN_STEEL = 4600.0  # m/s, for rock that the casing's wave can outrun
_SLOWEST_WAVE = 500.0  # m/s
_SHORTEST_RUN = 20  # channels; on the one real fibre tried, runs of wrong picks were mostly shorter
_FEWEST_IN_A_ROW = 3  # stations, to show a moveout
_SAME_TIME = 1 / 16  # of a period, and at least a sample: the scatter of picks on one pulse in noise
_TOO_FLAT = 6  # times that scatter, which the fastest rock would put between the stations
_SOME_MOVEOUT = 0.4  # of the fastest rock's; a wave has that much even if its depths are feet taken for metres
_NEAR_THE_START = 3  # periods from the first sample or the time break, in which recorders and blasters interfere
_FADE = 0.5  # of a pulse's length, so that what is left of a slow tail makes no step
_LONGEST_BUILD_UP = 4  # periods; twice this is searched for the crest of the ringing
_RINGING = 0.5  # of one cycle that is repeated in the next
_CASING_LEAD = 0.6  # periods; a smaller step in the picks may be a skipped lobe or a static


@dataclass(frozen=True)
class Paths:
    """What the geometry says of the way to each station, and nothing where it is unknown.

    along:    the measured depth (m), or the station's number.
    earliest: the sample before which no wave through rock can come.
    steep:    the source is more above the station than beside it, so that first breaks cannot be flat.
    """

    along: Floats
    earliest: Floats
    steep: Mask
    time_zero: float
    interval: float

    @classmethod
    def of(cls, gather: Gather) -> Self:
        stations, time_zero = gather.stations, -gather.start / gather.interval
        drop = np.nan_to_num(stations.depth - np.nan_to_num(stations.source_depth))
        earliest = time_zero + np.hypot(drop, stations.offset) / FASTEST_ROCK / gather.interval
        unknown = np.isnan(stations.measured_depth).any()
        along = np.arange(len(stations), dtype=float) if unknown else stations.measured_depth
        return cls(along, earliest, stations.offset < drop, time_zero, gather.interval)

    def too_early(self, timing: Timing) -> Mask:
        return timing.peaks < self.earliest - timing.period / 2


def electrical(timing: Timing, paths: Paths, clear: Mask) -> Mask:
    """The `clear` picks that come at one time where a wave could not, or too early and as the record begins."""
    if not clear.any():
        return clear
    peaks, too_early = timing.peaks, clear & paths.too_early(timing)
    scatter = max(_SAME_TIME * timing.period, 1)
    in_order = np.sort(peaks[clear])
    company = np.searchsorted(in_order, in_order + 2 * scatter, side="right") - np.arange(len(in_order))
    first = in_order[np.argmax(company)]
    together = clear & (peaks >= first) & (peaks <= first + 2 * scatter)
    if together.sum() >= min(_FEWEST_IN_A_ROW, len(peaks)):
        most = together.mean() > 0.5 and paths.steep[together].all()
        if too_early[together].mean() > 0.5 or (most and np.ptp(paths.earliest[together]) > _TOO_FLAT * scatter):
            return together
    at_start = too_early & (peaks < max(paths.time_zero, 0) + _NEAR_THE_START * timing.period)
    moves_out = _slowness(paths.earliest[at_start], peaks[at_start]) > _SOME_MOVEOUT
    return at_start & (not moves_out)


def pulse_extent(traces: Floats, timing: Timing, on: Mask) -> slice:
    """The samples around the picks `on` these stations, for as long as most of them are disturbed."""
    smoothing = max(round(timing.period / 4), 2)
    changes = np.square(np.diff(traces[on], prepend=traces[on, :, :1])).sum(axis=1)
    activity = np.median(mean_before(changes, smoothing, 0.0), axis=0)
    first, last = np.clip(np.median(timing.peaks[on]) + timing.period * np.array([-1, 1]), 0, len(activity) - 1)
    top = int(first) + int(np.argmax(activity[int(first) : int(last) + 1]))
    background = max(2 * np.median(activity), 1e-8 * activity[top])

    def reach(outward: Floats) -> int:
        """Until it has sunk into the background, or, once low, rises towards another event."""
        lowest = np.minimum.accumulate(outward)
        over = (outward <= background) | ((lowest < 0.01 * outward[0]) & (outward > 4 * lowest))
        return int(np.argmin(outward[: np.argmax(over) + 1])) if over.any() else len(outward)

    return slice(max(top - reach(activity[top::-1]) - 1, 0), top + reach(activity[top:]))


def blanked(traces: Floats, extent: slice) -> tuple[Floats, slice]:
    """Zero over the extent and fading in after it, without any step that the pulse left in the traces' level.

    Also returns the samples that are now weaker than they were recorded.
    """
    levelled = np.zeros_like(traces)
    for side in (slice(0, extent.start), slice(extent.stop, None)):
        if traces[..., side].size:
            levelled[..., side] = traces[..., side] - np.median(traces[..., side], axis=-1, keepdims=True)
    fading = levelled[..., extent.stop : extent.stop + round(_FADE * (extent.stop - extent.start))]
    fading *= np.sin(np.linspace(0, np.pi / 2, fading.shape[-1] + 2)[1:-1]) ** 2
    return levelled, slice(extent.start, extent.stop + fading.shape[-1])


def on_casing(timing: Timing, paths: Paths, found: Mask) -> Mask:
    """The runs of picks that follow the velocity of steel, and end where those in slower rock take up much later."""
    rows, casing = np.flatnonzero(found), np.zeros(len(found), bool)
    along, peaks = paths.along[rows], timing.peaks[rows]
    reduced = peaks - along / np.mean(_STEEL) / paths.interval
    lead = _CASING_LEAD * timing.period
    for below in np.flatnonzero(np.diff(reduced) > lead) + 1:
        above = reduced[below - 1 :: -1]
        off_the_line = np.abs(above - np.median(above[:_FEWEST_IN_A_ROW])) > timing.period
        run = slice(below - int(np.argmax(np.append(off_the_line, True))), below)
        rock = slice(below, below + TREND_LEVELS)
        if run.stop - run.start < _FEWEST_IN_A_ROW:
            continue
        in_run, in_rock = (_slowness(along[each], peaks[each]) * paths.interval for each in (run, rock))
        expected_step = in_rock * (along[below] - along[below - 1]) / paths.interval
        is_late = peaks[below] - peaks[below - 1] - expected_step > lead
        if is_late and 1 / _STEEL[1] < in_run < 1 / _STEEL[0] and in_rock > 1 / _SLOWER_THAN_STEEL:
            casing[rows[run.start] : rows[below]] = True
    return casing


def all_on_casing(timing: Timing, paths: Paths, found: Mask) -> bool:
    """Whether all picks follow the velocity of steel, on an arrival that rings. Hard rock is as fast, but does not."""
    if found.sum() < TREND_LEVELS:
        return False
    slowness = _slowness(paths.along[found], timing.peaks[found]) * paths.interval
    waveform, lag = timing.pilots[found].sum(axis=0), round(timing.period)
    now, next_cycle = waveform[len(waveform) // 2 : -lag], waveform[len(waveform) // 2 + lag :]
    repeats = now @ next_cycle / (max(now @ now, next_cycle @ next_cycle) + 1e-30)
    return bool(1 / _STEEL[1] < slowness < 1 / _STEEL[0] and repeats > _RINGING)


def in_short_runs(timing: Timing, paths: Paths) -> Mask:
    """The picks between two jumps that are close together. A fibre has no statics, so there they are mistakes."""
    slowest_step = np.diff(paths.along) / _SLOWEST_WAVE / paths.interval
    jumps = np.abs(np.diff(timing.peaks)) > slowest_step + timing.period / 4
    run = np.append(0, np.cumsum(jumps))
    lengths = np.bincount(run)
    return lengths[run] < min(_SHORTEST_RUN, lengths.max())


def casing_crests(traces: Floats, timing: Timing, paths: Paths, casing: Mask) -> Floats:
    """At each station, the sample by which the casing's ringing has stopped growing."""
    travel = paths.along / np.mean(_STEEL) / paths.interval
    start = np.median((timing.peaks - travel)[casing])
    reach = round(_LONGEST_BUILD_UP * timing.period)
    windows = excerpts(traces[casing], start + travel[casing] + reach, reach)
    # The rock's arrival crosses the line of the casing's, so that a low quantile over the stations leaves it out.
    power = np.quantile(mean_before(np.square(windows).sum(axis=1), round(timing.period), 0.0), 0.25, axis=0)
    falls = power < 0.8 * np.maximum.accumulate(power)
    return start + travel + max(float(np.argmax(power[: np.argmax(falls) + 1])), timing.period)


def _slowness(along: Floats, peaks: Floats) -> float:
    """The median from station to station, which skipped lobes do not move; NaN if there is no distance between them."""
    apart = np.diff(along) > 0
    return float(np.median(np.diff(peaks)[apart] / np.diff(along)[apart])) if apart.any() else np.nan
