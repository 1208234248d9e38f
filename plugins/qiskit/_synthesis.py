"""The passes of `init_method="qir"`: compile with rewriting, and hand the result to the later stages."""

from __future__ import annotations

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, CircuitInstruction
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, TransformationPass

import qir
from qir._ir.circuit import flattened
from qir._ir.errors import QirError
from qir._ir.schedule import Schedule
from qir.plugins.qiskit._circuits import from_qiskit
from qir.plugins.qiskit._routing import Router
from qir.plugins.qiskit._schedules import plain_circuit

SCHEDULE = "qir.schedule"
_ORDINARY = ("measure", "reset", "delay", "barrier", *CONTROL_FLOW_OP_NAMES)


class QirSynthesis(TransformationPass):
    """Set the layout, and put the circuit aside until `QirRouting` writes its rewritten form on the device.

    A circuit that would not come back whole, such as one with variables or a gate of the target's own, is left to
    the other two stages, which only route.
    """

    def __init__(self, router: Router, native: frozenset[str]) -> None:
        super().__init__()
        self._router, self._native = router, native

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        router, source = self._router, dag_to_circuit(dag, copy_operations=False)
        if not dag.qubits or dag.num_vars or dag.num_stretches or any(map(self._is_special, source.data)):
            return dag
        given = (self.property_set["layout"] or Layout()).get_virtual_bits()
        try:
            circuit = from_qiskit(source)
            if any(op.gate.is_opaque and op.gate.matrix is None for op in flattened(circuit.operations)):
                return dag
            schedule = qir.compile(
                circuit,
                router.device,
                rewrite=True,
                spares_in_zero=False,
                objective=router.objective,
                effort=router.effort,
                seed=router.seed,
                initial_layout=[given.get(qubit) for qubit in dag.qubits],
            )
        except QirError:
            return dag  # The later stages say what is wrong, if they cannot do it either.
        layout = Layout({**dict(zip(dag.qubits, schedule.initial_layout, strict=True)), **given})
        for register in dag.qregs.values():
            layout.add_register(register)
        self.property_set[SCHEDULE] = schedule, layout
        emptied = dag.copy_empty_like()
        emptied.global_phase = 0
        return emptied

    def _is_special(self, instruction: CircuitInstruction) -> bool:
        name, is_standard = instruction.name, instruction.is_standard_gate()
        return name == "box" or (name in self._native and not is_standard and name not in _ORDINARY)


def embedded(schedule: Schedule, dag: DAGCircuit) -> tuple[DAGCircuit, Layout]:
    """Return the schedule written into an empty circuit on the device's qubits, and where each of those ends."""
    written = plain_circuit(schedule)
    circuit = dag_to_circuit(dag).compose(written, range(written.num_qubits), range(written.num_clbits))
    spares = sorted(set(range(written.num_qubits)).difference(schedule.initial_layout))
    end = dict(zip((*schedule.initial_layout, *spares), (*schedule.final_layout, *schedule.spare_layout), strict=True))
    return circuit_to_dag(circuit), Layout({qubit: end.get(site, site) for site, qubit in enumerate(dag.qubits)})
