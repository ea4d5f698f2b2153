"""The slant stack and its adjoint in the time domain, with five-point Lagrange interpolation."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import REAL_LANES, filled, load, store

_TAPS = np.arange(-2, 3)
_GROUP = 8  # outputs made side by side, which read almost the same samples while those are in the cache


class SlantStack:
    """Between traces (position, time) and a τ-p panel (slowness, τ), where τ is the time at position 0.

    Both have `samples` samples and are zero beyond them. An instance keeps its work space, so it serves one thread.
    """

    def __init__(self, positions: Floats, slownesses: Floats, interval: float, samples: int) -> None:
        delays = np.outer(slownesses, positions) / interval
        shifts = np.rint(delays)
        weights = lagrange_weights(delays - shifts)
        self.stack = _ShiftedSum(shifts, weights, samples)  # m(p, τ) = Σ d(x, τ + px)
        self.forward = _ShiftedSum(
            -shifts.T, weights.transpose(1, 0, 2)[..., ::-1], samples
        )  # d(x, t) = Σ m(p, t − px)


def lagrange_weights(fractions: Floats) -> Floats:
    """Along a new last axis, what the five samples around each point count, for points up to half a sample off."""
    weights = np.ones((*fractions.shape, len(_TAPS)))
    for index, tap in enumerate(_TAPS):
        for other in _TAPS[tap != _TAPS]:
            weights[..., index] *= (fractions - other) / (tap - other)
    return weights


class _ShiftedSum:
    """Each output row is a sum of all input rows, each read `shifts` (output, input) samples on through `weights`."""

    def __init__(self, shifts: Floats, weights: Floats, samples: int) -> None:
        shifts = np.clip(shifts, -samples - len(_TAPS), samples + len(_TAPS))  # any further reads only zeros too
        margin = int(np.abs(shifts).max()) + len(_TAPS)
        span = -(-(samples + len(_TAPS)) // REAL_LANES) * REAL_LANES
        self._padded = np.zeros((shifts.shape[1], span + 2 * margin), np.float32)
        self._inputs = self._padded[:, margin : margin + samples]
        rows = self._padded.shape[1] * np.arange(shifts.shape[1])
        self._starts = np.ascontiguousarray(rows + margin + shifts + _TAPS[0], np.int64)
        self._weights = np.ascontiguousarray(weights, np.float32)
        self._tap_sums = np.empty((_GROUP, len(_TAPS), span), np.float32)

    def __call__(self, rows: Floats, out: Floats | None = None) -> Floats:
        if out is None:
            out = np.empty((len(self._starts), self._inputs.shape[1]), np.float32)
        self._inputs[:] = rows
        _sum_shifted(self._padded.reshape(-1), self._starts, self._weights, self._tap_sums, out)
        return out


@kernel
def _sum_shifted(source: Floats, starts: Integers, weights: Floats, tap_sums: Floats, out: Floats) -> None:
    """Each tap gets a sum of its own, and the five are shifted and added last: one load then feeds five products."""
    for first in range(0, len(out), _GROUP):
        group = min(_GROUP, len(out) - first)
        for time in range(0, tap_sums.shape[2], REAL_LANES):
            for member in range(group):
                output = first + member
                a = b = c = d = e = filled(0)
                for row in range(starts.shape[1]):
                    samples = load(source, (starts[output, row] + time,))
                    a += filled(weights[output, row, 0]) * samples
                    b += filled(weights[output, row, 1]) * samples
                    c += filled(weights[output, row, 2]) * samples
                    d += filled(weights[output, row, 3]) * samples
                    e += filled(weights[output, row, 4]) * samples
                for tap, total in enumerate((a, b, c, d, e)):
                    store(tap_sums, (member, tap, time), total)
        for member in range(group):
            sums = tap_sums[member]
            for t in range(out.shape[1]):
                out[first + member, t] = sums[0, t] + sums[1, t + 1] + sums[2, t + 2] + sums[3, t + 3] + sums[4, t + 4]
