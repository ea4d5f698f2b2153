"""Undoing absorption, with the stabilised inverse Q filter of Wang (2006).

A wave that has gathered t* = ∫ dt / Q is multiplied by exp(-π f t*), and delayed by (t* / π) ln(f₀ / f).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.errors import DataError
from vspsep_cli.survey.products import Table

_STEP_IN_LOSS = 5e-4  # s of t* between the times whose filters are blended; at 100 Hz that errs by under 1%
_STEP_LIMITS = (8, 128)  # samples between those times
_REACH = 0.15  # s on each side of them that a filter draws on
_LOSS_ROUNDING = 1e-5  # s, within which traces share a filter
_FAR = 1e6  # s or m, beyond any record or well


@dataclass(frozen=True)
class Absorption:
    """Zones from each of `tops` (m), reached at `times` (s, one way), with `rates` = 1 / Q. The last has no bottom."""

    tops: Floats
    times: Floats
    rates: Floats

    @classmethod
    def uniform(cls, q: float) -> Self:
        return cls(np.zeros(1), np.zeros(1), np.array([1 / q]))

    @classmethod
    def of(cls, table: Table) -> Self:
        """From `top`, `one_way_time` and `q`. A zone with no Q is taken to absorb nothing."""
        table = table.select(np.argsort(table["top"], kind="stable"))
        tops, times, q = table["top"], table["one_way_time"], table["q"]
        if not (np.isfinite(tops + times).all() and (np.diff(times) > 0).all() and times[0] >= 0):
            raise DataError("each zone needs a `top` and a `one_way_time` that rise; keep the rows of one record only")
        if np.isnan(q).all() or (q < 1).any():
            raise DataError("`q` must be 1 or more, and be given for at least one zone")
        return cls(tops, times, np.nan_to_num(1 / q))

    def loss(self, times: Floats, depths: Floats) -> Floats:
        """t*, (station, time). Up to the first break it is the direct wave's, and then a primary reflection's."""
        breaks = self._time_at(np.nan_to_num(depths))[:, None]
        turning = np.minimum(times, (times + breaks) / 2)  # the one-way time of the deepest point reached
        return 2 * self._gathered(turning) - self._gathered(np.minimum(times, breaks))

    def _gathered(self, times: Floats) -> Floats:
        ends = np.append(self.times, _FAR)
        return np.interp(times, ends, np.append(0, np.cumsum(np.diff(ends) * self.rates)))

    def _time_at(self, depths: Floats) -> Floats:
        """Below the last top, the velocity just above it is carried on."""
        tops, times = (np.append(0, each) if self.tops[0] > 0 else each for each in (self.tops, self.times))
        slowness = (times[-1] - times[-2]) / (tops[-1] - tops[-2]) if len(tops) > 1 else 0
        return np.interp(depths, np.append(tops, tops[-1] + _FAR), np.append(times, times[-1] + _FAR * slowness))


def without_absorption(
    traces: Floats,
    times: Floats,
    depths: Floats,
    absorption: Absorption,
    *,
    most_boost: float,
    kept_frequency: float | None,
) -> Floats:
    """Filters for a row of times, blended linearly. `most_boost` is in dB; with no `kept_frequency`, no phase turns."""
    count, interval = traces.shape[1], float(times[1] - times[0])
    step = int(np.clip(_STEP_IN_LOSS / absorption.rates.max() / interval, *_STEP_LIMITS))
    size = fft.next_fast_len(2 * (step + round(_REACH / interval)), real=True)
    half, nodes = size // 2, np.arange(0, count + step - 1, step)
    losses = np.rint(absorption.loss(times[0] + interval * nodes, depths) / _LOSS_ROUNDING)
    padded, result = (
        np.pad(traces, ((0, 0), (half, size + step))),
        np.zeros((len(traces), count + 3 * step), np.float32),
    )
    blend = (1 - np.abs(np.arange(-step, step)) / step).astype(np.float32)
    for node, loss in zip(nodes, losses.T, strict=True):
        distinct, which = np.unique(loss, return_inverse=True)
        filters = _inverse(fft.rfftfreq(size, interval), _LOSS_ROUNDING * distinct, most_boost, kept_frequency)
        filtered = fft.irfft(fft.rfft(padded[:, node : node + size]) * filters[which], size)
        result[:, node : node + 2 * step] += blend * filtered[:, half - step : half + step]
    return result[:, step : step + count]


def _inverse(frequencies: Floats, losses: Floats, most_boost: float, kept_frequency: float | None) -> Complexes:
    """(β + σ²) / (β² + σ²) is 1 / β while the wave is strong, and goes back to 1 where it is lost in noise."""
    peak = 10 ** (most_boost / 20)
    stabiliser = 1 / (4 * peak * (peak - 1) + 1e-12)  # the σ² for which the largest value is `peak`
    left = np.exp(-np.pi * np.outer(losses, frequencies))
    filters = (left + stabiliser) / (left**2 + stabiliser)
    if kept_frequency:
        dispersion = frequencies * np.log(np.maximum(frequencies, 1e-9) / kept_frequency)
        filters = filters * np.exp(-2j * np.outer(losses, dispersion))
    return filters.astype(np.complex64)
