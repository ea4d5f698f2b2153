"""Small positive-definite systems, one for each frequency, solved `COMPLEX_LANES` frequencies at a time.

Matrices are (block, row, column, lane) and vectors (row, frequency), both C-contiguous and complex64.
"""

from vspsep_cli.core.arrays import Complexes
from vspsep_cli.core.jit import kernel
from vspsep_cli.core.lanes import COMPLEX_LANES, conjugate_product, filled, load, product, real_parts, store

_LOADING = 2e-5  # of the diagonal, which keeps every pivot positive in single precision


@kernel
def factorise(matrices: Complexes, diagonal: Complexes) -> None:
    """Add a real `diagonal` (row, frequency) to the lower triangles, and turn them into L D Lᴴ in place.

    L ends up below the diagonal, 1 / D on it, and (L D)ᵀ above it.
    """
    blocks, size = matrices.shape[:2]
    for block in range(blocks):
        for row in range(size):
            for column in range(row + 1):
                entry = load(matrices, (block, row, column, 0))
                if column == row:
                    entry = filled(1 + _LOADING) * entry + load(diagonal, (row, block * COMPLEX_LANES))
                for inner in range(column):
                    scaled = load(matrices, (block, inner, row, 0))
                    entry -= conjugate_product(load(matrices, (block, column, inner, 0)), scaled)
                if column == row:
                    store(matrices, (block, row, row, 0), filled(1) / real_parts(entry))
                else:
                    store(matrices, (block, column, row, 0), entry)
                    store(matrices, (block, row, column, 0), entry * load(matrices, (block, column, column, 0)))


@kernel
def solve(factors: Complexes, vectors: Complexes, out: Complexes) -> None:
    """With the matrices that `factorise` left."""
    blocks, size = factors.shape[:2]
    for block in range(blocks):
        at = block * COMPLEX_LANES
        for row in range(size):
            entry = load(vectors, (row, at))
            for column in range(row):
                entry -= product(load(factors, (block, row, column, 0)), load(out, (column, at)))
            store(out, (row, at), entry)
        for row in range(size - 1, -1, -1):
            entry = load(out, (row, at)) * load(factors, (block, row, row, 0))
            for below in range(size - 1, row, -1):
                entry -= conjugate_product(load(factors, (block, below, row, 0)), load(out, (below, at)))
            store(out, (row, at), entry)
