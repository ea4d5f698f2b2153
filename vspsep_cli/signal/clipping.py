"""Samples at which a recorder saturated, and a rough guess at what they were."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Mask

_SHORTEST_RUN = 3  # samples at full scale; two may be equal because a peak lies midway between them
_STEEP_SHOULDER = 0.02  # of full scale; a smooth peak in whole counts is flat too, but leaves its top gently


def clipped_samples(traces: Floats) -> Mask:
    """The samples at full scale, on those of the (trace, time) rows that stay there for a while."""
    highest, lowest = traces.max(axis=1, keepdims=True), traces.min(axis=1, keepdims=True)
    at_limit = ((traces == highest) & (highest > 0)) | ((traces == lowest) & (lowest < 0))
    clipped = np.zeros(traces.shape, bool)
    rows = np.flatnonzero(np.count_nonzero(at_limit, axis=1) > _SHORTEST_RUN)
    if len(rows) and traces.shape[1] > _SHORTEST_RUN:
        steps = np.abs(np.diff(traces[rows])) / np.maximum(highest, -lowest)[rows]
        flat = at_limit[rows, 1:] & (steps == 0)
        shoulder = flat[:, :-2] & flat[:, 1:-1] & (steps[:, 2:] > _STEEP_SHOULDER)
        # A trace that is mostly at one value is a pulse on a constant, or has been padded.
        rows = rows[shoulder.any(axis=1) & (at_limit[rows].mean(axis=1) < 0.5)]
        clipped[rows] = at_limit[rows]
    return clipped


def declipped(traces: Floats, clipped: Mask) -> Floats:
    """A cubic spline through the other samples. It gives the time of a lost peak far better than its size."""
    from scipy.interpolate import CubicSpline

    restored = traces.copy()
    for row in np.flatnonzero(clipped.any(axis=1)):
        sound, lost = np.flatnonzero(~clipped[row]), np.flatnonzero(clipped[row])
        lost = lost[(lost > sound[0]) & (lost < sound[-1])]
        guess, limit = CubicSpline(sound, traces[row, sound])(lost), traces[row, lost]
        restored[row, lost] = np.where(guess / limit > 1, guess, limit)
    return restored
