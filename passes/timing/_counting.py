"""The CX count and the CX depth of any physical circuit, and its cost under an objective."""

from __future__ import annotations

from collections.abc import Iterable

from qir._ir.circuit import Operation
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Placed, Request
from qir.passes.timing._merging import Merged, cx_depth, merge
from qir.passes.timing._timetable import Timetable


def cx_figures(circuit: PhysicalCircuit) -> tuple[int, int]:
    """Return the count and the depth: of the two-qubit gates held if there is a basis, and else after merging."""
    if circuit._estimates:
        return circuit._estimates.cx_count, circuit._estimates.cx_depth
    if circuit.basis:
        return held(circuit.operations)
    merged = runs_of(circuit.operations)
    return sum(stretch.cx for stretch in merged), cx_depth(merged)


def runs_of(operations: Iterable[Operation]) -> list[Merged]:
    """Gather operations that belong to no block into their runs."""
    return merge([Placed(op.qubits, (op,)) for op in operations])


def held(operations: Iterable[Operation]) -> tuple[int, int]:
    """Count two-qubit gates, and their longest chain. A block counts as its larger branch, and a barrier aligns."""
    count, reached = 0, dict[int, int]()
    for op in operations:
        qubits = op.qubits
        if len(qubits) < 2:
            continue
        if op.gate.is_unitary and len(qubits) == 2:
            a, b = qubits
            count, reached[a] = count + 1, 1 + max(reached.get(a, 0), reached.get(b, 0))
            reached[b] = reached[a]
            continue
        if op.control:
            more, deeper = map(max, held(op.control.body), held(op.control.otherwise))
        else:
            more = deeper = int(op.gate.is_unitary)
        count, end = count + more, deeper + max([reached.get(q, 0) for q in qubits])
        for q in qubits:
            reached[q] = end
    return count, max(reached.values(), default=0)


def cost(circuit: PhysicalCircuit, request: Request, latency: Latency) -> tuple[float, ...]:
    """Return a key that is lower for the better of two rewritten circuits. There a SWAP is just three CX."""
    if request.translate:
        circuit = request.translate(circuit, request)
    count, depth = cx_figures(circuit)
    if request.objective == "fidelity":
        return -(Timetable(circuit.operations, latency, request).success_probability() or 0.0), count
    if request.objective == "depth":
        return Timetable(circuit.operations, latency, request).depth if latency.is_given else depth, count
    return count, depth
