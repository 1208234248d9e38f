"""Paulis on sites, as the couplings so far have changed them. This is the kernel's packed form, in Python's numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from qir._algebra.rotations import Anticommutation
from qir._ir.synthesis import Pauli

X, Z, Y = PAULIS = (1, 2, 3)
LETTERS = " xzy"


class Tableau:
    """Bit i of `clashes[site][P]` is set if row i anticommutes with the Pauli P on that site. Signs are not kept."""

    def __init__(self, clashes: Mapping[int, Sequence[int]]) -> None:
        self.clashes = {site: list(masks) for site, masks in clashes.items()}

    @classmethod
    def of(cls, rows: Iterable[Pauli], layout: Sequence[int]) -> Tableau:
        """Put qubit q of the rows on the site `layout[q]`."""
        width = len(layout)
        against = Anticommutation((x | z << width for x, z in rows), width)
        masks = ((against.mask(1 << q), against.mask(1 << q + width)) for q in range(width))
        return cls({site: (0, x, z, x ^ z) for site, (x, z) in zip(layout, masks, strict=True)})

    def couple(self, a: int, b: int, p: int, q: int) -> None:
        """Apply "p on a controls q on b"."""
        here, there = self.clashes[a], self.clashes[b]
        at_a, at_b = here[p], there[q]
        for letter in PAULIS:
            here[letter] ^= 0 if letter == p else at_b
            there[letter] ^= 0 if letter == q else at_a
