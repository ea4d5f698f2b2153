"""Gathers of a few pulses whose times and directions are known exactly."""

import numpy as np

from vspsep_cli.signal.wavelets import Ricker
from vspsep_cli.survey.gather import Gather
from vspsep_cli.survey.stations import Stations

INTERVAL = 0.002  # s
TIMES = INTERVAL * np.arange(400)
WAVELET = Ricker(30.0)


def pulses(times, wavelet=WAVELET):
    """One trace for each time."""
    return wavelet.at(TIMES - np.asarray(times)[:, None])


def noise(shape, level, seed=0):
    """In the wavelet's band, with this standard deviation."""
    white = np.random.default_rng(seed).standard_normal(shape)
    shaped = np.fft.irfft(np.fft.rfft(white) * np.abs(WAVELET.spectrum(shape[-1], INTERVAL)), shape[-1])
    return level * shaped / shaped.std()


def gather_of(depths, start=0.0, **components):
    return Gather.of(components, Stations.in_well(depths), INTERVAL, start)


def straight_rays(depths, offset, tool, *, azimuth=70.0, source_depth=0.0, record=1, noisy=0.0):
    """P and a stronger S in uniform rock, on a tool whose h1 points along `tool`. Also returns the true r."""
    stations = Stations.in_well(depths, offset=offset, azimuth=azimuth, source_depth=source_depth, record=record)
    drop = stations.depth - source_depth
    distance, angle = np.hypot(drop, offset), np.arctan2(offset, drop)[:, None]
    p, s = pulses(distance / 3000), 2 * pulses(distance / 1700)
    r, z = p * np.sin(angle) + s * np.cos(angle), p * np.cos(angle) - s * np.sin(angle)
    turn = np.radians(azimuth - np.asarray(tool))[:, None]
    recorded = np.array([z, r * np.cos(turn), r * np.sin(turn)])
    recorded += noise(recorded.shape, noisy, seed=record)
    return Gather.of(dict(zip(("z", "h1", "h2"), recorded, strict=True)), stations, INTERVAL), r


def degrees_apart(first, second):
    return np.abs((np.asarray(first) - second + 180) % 360 - 180)
