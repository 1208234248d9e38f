"""What a run on a pair costs in the two-qubit gates of a basis, alone and with a SWAP beside it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

from qir._algebra.kak import kak
from qir._algebra.matrices import Signature, product, traits
from qir._ir.angles import Symbolic
from qir._ir.device_faults import ENTANGLERS

_WITH_AN_ANGLE = frozenset({"rzz", "rxx", "ms"})
_SAME_ANGLE = 1e-9


def price(run: Signature, basis: frozenset[str]) -> tuple[int, int]:
    """Return the fewest gates, and what a SWAP adds to them. A basis with none of the others is priced in CX."""
    return traits(run)[1:] if counts_as_cx(basis) else _in_other_gates(run, basis)


def counts_as_cx(basis: frozenset[str]) -> bool:
    """Tell whether every run takes as many two-qubit gates in a basis as it takes CX."""
    return basis.isdisjoint({"iswap", "sqrt_iswap", *_WITH_AN_ANGLE})


@lru_cache(maxsize=1 << 14)
def _in_other_gates(run: Signature, basis: frozenset[str]) -> tuple[int, int]:
    _, alone, added = traits(run)
    matrix, swapped = product(run), alone + added
    if matrix is None:
        return alone, added
    ways = [] if basis.isdisjoint(ENTANGLERS) else [(alone, swapped)]
    if "iswap" in basis:
        ways.append((_iswaps(alone, swapped), _iswaps(swapped, alone)))
        if len(ways) > 1:
            ways.append((swapped or 2, alone or 2))  # One of the gates takes a SWAP in, and a bare SWAP is two.
    # Beside a fixed gate, one with an angle takes only those that are known to be in its range.
    is_free = any(isinstance(angle, Symbolic) for _, _, params in run for angle in params)
    if not basis.isdisjoint(_WITH_AN_ANGLE) and not (ways and is_free):
        angles = kak(matrix).angles
        ways.append((_interactions(angles, 0.0), _interactions(angles, math.pi / 2)))
    if "sqrt_iswap" in basis:
        angles = kak(matrix).angles
        exact = root_count(angles), root_count([angle + math.pi / 2 for angle in angles])
        ways.append((2 * alone, 2 * swapped) if is_free else exact)
    alone, swapped = map(min, zip(*ways, strict=True))
    return alone, swapped - alone


def weyl_coordinates(angles: Iterable[float]) -> list[float]:
    """Return x ≥ y ≥ |z|, all from 0 to pi/4, for the angles of rxx, ryy and rzz."""
    return sorted([abs(math.remainder(angle, math.pi)) / 2 for angle in angles], reverse=True)


def root_count(angles: Iterable[float]) -> int:
    """Count the roots of iSWAP for rxx, ryy and rzz by these angles (Huang et al., arXiv:2105.06074)."""
    x, y, z = weyl_coordinates(angles)
    if max(abs(x - math.pi / 8), abs(y - math.pi / 8), z) < _SAME_ANGLE:
        return 1
    return 0 if x < _SAME_ANGLE else 2 if x >= y + z - _SAME_ANGLE else 3


def _iswaps(cx: int, cx_with_swap: int) -> int:
    """An iSWAP is a CX and a SWAP, so two do what two CX do."""
    return 0 if cx == 0 else 1 if cx_with_swap == 1 else max(cx, 2)


def _interactions(angles: tuple[float, ...], offset: float) -> int:
    """Count the rotations among rxx, ryy and rzz that are no one-qubit gates. A SWAP adds pi/2 to each."""
    return sum(abs(math.remainder(angle + offset, math.pi)) > _SAME_ANGLE for angle in angles)
