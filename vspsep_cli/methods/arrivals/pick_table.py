"""The table of first breaks that users get, and what they should know about it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.methods.arrivals.picking import FirstArrivals, first_arrivals, in_the_well
from vspsep_cli.methods.arrivals.settings import PickSettings
from vspsep_cli.survey.datums import Datums
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

_DEFAULTS = PickSettings()
_NO_DATUMS = Datums()
_MANY_MISSING = 0.1  # of the live stations; every fibre has a few faded channels, and their rows say so
_LONG_CLIPPED = 0.45  # periods; a shorter stretch is the top of the main lobe alone, whose time a spline restores
_MANY_IMPOSSIBLE = 0.1  # of the picks


@dataclass(frozen=True)
class Picking(Result):
    picks: Table


@dataclass(frozen=True)
class Picked(Diagnostic):
    """An arrival was `found` at so many of the `live` stations, with this median `quality` and `period` (s)."""

    live: int
    found: int
    quality: float
    period: float

    @property
    def warning(self) -> str | None:
        if not self.live:
            return "every trace is dead, so there is nothing to pick"
        if not self.found:
            return (
                "no arrival stands out of the noise, so every time is empty; look at the gather with `vspsep plot`, "
                "and try `vspsep clean` or `vspsep stack` first, or `vspsep correlate` on a vibrator's record"
            )
        if self.live - self.found <= _MANY_MISSING * self.live:
            return None
        return (
            f"no clear arrival at over {_MANY_MISSING:.0%} of the live stations, whose times are left empty; "
            "`vspsep clean` or `vspsep stack` may bring it out"
        )


@dataclass(frozen=True)
class Uncorrelated(Diagnostic):
    @property
    def warning(self) -> str:
        return "the record holds a vibrator's sweep, so every time is empty; run `vspsep correlate` first"


@dataclass(frozen=True)
class WaveletPhase(Diagnostic):
    """Whether the first arrival is `zero_phase`, and the point that was asked for, if any."""

    zero_phase: bool
    at: str | None

    @property
    def warning(self) -> str | None:
        if self.at or not self.zero_phase:
            return None
        return (
            "the wavelet looks zero-phase, and then its onset comes most of a period before the travel time; "
            "use `at=peak` for such data, or `at=onset` to say that the onset is meant"
        )


@dataclass(frozen=True)
class NoiseFiltered(Diagnostic):
    """The picks were made on the band from `low` to `high` (Hz, None where open), since the rest is noise."""

    low: float | None
    high: float | None


@dataclass(frozen=True)
class ElectricalPulse(Diagnostic):
    """One began at this `time` (s) and was passed over. It is `late` if a wave could have come by then."""

    time: float
    late: bool

    @property
    def warning(self) -> str | None:
        if not self.late:
            return None
        return (
            "an event comes at the same time on distant levels, so it is taken for an electrical spike and the next "
            "arrival is picked; if it is the first break of a distant source, give the offset in `geometry.offset`"
        )


@dataclass(frozen=True)
class CasingArrivals(Diagnostic):
    """They come first at these measured `depths` (m). The rock's arrival is `lost` in them at so many."""

    depths: tuple[float, ...]
    lost: int

    @property
    def warning(self) -> str:
        return (
            f"a wave along the casing comes first from {min(self.depths):g} to {max(self.depths):g} m; the arrival "
            "after it is picked where it is clear, and the other times are empty; `vspsep clean` removes the ringing"
        )


@dataclass(frozen=True)
class AllOnCasing(Diagnostic):
    @property
    def warning(self) -> str:
        return (
            "the first arrival rings and has the velocity of steel on all levels, so it may be the casing's and not "
            "the rock's; look at the picks with `vspsep plot`, and run `vspsep clean` first if so"
        )


@dataclass(frozen=True)
class ClippedArrivals(Diagnostic):
    """At these measured `depths` (m), for at most so many `periods`."""

    depths: tuple[float, ...]
    periods: float

    @property
    def warning(self) -> str | None:
        if self.periods < _LONG_CLIPPED:
            return None
        return "the first arrival is heavily clipped, so its peaks are estimates; run `vspsep clean` first"


@dataclass(frozen=True)
class ImpossiblePicks(Diagnostic):
    """At these measured `depths` (m), which are this `share` of the picks."""

    depths: tuple[float, ...]
    share: float

    @property
    def warning(self) -> str | None:
        if self.share < _MANY_IMPOSSIBLE:
            return None
        return (
            "first breaks come earlier than a wave through rock could, or at the same time on distant levels, as an "
            "electrical spike does; check time zero, the depths and the offsets with `vspsep info`"
        )


@dataclass(frozen=True)
class StoredPicks(Diagnostic):
    """The `share` of them that lie on the first arrival."""

    share: float

    @property
    def warning(self) -> str | None:
        if self.share > 0.5:
            return None
        return "most first breaks in the headers are off the first arrival; check `headers.first_break` and its scale"


@method
def pick(
    gather: Gather,
    settings: PickSettings = _DEFAULTS,
    *,
    gauge_length: float | None = None,
    datums: Datums = _NO_DATUMS,
    stored: Floats | None = None,
) -> Picking:
    """One row a station, whose time is empty where it is dead or shows no arrival.

    Times that were `stored` with the traces are taken as they are. Their quality is that of the arrival, if they lie
    on it.
    """
    stations = gather.stations
    arrivals = first_arrivals(gather, gauge_length=gauge_length)
    if stored is None:
        _note_findings(gather, arrivals, settings)
        times, quality = np.where(arrivals.found, arrivals.times(settings.at), np.nan), arrivals.quality
    else:
        times = np.where(gather.live, stored, np.nan)
        on_the_arrival = (times > arrivals.onset - arrivals.period / 2) & (times < arrivals.peak + arrivals.period / 2)
        quality = arrivals.quality * on_the_arrival
        if (compared := arrivals.found & np.isfinite(times)).any():
            note(StoredPicks(float(np.mean(on_the_arrival[compared]))))
    columns = {name: getattr(stations, name) for name in ("record", "depth", "offset", "source_depth")}
    columns |= {"time": times.round(7), "quality": quality.round(3)}
    return Picking(Table(columns | datums.columns(stations.depth, stations.measured_depth)))


def point_to_pick(gathers: Iterable[Gather]) -> str:
    """`peak` if most of the arrivals in these gathers are zero-phase, and otherwise `onset`."""
    each = (first_arrivals(gather) for gather in gathers)
    return "peak" if sum(one.quality[one.found].sum() * (1 if one.zero_phase else -1) for one in each) > 0 else "onset"


def _note_findings(gather: Gather, arrivals: FirstArrivals, settings: PickSettings) -> None:
    def depths(where: Mask) -> tuple[float, ...]:
        return tuple(gather.stations.measured_depth[where].tolist())

    if arrivals.uncorrelated:
        note(Uncorrelated())
        return
    found = arrivals.found
    live = in_the_well(gather) & (found | ~arrivals.casing)
    quality = float(np.median(arrivals.quality[live])) if live.any() else 0.0
    note(Picked(int(live.sum()), int(found.sum()), quality, arrivals.period))
    if not found.any():
        return
    note(WaveletPhase(arrivals.zero_phase, settings.at))
    if (band := arrivals.band) and (band.low or band.high):
        note(NoiseFiltered(band.low and band.low / gather.interval, band.high and band.high / gather.interval))
    for time in arrivals.pulses:
        note(ElectricalPulse(time, arrivals.is_late_pulse))
    if arrivals.casing.any():
        note(CasingArrivals(depths(arrivals.casing), int(np.sum(arrivals.casing & ~found))))
    if arrivals.all_on_casing:
        note(AllOnCasing())
    if arrivals.clipped.any():
        note(ClippedArrivals(depths(arrivals.clipped > 0), float(arrivals.clipped.max() / arrivals.period)))
    if arrivals.impossible.any():
        note(ImpossiblePicks(depths(arrivals.impossible), float(arrivals.impossible.sum() / found.sum())))
