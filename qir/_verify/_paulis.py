"""The verifier's own Paulis, and the Clifford gates that it reduces all others to."""

from __future__ import annotations

from collections.abc import Iterator

Signed = tuple[int, int, int]  # (x, z, k) stands for i^k · X^x · Z^z.

CX, H, S = range(3)


def times(a: Signed, b: Signed) -> Signed:
    return a[0] ^ b[0], a[1] ^ b[1], (a[2] + b[2] + 2 * (a[1] & b[0]).bit_count()) % 4


def set_bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
