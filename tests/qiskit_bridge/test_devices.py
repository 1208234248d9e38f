import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import CXGate, RZZGate
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit_bridge.bridge_checks import chip, line, ring

import qir


def test_a_symmetric_coupling_map_has_no_direction():
    device = qir.device(CouplingMap.from_line(3))
    assert (device.directed, device.edges) == (False, ((0, 1), (1, 2)))


@pytest.mark.parametrize("description", [CouplingMap([(1, 0), (1, 2)]), chip([(1, 0), (1, 2)], one_way=True)])
def test_one_way_edges_keep_their_direction(description):
    device = qir.device(description)
    assert (device.directed, device.edges) == (True, ((1, 0), (1, 2)))


def test_calibration_arrives_in_nanoseconds():
    device = qir.device(chip(line(2)))
    costs = {(gate.name, gate.qubits): (gate.duration_ns, gate.error) for gate in device.gates}
    assert [costs[name, on] for name, on in [("cz", (1, 0)), ("measure", (1,)), ("reset", (0,))]] == [
        (68, 0.01),
        (1000, 0.01),
        (1000, None),
    ]
    assert (device.dt_ns, device.coherence[1].t1_ns, device.coherence[1].t2_ns) == (4, 200_000, 100_000)


def test_rzz_neither_revives_a_dead_coupler_nor_lends_its_error():
    target = chip(ring(4), {(1, 2): 1.0})
    target.add_instruction(RZZGate(Parameter("t")), {edge: InstructionProperties(1e-8, 1e-5) for edge in ring(4)})
    device = qir.device(target)
    assert device.couplers == ((0, 1), (0, 3), (2, 3))
    assert {gate.error for gate in device.gates if len(gate.qubits) == 2} == {0.01, 1.0}


def test_rzz_is_the_couplers_gate_where_there_is_no_other():
    target = Target(num_qubits=3)
    target.add_instruction(RZZGate(Parameter("t")), {(0, 1): InstructionProperties(error=0.1), (1, 2): None})
    assert qir.device(target).couplers == ((0, 1), (1, 2))


def test_a_qubit_whose_pulse_always_fails_is_dead():
    target = chip(line(4))
    target.update_instruction_properties("sx", (3,), InstructionProperties(24e-9, 1.0))
    assert qir.device(target).dead_qubits == (3,)


def test_a_target_with_no_coupling_constraint_is_complete():
    target = Target(num_qubits=3)
    target.add_instruction(CXGate())
    device = qir.device(target)
    assert (device.directed, device.couplers) == (False, ((0, 1), (0, 2), (1, 2)))


@pytest.mark.parametrize(
    ("description", "cause"), [(Target(), "how many qubits"), (QuantumCircuit(1), "not QuantumCircuit")]
)
def test_what_is_no_device_is_refused(description, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.device(description)


def test_a_backend_agrees_with_its_own_json_files():
    from qiskit_ibm_runtime.fake_provider import FakeFez

    backend = FakeFez()
    device, from_files = qir.device(backend), qir.device(f"{backend.dirname}/{backend.props_filename}")
    assert (device.name, device.couplers, device.dt_ns) == ("fake_fez", from_files.couplers, from_files.dt_ns)
    assert device.dead_edges


def test_a_dt_too_short_to_be_real_counts_as_unknown():
    target = Target(num_qubits=2, dt=3.5e-18)
    target.add_instruction(CXGate(), {(0, 1): InstructionProperties(duration=3e-7)})
    assert qir.compile(qir.loads("qubit a, b; cx a, b"), target).depth == 300
