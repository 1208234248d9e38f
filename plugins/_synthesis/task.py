"""The part of a job that one search takes on, and what the search gives back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple

import attrs

from qir._algebra.parities import extends
from qir._algebra.rotations import Anticommutation
from qir._ir.synthesis import Coupling, NetworkStep, Pauli
from qir.plugins._synthesis.tableau import LETTERS, PAULIS, Tableau
from qir.plugins._synthesis.tuning import (
    DENSE_SHARE,
    QUARTETS_PER_ROTATION,
    SMALL_CLIFFORD,
    SPARSE_ROTATIONS,
    WIDEST_ROAMING,
)


def all_commute(paulis: Sequence[Pauli], qubits: int) -> bool:
    """Check a basis of the Paulis' products, which takes time linear in their number."""
    basis: dict[int, int] = {}
    for x, z in paulis:
        extends(basis, x | z << qubits)
    return not any(map(Anticommutation(basis.values(), qubits).mask, basis.values()))


def are_dense(paulis: Sequence[Pauli], qubits: int) -> bool:
    """Tell whether there are many rotations for each qubit, each on a good share of them all."""
    weight = sum((x | z).bit_count() for x, z in paulis)
    return len(paulis) >= SPARSE_ROTATIONS * qubits and weight > DENSE_SHARE * qubits * len(paulis)


def identity(qubits: int) -> tuple[Pauli, ...]:
    return (*(Pauli(1 << q, 0) for q in range(qubits)), *(Pauli(0, 1 << q) for q in range(qubits)))


@attrs.frozen(eq=False, slots=False)
class SearchTask:
    """Rotations on qubits numbered from 0, and the rows `home`, each of which must end on one site.

    Those are the X rows and then the Z rows of a Clifford. But a task that `is_state` runs backward in time, they are
    the stabilisers of its start, and any others that generate the same will do.
    """

    qubits: int
    rotations: tuple[Pauli, ...]
    ranges: tuple[int, ...]  # for each rotation; the groups of one range may run in any order
    home: tuple[Pauli, ...]
    pins: Mapping[int, int]
    measured: frozenset[int] = frozenset()
    restore_layout: bool = False
    # How often the network is played to its last rotation, and how often from there to its end.
    plays: tuple[int, int] = (1, 1)
    groups: tuple[int, ...] = ()  # for each rotation, unless each is alone; those of one group run together
    mirrors: frozenset[int] = frozenset()  # the ranges that run in the reverse order of the one before
    is_state: bool = False
    is_open: bool = False  # whether it ends with its last rotation, so that `home` only guides it; its spares are in 0
    sort_keys: tuple[Pauli, ...] = ()  # the rotations as they were written, if they have been changed since
    was_dense: bool = False  # whether it is part of a dense task
    size: float = 0.0  # its share of the work of a larger task, which counts once all its qubits are placed

    def taking(self, indices: Iterable[int]) -> SearchTask:
        """Return the task with only some of its rotations, in the order given."""
        indices = list(indices)
        lists = {name: getattr(self, name) for name in ("rotations", "ranges", "groups", "sort_keys")}
        taken: dict[str, Any] = {name: tuple([whole[i] for i in indices]) for name, whole in lists.items() if whole}
        return attrs.evolve(self, size=self.size * len(indices) / max(len(self.rotations), 1), **taken)

    @cached_property
    def has_groups(self) -> bool:
        return len(set(self.groups)) < len(self.groups)

    @cached_property
    def is_ordered(self) -> bool:
        return (len(set(self.ranges)) > 1 or self.has_groups) and not all_commute(self.rotations, self.qubits)

    @cached_property
    def supports(self) -> Counter[int]:
        """How many rotations and home rows act on each set of two or more qubits."""
        return Counter(s for x, z in (*self.rotations, *self.home) if (s := x | z) & (s - 1))

    @cached_property
    def ends_entangled(self) -> bool:
        return any((x | z).bit_count() > 1 for x, z in self.home)

    @cached_property
    def ladders(self) -> int:
        """The CX of a ladder for each rotation and home row."""
        return sum(2 * (support.bit_count() - 1) * count for support, count in self.supports.items())

    @cached_property
    def is_general(self) -> bool:
        """Whether the Clifford is a real part of the circuit, and not a few gates beside its rotations."""
        own = sum(2 * ((x | z).bit_count() - 1) for x, z in self.home)
        return own > SMALL_CLIFFORD * self.ladders and not self.was_dense

    @cached_property
    def is_dense(self) -> bool:
        return self.was_dense or are_dense(self.rotations, self.qubits)

    @cached_property
    def may_roam(self) -> bool:
        """Whether there are so many rotations to choose from that even a wide frame need not stay near home."""
        is_full = len(self.rotations) * QUARTETS_PER_ROTATION >= self.qubits**4
        return is_full and self.qubits <= WIDEST_ROAMING and not self.is_ordered

    @cached_property
    def axes(self) -> tuple[int, ...] | None:
        """The one Pauli that each qubit has in all rotations, if that is so and the Clifford is small."""
        only_x = only_z = both = 0
        for x, z in self.rotations:
            only_x, only_z, both = only_x | x & ~z, only_z | z & ~x, both | x & z
        if only_x & only_z or both & (only_x | only_z) or self.is_general or (self.is_state and self.ends_entangled):
            return None
        return tuple(1 if only_x >> q & 1 else 3 if both >> q & 1 else 2 for q in range(self.qubits))


class Piece(NamedTuple):
    """A task's network. Its first `outward` steps hold all the rotations, and the rest is the way home."""

    layout: tuple[int, ...]
    steps: list[NetworkStep]
    outward: int
    final_layout: tuple[int, ...]


def renamed(steps: Iterable[NetworkStep], names: Mapping[tuple[int, str], str]) -> Iterator[NetworkStep]:
    """Give some Paulis of some sites other names."""
    for step in steps:
        if isinstance(step, Coupling):
            a, b, on_a, on_b = step
            step = Coupling(a, b, names.get((a, on_a), on_a), names.get((b, on_b), on_b))
        yield step


def for_known_sites(steps: Iterable[NetworkStep], known: Mapping[int, int]) -> Iterator[NetworkStep]:
    """A search takes each site beyond its own to be in 0. Rename its steps for sites that another Pauli stabilises."""
    return renamed(steps, {(s, old): new for s, p in known.items() for old, new in permutations(("z", LETTERS[p]))})


def chained(pieces: Sequence[Piece]) -> list[NetworkStep]:
    """Join pieces, all but the last of which come home.

    Coming home leaves a one-qubit Clifford on each qubit, so the next piece's Paulis must be renamed, site by site.
    """
    if len(pieces) == 1:
        return pieces[0].steps
    used = {site for piece in pieces for step in piece.steps if isinstance(step, Coupling) for site in step[:2]}
    sites = sorted(used.union(pieces[0].layout))
    tableau = Tableau.of(identity(len(sites)), sites)
    own = {tableau.support(site): list(tableau.clashes[site]) for site in sites}
    steps: list[NetworkStep] = []
    for piece in pieces:
        names = {
            (site, LETTERS[old]): LETTERS[tableau.clashes[site].index(own[tableau.support(site)][old])]
            for site in sites
            for old in PAULIS
        }
        for step in renamed(piece.steps, names):
            if isinstance(step, Coupling):
                tableau.couple(step.a, step.b, LETTERS.index(step.on_a), LETTERS.index(step.on_b))
            steps.append(step)
    return steps
