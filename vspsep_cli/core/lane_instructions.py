"""The LLVM instructions behind `core.lanes`, which says what each one does.

Each function here is a numba intrinsic's definition: from the types of its arguments, a signature and a code generator.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

Definition = Callable[..., Any]

_FLOAT, _INDEX = ir.FloatType(), ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, count: int) -> None:
        self.count, self.vector = count, ir.VectorType(_FLOAT, count)
        super().__init__(name=f"Lanes{count}")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


def loading(count: int) -> Definition:
    lanes = LanesType(count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), lanes.vector.as_pointer())
        return builder.load(address, align=4, typ=lanes.vector)

    return lambda _, array, index: (lanes(array, index), generate) if _holds_lanes(array) else None


def storing(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, values), lanes.vector.as_pointer())
        builder.store(values[2], address, align=4)

    return (types.void(array, index, lanes), generate) if _holds_lanes(array) and _widest(lanes) else None


def filling(count: int) -> Definition:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _broadcast(builder, values[0], count)

    return lambda _, value: (LanesType(count)(types.float32), generate)


def choosing(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def choose(builder: Any, *values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _lane_by_lane(choose, left, right, then, otherwise)


def rooting(_: Any, lanes: Any) -> Any:
    def root(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(value.type, [value.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{lanes.count}f32"), [value]
        )

    return _lane_by_lane(root, lanes)


def testing(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", values[0], lanes.vector(None)), ir.IntType(lanes.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(lanes), generate


def shuffling(source_of: Callable[[int, int], int]) -> Definition:
    """`source_of(lane, count)` names each lane's source. From `count` on, those are the negated lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count = signature.return_type.count
        return builder.shuffle_vector(
            values[0], builder.fneg(values[0]), _indices([source_of(lane, count) for lane in range(count)])
        )

    return lambda _, lanes: (lanes(lanes), generate)


def interpolating(_: Any, array: Any, index: Any, positions: Any) -> Any:
    """Two neighbouring samples are read as one 64-bit word, so a lane costs one load."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count, word = positions.count, ir.DoubleType()
        first = builder.bitcast(_address(context, builder, signature, values), _FLOAT.as_pointer())
        whole = builder.fptosi(values[2], ir.VectorType(_INDEX, count))
        words = ir.VectorType(word, count)(None)
        for lane in map(_INDEX, range(count)):
            step = builder.extract_element(whole, lane)
            address = builder.bitcast(builder.gep(first, [builder.zext(step, ir.IntType(64))]), word.as_pointer())
            words = builder.insert_element(words, builder.load(address, align=4, typ=word), lane)
        pairs = builder.bitcast(words, ir.VectorType(_FLOAT, 2 * count))
        before, after = (builder.shuffle_vector(pairs, pairs, _indices(range(odd, 2 * count, 2))) for odd in (0, 1))
        fraction = builder.fsub(values[2], builder.sitofp(whole, positions.vector))
        change = builder.fmul(fraction, builder.fsub(after, before), flags=("contract",))
        return builder.fadd(before, change, flags=("contract",))

    return (positions(array, index, positions), generate) if _holds_lanes(array) else None


def _holds_lanes(array: Any) -> bool:
    return array.layout == "C" and array.dtype in (types.float32, types.complex64)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, values[1]), index_type, strict=True)
    ]
    return cgutils.get_item_pointer(context, builder, array_type, array, index)


def _indices(numbers: Any) -> Any:
    return ir.VectorType(_INDEX, len(numbers))(list(numbers))


def _broadcast(builder: Any, value: Any, count: int) -> Any:
    first = builder.insert_element(ir.VectorType(_FLOAT, count)(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, _indices([0] * count))


def _widest(*kinds: Any) -> LanesType | None:
    """The one type of lanes among these, if the rest are real numbers."""
    lanes = {kind for kind in kinds if not isinstance(kind, types.Float | types.Integer)}
    return found if len(lanes) == 1 and isinstance(found := lanes.pop(), LanesType) else None


def _lane_by_lane(build: Callable[..., Any], *kinds: Any) -> Any:
    """An operation on lanes, among which a real number stands for itself in every lane."""
    if not (lanes := _widest(*kinds)):
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, kinds, strict=True)
        return build(
            builder, *(each if kind == lanes else _broadcast(builder, each, lanes.count) for each, kind in pairs)
        )

    return lanes(*(kind if kind == lanes else types.float32 for kind in kinds)), generate


def _define(operators: tuple[Any, ...], instruction: str) -> None:
    def build(builder: Any, *values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=("contract",))

    apply = intrinsic(lambda _, left, right: _lane_by_lane(build, left, right))
    for each in operators:
        overload(each)(lambda left, right: (lambda left, right: apply(left, right)) if _widest(left, right) else None)


_define((operator.add, operator.iadd), "fadd")
_define((operator.sub, operator.isub), "fsub")
_define((operator.mul, operator.imul), "fmul")
_define((operator.truediv, operator.itruediv), "fdiv")
