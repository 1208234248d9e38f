"""Machine instructions on 64-bit words, for kernels."""

from __future__ import annotations

from typing import Any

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


@helper
def scrambled(word: int) -> int:
    word = (word ^ (word >> 32 & 0xFFFFFFFF)) * _SCRAMBLER
    return word ^ (word >> 29 & 0x7FFFFFFFF)
