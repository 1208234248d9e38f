"""Every format says what a schedule keeps, and carries its observables."""

import json

import attrs
import pytest

import qir
from qir._ir.experiment import Experiment, PauliTerm
from qir._ir.physical import Snapshot, Step
from qir.backends.pictures._dot import ldpg_dot

from .output_cases import TRIANGLE, compiled
from .test_json import SCHEMA, refusal, reloaded

ENERGY = (PauliTerm("ZX", (2, 0), 0.5), PauliTerm("Y", (1,), -1.25), PauliTerm("", (), 3.0))
KINDS = {
    "state": {"keep": "state"},
    "counts": {"keep": "counts", "error_bound": 0.25},
    "observables": {"keep": "observables", "observables": (ENERGY, ())},
    "approximate": {"error_bound": 1e-9},
    "mapped": {"observables": (ENERGY,)},
}


def of_kind(kind):
    return attrs.evolve(compiled(TRIANGLE), **KINDS[kind])


@pytest.mark.parametrize("kind", KINDS)
def test_an_experiment_is_written_in_version_3_and_loads_back_equal(kind):
    schedule = of_kind(kind)
    assert json.loads(qir.emit(schedule, "json"))["version"] == 3
    assert reloaded(schedule) == schedule


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"keep": "observables"', '"keep": "energy"', 'expected one of "operator", "state"'),
        ('"error_bound": 0.0', '"error_bound": -0.1', "not negative"),
        ('"letters": "ZX"', '"letters": "ZI"', "an X, a Y or a Z for each of the 2 qubits"),
        ('"letters": "ZX"', '"letters": "Z"', "an X, a Y or a Z for each of the 2 qubits"),
        ('"ZX", "qubits": [2, 0]', '"ZX", "qubits": [2, 2]', "2 is listed twice"),
        ('"ZX", "qubits": [2, 0]', '"ZX", "qubits": [2, 3]', "one of the qubits in final_layout"),
        ('"coefficient": 0.5', '"coefficient": "1j"', "a finite number"),
    ],
)
def test_a_fault_in_what_is_kept_is_named_with_its_line(old, new, cause):
    text = qir.emit(of_kind("observables"), "json")
    line = text[: text.index(old)].count("\n") + 1
    message = refusal(text.replace(old, new, 1))
    assert message.startswith(f"saved.json:{line}:") and cause in message


@pytest.mark.parametrize(
    ("change", "cause"), [({"version": 2}, "needs version 3"), ({"observables": []}, "lists none")]
)
def test_the_reader_and_the_schema_refuse_keys_that_disagree(change, cause):
    data = json.loads(qir.emit(of_kind("observables"), "json")) | change
    assert cause in refusal(json.dumps(data)) and not SCHEMA.is_valid(data)


@pytest.mark.parametrize("form", ["text", "svg", "html"])
def test_a_format_for_people_gives_the_caveat_and_the_observables(form):
    def said(schedule):
        return " ".join(qir.emit(schedule, form).split())

    assert "only from all zeros" in said(of_kind("state"))
    assert "the measured bits. Approximate: the error is at most 0.25." in said(of_kind("counts"))
    assert "0.5 Z2 X0 - 1.25 Y1 + 3" in said(of_kind("mapped"))
    assert "all zeros" not in said(of_kind("mapped")) + said(of_kind("approximate"))


@pytest.mark.parametrize("form", ["text", "svg"])
def test_a_format_with_no_room_for_all_terms_says_so(form):
    text = qir.emit(attrs.evolve(compiled(TRIANGLE), observables=(ENERGY * 10,)), form)
    assert "more terms" in " ".join(text.split()) and "the json format holds 1 observable whole" in text


def test_no_final_layout_is_shown_where_only_observables_are_kept():
    schedule = of_kind("observables")
    assert "Final layout    none" in qir.emit(schedule, "text")
    assert "Ends on" not in qir.emit(schedule, "html") and "Ends on" in qir.emit(of_kind("state"), "html")
    # A wire bears its name at its start alone.
    assert [qir.emit(one, "svg").count(">q[1]</text>") for one in (schedule, of_kind("state"))] == [1, 2]


def test_a_history_that_was_wider_than_the_device_loads_back_in_version_3():
    wide = Snapshot((qir.Operation(qir.standard_gate("x"), (7,)),), tuple(range(8)), tuple(range(8)), 0.0)
    history = Step("simplify", "rewriting", wide), Step("narrow", "rewriting", qubits=(1, 2, 7))
    for steps in (history, history[:1], history[1:]):
        schedule = attrs.evolve(compiled(TRIANGLE), history=steps)
        assert reloaded(schedule) == schedule and json.loads(qir.emit(schedule, "json"))["version"] == 3


def test_a_decoupling_pulse_loads_back_as_one_in_version_3():
    pulse = qir.TimedOperation(qir.Operation(qir.standard_gate("x"), (0,), origin=-2), 0, 1)
    schedule = attrs.evolve(compiled("qubit q"), operations=(pulse,), depth=1)
    assert reloaded(schedule) == schedule and json.loads(qir.emit(schedule, "json"))["version"] == 3


@pytest.mark.parametrize("gate", ["ccx", "ctrl(2) @ z", "cswap", "rxzy(0.3)"])
def test_a_history_with_wide_gates_loads_back_and_is_proved(gate):
    circuit = qir.loads(
        f"qubit q[4]; cx q[3], q[2]; ry(1) q; {gate} q[0], q[1], q[2]; ctrl(3) @ x q[0], q[1], q[2], q[3]"
    )
    qir.verify(circuit, reloaded(qir.compile(circuit, "line:5", keep="state", strategy="greedy")), keep="state")


def test_the_summary_names_a_tolerance_that_removes_many_tiny_rotations():
    # Half of 30 times 1e-7, rounded up.
    circuit = qir.loads("qubit q[2]; for k in 0..30 { rzz(1e-7) q[0], q[1]; rx(1) q }")
    assert "30 rotations are by less than 1e-06; --tolerance 2e-06" in qir.emit(compiled(circuit), "text")
    approximate = qir.compile(circuit, "line:2", tolerance=2e-6, strategy="greedy")
    assert approximate.cx_count == 0 and "--tolerance" not in qir.emit(approximate, "text")


def test_a_graph_says_that_it_is_the_sources_and_has_no_observables():
    dot = ldpg_dot([], [], [], Experiment("observables", 0.0, (ENERGY,)))
    assert "only from all zeros" in dot and "cannot carry the observables" in dot
    assert "label" not in ldpg_dot([], [], [])
