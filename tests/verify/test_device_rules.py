"""Connectivity, exclusive activation, and dependencies in time."""

import logging

import attrs
import pytest
from verify.forgery import altered, assert_breaks, compiled, shifted

import qir
from qir._ir.device import GateCalibration

LINE = qir.Device(4, [(0, 1), (1, 2), (2, 3)])


@pytest.mark.parametrize(
    ("traits", "rule", "pattern"),
    [
        ({"edges": [(0, 1), (1, 2)]}, "connectivity", ":3:1: .*cz on physical qubits 2, 3 is not on an edge"),
        ({"directed": True}, "connectivity", ":2:1: .*cx .* against a one-way edge"),
        ({"dead_qubits": [3]}, "connectivity", ":3:1: .*cz .* dead qubit"),
        ({"dead_edges": [(3, 2)]}, "connectivity", ":3:1: .*cz .* dead coupler"),
        ({"gates": [GateCalibration("cz", (2, 3), 60, 1.0)]}, "connectivity", ":3:1: .*cz .* dead coupler"),
        ({"edges": [*LINE.edges, (1, 1)]}, "connectivity", ":4:1: .*h .* needs a self-loop"),
        ({"exclusive_neighbours": True}, "exclusive activation", "at once on coupled qubits"),
        ({"crosstalk": [((3, 2), (0, 1))]}, "exclusive activation", "at once on a pair of edges with crosstalk"),
        ({"dt_ns": 4.0}, "timing", "the device's is 4.0 ns"),
    ],
)
def test_a_schedule_is_held_to_the_rules_of_the_device_given(traits, rule, pattern):
    circuit, schedule = compiled("qubit q[4]\ncx q[1], q[0]\ncz q[2], q[3]\nh q[0]", LINE)
    qir.verify(circuit, schedule, "line:4")
    assert_breaks(rule, pattern, circuit, schedule, attrs.evolve(LINE, **traits))


def test_the_gates_inside_a_block_are_held_to_the_device():
    circuit, schedule = compiled("qubit q[3]; bit c; if c { if c { cx q[0], q[2] } }", "complete:3")
    assert_breaks("connectivity", "cx .* not on an edge", circuit, schedule, "line:3")


@pytest.mark.parametrize(("qubits", "pattern"), [((0, 4), "off the device"), ((-1, 0), "off the"), ((1, 1), "twice")])
def test_impossible_qubits_are_caught(qubits, pattern):
    circuit, schedule = compiled("qubit a, b; cx a, b")
    assert_breaks("connectivity", pattern, circuit, altered(schedule, "cx", qubits=qubits))


def test_gates_that_commute_may_still_not_overlap_on_a_qubit():
    circuit, schedule = compiled("qubit a, b, c; cz a, b; cz b, c", latency={"2q": 4})
    forged = shifted(schedule, "cz", start=1)
    assert_breaks("exclusive activation", r"cycles 4 to 8.* overlaps .*cycles 1 to 5.* on qubit 1", circuit, forged)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("h a\nt a", "h"),
        ("measure a -> m\nif m { x b }", "measure"),
        ("if m { x b }\nmeasure a -> m", "if"),
        ("if m { if m { x b } }\nmeasure a -> m", "if"),
        ("measure a -> m\nmeasure b -> m", "measure"),
        ("h a\nbarrier a, b; x b", "h"),
    ],
)
def test_the_right_list_order_does_not_excuse_the_wrong_times(text, first):
    circuit, schedule = compiled(f"qubit a, b; bit m; {text}")
    assert_breaks("dependency", r":2:1: .*must wait .*\(line 1\)", circuit, shifted(schedule, first, start=5))


def test_a_write_waits_for_the_slowest_test_of_its_bit():
    circuit, schedule = compiled("qubit a, b, c; bit m; if m { x a }; if m { y b }; measure c -> m")
    assert_breaks("dependency", "measure .* must wait on bit 0", circuit, shifted(schedule, "if", duration=2))


@pytest.mark.parametrize("changes", [{"duration": 249}, {"duration": 251}, {"start": -1}])
def test_a_delay_must_last_as_long_as_it_says(changes):
    circuit, schedule = compiled("qubit a; delay(250ns) a")
    assert_breaks("timing", "delay", circuit, shifted(schedule, "delay", **changes))


def test_a_delay_that_was_added_must_too():
    circuit, schedule = compiled("qubit a, b; h a; cx a, b", latency={"1q": 3}, delays=True)
    qir.verify(circuit, schedule)
    assert_breaks("timing", "added delay", circuit, altered(schedule, "delay", params=(2.0,)))


def test_a_block_cannot_be_shorter_than_a_delay_in_it():
    circuit, schedule = compiled("qubit a; bit m; if m { delay(250ns) a }")
    assert_breaks("timing", "its delay is of 250", circuit, shifted(schedule, "if", duration=100))


def lists_only(*names):
    places = {name: [(0, 1)] if qir.standard_gate(name).width == 2 else [(0,), (1,)] for name in names}
    return qir.Device(2, [(0, 1)], gates=[qir.GateCalibration(name, at) for name in names for at in places[name]])


@pytest.mark.parametrize(
    ("listed", "complaint"),
    [
        (["ecr"], "no cz on physical qubits ., ., only ecr|no cz on physical qubits 1, 0"),
        (["cz", "prx"], "only prx"),
        (["cz", "rz", "sx", "x"], None),
        (["cz", "sx"], None),  # These are a calibration, and cannot be all its gates.
    ],
)
def test_a_device_that_the_caller_names_must_list_the_gates(listed, complaint, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("qir"), "propagate", True)
    circuit, device = qir.loads("qubit a, b; h a; cx a, b"), lists_only(*listed)
    schedule = qir.compile(circuit, device, basis="cz,rz,sx,x", effort="fast")
    assert ("the device lists no" in caplog.text) == bool(complaint)
    qir.verify(circuit, schedule)
    qir.verify(circuit, qir.compile(circuit, device, effort="fast"), device)
    if complaint:
        assert_breaks("connectivity", complaint, circuit, schedule, device)
    else:
        qir.verify(circuit, schedule, device)
