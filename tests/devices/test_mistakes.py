import json

import networkx as nx
import numpy as np
import pytest

import qir


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (([(0, 1)], 2), {}, "its number of qubits"),
        (("3", []), {}, "its number of qubits"),
        ((2.5, []), {}, "its number of qubits"),
        ((3, nx.path_graph(3)), {}, "edges must be pairs"),
        ((3, [(0, 1, 0.01)]), {}, "edges must be pairs"),
        ((3, [(0.5, 1)]), {}, "edges must be pairs"),
        ((3, [(0, 1)]), {"dead_edges": (0, 1)}, "edges must be pairs"),
        ((3, [(0, 1)]), {"dead_qubits": 2}, "dead_qubits must list"),
        ((3, [(0, 1), (1, 2)]), {"crosstalk": [(0, 1), (1, 2)]}, "crosstalk must list pairs of edges"),
    ],
)
def test_a_device_of_the_wrong_shape_is_explained(arguments, keywords, message):
    with pytest.raises(qir.QirError, match=message):
        qir.Device(*arguments, **keywords)


def test_whole_numbers_from_numpy_make_the_same_device():
    device = qir.Device(np.int64(3), np.array([[0.0, 1.0], [1.0, 2.0]]))

    assert device == qir.Device(3, [(0, 1), (1, 2)])
    assert type(device.num_qubits) is int


@pytest.mark.parametrize(
    ("gate", "meant"),
    [({"name": "readout", "qubits": [0]}, "measure"), ({"name": "Measurement"}, "measure"), ({"name": "CNOT"}, "cx")],
)
def test_a_synonym_is_not_taken_for_a_new_native_gate(gate, meant, tmp_path):
    path = tmp_path / "chip.json"
    path.write_text(json.dumps({"qubits": 2, "edges": [[0, 1]], "gates": [{**gate, "error": 0.1}]}))

    with pytest.raises(qir.QirError, match=f"did you mean {meant}"):
        qir.device(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04\x14\x00\x06\x00", "save it as CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save it as CSV"),
    ],
)
def test_a_file_that_is_no_edge_list_is_explained(content, message, tmp_path):
    (tmp_path / "edges").write_bytes(content)

    with pytest.raises(qir.QirError, match=message):
        qir.device(tmp_path / "edges")


class FakeChip:
    pass


@pytest.mark.parametrize(
    ("description", "hint"), [(FakeChip, "FakeChip()"), ("ibm_fez", "props_NAME.json"), ("FakeFez", "backend itself")]
)
def test_a_backends_class_or_name_is_explained(description, hint):
    with pytest.raises(qir.QirError) as caught:
        qir.device(description)

    assert hint in caught.value.hint


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qir.Device(2, [(0, 1)], dt_ns=-1), "dt_ns must be a number"),
        (lambda: qir.Device(2, [(0, 1)], dt_ns="4"), "dt_ns must be a number"),
        (lambda: qir.Device(2, [(0, 1)], gates=[{"name": "cz"}]), "list of qir.GateCalibration"),
        (lambda: qir.Device(2, [(0, 1)], coherence=[(0, 1, 1)]), "list of qir.QubitCalibration"),
        (lambda: qir.GateCalibration("cz", (0, 1), error=2), "error must be a number from 0 to 1"),
        (lambda: qir.QubitCalibration(0, t1_ns=float("nan")), "t1_ns must be a number"),
    ],
)
def test_a_calibration_made_in_python_is_held_to_the_limits_of_a_file(make, message):
    with pytest.raises(qir.QirError, match=message):
        make()
