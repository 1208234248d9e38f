"""Read a `QuantumCircuit`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from qiskit import circuit as qk
from qiskit.circuit.classical import types
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.exceptions import QiskitError

from qir._ir import circuit as ir
from qir._ir.circuit import Circuit, Control, Gate, Operation, Register, conditional
from qir._ir.conditions import Comparison, Logic
from qir._ir.errors import NOWHERE, Location, QirError
from qir._ir.gate_names import numbered_instruction
from qir.plugins.qiskit._angles import is_free, parameter_names, to_angle
from qir.plugins.qiskit._conditions import USE_TRANSPILE, bits_of, to_condition
from qir.plugins.qiskit._controlled import controlled_target, kept_whole
from qir.plugins.qiskit._definitions import exact_definition, unitary_of
from qir.plugins.qiskit._gates import library_gate, matrix_gate
from qir.plugins.qiskit._limits import check_limits, within_limit
from qir.plugins.qiskit._origin import name_of

_NANOSECONDS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3}


class Call(NamedTuple):
    """Where one of Qiskit's operations acts: on which of our qubits and bits, and at which instruction."""

    qubits: tuple[int, ...]
    bits: tuple[int, ...] = ()
    location: Location = NOWHERE


def from_qiskit(source: Any) -> Circuit:
    """Convert a circuit. An operation's line is the number of its instruction, counted from 1.

    A circuit that has a layout is on physical qubits already, and stays pinned to them.
    """
    if not isinstance(source, qk.QuantumCircuit):
        raise QirError(f"expected a QuantumCircuit, not {type(source).__name__}")
    whole = Call(tuple(range(source.num_qubits)), tuple(range(source.num_clbits)), Location(source.name))
    check_limits(source)
    try:
        operations = tuple(_inlined(source, whole))
    except RecursionError:
        raise QirError("gate definitions or control flow are nested too deeply", whole.location) from None
    taken = {register.name for register in (*source.qregs, *source.cregs)}
    return Circuit(
        _registers(source.qubits, source.qregs, "q", taken),
        operations,
        _registers(source.clbits, source.cregs, "c", taken),
        parameter_names(source.parameters),
        pinned=source.layout is not None,
        name=name_of(source),
    )


def unused_name(stem: str, taken: set[str]) -> str:
    """Return a register name that is not taken, and take it."""
    name, serial = stem, 0
    while name in taken:
        name, serial = f"{stem}{serial}", serial + 1
    taken.add(name)
    return name


def _registers(bits: Sequence[Any], declared: Sequence[Any], stem: str, taken: set[str]) -> tuple[Register, ...]:
    """Keep each register whose bits lie together in order; the other bits get registers of their own."""
    position = {bit: i for i, bit in enumerate(bits)}
    owner: list[str | None] = [None] * len(bits)
    for register in (register for register in declared if len(register)):
        span = slice(position[register[0]], position[register[0]] + len(register))
        if list(bits[span]) == list(register) and not any(owner[span]):
            owner[span] = [register.name] * len(register)
    return tuple(Register(name or unused_name(stem, taken), len(list(run))) for name, run in groupby(owner))


def _inlined(circuit: qk.QuantumCircuit, call: Call) -> Iterator[Operation]:
    """Yield the operations of a circuit, a definition or a block, whose wires match the call's by position."""
    qubits, bits = (
        dict(zip(circuit.qubits, call.qubits, strict=True)),
        dict(zip(circuit.clbits, call.bits, strict=True)),
    )
    if is_free(circuit.global_phase) or circuit.global_phase != 0:
        yield Operation(ir.GPHASE, (), (to_angle(circuit.global_phase),), (), call.location)
    for number, instruction in enumerate(circuit.data, 1):
        location = call.location if call.location.line else Location(call.location.file, number)
        inner = Call(
            tuple([qubits[q] for q in instruction.qubits]), tuple([bits[b] for b in instruction.clbits]), location
        )
        try:
            if isinstance(operation := instruction.operation, qk.ControlFlowOp):
                yield from _control_flow(operation, inner, bits)
            elif isinstance(operation, qk.Store) and _is_bit(operation.lvalue):
                value = within_limit(to_condition(operation.rvalue, bits))
                yield Operation(ir.assignment(value), (), (), bits_of(operation.lvalue, bits), location)
            else:
                yield from operations_of(operation, inner)
        except QiskitError as error:
            raise QirError(f"Qiskit cannot expand {instruction.name}: {error.message}", location) from error
        except QirError as error:
            raise QirError(error.message, location, hint=error.hint) from None


def operations_of(operation: Any, call: Call) -> Iterator[Operation]:
    """Yield what one instruction does, in library gates as far as it has a definition."""
    qubits, bits, location = call
    if gate := library_gate(operation):
        yield Operation(gate, qubits, tuple(map(to_angle, operation.params)), (), location)
    elif gate := _primitive(operation):
        yield Operation(gate, qubits, tuple(map(to_angle, operation.params)), bits, location)
    elif _is_measure_reset(operation):
        yield from (Operation(ir.MEASURE, qubits, (), bits, location), Operation(ir.RESET, qubits, (), (), location))
    elif isinstance(operation, qk.Delay):
        yield _delay(operation, call)
    elif (definition := exact_definition(operation)) is not None:
        if target := controlled_target(operation):
            body = _inlined(definition, call._replace(qubits=tuple(range(len(qubits)))))
            yield kept_whole(target, body, qubits, location)
        else:
            yield from _inlined(definition, call)
    elif (matrix := unitary_of(operation)) is not None:
        yield Operation(matrix_gate(operation.name, matrix), qubits, (), (), location)
    elif isinstance(operation, qk.Gate):
        angles = tuple(map(to_angle, operation.params))
        opaque = Gate(
            operation.name, len(qubits), tuple(f"p{i}" for i in range(len(angles))), "opaque", ("",) * len(qubits)
        )
        yield Operation(opaque, qubits, angles, (), location)
    else:
        raise QirError(f"the instruction {operation.name} is not supported", hint=USE_TRANSPILE)


def _is_bit(target: Any) -> bool:
    return target.type == types.Bool() and not getattr(target, "standalone", False)


def _is_measure_reset(operation: Any) -> bool:
    """IBM's instruction has no definition, and is known by how its name begins."""
    is_named = operation.name.startswith("measure_reset") and (operation.num_qubits, operation.num_clbits) == (1, 1)
    return is_named and getattr(operation, "definition", None) is None


def _primitive(operation: Any) -> Gate | None:
    kinds = {qk.Measure: ir.MEASURE, qk.Reset: ir.RESET, qk.Barrier: ir.BARRIER, GlobalPhaseGate: ir.GPHASE}
    numbered = numbered_instruction(operation.name)
    if numbered and not isinstance(operation, qk.Gate) and getattr(operation, "definition", None) is None:
        shape = operation.num_qubits, operation.num_clbits, len(getattr(operation, "params", ()))
        return numbered if shape == (1, numbered.kind == "measure", 0) else None
    return kinds.get(getattr(operation, "base_class", None))


def _delay(delay: qk.Delay, call: Call) -> Operation:
    if delay.unit not in ("dt", *_NANOSECONDS) or is_free(delay.params[0]):
        raise QirError("a delay needs a fixed length", hint=USE_TRANSPILE)
    length = to_angle(delay.params[0]) * _NANOSECONDS.get(delay.unit, 1.0)
    return Operation(ir.DELAY_DT if delay.unit == "dt" else ir.DELAY_NS, call.qubits, (length,), (), call.location)


def _control_flow(flow: qk.ControlFlowOp, call: Call, index: dict[qk.Clbit, int]) -> Iterator[Operation]:
    if isinstance(flow, qk.IfElseOp | qk.WhileLoopOp):
        condition = within_limit(to_condition(flow.condition, index))
        control = Control(condition, *(tuple(_inlined(b, call)) for b in flow.blocks))
        yield conditional(ir.IF if isinstance(flow, qk.IfElseOp) else ir.WHILE, control, call.location)
    elif isinstance(flow, qk.SwitchCaseOp):
        yield from _switch(flow, call, bits_of(flow.target, index))
    elif isinstance(flow, qk.ForLoopOp):
        yield from _unrolled(flow, call)
    elif isinstance(flow, qk.BoxOp) and flow.duration is None and not getattr(flow, "annotations", ()):
        fence = Operation(ir.BARRIER, call.qubits, (), (), call.location)
        yield from (fence, *_inlined(flow.blocks[0], call), fence)
    else:
        raise QirError(f"a {flow.name} with a duration or annotations is not supported", hint=USE_TRANSPILE)


def _switch(switch: qk.SwitchCaseOp, call: Call, bits: tuple[int, ...]) -> tuple[Operation, ...]:
    """Return a chain of `if` and `else`, built from its end."""
    rest: tuple[Operation, ...] = ()
    for values, block in reversed(list(switch.cases_specifier())):
        body = tuple(_inlined(block, call))
        if qk.CASE_DEFAULT in values:
            rest = body
        else:
            tests = tuple(Comparison(bits, "==", int(value)) for value in values)
            condition = tests[0] if len(tests) == 1 else Logic("or", tests)
            rest = (conditional(ir.IF, Control(condition, body, rest), call.location),)
    return rest


def _unrolled(loop: qk.ForLoopOp, call: Call) -> Iterator[Operation]:
    values, counter, body = loop.params
    if not isinstance(values, range | tuple | list) or not isinstance(counter, qk.Parameter | None):
        raise QirError("a loop over a classical variable is not supported", hint=USE_TRANSPILE)
    for value in values:
        yield from _inlined(body.assign_parameters({counter: value}) if counter in body.parameters else body, call)
