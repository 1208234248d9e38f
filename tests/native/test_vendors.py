"""Each vendor's recipe keeps the operator, and passes that vendor's own checks. Nothing here leaves the machine."""

import json
from math import pi

import attrs
import networkx as nx
import numpy as np
import pytest
from native.translating import operations, operator, random_circuit

import qir

pytest.importorskip("braket.emulation")
from braket.circuits import Circuit
from braket.emulation.local_emulator import LocalEmulator
from braket.schema_common import BraketSchemaBase

RB = {"name": "RANDOMIZED_BENCHMARKING"}


def header(name, version=1):
    return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": str(version)}}


def capabilities(vendor, gates, graph, count, **rest):
    program = {"actionType": "braket.ir.openqasm.program", "version": ["1"], "supportedOperations": gates}
    program["supportedResultTypes"] = [{"name": "Probability"}]
    connectivity = {"fullyConnected": not graph, "connectivityGraph": graph}
    return header(f"{vendor}.{vendor}_device_capabilities") | {
        "service": {"executionWindows": [], "shotsRange": [1, 100]},
        "action": {"braket.ir.openqasm.program": program},
        "deviceParameters": {},
        "paradigm": {"qubitCount": count, "nativeGateSet": gates, "connectivity": connectivity},
        **rest,
    }


def solid_state(vendor, gates, graph, edges):
    qubits = sorted({*graph, *(q for others in graph.values() for q in others)})
    fidelities = [{"fidelityType": RB, "fidelity": 0.999}, {"fidelityType": {"name": "READOUT"}, "fidelity": 0.97}]
    one = {"T1": {"value": 3e-5, "unit": "S"}, "T2": {"value": 2e-5, "unit": "S"}, "oneQubitFidelity": fidelities}
    two = {
        edge: {"twoQubitGateFidelity": [{"gateName": name, "fidelity": 0.99, "fidelityType": RB} for name in names]}
        for edge, names in edges.items()
    }
    figures = {"oneQubitProperties": dict.fromkeys(qubits, one), "twoQubitProperties": two}
    standardized = header("standardized_gate_model_qpu_device_properties") | figures
    return capabilities(vendor, gates, graph, len(qubits), standardized=standardized)


def ionq(entangler):
    timing = {"T1": 100, "T2": 1, "1Q": 1e-4, "2Q": 6e-4, "readout": 3e-4, "reset": 2e-5}
    fidelity = {"1Q": {"mean": 0.9998}, "2Q": {"mean": 0.99}, "spam": {"mean": 0.995}}
    return capabilities("ionq", ["GPI", "GPI2", entangler], {}, 4, provider={"timing": timing, "fidelity": fidelity})


def aqt():
    fidelity, seconds = [{"fidelityType": RB, "fidelity": 0.99, "unit": "fraction"}], {"value": 1, "unit": "s"}
    standardized = header("standardized_gate_model_qpu_device_properties", 3) | {
        "oneQubitProperties": {str(q): {"oneQubitFidelity": fidelity} for q in range(4)},
        **dict.fromkeys(("T1", "T2"), seconds),
        **dict.fromkeys(("readoutFidelity", "twoQubitGateFidelity"), fidelity),
        "twoQubitGateDuration": {"value": 300, "unit": "us"},
    }
    value = {"value": 99, "uncertainty": 0}
    own = dict.fromkeys(("mean_two_qubit_gate_fidelity", "t2_coherence_time_s", "t1_s"), value)
    own |= dict.fromkeys(
        (f"{x}_micros" for x in ("readout_time", "single_qubit_gate_duration", "two_qubit_gate_duration")), 1
    )
    own |= {"single_qubit_gate_fidelity": {}, "spam_fidelity_lower_bound": 99, "updated_at": "2026-01-01T00:00:00"}
    return capabilities("aqt", ["prx", "xx", "rz"], {}, 4, standardized=standardized, provider={"properties": own})


# IQM counts from 1, and may list each edge one way. Rigetti leaves numbers out, and its edges differ in their gates.
IQM_EDGES = dict.fromkeys(("1-2", "3-2", "3-4", "3-5"), ("CZ",))
RIGETTI_GRAPH = {"0": ["1"], "1": ["0", "3", "5"], "3": ["1", "4"], "4": ["3", "5"], "5": ["1", "4"]}
RIGETTI_EDGES = {"0-1": ["CZ"], "1-3": ["ISWAP"], "3-4": ["CZ", "ISWAP"], "4-5": ["XY"], "1-5": ["CZ"]}
CHIPS = {
    "iqm": solid_state(
        "iqm", ["cz", "prx", "cc_prx", "measure_ff"], {"1": ["2"], "2": ["3"], "3": ["4", "5"]}, IQM_EDGES
    ),
    "rigetti": solid_state("rigetti", ["rx", "rz", "cz", "iswap", "xy", "barrier"], RIGETTI_GRAPH, RIGETTI_EDGES),
    "ionq aria": ionq("MS"),
    "ionq forte": ionq("ZZ"),
    "aqt": aqt(),
}
# What Braket's emulator leaves unchecked.
ANGLES = {
    # native_angle_restrictions in Amazon's qiskit-braket-provider.
    "rigetti": {"Rx": lambda x: abs(x) in (pi / 2, pi)},
    # docs.ionq.com/api-reference/v0.3/native-gates-api: phases of -1 to 1 turn, and angles of 0 to a quarter turn.
    "ionq": {"GPi": lambda x: abs(x) <= 2 * pi, "GPi2": lambda x: abs(x) <= 2 * pi, "ZZ": lambda x: 0 <= x <= pi / 2}
    | {"MS": lambda x, y, z: max(abs(x), abs(y)) <= 2 * pi and 0 <= z <= pi / 2},
    # The models GateR and GateRXX in AQT's aqt-connector.
    "aqt": {"PRx": lambda x, y: 0 <= x <= pi and 0 <= y <= 2 * pi, "XX": lambda x: 0 <= x <= pi / 2},
    "iqm": {},
}


def as_object(chip):
    return BraketSchemaBase.parse_raw_schema(json.dumps(chip))


def compiled(seed, device, basis):
    circuit = attrs.evolve(random_circuit(seed, free=seed % 2 == 0), pinned=False)
    schedule = qir.compile(circuit, device, basis=basis, effort="fast").bind([-1.3, 8.0][: len(circuit.parameters)])
    qir.verify(circuit, schedule)
    return circuit, schedule


@pytest.mark.parametrize("name", CHIPS)
def test_brakets_emulator_takes_random_circuits(name):
    device, emulator = qir.device(as_object(CHIPS[name])), LocalEmulator.from_json(json.dumps(CHIPS[name]))
    rules = ANGLES[name.split()[0]]
    for seed in range(4):
        _, schedule = compiled(seed, device, "device")
        program = Circuit.from_ir(qir.emit(schedule, "braket"))

        emulator.validate(program)

        gates = [instruction.operator for instruction in program.instructions]
        assert all(rules[gate.name](*gate.parameters) for gate in gates if gate.name in rules)
        found = program.i(range(device.num_qubits)).to_unitary()
        assert abs(np.vdot(found, operator(schedule))) == pytest.approx(len(found))


def test_the_emulator_refuses_a_circuit_for_qubits_that_count_from_0():
    schedule = qir.compile(qir.loads("qubit p, q; cx p, q"), "line:2", basis="cz,prx")
    with pytest.raises(Exception, match=r"Qubit\(0\)|Qubit 0|0 is not"):
        LocalEmulator.from_json(json.dumps(CHIPS["iqm"])).validate(Circuit.from_ir(qir.emit(schedule, "braket")))


@pytest.mark.parametrize("name", CHIPS)
def test_capabilities_are_one_device_as_a_file_an_object_or_the_answer_of_get_device(name, tmp_path):
    chip = CHIPS[name]
    (tmp_path / "chip.json").write_text(json.dumps(chip))
    (tmp_path / "answer.json").write_text(json.dumps({"deviceName": "chip", "deviceCapabilities": json.dumps(chip)}))
    device = qir.device(tmp_path / "chip.json")
    assert device == qir.device(tmp_path / "answer.json")
    for form in chip, json.dumps(chip), as_object(chip):
        assert attrs.evolve(qir.device(form), name="chip") == device


def test_capabilities_give_the_graph_and_the_calibration():
    iqm, aria, ibex = (qir.device(as_object(CHIPS[name])) for name in ("iqm", "ionq aria", "aqt"))
    assert (iqm.dead_qubits, iqm.couplers) == ((0,), ((1, 2), (2, 3), (3, 4), (3, 5)))
    assert {(g.name, g.error) for g in iqm.gates if g.error} == {("prx", 0.001), ("cz", 0.01), ("measure", 0.03)}
    assert iqm.coherence[0] == qir.QubitCalibration(1, 30_000, 20_000)
    assert qir.GateCalibration("ms", (3, 0), 600_000, 0.01) in aria.gates
    assert qir.GateCalibration("rxx", (3, 0), 300_000, 0.01) in ibex.gates


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"paradigm": {"qubitCount": 34}}, "for a simulator"),
        ({"paradigm": None}, "not a device's capabilities"),
        ({"standardized": {"oneQubitProperties": {"QB1": {}}}}, "expected a qubit's number"),
        ({"standardized": {"T1": {"value": 1, "unit": "days"}}}, "units"),
    ],
)
def test_capabilities_that_are_no_chip_are_refused(change, message, tmp_path):
    (tmp_path / "chip.json").write_text(json.dumps(CHIPS["iqm"] | change))
    with pytest.raises(qir.QirError, match=rf"(?s)chip.json:1:.*{message}"):
        qir.device(tmp_path / "chip.json")


def test_a_graph_whose_names_spell_numbers_keeps_them():
    assert qir.device(nx.Graph([("2", "10"), ("1", "2")])).couplers == ((1, 2), (2, 10))


def test_brakets_provider_counts_from_0_but_the_braket_format_has_the_chips_numbers():
    from qiskit.transpiler import CouplingMap, Target

    class ProvidersTarget(Target):
        device_arn = "arn:aws:braket:eu-north-1::device/qpu/iqm/Garnet"

    class Backend(Target):
        qubit_labels = (1, 2, 5)

    for kind, numbers in (ProvidersTarget, {1, 2, 3}), (Backend, {1, 2, 5}):
        target = kind(num_qubits=3)
        plain = Target.from_configuration(["r", "cz"], 3, CouplingMap.from_line(3))
        for name in plain:
            target.add_instruction(plain.operation_from_name(name), plain[name])
        schedule = qir.compile(qir.loads("qubit q[3]; h q"), target, basis="device")
        assert {op.qubits for op in operations(schedule)} == {(0,), (1,), (2,)}
        assert set(Circuit.from_ir(qir.emit(schedule, "braket")).qubits) == numbers


@pytest.mark.parametrize("basis", ["rzz,prx,rz", "rzz(pi/2),prx,rz"])
def test_pytket_finds_only_quantinuums_gates(basis):
    read = pytest.importorskip("pytket.qasm").circuit_from_qasm_str
    for seed in range(3):
        _, schedule = compiled(seed, "complete:4", basis)
        program = read(qir.emit(schedule, "qasm2-pytket"))
        # _GATE_MAP in pytket-quantinuum's backend.
        assert {command.op.type.name for command in program} <= {"ZZPhase", "PhasedX", "Rz"}
        assert abs(np.vdot(program.get_unitary(), operator(schedule))) == pytest.approx(16)
