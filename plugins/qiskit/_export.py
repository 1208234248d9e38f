"""The public way back to Qiskit. This module loads without it."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from qir._ir.errors import QirError
from qir._ir.schedule import Schedule

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import SparsePauliOp


def to_qiskit(schedule: Schedule, backend: Any = None) -> QuantumCircuit:
    """Return a schedule as a `QuantumCircuit` on physical qubits, with its `layout` set and its parameters free.

    With a backend or a `Target`, the circuit is one that it can run as it is: native gates, with the SWAPs merged.
    A schedule that is in the backend's gates already, by its `basis`, is given as it stands. One that is not its
    source's whole operator says so in `metadata["qir"]`.

    >>> import qir
    >>> schedule = qir.compile(qir.loads("qubit q[2]; h q[0]; cx q[0], q[1]"), "line:3", initial_layout=[2, 1])
    >>> qir.to_qiskit(schedule).layout.final_index_layout()
    [2, 1]
    """
    _check("to_qiskit", schedule)
    from qir.plugins.qiskit._for_backend import native_circuit
    from qir.plugins.qiskit._schedules import plain_circuit

    return plain_circuit(schedule) if backend is None else native_circuit(schedule, backend)


def to_estimator(schedule: Schedule, backend: Any = None) -> tuple[QuantumCircuit, list[SparsePauliOp]]:
    """Return the circuit of `to_qiskit`, and the schedule's observables, as `EstimatorV2` takes them."""
    _check("to_estimator", schedule)
    if not schedule.observables:
        raise QirError("the schedule has no observables", hint="give them to qir.compile, as observables=[...]")
    from qiskit.quantum_info import SparsePauliOp

    circuit = to_qiskit(schedule, backend)
    return circuit, [SparsePauliOp.from_sparse_list(terms, circuit.num_qubits) for terms in schedule.observables]


def _check(function: str, schedule: object) -> None:
    if find_spec("qiskit") is None:
        raise QirError(f"{function} needs Qiskit", hint="pip install 'qiskit>=2.4'")
    if not isinstance(schedule, Schedule):
        raise QirError(f"expected a schedule, not {type(schedule).__name__}", hint="qir.compile returns one")
