"""Machine instructions on 64-bit words, for kernels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils

from qir._kernel import helper, intrinsic

WORD = 64
_SCRAMBLER = 0x2545F4914F6CDD1D


def words_for(bits: int) -> int:
    return -(-bits // WORD)


@intrinsic(lambda word: (int(word) % 2**WORD).bit_count())
def ones(_context: Any, word: Any) -> Any:
    """Count the bits that are set."""
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic(lambda word: int(word & -word).bit_length() - 1)
def lowest(_context: Any, word: Any) -> Any:
    """Return the position of the lowest bit that is set, in a word that is not 0."""
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.cttz(args[0], cgutils.true_bit)


@intrinsic(lambda array, target, source: np.copyto(array[target, ...], array[source, ...]))
def copy_entry(_context: Any, array: Any, target: Any, source: Any) -> Any:
    """Do `array[target] = array[source]` on a contiguous array. Numba's own version would allocate."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = context.make_array(signature.args[0])(context, builder, args[0])
        size = builder.extract_value(whole.strides, 0)
        start = builder.bitcast(whole.data, cgutils.voidptr_t)
        to, origin = (builder.gep(start, [builder.mul(index, size)]) for index in args[1:])
        cgutils.raw_memcpy(builder, to, origin, size, 1)
        return context.get_dummy_value()

    return (types.none(array, types.int64, types.int64), generate) if array.layout == "C" else None


@helper
def scrambled(word: int) -> int:
    word = (word ^ (word >> 32 & 0xFFFFFFFF)) * _SCRAMBLER
    return word ^ (word >> 29 & 0x7FFFFFFFF)
