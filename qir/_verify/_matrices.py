"""The gates of a circuit as arrays of qubits and matrices."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation

# Gates that are a u3 by these angles.
_AS_U3 = {"u3": np.eye(3), "u": np.eye(3), "p": np.array([[0, 0, 1]]), "u1": np.array([[0, 0, 1]])}


def has_matrix(gate: Gate) -> bool:
    return gate.is_unitary and gate.matrix is not None and gate.width in (1, 2)


class Matrices:
    """Operations, sorted by gate. The `others` are those that are no matrix on one or two qubits, by index.

    For a gate, `first` and `second` hold its qubits, or -1, and `row` finds it in the table for its width.
    """

    def __init__(self, operations: Sequence[Operation]) -> None:
        by_gate: dict[int, list[int]] = defaultdict(list)
        for index, op in enumerate(operations):
            by_gate[id(op.gate)].append(index)
        self.first, self.second, self.row = np.full((3, len(operations)), -1, np.int64)
        self.others: list[int] = []
        self.gates = [operations[indices[0]].gate for indices in by_gate.values()]
        self.free_angles: list[Symbolic] = []
        self._tables: dict[int, list[np.ndarray]] = {width: [np.empty((0, 2**width, 2**width))] for width in (1, 2)}
        self._free: list[tuple[Gate, int, list[tuple[Angle, ...]]]] = []  # With their places among the tables.
        self._numbers: list[np.ndarray] = []
        self._rows = {1: 0, 2: 0}
        for indices in by_gate.values():
            alike = [operations[index] for index in indices]
            if has_matrix(alike[0].gate):
                self._add(alike[0].gate, alike, np.array(indices))
            else:
                self.others += indices
        self.others.sort()

    def has_angle_below(self, size: float) -> bool:
        return any(((numbers != 0) & (np.abs(numbers) < size)).any() for numbers in self._numbers)

    def digest(self) -> bytes:
        """Return a hash of every gate."""
        tables = [table.tobytes() for width in (1, 2) for table in self._tables[width]]
        parts = self.first.tobytes(), self.second.tobytes(), self.row.tobytes(), repr(self._free).encode(), *tables
        return b"".join(hashlib.sha256(part).digest() for part in parts)

    def tables(self, value_of: Callable[[Angle, Gate], float]) -> list[np.ndarray]:
        """Return the matrices on one qubit and those on two, with values for the free angles."""
        tables = {width: list(parts) for width, parts in self._tables.items()}
        for gate, place, calls in self._free:
            tables[gate.width][place] = _stacked(gate, np.array([[value_of(x, gate) for x in call] for call in calls]))
        return [np.concatenate(tables[width], dtype=complex) for width in (1, 2)]

    def _add(self, gate: Gate, alike: Sequence[Operation], indices: np.ndarray) -> None:
        qubits = np.array([q for op in alike for q in op.qubits], np.int64).reshape(-1, gate.width)
        if {len(op.qubits) for op in alike} != {gate.width} or qubits.min() < 0 or not np.diff(qubits).all():
            raise ValueError(f"{gate.name} is on the wrong qubits")
        self.first[indices] = qubits[:, 0]
        if gate.width == 2:
            self.second[indices] = qubits[:, 1]
        calls: list[tuple[Angle, ...]] = [op.params for op in alike] if gate.params else [()]
        self.row[indices] = self._rows[gate.width] + np.arange(len(calls))
        self._rows[gate.width] += len(calls)
        tables = self._tables[gate.width]
        with suppress(TypeError):  # A free angle is no float.
            angles = np.array([x for call in calls for x in call], float).reshape(len(calls), len(gate.params))
            tables.append(_stacked(gate, angles))
            self._numbers.append(angles)
            return
        self._free.append((gate, len(tables), calls))
        self.free_angles += [x for call in calls for x in call if isinstance(x, Symbolic)]
        self._numbers.append(np.array([x for call in calls for x in call if not isinstance(x, Symbolic)], float))
        tables.append(np.empty(0))


def _stacked(gate: Gate, angles: np.ndarray) -> np.ndarray:
    """Return the gate's matrix for each row of angles."""
    assert gate.matrix
    size = 2**gate.width
    if gate.is_standard and gate.pauli:
        halves = angles.reshape(-1, 1, 1) / 2
        return np.cos(halves) * np.eye(size) + np.sin(halves) * np.round(gate.matrix(np.pi))
    if gate.is_standard and gate.name in _AS_U3:
        theta, phi, lam = (angles @ _AS_U3[gate.name]).T
        cos, sin, left, right = np.cos(theta / 2), np.sin(theta / 2), np.exp(1j * phi), np.exp(1j * lam)
        return np.stack([cos, -right * sin, left * sin, left * right * cos], axis=1).reshape(-1, 2, 2)
    calls = list(map(tuple, angles.tolist()))
    known = {call: gate.matrix(*call) for call in set(calls)}
    found = np.array([known[call] for call in calls], complex).reshape(len(calls), size, size)
    if gate.is_standard:
        return found
    # A user's matrix may have been printed with few digits. It stands for the unitary nearest to it.
    left, _, right = np.linalg.svd(found)
    return np.asarray(left @ right)
