"""The slant stack and its adjoint in the time domain, with five-point Lagrange interpolation."""

import numpy as np

from vspsep_cli.core.arrays import Floats, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import HALF_LANES, filled_half, inlined, load_half, store

_TAPS = np.arange(-2, 3)
_GROUP = 24  # outputs made side by side, which read almost the same samples while those are in the cache
_BATCH = 54  # inputs read side by side; from 70 on, a first-level cache of 32 kB no longer holds them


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
        span = -(-(samples + len(_TAPS)) // HALF_LANES) * HALF_LANES
        self._padded = np.zeros((shifts.shape[1] + 1, span + 2 * margin), np.float32)
        self._inputs = self._padded[1:, margin : margin + samples]  # what fills up the last batch reads the first row
        rows = self._padded.shape[1] * np.arange(1, len(self._padded))
        self._starts = _in_batches((rows + margin + shifts + _TAPS[0]).astype(np.uint32))
        self._weights = _in_batches(weights[..., _TAPS != 0].astype(np.float32))
        self._tap_sums = np.empty((span // HALF_LANES, _GROUP, len(_TAPS), HALF_LANES), np.float32)

    def __call__(self, rows: Floats, out: Floats | None = None) -> Floats:
        if out is None:
            out = np.empty((self._starts.shape[1], self._inputs.shape[1]), np.float32)
        self._inputs[:] = rows
        _sum_shifted(self._padded.reshape(-1), self._starts, self._weights, self._tap_sums, out)
        return out


def _in_batches(table: np.ndarray) -> np.ndarray:
    """From (output, input, ...) to (batch, output, input of the batch, ...), filled up with zeros."""
    outputs, inputs, *rest = table.shape
    batches = -(-inputs // _BATCH)
    filling = np.zeros((outputs, -inputs % batches, *rest), table.dtype)
    return np.stack(np.split(np.concatenate([table, filling], axis=1), batches, axis=1))


@kernel
def _sum_shifted(source: Floats, starts: Integers, weights: Floats, tap_sums: Floats, out: Floats) -> None:
    """Each tap gets a sum of its own, and the five are shifted and added last: one load then feeds all five.

    The weights add up to 1, so the middle tap's sum is the plain sum less the others, which saves a product.
    `tap_sums` is (step of time, member of the group, tap, lane), the order in which it is visited.
    """
    for first in range(0, len(out), _GROUP):
        last = min(first + _GROUP, len(out))
        tap_sums.reshape(-1)[:] = 0
        for batch in range(len(starts)):
            _add_batch(source, starts[batch, first:last], weights[batch, first:last], tap_sums)
        for output in range(first, last):
            _join_taps(tap_sums, output - first, out[output])


@inlined
def _add_batch(source: Floats, starts: Integers, weights: Floats, tap_sums: Floats) -> None:
    for step in range(len(tap_sums)):
        for member in range(len(starts)):
            a = b = plain = d = e = filled_half(0)
            for row in range(starts.shape[1]):
                samples = load_half(source, (starts[member, row] + HALF_LANES * step,))
                a += weights[member, row, 0] * samples
                b += weights[member, row, 1] * samples
                plain += samples
                d += weights[member, row, 2] * samples
                e += weights[member, row, 3] * samples
            for tap, total in enumerate((a, b, plain - (a + b + d + e), d, e)):
                store(tap_sums, (step, member, tap, 0), total + load_half(tap_sums, (step, member, tap, 0)))


@inlined
def _join_taps(tap_sums: Floats, member: int, out: Floats) -> None:
    sums = np.empty((len(_TAPS), len(tap_sums) * HALF_LANES), np.float32)
    for step in range(len(tap_sums)):
        for tap in range(len(_TAPS)):
            store(sums, (tap, HALF_LANES * step), load_half(tap_sums, (step, member, tap, 0)))
    for t in range(len(out)):
        out[t] = sums[0, t] + sums[1, t + 1] + sums[2, t + 2] + sums[3, t + 3] + sums[4, t + 4]
