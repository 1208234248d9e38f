"""Read the operations of a schedule file, with their angles, conditions and opaque gates."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from qir._ir.angles import FUNCTIONS, TALLEST_FORMULA, Angle, Symbol, apply
from qir._ir.circuit import (
    BARRIER,
    DELAY_DT,
    DELAY_NS,
    IF,
    MEASURE,
    RESET,
    WHILE,
    Control,
    Gate,
    Operation,
    assignment,
    conditional,
)
from qir._ir.conditions import RELATIONS, Comparison, Condition, Logic
from qir._ir.errors import NOWHERE, Location, QirError, suggestion
from qir._ir.gate_names import numbered_instruction
from qir._ir.json_checks import JsonError, each, field, integer, members, number, one_of, shown, string
from qir._ir.library import STANDARD, pauli_rotation
from qir._ir.schedule import TimedOperation
from qir._ir.schedule_format import DECOUPLING_PULSE

count = integer(0, 2**63 - 1, "a whole number that is not negative and fits in 63 bits")
TIMES: dict[str, Callable[[Any], float]] = {
    "start": count,
    "duration": count,
    "start_ns": number,
    "duration_ns": number,
}

_DEEPEST_BLOCK = 100
_DEEPEST_CONDITION = 150
_DELAYS = {"ns": DELAY_NS, "dt": DELAY_DT}
_GATES = {gate.name: gate for gate in (*STANDARD.values(), MEASURE, RESET, BARRIER, IF, WHILE) if gate.width <= 2}
_ROTATION = re.compile("r[xyz]{2,10000}")
_INFIX = ("+", "-", "*", "/", "**")

_COMMON = frozenset({"gate", "qubits", "params", "bits", "file", "line", "column", "origin", "added"})
_ONLY_FOR = {
    "opaque": ("opaque",),
    "unit": ("delay",),
    "value": ("assign",),
    "condition": ("if", "while"),
    "body": ("if", "while"),
    "otherwise": ("if",),
}
_INNER = _COMMON.union(_ONLY_FOR)
_TIMED = _INNER.union(TIMES, ["block"])


class OperationReader:
    """Reads operations against what the file has declared."""

    def __init__(
        self,
        *,
        num_qubits: int,
        num_bits: int,
        parameters: frozenset[str],
        opaque: Sequence[Gate],
        file: str,
        version: int,
    ) -> None:
        self._version = version
        self.qubit = integer(0, num_qubits - 1, f"one of the device's qubits, 0 to {num_qubits - 1}")
        self.qubits = distinct(self.qubit)
        self._bits = each(integer(0, num_bits - 1, f"the number of one of the {num_bits} classical bits"))
        self._angles = each(self.angle)
        self._parameters, self._opaque, self._file = parameters, opaque, file

    def timed(self, value: Any) -> TimedOperation:
        members(value, ("gate", "qubits", "start", "duration"), _TIMED)
        field(value, "start_ns", number)
        field(value, "duration_ns", number)
        start, duration = field(value, "start", count), field(value, "duration", count)
        return TimedOperation(self._operation(value, 0), start, duration, field(value, "block", count, -1))

    def untimed(self, value: Any) -> Operation:
        """Read an operation of the history, where a Pauli rotation or a Toffoli gate may still be whole."""
        members(value, ("gate", "qubits"), _INNER)
        name = field(value, "gate", string)
        if name in _GATES or "opaque" in value:
            return self._operation(value, 0)
        return self._operation(value, 0, pauli_rotation(name[1:]) if _ROTATION.fullmatch(name) else STANDARD.get(name))

    def angle(self, value: Any, depth: int = 0) -> Angle:
        if type(value) is str:
            if value not in self._parameters:
                raise JsonError(f"{shown(value)} is not among the parameters")
            return Symbol(value)
        if not isinstance(value, dict):
            return number(value)
        if depth >= TALLEST_FORMULA:
            raise JsonError(f"a formula may be nested {TALLEST_FORMULA} deep")
        members(value, ("function", "operands"), frozenset({"function", "operands"}))
        function = field(value, "function", one_of(FUNCTIONS))
        operands = field(value, "operands", each(lambda operand: self.angle(operand, depth + 1)))
        if len(operands) != (wanted := 2 if function in _INFIX else 1):
            raise JsonError(f"{function} takes {wanted}, not {len(operands)}", "operands")
        try:
            return apply(function, *operands, may_be_long=True)  # It is no larger than its text.
        except QirError as error:
            raise JsonError(error.message) from None

    def _operation(self, value: dict[str, Any], depth: int, gate: Gate | None = None) -> Operation:
        gate = gate or self._gate(value)
        qubits, bits = field(value, "qubits", self.qubits), field(value, "bits", self._bits, ())
        params = field(value, "params", self._angles, ())
        if gate.value:
            if qubits or len(bits) != 1:
                raise JsonError("an assignment takes no qubit, and writes one bit")
        elif len(qubits) != (gate.width or max(len(qubits), 1)) and not (gate in (IF, WHILE) and bits):
            raise JsonError(f"{shown(gate.name)} takes {gate.width or 'at least 1'}, not {len(qubits)}", "qubits")
        if len(params) != len(gate.params):
            raise JsonError(f"{shown(gate.name)} takes {len(gate.params)}, not {len(params)}", "params")
        if gate.is_delay and (not isinstance(params[0], float) or params[0] < 0):
            raise JsonError("a delay needs a fixed length that is not negative", "params")
        control = None
        if gate is IF or gate is WHILE:
            control = self._control(value, depth + 1)
            spanned = conditional(gate, control)
            if (set(qubits), set(bits)) != (set(spanned.qubits), set(spanned.bits)):
                raise JsonError(f"this {gate.name} must list just the qubits that it uses and the bits that it writes")
        elif len(bits) > (gate.kind in ("measure", "assign")):
            raise JsonError(f"{shown(gate.name)} cannot write {len(bits)} of them", "bits")
        return Operation(gate, qubits, params, bits, self._location(value), control, None, _origin(value))

    def _gate(self, value: dict[str, Any]) -> Gate:
        name = field(value, "gate", string)
        if "opaque" in value:
            index = field(value, "opaque", integer(0, len(self._opaque) - 1, "an index into opaque_gates"))
            gate = self._opaque[index]
            if gate.name != name:
                raise JsonError(f"opaque_gates[{index}] is {shown(gate.name)}, not {shown(name)}", "gate")
        elif name == "delay":
            gate = _DELAYS[field(members(value, ("unit",), _TIMED), "unit", one_of(_DELAYS))]
        elif name == "assign" and self._version > 1:
            gate = assignment(field(members(value, ("value",), _TIMED), "value", self._condition))
        elif name in _GATES:
            gate = _GATES[name]
        elif numbered := numbered_instruction(name):
            gate = numbered
        else:
            raise JsonError(f"unknown gate {shown(name)}", "gate", hint=suggestion(name, _GATES))
        for key, kinds in _ONLY_FOR.items():
            if key in value and gate.kind not in kinds:
                raise JsonError(f'{shown(name)} takes no "{key}"')
        return gate

    def _location(self, value: dict[str, Any]) -> Location:
        line, column = field(value, "line", count, 0), field(value, "column", count, 0)
        file = field(value, "file", string, self._file if line else "")
        return Location(file, line, column) if file or line or column else NOWHERE

    def _control(self, value: dict[str, Any], depth: int) -> Control:
        if depth > _DEEPEST_BLOCK:
            raise JsonError(f"blocks may be nested {_DEEPEST_BLOCK} deep")
        members(value, ("condition", "body"), _TIMED)
        body = each(lambda inner: self._operation(members(inner, ("gate", "qubits"), _INNER), depth))
        condition = field(value, "condition", self._condition)
        return Control(condition, field(value, "body", body), field(value, "otherwise", body, ()))

    def _condition(self, value: Any, depth: int = 0) -> Condition:
        if not isinstance(value, dict) or "connective" not in value:
            members(value, ("bits", "relation", "value"), frozenset({"bits", "relation", "value"}))
            constant = field(value, "value", integer(-math.inf, math.inf, "a whole number"))
            return Comparison(field(value, "bits", self._bits), field(value, "relation", one_of(RELATIONS)), constant)
        if depth >= _DEEPEST_CONDITION:
            raise JsonError(f"a condition may be nested {_DEEPEST_CONDITION} deep")
        members(value, ("operands",), frozenset({"connective", "operands"}))
        connective = field(value, "connective", one_of(("not", "and", "or", "xor")))
        operands = field(value, "operands", each(lambda operand: self._condition(operand, depth + 1)))
        if connective == "not" and len(operands) != 1:
            raise JsonError(f"not takes 1, not {len(operands)}", "operands")
        return Logic(connective, operands)


def opaque_gate(value: Any) -> Gate:
    members(value, ("name", "width"), frozenset({"name", "width", "params", "axes", "matrix"}))
    width, params = field(value, "width", integer(1, 2)), field(value, "params", each(string), ())
    axes = field(value, "axes", each(one_of(("", "x", "y", "z", "xyz"))), ())
    if axes and len(axes) != width:
        raise JsonError(f"expected one for each of the {width} qubits, not {len(axes)}", "axes")
    rows = field(value, "matrix", each(each(complex_number)))
    matrix = None
    if rows is not None:
        if params or [len(row) for row in rows] != [2**width] * 2**width:
            raise JsonError(f"expected {2**width} rows of {2**width} entries, on a gate with no parameters", "matrix")
        matrix = np.array(rows).copy
    return Gate(field(value, "name", string), width, params, "opaque", axes, None, matrix)


def complex_number(value: Any) -> complex:
    parts = each(number)(value)
    if len(parts) != 2:
        raise JsonError("expected a real part and an imaginary part")
    return complex(parts[0], parts[1])


def _origin(value: dict[str, Any]) -> int:
    if ("origin" in value) == ("added" in value):
        raise JsonError('expected either "origin" or "added": true')
    if value.get("added") == "decoupling":
        return DECOUPLING_PULSE
    if value.get("added", True) is not True:
        raise JsonError(f'expected true or "decoupling", not {shown(value["added"])}', "added")
    return field(value, "origin", count, -1)


def distinct(read: Callable[[Any], int]) -> Callable[[Any], tuple[int, ...]]:
    read_list = each(read)

    def read_distinct(value: Any) -> tuple[int, ...]:
        numbers = read_list(value)
        if len(numbers) > 1 and len(set(numbers)) < len(numbers):
            ordered = sorted(numbers)
            raise JsonError(f"{next(a for a, b in pairwise(ordered) if a == b)} is listed twice")
        return numbers

    return read_distinct
