"""The transpiler passes that make up the two stages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import attrs
from qiskit.circuit import ControlFlowOp
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout, PassManagerConfig, TransformationPass, TranspilerError

from qir._ir.device_faults import fails
from qir._ir.errors import QirError
from qir._ir.walks import components, distances_from, largest_component, neighbour_lists
from qir.plugins.qiskit._definitions import definition_of
from qir.plugins.qiskit._devices import device_from_qiskit
from qir.plugins.qiskit._routing import DagRouting, Router, site_pairs, write
from qir.plugins.qiskit._skeleton import is_passive
from qir.plugins.qiskit._synthesis import SCHEDULE, embedded

_ALL_BUT_DEAD = 1 - 1e-9
_EFFORTS = {0: "fast", 1: "fast"}
_PLAN = "qir.plan"


class StageError(QirError, TranspilerError):
    """Our error, in a form that code written for Qiskit catches too."""


@contextmanager
def _as_stage_error() -> Iterator[None]:
    try:
        yield
    except QirError as error:
        raise StageError(error.message, error.location, hint=error.hint) from None


def router_for(config: PassManagerConfig, coupling: Any, level: int | None) -> Router:
    """Take the edges from the coupling map, which the user may have narrowed, and the rest from the `Target`."""
    with _as_stage_error():
        device = device_from_qiskit(coupling)
        edges = device.couplers
        if config.target is not None and (config.target.num_qubits or 0) >= device.num_qubits:
            device = device_from_qiskit(config.target)
    objective = "fidelity" if any(gate.error for gate in device.gates) else "cx"
    seed = int(config.seed_transpiler or 0) % 2**64
    # Qiskit may use any qubit, so a dead one is not refused; its error rate keeps the search away from it.
    gates = [attrs.evolve(g, error=_ALL_BUT_DEAD) if fails(g) and len(g.qubits) == 1 else g for g in device.gates]
    only_on = [entry for entry in device.only_on if entry[1]]  # What no qubit has, Qiskit may yet remove.
    device = attrs.evolve(device, edges=edges, directed=False, dead_qubits=(), gates=gates, only_on=only_on)
    return Router(device, objective, _EFFORTS.get(level or 0, "default"), seed)


class QirNarrow(TransformationPass):
    """Expand the gates on three or more qubits that Qiskit has kept because the target lists them."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes(include_directives=False):
            if len(node.qargs) <= 2 or is_passive(node.op):
                continue
            if isinstance(node.op, ControlFlowOp):
                if any(len(inner.qubits) > 2 for block in node.op.blocks for inner in block.data):
                    blocks = [dag_to_circuit(self.run(circuit_to_dag(block))) for block in node.op.blocks]
                    dag.substitute_node(node, node.op.replace_blocks(blocks))
            elif (definition := definition_of(node.op)) is not None:
                dag.substitute_node_with_dag(node, self.run(circuit_to_dag(definition)))
        return dag


class QirLayout(AnalysisPass):
    """Complete the layout. Placing is done by routing, so with `keep_plan` that result is kept for `QirRouting`."""

    def __init__(self, router: Router, keep_plan: bool) -> None:
        super().__init__()
        self._router, self._keep_plan = router, keep_plan

    def run(self, dag: DAGCircuit) -> None:
        if self.property_set[SCHEDULE]:
            return
        layout = self.property_set["layout"] or Layout()
        pinned = dict(layout.get_virtual_bits())
        if dag.qubits and (self._keep_plan or not all(qubit in pinned for qubit in dag.qubits)):
            with _as_stage_error():
                plan = self._router.plan(dag, list(dag.topological_op_nodes()), dag.qubits, pinned)
            layout = Layout({**plan.start, **pinned})
            for register in dag.qregs.values():
                layout.add_register(register)
            if self._keep_plan:
                self.property_set[_PLAN] = plan
        self.property_set["layout"] = layout


class QirRescue(AnalysisPass):
    """Another layout pass may put a qubit where dead couplers cut it off. Move it to the nearest free place."""

    def __init__(self, router: Router) -> None:
        super().__init__()
        self._router = router

    def run(self, dag: DAGCircuit) -> None:
        device, neighbours = self._router.device, self._router.neighbours
        site = {qubit: i for i, qubit in enumerate(dag.qubits)}
        with _as_stage_error():
            pairs = set(site_pairs(dag.op_nodes(), site))
        island = {q: i for i, members in enumerate(components(neighbours)) for q in members}
        if self.property_set["layout"] is None or all(island[a] == island[b] for a, b in pairs):
            return
        mainland = largest_component(neighbours)
        coupled = {q for pair in pairs for q in pair}
        busy = {site[qubit] for node in dag.op_nodes(include_directives=False) for qubit in node.qargs}
        wiring = neighbour_lists(range(device.num_qubits), device.edges)
        moved, free = list(range(len(site))), (mainland - coupled).intersection(site.values())
        for stranded in sorted(coupled - mainland)[: len(free)]:
            distance = distances_from([stranded], wiring)
            refuge = min(free, key=lambda q: (q in busy, distance.get(q, device.num_qubits), q))
            free.remove(refuge)
            moved[stranded], moved[refuge] = refuge, stranded
        self.property_set["post_layout"] = Layout(dict(zip(dag.qubits, moved, strict=True)))


class QirRouting(TransformationPass):
    """Carry out the plan that `QirLayout` has just made, or else route from the present layout if that is needed."""

    def __init__(self, router: Router) -> None:
        super().__init__()
        self._router = router

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if synthesised := self.property_set.pop(SCHEDULE, None):
            dag, ends = embedded(synthesised, dag)
            self._moved(dag, ends)
            return dag
        with _as_stage_error():
            plan = self.property_set.pop(_PLAN, None) or self._plan(dag)
        if plan is None:
            return dag
        self._moved(dag, plan.ends)
        return write(plan.steps, dag.copy_empty_like(), dict(enumerate(dag.qubits)))

    def _moved(self, dag: DAGCircuit, ends: Sequence[int]) -> None:
        layout, earlier = Layout(dict(zip(dag.qubits, ends, strict=True))), self.property_set["final_layout"]
        self.property_set["final_layout"] = layout if earlier is None else earlier.compose(layout, dag.qubits)

    def _plan(self, dag: DAGCircuit) -> DagRouting | None:
        site, size = {qubit: i for i, qubit in enumerate(dag.qubits)}, self._router.device.num_qubits
        if len(site) <= size and self._router.fits(dag.op_nodes(), site):
            return None
        if len(site) != size:
            message = f"the circuit has {len(site)} qubits, but the device has {size}"
            raise QirError(message, hint="run a layout stage before routing")
        return self._router.plan_from(dag, list(dag.topological_op_nodes()), site)
