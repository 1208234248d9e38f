"""OpenQASM 3 as Amazon Braket reads it: its gate names, physical qubits, one verbatim box, then the measurements.

Its SDK keeps one register of results, and drops a reset without a word. So what it would misread is refused.
"""

from __future__ import annotations

from collections.abc import Iterator

from qir._algebra.kak import synthesised
from qir._ir.angles import Angle, Symbolic, total
from qir._ir.circuit import DELAY_DT, Gate, Operation, definition, element_names
from qir._ir.errors import QirError
from qir._ir.library import BRAKET_NAMES, BY_NAME
from qir._ir.schedule import Schedule
from qir.backends._formulas import exact, infix
from qir.backends.qasm._names import Names
from qir.backends.qasm._qasm3 import RESERVED
from qir.backends.qasm._results import asked_results, observable_lines, result_lines, sample_lines
from qir.backends.qasm._writer import along_the_edge, opening_comment

_SAME_NAMES = "h x y z s t rx ry rz prx cy cz ecr swap iswap gpi gpi2 ms".split()  # noqa: SIM905
_NAMES = {name: name for name in _SAME_NAMES} | {ours: theirs for theirs, ours in BRAKET_NAMES.items()} | {"u3": "U"}
_REGISTER = "b"
# The SDK refuses a parameter called b or q, or after a word of OpenPulse.
_TAKEN = RESERVED.union(_NAMES.values(), [_REGISTER, "xy", "q", "waveform", "port", "frame"])
_TRY_QASM3 = "the qasm3 format can say this"


def emit(schedule: Schedule) -> str:
    return _Braket(schedule).program()


class _Braket:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._inputs = Names(_TAKEN, "[A-Za-z_][A-Za-z0-9_]*").claim_parameters(schedule.parameters)
        self._qubits = [f"${q}" for q in schedule.device.labels or range(schedule.device.num_qubits)]
        self._phases: list[Angle] = [schedule.global_phase]
        self._measured: dict[int, Operation] = {}
        self._used: set[int] = set()

    def program(self) -> str:
        schedule = self._schedule
        box = [line for timed in schedule.operations for line in self._statements(timed.operation)]
        measurements = self._in_order_of_bits()
        bits, phase = element_names(schedule.bit_registers), total(self._phases)
        notes = [f"renamed: {old} is now {new}" for old, new in self._inputs.items() if old != new]
        if labels := schedule.device.labels:
            notes.append(f"The physical qubits from 0 up have the chip's numbers {list(labels)}.")
        asked = len(asked_results(schedule))
        for i, op in enumerate(measurements):
            holder = f"result {asked + i}, in which -1 stands for 1," if asked else f"{_REGISTER}[{i}]"
            notes += [f"{holder} is {bits[bit]}" for bit in op.bits]
        notes += [f"global_phase: {self._angle(phase)}"] if phase else []
        lines = ["OPENQASM 3.0;", *opening_comment(schedule, notes)]
        lines += [f"input float {self._inputs[name]};" for name in schedule.parameters]
        lines += [f"bit[{len(measurements)}] {_REGISTER};"] if measurements and not asked else []
        lines += ["#pragma braket verbatim", "box{", *box, "}"]
        lines += result_lines(schedule, self._qubits, _NAMES["id"])
        if asked:
            lines += sample_lines(schedule, measurements, self._qubits)
        else:
            lines += [f"{_REGISTER}[{i}] = measure {self._qubits[op.qubits[0]]};" for i, op in enumerate(measurements)]
        return "\n".join([*lines, *observable_lines(schedule, self._qubits, bool(measurements)), ""])

    def _statements(self, op: Operation) -> Iterator[str]:
        gate, operands = op.gate, ", ".join([self._qubits[q] for q in op.qubits])
        if gate.is_passive:
            yield from self._delay(op) if gate.is_delay else [f"barrier {operands};"]
            return
        for earlier in filter(None, map(self._measured.get, op.qubits)):
            message = f"Braket measures only at the end, but {op.name} follows the measurement on line"
            raise QirError(f"{message} {earlier.location.line}", op.location, hint=_TRY_QASM3)
        if gate.kind == "measure":
            self._measured[op.qubits[0]] = op
        elif gate.kind == "reset" and op.qubits[0] not in self._used:
            yield f"// reset {operands}: it starts in 0"
        elif not gate.is_unitary:
            raise QirError(f"Braket's circuits have no {_described(gate)}", op.location, hint=_TRY_QASM3)
        else:
            self._used.update(op.qubits)
            yield from self._calls(op)

    def _delay(self, op: Operation) -> Iterator[str]:
        """The measurements follow the box. A delay that follows one changes no result, and would come before it."""
        for is_measured, form in (False, "{};"), (True, "// {}: it follows the measurement"):
            if operands := [self._qubits[q] for q in op.qubits if (q in self._measured) == is_measured]:
                yield form.format(f"delay[{self._nanoseconds(op)}ns] {', '.join(operands)}")

    def _calls(self, op: Operation) -> Iterator[str]:
        gate = op.gate
        if gate.kind == "gphase":
            self._phases += op.params
        elif gate is BY_NAME.xx_plus_yy and op.params[1] == 0:
            yield f"xy({self._angle(-op.params[0])}) {', '.join([self._qubits[q] for q in op.qubits])};"
        elif gate.is_standard and gate.name in _NAMES:
            angles = f"({', '.join(map(self._angle, op.params))})" if op.params else ""
            yield f"{_NAMES[gate.name]}{angles} {', '.join([self._qubits[q] for q in op.qubits])};"
        else:
            body = gate.body or (synthesised(gate.matrix()) if gate.matrix and not gate.params else None)
            if body is None:
                raise QirError(f"Braket has no gate {op.name}", op.location, hint="give it a definition")
            fitting = tuple(along_the_edge(body)) if self._schedule.device.directed else body
            for inner in definition(
                Operation(Gate(op.name, gate.width, gate.params, body=fitting), op.qubits, op.params)
            ):
                yield from self._calls(inner)

    def _in_order_of_bits(self) -> list[Operation]:
        """Return the measurements whose results are kept. Those that write no bit come last."""
        by_bit = {op.bits[0]: op for op in self._measured.values() if op.bits}
        kept = [by_bit[bit] for bit in sorted(by_bit)]
        for op in self._measured.values():
            if op.bits and by_bit[op.bits[0]] is not op:
                raise QirError("Braket cannot measure twice into one bit", op.location, hint=_TRY_QASM3)
        return kept + [op for op in self._measured.values() if not op.bits]

    def _angle(self, angle: Angle) -> str:
        return infix(angle, self._inputs.__getitem__)

    def _nanoseconds(self, op: Operation) -> str:
        length = op.params[0]
        assert not isinstance(length, Symbolic), "a delay is timed, so it has a length"
        return exact(length * (self._schedule.cycle_ns if op.gate == DELAY_DT else 1))


def _described(gate: Gate) -> str:
    return {"reset": "reset after a gate", "assign": "assignment to a bit"}.get(gate.kind, f"{gate.name} statement")
