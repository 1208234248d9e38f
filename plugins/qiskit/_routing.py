"""Route the nodes of a Qiskit DAG, and those inside its control flow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import attrs
from qiskit import circuit as qk
from qiskit.circuit.library import SwapGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

import qir
from qir._ir.circuit import Circuit
from qir._ir.device import Device, Edge
from qir._ir.library import is_added_swap
from qir._ir.route import Layout
from qir._ir.schedule import Schedule
from qir._ir.token_swapping import token_swaps
from qir._ir.walks import depth_first, neighbour_lists
from qir._ir.well_formed import vouched
from qir.plugins.qiskit._skeleton import JUMPS, coupled_pairs, skeleton

Sites = Mapping[qk.Qubit, int]


class Placed(NamedTuple):
    """One of Qiskit's operations on physical qubits. If there are `bodies`, they replace its blocks."""

    operation: Any
    sites: tuple[int, ...]
    clbits: tuple[qk.Clbit, ...] = ()
    bodies: tuple[tuple[DAGCircuit, list[Placed]], ...] = ()


class DagRouting(NamedTuple):
    """Where each qubit starts, what runs, and for each physical qubit where the state that starts on it ends."""

    start: Sites
    steps: list[Placed]
    ends: Sequence[int]


@attrs.frozen(eq=False)
class Router:
    """The compiler with its settings. The device has no directions: Qiskit's later stages turn gates round."""

    device: Device
    objective: str
    effort: str
    seed: int

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        return neighbour_lists(range(self.device.num_qubits), self.device.couplers)

    def fits(self, nodes: Iterable[DAGOpNode], site: Sites) -> bool:
        """Tell whether every gate, at any depth, is on a working coupler already."""
        return all(b in self.neighbours[a] for a, b in site_pairs(nodes, site))

    def plan(
        self, dag: DAGCircuit, nodes: Sequence[DAGOpNode], qubits: Sequence[qk.Qubit], pinned: Sites
    ) -> DagRouting:
        """Place `qubits`, except as `pinned`, and route `nodes`, which are in an order that can be run."""
        circuit = skeleton(dag, nodes, qubits)
        schedule = self._schedule(circuit, {i: pinned[qubit] for i, qubit in enumerate(qubits) if qubit in pinned})
        start = dict(zip(qubits, schedule.initial_layout, strict=True))
        moved = Layout(range(self.device.num_qubits))
        scheduled = {op.location.line for op in circuit.operations}
        steps = [self._step(node, ()) for line, node in enumerate(nodes, 1) if line not in scheduled]
        for op in (timed.operation for timed in schedule.operations):
            if is_added_swap(op):
                moved.swap(*op.qubits)
                steps.append(Placed(SwapGate(), op.qubits))
            else:
                node = nodes[op.location.line - 1]
                steps.append(self._step(node, tuple([moved.site[start[qubit]] for qubit in node.qargs])))
        return DagRouting(start, steps, moved.site)

    def plan_from(self, dag: DAGCircuit, nodes: Sequence[DAGOpNode], site: Sites) -> DagRouting:
        """Route from a given layout. Idle qubits are left out, so that the search sees them as spare."""
        busy = {qubit for node in nodes for qubit in node.qargs}
        return self.plan(dag, nodes, [qubit for qubit in dag.qubits if qubit in busy], site)

    def _schedule(self, circuit: Circuit, pins: Mapping[int, int]) -> Schedule:
        if len(pins) < circuit.num_qubits and any(op.control and len(op.qubits) > 2 for op in circuit.operations):
            # The search does not look inside wide blocks, so place the qubits as if their gates stood in the open.
            opened = tuple(x for op in circuit.operations for x in (op.control.body if op.control else (op,)))
            pins = dict(enumerate(self._schedule(attrs.evolve(circuit, operations=opened), pins).initial_layout))
        return qir.compile(
            vouched(circuit),  # Stand-ins bend the rules on purpose: a barrier may write bits.
            self.device,
            objective=self.objective,
            effort=self.effort,
            seed=self.seed,
            initial_layout=pins,
            options={"slack": 0.25},  # Error rates drift between calibration and use; a gate saved stays saved.
        )

    def _step(self, node: DAGOpNode, sites: tuple[int, ...]) -> Placed:
        operation, bodies = node.op, []
        if isinstance(operation, qk.ControlFlowOp) and (
            _jumps(operation) or not self.fits([node], dict(zip(node.qargs, sites, strict=True)))
        ):
            bodies = [self._body(circuit_to_dag(block), sites) for block in operation.blocks]
        return Placed(operation, sites, node.cargs, tuple(bodies))

    def _body(self, dag: DAGCircuit, sites: Sequence[int]) -> tuple[DAGCircuit, list[Placed]]:
        """Route a block so that every qubit is back in its place at the end, and wherever it may jump out."""
        home, steps = dict(zip(dag.qubits, sites, strict=True)), []
        for jumps, run in groupby(dag.op_nodes(), lambda node: _jumps(node.op)):
            nodes = list(run)
            if jumps or self.fits(nodes, home):
                steps += [self._step(node, tuple(home[qubit] for qubit in node.qargs)) for node in nodes]
            else:
                plan = self.plan_from(dag, nodes, home)
                steps += plan.steps + [Placed(SwapGate(), edge) for edge in self._way_back(plan.ends)]
        return dag, steps

    def _way_back(self, ends: Sequence[int]) -> list[Edge]:
        """The qubits outside the block hold states too, so all of them must return."""
        displaced = [start for start, end in enumerate(ends) if start != end]
        around = depth_first(displaced, self.neighbours)
        return list(token_swaps({ends[start]: start for start in sorted(around)}, self.neighbours))


def site_pairs(nodes: Iterable[DAGOpNode], site: Sites) -> Iterator[Edge]:
    """Yield the pairs of physical qubits that the nodes couple."""
    for node in nodes:
        if len(node.qargs) > 1:
            yield from coupled_pairs(node.op, [site[qubit] for qubit in node.qargs])


def write(steps: Iterable[Placed], dag: DAGCircuit, qubit_at: Mapping[int, qk.Qubit]) -> DAGCircuit:
    """Append steps to a DAG. A block widens to the qubits that its SWAPs cross, and a jump to its whole loop."""
    for step in steps:
        operation = step.operation
        sites = tuple(qubit_at) if _jumps(operation) else _span(step)
        if step.bodies:
            inside = {site: qubit_at[site] for site in sites}
            operation = operation.replace_blocks([_block(*body, inside) for body in step.bodies])
        elif isinstance(operation, JUMPS):
            operation = type(operation)(len(sites), len(step.clbits), operation.label)
        dag.apply_operation_back(operation, [qubit_at[site] for site in sites], step.clbits, check=False)
    return dag


def _block(original: DAGCircuit, steps: list[Placed], qubit_at: Mapping[int, qk.Qubit]) -> qk.QuantumCircuit:
    dag = original.copy_empty_like()
    dag.remove_qubits(*dag.qubits)
    dag.add_qubits(list(qubit_at.values()))
    return dag_to_circuit(write(steps, dag, qubit_at))


def _span(step: Placed) -> tuple[int, ...]:
    if not step.bodies:
        return step.sites
    inner = (site for _, steps in step.bodies for each in steps for site in _span(each))
    return tuple(dict.fromkeys((*step.sites, *inner)))


def _jumps(operation: Any) -> bool:
    """Tell whether an operation may break or continue the loop around it."""
    if isinstance(operation, qk.ControlFlowOp) and not isinstance(operation, qk.ForLoopOp | qk.WhileLoopOp):
        return any(_jumps(inner.operation) for block in operation.blocks for inner in block.data)
    return isinstance(operation, JUMPS)
