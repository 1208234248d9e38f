"""Merge the rotations that turn about the same Pauli, seen through the Clifford gates between them.

X and Z of each qubit carry a label, which Clifford gates combine as they combine Paulis. Any other gate adds a fresh
random mark to the labels of the Paulis that it may not commute with. So two rotations have the same label just if they
turn about the same Pauli, up to sign, and it commutes with all between them. A Frame then finds the signs.
"""

from __future__ import annotations

import math
import random
from bisect import bisect
from collections.abc import Iterable, Sequence

from qir._algebra.linear import linear_sum, quarter_turns
from qir._algebra.rotations import RotationForm
from qir._ir.angles import Angle, Formula, Symbolic
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME, STANDARD, z_angle

_CX = BY_NAME.cx
LABEL_BITS = 160  # Two labels of a billion agree by chance less than once in 10^30 circuits.
# A sum of angles within this range keeps at least seven digits of each.
_LEAST_ANGLE, _GREATEST_ANGLE = 1e-6, 1e2
_QUARTER_TURNS_ABOUT = {"h": "y", "s": "z", "sdg": "z", "sx": "x", "sxdg": "x", "x": "", "y": "", "z": "", "id": ""}


def folded(operations: Sequence[Operation], width: int, phases: list[Angle]) -> Sequence[Operation]:
    """Return the merged operations, or the same sequence if none merge. Add to `phases` what the global one gains."""
    families, cliffords = _families(operations, width)
    if not families:
        return operations
    is_negated = _signs(operations, width, families, cliffords)
    instead: dict[int, list[Operation]] = {index: [] for index in is_negated}
    for family in families:
        host = min(family, key=lambda index: len(operations[index].qubits))
        angles = []
        for index in family:
            op = operations[index]
            angle = op.params[0] if op.params else z_angle(op)
            assert angle is not None
            angles.append(angle if is_negated[index] == is_negated[host] else -angle)
            if not op.gate.pauli:
                phases.append(angle / 2)
        instead[host] = _turned_by(operations[host], linear_sum(angles), phases)
    return [each for index, op in enumerate(operations) for each in instead.get(index, (op,))]


def _signs(
    operations: Sequence[Operation], width: int, families: list[list[int]], cliffords: list[int]
) -> dict[int, bool]:
    """Only signs within a family matter, so the Clifford gates that lie outside every family can be left out."""
    form, is_negated, reach, position = RotationForm(width), dict[int, bool](), -1, 0
    for index, last in sorted((index, family[-1]) for family in families for index in family):
        stop = bisect(cliffords, index, position)
        for between in cliffords[position:stop] if index <= reach else ():
            form.add(operations[between], between)
        is_negated[index] = form.frame.seen(operations[index].gate.pauli or "z", operations[index].qubits)[1]
        reach, position = max(reach, last), stop
    return is_negated


def _turned_by(op: Operation, angle: Angle, phases: list[Angle]) -> list[Operation]:
    """Return a rotation with a new angle. A whole turn is only a phase, and a half turn a Pauli gate on each qubit."""
    quarters = quarter_turns(angle)
    if quarters is None or quarters % 2:
        return [Operation(op.gate if op.gate.pauli else BY_NAME.rz, op.qubits, (angle,), (), op.location)]
    phases.append(-quarters * math.pi / 4)
    factors = zip(op.qubits, op.gate.pauli or "z", strict=True) if quarters % 4 else ()
    return [Operation(STANDARD[letter], (q,), (), (), op.location) for q, letter in factors]


def _families(operations: Sequence[Operation], width: int) -> tuple[list[list[int]], list[int]]:
    """Return the indices of each set of rotations that is worth merging, and those of the Clifford gates."""
    mark = random.Random(0).getrandbits
    x, z = ([mark(LABEL_BITS) for _ in range(width)] for _ in "xz")
    by_label: dict[int, list[int]] = {}
    cliffords: list[int] = []
    last_wide, worth_it = [-1] * width, dict[int, None]()
    for index, op in enumerate(operations):
        gate, qubits = op.gate, op.qubits
        if gate is _CX:
            a, b = qubits
            x[a] ^= x[b]
            z[b] ^= z[a]
            last_wide[a] = last_wide[b] = index
            cliffords.append(index)
            continue
        letters = gate.pauli or ("z" if gate.is_standard and gate.axes == ("z",) else "")
        about = _QUARTER_TURNS_ABOUT.get(gate.name) if gate.is_standard else None
        if len(letters) == 1 and op.params and (quarters := quarter_turns(op.params[0])) is not None:
            about = letters * (quarters % 2)
        if about is not None:
            q = qubits[0]
            if about:
                x[q], z[q] = (
                    (z[q], x[q]) if about == "y" else (x[q] ^ z[q], z[q]) if about == "z" else (x[q], x[q] ^ z[q])
                )
            cliffords.append(index)
        elif letters:
            label, fresh = 0, mark(LABEL_BITS)
            for q, letter in zip(qubits, letters, strict=False):
                label ^= z[q] if letter == "z" else x[q] if letter == "x" else x[q] ^ z[q]
                x[q] ^= fresh * (letter != "x")
                z[q] ^= fresh * (letter != "z")
                if len(qubits) > 1:
                    last_wide[q] = index
            family = by_label.setdefault(label, [])
            if family and family[0] <= last_wide[qubits[0]]:  # Translation merges a run on one qubit anyway.
                worth_it[label] = None
            family.append(index)
        else:
            for q, axis in zip(qubits, gate.axes if gate.is_standard else [""] * len(qubits), strict=False):
                x[q] ^= mark(LABEL_BITS) * (axis != "x")
                z[q] ^= mark(LABEL_BITS) * (axis != "z")
                last_wide[q] = index if len(qubits) > 1 else last_wide[q]
    families = ([i for i in by_label[label] if _can_be_added(operations[i].params)] for label in worth_it)
    return [family for family in families if len(family) > 1], cliffords


def _can_be_added(angles: Iterable[Angle]) -> bool:
    for angle in angles:
        if isinstance(angle, Formula) and not _can_be_added(angle.operands):
            return False
        if not isinstance(angle, Symbolic) and angle and not _LEAST_ANGLE < abs(angle) < _GREATEST_ANGLE:
            return False
    return True
