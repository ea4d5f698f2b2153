"""Where in frequency the energy lies."""

import numpy as np
from scipy import fft

from vspsep_cli.core.arrays import Floats

_STATIONS_SAMPLED = 24  # enough for a median frequency, whatever the gather's size
_SHORTEST_PERIOD = 4.0  # samples


def energy_quantile(power: Floats, share: float) -> int:
    """The index of the frequency by which a power spectrum has gathered this share of its energy."""
    energy = np.cumsum(power, dtype=float)
    return int(np.searchsorted(energy, share * energy[-1]))


def mean_frequency(frequencies: Floats, power: Floats) -> float:
    """The centroid of a power spectrum, which sets wavelengths. Noise pulls it; `dominant_period` resists that."""
    return float(np.average(frequencies, weights=power + 1e-30))


def dominant_period(traces: Floats, *, tilt: int = 0) -> float:
    """The period, in samples, at the median frequency of the power that stands above the white noise.

    `traces` are (station, channel, time).
    The power is first weighted by frequency to the power `tilt`, which keeps drift and swell from ruling it.
    """
    sampled = traces[:: max(1, len(traces) // _STATIONS_SAMPLED)]
    length = fft.next_fast_len(max(traces.shape[-1], 256), real=True)
    power = np.square(np.abs(fft.rfft(sampled - sampled.mean(axis=-1, keepdims=True), length))).sum(axis=1)
    power = np.sum(power / (power.sum(axis=1, keepdims=True) + 1e-30), axis=0)
    noise = np.median(power)
    signal = np.maximum(power - noise - 4 * np.median(np.abs(power - noise)), 0)
    # Where the signal fills over half of the band, the median is signal too, and only the quietest part is noise.
    if signal.sum() < 0.1 * power.sum() and (lowest := np.quantile(power, 0.1)) < 0.05 * noise:
        signal = np.maximum(power - lowest, 0)
    period = length / max(energy_quantile(signal * np.arange(len(signal)) ** tilt, 0.5), 1)
    return max(min(period, traces.shape[-1] / 4), _SHORTEST_PERIOD)
