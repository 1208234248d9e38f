"""The schedule file: what it says, that it loads back whole, and that a damaged one is refused."""

import copy
import json
from importlib.resources import files
from pathlib import Path

import attrs
import jsonschema
import numpy as np
import pytest

import qir
from qir._ir.angles import Symbol
from qir._ir.circuit import Gate, Register
from qir._ir.conditions import Comparison, Logic
from qir._ir.device import GateCalibration, QubitCalibration
from qir._ir.errors import Location
from qir.grammar.schedules._read import parse_schedule

from .output_cases import MARKUP, TRIANGLE, compiled, timed_line

STORED = Path(__file__).parent.parent / "stored" / "schedule_v1.json"
SCHEMA = jsonschema.Draft202012Validator(json.loads(files("qir.backends").joinpath("schedule.schema.json").read_text()))
EVERYTHING = """\
qubit q[3], spare
bit c[2], f
param gamma[2], w
opaque link(t) a: z, b
gphase(w/2)
rz(-sin(gamma[0])**2 + 1e-300) q[0]
link(gamma[1]) q[0], q[2]
delay(5ns) q[1]
delay(4dt) q[1]
measure q[0] -> c[1]
barrier q
if c < 3 and not f { cx q[0], q[1]; if c[0] { reset q[1] } } else { x q[2] }
while c[1] { cx q[0], q[2]; measure q[2] -> c[1] }
"""


def reloaded(schedule):
    text = qir.emit(schedule, "json")
    SCHEMA.validate(json.loads(text))
    return parse_schedule(text, "saved.json")


def refusal(text):
    with pytest.raises(qir.QirError) as caught:
        parse_schedule(text, "saved.json")
    return str(caught.value)


def test_the_schema_is_itself_valid_and_refuses_a_stray_key():
    SCHEMA.check_schema(SCHEMA.schema)
    data = json.loads(STORED.read_text())
    assert SCHEMA.is_valid(data)
    data["operations"][0]["strat"] = 1
    assert not SCHEMA.is_valid(data)


def test_every_kind_of_operation_and_device_detail_loads_back_equal():
    device = attrs.evolve(
        timed_line(6),
        directed=True,
        dead_qubits=[5],
        dead_edges=[(4, 5)],
        crosstalk=[[(0, 1), (2, 3)]],
        exclusive_neighbours=True,
        coherence=[QubitCalibration(1, 1e5, None)],
        coordinates=[(q / 3, 0.5) for q in range(6)],
    )
    schedule = compiled(EVERYTHING, device, seed=2**62)
    assert {"link", "delay", "if", "while", "swap"} <= {timed.operation.name for timed in schedule.operations}
    assert reloaded(schedule) == schedule


@pytest.mark.parametrize("source", ["qubit q[2]", "qubit q[2]\nx q[0]\ncx q[0], q[1]"])
def test_an_empty_schedule_and_one_with_added_delays_load_back_equal(source):
    schedule = compiled(source, timed_line(2), delays=True)
    assert reloaded(schedule) == schedule


def test_names_and_places_of_any_kind_load_back_equal():
    name = f"{MARKUP}\n\udc80θ"
    places = Location(name, 3, 4), Location(), Location("other.inc", 1, 1), Location(name), Location("", 7, 0)
    operations = tuple(qir.Operation(Gate("measure", 1, (), "opaque"), (0,), location=x) for x in places)
    schedule = compiled(qir.Circuit((Register(name, 1),), operations, name=name))
    assert reloaded(schedule) == schedule


def test_opaque_gates_of_one_name_keep_their_own_matrices():
    matrices = np.array([[0, 1j], [1j, 0]]), np.array([[0.6, 0.8], [0.8, -0.6]])
    gates = [Gate("unitary", 1, (), "opaque", ("",), None, matrix.copy) for matrix in matrices]
    schedule = compiled(qir.Circuit((Register("q", 1),), tuple(qir.Operation(gate, (0,)) for gate in gates)))
    assert np.array_equal([timed.operation.gate.matrix() for timed in reloaded(schedule).operations], matrices)


def test_each_operation_has_its_own_line_with_times_in_cycles_and_nanoseconds():
    text = qir.emit(compiled("qubit q[2]\nx q\nx q[0]\ncx q[0], q[1]", timed_line(2)), "json")
    (line,) = (line for line in text.splitlines() if '"gate": "cx"' in line)
    wanted = {"start": 160, "duration": 600, "start_ns": 80, "duration_ns": 300, "qubits": [0, 1], "line": 4}
    assert wanted.items() <= json.loads(line.rstrip(",")).items()
    data = json.loads(text)
    assert (data["depth"], data["cycle_ns"], data["duration_ns"]) == (760, 0.5, 380)
    assert data["idle_periods"] == [{"qubit": 1, "start": 80, "duration": 80, "start_ns": 40, "duration_ns": 40}]


def test_the_stored_file_of_version_1_opens_whole():
    schedule = parse_schedule(STORED.read_text(), STORED.name)
    rz, link, delay, swap, measure, barrier, branch, loop = (timed.operation for timed in schedule.operations)
    assert [(t.start, t.duration, t.block) for t in schedule.operations[:4]] == [
        (0, 0, 0),
        (0, 4, 0),
        (0, 5, 1),
        (5, 6, -1),
    ]
    assert (rz.name, rz.params, rz.location) == ("rz", (2 * Symbol("gamma[0]"),), ("stored.gates", 5, 1))
    assert (link.gate, link.location.file) == (Gate("link", 2, (), "opaque", ("z", "z")), "parts.inc")
    assert np.array_equal(link.gate.matrix(), np.diag([1, 1, 1, 1j]))
    assert (delay.gate.params, delay.params, delay.origin) == (("ns",), (10.0,), 2)
    assert (swap.qubits, swap.origin, measure.bits, barrier.qubits) == ((1, 2), -1, (1,), (0, 1, 2))
    assert branch.control.condition == Logic("or", (Comparison((0, 1), ">=", 2), Comparison((0,), "==", 1)))
    assert [op.name for op in (*branch.control.body, *branch.control.otherwise)] == ["x", "reset"]
    assert (loop.name, loop.control.body[0].bits) == ("while", (0,))
    assert attrs.evolve(schedule, operations=()) == qir.Schedule(
        device=qir.Device(
            4,
            [(0, 1), (1, 2), (2, 3)],
            name="stored",
            directed=True,
            dead_qubits=[3],
            dt_ns=2.0,
            gates=[GateCalibration("cx", (0, 1), 8.0, 0.01)],
            coherence=[QubitCalibration(0, 1e5, 8e4)],
        ),
        operations=(),
        **{"initial_layout": (0, 1, 2), "final_layout": (0, 2, 1), "swaps": 1, "depth": 32, "cx_count": 5},
        **{"cx_depth": 4, "swaps_bound": 0, "depth_bound": 25, "success_probability": 0.75, "global_phase": 0.5},
        **{"qubit_registers": (Register("q", 3),), "bit_registers": (Register("c", 2),), "parameters": ("gamma[0]",)},
        **{"name": "stored.gates", "strategy": "auto", "objective": "cx", "effort": "fast", "seed": 7},
    )


def test_a_file_that_another_tool_has_rewritten_loads_the_same():
    schedule = compiled(TRIANGLE)
    data = json.loads(qir.emit(schedule, "json"), parse_int=float)
    text = "\ufeff" + json.dumps(data, indent="\t", sort_keys=True).replace("\n", "\r\n")
    assert parse_schedule(text, "saved.json") == schedule


def test_a_newer_version_is_refused_before_its_new_keys_are():
    message = refusal('{"format": "qir-schedule", "novelty": 1,\n"version": 4}')
    assert "saved.json:2" in message and "version 4" in message and "upgrade" in message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            '"qubits": [1, 2], "added"',
            '"qubits": [1, 4], "added"',
            "operations[3].qubits[1]: expected one of the device's",
        ),
        ('"qubits": [1, 2], "added"', '"qubits": [1, 1], "added"', "1 is listed twice"),
        ('"qubits": [1, 2], "added"', '"qubits": [1], "added"', '"swap" takes 2, not 1'),
        ('"gate": "swap"', '"gate": "swop"', "did you mean swap?"),
        ('"gate": "swap"', '"gate": "swap", "gate": "cx"', 'the key "gate" appears twice'),
        ('"gate": "swap"', '"gate": "swap", "unit": "ns"', 'takes no "unit"'),
        ('"gate": "swap"', '"gate": "swap", "origin": 1', 'either "origin" or "added"'),
        ('"bits": [1], "line"', '"bits": [2], "line"', "one of the 2 classical bits, but found 2"),
        ('"params": [10.0]', '"params": [NaN]', "a finite number, but found NaN"),
        ('"params": [10.0]', '"params": [1e999]', "a finite number, but found Infinity"),
        ('"params": [10.0]', '"params": [-1]', "not negative"),
        ('[2.0, "gamma[0]"]', '[2.0, "beta"]', '"beta" is not among the parameters'),
        ('"start": 5, "duration": 6', '"start": true, "duration": 6', "operations[3].start: expected a whole number"),
        ('"gate": "x", "qubits": [2]', '"gate": "x", "qubits": [0]', "must list just the qubits that it uses"),
        ('"final_layout": [0, 2, 1]', '"final_layout": [0, 2]', "has 3 qubits, but this places 2"),
        ('"size": 2', '"size": 10000000000', "larger than the limit"),
        ('"seed": 7', '"seed": 7,,', "not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, cause):
    text = STORED.read_text()
    line = text[: text.index(old)].count("\n") + 1
    message = refusal(text.replace(old, new, 1))
    assert message.startswith(f"saved.json:{line}:")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too soon"),
        ("[]", "not a schedule file"),
        ('{"qubits": 2, "edges": [[0, 1]]}', "not a schedule file"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 10_000, "too many digits"),
    ],
    ids=["empty", "list", "device", "deep", "long"],
)
def test_text_that_is_no_schedule_is_refused(text, cause):
    assert cause in refusal(text)


def test_a_formula_nested_past_the_limit_is_refused():
    formula = '{"function": "neg", "operands": [' * 200 + '"gamma[0]"' + "]}" * 200
    assert "nested" in refusal(STORED.read_text().replace('"global_phase": 0.5', f'"global_phase": {formula}'))


def _places(value, path=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield path, key
        yield from _places(child, (*path, key))


def test_any_one_value_changed_or_removed_gives_a_refusal_or_a_schedule_that_can_be_saved_again():
    original, refused, tried = json.loads(STORED.read_text()), 0, 0
    for path, key in _places(original):
        for replacement in (..., None, -1, 1e308, "if", [], {}):
            parent = data = copy.deepcopy(original)
            for step in path:
                parent = parent[step]
            if replacement is ...:
                del parent[key]
            else:
                parent[key] = replacement
            tried += 1
            try:
                schedule = parse_schedule(json.dumps(data), "saved.json")
            except qir.QirError:
                refused += 1
            else:
                assert parse_schedule(qir.emit(schedule, "json"), "again.json") == schedule
    assert tried / 2 < refused < tried
