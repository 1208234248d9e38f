import json
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qir
from qir._ir.device import GateCalibration, QubitCalibration
from qir._ir.device_json import device_from_json, device_to_json
from qir.grammar.devices._read import parse_device

STORED = Path(__file__).parents[1] / "stored" / "device_v1.json"
PLAIN = '{\n  "qubits": 3,\n  "edges": [[0, 1], [1, 2]]\n}\n'


def test_the_stored_version_1_file_opens_whole():
    device = qir.device(STORED)

    assert attrs.evolve(device, gates=()) == qir.Device(
        5,
        [(0, 1), (1, 2), (2, 3), (3, 4), (3, 0), (1, 1)],
        name="kite",
        directed=True,
        dead_qubits=[4],
        dead_edges=[(3, 0)],
        exclusive_neighbours=True,
        crosstalk=[((0, 1), (2, 3))],
        dt_ns=0.5,
        coherence=[QubitCalibration(q, 100_000, 30_000 if q == 2 else 80_000) for q in range(5)],
        coordinates=[(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1.5)],
    )
    assert set(device.gates) == {
        GateCalibration("cx", (1, 2), 300, 0.03),
        GateCalibration("sx", (1,), 36, 0.0002),
        *(GateCalibration("cx", edge, 300, 0.01) for edge in [(0, 1), (2, 3), (3, 4), (3, 0)]),
        *(GateCalibration("pulse", (q,), 20) for q in range(5)),
    }


@pytest.mark.parametrize("description", [STORED, "ring:7", "heavy-hex:27", "line:1"])
def test_a_device_survives_being_written_and_read(description):
    device = qir.device(description)

    assert parse_device(json.dumps(device_to_json(device))) == device


def test_an_edge_calibrated_the_other_way_round_is_not_replaced_by_the_default():
    gates = [{"name": "cz", "error": 0.01}, {"name": "cz", "qubits": [2, 1], "error": 1}]

    assert device_from_json(json.loads(PLAIN) | {"gates": gates}).couplers == ((0, 1),)


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.encode("utf-16"),
        b'// my chip\n{"qubits": 3, /* a line */ "edges": [[0, 1], [1, 2],], # so far\n}',
        b'{"qubits": "3", "edges": [[0.0, 1], [1, 2e0]], "directed": null, "version": 1}',
        b'{"qubits": 3, "edges": [[0, 1], [1, 2]], "source": "http://a,]", "Comment": "#", "_mine": 1, "$schema": ""}',
        b"[[0, 1], [1, 2]]",
        b"0 1\n1 2",
    ],
)
def test_a_file_as_people_save_it_is_the_same_device(content, tmp_path):
    (tmp_path / "chip.JSON").write_bytes(content)

    assert qir.device(tmp_path / "chip.JSON") == qir.Device(3, [(0, 1), (1, 2)], name="chip")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('"direted": true', "did you mean directed"),
        ('"Directed": true', "did you mean directed"),
        ('"directed": "false"', "expected true or false"),
        ('"version": 4, "novelty": 1', "up to version 3"),
        ('"version": 2, "angles": ["rx(pi)"]', 'write "version": 3'),
        ('"angles": ["rx(half)"]', "cannot read 'half'"),
        ('"angles": ["rx"]', "gates with their angles"),
        ('"labels": [1]', "ascending numbers"),
        ('"version": 1, "granularity": 16', 'write "version": 2'),
        ('"min_length": 0', "a number of cycles from 1"),
        ('"only_on": [1]', "an object such as"),
        ('"only_on": {"mesure": [1]}', "did you mean measure"),
        ('"only_on": {"sx": [1]}', "self-loops"),
        ('"only_on": {"reset": [3]}', "a qubit from 0 to 2"),
        ('"qubits": 4', '"qubits" appears twice'),
        ('"dead_qubits": [3]', r"dead_qubits\[0\]: expected a qubit from 0 to 2, but found 3"),
        ('"dead_qubits": [true]', "expected a qubit"),
        ('"dead_qubits": [1.5]', "expected a qubit"),
        ('"dead_qubits": 1', "expected a list"),
        ('"dead_edges": [[0, 2]]', "not one of the device's edges"),
        ('"crosstalk": [[0, 1]]', "expected an edge"),
        ('"dt_ns": 0', "above 0"),
        ('"dt_ns": NaN', "found NaN"),
        ('"coordinates": [[0, 0]]', "1 points for 3 qubits"),
        ('"gates": [{"name": "cz", "error": 1.5}]', "error rate from 0 to 1"),
        ('"gates": [{"name": "cz", "duration": 5}]', "did you mean duration_ns"),
        ('"gates": [{"name": "cz", "duration_ns": -5}]', "not negative"),
        ('"gates": [{"name": "mesure", "error": 0.1}]', "did you mean measure"),
        ('"gates": [{"name": "CZ ", "qubits": [0, 1]}]', "did you mean cz"),
        ('"gates": [{"name": "cz", "qubits": [0, 2]}]', "not one of the device's edges"),
        ('"gates": [{"name": "x", "error": 0.1}, {"name": "x", "error": 0.2}]', "given twice"),
        ('"gates": [{"error": 0.1}]', '"name" is missing'),
        ('"coherence": [{"t1": 5}]', "the keys are qubit, t1_ns, t2_ns"),
        ('"name": 5', "expected text"),
        ("'name': 5", "not valid JSON"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_cause(extra, message):
    with pytest.raises(qir.QirError, match=message) as caught:
        parse_device(PLAIN.replace("]]\n", f"]],\n  {extra}\n"), "chip.json")

    assert caught.value.location[:2] == ("chip.json", 4)


def test_the_caret_is_under_the_faulty_number():
    with pytest.raises(qir.QirError) as caught:
        parse_device(PLAIN.replace("2]]", "9]]"), "chip.json")

    assert caught.value.location == ("chip.json", 3, len('  "edges": [[0, 1], [1, 9'))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no edges"),
        ("{}", '"qubits" is missing'),
        ('{"qubits": 2}', '"edges" is missing'),
        ('{"qubits": 2, "edges": [[0, 1]', "ends too soon"),
        ('{"qubits": ' + "9" * 5000 + ', "edges": []}', "from 1 to 10000"),
        ('{"edges": ' + "[" * 100_000, "nested too deeply"),
        ("0 1\n" * 1_000_002, "at most 1,000,000 lines"),
        ("0 10000", "from 0 to 9999"),
        ("\x00\x01", "not a text file"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_device_is_refused(text, message):
    with pytest.raises(qir.QirError, match=f"(?s)chip.*{message}"):
        parse_device(text, "chip")


def test_a_huge_device_file_is_refused_before_it_is_parsed():
    with pytest.raises(qir.QirError, match="at most 32 MiB"):
        parse_device(PLAIN + " " * 2**25)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 6) | st.floats() | st.sampled_from(["", "cx", "edges", "2"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["name", "qubits", "on", "error"]), inner)
    ),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.sampled_from(sorted(json.loads(STORED.read_text()))), JSON)
def test_any_value_under_any_key_is_refused_or_survives_a_round_trip(key, value):
    try:
        device = parse_device(json.dumps(json.loads(STORED.read_text()) | {key: value}), "chip")
    except qir.QirError as error:
        assert error.location[:2] == ("chip", 1)
    else:
        assert device_from_json(device_to_json(device)) == device


def test_the_stored_version_2_file_opens_whole():
    device = qir.device(STORED.with_name("device_v2.json"))

    assert device.only_on == (("measure", (1, 2, 3)), ("measure_2", (1,)), ("reset", ()))
    assert (device.pulse_alignment, device.acquire_alignment, device.granularity, device.min_length) == (8, 16, 8, 32)
    assert device_from_json(json.loads(json.dumps(device_to_json(device)))) == device


def test_the_stored_version_3_file_opens_whole():
    device = qir.device(STORED.with_name("device_v3.json"))

    assert (device.angles, device.labels) == (("rx(-pi/2)", "rx(pi/2)", "rx(pi)"), (1, 2, 4))
    assert device_to_json(device)["version"] == 3
    assert device_from_json(json.loads(json.dumps(device_to_json(device)))) == device


@pytest.mark.parametrize(("facts", "version"), [({}, 1), ({"min_length": 2}, 2), ({"only_on": {"reset": []}}, 2)])
def test_a_device_is_written_in_the_first_version_that_holds_it(facts, version):
    assert device_to_json(attrs.evolve(qir.device(STORED), **facts))["version"] == version


def test_an_error_rate_of_1_marks_dead_hardware_in_any_device():
    gates = [
        {"name": "sx", "qubits": [0], "error": 1},
        {"name": "cx", "qubits": [1, 2], "error": 1},
        {"name": "cx", "qubits": [2, 1], "error": 0.01},
        {"name": "cx", "qubits": [2, 3], "error": 0.01},
        {"name": "rzz", "qubits": [2, 3], "error": 1},
    ]
    device = device_from_json({"qubits": 4, "edges": [[0, 1], [1, 2], [2, 3]], "gates": gates})

    assert (device.dead_qubits, device.couplers) == ((0,), ((2, 3),))


def test_a_repeated_key_is_shown_where_it_is_repeated(tmp_path):
    path = tmp_path / "chip.json"
    gates = ['{"name": "x",\n"name": "sx"}', '{"name": "rz"}']
    path.write_text('{"edges": [[0, 1]], "_note": 1, "_note": 2,\n"gates": [' + ",\n".join(gates) + "]}")
    with pytest.raises(qir.QirError, match=r'chip.json:3:9: gates\[0\]: the key "name" appears twice'):
        qir.device(path)
