"""A sea-bed geophone's gain, from the echo in the water above it (Barr and Sanders, 1989).

With pressure p = D + U and scaled velocity g·z = D - U, whatever goes down after the direct wave is what came up one
round trip τ earlier, inverted: D(t) = -a·U(t - τ), where a allows for spreading. So

    p(t) + a·p(t - τ) = g·[a·z(t - τ) - z(t)],

and every short window in which the two sides are alike is a vote for g. The τ and a are those that make them agree.
"""

from dataclasses import dataclass

import numpy as np

from vspsep_cli.core.arrays import Floats
from vspsep_cli.errors import DataError
from vspsep_cli.signal.band import delayed

_TRIP_DOUBT = 0.04  # of the round trip: tide, and the velocity of the water
_CYCLES = 2  # in a window
_BEST_MISFIT = 1e-3  # of a window's energy, below which it gains no further weight
# The power of time by which amplitudes fall, and the trust in it: 1 from a point source, 0 in a plane wave or after a
# gain. A lone echo fits both, so the first is preferred.
_SPREADING = {1: 1.0, 0: 0.8}


@dataclass(frozen=True)
class Echo:
    """`scalar` is g, and `round_trip` τ in seconds. `coherence` is 1 where they explain the clear windows in full."""

    scalar: float
    round_trip: float
    coherence: float
    support: float


def fit_echo(pressure: Floats, vertical: Floats, times: Floats, round_trip: float, period: float) -> Echo:
    """From (trace, time) arrays near zero offset, with `times` from the shot, and the round trip to be expected."""
    interval, pair = times[1] - times[0], np.stack([pressure, vertical])
    window = max(round(_CYCLES * period / interval), 4)
    first = int(np.abs(pressure).argmax(axis=1).max()) + round((round_trip / 2 + period) / interval)
    count = (len(times) - first) // window
    if count < 1:
        raise DataError("the record ends before the first echo in the water, which gives the gain; set `gain=`")
    used = slice(first, first + count * window)
    now = pair[..., used].reshape(2, -1, count, window)

    def best(trips: Floats) -> Echo:
        echoes = []
        for trip in trips:
            earlier = delayed(pair, trip, interval)[..., used].reshape(now.shape)
            for power, trust in _SPREADING.items():
                loss = (1 - trip / np.maximum(times[used], trip)).reshape(count, window) ** power
                scalar, coherence, support = _fit(now, earlier, loss)
                echoes.append(Echo(scalar, trip, coherence, trust * support))
        return max(echoes, key=lambda echo: echo.support)

    step = period / 16
    reach = int(np.ceil(_TRIP_DOUBT * round_trip / step))
    echo = best(round_trip + step * np.arange(-reach, reach + 1))
    for _ in range(2):
        step /= 4
        echo = best(echo.round_trip + step * np.arange(-3, 4))
    return echo


def _fit(now: Floats, earlier: Floats, loss: Floats) -> tuple[float, float, float]:
    """g, its coherence and its support, from (p or z, trace, window, time) arrays.

    The votes are ratios of sizes, which noise does not shrink as it would a regression.
    """
    left, right = now[0] + loss * earlier[0], loss * earlier[1] - now[1]
    left_size, right_size = (np.linalg.norm(side, axis=-1) + 1e-100 for side in (left, right))
    correlation = np.sum(left * right, axis=-1) / (left_size * right_size)
    weights = correlation**2 / (1 + _BEST_MISFIT - correlation**2) + 1e-100
    votes = np.copysign(left_size / right_size, correlation)
    scalar = float(np.quantile(votes, 0.5, weights=weights, method="inverted_cdf"))

    # Scaled so that noise alone leaves a misfit of 1, whatever the loss and the scalar.
    pressure_energy, vertical_energy = np.sum(now**2 + earlier**2, axis=-1) / 2
    residual = np.sum((left - scalar * right) ** 2 / (1 + loss**2), axis=-1)
    misfit = np.minimum((residual + 1e-100) / (pressure_energy + scalar**2 * vertical_energy + 1e-100), 1)
    return scalar, float(np.average(1 - misfit, weights=weights)), float(np.sum(np.log(misfit + _BEST_MISFIT) ** 2))
