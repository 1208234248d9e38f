"""Cancel each gate against its inverse, through the gates that commute with it."""

from __future__ import annotations

from collections.abc import Sequence

from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME, SWAP

_X, _CX, _CCX = BY_NAME.x, BY_NAME.cx, BY_NAME.ccx


def cancelled(operations: Sequence[Operation], width: int) -> Sequence[Operation]:
    """Return the operations that are left, or the same sequence if all are. What a pair enclosed may cancel first."""
    wires = _Wires(width)
    for op in operations:
        gate = op.gate
        if gate is _X:
            wires.flip(op)
        elif gate.width == 1 and gate.is_standard:
            wires.add_narrow(op)
        elif gate is _CX:
            wires.add_cx(op)
        elif (gate.is_standard or gate.pauli) and gate is not SWAP:
            wires.add_wide(op)
        else:
            wires.add_fence(op)
    left = [op for op in wires.kept if op is not None]
    return operations if len(left) == len(wires.kept) == len(operations) else left


class _Wires:
    """Each wire has a stack of groups: gates in a row that all commute with one Pauli there, or one gate that has none.

    Two gates meet if they lie in the same group on each wire. An `x` joins no group: two of them restore what lies
    between, and one on the control of a CX leaves one on its target.
    """

    def __init__(self, width: int) -> None:
        self.kept: list[Operation | None] = []
        self._top = list(range(width))
        self._axis, self._size, self._below = [""] * width, [1] * width, [-1] * width  # For each group.
        self._flips, self._open_x = [0] * width, [-1] * width
        # By a gate's name and groups: the index of the latest such gate, and a bit for each wire that was then flipped.
        self._latest: dict[tuple[object, ...], tuple[int, int]] = {}

    def flip(self, op: Operation) -> None:
        (q,) = op.qubits
        self._flips[q] ^= 1
        if self._open_x[q] < 0:
            self._open_x[q] = len(self.kept)
            self.kept.append(op)
        else:
            self.kept[self._open_x[q]], self._open_x[q] = None, -1

    def add_fence(self, op: Operation) -> None:
        for q in op.qubits:
            self._join(q, "")
        self.kept.append(op)

    def add_narrow(self, op: Operation) -> None:
        gate, (q,) = op.gate, op.qubits
        if not (gate.inverse or gate.is_rotation):
            self._join(q, gate.axes[0])
            self.kept.append(op)
            return
        key, flips = (gate.inverse or gate.name, self._top[q]), self._flips[q] and gate.axes[0] != "x"
        found = self._latest.get(key)
        if not (found and found[1] == flips and self._cancels(op, key)):
            self._latest[gate.name, self._join(q, gate.axes[0])] = len(self.kept), flips
            self.kept.append(op)

    def add_cx(self, op: Operation) -> None:
        control, target = op.qubits
        key, flips = ("cx", self._top[control], self._top[target]), self._flips[control]
        found = self._latest.get(key)
        if not (found and self._cancels(op, key)):
            self._latest["cx", self._join(control, "z"), self._join(target, "x")] = len(self.kept), flips
            self.kept.append(op)
        elif found[1] != flips:
            self.flip(Operation(_X, (target,), location=op.location))

    def add_wide(self, op: Operation) -> None:
        gate, qubits, top, flips = op.gate, op.qubits, self._top, 0
        if (gate.is_symmetric or gate is _CCX) and qubits[0] > qubits[1]:
            qubits = qubits[1], qubits[0], *qubits[2:]
        for q, axis in zip(qubits, gate.axes, strict=False):
            flips = 2 * flips + (self._flips[q] and axis != "x")
        key = gate.inverse or gate.name, *map(top.__getitem__, qubits)
        found = self._latest.get(key)
        if not (found and found[1] == flips and self._cancels(op, key)):
            self._latest[(gate.name, *map(self._join, qubits, gate.axes))] = len(self.kept), flips
            self.kept.append(op)

    def _join(self, q: int, axis: str) -> int:
        group = self._top[q]
        if axis != "x":
            self._open_x[q] = -1
        if axis and axis == self._axis[group]:
            self._size[group] += 1
            return group
        self._below.append(group)
        self._top[q] = group = len(self._size)
        self._axis.append(axis)
        self._size.append(1)
        return group

    def _cancels(self, op: Operation, key: tuple[object, ...]) -> bool:
        """Remove the gate that this one meets, if the two undo each other."""
        index = self._latest[key][0]
        earlier = self.kept[index]
        assert earlier
        if op.gate.is_rotation:
            if earlier.params[0] != -op.params[0] and op.params[0] != -earlier.params[0]:
                return False
        elif not op.gate.inverse or op.params != earlier.params:
            return False
        self.kept[index] = None
        del self._latest[key]
        for q in op.qubits:
            group = self._top[q]
            self._size[group] -= 1
            if not self._size[group]:
                self._top[q] = self._below[group]
        return True
