"""Short vectors that a kernel can hold in registers.

LLVM vectorises a plain loop by passing its sums through memory, after checking at run time that no arrays overlap.
Sums kept in `Lanes` stay in registers for a whole loop, on any processor. `+`, `-`, `*` and `/` work lane by lane,
and a real number stands for itself in every lane.

Each function is written here in NumPy, and that is what runs under `NUMBA_DISABLE_JIT=1`. Compiled, it is the
instructions that its decorator names, which check no bounds.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from vspsep_cli.core.lane_instructions import (
    Definition,
    choosing,
    filling,
    interpolating,
    loading,
    rooting,
    shuffling,
    storing,
    testing,
)

REAL_LANES = 32  # four of the usual registers, whose independent sums keep the processor's pipelines full
COMPLEX_LANES = REAL_LANES // 2  # real and imaginary parts alternate, as they do in memory
HALF_LANES = 16  # for five to seven sums at once, which in more lanes would not fit the 16 registers of AVX2
SHORT_LANES = 8  # one register, for work that comes in short runs

Lanes = Any
Index = tuple[int, ...]

inlined = register_jitable(forceinline=True)  # for a kernel's helpers, which may take and return lanes


class _Values(np.ndarray):
    """Lanes are values, as numbers are: after `a = b`, `a += c` leaves `b` as it was."""

    __iadd__, __isub__ = np.ndarray.__add__, np.ndarray.__sub__  # type: ignore[assignment]
    __imul__, __itruediv__ = np.ndarray.__mul__, np.ndarray.__truediv__  # type: ignore[assignment]


def _compiled_as(definition: Definition) -> Callable[[Callable[..., Any]], Any]:
    return lambda plain: plain if numba.config.DISABLE_JIT else intrinsic(definition)


def _lanes(values: Any) -> Lanes:
    return np.array(values, np.float32).view(_Values)


def _reals_from(array: np.ndarray, index: Index) -> np.ndarray:
    return array.reshape(-1)[np.ravel_multi_index(index, array.shape) :].view(np.float32)


@_compiled_as(loading(REAL_LANES))
def load(array: np.ndarray, index: Index) -> Lanes:
    """The lanes of a C-contiguous float32 or complex64 array that start at a tuple of indices."""
    return _lanes(_reals_from(array, index)[np.arange(REAL_LANES)])


@_compiled_as(loading(HALF_LANES))
def load_half(array: np.ndarray, index: Index) -> Lanes:
    return _lanes(_reals_from(array, index)[np.arange(HALF_LANES)])


@_compiled_as(loading(SHORT_LANES))
def load_short(array: np.ndarray, index: Index) -> Lanes:
    return _lanes(_reals_from(array, index)[np.arange(SHORT_LANES)])


@_compiled_as(storing)
def store(array: np.ndarray, index: Index, lanes: Lanes) -> None:
    _reals_from(array, index)[np.arange(len(lanes))] = lanes


@_compiled_as(interpolating)
def interpolated(array: np.ndarray, index: Index, positions: Lanes) -> Lanes:
    """A float32 array between its samples, linearly, at `positions` that count on from a tuple of indices."""
    samples, whole = _reals_from(array, index), positions.astype(int)
    return _lanes(samples[whole] + (positions - whole) * (samples[whole + 1] - samples[whole]))


@_compiled_as(filling(REAL_LANES))
def filled(value: float) -> Lanes:
    """One real number in every lane."""
    return _lanes(np.full(REAL_LANES, value))


@_compiled_as(filling(HALF_LANES))
def filled_half(value: float) -> Lanes:
    return _lanes(np.full(HALF_LANES, value))


@_compiled_as(choosing)
def if_less(left: Lanes, right: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """Lane by lane, `then` where `left` is less than `right`, and `otherwise` elsewhere."""
    return _lanes(np.where(left < right, then, otherwise))


@_compiled_as(testing)
def any_positive(lanes: Lanes) -> bool:
    return bool(np.any(lanes > 0))


@_compiled_as(rooting)
def square_root(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


@_compiled_as(shuffling(lambda lane, _: lane & ~1))
def real_parts(lanes: Lanes) -> Lanes:
    """In both lanes of each number, ready to scale another."""
    return _lanes(np.repeat(lanes[0::2], 2))


@_compiled_as(shuffling(lambda lane, _: lane | 1))
def imaginary_parts(lanes: Lanes) -> Lanes:
    return _lanes(np.repeat(lanes[1::2], 2))


@_compiled_as(shuffling(lambda lane, count: lane - 1 if lane % 2 else count + lane + 1))
def times_i(lanes: Lanes) -> Lanes:
    return _lanes(np.column_stack([-lanes[1::2], lanes[0::2]]).ravel())


@inlined
def product(left: Lanes, right: Lanes) -> Lanes:
    """Of complex numbers; `*` works lane by lane."""
    return real_parts(left) * right + imaginary_parts(left) * times_i(right)


@inlined
def conjugate_product(left: Lanes, right: Lanes) -> Lanes:
    """The conjugate of `left` times `right`."""
    return real_parts(left) * right - imaginary_parts(left) * times_i(right)


@inlined
def at_most(lanes: Lanes, highest: Lanes) -> Lanes:
    """NaN becomes `highest`."""
    return if_less(lanes, highest, lanes, highest)


@inlined
def at_least(lanes: Lanes, lowest: Lanes) -> Lanes:
    """NaN becomes `lowest`."""
    return if_less(lowest, lanes, lanes, lowest)
