"""The precedence graph of a circuit with Pauli rotations, in which two rotations commute by their whole Paulis.

XX commutes with ZZ, though they share no axis on either qubit, so groups on wires cannot hold this graph.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import attrs

from qir._algebra.matrices import AXIS_MASKS
from qir._ir.circuit import Operation, bits_read, mirrored_regions, with_order_fixed
from qir.passes.analysis._fusion import Run, runs

# Each run keeps the set of all that precede it, so memory grows with the square of their number.
MOST_OPERATIONS = 50_000


def commute_on_a_pair(one: Operation, other: Operation) -> bool:
    """Tell whether two operations on the same two qubits are rotations about Paulis that differ on both."""
    if len(one.gate.pauli) != 2 or len(other.gate.pauli) != 2:
        return False
    ours, theirs = (set(zip(op.qubits, op.gate.pauli, strict=True)) for op in (one, other))
    return ours.isdisjoint(theirs)


def precedence(operations: Sequence[Operation], width: int) -> Iterator[tuple[int, int]]:
    """Yield the edges between operations, by index. Those that follow from others are left out."""
    fixed = with_order_fixed(operations, mirrored_regions(operations))
    # A term is never fused with its neighbours, and each rotation of a group has edges of its own.
    apart: list[Operation] = []
    for term, members in groupby(fixed, lambda op: op.term):
        group = list(members)
        is_rotations = term and all(op.gate.pauli for op in group)
        for op in group:
            is_alone = is_rotations or (len(op.gate.pauli) > 1 and not term)
            apart.append(attrs.evolve(op, term=(term[0] if term else 0, ~len(apart))) if is_alone else op)
    earlier, ancestors, last = _Earlier(), list[int](), list[list[int]]()
    for run in runs(apart, width):
        chains = [[i for i in run.operations if q in operations[i].qubits] for q in run.qubits] or [run.operations]
        yield from (edge for chain in chains for edge in pairwise(chain))
        parents, above = earlier.add(run, fixed[run.operations[0]]), 0
        while parents:
            parent = parents.bit_length() - 1
            yield from ((a, chain[0]) for a in last[parent] for chain in chains)
            above |= ancestors[parent] | 1 << parent
            parents &= ~above
        ancestors.append(above)
        last.append([chain[-1] for chain in chains])


class _Earlier:
    """The runs so far, as sets in which bit i stands for run i."""

    def __init__(self) -> None:
        self._count = self._rotations = 0
        self._on_qubit: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))  # By their axes there.
        self._by_bit: dict[tuple[int, bool], int] = defaultdict(int)  # And by whether they write it.
        self._by_region: dict[int, int] = defaultdict(int)
        self._term: tuple[int, int] | None = None
        self._in_term = 0

    def add(self, run: Run, first: Operation) -> int:
        """Note a run, and return the earlier ones that it does not commute with."""
        own, self._count = 1 << self._count, self._count + 1
        letters = first.gate.pauli if len(run.operations) == 1 else ""
        axes = [AXIS_MASKS[letter] for letter in letters] or [max(mask, 0) for mask in run.axes]
        anywhere = odd = 0
        for q, mask in zip(run.qubits, axes, strict=True):
            against = sum(members for other, members in self._on_qubit[q].items() if not other & mask)
            anywhere, odd = anywhere | against, odd ^ against
            self._on_qubit[q][mask] |= own
        conflicts = anywhere & ~self._rotations | odd & self._rotations if letters else anywhere
        self._rotations |= own if letters else 0
        for bit in bits_read(first).union(first.bits):
            writes = bit in first.bits
            conflicts |= self._by_bit[bit, True] | (self._by_bit[bit, False] if writes else 0)
            self._by_bit[bit, writes] |= own
        if first.term:
            self._term, self._in_term = first.term, own | self._in_term * (first.term == self._term)
            conflicts &= ~self._by_region[first.term[0]] | self._in_term
            self._by_region[first.term[0]] |= own
        return conflicts
