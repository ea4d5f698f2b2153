"""Timing the first arrival between samples, against a pilot trace made from the neighbouring levels.

Traces are (station, channel, time), and times and periods are counted in samples.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask
from vspsep_cli.methods.arrivals.detection import detect
from vspsep_cli.methods.arrivals.lobes import first_lobe, highest_near
from vspsep_cli.methods.arrivals.pilots import among_neighbours, balanced, best_delays, motion_like, semblance, taper
from vspsep_cli.signal.excerpts import excerpts, summits
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.signal.trends import neighbourhoods, robust_lines

TREND_LEVELS = 7  # for a line through the picks; a robust one outvotes three bad levels
_HALF_WINDOW = 2.5  # periods, which hold the side lobes after a shift of a whole period
_MAIN_LOBE = (-0.1, 0.1)  # periods from the peak
_LEADING_PART = (-1.0, 0.1)  # periods from the peak; reflections from just below a level spoil what follows
_CYCLE_SKIP = 0.25  # how much more like the pilot a station must be, to stay half a period off its neighbours' trend
_AS_LARGE = 0.9  # of two lobes this alike the first is the main one, so that noise does not choose between them
_TRAIN_AHEAD = 0.12  # of a lobe; one with so much more than a period ahead of it does not start an arrival
_SLOW_BUILD_UP = 0.5  # the same, for a lobe that may be far from the main one, as a broad sweep's are
_LONG_TRAIN = 20  # periods, over which such lobes are loud enough to be detected
_TRAIN_BEHIND = 1.25  # times that lobe, for a later one to be the main lobe instead
_STATIONS_SAMPLED = 16  # for the first pilot, which later passes improve
_NOISE_ALLOWANCE = 1.5  # times the variance that the noise explains, since that is measured on few samples


@dataclass(frozen=True)
class Timing:
    """The main lobe's `peaks`, and each station's pilot (station, time), whose own peak is in its middle."""

    peaks: Floats
    pilots: Floats
    period: float


def timed(traces: Floats, places: Floats, period: float, barred: Mask) -> Timing:
    """`places` are distances along the well, and `period` is that of the whole record."""
    rises, period = _rises(traces, period, barred)
    peaks, pilots = _follow_neighbours(traces, _main_lobes(traces, places, rises, period), period)
    return Timing(peaks, pilots, period)


def steadied(traces: Floats, timing: Timing, places: Floats) -> Floats:
    """Move picks towards a line through their neighbours, by no more than noise explains: statics and kinks stay."""
    peaks = timing.peaks
    if len(peaks) < TREND_LEVELS:
        return peaks
    near = neighbourhoods(len(peaks), TREND_LEVELS)
    x, y = (values[near] - values[near].mean(axis=1, keepdims=True) for values in (places, peaks))
    slopes = np.sum(x * y, axis=1) / (np.sum(x * x, axis=1) + 1e-12)
    misfits = y - x * slopes[:, None]
    scatter = np.square(misfits).sum(axis=1) / (TREND_LEVELS - 2)
    own_misfit = misfits[near == np.arange(len(peaks))[:, None]]
    share_from_noise = np.minimum(_NOISE_ALLOWANCE * _noise_variance(traces, timing) / (scatter + 1e-12), 1)
    return peaks - own_misfit * share_from_noise


def _rises(traces: Floats, overall: float, barred: Mask) -> tuple[Floats, float]:
    """Where the first arrival rises, and its own period, which a slow and strong later wave may hide at first."""
    rises = detect(traces, overall, barred)
    windows = excerpts(traces, rises, round(2 * overall))
    period = dominant_period(windows * taper(windows, overall, -1, 1.5))
    within_half_an_octave = 0.7 < period / overall < 1.4
    return (rises if within_half_an_octave else detect(traces, period, barred)), period


def _main_lobes(traces: Floats, places: Floats, centres: Floats, period: float, climbs: int = 3) -> Floats:
    """Align every station with one pilot, so that its main lobe is the same lobe on all of them.

    A correlated sweep builds up through a train of side lobes, where the energy may first jump. From one of those it
    `climbs` to the larger lobes that follow.
    """
    half, reach = round(_HALF_WINDOW * period), round(period)
    near = neighbourhoods(len(traces), TREND_LEVELS)
    windows = excerpts(traces, centres, half)
    weights = taper(windows, period, -1.25, 0.75)
    pilot = _commonest_waveform(windows[:: max(1, len(traces) // _STATIONS_SAMPLED)], weights)
    for _ in range(3):
        alike = semblance(windows, pilot, weights, reach)
        on_trend = robust_lines(places, centres + best_delays(alike), near).values - centres
        half_periods_off_trend = np.abs(np.arange(-reach, reach + 1) - on_trend[:, None]) / (period / 2)
        centres = centres + best_delays(alike, _CYCLE_SKIP * np.minimum(half_periods_off_trend, 1))
        windows = excerpts(traces, centres, half)
        pilot = motion_like(windows, pilot, weights).sum(axis=0)
    first_cycles = taper(windows, period, -0.5, 1.25) > 0.5
    lobe = first_lobe(pilot * first_cycles, _AS_LARGE)
    ahead = np.abs(pilot[: max(lobe - round(period), 1)]).max() / (abs(pilot[lobe]) + 1e-30)
    if climbs and ahead > _TRAIN_AHEAD:
        periods = _LONG_TRAIN if ahead > _SLOW_BUILD_UP else _HALF_WINDOW
        if later := _to_larger_lobe(traces, centres + lobe - half, round(periods * period)):
            return _main_lobes(traces, places, centres + lobe - half + later - period / 4, period, climbs - 1)
    return centres + lobe - half


def _to_larger_lobe(traces: Floats, peaks: Floats, reach: int) -> int:
    """How many samples after the `peaks` most stations have a much larger lobe, within `reach`; 0 if they have none."""
    sampled = slice(None, None, max(1, len(traces) // _STATIONS_SAMPLED))
    following = excerpts(traces[sampled], peaks[sampled], reach)[..., reach:]
    size = np.sqrt(np.median(np.square(following).sum(axis=1), axis=0))
    return int(np.argmax(size)) if size.max() > _TRAIN_BEHIND * size[0] else 0


def _commonest_waveform(windows: Floats, weights: Floats) -> Floats:
    """The first principal component of all channels, with the sign that most of them have."""
    channels = balanced(windows, weights).reshape(-1, len(weights))
    shares = np.linalg.svd(channels * weights, full_matrices=False)[0][:, 0]
    waveform = shares @ channels
    return waveform * np.copysign(1, np.sum(channels @ (waveform * weights)))


def _follow_neighbours(traces: Floats, peaks: Floats, period: float) -> tuple[Floats, Floats]:
    """The wavelet changes along the well, so time each station against its neighbours. Also returns their pilots."""
    half, reach = round(_HALF_WINDOW * period), round(period / 4) + 1
    for _ in range(2):
        windows = excerpts(traces, peaks, half)
        weights = taper(windows, period, *_LEADING_PART)
        pilots = among_neighbours(motion_like(windows, taper(windows, period, *_MAIN_LOBE), weights))
        # The weights are lopsided, so even a pilot seems slightly delayed against itself.
        delays, bias = (best_delays(semblance(each, pilots, weights, reach)) for each in (windows, pilots[:, None]))
        pilot_peaks = summits(pilots, highest_near(pilots, half, reach)) - half
        peaks = peaks + delays - bias + pilot_peaks
    return peaks, pilots


def _noise_variance(traces: Floats, timing: Timing) -> Floats:
    """Of each pick: the mean square of how far the noise ahead of the arrival would move it, were it on top.

    Noise n moves the best match of a waveform s by Σ n·s' / Σ s'², where s' is the slope of the waveform.
    """
    period, half = timing.period, timing.pilots.shape[1] // 2
    signal, noise = (excerpts(traces, centres, half) for centres in (timing.peaks, timing.peaks - 3 * period))
    direction = signal @ taper(signal, period, *_MAIN_LOBE)
    slope = np.gradient(timing.pilots, axis=1) * taper(signal, period, *_LEADING_PART)
    with_noise = np.einsum("sc,sct,st->s", direction, noise, slope)
    with_signal = np.einsum("sc,sct,st->s", direction, np.gradient(signal, axis=2), slope).astype(float)
    moves = with_noise / (np.abs(with_signal) + 1e-30)
    return among_neighbours(np.minimum(np.square(moves), period**2)[:, None])[:, 0]
