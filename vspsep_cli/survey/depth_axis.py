"""Telling a recording whose depths run the wrong way from an upgoing field. Both get earlier with depth."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.signal.spectra import dominant_period
from vspsep_cli.survey.gather import Gather

_LEVELS_SAMPLED = 12
_MOST = 0.75  # of the sampled levels
_QUIET = 0.1  # of the strongest wave; before a direct wave there is only noise, which is weaker than this
_COHERENT = 0.5  # semblance; twelve traces of noise reach about 0.3
_FAINTEST_REFLECTION = 0.01  # of the direct wave
_WITHOUT_DIRECT_WAVE = ("up", "p_up", "s_up", "residual", "noise")  # outputs of earlier steps


def looks_reversed(gather: Gather) -> bool:
    """Whether the strongest wave from a source above the levels gets earlier with depth, and yet is the direct one."""
    if any(step.wrote(*_WITHOUT_DIRECT_WAVE) for step in gather.history):
        return False
    live = np.flatnonzero(gather.live)
    gather = gather.select(live[:: max(1, len(live) // _LEVELS_SAMPLED)])
    stations = gather.stations
    height = stations.depth - np.nan_to_num(stations.source_depth)
    if len(height) < 4 or height.min() < 0 or stations.offset.max() > 0.5 * max(height.min(), np.ptp(height)):
        return False
    distance = np.hypot(height, stations.offset)
    strongest = max((traces.samples for traces in gather.components.values()), key=lambda each: np.abs(each).max())
    size = np.max([np.abs(traces.samples) for traces in gather.components.values()], axis=0)
    breaks = np.argmax(size >= 0.5 * size.max(axis=1, keepdims=True), axis=1)
    farther = np.diff(distance) > 0
    if not farther.any() or np.mean(np.diff(breaks)[farther] < 0) <= _MOST:
        return False
    # A reflection cannot reach the deepest level before the direct wave, and shallow rock is seldom much faster.
    slowness = gather.interval * np.median(-np.diff(breaks)[farther] / np.diff(distance)[farther])
    if gather.times[breaks[-1]] < 0.8 * slowness * distance[-1]:
        return True
    samples = strongest / size.max(axis=1, keepdims=True)
    period = round(dominant_period(samples[:, None]))
    return _comes_first(samples, breaks, period) and _has_reflections(samples, breaks, period)


def _comes_first(samples: Floats, breaks: Integers, period: int) -> bool:
    early = np.arange(samples.shape[1]) < breaks[:, None] - period
    loudness = np.sqrt(np.sum((samples * early) ** 2, axis=1) / np.maximum(early.sum(axis=1), 1))
    return bool(np.median(loudness) < _QUIET)


def _has_reflections(samples: Floats, breaks: Integers, period: int) -> bool:
    """Whether waves of the opposite moveout follow, as they do a direct wave and do not in an upgoing field."""
    flattened = _advanced(samples, breaks)
    others = flattened - np.median(flattened, axis=0)
    others[:, : 2 * period] = 0
    mirrored = _advanced(others, 2 * (breaks.max() - breaks))
    window = np.ones(2 * period) / (2 * period)
    coherent = np.convolve(mirrored.mean(axis=0) ** 2, window)
    total = np.convolve(np.mean(mirrored**2, axis=0), window)
    return bool(((coherent > _COHERENT * total) & (coherent > _FAINTEST_REFLECTION**2)).any())


def _advanced(samples: Floats, shifts: Integers) -> Floats:
    padded = np.pad(samples, ((0, 0), (0, shifts.max())))
    return np.take_along_axis(padded, shifts[:, None] + np.arange(samples.shape[1]), axis=1)
