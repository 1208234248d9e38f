"""Read the ZZ rotations that a circuit spells out in CX."""

from __future__ import annotations

from collections.abc import Sequence

from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME, z_angle

_CX = BY_NAME.cx


def with_zz_rotations(operations: Sequence[Operation], width: int, phases: list[Angle]) -> Sequence[Operation]:
    """Make `rzz` of the phase gates on a target between two equal CX. Add to `phases` what the global one gains."""
    result: list[Operation | None] = list(operations)
    opened, inside = [-1] * width, [list[int]() for _ in range(width)]  # A target's last CX, and its phase gates since.
    disturbed, has_changed = [-1] * width, False  # The last gate on each qubit that does not commute with Z.
    for index, op in enumerate(operations):
        gate, qubits = op.gate, op.qubits
        if gate is _CX:
            control, target = qubits
            first, opened[control] = opened[target], -1
            if first > disturbed[control] and inside[target] and operations[first].qubits[0] == control:
                result[first] = result[index] = None
                for i in inside[target]:
                    result[i] = _as_zz(operations[i], qubits, phases)
                opened[target], has_changed = -1, True
            else:
                opened[target], inside[target] = index, []
            disturbed[target] = index
        elif gate.is_standard and gate.axes == ("z",):
            inside[qubits[0]].append(index)
        else:
            for i, q in enumerate(qubits):
                opened[q] = -1
                if not gate.is_standard or gate.axes[i] != "z":
                    disturbed[q] = index
    return [op for op in result if op is not None] if has_changed else operations


def _as_zz(op: Operation, qubits: tuple[int, ...], phases: list[Angle]) -> Operation:
    angle = z_angle(op)
    assert angle is not None
    if not op.gate.pauli:
        phases.append(angle / 2)
    return Operation(BY_NAME.rzz, qubits, (angle,), (), op.location)
