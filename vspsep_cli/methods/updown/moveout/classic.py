"""The separators that processors have long used, as Higgins (1998, section 3.3) reviews them.

Each takes balanced traces and returns their downgoing and upgoing waves. A window is an odd number of levels.
"""

from collections.abc import Callable

import numpy as np

from vspsep_cli.core.arrays import Complexes, Floats
from vspsep_cli.core.running import running_mean
from vspsep_cli.methods.updown.moveout.alignment import Alignment, advances, unclipped
from vspsep_cli.signal.band import Band

Average = Callable[[Floats, int], Floats]

_AVERAGED_PERIODS = 3.0  # that the upgoing wave moves across the first pass's window, so that it averages away
_AVERAGED_LEVELS = 17  # the fewest, where that alone would be only a few
_ENHANCING_LEVELS = 5  # the fewest in the second pass, whose window is short because reflections start along the well
_FITTED_PERIODS = 1.5  # likewise across a least-squares window, which need only tell two waves apart
_FITTED_LEVELS = 11  # the fewest in that window
_STABILISER = 0.03  # shares out the frequencies at which the two moveouts look alike


def by_averaging(
    traces: Floats, interval: float, levels: Alignment, *, average: Average, window: int | None, iterations: int
) -> tuple[Floats, Floats]:
    """Average along the downgoing moveout and take that away; a second pass along the upgoing one enhances the rest.

    With a mean, this is delay and sum (Higgins, equation 3.1). Further iterations start without the upgoing wave.
    """
    window = window or _window(levels, _AVERAGED_PERIODS, _AVERAGED_LEVELS)
    second_window = min(window, max(_ENHANCING_LEVELS, window // 3 | 1))
    band, flatten_down, flatten_up = _flattenings(traces, interval, levels)

    def averaged(wave: Floats, flatten: Complexes, size: int) -> Floats:
        flat = unclipped(band).inverse(band.forward(wave) * flatten)
        return band.inverse(band.forward(average(flat, size)) * flatten.conj())

    up = np.zeros_like(traces)
    for _ in range(iterations):
        down = averaged(traces - up, flatten_down, window)
        up = averaged(traces - down, flatten_up, second_window)
    return down, up


def by_least_squares(
    traces: Floats, interval: float, levels: Alignment, *, window: int | None
) -> tuple[Floats, Floats]:
    """At each frequency, the one downgoing and one upgoing wave that together fit each level's window best."""
    window = window or _window(levels, _FITTED_PERIODS, _FITTED_LEVELS)
    band, flatten_down, flatten_up = _flattenings(traces, interval, levels)
    spectra = band.forward(traces)
    down_stack, up_stack = (running_mean(spectra * flatten, window) for flatten in (flatten_down, flatten_up))
    overlap = running_mean(flatten_down * flatten_up.conj(), window)
    # The normal equations are [[1, overlap], [overlap*, 1 + stabiliser]]. The weaker wave alone is damped.
    up = (up_stack - overlap.conj() * down_stack) / (1 + (_STABILISER - 1) * np.square(np.abs(overlap)))
    down = down_stack - overlap * up
    return band.inverse(down * flatten_down.conj()), band.inverse(up * flatten_up.conj())


def _window(levels: Alignment, periods: float, fewest: int) -> int:
    return min(max(round(periods / levels.periods_per_level), fewest), 2 * len(levels.depth) - 1) | 1


def _flattenings(traces: Floats, interval: float, levels: Alignment) -> tuple[Band, Complexes, Complexes]:
    band = levels.band(traces.shape[1], interval)
    return band, advances(levels.arrival, band), advances(levels.arrival - levels.two_way, band)
