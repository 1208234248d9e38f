"""Turn gate calls, measurements, resets, barriers and delays into operations."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from qir._ir.angles import Angle
from qir._ir.circuit import BARRIER, DELAY_DT, DELAY_NS, GPHASE, MEASURE, RESET, Gate, Operation
from qir._ir.errors import QirError
from qir.grammar.circuits._builder import Builder
from qir.grammar.circuits._evaluator import Evaluator
from qir.grammar.circuits._gate_table import GateTable
from qir.grammar.circuits._limits import DEEPEST_GATE, MOST_CONTROLS
from qir.grammar.circuits._memory import Memory
from qir.grammar.circuits._modifiers import Modifiers
from qir.grammar.circuits._parser import Parser
from qir.grammar.circuits._scope import Scope
from qir.grammar.circuits._syntax import Call, Expression, Fault, Measure, Modifier, Reset, Span, Wait, anchored
from qir.grammar.circuits._u_phase import WARNING
from qir.grammar.circuits._values import Duration, Wires, mismatch, plural


class Operations:
    """With `warns`, a call that shows the disputed phase of U is warned about.

    With `principal_powers`, a fractional power of a rotation is the principal one, as Braket has it, and not the
    rotation by that fraction of the angle, as Qiskit has it. The two differ past half a turn.
    """

    def __init__(
        self,
        parser: Parser,
        scope: Scope,
        evaluator: Evaluator,
        gates: GateTable,
        builder: Builder,
        memory: Memory,
        *,
        warns: bool,
        principal_powers: bool,
    ) -> None:
        self._parser = parser
        self._scope = scope
        self._evaluator = evaluator
        self._gates = gates
        self._builder = builder
        self._memory = memory
        self._warns = warns
        self.principal_powers = principal_powers
        self._modifiers = Modifiers(gates, builder.budget)

    def call(self, call: Call) -> None:
        name = call.gate.text
        try:
            gate = self._gates.find(name, self._parser.keywords)
        except QirError as error:
            raise anchored(error, call.gate.span) from None
        if len(call.arguments) != len(gate.params):
            raise Fault(f"{name} takes {plural(len(gate.params), 'parameter')}, not {len(call.arguments)}", call.span)
        angles = tuple([self._evaluator.angle(argument) for argument in call.arguments])
        operands = [self._evaluator.wires(operand, "qubit") for operand in call.operands]
        states = self._control_states(call.modifiers) if call.modifiers else []
        width = len(states) + (1 if gate.is_delay else gate.width)
        if gate is GPHASE:  # The qubits written after a global phase make no difference to it.
            operands = operands[:width]
        if len(operands) != width:
            subject = f"{name} with {plural(len(states), 'control')}" if states else name
            raise Fault(f"{subject} acts on {plural(width, 'qubit')}, not {len(operands)}", call.span)
        if gate.is_delay:
            _check_delay(angles[0], call.span)
        self._builder.budget.spend_on_items(width, times=max(map(len, operands), default=1))
        disputed = self._gates.has_disputed_phase(name, angles)
        self._gates.met_disputed_phase |= disputed
        if call.modifiers:
            op = Operation(gate, tuple(range(len(states), width)), angles)
            gate, angles, shows_phase = self._modified(op, call, states)
            if disputed and shows_phase and self._warns:
                self._builder.warn(WARNING, call.span)
        self._add(gate, angles, _broadcast(name, operands, call.operands), call.span)

    def measure(self, measure: Measure) -> None:
        qubits = self._evaluator.wires(measure.qubits, "qubit")
        if measure.bits:
            bits = self._evaluator.wires(measure.bits, "bit")
            self._memory.check_writable(bits)
        else:
            bits = self._builder.declare("bit", "", len(qubits))
        self.measure_into(qubits, bits, measure.span)

    def measure_into(self, qubits: Wires, bits: Wires, span: Span) -> None:
        self._memory.forget(bits.indices)
        if len(qubits) != len(bits):
            raise QirError(f"cannot measure {plural(len(qubits), 'qubit')} into {plural(len(bits), 'bit')}")
        self._builder.budget.spend(len(qubits) or 1)
        location = self._builder.location(span)
        for qubit, bit in zip(qubits.indices, bits.indices, strict=True):
            self._builder.operations.append(Operation(MEASURE, (qubit,), (), (bit,), location))

    def reset(self, reset: Reset) -> None:
        for operand in reset.operands:
            self._add(RESET, (), [(qubit,) for qubit in self._evaluator.wires(operand, "qubit").indices], reset.span)

    def wait(self, wait: Wait, everything: Iterable[int]) -> None:
        qubits = dict.fromkeys(() if wait.operands else everything)
        for operand in wait.operands:
            indices = self._evaluator.wires(operand, "qubit").indices
            self._builder.budget.spend_on_items(len(indices))
            qubits.update(dict.fromkeys(indices))
        if not wait.operands:
            self._builder.budget.spend_on_items(len(qubits))
        rows = [tuple(qubits)] if qubits else []
        if wait.duration is None:
            self._add(BARRIER, (), rows, wait.span)
            return
        duration = self._evaluator.value(wait.duration)
        if not isinstance(duration, Duration):
            raise anchored(mismatch("a duration, such as 100ns or 20dt", duration), wait.duration.span)
        _check_delay(duration.amount, wait.duration.span)
        self._add(DELAY_DT if duration.unit == "dt" else DELAY_NS, (duration.amount,), rows, wait.span)

    def _add(self, gate: Gate, angles: tuple[Angle, ...], rows: list[tuple[int, ...]], span: Span) -> None:
        builder = self._builder
        # What a gate's body expands to is paid for where that gate is called.
        builder.budget.spend(len(rows) * (1 if self._scope.in_gate else self._gates.size(gate)) or 1)
        location = builder.location(span)
        for qubits in () if builder.budget.rehearsing else rows:
            builder.operations.append(Operation(gate, qubits, angles, (), location, None, builder.next_term()))

    def _control_states(self, modifiers: list[Modifier]) -> list[bool]:
        if len(modifiers) > DEEPEST_GATE:
            raise QirError(f"this call has more than the limit of {DEEPEST_GATE} modifiers")
        states: list[bool] = []
        for span, name, arguments in modifiers:
            allowed, usage = {"inv": ((0,), "no"), "pow": ((1,), "one")}.get(name, ((0, 1), "at most one"))
            if len(arguments) not in allowed:
                raise Fault(f"{name} takes {usage} argument", span)
            if name in ("ctrl", "negctrl"):
                count = self._evaluator.count(arguments[0], least=1) if arguments else 1
                if len(states) + count > MOST_CONTROLS:
                    raise Fault(f"this call has more than the limit of {MOST_CONTROLS} controls", span)
                states += [name == "ctrl"] * count
        return states

    def _modified(self, op: Operation, call: Call, states: list[bool]) -> tuple[Gate, tuple[Angle, ...], bool]:
        """Return the gate, its angles, and whether the phase of the gate inside has become more than a global one.

        Controls commute with the other modifiers, so they go on last and all at once, which takes fewest gates.
        """
        shows_phase = bool(states)
        for modifier in reversed(call.modifiers):
            if modifier.name == "inv":
                op = self._modifiers.inverse(op)
            elif modifier.name == "pow":
                exponent = self._evaluator.angle(modifier.arguments[0])
                is_root = not (isinstance(exponent, float) and exponent.is_integer())
                shows_phase |= is_root
                op = self._modifiers.power(_within_a_period(op) if is_root and self.principal_powers else op, exponent)
        op = self._modifiers.on_states(op, states)
        return op.gate, op.params, shows_phase


def _within_a_period(op: Operation) -> Operation:
    """Return a rotation by a known angle as the same matrix, with no eigenvalue's phase past half a turn."""
    if not op.gate.is_rotation or not isinstance(angle := op.params[0], float):
        return op
    is_phase = op.gate is GPHASE or (op.gate.matrix and np.allclose(op.gate.matrix(math.tau), op.gate.matrix(0.0)))
    period = math.tau if is_phase else 2 * math.tau
    reduced = math.remainder(angle, period)
    return Operation(op.gate, op.qubits, (-reduced if reduced == -period / 2 else reduced,))


def _check_delay(length: Angle, span: Span) -> None:
    if isinstance(length, float) and length < 0:
        raise Fault("a delay cannot be negative", span)


def _broadcast(name: str, operands: list[Wires], written: list[Expression]) -> list[tuple[int, ...]]:
    """Pair up whole registers by index, repeating the single qubits."""
    registers = [i for i, operand in enumerate(operands) if not operand.single]
    if not registers:
        rows = [tuple([operand.indices[0] for operand in operands])]
    else:
        first = operands[registers[0]]
        for i in registers:
            if len(operands[i]) != len(first):
                sizes = f"{plural(len(first), 'qubit')} with {len(operands[i])}"
                raise Fault(f"{name} cannot pair {sizes}: registers must be equally long", written[i].span)
        columns = [[*each.indices] * len(first) if each.single else each.indices for each in operands]
        rows = list(zip(*columns, strict=True))
    if len(operands) > 1:
        for position, row in enumerate(rows):
            if len(set(row)) < len(row):
                raise _repeated(name, row, position, operands, written)
    return rows


def _repeated(
    name: str, row: tuple[int, ...], position: int, operands: list[Wires], written: list[Expression]
) -> Fault:
    seen: dict[int, int] = {}
    i = next(i for i, qubit in enumerate(row) if seen.setdefault(qubit, i) != i)
    single = next((operands[j] for j in (i, seen[row[i]]) if operands[j].single), None)
    if single is not None:
        label = single.name
    else:
        label = operands[i][position].name if written[i].kind == "name" else "the same qubit"
    return Fault(f"{name} is given {label} twice: a gate's qubits must all differ", written[i].span)
