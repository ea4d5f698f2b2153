"""Telling a recording whose depths run the wrong way from an upgoing field. Both get earlier with depth."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.survey.gather import Gather

_LEVELS_SAMPLED = 16  # enough for a stack, and few enough that the breaks differ from one to the next
_MOST = 0.75  # of the sampled levels
_FASTEST_OVERBURDEN = 1.1  # its mean velocity, over that of the rock around the array
_QUIET = 0.1  # of the strongest wave; before a direct wave there is only noise, which is weaker than this
_STACK_GAIN = 2.5  # over incoherent waves'; upgoing fields gave up to 1.2, modelled and real, and whole ones 4 to 25
_FAINTEST_REFLECTION = 0.01  # of the direct wave
_HIDES_REFLECTIONS = 0.03  # the RMS of noise, over the direct wave's peak
_WITHOUT_DIRECT_WAVE = ("up", "p_up", "s_up", "residual", "noise")  # outputs of earlier steps


def looks_reversed(gather: Gather) -> bool:
    """Whether the strongest wave from a source above the levels gets earlier with depth, and yet is the direct one."""
    if any(step.wrote(*_WITHOUT_DIRECT_WAVE) for step in gather.history):
        return False
    live = np.flatnonzero(gather.live)
    gather = gather.select(live[:: max(1, len(live) // _LEVELS_SAMPLED)])
    stations = gather.stations
    height = stations.depth - np.nan_to_num(stations.source_depth)
    if (
        len(np.unique(height)) < 4
        or height.min() < 0
        or stations.offset.max() > 0.5 * max(height.min(), np.ptp(height))
    ):
        return False
    distance = np.hypot(height, stations.offset)
    strongest = max((traces.samples for traces in gather.components.values()), key=lambda each: np.abs(each).max())
    size = np.max([np.abs(traces.samples) for traces in gather.components.values()], axis=0)
    breaks = np.argmax(size >= 0.5 * size.max(axis=1, keepdims=True), axis=1)
    lag = max(len(breaks) // 5, 1)  # levels; noise moves a break by more than neighbours differ
    farther, earlier = distance[lag:] - distance[:-lag], breaks[:-lag] - breaks[lag:]
    farther, earlier = farther[farther > 0], earlier[farther > 0]
    if not len(farther) or np.mean(earlier > 0) <= _MOST:
        return False
    from vspsep_cli.signal.spectra import dominant_period  # only now, since SciPy takes 0.2 s to import

    # A reflection cannot reach the deepest level before the direct wave, and shallow rock is seldom much faster.
    slowness = gather.interval * np.median(earlier / farther)
    if gather.times[breaks[-1]] < slowness * distance[-1] / _FASTEST_OVERBURDEN:
        return True
    samples = strongest / size.max(axis=1, keepdims=True)
    period = round(dominant_period(samples[:, None]))
    if not _comes_first(samples, breaks, period):
        return False
    # In an upgoing field all waves share one moveout, so flattening them leaves nothing else.
    flattened = _advanced(samples, breaks)
    others = flattened - np.median(flattened, axis=0)
    others[:, : 2 * period] = 0
    if _stack_coherently(_advanced(others, 2 * (breaks.max() - breaks))):
        return True
    is_one_wave = np.std(breaks - np.polynomial.Polynomial.fit(distance, breaks, 2)(distance)) < period / 2
    return bool(is_one_wave and np.median(others[:, 2 * period : 8 * period].std(axis=1)) > _HIDES_REFLECTIONS)


def _comes_first(samples: Floats, breaks: Integers, period: int) -> bool:
    early = np.arange(samples.shape[1]) < breaks[:, None] - period
    loudness = np.sqrt(np.sum((samples * early) ** 2, axis=1) / np.maximum(early.sum(axis=1), 1))
    return bool(np.median(loudness) < _QUIET)


def _stack_coherently(traces: Floats) -> bool:
    stack = traces.mean(axis=0)
    gains = len(traces) * np.sum(stack**2) > _STACK_GAIN * np.sum(np.mean(traces**2, axis=0))
    return bool(gains and np.abs(stack).max() > _FAINTEST_REFLECTION)


def _advanced(samples: Floats, shifts: Integers) -> Floats:
    padded = np.pad(samples, ((0, 0), (0, shifts.max())))
    return np.take_along_axis(padded, shifts[:, None] + np.arange(samples.shape[1]), axis=1)
