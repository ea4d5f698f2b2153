"""Timing an arrival by matching each station to a pilot trace.

Windows are (station, channel, time) with the arrival near their middle, and times and periods are counted in samples.
"""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats
from vspsep_cli.signal.excerpts import summits

_NEIGHBOURS = 10  # stations on each side that make a station's own pilot
_QUIET = 0.01  # of the most energy at any delay; a quieter stretch may look like anything
_REVERSED = 0.7  # a lone channel is seldom upside down, so such a match counts for less


def taper(windows: Floats, period: float, first: float, last: float) -> Floats:
    """1 from `first` to `last` (periods from the middle of a window), falling to 0 over a quarter of a period."""
    lags = (np.arange(windows.shape[-1]) - windows.shape[-1] // 2) / period
    outside = np.clip(4 * np.maximum(first - lags, lags - last), 0, 1)
    return np.square(np.cos(np.pi / 2 * outside)).astype(np.float32)


def balanced(windows: Floats, weights: Floats) -> Floats:
    """Each station with an energy of 1 under the `weights`."""
    return windows / (np.sqrt(np.square(windows).sum(axis=1) @ weights)[:, None, None] + 1e-20)


def motion_like(windows: Floats, pilot: Floats, weights: Floats) -> Floats:
    """Each station's motion in the direction that looks most like `pilot`, the smaller the less alike they are."""
    scaled = balanced(windows, weights)
    return np.einsum("sc,sct->st", scaled @ (pilot * weights), scaled)


def semblance(windows: Floats, pilots: Floats, weights: Floats, reach: int) -> Floats:
    """The share of each window's weighted energy that its pilot explains, at delays from -`reach` to `reach`."""
    length = fft.next_fast_len(windows.shape[-1] + reach, real=True)

    def correlation(moving: Floats, still: Floats) -> Floats:
        product = fft.rfft(moving, length) * fft.rfft(still, length).conj()
        return fft.irfft(product, length)[..., np.arange(-reach, reach + 1)]

    pilots = balanced(np.atleast_2d(pilots)[:, None], weights)
    projections = correlation(windows, pilots * weights)
    explained = np.square(projections).sum(axis=1)
    if windows.shape[1] == 1:
        explained[projections[:, 0] < 0] *= _REVERSED
    energy = correlation(np.square(windows).sum(axis=1), weights)
    return explained / np.maximum(energy, _QUIET * energy.max(axis=1, keepdims=True) + 1e-30)


def best_delays(alike: Floats, handicap: Floats | float = 0.0) -> Floats:
    """The summit of each row of `semblance` that stands highest after a `handicap` is taken off."""
    inner = alike[:, 1:-1]
    is_summit = (inner >= alike[:, :-2]) & (inner >= alike[:, 2:])
    return summits(alike, 1 + np.argmax((alike - handicap)[:, 1:-1] + is_summit, axis=1)) - alike.shape[1] // 2


def among_neighbours(rows: Floats, *, with_own: bool = True) -> Floats:
    """The mean of the rows around each one."""
    sums = np.cumsum(np.pad(rows, ((1, 0), (0, 0))), axis=0, dtype=float)
    first, last = np.clip(np.arange(len(rows)) + np.array([[-_NEIGHBOURS], [_NEIGHBOURS + 1]]), 0, len(rows))
    totals, counts = sums[last] - sums[first], (last - first)[:, None]
    return (totals / counts if with_own else (totals - rows) / (counts - 1)).astype(np.float32)
