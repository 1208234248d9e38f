"""The part of a job that one search takes on, and what the search gives back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs

from qir._algebra.rotations import Anticommutation
from qir._ir.synthesis import Coupling, NetworkStep, Pauli
from qir.plugins._synthesis.tableau import LETTERS, PAULIS, Tableau


def all_commute(paulis: Sequence[Pauli], qubits: int) -> bool:
    """Check a basis of the Paulis' products, which takes time linear in their number."""
    basis: dict[int, int] = {}
    for x, z in paulis:
        rest = x | z << qubits
        while rest.bit_length() in basis:
            rest ^= basis[rest.bit_length()]
        if rest:
            basis[rest.bit_length()] = rest
    return not any(map(Anticommutation(basis.values(), qubits).mask, basis.values()))


def identity(qubits: int) -> tuple[Pauli, ...]:
    return (*(Pauli(1 << q, 0) for q in range(qubits)), *(Pauli(0, 1 << q) for q in range(qubits)))


@attrs.frozen(eq=False, slots=False)
class SearchTask:
    """Rotations and a Clifford on qubits numbered from 0, all on one island. `pins` are sites of that island."""

    qubits: int
    rotations: tuple[Pauli, ...]
    groups: tuple[int, ...]  # for each rotation; two of the same group may run in any order
    clifford: tuple[Pauli, ...]
    pins: Mapping[int, int]
    measured: frozenset[int] = frozenset()
    restore_layout: bool = False
    # How often the network is played to its last rotation, and how often from there to its end.
    plays: tuple[int, int] = (1, 1)

    @cached_property
    def is_ordered(self) -> bool:
        return len(set(self.groups)) > 1 and not all_commute(self.rotations, self.qubits)

    @cached_property
    def supports(self) -> Counter[int]:
        """How many rotations and rows of the Clifford act on each set of two or more qubits."""
        return Counter(s for x, z in (*self.rotations, *self.clifford) if (s := x | z) & (s - 1))

    @cached_property
    def ends_entangled(self) -> bool:
        return any((x | z).bit_count() > 1 for x, z in self.clifford)

    @cached_property
    def axes(self) -> tuple[int, ...] | None:
        """The one Pauli that each qubit has in all rotations, if that is so and the Clifford entangles nothing."""
        only_x = only_z = both = 0
        for x, z in self.rotations:
            only_x, only_z, both = only_x | x & ~z, only_z | z & ~x, both | x & z
        if only_x & only_z or both & (only_x | only_z) or self.ends_entangled:
            return None
        return tuple(1 if only_x >> q & 1 else 3 if both >> q & 1 else 2 for q in range(self.qubits))


class Piece(NamedTuple):
    """A task's network. Its first `outward` steps hold all the rotations, and the rest is the way home."""

    layout: tuple[int, ...]
    steps: list[NetworkStep]
    outward: int
    final_layout: tuple[int, ...]


def chained(pieces: Sequence[Piece]) -> list[NetworkStep]:
    """Join pieces, all but the last of which come home.

    Coming home leaves a one-qubit Clifford on each qubit, so the next piece's Paulis must be renamed, site by site.
    """
    if len(pieces) == 1:
        return pieces[0].steps
    layout = pieces[0].layout
    used = {site for piece in pieces for step in piece.steps if isinstance(step, Coupling) for site in step[:2]}
    tableau = Tableau.of(identity(len(layout)), [*layout, *used.difference(layout)])
    own = Tableau(tableau.clashes).clashes
    steps: list[NetworkStep] = []
    for piece in pieces:
        renamed = {
            (site, LETTERS[old]): LETTERS[tableau.clashes[site].index(own[first][old])]
            for first, site in zip(layout, piece.layout, strict=True)
            for old in PAULIS
        }
        for step in piece.steps:
            if isinstance(step, Coupling):
                a, b, on_a, on_b = step
                step = Coupling(a, b, renamed.get((a, on_a), on_a), renamed.get((b, on_b), on_b))
                tableau.couple(a, b, LETTERS.index(step.on_a), LETTERS.index(step.on_b))
            steps.append(step)
    return steps
