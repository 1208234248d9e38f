"""The passes of `init_method="qir"`.

Synthesis needs the layout, so it runs in the layout stage. The init stage hands on the circuit as any other does, with
its wide gates expanded, and remembers it as it was. That form is compiled unless a pass has changed the circuit since.
"""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout

import qir
from qir._ir.circuit import flattened
from qir._ir.errors import QirError
from qir._ir.schedule import Schedule
from qir.plugins.qiskit._circuits import from_qiskit
from qir.plugins.qiskit._routing import Router, Sites
from qir.plugins.qiskit._schedules import plain_circuit

SOURCE, SCHEDULE, _EXPANDED = "qir.source", "qir.schedule", "qir.expanded"
_ORDINARY = ("measure", "reset", "delay", "barrier", *CONTROL_FLOW_OP_NAMES)


class QirRemember(AnalysisPass):
    """Keep the circuit, unless it would not come back whole from a schedule: then the other stages only route."""

    def __init__(self, native: frozenset[str]) -> None:
        super().__init__()
        self._native = native

    def run(self, dag: DAGCircuit) -> None:
        source = dag_to_circuit(dag)
        self.property_set[SOURCE] = source if _can_be_rewritten(source, self._native) else None


class QirHandOn(AnalysisPass):
    """Note the circuit as it leaves the init stage."""

    def run(self, dag: DAGCircuit) -> None:
        self.property_set[_EXPANDED] = dag_to_circuit(dag)


class QirSynthesis(AnalysisPass):
    """Compile with rewriting, and set the layout. `QirRouting` then writes the result on the device."""

    def __init__(self, router: Router, native: frozenset[str]) -> None:
        super().__init__()
        self._router, self._native = router, native

    def run(self, dag: DAGCircuit) -> None:
        source, expanded = self.property_set.pop(SOURCE, None), self.property_set.pop(_EXPANDED, None)
        if source is None:
            return
        if not _is_unchanged(present := dag_to_circuit(dag, copy_operations=False), expanded):
            source = present
        given = (self.property_set["layout"] or Layout()).get_virtual_bits()
        if _can_be_rewritten(source, self._native) and (schedule := self._compiled(source, given)):
            layout = Layout({**dict(zip(dag.qubits, schedule.initial_layout, strict=True)), **given})
            for register in dag.qregs.values():
                layout.add_register(register)
            self.property_set[SCHEDULE], self.property_set["layout"] = schedule, layout

    def _compiled(self, source: QuantumCircuit, given: Sites) -> Schedule | None:
        router = self._router
        try:
            circuit = from_qiskit(source)
            if any(op.gate.is_opaque and op.gate.matrix is None for op in flattened(circuit.operations)):
                return None
            return qir.compile(
                circuit,
                router.device,
                rewrite=True,
                spares_in_zero=False,
                objective=router.objective,
                effort=router.effort,
                seed=router.seed,
                initial_layout=[given.get(qubit) for qubit in source.qubits],
            )
        except QirError:
            return None  # Routing says what is wrong, if it cannot do it either.


def _can_be_rewritten(source: QuantumCircuit, native: frozenset[str]) -> bool:
    """A schedule holds no variable, no box, and no instruction that is the target's own."""
    names = {instruction.name for instruction in source.data if not instruction.is_standard_gate()}
    is_special = "box" in names or bool(names.intersection(native).difference(_ORDINARY))
    return bool(source.qubits) and not (source.num_vars or source.num_stretches or is_special)


def _is_unchanged(present: QuantumCircuit, before: QuantumCircuit | None) -> bool:
    """Qiskit's equality overlooks a small change to an angle, and which qubit is which."""

    def details(circuit: QuantumCircuit) -> list[object]:
        angles = [instruction.params for instruction in circuit.data if instruction.is_standard_gate()]
        return [circuit.qubits, circuit.clbits, circuit.global_phase, angles]

    return before is not None and details(present) == details(before) and present == before


def embedded(schedule: Schedule, dag: DAGCircuit) -> tuple[DAGCircuit, Sequence[int]]:
    """Return the schedule in place of a circuit on the device's qubits, and where each of those ends."""
    written, emptied = plain_circuit(schedule), dag.copy_empty_like()
    emptied.global_phase = 0
    circuit = dag_to_circuit(emptied).compose(written, range(written.num_qubits), range(written.num_clbits))
    spares = sorted(set(range(written.num_qubits)).difference(schedule.initial_layout))
    end = dict(zip((*schedule.initial_layout, *spares), (*schedule.final_layout, *schedule.spare_layout), strict=True))
    return circuit_to_dag(circuit), [end.get(site, site) for site in range(dag.num_qubits())]
