"""Check that dynamical decoupling has added only sequences of pulses that multiply to a phase."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import groupby

import numpy as np

from qir._algebra.linear import linear_terms
from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation
from qir._ir.physical import Snapshot
from qir._verify._failure import MEANING, UNPROVED, broken, physical

# With these angles and so few gates, a product that is near the identity is the identity.
_ANGLES = tuple(quarters * math.pi / 2 for quarters in range(-2, 3))
_LONGEST_SEQUENCE = 16
_NOISE = 1e-13
_EIGHTH = math.pi / 8


def check_decoupling(before: Snapshot, after: Snapshot, runs: Sequence[int]) -> None:
    """`runs` numbers the sequence of each operation that has been added, and is -1 for the others."""
    if len(runs) != len(after.operations):
        raise broken(UNPROVED, "the step of decoupling does not say which operations it has added")
    kept, eighths = [], 0
    for run, members in groupby(zip(runs, after.operations, strict=True), key=lambda member: member[0]):
        operations = [op for _, op in members]
        if run < 0:
            kept += operations
        else:
            eighths += _phase_of(operations)
    if tuple(kept) != before.operations:
        raise broken(MEANING, "decoupling has changed the circuit's own operations")
    terms, number = linear_terms([after.global_phase, -before.global_phase, eighths % 16 * _EIGHTH])
    rounding = 4 * math.ulp(abs(linear_terms([before.global_phase])[1]) + math.tau)
    if terms or not abs(math.remainder(number, math.tau)) <= min(rounding, 1e-9):
        raise broken(MEANING, "the global phase does not make up for that of the decoupling pulses")


def _phase_of(sequence: Sequence[Operation]) -> int:
    """Return the phase, in eighths of π, of gates that follow each other directly in the list."""
    first = sequence[0]
    for op in sequence:
        is_plain = op.gate.is_standard and op.gate.width == 1 and all(angle in _ANGLES for angle in op.params)
        if not is_plain or op.qubits != first.qubits or len(sequence) > _LONGEST_SEQUENCE:
            raise broken(UNPROVED, f"{physical(op)} is no part of a decoupling sequence", op.location)
    eighths = _product(tuple([(op.gate, op.params) for op in sequence]))
    if eighths is None:
        raise broken(MEANING, f"the decoupling pulses from {physical(first)} on do not cancel")
    return eighths


@cache
def _product(gates: tuple[tuple[Gate, tuple[Angle, ...]], ...]) -> int | None:
    product = np.eye(2)
    for gate, angles in gates:
        assert gate.matrix
        product = gate.matrix(*angles) @ product
    eighths = round(np.angle(product[0, 0]) / _EIGHTH)
    return eighths if np.abs(product - np.exp(1j * eighths * _EIGHTH) * np.eye(2)).max() < _NOISE else None
