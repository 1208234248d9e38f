"""Check circuits and schedules that were put together by hand, as a plugin's are, and mend what is only informal.

A list stands for a tuple, and any whole or real number for an int or a float. All else is a QirError.
"""

from __future__ import annotations

import math
import reprlib
import weakref
from collections.abc import Collection, Iterable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, TypeVar

import attrs

from qir._ir.angles import Angle, Symbolic, symbols
from qir._ir.circuit import Circuit, Control, Gate, Operation, Register, conditional
from qir._ir.conditions import RELATIONS, Comparison, Logic
from qir._ir.device import Device
from qir._ir.errors import NOWHERE, Location, QirError
from qir._ir.library import STANDARD
from qir._ir.physical import PhysicalCircuit
from qir._ir.schedule import Schedule, TimedOperation
from qir._ir.schedule_format import DECOUPLING_PULSE, FIGURES, LABELS

T = TypeVar("T")

_OTHER_KINDS = ("measure", "reset", "barrier", "delay", "gphase", "assign", "if", "while")
_sound: weakref.WeakValueDictionary[int, Circuit] = weakref.WeakValueDictionary()


def vouched(circuit: Circuit) -> Circuit:
    """Note that a circuit needs no check, as one of our readers has made it."""
    _sound[id(circuit)] = circuit
    return circuit


def checked_circuit(circuit: Circuit) -> Circuit:
    if id(circuit) in _sound:
        return circuit
    circuit = attrs.evolve(circuit, **_declarations(circuit))
    checker = _Checker(circuit.num_qubits, circuit.num_bits, circuit.parameters)
    return vouched(attrs.evolve(circuit, operations=checker.operations(circuit.operations)))


def checked_physical(circuit: PhysicalCircuit, device: Device, width: int) -> PhysicalCircuit:
    circuit = attrs.evolve(circuit, **_declarations(circuit))
    checker = _Checker(device.num_qubits, sum(r.size for r in circuit.bit_registers), circuit.parameters)
    start, end, spare = (checker.layout(circuit, f"{which}_layout") for which in ("initial", "final", "spare"))
    if not len(start) == len(end) == width or sorted(end + spare) != list(range(device.num_qubits)):
        raise QirError(f"each layout must place the {width} qubits, and spare_layout fill the rest of the device")
    operations, phase = checker.operations(circuit.operations), checker.angle(circuit.global_phase)
    return attrs.evolve(
        circuit, operations=operations, global_phase=phase, initial_layout=start, final_layout=end, spare_layout=spare
    )


def checked_schedule(schedule: Schedule) -> Schedule:
    device = _a(Device, "device", schedule.device)
    schedule = attrs.evolve(schedule, **_declarations(schedule))
    checker = _Checker(device.num_qubits, sum(r.size for r in schedule.bit_registers), schedule.parameters)
    entries = [_a(TimedOperation, "each of its operations", t) for t in _items("operations", schedule.operations)]
    timed = [
        TimedOperation(op, whole("a start", t.start), whole("a duration", t.duration), whole("a block", t.block, -1))
        for op, t in zip(checker.operations([t.operation for t in entries]), entries, strict=True)
    ]
    fields: dict[str, Any] = {name: checker.layout(schedule, name) for name in ("initial_layout", "final_layout")}
    fields |= {name: whole(name, getattr(schedule, name)) for name in (*FIGURES, "seed")}
    fields |= {name: _a(str, name, getattr(schedule, name)) for name in LABELS}
    chance = schedule.success_probability
    if chance is not None and not (isinstance(chance, Real) and 0 <= float(chance) <= 1):
        raise _expected("success_probability", "None or from 0 to 1", chance)
    return attrs.evolve(schedule, operations=tuple(timed), global_phase=checker.angle(schedule.global_phase), **fields)


def whole(what: str, value: Any, least: int = 0, below: float = math.inf) -> int:
    is_whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    if not (is_whole and least <= value < below):
        limits = f"from {least} " + ("up" if below == math.inf else f"to {below - 1}")
        raise _expected(what, f"a whole number {limits}" if below > least else "one that exists", value)
    return int(value)


def _expected(what: str, wanted: str, value: Any) -> QirError:
    return QirError(f"{what} must be {wanted}, not {reprlib.repr(value)}")


def _a(kind: type[T], what: str, value: Any) -> T:
    if not isinstance(value, kind):
        raise _expected(what, "text" if kind is str else f"a qir.{kind.__name__}", value)
    return value


def _items(what: str, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise _expected(what, "a tuple", values)
    return tuple(values)


def _declarations(owner: Any) -> dict[str, Any]:
    def register(given: Any) -> Register:
        _a(Register, "a register", given)
        return Register(_a(str, "a register's name", given.name), whole("a register's size", given.size))

    found: dict[str, Any] = {
        name: tuple(map(register, _items(name, getattr(owner, name)))) for name in ("qubit_registers", "bit_registers")
    }
    found["parameters"] = tuple([_a(str, "a parameter", name) for name in _items("parameters", owner.parameters)])
    return found


class _Checker:
    """Checks operations against the qubits, bits and parameters that there are."""

    def __init__(
        self, qubits: int, bits: int, parameters: Collection[str], gates: dict[int, Gate] | None = None
    ) -> None:
        self._qubits, self._bits, self._parameters = qubits, bits, frozenset(parameters)
        self._gates = {} if gates is None else gates
        self._formulas: dict[int, Symbolic] = {}

    def layout(self, owner: Any, name: str) -> tuple[int, ...]:
        return self._indices(name, getattr(owner, name), self._qubits)

    def operations(self, given: Any) -> tuple[Operation, ...]:
        checked = []
        for index, op in enumerate(_items("operations", given)):
            try:
                checked.append(self._operation(_a(Operation, "it", op)))
            except QirError as error:
                place = op.location if isinstance(getattr(op, "location", None), Location) else NOWHERE
                raise QirError(f"operation {index}: {error.message}", place, hint=error.hint) from None
            except RecursionError:
                raise QirError("gates, blocks or conditions are nested too deeply") from None
        return tuple(checked)

    def angle(self, angle: Any) -> Angle:
        if type(angle) is float or isinstance(angle, Real):
            with suppress(OverflowError):
                if math.isfinite(angle):
                    return float(angle)
        elif isinstance(angle, Symbolic):
            for name in sorted(symbols(angle) - self._parameters) if id(angle) not in self._formulas else ():
                raise QirError(f"{name} is not among the parameters")
            return self._formulas.setdefault(id(angle), angle)
        raise _expected("an angle", "a finite real number or a parameter", angle)

    def _operation(self, op: Operation) -> Operation:
        gate = op.gate if id(op.gate) in self._gates else self._gate(op.gate)
        qubits, bits = self._indices("qubits", op.qubits, self._qubits), self._indices("bits", op.bits, self._bits)
        params = tuple(map(self.angle, _items("params", op.params))) if op.params is not None else ()
        where, origin = _a(Location, "location", op.location), whole("origin", op.origin, DECOUPLING_PULSE)
        if op.term is not None and [type(part) for part in _items("term", op.term)] != [int, int]:
            raise _expected("term", "None or two whole numbers", op.term)
        if (op.control is None) == (gate.kind in ("if", "while")):
            raise QirError(f"{gate.name} {'needs a' if op.control is None else 'takes no'} control")
        if op.control:
            spanned = conditional(gate, self._control(op.control), where, origin)
            return attrs.evolve(spanned, term=op.term)
        if (gate.width or gate.value) and len(qubits) != gate.width:
            raise QirError(f"{gate.name} acts on {gate.width} of the qubits, not {len(qubits)}")
        if len(params) != len(gate.params):
            raise QirError(f"{gate.name} takes {len(gate.params)} in params, not {len(params)}")
        if len(bits) > (gate.kind in ("measure", "assign")) or (gate.kind == "assign" and not bits):
            raise QirError(f"{gate.name} cannot write {len(bits)} of the bits")
        return Operation(gate, qubits, params, bits, where, None, op.term and (op.term[0], op.term[1]), origin)

    def _indices(self, what: str, given: Any, count: int) -> tuple[int, ...]:
        indices = given if type(given) is tuple else _items(what, given)
        if not all(type(index) is int and 0 <= index < count for index in indices):
            indices = tuple([whole(f"each in {what}", index, 0, count) for index in indices])
        if len(indices) > 1 and len(set(indices)) < len(indices):
            raise _expected(what, "all different", indices)
        return indices

    def _gate(self, gate: Any) -> Gate:
        if not isinstance(gate, Gate):
            hint = f'write qir.standard_gate("{gate if isinstance(gate, str) else "x"}")'
            raise QirError(f"its gate must be a qir.Gate, not {reprlib.repr(gate)}", hint=hint)
        name = _a(str, "a gate's name", gate.name)
        if not all(type(part) is tuple for part in (gate.params, gate.axes, gate.body or ())):
            raise QirError(f"the params, axes and body of the gate {name} must be tuples")
        width = whole(f"the width of {name}", gate.width, 1 if gate.is_opaque else 0)
        if gate.kind == "defined":
            if gate.body is None:
                hint = 'give it one, or kind="opaque"; qir.standard_gate has the built-in gates'
                raise QirError(f"the gate {name} has no body", hint=hint)
            body = _Checker(width, 0, gate.params, self._gates).operations(gate.body)
            if body != gate.body:
                raise QirError(f"the operations in the body of {name} must hold tuples")
        elif gate.is_standard and STANDARD.get(name) is not gate:
            raise QirError(f"{name} is not the library's own gate", hint="qir.standard_gate has the built-in gates")
        elif gate.is_opaque and (len(gate.axes) not in (0, width) or set(gate.axes) - {"", "x", "y", "z", "xyz"}):
            raise _expected(f"the axes of {name}", 'one of "", "x", "y", "z" or "xyz" for each qubit', gate.axes)
        elif gate.kind == "assign":
            self._condition(gate.value)
        elif not gate.is_unitary and gate.kind not in _OTHER_KINDS:
            raise QirError(f"the gate {name} is of no known kind: {reprlib.repr(gate.kind)}")
        return self._gates.setdefault(id(gate), gate)

    def _control(self, control: Any) -> Control:
        self._condition(_a(Control, "control", control).condition)
        return Control(control.condition, self.operations(control.body), self.operations(control.otherwise))

    def _condition(self, test: Any) -> None:
        if isinstance(test, Comparison) and test.relation in RELATIONS and isinstance(test.value, Integral):
            for bit in _items("a condition's bits", test.bits):
                whole("a bit of the condition", bit, 0, self._bits)
        elif isinstance(test, Logic) and test.connective in ("not", "and", "or", "xor"):
            for operand in _items("operands", test.operands):
                self._condition(operand)
        else:
            raise _expected("a condition", "a comparison of bits, or logic on such", test)
