"""Linear algebra over bits, with a number for each vector."""

from __future__ import annotations


def extends(basis: dict[int, int], bits: int) -> bool:
    """Add bits to a basis that is keyed by length, unless they are a sum of its members."""
    while bits.bit_length() in basis:
        bits ^= basis[bits.bit_length()]
    if bits:
        basis[bits.bit_length()] = bits
    return bool(bits)
