"""OpenQASM 2 that needs only the original qelib1.inc, and the same with pytket's tests and assignments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qir._ir.angles import Angle, Symbolic, symbols
from qir._ir.circuit import Gate, Operation, definition
from qir._ir.conditions import OPPOSITE, Comparison, Condition, Logic
from qir._ir.errors import QirError
from qir._ir.library import STANDARD, SWAP
from qir._ir.schedule import Schedule
from qir.backends._formulas import exact
from qir.backends._labels import result_texts
from qir.backends.qasm._names import Names
from qir.backends.qasm._qasm3_conditions import bit_by_bit, is_bit_test
from qir.backends.qasm._writer import KEYWORDS, Writer

# Cirq reads both versions with one lexer, so these words of OpenQASM 3 are no use as names either.
_RESERVED = KEYWORDS | {"qubit", "bit", "input", "float", "angle", "asin", "acos", "atan"}
_WIDEST_LISTED_REGISTER = 8
# Not an `if` on a value that the register cannot hold: a reader that cuts it down to size would run the gate.
_NEVER = "// never runs: "
_TRY_QASM3 = "the qasm3 format can say this"
_TRY_PYTKET = "the qasm3 format can say this, and so can qasm2-pytket, which Qiskit does not read"
_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ "}
# The original qelib1.inc and Qiskit's give cu3 different phases, so it is written as a cu that the file defines.
_CU, _CU3 = STANDARD["cu"], STANDARD["cu3"]
_KNOWN_TO_PYTKET = frozenset({"p", "u", "sx", "sxdg", "swap", "csx", "crx", "cry", "rxx", "rzz", "ecr"})

Guard = tuple[Condition, bool]
"""A condition, and what it must come to for an operation to run."""


def emit(schedule: Schedule) -> str:
    return _Qasm2(schedule).program()


def emit_for_pytket(schedule: Schedule) -> str:
    return _Pytket(schedule).program()


class _Qasm2(Writer):
    included = frozenset("u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1".split())  # noqa: SIM905
    keeps_phase = False

    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule, Names(_RESERVED, "[a-z][A-Za-z0-9_]*"))
        self._register_of: list[tuple[str, range]] = []
        for register in self.registers:
            first = len(self._register_of)
            self._register_of += [(register.name, range(first, first + register.size))] * register.size
        self.headers = ["qelib1.inc"]
        self._delays: dict[str, str] = {}
        self._prefixes: dict[tuple[Guard, ...], list[str]] = {}

    def program(self) -> str:
        body: list[str] = []
        for timed in self.schedule.operations:
            op = timed.operation
            if op.gate.is_standard:
                body.append(self.call(op))
            else:
                body += self._statements(op, ())
        head = ["OPENQASM 2.0;", *(f'include "{name}";' for name in self.headers), *self.comments(), *self.definitions]
        head.append(f"qreg {self.device_register.name}[{self.device_register.size}];")
        head += [f"creg {register.name}[{register.size}];" for register in self.registers]
        return "\n".join([*head, *body, *(f"// {text}" for text in result_texts(self.schedule)), ""])

    def call(self, op: Operation) -> str:
        return super().call(Operation(_CU, op.qubits, (*op.params, 0.0), (), op.location) if op.gate is _CU3 else op)

    def body_of(self, gate: Gate) -> tuple[Operation, ...] | None:
        if gate is not _CU:
            return gate.body
        return tuple(part for op in gate.body or () for part in (definition(op) if op.gate is _CU3 else [op]))

    def angle(self, angle: Angle, op: Operation) -> str:
        if isinstance(angle, Symbolic):
            free = ", ".join(sorted(symbols(angle)))
            hint = "bind the parameters first, or use the qasm3 format"
            raise QirError(f"OpenQASM 2 has no free parameters, but {op.name} uses {free}", op.location, hint=hint)
        return exact(angle)

    def declare_opaque(self, signature: str) -> str:
        return f"opaque {signature};"

    def _statements(self, op: Operation, guards: tuple[Guard, ...]) -> Iterator[str]:
        kind = op.gate.kind
        if kind == "while":
            raise QirError("OpenQASM 2 has no while loop", op.location, hint=_TRY_QASM3)
        if op.control:
            _refuse_stale_tests(op)
            for part, outcome in ((op.control.body, True), (op.control.otherwise, False)):
                for inner in part:
                    yield from self._statements(inner, (*guards, (op.control.condition, outcome)))
            return
        # A barrier cannot be conditional, and does no harm on the other branch. A joint delay starts with one.
        if kind == "barrier" or (kind == "delay" and len(op.qubits) > 1):
            yield f"barrier {', '.join([self.qubits[q] for q in op.qubits])};"
        if kind != "barrier":
            if guards not in self._prefixes:
                self._prefixes[guards] = self._tests(guards, op)
            yield from (prefix + text for text in self._unconditional(op) for prefix in self._prefixes[guards])

    def _unconditional(self, op: Operation) -> list[str]:
        if op.gate.kind == "measure":
            if not op.bits:
                raise QirError("OpenQASM 2 needs a bit to hold each measurement", op.location, hint=_TRY_QASM3)
            return [f"measure {self.qubits[op.qubits[0]]} -> {self.bits[op.bits[0]]};"]
        if op.gate.value:
            raise QirError("OpenQASM 2 has no assignment to a bit", op.location, hint=_TRY_PYTKET)
        if op.gate.is_delay:
            length = self.angle(op.params[0], op)
            return [f"{self._delay(op.gate.params[0])}({length}) {self.qubits[q]};" for q in op.qubits]
        return [self.call(op)]

    def _delay(self, unit: str) -> str:
        """There are no units, so the gate's name carries it."""
        if unit not in self._delays:
            self._delays[unit] = self.names.claim(f"delay_{unit}")
            self.definitions.append(f"opaque {self._delays[unit]}(length) target;")
        return self._delays[unit]

    def _tests(self, guards: tuple[Guard, ...], op: Operation) -> list[str]:
        """Return an `if` for each value of the register at which the operation runs; at most one of them fires."""
        tested = {self._register_of[bit] for bit in _bits_of(guards)}
        if not tested:
            return [""] if all(condition.holds(()) == outcome for condition, outcome in guards) else [_NEVER]
        if len(tested) > 1:
            names = " and ".join(sorted(name for name, _ in tested))
            message = f"OpenQASM 2 tests one register at a time, but {op.name} depends on {names}"
            raise QirError(message, op.location, hint=_TRY_QASM3)
        ((name, span),) = tested
        candidates = _required_value(guards, span)
        if not candidates and len(span) > _WIDEST_LISTED_REGISTER:
            message = f"OpenQASM 2 can only test whether all {len(span)} bits of {name} equal one number"
            raise QirError(message, op.location, hint=_TRY_PYTKET if len(_bits_of(guards)) == 1 else _TRY_QASM3)
        values = [value for value in candidates or range(1 << len(span)) if _runs(guards, span, value)]
        return [f"if({name}=={value}) " for value in values] or [_NEVER]


class _Pytket(_Qasm2):
    """Adds tests on one bit, inequalities and assignments, which pytket reads.

    To pytket a gate that the file defines is a box, so those that it knows as its own are left undefined.
    """

    def introduce(self, gate: Gate) -> str:
        if gate is STANDARD["prx"]:
            self.headers.append("hqslib1.inc")
            return "U1q"
        is_turned = gate is SWAP and self.schedule.device.directed
        is_known = gate.is_standard and gate.name in _KNOWN_TO_PYTKET and not is_turned
        return gate.name if is_known else super().introduce(gate)

    def _statements(self, op: Operation, guards: tuple[Guard, ...]) -> Iterator[str]:
        statements = list(super()._statements(op, guards))
        if op.gate.value and len(statements) > 1:
            tested = {self._register_of[bit] for bit in _bits_of(guards)}
            if self._register_of[op.bits[0]] in tested:  # The first `if` could make a later one fire too.
                message = "OpenQASM 2 cannot set a bit under this test on its own register"
                raise QirError(message, op.location, hint=_TRY_QASM3)
        yield from statements

    def _unconditional(self, op: Operation) -> list[str]:
        if op.gate.value:
            return [f"{self.bits[op.bits[0]]} = {self._value(op.gate.value)};"]
        return super()._unconditional(op)

    def _value(self, condition: Condition) -> str:
        if isinstance(condition, Comparison):
            if not is_bit_test(condition):
                return self._value(bit_by_bit(condition))
            return self.bits[condition.bits[0]] if condition.value else f"(~{self.bits[condition.bits[0]]})"
        operands = [self._value(operand) for operand in condition.operands]
        if condition.connective == "not":
            return f"(~{operands[0]})"
        if len(operands) > 1:
            return f"({_SIGNS[condition.connective].join(operands)})"
        return operands[0] if operands else str(int(condition.holds(())))

    def _tests(self, guards: tuple[Guard, ...], op: Operation) -> list[str]:
        bits = sorted(_bits_of(guards))
        if len(bits) == 1:
            values = [value for value in (0, 1) if _runs(guards, range(bits[0], bits[0] + 1), value)]
            return [""] if len(values) == 2 else [f"if({self.bits[bits[0]]}=={v}) " for v in values] or [_NEVER]
        if len(guards) == 1 and isinstance(test := guards[0][0], Comparison) and bits:
            name, span = self._register_of[bits[0]]
            if test.bits == tuple(span) and 0 <= test.value < 1 << len(span):
                return [f"if({name}{test.relation if guards[0][1] else OPPOSITE[test.relation]}{test.value}) "]
        return super()._tests(guards, op)


def _bits_of(guards: tuple[Guard, ...]) -> set[int]:
    return {bit for condition, _ in guards for bit in condition.bits}


def _required_value(guards: tuple[Guard, ...], span: range) -> list[int]:
    """Return the one value that some guard allows the register, if there is such a guard."""
    for condition, outcome in guards:
        while isinstance(condition, Logic) and condition.connective == "not" and len(condition.operands) == 1:
            condition, outcome = condition.operands[0], not outcome
        if isinstance(condition, Comparison) and condition == Comparison(
            tuple(span), "==" if outcome else "!=", condition.value
        ):
            return [condition.value % (1 << len(span))]
    return []


def _runs(guards: tuple[Guard, ...], span: range, value: int) -> bool:
    memory: Any = {bit: value >> i & 1 for i, bit in enumerate(span)}
    return all(condition.holds(memory) == outcome for condition, outcome in guards)


def _refuse_stale_tests(op: Operation) -> None:
    """Each statement tests the bits anew, so only the very last one of a block may change them."""
    assert op.control
    tested = set(op.control.condition.bits)
    inner = op.control.body + op.control.otherwise
    for position, x in enumerate(inner, 1):
        if not tested.isdisjoint(x.bits) and (position < len(inner) or x.control):
            message = "OpenQASM 2 cannot run a block that changes the bits which its own condition tests"
            raise QirError(message, x.location, hint=_TRY_QASM3)
