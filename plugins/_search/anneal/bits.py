"""Sets of times as bit masks, for kernels. Bit 2t stands for time t, and bit 2t + 1 for the layer that follows it."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types

from qir._kernel import helper, intrinsic, wide

WORD = 64
LAYER_BITS = ~0x5555555555555555
_ZERO_IS_DEFINED = ir.Constant(ir.IntType(1), 0)


@intrinsic(lambda word: wide((int(word) & -int(word) or 1 << WORD).bit_length() - 1))
def trailing_zeros(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(values[0], _ZERO_IS_DEFINED)


@intrinsic(lambda word: wide(WORD - (int(word) % (1 << WORD)).bit_length()))
def leading_zeros(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctlz(values[0], _ZERO_IS_DEFINED)


@helper
def word_of(time: int) -> int:
    return time >> 5


@helper
def only(bit: int, w: int) -> int:
    """Return word w of the mask that has one bit set."""
    return wide(1) << (bit & WORD - 1) if bit >> 6 == w else 0


@helper
def onward(bit: int, w: int) -> int:
    """Return word w of the mask that has one bit set and all later ones."""
    return wide(-1) << max(bit - WORD * w, 0) if bit >> 6 <= w else 0
