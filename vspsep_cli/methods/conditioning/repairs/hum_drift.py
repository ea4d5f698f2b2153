"""The slow change of a hum's size and phase within a record, as when a rig's generator takes up load.

Each term that follows it also takes some signal, so a trace gets only as many as it clearly needs.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy.ndimage import uniform_filter1d

from vspsep_cli.core.arrays import Complexes, Floats, Integers, Mask
from vspsep_cli.methods.conditioning.repairs.working import TINY

_TERMS = (2, 3, 4, 5, 6, 8, 11)  # that are tried, of a polynomial in time
_FRAMES_PER_TERM = 6  # at least
_REWEIGHTINGS = 3  # each moves more of the weight to the quiet frames
_PRICE = 3.0  # of a term, in log likelihood; by chance one gains about 1
_NEEDED = 6.0  # the gain beyond that price, on half of the traces
_SURELY_NEEDED = 50.0  # or on one alone; among hundreds of traces with steady hum, one reaches 30


def shapes(times: Floats | Integers, length: int, count: int) -> Floats:
    """(term, time), Legendre's polynomials over a record of this length."""
    return legendre.legvander(2 * times / length - 1, count - 1).T


def variances(left: Complexes, least: Floats) -> Floats:
    """(trace, frame), the power around each frame. A few frames that happen to fit must not take all the weight."""
    variance = uniform_filter1d(np.square(np.abs(left)), 5)
    return np.maximum(variance, (np.quantile(variance, 0.15, axis=1) + least + TINY)[:, None])


def drifts(left: Complexes, times: Floats, length: int, recorded: Mask, least: Floats) -> Complexes:
    """(trace, term), the multiples of `shapes` that are in what a steady sinusoid has `left` in each frame."""
    counts = [count for count in _TERMS if count * _FRAMES_PER_TERM <= len(times)]
    best, gains = np.zeros((len(left), max(counts, default=1)), complex), np.zeros(len(left))
    variance = steady = variances(left, least)
    for count in counts:
        basis = shapes(times, length, count)
        for _ in range(_REWEIGHTINGS):
            weighted = basis * (recorded / variance)[:, None]
            normal = weighted @ basis.T
            normal += (1e-12 * normal[:, :1, :1] + TINY) * np.eye(count)
            terms = np.linalg.solve(normal, weighted @ left[..., None])[..., 0]
            variance = variances(left - terms @ basis, least)
        gain = np.sum(recorded * np.log(steady / variance), axis=1) / 2 - _PRICE * (count - 1)  # frames overlap by half
        better = gain > gains
        best[better, :count], gains[better] = terms[better], gain[better]
    is_widespread = len(gains) >= 4 and np.median(gains) > _NEEDED
    return best * (is_widespread or gains[:, None] > _SURELY_NEEDED)
