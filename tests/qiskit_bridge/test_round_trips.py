"""What an ordinary circuit must keep on its way from Qiskit and back."""

import io

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy
from qiskit.circuit import AncillaRegister, Instruction, Parameter, ParameterVector, Qubit
from qiskit.circuit.library import PauliEvolutionGate, UnitaryGate
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary
from qiskit.synthesis import SuzukiTrotter
from qiskit_bridge.bridge_checks import assert_runs_on, assert_same_behaviour, assert_same_operator, chip, line
from qiskit_bridge.test_circuits import alone, compiled, round_trip

import qir
from qir._ir import angles

TERMS = SparsePauliOp(["XXI", "IZZ", "YIY"], [0.3, 0.5, 0.7])


@pytest.mark.parametrize("change", [{"time": 0.1}, {"synthesis": SuzukiTrotter(2, 2)}], ids=["time", "synthesis"])
def test_an_evolution_is_read_as_it_is_now(change):
    gate, fresh = PauliEvolutionGate(TERMS, 0.8), PauliEvolutionGate(TERMS, **{"time": 0.8} | change)
    assert gate.definition is not None
    setattr(gate, *next(iter(change.items())))
    assert_same_operator(round_trip(alone(gate)), alone(fresh).decompose())


@pytest.mark.parametrize("angle", [2 * np.pi + 1e-8, np.pi / 2 - 1e-8, -np.pi + 1e-8])
def test_a_small_offset_from_a_clifford_angle_reaches_the_backend(angle):
    source, target = QuantumCircuit(2), chip(line(2))
    source.rzz(angle, 0, 1)
    source.rx(0.3, 0)
    source.rx(1e-8 - 0.3, 0)
    result = qir.to_qiskit(compiled(source, target), target)
    assert_runs_on(result, target)
    np.testing.assert_allclose(Operator.from_circuit(result).data, Operator(source).data, atol=1e-11, rtol=0)


def test_the_sources_own_qubits_registers_and_metadata_come_back():
    both = ClassicalRegister(2, "both")
    registers = (
        QuantumRegister(1, "a"),
        AncillaRegister(1, "w"),
        [Qubit()],
        both,
        ClassicalRegister(None, "low", both[:1]),
    )
    source = QuantumCircuit(*registers, metadata={"k": 1})
    source.h(0)
    source.measure([0, 2], both)
    with source.if_test((source.cregs[1], 1)):
        source.x(1)
    result = round_trip(source, "line:4", initial_layout=[3, 1, 2])
    assert [result.layout.initial_layout[qubit] for qubit in source.qubits] == [3, 1, 2]
    assert (result.cregs, result.metadata) == (source.cregs, {"k": 1})
    assert_same_behaviour(result, source)


def test_a_result_with_a_complex_matrix_can_be_saved_as_qpy():
    text = "OPENQASM 3; qubit[1] q; h q[0];\n#pragma braket result expectation hermitian([[0,-1im],[1im,0]]) q[0]"
    saved = io.BytesIO()
    qpy.dump(round_trip(qir.loads(text)), saved)
    (result,) = qpy.load(io.BytesIO(saved.getvalue()))[0].metadata["results"]
    assert result["observable"] == [[[[0, 0], [0, -1]], [[0, 1], [0, 0]]]]


@pytest.mark.parametrize(("width", "digits", "most_cx"), [(1, 9, 0), (2, 12, 3), (2, 9, 3), (3, 10, 50)])
def test_a_rounded_unitary_is_the_nearest_true_one(width, digits, most_cx):
    source = alone(UnitaryGate(np.round(random_unitary(2**width, seed=12).data, digits)))
    schedule = compiled(source, basis="cz,rz,sx,x", rewrite=False)
    assert schedule.cx_count <= most_cx
    assert_same_operator(qir.to_qiskit(schedule), source)


def test_measure_reset_is_a_measurement_and_then_a_reset():
    source, wanted = QuantumCircuit(1, 1), QuantumCircuit(1, 1)
    source.h(0)
    source.append(Instruction("measure_reset", 1, 1, []), [0], [0])
    wanted.h(0)
    wanted.measure(0, 0)
    wanted.reset(0)
    assert_same_behaviour(round_trip(source), wanted)


def test_a_phase_that_is_a_long_sum_keeps_its_value():
    source, weights = QuantumCircuit(1), ParameterVector("w", 3)
    for step in range(400):
        source.global_phase += weights[step % 3] / 7
    values = [0.1, 0.2, 0.4]
    assert compiled(source).bind(values).global_phase == pytest.approx((134 * 0.1 + 133 * 0.6) / 7)


def test_the_phase_of_a_long_circuit_is_not_held_to_the_limit_on_a_formula(monkeypatch, tmp_path):
    monkeypatch.setattr(angles, "LARGEST_FORMULA", 100)
    circuit = qir.loads("qubit q[2]; param t[300]\nfor k in 0..300 { p(t[k]) q[k % 2]; sx q[k % 2] }")
    (tmp_path / "long.json").write_text(qir.emit(compiled(circuit, basis="cz,rz,sx,x"), "json"))
    schedule = qir.load_schedule(tmp_path / "long.json")
    qir.verify(circuit, qir.translate(schedule, "cz,rz,sx").bind({"t[0]": 0.5}))


@pytest.mark.parametrize("basis", [None, "device"])
def test_a_parameter_whose_gates_cancel_stays_on_a_gate(basis):
    source, target, (a, b) = QuantumCircuit(2), chip(line(2)), map(Parameter, "ab")
    source.ry(a, 0)
    source.rz(b, 0)
    source.cx(0, 1)
    source.rz(-b, 0)
    result = qir.to_qiskit(compiled(source, target, basis=basis), target)
    assert_runs_on(result, target)
    assert_same_operator(result.assign_parameters([0.1, 0.2]), source.assign_parameters([0.1, 0.2]))
    result.global_phase = 0
    assert list(result.parameters) == [a, b]


def test_a_delay_in_real_time_leaves_a_circuit_that_qiskit_can_time():
    source, target = QuantumCircuit(1), chip(line(2))
    source.x(0)
    source.delay(1, 0, "us")
    result = qir.to_qiskit(compiled(source, target, basis="device", delays=True), target)
    assert result.estimate_duration(target, "dt") == (24 + 1000) / 4
