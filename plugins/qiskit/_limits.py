"""Hold a `QuantumCircuit` to the limits on any circuit, before any of it is expanded."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any, NamedTuple

from qiskit import circuit as qk
from qiskit.exceptions import QiskitError

from qir._ir.conditions import Condition, Logic
from qir._ir.errors import Location, QirError
from qir.grammar.circuits._limits import (
    DEEPEST_BLOCK,
    DEEPEST_EXPRESSION,
    DEEPEST_GATE,
    MOST_BITS,
    MOST_OPERATIONS,
    MOST_PARAMETERS,
    MOST_QUBITS,
    too_many_operations,
)
from qir.plugins.qiskit._definitions import stated_definition


class _Size(NamedTuple):
    """The operations that something expands to, and how deep its blocks and its definitions go."""

    operations: int
    blocks: int = 0
    definitions: int = 0


def check_limits(circuit: qk.QuantumCircuit) -> None:
    counts = (circuit.num_qubits, MOST_QUBITS, "qubits"), (circuit.num_clbits, MOST_BITS, "classical bits")
    try:
        for count, most, what in (*counts, (circuit.num_parameters, MOST_PARAMETERS, "free parameters")):
            if count > most:
                raise QirError(f"the circuit has more than the limit of {most:,} {what}")
        _Measurer().circuit(circuit, _Size(0))
    except QirError as error:
        raise QirError(error.message, Location(circuit.name)) from None


def within_limit(condition: Condition) -> Condition:
    """Return a condition that is not nested too deeply. Qiskit nests a long row of `&&`, `||` or `^` in pairs."""
    if _depth(condition) > DEEPEST_EXPRESSION and _depth(condition := _in_rows(condition)) > DEEPEST_EXPRESSION:
        raise QirError(f"the condition is nested deeper than the limit of {DEEPEST_EXPRESSION}")
    return condition


def _depth(condition: Condition) -> int:
    return 1 + max(map(_depth, condition.operands), default=0) if isinstance(condition, Logic) else 0


def _in_rows(condition: Condition) -> Condition:
    if not isinstance(condition, Logic):
        return condition
    row: list[Condition] = []
    for operand in map(_in_rows, condition.operands):
        joins = isinstance(operand, Logic) and operand.connective == condition.connective != "not"
        row += operand.operands if isinstance(operand, Logic) and joins else [operand]
    return Logic(condition.connective, tuple(row))


class _Measurer:
    """Measures each definition once, however often it is used. `around` says how deep the walk is already."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[qk.QuantumCircuit, _Size]] = {}  # Holding the circuit keeps its id unique.

    def circuit(self, circuit: qk.QuantumCircuit, around: _Size) -> _Size:
        _check_depth(around)
        if id(circuit) not in self._known:
            operations, blocks, definitions = 0, 0, 0
            for instruction in circuit.data:
                size = _Size(1) if instruction.is_standard_gate() else self._operation(instruction.operation, around)
                operations += size.operations
                blocks, definitions = max(blocks, size.blocks), max(definitions, size.definitions)
                if operations > MOST_OPERATIONS:
                    raise too_many_operations()
            self._known[id(circuit)] = circuit, _Size(operations, blocks, definitions)
        size = self._known[id(circuit)][1]
        _check_depth(_Size(0, around.blocks + size.blocks, around.definitions + size.definitions))
        return size

    def _operation(self, operation: Any, around: _Size) -> _Size:
        while isinstance(operation, qk.AnnotatedOperation):
            operation = operation.base_op
        if isinstance(operation, qk.ControlFlowOp):
            return self._control_flow(operation, around)
        try:
            definition = stated_definition(operation)
        except QiskitError:  # Expanding it will say so, with its place.
            definition = None
        if definition is None:
            return _Size(1)
        inner = self.circuit(definition, around._replace(definitions=around.definitions + 1))
        return _Size(inner.operations + 1, inner.blocks, inner.definitions + 1)

    def _control_flow(self, flow: qk.ControlFlowOp, around: _Size) -> _Size:
        passes = len(flow.params[0]) if isinstance(flow, qk.ForLoopOp) and isinstance(flow.params[0], Sized) else 1
        operations, blocks, definitions = 1, 0, 0
        for position, block in enumerate(flow.blocks):
            deeper = position + 1 if isinstance(flow, qk.SwitchCaseOp) else 1  # Each case is an `else if`.
            inner = self.circuit(block, around._replace(blocks=around.blocks + deeper))
            operations += inner.operations
            blocks, definitions = max(blocks, inner.blocks + deeper), max(definitions, inner.definitions)
        return _Size(passes * operations, blocks, definitions)


def _check_depth(size: _Size) -> None:
    if size.blocks > DEEPEST_BLOCK:
        raise QirError(f"blocks are nested deeper than the limit of {DEEPEST_BLOCK}; each case of a switch counts")
    if size.definitions > DEEPEST_GATE:
        raise QirError(f"gate definitions are nested deeper than the limit of {DEEPEST_GATE}")
