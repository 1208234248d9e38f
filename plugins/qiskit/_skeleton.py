"""Describe a Qiskit DAG to the compiler with one stand-in for each node.

The stand-ins only decide order and place; the nodes themselves go back to Qiskit. So any instruction can be routed,
whether or not our circuits could express it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit import circuit as qk
from qiskit.circuit.library import UnitaryGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.exceptions import QiskitError

from qir._algebra.matrices import product, signature, traits
from qir._ir import circuit as ir
from qir._ir.angles import Angle, Symbol
from qir._ir.circuit import Circuit, Control, Gate, Operation, Register, conditional
from qir._ir.conditions import Comparison
from qir._ir.errors import Location, QirError
from qir._ir.library import STANDARD, SWAP
from qir.plugins.qiskit._angles import is_free, to_angle
from qir.plugins.qiskit._circuits import Call, operations_of
from qir.plugins.qiskit._definitions import unitary_of
from qir.plugins.qiskit._gates import AXIS_NAMES, library_gate, matrix_gate, name_by_content

JUMPS = (qk.BreakLoopOp, qk.ContinueLoopOp)
# The analysis gives every symbolic angle a value of its own, so one symbol does for all.
_FREE = Symbol("free")


def skeleton(dag: DAGCircuit, nodes: Sequence[DAGOpNode], qubits: Sequence[qk.Qubit]) -> Circuit:
    """Return stand-ins on `qubits`; that of `nodes[i]` has line i + 1. A node on no wire at all gets none."""
    index = {qubit: i for i, qubit in enumerate(qubits)}
    classical = {wire: i for i, wire in enumerate(wire for wire in dag.wires if not isinstance(wire, qk.Qubit))}
    last_qubit: dict[int, int] = {}
    operations = []
    for line, node in enumerate(nodes, 1):
        wires = () if node.is_standard_gate() else (wire for _, _, wire in dag.edges(node))
        bits = tuple(sorted({classical[wire] for wire in wires if wire in classical}))
        # The compiler keeps only what acts on a qubit, so a classical step waits on a qubit that it follows anyway.
        on = tuple([index[qubit] for qubit in node.qargs]) or tuple([last_qubit.get(bit, 0) for bit in bits[:1]])
        if on:
            last_qubit.update(dict.fromkeys(bits, on[0]))
            operations.append(_stand_in(node.op, Call(on, bits, Location(dag.name or "", line))))
    registers = (Register("q", len(qubits)),), (Register("c", len(classical)),) if classical else ()
    return Circuit(registers[0], tuple(operations), registers[1], (_FREE.name,), name=dag.name or "")


def coupled_pairs(operation: Any, places: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Yield the pairs that must be neighbours at some time in an operation, with its qubits at `places`."""
    if isinstance(operation, qk.ControlFlowOp):
        for block in operation.blocks:
            place: Mapping[qk.Qubit, int] = dict(zip(block.qubits, places, strict=False))
            for inner in block.data:
                yield from coupled_pairs(inner.operation, [place[qubit] for qubit in inner.qubits])
    elif len(places) > 1 and not is_passive(operation):
        if len(places) > 2:
            raise QirError(f"{operation.name} acts on more than two qubits and has no definition")
        yield places[0], places[1]


def is_passive(operation: Any) -> bool:
    """Barriers, a simulator's snapshots and jumps span qubits without coupling them."""
    return getattr(operation, "_directive", False) or isinstance(operation, JUMPS)


def _stand_in(operation: Any, call: Call) -> Operation:
    qubits, bits, location = call
    if isinstance(operation, qk.Gate) and len(qubits) <= 2 and not is_passive(operation):
        gate, angles = _gate(operation)
        return Operation(gate, qubits, angles, (), location)
    if isinstance(operation, qk.Measure | qk.Reset):
        return Operation(ir.MEASURE if bits else ir.RESET, qubits, (), bits, location)
    fence = Operation(ir.BARRIER, qubits, (), bits, location)
    pairs = dict.fromkeys(coupled_pairs(operation, qubits))
    if not pairs:
        return fence
    # A `while` is the one construct that the compiler keeps whole, and runs on an edge if it has two qubits.
    body = (fence, *(Operation(STANDARD["cz"], pair, (), (), location) for pair in pairs))
    return conditional(ir.WHILE, Control(Comparison((), "!=", 0), body), location)


def _gate(operation: qk.Gate) -> tuple[Gate, tuple[Angle, ...]]:
    """A `swap` that Qiskit has left in stays a gate: at the lower levels the user wants it run."""
    if (gate := library_gate(operation)) and gate is not SWAP:
        return gate, tuple([_FREE if is_free(value) else to_angle(value) for value in operation.params])
    if (gate is SWAP or isinstance(operation, UnitaryGate)) and (matrix := unitary_of(operation)) is not None:
        return matrix_gate(operation.name, matrix), ()
    width = operation.num_qubits
    try:
        parts = [op for op in operations_of(operation, Call(tuple(range(width)))) if op.qubits]
        if all(op.gate.matrix for op in parts):
            return _sealed(operation.name, width, parts)
    except (QirError, QiskitError):
        pass  # What cannot be read commutes with nothing.
    return Gate(operation.name, width, (), "opaque", ("",) * width), ()


def _sealed(name: str, width: int, parts: Sequence[Operation]) -> tuple[Gate, tuple[Angle, ...]]:
    """Return one opaque gate that does what its parts do. It takes all their angles, so small ones stay visible."""
    run = signature(parts, 0)

    def matrix(*values: float) -> np.ndarray:
        left = iter(values)
        whole = product(tuple((gate, place, tuple(next(left) for _ in angles)) for gate, place, angles in run))
        assert whole is not None
        return whole if width == 2 else whole[::2, ::2]

    angles = tuple(angle for op in parts for angle in op.params)
    axes = tuple(AXIS_NAMES.get(mask, "") for mask in traits(run).axes[:width])
    shape = repr([(op.name, op.qubits) for op in parts]).encode()
    params = tuple(f"p{i}" for i in range(len(angles)))
    return Gate(name_by_content(name, shape), width, params, "opaque", axes, None, matrix), angles
