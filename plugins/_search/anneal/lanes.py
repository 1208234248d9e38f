"""Sixteen 16-bit integers as one value, for kernels. LLVM turns each operation into the machine's vector instruction.

Numba's own loops are vectorised only if they are long, and a world-line is a few dozen steps.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from qir._kernel import intrinsic

LANES = 16
Lanes: TypeAlias = Any  # A comparison gives -1 in the lanes where it holds, and 0 in the others.

_NUMBER, _INDEX = ir.IntType(16), ir.IntType(32)
_VECTOR = ir.VectorType(_NUMBER, LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("qir.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _unsigned(lanes: Any) -> Any:
    return np.asarray(lanes).astype(np.uint16)


def _binary(plain: Callable[[Any, Any], Any], write: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic(lambda a, b: plain(a, b).astype(np.int16))
    def operation(_: Any, left: Any, right: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _, builder, __, values: write(builder, *values)

    return operation


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


plus = _binary(operator.add, lambda builder, a, b: builder.add(a, b))
both = _binary(operator.and_, lambda builder, a, b: builder.and_(a, b))
either = _binary(operator.or_, lambda builder, a, b: builder.or_(a, b))
differing = _binary(operator.xor, lambda builder, a, b: builder.xor(a, b))
unless = _binary(
    lambda a, mask: a & ~mask,
    lambda builder, a, mask: builder.and_(a, builder.xor(mask, ir.Constant(_VECTOR, [-1] * LANES))),
)
equal = _binary(
    lambda a, b: -1 * (a == b), lambda builder, a, b: builder.sext(builder.icmp_signed("==", a, b), _VECTOR)
)
above = _binary(lambda a, b: -1 * (a > b), lambda builder, a, b: builder.sext(builder.icmp_signed(">", a, b), _VECTOR))
larger = _binary(
    lambda a, b: np.maximum(_unsigned(a), _unsigned(b)),
    lambda builder, a, b: _call(builder, "llvm.umax.v16i16", _VECTOR, a, b),
)
smaller = _binary(
    lambda a, b: np.minimum(_unsigned(a), _unsigned(b)),
    lambda builder, a, b: _call(builder, "llvm.umin.v16i16", _VECTOR, a, b),
)
apart = _binary(
    lambda a, b: abs(a - b),
    lambda builder, a, b: _call(builder, "llvm.abs.v16i16", _VECTOR, builder.sub(a, b), cgutils.false_bit),
)


def _splat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, None), builder.trunc(number, _NUMBER), _INDEX(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_INDEX, LANES), None))


@intrinsic(lambda number: np.full(LANES, number).astype(np.int16))
def everywhere(_: Any, number: Any) -> Any:
    """Put a number in every lane."""
    return _LANES(types.int64), lambda _, builder, __, values: _splat(builder, values[0])


@intrinsic(lambda number: (number + np.arange(LANES)).astype(np.int16))
def counting_from(_: Any, number: Any) -> Any:
    steps = ir.Constant(_VECTOR, list(range(LANES)))
    return _LANES(types.int64), lambda _, builder, __, values: builder.add(_splat(builder, values[0]), steps)


@intrinsic(lambda lanes: np.int64(_unsigned(lanes).min()))
def least(_: Any, lanes: Any) -> Any:
    """Return the least lane, taken as unsigned."""

    def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.zext(_call(builder, "llvm.vector.reduce.umin.v16i16", _NUMBER, values[0]), ir.IntType(64))

    return types.int64(_LANES), write


@intrinsic(lambda mask: (mask < 0) @ (1 << np.arange(LANES)))
def as_bits(_: Any, mask: Any) -> Any:
    """Return a comparison as an integer, with bit i for lane i."""

    def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
        holds = builder.icmp_signed("<", values[0], ir.Constant(_VECTOR, None))
        return builder.zext(builder.bitcast(holds, _NUMBER), ir.IntType(64))

    return types.int64(_LANES), write


@intrinsic(lambda bits: int(bits & -bits).bit_length() - 1)
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(values[0], cgutils.false_bit)


@intrinsic(lambda bits: (int(bits) % 2**64).bit_length() - 1)
def highest_bit(_: Any, bits: Any) -> Any:
    def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.sub(values[0].type(values[0].type.width - 1), builder.ctlz(values[0], cgutils.false_bit))

    return types.int64(types.int64), write


def _lanes_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, offset = context.make_array(signature.args[0])(context, builder, values[0]), values[1]
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, builder.add(offset, offset.type(LANES - 1)), array.nitems, 0)
    return builder.bitcast(builder.gep(array.data, [offset], inbounds=True), _VECTOR.as_pointer())


@intrinsic(lambda array, offset: np.array(array[offset : offset + LANES]))
def load(_: Any, array: Any, offset: Any) -> Any:
    """Read array[offset : offset + LANES]."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_lanes_at(context, builder, signature, values), align=2)

    return _LANES(types.int16[::1], types.int64), write


@intrinsic(lambda array, offset, lanes: np.copyto(array[offset : offset + LANES], lanes))
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write array[offset : offset + LANES]."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _lanes_at(context, builder, signature, values), align=2)
        return context.get_dummy_value()

    return types.none(types.int16[::1], types.int64, _LANES), write
