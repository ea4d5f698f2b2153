"""First breaks: found where the energy jumps, then timed against a pilot trace made from the neighbouring levels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.diagnostics import Diagnostic, Result, method, note
from vspsep_cli.methods.arrivals.detection import detect, without_drift
from vspsep_cli.methods.arrivals.pilots import among_neighbours, balanced, best_delays, motion_like, semblance, taper
from vspsep_cli.methods.arrivals.settings import PickSettings
from vspsep_cli.signal.excerpts import excerpts, summits
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.trends import neighbourhoods, robust_lines
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.products import Table

PickPoint = Literal["onset", "peak"]

_HALF_WINDOW = 2.5  # periods
_MAIN_LOBE = (-0.1, 0.1)  # periods from the peak
_LEADING_PART = (-1.0, 0.1)  # periods from the peak; reflections from just below a level spoil what follows
_TREND_LEVELS = 7
_CYCLE_SKIP = 0.25  # how much more like the pilot a station must be, to stay half a period off its neighbours' trend
_AS_LARGE = 0.9  # of two lobes this alike the first is the main one, so that noise does not choose between them
_FIRST_LOBE = 0.2  # of the main lobe; anything smaller ahead of it is taken for a precursor
_STATIONS_SAMPLED = 16
_DEFAULTS = PickSettings()


@dataclass(frozen=True)
class FirstArrivals:
    """The `onset` and the main lobe's `peak` at each station (s from time zero, NaN where dead), and their `period`."""

    onset: Floats
    peak: Floats
    period: float


@dataclass(frozen=True)
class Picking(Result):
    picks: Table


@dataclass(frozen=True)
class NothingToPick(Diagnostic):
    @property
    def warning(self) -> str:
        return "every trace is dead, so there is nothing to pick"


@method
def pick(gather: Gather, settings: PickSettings = _DEFAULTS) -> Picking:
    """One row a station, as a picks file holds them."""
    columns = {name: getattr(gather.stations, name) for name in ("record", "depth", "offset", "source_depth")}
    if not gather.live.any():
        note(NothingToPick())
    return Picking(Table(columns | {"time": first_breaks(gather, settings.at).round(7)}))


def first_breaks(gather: Gather, at: PickPoint = "onset") -> Floats:
    """One time a station, in seconds from time zero, and NaN where the station is dead."""
    arrivals = first_arrivals(gather)
    return arrivals.onset if at == "onset" else arrivals.peak


def first_arrivals(gather: Gather) -> FirstArrivals:
    """Pick on all components together, so that neither the tool's azimuth nor a trace's polarity matters."""
    onset, peak = np.full((2, len(gather.stations)), np.nan)
    live = gather.live
    if not live.any():
        return FirstArrivals(onset, peak, np.nan)
    gather = gather if live.all() else gather.select(live)
    places = np.arange(live.sum(), dtype=float) if np.isnan(gather.depths).any() else gather.depths
    traces = _channels(gather)
    overall = dominant_period(traces, tilt=1)
    traces = without_drift(traces, overall)
    rises, period = _rises(traces, overall)
    peaks, pilots = _follow_neighbours(traces, _main_lobes(traces, places, rises, period), period)
    peaks = _steadied(peaks, places, _noise_variance(traces, peaks, pilots, period))
    peak[live] = gather.start + gather.interval * peaks
    onset[live] = peak[live] - gather.interval * _rise_times(pilots, period)
    onset, peak = np.clip([onset, peak], gather.start, gather.times[-1])  # the record may cut an arrival
    return FirstArrivals(onset, peak, gather.interval * period)


def _channels(gather: Gather) -> Floats:
    """(station, channel, time) with a peak of 1 at each station. Pressure has other units, so it is a last resort."""
    traces = np.stack([component.samples for component in gather.components.values()], axis=1)
    if Component.HYDROPHONE in gather:
        others = [component.live for name, component in gather.components.items() if name != Component.HYDROPHONE]
        traces[np.any(others, axis=0), list(gather.components).index(Component.HYDROPHONE)] = 0
    traces -= traces.mean(axis=-1, keepdims=True)
    traces /= np.maximum(traces.max(axis=(1, 2)), -traces.min(axis=(1, 2)))[:, None, None]
    return traces


def _rises(traces: Floats, overall: float) -> tuple[Floats, float]:
    """Where the first arrival rises, and its own period, which a slow and strong later wave may hide at first."""
    rises = detect(traces, overall)
    windows = excerpts(traces, rises, round(2 * overall))
    period = dominant_period(windows * taper(windows, overall, -1, 1.5))
    return (rises if 0.7 < period / overall < 1.4 else detect(traces, period)), period


def _main_lobes(traces: Floats, places: Floats, centres: Floats, period: float) -> Floats:
    """Align every station with one pilot, so that its main lobe is the same lobe on all of them."""
    half, reach = round(_HALF_WINDOW * period), round(period)
    near = neighbourhoods(len(traces), _TREND_LEVELS)
    windows = excerpts(traces, centres, half)
    weights = taper(windows, period, -1.25, 0.75)
    sampled = balanced(windows[:: max(1, len(traces) // _STATIONS_SAMPLED)], weights).reshape(-1, len(weights))
    pilot = np.linalg.svd(sampled * weights, full_matrices=False)[0][:, 0] @ sampled
    pilot *= np.copysign(1, np.sum(sampled @ (pilot * weights)))
    for _ in range(3):
        alike = semblance(windows, pilot, weights, reach)
        expected = robust_lines(places, centres + best_delays(alike), near).values - centres
        astray = np.abs(np.arange(-reach, reach + 1) - expected[:, None]) / (period / 2)
        centres = centres + best_delays(alike, _CYCLE_SKIP * np.minimum(astray, 1))
        windows = excerpts(traces, centres, half)
        pilot = motion_like(windows, pilot, weights).sum(axis=0)
    return centres + _first_lobe(pilot * (taper(windows, period, -0.5, 1.25) > 0.5), _AS_LARGE) - half


def _follow_neighbours(traces: Floats, peaks: Floats, period: float) -> tuple[Floats, Floats]:
    """The wavelet changes along the well, so time each station against its neighbours. Also returns their pilots."""
    half, reach = round(_HALF_WINDOW * period), round(period / 4) + 1
    for _ in range(2):
        windows = excerpts(traces, peaks, half)
        weights = taper(windows, period, *_LEADING_PART)
        pilots = among_neighbours(motion_like(windows, taper(windows, period, *_MAIN_LOBE), weights))
        # The weights are lopsided, so even a pilot seems slightly delayed against itself.
        delays, bias = (best_delays(semblance(each, pilots, weights, reach)) for each in (windows, pilots[:, None]))
        peaks = peaks + delays - bias + summits(pilots, _highest_near(pilots, half, reach)) - half
    return peaks, pilots


def _noise_variance(traces: Floats, peaks: Floats, pilots: Floats, period: float) -> Floats:
    """Of each pick: the mean square of how far the noise ahead of the arrival would move it, were it on top."""
    signal, noise = (excerpts(traces, centres, pilots.shape[1] // 2) for centres in (peaks, peaks - 3 * period))
    direction = signal @ taper(signal, period, *_MAIN_LOBE)
    rate = np.gradient(pilots, axis=1) * taper(signal, period, *_LEADING_PART)
    push = np.einsum("sc,sct,st->s", direction, noise, rate)
    stiffness = np.einsum("sc,sct,st->s", direction, np.gradient(signal, axis=2), rate).astype(float)
    return among_neighbours(np.minimum(np.square(push / (np.abs(stiffness) + 1e-30)), period**2)[:, None])[:, 0]


def _steadied(picks: Floats, places: Floats, variance: Floats) -> Floats:
    """Move picks towards a line through their neighbours, by no more than noise explains: statics and kinks stay."""
    if len(picks) < _TREND_LEVELS:
        return picks
    near = neighbourhoods(len(picks), _TREND_LEVELS)
    x, y = (values[near] - values[near].mean(axis=1, keepdims=True) for values in (places, picks))
    misfits = y - x * (np.sum(x * y, axis=1) / (np.sum(x * x, axis=1) + 1e-12))[:, None]
    scatter = np.square(misfits).sum(axis=1) / (_TREND_LEVELS - 2)
    own = misfits[near == np.arange(len(picks))[:, None]]
    return picks - own * np.minimum(1.5 * variance / (scatter + 1e-12), 1)


def _rise_times(pilots: Floats, period: float) -> Floats:
    """From the onset, where the flank of the first lobe extends to zero, to the peak in the middle of each pilot."""
    half = pilots.shape[1] // 2
    overall = pilots.sum(axis=0)[: half + 1]
    lobe = _first_lobe(overall, _FIRST_LOBE)
    upright = pilots * np.sign(overall[lobe])
    tops = _highest_near(upright, lobe, round(period / 4))
    low, high = (_last_crossing(upright, tops, fraction) for fraction in (0.25, 0.75))
    return half - (low - (high - low) / 2)


def _first_lobe(pilot: Floats, fraction: float) -> int:
    """The top of the first lobe, of either sign, that reaches this fraction of the largest."""
    size = np.abs(pilot)
    return int(np.argmax((size >= fraction * size.max()) & (size >= np.append(size[1:], 0))))


def _highest_near(rows: Floats, column: int, reach: int) -> Integers:
    first = max(column - reach, 0)
    return first + np.argmax(rows[:, first : column + reach + 1], axis=1)


def _last_crossing(rows: Floats, tops: Integers, fraction: float) -> Floats:
    """Where each row last rises through this fraction of its top, on its way there."""
    excess = rows - fraction * np.take_along_axis(rows, tops[:, None], axis=1)
    columns = np.arange(rows.shape[1])
    last = np.max(columns * ((excess < 0) & (columns < tops[:, None])), axis=1, keepdims=True)
    below, above = np.take_along_axis(excess, last + np.arange(2), axis=1).T
    return last[:, 0] + np.clip(-below / np.maximum(above - below, 1e-20), 0, 1)
