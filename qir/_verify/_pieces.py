"""Line up a circuit with one in which some pieces were replaced. The step's hints say which, and are checked."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import attrs

from qir._ir.circuit import Operation, flattened
from qir._ir.physical import Snapshot, Step
from qir._verify._failure import DEPENDENCY, MEANING, UNPROVED, broken, call
from qir._verify._tracing import same_gate


class Piece(NamedTuple):
    """Gates that nothing else interrupts, and those that stand in their place. If not `is_replaced`, one that stays."""

    old: Sequence[Operation]
    new: Sequence[Operation]
    is_replaced: bool


def pieces(before: Snapshot, after: Snapshot, step: Step) -> Iterator[Piece]:
    """Yield pieces whose old sides, in this order, do what `before` does, and whose new sides are `after`."""
    if (len(step.runs), len(step.order)) != (len(before.operations), len(after.operations)):
        raise broken(UNPROVED, f"the step {step.name} does not say where each operation goes")
    gathered: dict[int, list[Operation]] = {}
    waiting_for: dict[int, int] = {}  # By wire: the piece that has begun there and not ended.
    position = 0
    for index, (op, last) in enumerate(zip(before.operations, step.runs, strict=True)):
        if waiting_for and any(waiting_for.get(q, last) != last for q in op.qubits):
            raise broken(DEPENDENCY, f"{call(op)} runs in the middle of gates that were replaced", op.location)
        start = position
        while position < len(step.order) and step.order[position] == index:
            position += 1
        new = after.operations[start:position]
        if last < 0:
            if len(new) != 1 or not (op is new[0] or _is_same(op, new[0])):
                raise broken(MEANING, f"{call(op)} has changed or gone in the step {step.name}", op.location)
            yield Piece((op,), new, False)
            continue
        gathered.setdefault(last, []).append(op)
        waiting_for.update(dict.fromkeys(op.qubits, last))
        if last == index:
            yield _replaced(gathered.pop(last), new, waiting_for)
        elif new:
            raise broken(UNPROVED, f"the step {step.name} puts gates in the middle of a piece", op.location)
    if gathered or position < len(step.order):
        raise broken(UNPROVED, f"the step {step.name} does not account for each operation")


def with_terms(before: Snapshot, after: Snapshot, step: Step) -> Snapshot:
    """Give each operation the term of `anyorder` that it stands for, whatever it claims itself."""
    terms = [before.operations[index].term for index in step.order]
    starts = [next(row)[0] for _, row in groupby(_terms(before.operations), lambda term: term[1])]
    rows_left = {bisect(starts, index) for index in step.order if before.operations[index].term}
    if len(rows_left) > len(list(groupby(term[0] for term in terms if term))):
        raise broken(UNPROVED, f"the step {step.name} drops all that stood between two Trotter steps")
    pairs = zip(after.operations, terms, strict=True)
    return attrs.evolve(after, operations=tuple([op if op.term == t else attrs.evolve(op, term=t) for op, t in pairs]))


def _terms(operations: Sequence[Operation]) -> Iterator[tuple[int, int]]:
    """Yield the index and the region of each term."""
    return ((index, op.term[0]) for index, op in enumerate(operations) if op.term)


def generators(op: Operation) -> Iterator[tuple[str, Sequence[int]]]:
    """Yield Paulis whose products and sums make up an operation, on any of its branches."""
    for inner in flattened([op]):
        gate, qubits = inner.gate, inner.qubits
        if gate.pauli:
            yield gate.pauli, qubits
        elif gate.kind == "measure":
            yield "z", qubits
        elif not inner.control and not gate.is_passive:
            axes = gate.axes if gate.is_standard or gate.is_opaque else ()
            if gate.target:  # Its definition has been checked against this.
                axes = (*"z" * (len(qubits) - 1), "x" if gate.target == "x" else "")
            for position, q in enumerate(qubits):
                axis = axes[position] if axes else ""
                yield from ((letter, (q,)) for letter in {"": "xz", "xyz": ""}.get(axis, axis))


def is_plain(op: Operation) -> bool:
    """Tell whether an operation is a gate that the verifier knows as rotations and Cliffords."""
    return op.gate.is_standard or bool(op.gate.pauli)


def _replaced(old: list[Operation], new: Sequence[Operation], waiting_for: dict[int, int]) -> Piece:
    wires = {q for op in old for q in op.qubits}
    for q in wires:
        del waiting_for[q]
    for op in (*old, *new):
        if not is_plain(op) or not wires.issuperset(op.qubits):
            raise broken(UNPROVED, f"{call(op)} cannot be part of a replacement", op.location)
    return Piece(old, new, True)


def _is_same(one: Operation, other: Operation) -> bool:
    if (one.qubits, one.params, one.bits) != (other.qubits, other.params, other.bits):
        return False
    if not (one.control and other.control):
        return one.control == other.control and same_gate(one.gate, other.gate)
    bodies = (one.control.body, other.control.body), (one.control.otherwise, other.control.otherwise)
    return (one.gate, one.control.condition) == (other.gate, other.control.condition) and all(
        len(ours) == len(theirs) and all(map(_is_same, ours, theirs)) for ours, theirs in bodies
    )
