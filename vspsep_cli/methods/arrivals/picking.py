"""First breaks: found where the energy jumps, then timed against a pilot trace made from the neighbouring levels.

Other methods call `first_arrivals` or `first_breaks`, which note nothing and give a time at every live station.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.arrivals.channels import Channels, is_fibre
from vspsep_cli.methods.arrivals.false_arrivals import Paths, all_on_casing, electrical, in_short_runs
from vspsep_cli.methods.arrivals.lobes import is_zero_phase, rise_times, without_gauge
from vspsep_cli.methods.arrivals.timing import TREND_LEVELS, steadied
from vspsep_cli.methods.arrivals.trials import past_false_starts
from vspsep_cli.signal.transients import PassBand, holds_sweep
from vspsep_cli.signal.trends import neighbourhoods, robust_lines, through_gaps
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.history import latest
from vspsep_cli.survey.stations import Stations

_QUALITY_BEHIND_CASING = 0.85  # with less, the casing's ringing moves a pick by over a twentieth of a period
_SHORTEST_SWEEP = 2.0  # s; a shorter record is not searched for one
_SAME_SOURCE = 5.0  # m of offset, by which repeated shots may differ


@dataclass(frozen=True)
class FirstArrivals:
    """The `onset` and the main lobe's `peak` at each station (s from time zero), and their `period` (s).

    Times are NaN where a station is dead. Where no arrival is `found`, they follow the stations that have one.

    quality:    from 0 to 1, and 0 where dead.
    casing:     where a wave along the casing came first, and was passed over.
    clipped:    for how long the arrival was at the recorder's full scale, in s.
    impossible: the picks that no wave through rock could give, though nothing better was found.
    pulses:     the times of electrical pulses that were passed over; `is_late_pulse` if a wave could have come by then.
    band:       what the traces were limited to against noise, in cycles per sample.
    """

    onset: Floats
    peak: Floats
    period: float
    quality: Floats
    found: Mask
    casing: Mask
    clipped: Floats
    impossible: Mask
    zero_phase: bool = False
    uncorrelated: bool = False
    all_on_casing: bool = False
    pulses: tuple[float, ...] = ()
    is_late_pulse: bool = False
    band: PassBand | None = None

    @classmethod
    def none(cls, count: int) -> Self:
        unknown, zeros, nowhere = np.full(count, np.nan), np.zeros(count), np.zeros(count, bool)
        return cls(unknown, unknown, np.nan, zeros, nowhere, nowhere, zeros, nowhere)

    def times(self, at: str | None) -> Floats:
        """At the `peak` or the `onset`. `auto` is the peak of a zero-phase wavelet, and the onset of any other."""
        return self.peak if at == "peak" or (at == "auto" and self.zero_phase) else self.onset


def first_breaks(gather: Gather, at: str | None = "onset") -> Floats:
    """One time a station, in seconds from time zero, and NaN where the station is dead."""
    return first_arrivals(gather).times(at)


def first_arrivals(gather: Gather, *, gauge_length: float | None = None) -> FirstArrivals:
    """Pick on all components together, so that neither the tool's azimuth nor a trace's polarity matters.

    A fibre is picked at the times that a geophone would give, for which its onsets need the `gauge_length` (m).
    """
    live, wanted = gather.live, in_the_well(gather)
    if not wanted.any():
        return FirstArrivals.none(len(live))
    picked = _first_arrivals(gather if wanted.all() else gather.select(wanted), gauge_length)

    def at_every_station(values: np.ndarray) -> Any:
        whole = np.zeros(len(live), values.dtype)
        whole[wanted] = values
        return whole

    picked = replace(
        picked, **{name: at_every_station(each) for name, each in vars(picked).items() if isinstance(each, np.ndarray)}
    )
    known, along = picked.found if picked.found.any() else wanted, Paths.of(gather).along
    if _has_several_sources(stations := gather.stations):
        along = np.hypot(stations.offset, np.nan_to_num(stations.depth - np.nan_to_num(stations.source_depth)))

    def filled(times: Floats) -> Floats:
        times = np.where(known, times, through_gaps(along, along[known], times[known]))
        return np.where(live, np.clip(times, gather.start, gather.times[-1]), np.nan)  # the record may cut an arrival

    return replace(picked, onset=filled(picked.onset), peak=filled(picked.peak))


def in_the_well(gather: Gather) -> Mask:
    """The live stations, less a fibre's channels above the well head."""
    return gather.live & ~(is_fibre(gather) & (gather.stations.measured_depth < 0))


def _has_several_sources(stations: Stations) -> bool:
    """At one level, as in a receiver gather, whose times follow the distance and not the depth."""
    return bool(np.any((np.diff(stations.level) == 0) & (np.abs(np.diff(stations.offset)) > _SAME_SOURCE)))


def _first_arrivals(gather: Gather, gauge_length: float | None) -> FirstArrivals:
    """Of a gather whose stations are all live, with whatever time was picked where no arrival is found."""
    paths, channels = Paths.of(gather), Channels.of(gather)
    trial = past_false_starts(channels, paths)
    timing, period = trial.timing, trial.timing.period
    peaks, pilots = steadied(trial.conditioned.traces, timing, paths.along), timing.pilots
    if gauge_length and is_fibre(gather):
        slowness = robust_lines(paths.along, peaks, neighbourhoods(len(peaks), 2 * TREND_LEVELS + 1)).slopes
        pilots, later = without_gauge(pilots, period, gauge_length * np.abs(slowness))
    else:
        later = np.zeros(len(peaks))

    uncorrelated = gather.sample_count * gather.interval > _SHORTEST_SWEEP and holds_sweep(channels.traces)
    quality = np.where(trial.spoilt | uncorrelated, 0, trial.evidence.quality)
    found = trial.evidence.found & (quality > np.where(trial.casing, _QUALITY_BEHIND_CASING, 0))
    if is_fibre(gather):
        found &= ~in_short_runs(timing, paths)
    in_arrival = np.abs(np.arange(gather.sample_count) - peaks[:, None]) <= period if channels.clipped.any() else False
    return FirstArrivals(
        onset=gather.start + gather.interval * (peaks - rise_times(pilots, period)),
        peak=gather.start + gather.interval * (peaks + later),
        period=gather.interval * period,
        quality=quality,
        found=found,
        casing=trial.casing,
        clipped=gather.interval * np.count_nonzero(channels.clipped & in_arrival, axis=1),
        impossible=found & (paths.too_early(timing) | electrical(timing, paths, found)),
        zero_phase=bool(latest(gather.history, "correlate")) or is_zero_phase(quality @ pilots, period),
        uncorrelated=uncorrelated,
        all_on_casing=all_on_casing(timing, paths, found),
        pulses=tuple(gather.start + gather.interval * pulse.start for pulse in trial.pulses),
        is_late_pulse=trial.doubtful,
        band=trial.conditioned.band,
    )
