"""Prove a translation at any width: run the circuit before it, undo the circuit after it, and find nothing left."""

from __future__ import annotations

import cmath
import random
from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from qir._ir.angles import Angle, Formula, Symbolic
from qir._ir.circuit import Gate, Operation, bits_read
from qir._ir.physical import Snapshot
from qir._verify._blocks import FENCE, Product, Steps, product
from qir._verify._failure import MEANING, UNPROVED, VerificationError, broken, call, listed
from qir._verify._faint import check_none_is_missing
from qir._verify._matrices import Matrices, has_matrix
from qir._verify._rounding import Rounding
from qir._verify._tracing import same_gate
from qir._verify._turns import FAINT, OF_A_FLOAT, turn_of

_REACHES = (7.0, 32.0)  # Free parameters get values up to this size, at one point for each.
# How near to one-qubit gates a block must be to be taken apart: in the first circuit, and while undoing the second.
# A rotation of about that size can be passed over on one side only, so a failure is tried again with other limits.
_LIMITS = ((3e-14, 1e-12), (3e-14, 1e-10), (1e-11, 1e-10))
_LEAST_SLACK_OF_THE_PHASE, _SLACK_PER_GATE = 1e-10, 5e-14

_Phases = tuple[Angle, Angle]


def check_translation(
    before: Snapshot, after: Snapshot, rounding: Rounding | None = None, may_merge: bool = True
) -> None:
    """Raise VerificationError unless the two are the same operator, phase included, whatever the parameters are.

    If it `may_merge`, a rotation too faint to see gets the benefit of the doubt where it could have joined another.
    """
    _check(
        before.operations,
        after.operations,
        (before.global_phase, after.global_phase),
        rounding or Rounding(),
        may_merge,
    )


def _check(
    before: Sequence[Operation], after: Sequence[Operation], phases: _Phases | None, rounding: Rounding, may_merge: bool
) -> None:
    pair = _Pair(before, after, phases)
    known: dict[Hashable, float] = {}  # The rounding of each pair of branches that was proved.
    for ours, theirs in pair.fences:
        for branches in _branches(ours, theirs):
            key = _shape(ours.qubits, *branches)
            if key not in known:  # No later gate can show the phase of a branch.
                _check(*branches, None, inner := Rounding(), may_merge)
                known[key] = inner.total
            rounding.add(known[key], ours.location)
    products = [pair.product_at(point) for point in pair.points()]
    if pair.may_have_faint_angles():
        worst = np.min([found.worst for found in products], axis=0)
        check_none_is_missing(before, after, dict(zip(pair.qubits.tolist(), worst.tolist(), strict=True)), may_merge)
    rounding.add(max(found.misses for found in products))


def _branches(ours: Operation, theirs: Operation) -> list[tuple[Sequence[Operation], Sequence[Operation]]]:
    if not (ours.control and theirs.control):
        return []
    pairs = (ours.control.body, theirs.control.body), (ours.control.otherwise, theirs.control.otherwise)
    return [pair for pair in pairs if any(pair)]


def _shape(qubits: Sequence[int], *branches: Sequence[Operation]) -> Hashable:
    """Describe branches in a way that is the same wherever on the device they run."""
    number = {q: i for i, q in enumerate(qubits)}
    return tuple(
        tuple(
            [
                (
                    id(op.gate),
                    id(op.control),
                    op.params,
                    op.bits,
                    *(number.setdefault(q, len(number)) for q in op.qubits),
                )
                for op in branch
            ]
        )
        for branch in branches
    )


class _Pair:
    """A circuit and its translation, as the steps of one product."""

    def __init__(self, before: Sequence[Operation], after: Sequence[Operation], phases: _Phases | None) -> None:
        self._circuits, self._sides = (before, after), (Matrices(before), Matrices(after))
        _check_claims_nothing_new(*(side.gates for side in self._sides))
        others = [[ops[i] for i in side.others] for ops, side in zip(self._circuits, self._sides, strict=True)]
        self.fences = _paired(*([op for op in ops if op.gate.kind != "gphase"] for ops in others))
        self._phases = phases and [
            [phase, *(op.params[0] for op in ops if op.gate.kind == "gphase")]
            for phase, ops in zip(phases, others, strict=True)
        ]
        free = [x for side in self._sides for x in side.free_angles]
        free += [x for side in self._phases or () for x in side if isinstance(x, Symbolic)]
        self._turns = {id(x): turn_of(x) for x in {id(x): x for x in free}.values()}
        forward, backward = (_columns(ops, side) for ops, side in zip(self._circuits, self._sides, strict=True))
        self.qubits = np.setdiff1d(np.concatenate([forward[:2], backward[:2]], axis=None), [-1])
        ends = np.stack([self.qubits, *np.full((3, len(self.qubits)), FENCE)])
        self._steps = np.concatenate([ends, forward, backward[:, ::-1], ends], axis=1)
        self._steps[:2] = np.searchsorted(self.qubits, self._steps[:2], side="right") - 1
        self._undoing = ends.shape[1] + forward.shape[1]

    def may_have_faint_angles(self) -> bool:
        weights = (weight.value for turn in self._turns.values() for weight in turn.free.values())
        return self._sides[0].has_angle_below(FAINT) or any(abs(weight) < FAINT for weight in weights)

    def points(self) -> list[dict[Symbolic, float]]:
        """Return unrelated values for the free parameters, and for each formula of them that is not linear.

        An entry of the product is a sum of exponentials in those, so one that vanishes at random points vanishes at
        all. The points come from a hash of both circuits, so that neither can be made to fit them.
        """
        atoms = dict.fromkeys(atom for turn in self._turns.values() for atom in turn.free)
        if not atoms:
            return [{}]
        draw = random.Random(b"".join([*(side.digest() for side in self._sides), repr(self._phases).encode()]))
        return [{atom: draw.uniform(-reach, reach) for atom in atoms} for reach in _REACHES]

    def product_at(self, point: dict[Symbolic, float]) -> Product:
        """Return a product that comes to the identity. What it misses in phase is counted in."""

        def value_of(angle: Angle, gate: Gate | None = None) -> float:
            is_periodic = gate is None or gate.is_standard
            return self._turns[id(angle)].at(point, is_periodic) if isinstance(angle, Symbolic) else angle

        # The compiler has added the coefficients as floats.
        sizes = (abs(x.value * point[atom]) for turn in self._turns.values() for atom, x in turn.free.items())
        slack = OF_A_FLOAT * sum(sizes)
        found = self._product(self._sides[0].tables(value_of), self._sides[1].tables(value_of), slack)
        if not self._phases:
            return found
        ours, theirs = (np.prod([cmath.exp(1j * value_of(angle)) for angle in side]) for side in self._phases)
        miss = abs(found.phase / abs(found.phase) * ours - theirs)
        if not miss < _LEAST_SLACK_OF_THE_PHASE + _SLACK_PER_GATE * self._steps.shape[1] + slack:
            raise broken(self._verdict(), "the global phase has changed in translation")
        return found._replace(misses=found.misses + float(miss))

    def _product(self, ours: list[np.ndarray], theirs: list[np.ndarray], more_slack: float) -> Product:
        first, second, row, index = self._steps
        narrow, wide = (np.concatenate([x, y.conj().transpose(0, 2, 1)]) for x, y in zip(ours, theirs, strict=True))
        is_inverse = (np.arange(len(row)) >= self._undoing) & (row != FENCE)
        row = row + is_inverse * np.where(second < 0, len(ours[0]), len(ours[1]))
        arrays = map(np.ascontiguousarray, (first, second, row, narrow, wide))
        steps = Steps._make([*arrays, self._undoing])
        for negligible, slack in _LIMITS:
            found = product(steps, len(self.qubits), negligible, slack + more_slack)
            if found.fault < 0:
                return found
        op = self._circuits[found.fault >= self._undoing][index[found.fault]]
        where = f"on physical {listed('qubit', op.qubits)}, near {call(op)},"
        raise broken(
            self._verdict(), f"{where} the gates after translation do not do what those before it do", op.location
        )

    def _verdict(self) -> str:
        """Two formulas may be equal though they are written differently."""
        ours, theirs = (
            {atom for x in side.free_angles for atom in self._turns[id(x)].free if isinstance(atom, Formula)}
            for side in self._sides
        )
        return MEANING if ours == theirs else UNPROVED


def _check_claims_nothing_new(ours: Sequence[Gate], theirs: Sequence[Gate]) -> None:
    """Only its matrix is proved here, but a later proof would believe whatever else a new gate says of itself."""
    for gate in theirs:
        if (
            not gate.is_standard
            and has_matrix(gate)
            and (any(gate.axes) or not gate.is_opaque)
            and not any(same_gate(known, gate) for known in ours)
        ):
            raise broken(UNPROVED, f"the gate {gate.name} is new after translation, and is not a standard one")


def _columns(operations: Sequence[Operation], side: Matrices) -> np.ndarray:
    """Return the two qubits, the row and the index of each step. A fence is a step on each of its qubits."""
    repeats = np.ones(len(operations), np.int64)
    repeats[side.others] = [len(operations[index].qubits) for index in side.others]
    columns = np.repeat([side.first, side.second, side.row, np.arange(len(operations))], repeats, axis=1)
    fenced = [q for index in side.others for q in operations[index].qubits]
    if min(fenced, default=0) < 0:
        raise ValueError("a qubit is negative")
    columns[0, columns[2] == FENCE] = fenced
    return columns


def _paired(ours: Sequence[Operation], theirs: Sequence[Operation]) -> list[tuple[Operation, Operation]]:
    """Match the operations that have no matrix. They must keep their order on each qubit and each bit."""
    stacks: dict[int | None, list[int]] = defaultdict(list)
    for index, op in enumerate(ours):
        for wire in _wires(op):
            stacks[wire].append(index)
    pairs = []
    for op in reversed(theirs):
        tops = {stacks[wire].pop() if stacks[wire] else -1 for wire in _wires(op)}
        if len(tops) > 1 or (index := tops.pop()) < 0 or _outline(ours[index]) != _outline(op):
            raise _changed(op, "is new, changed or out of order")
        pairs.append((ours[index], op))
    for stack in filter(None, stacks.values()):
        raise _changed(ours[stack[-1]], "is missing")
    return pairs


def _wires(op: Operation) -> list[int | None]:
    return [*op.qubits, *(~bit for bit in sorted(bits_read(op).union(op.bits)))] or [None]


def _outline(op: Operation) -> tuple[object, ...]:
    return op.gate, op.qubits, op.params, op.bits, op.control and op.control.condition


def _changed(op: Operation, how: str) -> VerificationError:
    return broken(MEANING, f"{call(op)} on physical {listed('qubit', op.qubits)} {how} after translation", op.location)
