"""First breaks: found where the energy jumps, then timed against a pilot trace made from the neighbouring levels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from vspsep_cli.arrivals.detection import detect, dominant_period
from vspsep_cli.core.arrays import Floats
from vspsep_cli.core.excerpts import excerpts, summits
from vspsep_cli.survey.components import Component
from vspsep_cli.survey.gather import Gather

PickPoint = Literal["onset", "peak"]

_NEIGHBOURS = 10  # levels on each side that make a level's own pilot
_STATIONS_SAMPLED = 16
_AS_LARGE = 0.9  # of two lobes this alike the first is the main one, so that noise does not choose between them
_FIRST_LOBE = 0.15  # of the main lobe; anything smaller ahead of it is taken for a precursor


@dataclass(frozen=True)
class FirstArrivals:
    """The `onset` and the main lobe's `peak` at each station (s from time zero, NaN where dead), and their `period`."""

    onset: Floats
    peak: Floats
    period: float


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
    traces = _channels(gather if live.all() else gather.select(live))
    rises, period = _rises(traces)
    peaks, pilots = _follow_neighbours(traces, _main_lobes(traces, rises, period), period)
    peak[live] = gather.start + gather.interval * peaks
    onset[live] = peak[live] - gather.interval * _rise_times(pilots)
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


def _rises(traces: Floats) -> tuple[Floats, float]:
    """Where the first arrival rises, and its own period, which a slow and strong later wave may hide at first."""
    overall = dominant_period(traces)
    rises = detect(traces, overall)
    windows = excerpts(traces, rises, round(2 * overall))
    period = dominant_period(windows * _taper(windows, overall, -1, 1.5))
    return (rises if 0.7 < period / overall < 1.4 else detect(traces, period)), period


def _main_lobes(traces: Floats, rises: Floats, period: float) -> Floats:
    """Align every station with one pilot, so that its main lobe is the same lobe on all of them."""
    half, centres = round(2.5 * period), rises
    windows = excerpts(traces, centres, half)
    taper = _taper(windows, period, -1.25, 1.0)
    sampled = _unit(windows * taper)[:: max(1, len(traces) // _STATIONS_SAMPLED)]
    pilot = np.linalg.svd(sampled.reshape(-1, len(taper)), full_matrices=False)[2][0] / np.maximum(taper, 0.1)
    for _ in range(2):
        centres = centres + _lags(windows, pilot, taper, round(0.75 * period))
        windows = excerpts(traces, centres, half)
        pilot = _along(windows, pilot, taper).sum(axis=0)
    size = np.abs(pilot) * (_taper(windows, period, -0.5, 1.25) > 0.5)
    lobes = (size >= _AS_LARGE * size.max()) & (size >= np.roll(size, -1))
    return centres + np.argmax(lobes) - half


def _follow_neighbours(traces: Floats, peaks: Floats, period: float) -> tuple[Floats, Floats]:
    """The wavelet changes along the well, so time each station against its neighbours. Also returns their pilots."""
    half, reach = round(2.5 * period), max(1, round(period / 4))
    for _ in range(3):
        windows = excerpts(traces, peaks, half)
        taper = _taper(windows, period, -1.0, 0.5)
        main_lobe = _taper(windows, period, -0.1, 0.1)
        pilots = _running_mean(_along(windows, main_lobe, taper))
        top = half - reach + np.argmax(pilots[:, half - reach : half + reach + 1], axis=1)
        peaks = peaks + _lags(windows, pilots, taper, reach) + summits(pilots, top) - half
    return peaks, pilots


def _rise_times(pilots: Floats) -> Floats:
    """Samples from the onset to the middle of each pilot."""
    half = pilots.shape[1] // 2
    size = np.abs(pilots[:, : half + 1])
    level = _FIRST_LOBE * size[:, -1]
    first = np.maximum(np.argmax(size >= level[:, None], axis=1), 1)
    below, above = np.take_along_axis(size, first[:, None] - np.array([1, 0]), axis=1).T
    return half - first + np.clip((above - level) / np.maximum(above - below, 1e-20), 0, 1)


def _taper(windows: Floats, period: float, first: float, last: float) -> Floats:
    """1 from `first` to `last` (periods from the middle of a window), falling to 0 over a quarter of a period."""
    lags = (np.arange(windows.shape[-1]) - windows.shape[-1] // 2) / period
    outside = np.clip(4 * np.maximum(first - lags, lags - last), 0, 1)
    return np.square(np.cos(np.pi / 2 * outside)).astype(np.float32)


def _unit(windows: Floats) -> Floats:
    return windows / (np.sqrt(np.square(windows).sum(axis=(1, 2), keepdims=True)) + 1e-20)


def _along(windows: Floats, pilot: Floats, taper: Floats) -> Floats:
    """Each station's motion in the direction that looks most like `pilot`, weighted by how alike they are."""
    scaled = windows / (np.sqrt(np.square(windows).sum(axis=1) @ taper)[:, None, None] + 1e-20)
    return np.einsum("sc,sct->st", scaled @ (pilot * taper), scaled)


def _lags(windows: Floats, pilots: Floats, taper: Floats, reach: int) -> Floats:
    """The delay, within `reach` samples, at which each window is most like its pilot under the taper."""
    length = fft.next_fast_len(windows.shape[-1] + reach, real=True)

    def correlation(moving: Floats, still: Floats) -> Floats:
        product = fft.rfft(moving, length) * fft.rfft(still, length).conj()
        return fft.irfft(product, length)[..., np.arange(-reach - 1, reach + 2)]

    explained = np.square(correlation(windows, (pilots * taper)[..., None, :])).sum(axis=1)
    energy = correlation(np.square(windows).sum(axis=1), taper)
    likeness = explained / (energy + 1e-2 * energy.max(axis=1, keepdims=True) + 1e-30)
    return summits(likeness, 1 + np.argmax(likeness[:, 1:-1], axis=1)) - reach - 1


def _running_mean(rows: Floats) -> Floats:
    sums = np.cumsum(np.pad(rows, ((_NEIGHBOURS + 1, _NEIGHBOURS), (0, 0))), axis=0, dtype=float)
    return (sums[2 * _NEIGHBOURS + 1 :] - sums[: len(rows)]).astype(np.float32)
