"""Match Qiskit's gates with the library's, and describe those that have no match."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError

from qir._algebra.matrices import AXIS_MASKS, commuting_axes, with_qubits_exchanged
from qir._ir.circuit import Gate
from qir._ir.library import LIBRARY_NAMES, STANDARD
from qir.plugins.qiskit._vendor_gates import VENDOR_CLASSES

GATE_CLASSES = {name: gate.base_class for name, gate in get_standard_gate_name_mapping().items()}
GATE_CLASSES |= {ours: GATE_CLASSES[theirs] for theirs, ours in LIBRARY_NAMES.items()} | VENDOR_CLASSES
AXIS_NAMES = {mask: name for name, mask in AXIS_MASKS.items()}


def library_gate(operation: Any) -> Gate | None:
    """Return the library's gate for one of Qiskit's own. A user's gate that only shares the name is not it."""
    name = operation.name
    return STANDARD.get(name) if name in GATE_CLASSES and operation.base_class is GATE_CLASSES[name] else None


def matrix_of(operation: Any) -> np.ndarray | None:
    """Return the matrix of a gate on one or two qubits, in Qiskit's bit order, if it states one."""
    if not isinstance(operation, QiskitGate) or not 1 <= operation.num_qubits <= 2 or operation.is_parameterized():
        return None
    try:
        return np.array(operation.to_matrix(), complex)
    except QiskitError:
        return None


def other_bit_order(matrix: np.ndarray) -> np.ndarray:
    """Qiskit's first qubit is the lowest bit of a matrix's index, and the library's is the highest."""
    return matrix if len(matrix) == 2 else with_qubits_exchanged(matrix)


def matrix_gate(name: str, qiskit_matrix: np.ndarray) -> Gate:
    """Return an opaque gate with this matrix. Close to the identity, rounding would decide the axes: it gets none."""
    matrix, width = other_bit_order(qiskit_matrix), len(qiskit_matrix) // 2
    masks = commuting_axes(matrix if width == 2 else np.kron(matrix, np.eye(2)))[:width]
    axes = tuple(AXIS_NAMES[mask] if mask.bit_count() == 1 else "" for mask in masks)
    return Gate(name_by_content(name, matrix.tobytes()), width, (), "opaque", axes, None, lambda: matrix)


def name_by_content(name: str, content: bytes) -> str:
    """Gates are compared without their matrices, so different matrices need different names."""
    return f"{name}_{hashlib.sha256(content).hexdigest()[:16]}"
