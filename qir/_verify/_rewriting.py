"""Prove a rewriting: the circuit before it, followed by the inverse of the circuit after it, must leave nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from qir._ir.circuit import Operation, flattened
from qir._ir.errors import NOWHERE
from qir._ir.physical import Snapshot
from qir._verify._axes import is_symmetric
from qir._verify._failure import DEPENDENCY, LAYOUT, MEANING, UNPROVED, broken, call
from qir._verify._normal_form import NormalForm, Rotation
from qir._verify._order import bits_tested
from qir._verify._paulis import Signed
from qir._verify._refuting import are_no_clifford, is_refuted, own_rows, unwound
from qir._verify._rounding import Rounding
from qir._verify._tracing import same_gate

_MOST_ROUNDS = 16

# What each wire holds: a logical qubit by its number, or any other by the wire that it began on, negated.
_Holdings = Mapping[int, Hashable]


class _Side(NamedTuple):
    operations: Sequence[Operation]
    start: _Holdings
    end: _Holdings


class _Fence(NamedTuple):
    """An operation that is no known gate, with its number as an item, and each qubit's rows, labels and marks."""

    op: Operation
    rows: list[tuple[Signed, Signed]]
    item: int
    labels: list[tuple[int, int]]
    marks: list[tuple[int, int]]


def check_rewriting(before: Snapshot, after: Snapshot, rounding: Rounding | None = None) -> None:
    """Raise VerificationError unless both do the same, phase included, whatever the spare qubits hold."""
    form = _cancelled(_side(before), _side(after), rounding or Rounding())
    form.phases.add(before.global_phase)
    form.phases.add(after.global_phase, -1)
    if not form.has_no_phase():
        raise broken(MEANING, "the global phase differs from the source's")


def check_from_zero(before: Snapshot, after: Snapshot, rounding: Rounding) -> None:
    """Raise VerificationError unless both give the same state and bits from all zeros, up to a phase."""
    _cancelled(_side(before), _side(after), rounding, from_zero=True)


def _side(circuit: Snapshot) -> _Side:
    start: dict[int, Hashable] = {wire: q for q, wire in enumerate(circuit.initial_layout)}
    end: dict[int, Hashable] = {wire: q for q, wire in enumerate(circuit.final_layout)}
    wires = len(circuit.initial_layout) + len(circuit.spare_layout)
    used = {q for op in flattened(circuit.operations) for q in op.qubits}
    spares = [wire for wire in range(wires) if wire not in start]
    for first, last in zip(spares, circuit.spare_layout, strict=False):
        if first != last or first in used:
            start[first] = end[last] = ~first
    if start.keys() != end.keys() or len(end) != len(set(end.values())) or not used.issubset(start):
        raise broken(LAYOUT, "the layouts do not account for each qubit once")
    return _Side(circuit.operations, start, end)


def _cancelled(before: _Side, after: _Side, rounding: Rounding, from_zero: bool = False) -> NormalForm:
    """Return the form of the first circuit and the inverse of the second, which is the identity but for its phase."""
    slot = {held: i for i, held in enumerate(dict.fromkeys([*before.start.values(), *after.start.values()]))}
    proof = _Proof(len(slot), rounding, from_zero)
    slots = {wire: slot[held] for wire, held in before.start.items()}
    for op in before.operations:
        proof.forward(op, slots)
    proof.turning_point = proof.form.items
    reached = slot | {held: slots[wire] for wire, held in before.end.items()}
    slots = {wire: reached[held] for wire, held in after.end.items()}
    for op in reversed(after.operations):
        proof.backward(op, slots)
    ends_in = reached | {held: slots[wire] for wire, held in after.start.items()}
    proof.check_nothing_is_left([ends_in[held] for held in slot])
    return proof.form


class _Proof:
    def __init__(self, width: int, rounding: Rounding, from_zero: bool = False) -> None:
        self.form = NormalForm(width, rounding, (1 << width) - 1 if from_zero else 0)
        self._open: dict[Hashable, list[_Fence]] = defaultdict(list)  # By the rows of a qubit, and by a bit.
        self.turning_point = 0  # The last item of the first circuit.

    def forward(self, op: Operation, slots: Mapping[int, int]) -> None:
        if _is_known(op):
            self.form.apply(op, slots, 1)
            return
        form, rows = self.form, self._rows(op, slots)
        form.items += 1
        form.open_fences += 1
        item, labels = form.items, [form.fence(slots[q]) for q in op.qubits]
        fence = _Fence(op, rows, item, labels, [form.marks(slots[q]) for q in op.qubits])
        for key in self._keys(op, rows):
            self._open[key].append(fence)

    def backward(self, op: Operation, slots: Mapping[int, int]) -> None:
        if _is_known(op):
            self.form.apply(op, slots, -1)
            return
        rows = self._rows(op, slots)
        fence = self._partner(op, rows)
        slot_of = {pair: slots[q] for pair, q in zip(rows, op.qubits, strict=True)}
        if [self.form.marks(slot_of[pair]) for pair in fence.rows] != fence.marks:
            message = f"something has crossed {call(op)}, or has changed after it"
            raise broken(self._verdict(DEPENDENCY, fence), message, op.location)
        self.form.open_fences -= 1
        for pair, labels in zip(fence.rows, fence.labels, strict=True):
            self.form.lift(slot_of[pair], labels)
        for key in self._keys(fence.op, fence.rows):
            waiting = self._open[key]
            position = next(i for i in reversed(range(len(waiting))) if waiting[i] is fence)
            if any(key in fence.op.bits or key in later.op.bits for later in waiting[position + 1 :]):
                raise broken(DEPENDENCY, f"{call(op)} has changed places with another use of bit {key}", op.location)
            del waiting[position]
        if fence.op.control and op.control:
            ours, theirs = (dict(zip(x.qubits, held, strict=True)) for x, held in ((fence.op, fence.rows), (op, rows)))
            for part in ("body", "otherwise"):
                first, second = getattr(fence.op.control, part), getattr(op.control, part)
                if not ours.keys() >= _qubits(first) or not theirs.keys() >= _qubits(second):
                    raise broken(MEANING, f"{call(op)} does not list the qubits that it uses", op.location)
                _cancelled(_Side(first, ours, ours), _Side(second, theirs, theirs), self.form.rounding)

    def check_nothing_is_left(self, ends_in: Sequence[int]) -> None:
        """What began in slot q should now be in slot `ends_in[q]`."""
        for fence in (fence for waiting in self._open.values() for fence in waiting):
            raise broken(MEANING, f"{call(fence.op)} is missing from the schedule", fence.op.location)
        form = _merged_again(self.form) if self.form.zeros else self.form
        rows = [(form.x[slot], form.z[slot]) for slot in ends_in]
        if left := list(form.rotations.values()):
            op = left[0].op
            message = f"{len(left)} rotations are left over when the schedule is undone, such as one from {call(op)}"
            is_wrong = not form.zeros and self._is_refuted(rows)
            raise broken(
                MEANING if is_wrong else UNPROVED, message.replace("1 rotations are", "1 rotation is"), op.location
            )
        if form.zeros and any(x or k for x, _, k in form.z):
            raise broken(MEANING, "the Clifford gates do not give the source's state")
        if not form.zeros and any(pair != own_rows(q) for q, pair in enumerate(rows)):
            raise broken(MEANING, "the Clifford gates do not come to those of the source and the layouts", NOWHERE)

    def _is_refuted(self, rows: Sequence[tuple[Signed, Signed]]) -> bool:
        left = self.form
        if all(pair == own_rows(q) for q, pair in enumerate(rows)):
            left = self._unwound(left.rotations)
            rows = list(zip(left.x, left.z, strict=True))
        return is_refuted(list(left.rotations.values()), rows)

    def _unwound(self, rotations: Mapping[int, Rotation]) -> NormalForm:
        done = [rotation for item, rotation in rotations.items() if item <= self.turning_point]
        return unwound(done, list(rotations.values())[len(done) :], len(self.form.x))

    def _rows(self, op: Operation, slots: Mapping[int, int]) -> list[tuple[Signed, Signed]]:
        return [(self.form.x[slots[q]], self.form.z[slots[q]]) for q in op.qubits]

    def _keys(self, op: Operation, rows: Sequence[Hashable]) -> list[Hashable]:
        return [*rows, *sorted(bits_tested(op).union(op.bits))] or [None]

    def _partner(self, op: Operation, rows: list[tuple[Signed, Signed]]) -> _Fence:
        """Find the same operation of the source. Routing may have given a conditional block further qubits."""
        keys = rows or self._keys(op, rows)
        candidates = [self._open[key][-1] for key in keys if self._open[key]]
        for fence in sorted(candidates, key=lambda fence: -fence.item):
            ours = fence.op
            if ours.control and op.control:
                fits = ours.control.condition == op.control.condition and set(rows).issuperset(fence.rows)
            else:
                in_any_order = len(rows) > 1 and is_symmetric(op.gate) and sorted(rows) == sorted(fence.rows)
                fits = ours.control == op.control and (in_any_order or rows == fence.rows)
            if fits and same_gate(ours.gate, op.gate) and (ours.params, ours.bits) == (op.params, op.bits):
                return fence
        message = f"{call(op)} is not in the source, or acts on another state than it does there"
        waiting = (fence for fences in self._open.values() for fence in fences)
        alike = [fence for fence in waiting if (fence.op.gate, fence.op.bits) == (op.gate, op.bits)]
        latest = max(alike, key=lambda fence: fence.item, default=None)
        raise broken(self._verdict(MEANING, latest) if latest else MEANING, message, op.location)

    def _verdict(self, rule: str, fence: _Fence) -> str:
        """Rotations that are left after a fence may still come to a Clifford, for a reason that the form cannot see."""
        if self.form.zeros:
            return UNPROVED
        rows = [row for pair in fence.rows for row in pair]
        against = {
            item: rotation
            for item, rotation in self.form.rotations.items()
            if item > fence.item and any(((x & rotation.z) ^ (z & rotation.x)).bit_count() % 2 for x, z, _ in rows)
        }
        return rule if not against or are_no_clifford(list(self._unwound(against).rotations.values())) else UNPROVED


def _merged_again(form: NormalForm) -> NormalForm:
    """A stabiliser can take an item from under later ones, which may then merge. So go over those that are left."""
    for _ in range(_MOST_ROUNDS if form.rotations else 0):
        again = NormalForm(len(form.x), form.rounding, form.zeros)
        again.add_all(form.rotations.values())
        again.x, again.z = ([again.seen(row) for row in rows] for rows in (form.x, form.z))
        form, is_shorter = again, len(again.rotations) < len(form.rotations)
        if not (is_shorter and form.rotations):
            break
    return form


def _is_known(op: Operation) -> bool:
    return op.gate.is_unitary and not op.gate.is_opaque


def _qubits(operations: Sequence[Operation]) -> set[int]:
    return {q for op in operations for q in op.qubits}
