"""Explicit vectors of 64 bytes for kernels: 16 float32 lanes, or 32 uint16 lanes.

A *lane* is one number of a vector, and an operation acts on all lanes at once. Vectors support
`+`, `*`, `<` and `==`. A uint16 sum that would overflow stays at the largest value.

The solver's rows are only a few vectors long, so a loop that the compiler vectorised would spend
its time in alias checks and remainders. These operations emit LLVM vector instructions directly,
which LLVM lowers to whatever the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from rwa.solver.kernels.jit import Array

BYTES = 64
FLOATS = 16  # lanes of float32
WORDS = 32  # lanes of uint16

# An intrinsic is written as a function of its arguments' types. That function returns a signature,
# and an `emit` that generates the code. Kernels call the intrinsic without the first argument.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


def padded(count: int, lanes: int) -> int:
    """`count` rounded up to a whole number of vectors, and at least one."""
    vectors = (count + lanes - 1) // lanes
    return max(1, vectors) * lanes


def aligned(rows: int, width: int, dtype: type, fill: float) -> Array:
    """A filled matrix that starts on a cache line. `width` must be `padded`."""
    size = rows * width * np.dtype(dtype).itemsize
    raw = np.empty(size + BYTES, np.uint8)
    start = -raw.ctypes.data % BYTES
    matrix: Array = raw[start : start + size].view(dtype).reshape(rows, width)
    matrix.fill(fill)
    return matrix


class Vector(types.Type):
    """The Numba type of one vector. A comparison gives a vector of booleans."""

    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype = dtype
        self.count = count
        super().__init__(f"Vector({dtype}, {count})")

    @property
    def llvm(self) -> Any:
        if self.dtype == types.float32:
            return ir.VectorType(ir.FloatType(), self.count)
        lane_bits = 1 if self.dtype == types.boolean else 16
        return ir.VectorType(ir.IntType(lane_bits), self.count)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _vector_of(dtype: Any) -> Vector:
    return Vector(dtype, BYTES * 8 // dtype.bitwidth)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A vector pointer to `matrix[row, column]`, the first three arguments."""
    kind = signature.args[0]
    vector = _vector_of(kind.dtype)
    matrix = context.make_array(kind)(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    column = context.cast(builder, arguments[2], signature.args[2], types.intp)
    if context.enable_boundscheck:
        last_column = builder.add(column, column.type(vector.count - 1))
        for checked in column, last_column:
            cgutils.get_item_pointer(
                context, builder, kind, matrix, [row, checked], wraparound=False, boundscheck=True
            )
    pointer = cgutils.get_item_pointer(context, builder, kind, matrix, [row, column])
    return builder.bitcast(pointer, vector.llvm.as_pointer())


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
    """Emit a call to the function of LLVM that has this name and this type of result."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, arguments, **options)


def _compare(builder: Any, vector: Vector, symbol: str, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if vector.dtype == types.float32 else builder.icmp_unsigned
    return compare(symbol, left, right)


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """The vector that starts at `matrix[row, column]`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=2)

    return _vector_of(matrix.dtype)(matrix, row, column), emit


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, vector: Any) -> Any:
    """Write a vector from `matrix[row, column]` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=2)

    return types.void(matrix, row, column, vector), emit


def _broadcast(dtype: Any) -> Any:
    """An intrinsic that copies one number into every lane."""
    vector = _vector_of(dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[0], signature.args[0], dtype)
        empty = ir.Constant(vector.llvm, ir.Undefined)
        first = builder.insert_element(empty, value, ir.IntType(32)(0))
        all_from_first_lane = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
        return builder.shuffle_vector(first, empty, all_from_first_lane)

    return intrinsic(lambda _, value: (vector(value), emit))


floats = _broadcast(types.float32)  # one number in all 16 lanes
words = _broadcast(types.uint16)  # one number in all 32 lanes


def _extreme(symbol: str) -> Any:
    """An intrinsic that gives, lane by lane, `left` if `left <symbol> right` and else `right`."""

    def emit(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = arguments
        left_wins = _compare(builder, signature.args[0], symbol, left, right)
        return builder.select(left_wins, left, right)

    return intrinsic(lambda _, left, right: (left(left, right), emit))


minimum = _extreme("<")
maximum = _extreme(">")


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Lane by lane, `chosen if mask else otherwise`."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return chosen(mask, chosen, otherwise), emit


@intrinsic
def lowest(_: Any, vector: Any) -> Any:
    """The smallest lane."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        lane = vector.llvm.element
        if vector.dtype == types.float32:
            name = "llvm.vector.reduce.fmin.v16f32"
            return _call(builder, name, lane, *arguments, fastmath=("nnan", "nsz"))
        return _call(builder, "llvm.vector.reduce.umin.v32i16", lane, *arguments)

    return vector.dtype(vector), emit


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A comparison's result as an integer, with lane 0 in the lowest bit."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        packed = builder.bitcast(arguments[0], ir.IntType(mask.count))
        return builder.zext(packed, ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def first_bit(_: Any, value: Any) -> Any:
    """The position of the lowest set bit."""

    def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return value(value), emit


def _define(symbol: Callable[..., Any], emit: Callable[..., Any], compares: bool = False) -> None:
    """Give vectors a binary operator, whose code comes from `emit(builder, type, left, right)`."""

    def result_type(left: Any, right: Any) -> Vector | None:
        if not isinstance(left, Vector) or left != right:
            return None
        return Vector(types.boolean, left.count) if compares else left

    def lower(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, signature.args[0], *arguments)

    type_callable(symbol)(lambda _: result_type)
    lower_builtin(symbol, Vector, Vector)(lower)


def _add(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    if vector.dtype == types.float32:
        return builder.fadd(left, right)
    return _call(builder, "llvm.uadd.sat.v32i16", vector.llvm, left, right)


def _multiply(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    return builder.fmul(left, right)


def _less(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    return _compare(builder, vector, "<", left, right)


def _equal(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    return _compare(builder, vector, "==", left, right)


_define(operator.add, _add)
_define(operator.mul, _multiply)
_define(operator.lt, _less, compares=True)
_define(operator.eq, _equal, compares=True)
