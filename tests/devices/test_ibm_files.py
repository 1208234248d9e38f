import json
import shutil
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import pytest

import qir
from qir._ir.device import GateCalibration, QubitCalibration


def snapshot(chip, kind):
    package = Path(find_spec("qiskit_ibm_runtime").origin).parent  # Importing it would take seconds.
    return package / "fake_provider" / "backends" / chip / f"{kind}_{chip}.json"


def value(name, number, unit=""):
    return {"name": name, "value": number, "unit": unit}


def gate(name, qubits, error, length):
    return {
        "gate": name,
        "qubits": qubits,
        "parameters": [value("gate_error", error), value("gate_length", length, "ns")],
    }


PROPERTIES = {
    "backend_name": "tiny",
    "qubits": [
        [
            value("T1", 50, "µs"),
            value("T2", 0.04, "ms"),
            value("readout_error", 0.02),
            value("readout_length", 1, "us"),
        ],
        [],
        [value("T1", 70, "us")],
    ],
    "gates": [gate("ecr", [1, 0], 0.01, 500), gate("ecr", [1, 2], 1, 500), gate("rzz", [1, 2], 0.001, 60)],
}
CONFIGURATION = {"n_qubits": 3, "coupling_map": [[1, 0], [1, 2]], "basis_gates": ["ecr"], "dt": 0.25}


def written(folder, **contents):
    for kind, content in contents.items():
        (folder / f"{kind}_tiny.json").write_text(json.dumps(content, indent=1))
    return folder / f"{next(iter(contents))}_tiny.json"


def test_properties_alone_give_edges_direction_and_times_in_nanoseconds(tmp_path):
    device = qir.device(written(tmp_path, props=PROPERTIES))

    assert (device.name, device.edges, device.directed, device.dt_ns) == ("tiny", ((1, 0), (1, 2)), True, None)
    assert device.coherence == (QubitCalibration(0, 50_000, 40_000), QubitCalibration(2, 70_000))
    assert GateCalibration("measure", (0,), 1000, 0.02) in device.gates


def test_a_good_fractional_gate_does_not_revive_a_dead_coupler(tmp_path):
    assert qir.device(written(tmp_path, props=PROPERTIES)).couplers == ((0, 1),)


@pytest.mark.parametrize("dt", [0.25, 0.25e-9])
def test_the_configuration_beside_the_properties_gives_the_cycle(tmp_path, dt):
    device = qir.device(written(tmp_path, props=PROPERTIES, conf=CONFIGURATION | {"dt": dt}))

    assert device.dt_ns == pytest.approx(0.25)
    assert GateCalibration("ecr", (1, 0), 500, 0.01) in device.gates


def test_a_configuration_alone_is_a_chip_without_calibration(tmp_path):
    device = qir.device(written(tmp_path, conf=CONFIGURATION))

    assert (device.couplers, device.directed, device.gates) == (((0, 1), (1, 2)), True, ())


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ({"props": PROPERTIES, "conf": CONFIGURATION | {"n_qubits": 4}}, "props_tiny.json.*4 in the configuration"),
        ({"props": PROPERTIES, "conf": CONFIGURATION | {"dt": "soon"}}, r"conf_tiny.json:\d+:\d+: dt"),
        ({"conf": CONFIGURATION | {"coupling_map": None}}, "complete:3"),
        ({"props": PROPERTIES | {"qubits": [[value("T1", 5, "hours")]] * 3}}, "units ns, us, ms and s"),
        ({"props": PROPERTIES | {"gates": [gate("cz", [0, 3], 0, 1)]}}, "a qubit from 0 to 2"),
    ],
)
def test_a_faulty_ibm_file_is_named(tmp_path, contents, message):
    with pytest.raises(qir.QirError, match=message):
        qir.device(written(tmp_path, **contents))


@pytest.mark.parametrize(
    ("chip", "directed", "dead", "largest"), [("kingston", False, 7, 153), ("sherbrooke", True, 9, 122)]
)
def test_a_real_snapshot_has_its_known_dead_couplers_with_or_without_its_configuration(
    tmp_path, chip, directed, dead, largest
):
    both, alone = qir.device(snapshot(chip, "props")), qir.device(shutil.copy(snapshot(chip, "props"), tmp_path))

    assert both.directed == alone.directed == directed
    assert both.couplers == alone.couplers
    assert set(both.gates) <= set(alone.gates)
    assert len({frozenset(edge) for edge in both.edges}) - len(both.couplers) == dead
    assert max(map(len, nx.connected_components(both.graph))) == largest


@pytest.mark.parametrize(("qubits", "chip"), [(65, "brooklyn"), (127, "sherbrooke"), (133, "torino"), (156, "fez")])
def test_heavy_hex_is_numbered_as_ibm_numbers_it(qubits, chip):
    coupling = json.loads(snapshot(chip, "conf").read_text())["coupling_map"]

    assert set(qir.device(f"heavy-hex:{qubits}").couplers) == {tuple(sorted(edge)) for edge in coupling}
