"""Fields about a vertical axis, to and from plane waves."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from vspsep_cli.core.arrays import Complexes, Floats, Integers
from vspsep_cli.core.threads import chunks, map_in_threads

_FREQUENCIES_AT_ONCE = 32  # a piece of work for one thread


@dataclass(frozen=True)
class Hankel:
    """F(p) = iⁿ ∫ f(r) Jₙ(ωpr) r dr and f(r) = (-i)ⁿ ω² ∫ F(p) Jₙ(ωpr) p dp, at each frequency, for n of 0 or 1.

    The powers of i give a wave that travels outward the same phase in either order. Arrays are
    (..., frequency, offset or slowness), with an order for each entry of the leading axes. The axis that is summed
    over must run evenly from zero; the other may hold any values.
    """

    angular: Floats  # rad/s
    offsets: Floats  # m
    slownesses: Floats  # s/m
    bessels: Floats  # (order, frequency, offset, slowness)

    @classmethod
    def of(cls, frequencies: Floats, offsets: Floats, slownesses: Floats) -> Self:
        angular, delays = 2 * np.pi * frequencies, np.outer(offsets, slownesses)
        bessels = np.empty((2, len(angular), *delays.shape), np.float32)

        def fill(part: slice) -> None:
            phases = angular[part, None, None] * delays
            bessels[0, part], bessels[1, part] = special.j0(phases), special.j1(phases)

        map_in_threads(fill, chunks(len(angular), _FREQUENCIES_AT_ONCE))
        return cls(angular, offsets, slownesses, bessels)

    def forward(self, fields: Complexes, orders: Integers) -> Complexes:
        return self.sum_over_offsets(fields * rings(self.offsets), orders)

    def inverse(self, waves: Complexes, orders: Integers) -> Complexes:
        return _summed(self.bessels, waves * self.wavenumber_rings, orders, -1j)

    def sum_over_offsets(self, fields: Complexes, orders: Integers) -> Complexes:
        """`forward` without its weights, so for any offsets. Times `wavenumber_rings`, the adjoint of `inverse`."""
        return _summed(self.bessels.swapaxes(-1, -2), fields, orders, 1j)

    @property
    def wavenumber_rings(self) -> Floats:
        """k dk, as (frequency, slowness)."""
        return np.outer(np.square(self.angular), rings(self.slownesses))


def rings(grid: Floats) -> Floats:
    """r dr on an even grid from zero. The first weight is Euler and Maclaurin's correction to the trapezoid rule."""
    step = grid[1]
    return np.maximum(grid * step, step**2 / 12)


def single(values: Floats) -> Floats:
    return np.asarray(values, np.float32)


def real_product(matrices: Floats, vectors: Complexes) -> Complexes:
    """Each real matrix times its complex vector, in single precision, without making the matrices complex."""
    pairs = np.ascontiguousarray(vectors, np.complex64)[..., None].view(np.float32)
    return (matrices @ pairs).view(np.complex64)[..., 0]


def _summed(bessels: Floats, values: Complexes, orders: Integers, turn: complex) -> Complexes:
    orders = np.broadcast_to(orders, values.shape[:-2])
    sums = np.empty((*values.shape[:-1], bessels.shape[-2]), np.complex64)
    for order in (0, 1):
        sums[orders == order] = turn**order * real_product(bessels[order], values[orders == order])
    return sums
