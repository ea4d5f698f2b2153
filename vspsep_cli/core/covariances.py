"""Systems whose entries depend only on the distance between two levels, one for each frequency."""

import numpy as np

from vspsep_cli.core import hermitian
from vspsep_cli.core.arrays import Complexes, Integers
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import COMPLEX_LANES, conjugate_product, filled, load, product, real_parts, store


def solve_by_lag(covariances: Complexes, lag_of: Integers, vectors: Complexes, damping: float) -> Complexes:
    """(C + damping)⁻¹ `vectors`, where C is Hermitian with `covariances[lag_of[row, column]]` below its diagonal.

    `covariances` are (lag, frequency), with lag zero first, and `vectors` (level, frequency). Single precision needs
    a damping of 1e-5 of the diagonal or more.
    """
    size, count = vectors.shape
    table, solutions = _in_blocks(covariances), _in_blocks(vectors)
    table[:, 0] = table[:, 0].real
    if np.array_equal(lag_of, np.abs(np.arange(size)[:, None] - np.arange(size))):
        table[:, 0] += np.float32(damping)
        _levinson(table, solutions)
    else:
        _cholesky(table, lag_of, solutions, damping)
    return solutions.swapaxes(0, 1).reshape(size, -1)[:, :count]


def _in_blocks(rows: Complexes) -> Complexes:
    """(row, frequency) to (block, row, lane), filled out with zeros."""
    size, count = rows.shape
    padded = np.zeros((size, count + -count % COMPLEX_LANES), np.complex64)
    padded[:, :count] = rows
    return padded.reshape(size, -1, COMPLEX_LANES).swapaxes(0, 1).copy()


@kernel
def _levinson(table: Complexes, vectors: Complexes) -> None:
    """Evenly spaced levels give a Toeplitz matrix, which is solved in place in size² steps."""
    blocks, size = vectors.shape[:2]
    # The prediction-error filter, and the conjugate of its reverse, which is kept flush with the array's end.
    ahead, behind = np.empty((size, COMPLEX_LANES), np.complex64), np.empty((size, COMPLEX_LANES), np.complex64)
    for block in range(blocks):
        ahead[:], behind[:] = 0, 0
        ahead[0], behind[-1] = 1, 1
        error = real_parts(load(table, (block, 0, 0)))
        store(vectors, (block, 0, 0), load(vectors, (block, 0, 0)) / error)
        for order in range(1, size):
            overshoot, wanted = filled(0), load(vectors, (block, order, 0))
            for row in range(order):
                entry = load(table, (block, order - row, 0))
                overshoot += product(entry, load(ahead, (row, 0)))
                wanted -= product(entry, load(vectors, (block, row, 0)))
            reflection = overshoot / error
            error -= real_parts(conjugate_product(reflection, overshoot))
            step, first = wanted / error, size - 1 - order
            store(vectors, (block, order, 0), filled(0))
            for row in range(order + 1):
                forward, backward = load(ahead, (row, 0)), load(behind, (first + row, 0))
                store(ahead, (row, 0), forward - product(reflection, backward))
                backward -= conjugate_product(reflection, forward)
                store(behind, (first + row, 0), backward)
                store(vectors, (block, row, 0), load(vectors, (block, row, 0)) + product(step, backward))


def _cholesky(table: Complexes, lag_of: Integers, vectors: Complexes, damping: float) -> None:
    """Repeated levels have lag zero off the diagonal too, where the damping does not belong."""
    diagonal = np.full_like(vectors[0], damping)
    for lags, vector in zip(table, vectors, strict=True):
        matrix = lags.take(lag_of, axis=0)[None]
        hermitian.factorise(matrix, diagonal)
        hermitian.solve(matrix, vector, vector)
