"""Write a schedule as a `QuantumCircuit`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice, product
from typing import Any

import attrs
from qiskit import circuit as qk
from qiskit.circuit.library import GlobalPhaseGate, UnitaryGate
from qiskit.transpiler import Target

from qir._algebra.linear import quarter_turns
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import DELAY_DT, Control, Operation
from qir._ir.experiment import OBSERVABLES, caveat
from qir._ir.latency import Latency
from qir._ir.schedule import Schedule
from qir.plugins.qiskit._angles import parameters_named, to_expression
from qir.plugins.qiskit._circuits import unused_name
from qir.plugins.qiskit._conditions import to_test, to_truth
from qir.plugins.qiskit._final_layouts import transpile_layout
from qir.plugins.qiskit._gates import GATE_CLASSES, other_bit_order
from qir.plugins.qiskit._origin import origin_of
from qir.plugins.qiskit._target_gates import TargetGates

# Qiskit's clean-up takes an angle well within this of a multiple of π/2 for that multiple.
_SMALL_ANGLE = 1e-3
_SMALL = "qir.small"


def plain_circuit(schedule: Schedule) -> qk.QuantumCircuit:
    """Return the schedule's operations as they stand."""
    writer = CircuitWriter(schedule)
    return writer.finished(writer.written(schedule))


class CircuitWriter:
    """Builds `circuit`, for a target if one is given. `hidden` holds the parameters that stand for delicate angles."""

    def __init__(self, schedule: Schedule, target: Target | None = None, hide_delicate_angles: bool = False) -> None:
        self._schedule, self._target, self._hides = schedule, target, hide_delicate_angles
        self._gates = None if target is None else TargetGates(target)
        self._parameters = parameters_named(schedule.parameters)
        self.hidden: dict[qk.Parameter, float] = {}
        classical = _classical_wires(schedule)
        name = unused_name("q", {getattr(register, "name", "") for register in classical})
        physical = qk.QuantumRegister((schedule.device if target is None else target).num_qubits, name)
        self.circuit = qk.QuantumCircuit(physical, name=str(schedule.name) or "schedule")
        for wires in classical:
            (self.circuit.add_bits if isinstance(wires, list) else self.circuit.add_register)(wires)

    def written(self, schedule: Schedule) -> qk.QuantumCircuit:
        """Write the operations and the phase of the schedule, or of a translation of it."""
        self._write(timed.operation for timed in schedule.operations)
        self.circuit.global_phase = to_expression(schedule.global_phase, self._parameters)
        return self.circuit

    def finished(self, circuit: qk.QuantumCircuit) -> qk.QuantumCircuit:
        """Add the layout and the metadata, and keep every parameter, so that the user's list of values still fits."""
        present = _parameters_of_gates(circuit) if self._parameters else set()
        if absent := [parameter for parameter in self._parameters.values() if parameter not in present]:
            self._hold(circuit, _nothing_of(absent))
        circuit.metadata = _metadata(self._schedule)
        # Qiskit has no public way to give a circuit its layout.
        circuit._layout = transpile_layout(self._schedule, circuit.qubits)
        return circuit

    def _hold(self, circuit: qk.QuantumCircuit, zero: Any) -> None:
        """IBM's primitives lose a parameter that is only in the phase. A Z rotation holds it, and takes no time."""
        schedule, target = self._schedule, self._target
        for qubit, name in product(schedule.initial_layout[:1], ("rz", "p", "u1")):
            in_basis = name in schedule.basis if schedule.basis else schedule.rewritten
            if in_basis if target is None else target.instruction_supported(name, (qubit,), parameters=[zero]):
                circuit.data.insert(0, qk.CircuitInstruction(GATE_CLASSES[name](zero), [circuit.qubits[qubit]]))
                return
        circuit.global_phase += zero

    def _write(self, operations: Iterable[Operation]) -> None:
        for op in operations:
            if op.control:
                self._write_control(op.gate.kind, op.control)
            elif op.gate.value:
                self.circuit.store(self.circuit.clbits[op.bits[0]], to_truth(op.gate.value, self.circuit))
            elif op.gate.is_delay:
                delay = self._delay(op)
                for qubit in op.qubits:
                    self.circuit.append(delay, [qubit])
            else:
                self.circuit.append(self._instruction(op), op.qubits, op.bits, copy=False)

    def _delay(self, op: Operation) -> qk.Delay:
        """A backend that counts in `dt` gets whole cycles: Qiskit cannot time a circuit in two units."""
        length, dt = op.params[0], self._target.dt if self._target is not None else None
        assert not isinstance(length, Symbolic)
        if op.gate == DELAY_DT:
            return qk.Delay(math.ceil(length), "dt")
        return qk.Delay(Latency(cycle_ns=dt * 1e9).cycles(length), "dt") if dt else qk.Delay(length, "ns")

    def _write_control(self, kind: str, control: Control) -> None:
        test = to_test(control.condition, self.circuit)
        with self.circuit.while_loop(test) if kind == "while" else self.circuit.if_test(test) as otherwise:
            self._write(control.body)
        if control.otherwise:
            with otherwise:
                self._write(control.otherwise)

    def _instruction(self, op: Operation) -> qk.Instruction:
        gate = op.gate
        if gate.kind == "barrier":
            return qk.Barrier(len(op.qubits))
        if gate.is_opaque:
            if gate.matrix and not gate.params:
                return UnitaryGate(other_bit_order(gate.matrix()))
            return qk.Gate(gate.name, gate.width, [to_expression(angle, self._parameters) for angle in op.params])
        if gate.kind in ("measure", "reset") and gate.name != gate.kind:
            return qk.Instruction(gate.name, 1, len(op.bits), [])
        if gate.name == "u0":
            return GATE_CLASSES["id"]()
        if self._gates and gate.is_standard:
            return self._gates.instruction(op, [*map(self._angle, op.params)])
        return (GlobalPhaseGate if gate.kind == "gphase" else GATE_CLASSES[gate.name])(*map(self._angle, op.params))

    def _angle(self, angle: Angle) -> Any:
        if self._hides and not isinstance(angle, Symbolic) and _is_delicate(angle):
            stand_in = qk.Parameter(f"{_SMALL}.{len(self.hidden)}")
            self.hidden[stand_in] = angle
            return stand_in
        return to_expression(angle, self._parameters)


def _is_delicate(angle: float) -> bool:
    return quarter_turns(angle) is None and abs(math.remainder(angle, math.pi / 2)) < _SMALL_ANGLE


def _classical_wires(schedule: Schedule) -> list[Any]:
    """Return the bits, and then their registers. A bit that the source left loose gets one, so that it can be read."""
    origin, own = origin_of(schedule.name), schedule.bit_registers
    if len(origin.bits) != sum(register.size for register in own):
        return [qk.ClassicalRegister(register.size, register.name) for register in own]
    covered, remaining = {bit for register in origin.bit_registers for bit in register}, iter(origin.bits)
    runs = {register.name: list(islice(remaining, register.size)) for register in own}
    added = [qk.ClassicalRegister(name=name, bits=bits) for name, bits in runs.items() if not covered.issuperset(bits)]
    return [list(origin.bits), *origin.bit_registers, *added]


def _metadata(schedule: Schedule) -> dict[Any, Any]:
    """QPY and IBM's service take only what JSON can hold, so a complex number is a pair."""
    metadata = dict(origin_of(schedule.name).metadata)
    if text := caveat(schedule.keep, schedule.error_bound):
        metadata["qir"] = {"keep": schedule.keep, "error_bound": schedule.error_bound, "caveat": text}
    if schedule.results and schedule.keep != OBSERVABLES:
        metadata["results"] = [
            attrs.asdict(result, value_serializer=lambda _, __, z: (z.real, z.imag) if isinstance(z, complex) else z)
            | {"qubits": tuple(schedule.final_layout[q] for q in result.qubits)}
            for result in schedule.results
        ]
    return metadata


def _parameters_of_gates(circuit: qk.QuantumCircuit) -> set[qk.Parameter]:
    phase, circuit.global_phase = circuit.global_phase, 0
    found = set(circuit.parameters)
    circuit.global_phase = phase
    return found


def _nothing_of(parameters: list[qk.Parameter]) -> Any:
    """Return 0 as an expression in these parameters. Added one by one, they would take quadratic time."""
    half = len(parameters) // 2
    return _nothing_of(parameters[:half]) + _nothing_of(parameters[half:]) if half else 0 * parameters[0]
