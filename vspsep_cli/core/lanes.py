"""Short vectors that a kernel can hold in registers.

LLVM vectorises a plain loop by passing its sums through memory, after checking at run time that no arrays overlap.
Sums kept in `Lanes` stay in registers for a whole loop, on any processor. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_jitable, register_model

REAL_LANES = 32
COMPLEX_LANES = REAL_LANES // 2  # real and imaginary parts alternate, as they do in memory

_VECTOR = ir.VectorType(ir.FloatType(), REAL_LANES)
_INDICES = ir.VectorType(ir.IntType(32), REAL_LANES)

Lanes = Any


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes of a C-contiguous float32 or complex64 array that start at a tuple of indices."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_VECTOR)

    return (_LANES(array, index), generate) if _holds_lanes(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return (types.void(array, index, _LANES), generate) if _holds_lanes(array) else None


@intrinsic
def filled(_: Any, value: Any) -> Any:
    """One real number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _INDICES(None))

    return _LANES(types.float32), generate


@intrinsic
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then` where `left` is less than `right`, and `otherwise` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), generate


def _holds_lanes(array: Any) -> bool:
    return array.layout == "C" and array.dtype in (types.float32, types.complex64)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    ]
    return builder.bitcast(cgutils.get_item_pointer(context, builder, array_type, array, index), _VECTOR.as_pointer())


def _shuffle(source_of: Callable[[int], int]) -> Callable[[Lanes], Lanes]:
    """A rearrangement. Sources from `REAL_LANES` on are the lanes with their signs changed."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sources = _INDICES([source_of(lane) for lane in range(REAL_LANES)])
        return builder.shuffle_vector(values[0], builder.fneg(values[0]), sources)

    return intrinsic(lambda _, lanes: (_LANES(_LANES), generate))


real_parts = _shuffle(lambda lane: lane & ~1)  # in both lanes of each number, ready to scale another
imaginary_parts = _shuffle(lambda lane: lane | 1)
times_i = _shuffle(lambda lane: lane - 1 if lane % 2 else REAL_LANES + lane + 1)


@register_jitable(forceinline=True)
def product(left: Lanes, right: Lanes) -> Lanes:
    """Of complex numbers; `*` works lane by lane."""
    return real_parts(left) * right + imaginary_parts(left) * times_i(right)


@register_jitable(forceinline=True)
def conjugate_product(left: Lanes, right: Lanes) -> Lanes:
    """The conjugate of `left` times `right`."""
    return real_parts(left) * right - imaginary_parts(left) * times_i(right)


def _define(operators: tuple[Any, ...], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=("contract",))

    apply = intrinsic(lambda _, left, right: (_LANES(_LANES, _LANES), generate))
    for each in operators:
        overload(each)(
            lambda left, right: (lambda left, right: apply(left, right)) if left == right == _LANES else None
        )


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul,), "fmul")
_define((operator.truediv,), "fdiv")
