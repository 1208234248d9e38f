"""Any state of two qubits takes one CX from a known product state: its Schmidt decomposition says how."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from qir._algebra.euler import euler_angles
from qir._algebra.matrices import product, signature
from qir._algebra.rotations import factors
from qir._ir.angles import Symbolic
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME, PAULI

_LEAST_ANGLE, _GREATEST_ANGLE = 1e-6, 1e2  # Rounding would lose a smaller one, or the digits of a greater one.


def prepared(operations: Sequence[Operation], stabilisers: Mapping[int, bool]) -> list[Operation] | None:
    """Return gates with one CX that make the state which these make, if both qubits start in known states."""
    alone = {
        qubits[0]: (letters, is_negated) for letters, qubits, is_negated in _listed(stabilisers) if len(qubits) == 1
    }
    angles = [angle for op in operations for angle in op.params if angle]
    if len(alone) < 2 or not all(
        not isinstance(x, Symbolic) and _LEAST_ANGLE < abs(x) < _GREATEST_ANGLE for x in angles
    ):
        return None
    matrix = product(signature(operations, 0))
    if matrix is None:
        return None
    # The columns of each basis are a qubit's state, and the other one.
    first, second = (np.linalg.eigh(PAULI[alone[q][0]] * (1 if alone[q][1] else -1))[1] for q in (0, 1))
    left, weights, right = np.linalg.svd((matrix @ np.kron(first[:, 0], second[:, 0])).reshape(2, 2))
    turn = BY_NAME.ry.matrix(2 * math.atan2(weights[1], weights[0]))
    location = operations[-1].location

    def local(qubit: int, unitary: np.ndarray) -> Operation:
        theta, phi, lam, _ = euler_angles(unitary.ravel().tolist())
        return Operation(BY_NAME.u3, (qubit,), (theta, phi, lam), location=location)

    before = local(0, turn @ first.conj().T), local(1, second.conj().T)
    return [*before, Operation(BY_NAME.cx, (0, 1), location=location), local(0, left), local(1, right.T)]


def _listed(stabilisers: Mapping[int, bool]) -> list[tuple[str, tuple[int, ...], bool]]:
    return [(*factors(bits, 2), is_negated) for bits, is_negated in stabilisers.items()]
