"""Paulis on sites, as the couplings so far have changed them. This is the kernel's packed form, in Python's numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import xor

import numpy as np

from qir._algebra.frame import set_bits
from qir._algebra.parities import extends
from qir._algebra.rotations import Anticommutation
from qir._ir.synthesis import Pauli

X, Z, Y = PAULIS = (1, 2, 3)
LETTERS = " xzy"
# "p on a controls q on b", as (a, b, p, q).
Move = tuple[int, int, int, int]


class Tableau:
    """Bit i of `clashes[site][P]` is set if row i anticommutes with the Pauli P on that site. Signs are not kept."""

    def __init__(self, clashes: Mapping[int, Sequence[int]]) -> None:
        self.clashes = {site: list(masks) for site, masks in clashes.items()}

    @classmethod
    def of(cls, rows: Sequence[Pauli], layout: Sequence[int]) -> Tableau:
        """Put qubit q of the rows on the site `layout[q]`."""
        with_x, with_z = (transposed([row[half] for row in rows], len(layout)) for half in (1, 0))
        return cls({site: (0, x, z, x ^ z) for site, x, z in zip(layout, with_x, with_z, strict=True)})

    def couple(self, a: int, b: int, p: int, q: int) -> None:
        """Apply "p on a controls q on b"."""
        here, there = self.clashes[a], self.clashes[b]
        at_a, at_b = here[p], there[q]
        for letter in PAULIS:
            here[letter] ^= 0 if letter == p else at_b
            there[letter] ^= 0 if letter == q else at_a

    def support(self, site: int) -> int:
        """Return the rows that act on a site."""
        masks = self.clashes[site]
        return masks[X] | masks[Z]

    def known(self, site: int) -> int:
        """Return a Pauli on the site that commutes with all rows, or 0."""
        masks = self.clashes[site]
        return Z if not masks[Z] else X if not masks[X] else Y if not masks[Y] else 0

    def letter(self, site: int, row: int) -> int:
        """Return a row's Pauli on a site, or 0."""
        masks = self.clashes[site]
        return (masks[Z] >> row & 1) | (masks[X] >> row & 1) << 1

    def rows(self, count: int, layout: Sequence[int]) -> list[Pauli]:
        """Return all `count` rows, with what they have on the site `layout[q]` as qubit q."""
        x, z = (transposed([self.clashes[site][letter] for site in layout], count) for letter in (Z, X))
        return list(map(Pauli, x, z))


class Span:
    """The products of some Paulis. A question about them takes a time that does not grow with their number."""

    def __init__(self, qubits: int) -> None:
        self._qubits, self._basis = qubits, dict[int, int]()
        self._clashes = [0] * (2 * qubits)  # For Z and then X on each qubit, the generators that anticommute.

    def add(self, pauli: Pauli) -> None:
        if extends(self._basis, bits := pauli.x | pauli.z << self._qubits):
            for bit in set_bits(bits):
                self._clashes[bit] |= 1 << len(self._basis)

    def commutes_with(self, pauli: Pauli) -> bool:
        return not reduce(xor, map(self._clashes.__getitem__, set_bits(pauli.z | pauli.x << self._qubits)), 0)


def bit_matrix(masks: Sequence[int], count: int) -> np.ndarray:
    """Return [mask, bit] for masks that have no more than `count` bits."""
    size = -(-count // 8)
    packed = np.frombuffer(b"".join([mask.to_bytes(size, "little") for mask in masks]), np.uint8)
    return np.unpackbits(packed.reshape(len(masks), size), axis=1, count=count, bitorder="little")


def transposed(masks: Sequence[int], count: int) -> list[int]:
    packed = np.packbits(bit_matrix(masks, count).T, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[i * size : (i + 1) * size], "little") for i in range(count)]


def clashes(paulis: Sequence[Pauli], rows: Sequence[Pauli], qubits: int) -> list[int]:
    """Return for each Pauli the rows that anticommute with it, as a mask."""
    against = Anticommutation((x | z << qubits for x, z in rows), qubits)
    return [against.mask(x | z << qubits) for x, z in paulis]
