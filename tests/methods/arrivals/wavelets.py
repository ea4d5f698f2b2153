"""Arrivals other than Ricker wavelets, on the time axis of `tests.pulses`."""

import numpy as np

from tests.pulses import INTERVAL, TIMES


def causal_pulses(onsets, frequency=30.0, decay=2.0):
    """Damped sines, one trace for each onset."""
    cycles = np.maximum(TIMES - np.asarray(onsets)[:, None], 0) * frequency
    return np.sin(2 * np.pi * cycles) * np.exp(-decay * cycles)


def sweep(low, high, seconds=4.0):
    times = np.arange(0, seconds, INTERVAL)
    ramps = np.clip(np.minimum(times, seconds - times) / 0.25, 0, 1)
    return ramps * np.sin(2 * np.pi * (low + (high - low) * times / (2 * seconds)) * times)


def correlated_sweeps(peaks, low, high):
    """Klauder wavelets, whose side lobes run far ahead of them."""
    signal = sweep(low, high)
    wavelet = np.correlate(signal, signal, "full") / (signal @ signal)
    lags = INTERVAL * np.arange(1 - len(signal), len(signal))
    return np.interp(TIMES - np.asarray(peaks)[:, None], lags, wavelet)
