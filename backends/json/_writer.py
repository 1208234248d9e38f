"""The schedule file: everything in a schedule, one operation a line. schedule.schema.json describes it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

from qir._ir.angles import Angle, Formula, Symbol
from qir._ir.circuit import Gate, Operation, Register
from qir._ir.conditions import Comparison, Condition
from qir._ir.device_json import device_to_json
from qir._ir.errors import QirError
from qir._ir.experiment import OPERATOR, Observable, PauliTerm
from qir._ir.physical import Step
from qir._ir.results import Result
from qir._ir.schedule import Schedule
from qir._ir.schedule_format import DECOUPLING_PULSE, FIGURES, FORMAT, LABELS
from qir.backends.json._versions import hints, oldest_version

_encode = json.JSONEncoder(allow_nan=False).encode


def emit(schedule: Schedule) -> str:
    cycle = float(schedule.cycle_ns)
    writer = _Operations(next((t.operation.location.file for t in schedule.operations if t.operation.origin >= 0), ""))
    operations = [
        f"{{{_times(t.start, t.duration, cycle)}, {writer.members(t.operation)}"
        + (f', "block": {t.block}}}' if t.block >= 0 else "}")
        for t in schedule.operations
    ]
    idle = (f'{{"qubit": {q}, {_times(start, end - start, cycle)}}}' for q, start, end in schedule.idle_periods())
    values = {
        **{key: getattr(schedule, key) for key in LABELS},
        **{key: int(getattr(schedule, key)) for key in ("seed", *FIGURES)},
        "cycle_ns": cycle,
        "duration_ns": _ns(schedule.depth, cycle),
        "success_probability": schedule.success_probability,
        "initial_layout": [int(q) for q in schedule.initial_layout],
        "final_layout": [int(q) for q in schedule.final_layout],
        "qubit_registers": _registers(schedule.qubit_registers),
        "bit_registers": _registers(schedule.bit_registers),
        "parameters": schedule.parameters,
        "global_phase": _angle(schedule.global_phase),
        "file": writer.file,
    }
    history = [_step(step, writer) for step in schedule._history]
    if schedule.basis:
        values["basis"] = schedule.basis
    if schedule._spare_layout is not None:
        values["spare_layout"] = schedule.spare_layout
    if schedule.results:
        values["results"] = [_result(result) for result in schedule.results]
    if schedule.keep != OPERATOR or schedule.error_bound:
        values = {"keep": schedule.keep, "error_bound": float(schedule.error_bound), **values}
    long_lists = {"observables": list(map(_observable, schedule.observables)), "history": history}
    long_lists = {key: items for key, items in long_lists.items() if items}
    version = oldest_version(schedule, [*values, *long_lists], writer.gates, writer.has_pulses)
    device = (f"{_encode(key)}: {_encode(value)}" for key, value in device_to_json(schedule.device).items())
    members = [
        *(f'"{key}": {_encode(value)}' for key, value in {"format": FORMAT, "version": version, **values}.items()),
        f'"device": {_one_a_line("{}", device)}',
        f'"opaque_gates": {_one_a_line("[]", (_encode(_opaque(gate)) for gate, _ in writer.opaque))}',
        f'"operations": {_one_a_line("[]", operations)}',
        f'"idle_periods": {_one_a_line("[]", idle)}',
        *(f'"{key}": {_one_a_line("[]", items)}' for key, items in long_lists.items()),
    ]
    return "{\n  " + ",\n  ".join(members) + "\n}\n"


def _step(step: Step, writer: _Operations) -> str:
    text = _encode({"step": step.name, "proof": step.proof} | hints(step))
    if step.result is None:
        return text
    circuit = step.result
    layouts = {key: list(map(int, getattr(circuit, key))) for key in ("initial_layout", "final_layout", "spare_layout")}
    head = _encode(layouts | {"global_phase": _angle(circuit.global_phase), "blocks": circuit.blocks})
    operations = ",".join([f"\n      {{{writer.members(op)}}}" for op in circuit.operations])
    return f'{text[:-1]}, "result": {head[:-1]}, "operations": [{operations}]}}}}'


class _Operations:
    """Writes operations as text, several times faster than through dicts, and numbers the opaque gates."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.opaque: dict[tuple[Gate, int], int] = {}
        self.gates: list[Gate] = []
        self.has_pulses = False
        self._texts: dict[int, str] = {}

    def members(self, op: Operation) -> str:
        gate = self._texts.get(id(op.gate)) or self._texts.setdefault(id(op.gate), self._gate(op.gate))
        text = f'{gate}, "qubits": [{", ".join(map(str, op.qubits))}]'
        if op.params:
            text += (
                f', "params": [{", ".join([repr(x) if type(x) is float else _encode(_angle(x)) for x in op.params])}]'
            )
        if op.bits:
            text += f', "bits": [{", ".join(map(str, op.bits))}]'
        if op.control:
            text += f', "condition": {_encode(_condition(op.control.condition))}, "body": {self._body(op.control.body)}'
            if op.control.otherwise:
                text += f', "otherwise": {self._body(op.control.otherwise)}'
        file, line, column = op.location
        if file != (self.file if line else ""):
            text += f', "file": {_encode(file)}'
        if line or column:
            text += f', "line": {line}, "column": {column}'
        if op.origin == DECOUPLING_PULSE:
            self.has_pulses = True
            return f'{text}, "added": "decoupling"'
        return f'{text}, "origin": {op.origin}' if op.origin >= 0 else f'{text}, "added": true'

    def _body(self, body: tuple[Operation, ...]) -> str:
        return "[" + ", ".join([f"{{{self.members(op)}}}" for op in body]) + "]"

    def _gate(self, gate: Gate) -> str:
        self.gates.append(gate)
        name = f'"gate": {_encode(gate.name)}'
        if gate.is_opaque:
            return f'{name}, "opaque": {self.opaque.setdefault((gate, id(gate.matrix)), len(self.opaque))}'
        if gate.value:
            return f'{name}, "value": {_encode(_condition(gate.value))}'
        if gate.kind in ("defined", "gphase") and not gate.pauli:
            raise QirError(f"a schedule holds only lowered operations, which {gate.name} is not")
        return f'{name}, "unit": "{gate.params[0]}"' if gate.is_delay else name


def _one_a_line(brackets: str, items: Iterable[str]) -> str:
    inside = ",\n    ".join(items)
    return f"{brackets[0]}\n    {inside}\n  {brackets[1]}" if inside else brackets


def _times(start: int, duration: int, cycle: float) -> str:
    in_ns = f'"start_ns": {_ns(start, cycle)}, "duration_ns": {_ns(duration, cycle)}'
    return f'"start": {start}, "duration": {duration}, {in_ns}'


def _ns(cycles: int, cycle: float) -> float:
    """Hide the product's rounding noise: 3 cycles of 0.1 ns are 0.3 ns."""
    ns = cycles * cycle
    return ns if ns.is_integer() else float(f"{ns:.15g}")


def _registers(registers: tuple[Register, ...]) -> list[dict[str, Any]]:
    return [{"name": register.name, "size": register.size} for register in registers]


def _angle(angle: Angle) -> Any:
    if isinstance(angle, Formula):
        return {"function": angle.function, "operands": [_angle(operand) for operand in angle.operands]}
    return angle.name if isinstance(angle, Symbol) else float(angle)  # type: ignore[arg-type]


def _condition(condition: Condition) -> dict[str, Any]:
    if isinstance(condition, Comparison):
        return {"bits": condition.bits, "relation": condition.relation, "value": int(condition.value)}
    return {"connective": condition.connective, "operands": [_condition(operand) for operand in condition.operands]}


def _opaque(gate: Gate) -> dict[str, Any]:
    described = {"name": gate.name, "width": gate.width, "params": gate.params, "axes": gate.axes}
    if gate.matrix and not gate.params:
        described["matrix"] = _matrix(gate.matrix())
    return described


def _matrix(rows: Iterable[Iterable[complex]]) -> list[list[list[float]]]:
    return [[[float(z.real), float(z.imag)] for z in row] for row in rows]


def _observable(terms: Observable) -> str:
    return _encode([PauliTerm(letters, tuple(map(int, on)), float(c))._asdict() for letters, on, c in terms])


def _result(result: Result) -> dict[str, Any]:
    observable = [factor if isinstance(factor, str) else _matrix(factor) for factor in result.observable]
    described = {"kind": result.kind, "qubits": result.qubits, "observable": observable, "states": result.states}
    return {key: value for key, value in described.items() if value}
