"""Linear prediction along the levels, at every frequency at once.

The loops run over a filter's few coefficients and NumPy does the rest. That is fast enough, and spares
`fk-separate` the time that numba takes to start.
"""

import numpy as np

from vspsep_cli.core.arrays import Complexes

_ORDER = 12  # plane waves that the filter can follow
_LEVELS_FITTED = 64  # at each end, since the waves further in have other velocities
_TINY = 1e-30  # keeps a silent column from dividing by zero


def burg(series: Complexes, order: int) -> tuple[Complexes, Complexes]:
    """Each column's prediction-error filter (Burg, 1975), which is stable, and its errors from row `order` on."""
    error_filter = np.zeros((order + 1, series.shape[1]), series.dtype)
    error_filter[0] = 1
    forward = backward = series
    # A filter that is fitted to rounding errors would grow without bound.
    least = np.finfo(series.dtype).eps * np.sum(np.square(np.abs(series)), axis=0) + _TINY
    for stage in range(1, order + 1):
        forward, backward = forward[1:], backward[:-1]
        power = np.sum(np.square(np.abs(forward)) + np.square(np.abs(backward)), axis=0)
        reflection = np.sum(forward * backward.conj(), axis=0) * (-2 / (power + least))
        forward, backward = forward + reflection * backward, backward + reflection.conj() * forward
        error_filter[: stage + 1] += reflection * error_filter[stage::-1].conj()
    return error_filter, forward


def interpolation_errors(series: Complexes, order: int) -> Complexes:
    """How far each row is from what the rows on both sides of it predict.

    The first rows have too few before them, so there the filter runs the other way.
    """
    error_filter, forward = burg(series, order)
    first_rows = series[: 2 * order][::-1].conj()
    backward = np.sum([weights * first_rows[order - lag :][:order] for lag, weights in enumerate(error_filter)], axis=0)
    return np.concatenate([_matched(backward, error_filter)[::-1].conj(), _matched(forward, error_filter)])


def _matched(errors: Complexes, error_filter: Complexes) -> Complexes:
    """The errors that a wrong row causes in itself and in the rows after it, gathered back into it.

    The last rows have fewer after them. They are scaled so that a wrong one still has more than its neighbours.
    """
    count, order = len(errors), len(error_filter) - 1
    gathered = np.zeros_like(errors)
    for lag, weights in enumerate(error_filter[:count]):
        gathered[: count - lag] += weights.conj() * errors[lag:]
    gains = np.cumsum(np.square(np.abs(error_filter)), axis=0)
    return gathered / np.sqrt(gains[-1] * gains[np.minimum(np.arange(count)[::-1], order)])


def predicted(series: Complexes, count: int) -> Complexes:
    """The `count` rows that would follow the last of `series`."""
    order = min(_ORDER, max(len(series) // 3, 1))
    weights = -burg(series[-_LEVELS_FITTED:], order)[0][:0:-1]
    rows = np.concatenate([series[-order:], np.empty((count, series.shape[1]), series.dtype)])
    for row in range(count):
        np.sum(weights * rows[row : row + order], axis=0, out=rows[row + order])
    return rows[order:]


def made_periodic(series: Complexes, length: int, sets: int = 1) -> Complexes:
    """`series` continued to `length` rows, where what follows its end fades into what precedes its start.

    Rows that lie much closer than a wavelength are dealt into interleaved `sets`, which a short filter can follow.
    """
    count = length - len(series)
    fade = np.square(np.cos(np.linspace(0, np.pi / 2, count + 2, dtype=np.float32)[1:-1, None]))

    def following(rows: Complexes) -> Complexes:
        side_by_side = rows[len(rows) % sets :].reshape(len(rows) // sets, -1)
        return predicted(side_by_side, -(-count // sets)).reshape(-1, rows.shape[1])[:count]

    after, before = following(series), following(series[::-1])[::-1]
    return np.concatenate([series, fade * after + (1 - fade) * before])
