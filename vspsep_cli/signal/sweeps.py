"""A vibrator's sweep."""

import numpy as np

from vspsep_cli.errors import SettingsError
from vspsep_cli.signal.tapers import ramp
from vspsep_cli.signal.wavelets import SampledWavelet

_USUAL_TAPER = 0.25  # s
_LONGEST = 600.0  # s; a longer sweep is taken for a slip of units
_ENDED = 0.01  # of its peak, below which a sweep has ended
_ROUNDED_TO = 0.05  # s; sweeps are programmed in round numbers, and their tapers hide the exact end
_SHORTEST = 0.5  # s, over which a sweep spreads its energy; a correlated one is a pulse


def linear_sweep(text: str, interval: float) -> SampledWavelet:
    """From `linear:F1,F2,SECONDS` or `linear:F1,F2,SECONDS,TAPER`. It starts as a sine."""
    try:
        first, last, duration, *rest = map(float, text.partition(":")[2].split(","))
        (taper,) = rest or [min(_USUAL_TAPER, duration / 2)]
    except ValueError:
        raise SettingsError(f"`{text}` is not a sweep; write linear:F1,F2,SECONDS, and ,TAPER if you like") from None
    nyquist = 0.5 / interval
    if not (0 <= first <= nyquist and 0 <= last <= nyquist and first != last):
        raise SettingsError(f"the frequencies of `{text}` must differ, and lie between 0 and {nyquist:g} Hz")
    if not (4 * interval <= duration <= _LONGEST and 0 <= taper <= duration / 2):
        raise SettingsError(f"`{text}` must last at most {_LONGEST:g} s, and at least twice its taper")
    times = interval * np.arange(round(duration / interval))
    cycles = times * (first + (last - first) * times / (2 * duration))
    return SampledWavelet(np.sin(2 * np.pi * cycles) * ramp(np.minimum(times, duration - times), 0, taper), interval)


def listening_time(sweep: SampledWavelet, duration: float) -> float:
    """What is left of a record of this duration after the sweep, in seconds; 0 if that is next to nothing."""
    size = np.abs(sweep.samples)
    tail = size[-max(len(size) // 50, 1) :].max()  # a pilot's own noise, if the sweep is over by then
    floor = max(_ENDED * size.max(), 2 * tail if tail < 0.1 * size.max() else 0)
    end = (np.flatnonzero(size > floor)[-1] + 1) * sweep.interval
    left = round(duration - np.ceil(end / _ROUNDED_TO - 0.2) * _ROUNDED_TO, 9)
    return left if left > _ROUNDED_TO else 0.0


def is_spread_out(sweep: SampledWavelet) -> bool:
    """Whether it is a sweep still, and not the pulse that correlation makes of one."""
    energy = np.cumsum(np.square(sweep.samples))
    first, last = np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])
    return bool((last - first) * sweep.interval > _SHORTEST)
