"""A Target's fixed angles, bounds, names and units hold in what `to_qiskit` gives for it."""

from math import pi

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CZGate, RGate, RXGate, RXXGate, RZGate, RZZGate, XXPlusYYGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target

import qir

A, B, C = map(Parameter, "abc")
RZ, CZ = (RZGate(A), {}), (CZGate(), {})
TARGETS = {
    "one pulse": [RZ, CZ, (RXGate(pi / 2), {})],
    "named pulses": [RZ, CZ, (RXGate(pi / 2), {"name": "rx90"}), (RXGate(pi), {"name": "rx180"})],
    "bounds": [RZ, (RGate(A, B), {"angle_bounds": [(0, pi), (0, 2 * pi)]}), (RXXGate(A), {"angle_bounds": [(0, 1)]})],
    "fixed entangler": [RZ, (RXGate(A), {}), (RZZGate(pi / 2), {})],
    "root of iSWAP": [(RGate(A, B), {}), (XXPlusYYGate(-pi / 2, 0), {})],
    "turns": [
        (Gate("gpi", 1, [A]), {}),
        (Gate("gpi2", 1, [A]), {}),
        (Gate("zz", 2, [A]), {"angle_bounds": [(0, 0.25)]}),
    ],
    "fixed turns": [(Gate("gpi2", 1, [A]), {}), (Gate("ms", 2, [A, B, 0.25]), {})],
}


def target_with(gates):
    target = Target(num_qubits=3)
    for gate, details in gates:
        sites = [(0,), (1,), (2,)] if gate.num_qubits == 1 else [(0, 1), (1, 0), (1, 2), (2, 1)]
        target.add_instruction(gate, dict.fromkeys(sites), **details)
    return target


@pytest.mark.parametrize("basis", ["device", "cx,u3", None])
@pytest.mark.parametrize("name", TARGETS)
def test_the_target_supports_every_gate_at_its_angles(name, basis):
    target, circuit = target_with(TARGETS[name]), random_circuit(3, 5, max_operands=2, seed=len(name))

    ready = qir.to_qiskit(qir.compile(circuit, target, basis=basis, effort="fast"), target)

    for gate in ready.data:
        qubits = tuple(ready.find_bit(q).index for q in gate.qubits)
        assert target.instruction_supported(gate.name, qubits, parameters=gate.params), gate
    assert Operator.from_circuit(ready) == Operator(circuit)


def test_a_free_angle_suits_the_bounds_at_any_value():
    target, circuit = target_with(TARGETS["bounds"]), QuantumCircuit(2)
    circuit.rzz(C, 0, 1)
    circuit.ry(C, 1)
    ready = qir.to_qiskit(qir.compile(circuit, target, basis="device"), target).assign_parameters([-4.0])
    assert all(target.instruction_supported(gate.name, parameters=gate.params) for gate in ready.data)


def test_a_free_angle_that_could_leave_its_bounds_must_be_bound_first():
    target, circuit = target_with([CZ, TARGETS["bounds"][1]]), QuantumCircuit(1)
    circuit.rz(C, 0)
    schedule = qir.compile(circuit, target, basis="device")
    with pytest.raises(qir.QirError, match="bind"):
        qir.to_qiskit(schedule, target)
    ready = qir.to_qiskit(schedule.bind([-4.0]), target)
    assert all(target.instruction_supported(gate.name, parameters=gate.params) for gate in ready.data)


@pytest.mark.parametrize("basis", ["gpi,gpi2,ms", "sqrt_iswap,prx"])
def test_gates_that_qiskit_lacks_carry_their_definitions(basis):
    circuit = random_circuit(2, 4, seed=1)
    circuit.rzz(C, 0, 1)
    schedule = qir.compile(circuit, "line:2", basis=basis, rewrite=False, initial_layout=[0, 1])
    wanted = Operator(circuit.assign_parameters([0.4]))
    assert Operator.from_circuit(qir.to_qiskit(schedule).assign_parameters([0.4])) == wanted
    assert Operator(qasm3.loads(qir.emit(schedule.bind([0.4]), "qasm3"))) == Operator(
        qir.to_qiskit(schedule.bind([0.4]))
    )


def test_ionqs_gates_hold_turns_as_its_provider_reads_them():
    ready = qir.to_qiskit(qir.compile(qir.loads("qubit p, q; rxx(pi/2) p, q"), "line:2", basis="gpi,gpi2,ms"))
    assert [(gate.name, gate.params) for gate in ready.data] == [("ms", [0, 0, 0.25])]


def test_ibms_fractional_gate_stays_in_range_with_delays_and_with_a_free_angle():
    backend = pytest.importorskip("qiskit_ibm_runtime.fake_provider").FakeFractionalBackend()
    for angle, choices in (-0.3, {"delays": True}), (C, {"basis": "rzz,rx,rz"}):
        circuit = QuantumCircuit(2)
        circuit.rzz(angle, 0, 1)
        schedule = qir.compile(circuit, backend, effort="fast", **choices)
        qir.verify(circuit, schedule)
        angles = [gate.params[0] for gate in qir.to_qiskit(schedule, backend).data if gate.name == "rzz"]
        assert angles == ([pi / 2] * 2 if angle is C else [0.3])
