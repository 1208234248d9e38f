"""How a run of operations acts on one of its qubits: the verifier's own account of what commutes.

A run keeps a Pauli on a qubit if carrying that Pauli through its gates gives the same Pauli back.
"""

from __future__ import annotations

import random
from collections.abc import Hashable, Sequence

import numpy as np

from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation
from qir._verify._rounding import Rounding

# A run's action on a wire is the letters of the Paulis that it keeps, or one of these.
FENCE = "#"  # Measurement, reset, barrier, delay, a conditional block, or a write to a bit.
TEST = "?"  # A test of a bit.
_IDENTITY = "xyz"

_SMALL_ANGLE = 1e-9
_ROUNDING = 1e-13
_ROUNDING_PER_GATE = 1e-15
_PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_ON_FIRST_QUBIT = np.einsum("aij,kl->aikjl", _PAULIS, np.eye(2)).reshape(3, 4, 4)


def may_cross(one: str, other: str) -> bool:
    """Tell whether two actions on a wire may change places."""
    if FENCE in (one, other):
        return False
    return _IDENTITY in (one, other) or not set(one).isdisjoint(other)


def is_symmetric(gate: Gate) -> bool:
    """Tell whether the order of a gate's qubits makes no difference."""
    if not gate.is_standard or gate.matrix is None:
        return gate.is_passive
    draw = random.Random(0)
    matrix = gate.matrix(*(draw.uniform(1, 2) for _ in gate.params)).reshape(2, 2, 2, 2)
    return bool(np.abs(matrix - matrix.transpose(1, 0, 3, 2)).max() < _ROUNDING)


class Axes:
    """Works out actions, and remembers them for as long as one schedule is being checked.

    If the gates must stay `in_order`, each is a fence.
    """

    def __init__(self, rounding: Rounding, in_order: bool = False) -> None:
        self._rounding, self._in_order = rounding, in_order
        self._known: dict[Hashable, tuple[str, float]] = {}

    def on(self, run: Sequence[Operation], qubit: int) -> str:
        """Return the action on a qubit of some operations that run one after the other."""
        if self._in_order or any(not op.gate.is_unitary for op in run):
            return FENCE
        number = {qubit: 0}
        key = tuple([(id(op.gate), op.params, *[number.setdefault(q, len(number)) for q in op.qubits]) for op in run])
        if key not in self._known:
            self._known[key] = self._worked_out(run, qubit)
        action, miss = self._known[key]
        # The run is exchanged for the nearest one that has this action exactly, and back again once it has moved.
        self._rounding.add(miss, run[0].location)
        return action

    def _worked_out(self, run: Sequence[Operation], qubit: int) -> tuple[str, float]:
        misses = _kept_paulis(run, qubit) if len({q for op in run for q in op.qubits}) <= 2 else {}
        kept, gate = "".join(misses), run[0].gate
        if len(run) == 1 and gate.is_opaque and gate.axes and gate.matrix is None:
            kept += gate.axes[run[0].qubits.index(qubit)]
        elif len(run) > 1 and not kept:
            # With an opaque gate there is no product to look at, but each gate may keep the same Pauli.
            alone = [self._known_alone(op, qubit) for op in run if qubit in op.qubits]
            kept = "".join(axis for axis in _IDENTITY if all(axis in action for action, _ in alone))
            misses = {kept: sum(miss for _, miss in alone)} if kept else {}
        return _IDENTITY if len(set(kept)) > 1 else kept[:1], sum(misses.values())

    def _known_alone(self, op: Operation, qubit: int) -> tuple[str, float]:
        key = ((id(op.gate), op.params, op.qubits.index(qubit)),), None
        if key not in self._known:
            self._known[key] = self._worked_out([op], qubit)
        return self._known[key]


def _kept_paulis(run: Sequence[Operation], qubit: int) -> dict[str, float]:
    """Carry X, Y and Z through a run on at most two qubits. Return those that come back, and by how much they miss."""
    calls = [op.params for op in run]
    if any(_needs_stand_in(x) for call in calls for x in call):
        # The values come from a hash of the run, so that none of its gates can be made to fit them.
        draw = random.Random(repr([(op.name, op.qubits[0] == qubit, _numbers(op)) for op in run]))
        calls = [tuple([draw.uniform(1, 2) if _needs_stand_in(x) else x for x in call]) for call in calls]
    unitary = np.eye(4, dtype=complex)
    for op, angles in zip(run, calls, strict=True):
        if op.gate.matrix is None:
            return {}
        unitary = applied(np.asarray(op.gate.matrix(*angles)), op.qubits[0] == qubit, unitary)
    moved = np.linalg.norm(unitary @ _ON_FIRST_QUBIT - _ON_FIRST_QUBIT @ unitary, axis=(1, 2))
    tolerance = _ROUNDING + _ROUNDING_PER_GATE * len(run)
    return {axis: miss for axis, miss in zip(_IDENTITY, moved.tolist(), strict=True) if miss < 4 * tolerance}


def _numbers(op: Operation) -> object:
    if op.gate.is_opaque and op.gate.matrix and not op.params:
        return np.asarray(op.gate.matrix()).tobytes()
    return [None if isinstance(x, Symbolic) else x for x in op.params]


def _needs_stand_in(angle: Angle) -> bool:
    """What holds at a random value holds at all. That settles free angles, and those that rounding would hide."""
    return isinstance(angle, Symbolic) or 0 < abs(angle) < _SMALL_ANGLE


def applied(matrix: np.ndarray, starts_on_first: bool, unitary: np.ndarray) -> np.ndarray:
    if len(matrix) == 2:
        return (matrix @ unitary.reshape((2, 8) if starts_on_first else (2, 2, 4))).reshape(4, 4)
    return (matrix if starts_on_first else matrix.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4)) @ unitary
