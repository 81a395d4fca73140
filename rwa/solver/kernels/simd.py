"""Explicit vectors of 64 bytes for kernels: 16 float32 lanes, or 32 uint16 lanes.

Rows here are a few vectors long, where an auto-vectorised loop spends its time in alias checks
and remainders. These operations emit LLVM vector instructions directly, which LLVM lowers to
whatever the processor has. Vectors support `+`, `*`, `<` and `==`; uint16 sums saturate.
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
FLOATS = 16
WORDS = 32

# An intrinsic is written as its typing rule and called without that rule's first argument.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic


def padded(count: int, lanes: int) -> int:
    """`count` rounded up to a whole number of vectors, and at least one."""
    return max(1, -(-count // lanes)) * lanes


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
        self.dtype, self.count = dtype, count
        super().__init__(f"Vector({dtype}, {count})")

    @property
    def llvm(self) -> Any:
        if self.dtype == types.float32:
            return ir.VectorType(ir.FloatType(), self.count)
        return ir.VectorType(ir.IntType(1 if self.dtype == types.boolean else 16), self.count)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _vector_of(dtype: Any) -> Vector:
    return Vector(dtype, BYTES * 8 // dtype.bitwidth)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A vector pointer to `matrix[row, column]`, the first three arguments."""
    kind = signature.args[0]
    matrix = context.make_array(kind)(context, builder, arguments[0])
    index = [context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2)]
    if context.enable_boundscheck:  # of the last lane too
        last = builder.add(index[1], index[1].type(_vector_of(kind.dtype).count - 1))
        for lane in index[1], last:
            cgutils.get_item_pointer(context, builder, kind, matrix, [index[0], lane], False, True)
    pointer = cgutils.get_item_pointer(context, builder, kind, matrix, index)
    return builder.bitcast(pointer, _vector_of(kind.dtype).llvm.as_pointer())


def _call(builder: Any, name: str, result: Any, *arguments: Any, **options: Any) -> Any:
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
    vector = _vector_of(dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[0], signature.args[0], dtype)
        empty = ir.Constant(vector.llvm, ir.Undefined)
        first = builder.insert_element(empty, value, ir.IntType(32)(0))
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
        return builder.shuffle_vector(first, empty, everywhere)

    return intrinsic(lambda _, value: (vector(value), emit))


floats = _broadcast(types.float32)  # one number in all 16 lanes
words = _broadcast(types.uint16)  # one number in all 32 lanes


def _extreme(symbol: str) -> Any:
    def emit(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_compare(builder, signature.args[0], symbol, *arguments), *arguments)

    return intrinsic(lambda _, left, right: (left(left, right), emit))


minimum = _extreme("<")
maximum = _extreme(">")


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Lane by lane, `chosen if mask else otherwise`."""
    return chosen(mask, chosen, otherwise), lambda _, builder, __, args: builder.select(*args)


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
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(mask.count)), ir.IntType(64))

    return types.int64(mask), emit


@intrinsic
def first_bit(_: Any, value: Any) -> Any:
    """The position of the lowest set bit."""
    return value(value), lambda _, builder, __, args: builder.cttz(args[0], cgutils.false_bit)


def _define(symbol: Callable[..., Any], emit: Callable[..., Any], compares: bool = False) -> None:
    """Give vectors a binary operator."""

    def result(left: Any, right: Any) -> Vector | None:
        if not isinstance(left, Vector) or left != right:
            return None
        return Vector(types.boolean, left.count) if compares else left

    type_callable(symbol)(lambda _: result)
    lower_builtin(symbol, Vector, Vector)(
        lambda _, builder, signature, arguments: emit(builder, signature.args[0], *arguments)
    )


def _add(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    if vector.dtype == types.float32:
        return builder.fadd(left, right)
    return _call(builder, "llvm.uadd.sat.v32i16", vector.llvm, left, right)


_define(operator.add, _add)
_define(operator.mul, lambda builder, _, left, right: builder.fmul(left, right))
_define(operator.lt, lambda builder, kind, *pair: _compare(builder, kind, "<", *pair), True)
_define(operator.eq, lambda builder, kind, *pair: _compare(builder, kind, "==", *pair), True)
