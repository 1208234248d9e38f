"""What one of Qiskit's operations is made of."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import HighLevelSynthesis

from qir.plugins.qiskit._gates import matrix_of

_ROUNDING = 1e-13
_ROUNDING_OF_PRODUCTS = 1e-14


def stated_definition(operation: Any) -> QuantumCircuit | None:
    """An evolution keeps the definition that it first made, even when its time or its synthesis is changed."""
    if isinstance(operation, PauliEvolutionGate):
        return operation.synthesis.synthesize(operation)
    if isinstance(operation, UnitaryGate) and (mended := _unrounded(operation.params[0])) is not operation.params[0]:
        return UnitaryGate(mended).definition
    return getattr(operation, "definition", None)


def definition_of(operation: Any) -> QuantumCircuit | None:
    """Return an operation's definition, or else its synthesis, as for a `Clifford`; None if it has neither."""
    if (definition := stated_definition(operation)) is not None:
        return definition
    if operation.num_clbits or not operation.num_qubits:
        return None
    alone = QuantumCircuit(operation.num_qubits)
    alone.append(operation, alone.qubits)
    synthesised = HighLevelSynthesis(qubits_initially_zero=False)(alone)
    return None if any(inner.name == operation.name for inner in synthesised.data) else synthesised


def exact_definition(operation: Any) -> QuantumCircuit | None:
    """Qiskit's synthesis of a small matrix may round rotations away, or fail; such a gate stays a matrix."""
    if not isinstance(operation, UnitaryGate) or (matrix := unitary_of(operation)) is None:
        return definition_of(operation)
    try:
        definition = definition_of(operation)
    except QiskitError:
        return None
    return definition if np.abs(Operator(definition).data - matrix).max() < _ROUNDING else None


def unitary_of(operation: Any) -> np.ndarray | None:
    """Return the matrix of a gate on one or two qubits, if it states one."""
    return None if (matrix := matrix_of(operation)) is None else _unrounded(matrix)


def _unrounded(matrix: np.ndarray) -> np.ndarray:
    """A unitary that was rounded to fewer digits stands for the nearest true one. Any other is returned itself."""
    identity, square = np.eye(len(matrix)), matrix @ matrix.conj().T
    if np.abs(square - identity).max() < _ROUNDING_OF_PRODUCTS or not np.allclose(square, identity):
        return matrix
    left, _, right = np.linalg.svd(matrix)
    return left @ right
