"""The names that the table and the pictures give to qubits are those of the source."""

import random
import re
from itertools import pairwise
from pathlib import Path

import pytest

import qir
from qir.backends._timeline import MIXED
from qir.backends._wires import Wires
from qir.backends.pictures._wording import Wording

from .output_cases import MOLECULAR, compiled, timed_line


def shuffling(seed, width=4, length=30):
    """Return a program with one statement a line, among them written swaps and measurements."""
    rng, lines = random.Random(seed), [f"qubit q[{width}]", f"bit c[{width}]"]
    for _ in range(length):
        a, b = rng.sample(range(width), 2)
        pair = f"q[{a}], q[{b}]"
        choices = [f"cx {pair}", f"cx {pair}", f"swap {pair}", f"rz(0.5) q[{a}]", f"x q[{a}]"]
        lines.append(rng.choice([*choices, f"measure q[{a}] -> c[{b}]"]))
    return lines


def spelt_out(seed):
    """Return a program that can be simplified, with some of its swaps written as three CX."""
    lines = []
    for number, line in enumerate(shuffling(seed, width=5, length=40)):
        if line.startswith("swap") and number % 2:
            a, b = line.removeprefix("swap ").split(", ")
            lines += [f"cx {a}, {b}", f"cx {b}, {a}", f"cx {a}, {b}"]
        else:
            lines += [line] * (1 + (number % 5 == 4))
    return lines


def statements(schedule):
    wording, held = Wording(schedule), Wires(schedule).held
    return [(t.operation, wording.statement(t.operation, x)) for t, x in zip(schedule.operations, held, strict=True)]


def assert_wires_are_whole(schedule):
    """Each wire runs forward in time from the initial layout to the final one, and every format can draw it."""
    stays = Wires(schedule).stays
    for logical, (first, last) in enumerate(zip(schedule.initial_layout, schedule.final_layout, strict=True)):
        assert stays[first][0].logical == stays[last][-1].logical == logical
    for row in stays.values():
        times = [0, *(time for stay in row for time in (stay.start, stay.end)), schedule.depth]
        assert all(earlier <= later for earlier, later in pairwise(times))
    for cycle in range(schedule.depth):
        names = [stay.logical for row in stays.values() for stay in row if stay.start <= cycle < stay.end]
        assert all(names.count(logical) <= 1 for logical in range(len(schedule.initial_layout)))
    for format in ("svg", "html", "text"):
        assert "does not say from when" not in qir.emit(schedule, format)


@pytest.mark.parametrize("seed", range(12))
def test_every_gate_reads_as_its_source_line(seed):
    lines = shuffling(seed)
    choices = {"device": timed_line(6), "alignment": "late"} if seed % 2 else {}
    schedule = compiled("\n".join(lines), **choices)
    written = [(lines[op.location.line - 1], text) for op, text in statements(schedule) if op.location.line]
    assert len(written) == sum(not line.startswith("swap") for line in lines[2:])
    assert [text for line, text in written if line != text] == []
    assert_wires_are_whole(schedule)


def test_gates_in_a_loop_keep_their_names_across_the_swaps_inside_it():
    schedule = compiled("qubit q[3]; bit c\nwhile c { cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[0]; measure q[0] -> c }")
    (text,) = (text for op, text in statements(schedule) if op.control)
    assert "SWAP" in text
    assert re.findall(r"(?:cx|measure) [^;}]*\]", text) == [
        "cx q[0], q[1]",
        "cx q[1], q[2]",
        "cx q[2], q[0]",
        "measure q[0] -> c[0]",
    ]


@pytest.mark.parametrize("seed", range(12))
def test_after_translation_each_measurement_is_still_on_its_own_wire(seed):
    lines = spelt_out(seed)
    schedule = qir.translate(
        qir.compile(qir.loads("\n".join(lines)), "grid:2x3", effort="fast"), "cz,rz,sx,x", latency={"rz": 0}
    )
    measured = [(lines[op.location.line - 1], text) for op, text in statements(schedule) if op.bits]
    assert Wires(schedule).is_followed and measured
    assert [text for line, text in measured if line != text] == []
    assert_wires_are_whole(schedule)


def test_the_native_gates_of_a_swap_belong_to_no_one_qubit():
    schedule = qir.translate(compiled("qubit q[3]; cx q[0], q[2]"), "cx,rz,sx,x")
    wires = Wires(schedule)
    assert wires.held == [[MIXED, MIXED]] * 3 + [[0, 2]]
    assert wires.crossings == [(0, 3, (0, 1), (0, 1))]


def test_a_swap_that_cancels_against_the_users_gates_is_a_renaming():
    source = "qubit q[3]; cx q[0], q[1]; cx q[1], q[0]; cx q[0], q[1]; cx q[0], q[2]"
    schedule = qir.translate(compiled(source), "cx,rz,sx,x")
    assert [text for _, text in statements(schedule)] == ["cx q[0], q[2]"]
    assert [mark[:4] for mark in Wires(schedule).marks] == [(0, 0, 0, 1), (0, 1, 1, 0)]
    assert_wires_are_whole(schedule)


def test_a_rotation_that_is_taken_through_a_swap_is_not_put_on_the_other_qubit():
    schedule = qir.translate(
        compiled("qubit q[3]; rz(0.4) q[0]; cx q[1], q[0]; cx q[0], q[1]; cx q[0], q[2]"), "cz,rz,sx,x"
    )
    assert [text for op, text in statements(schedule) if op.params == (0.4,)] == ["rz(0.4) $0"]


def test_in_native_gates_only_the_rotation_itself_is_said_to_perform_a_term():
    schedule = qir.compile(qir.evolution(MOLECULAR), "line:4", basis="cz,rz,sx,x", effort="fast")
    wording = Wording(schedule)
    said = [(t.operation.name, wording.performed(i)) for i, t in enumerate(schedule.operations)]
    assert {name for name, text in said if text} == {"rz"}
    assert {re.search("term ([^:]+)", text)[1] for _, text in said if text} == set(re.findall(r"\[(.*)\]", MOLECULAR))
    assert_wires_are_whole(schedule)


@pytest.mark.parametrize("seed", range(8))
def test_after_rewriting_a_gate_of_the_source_has_its_own_names_or_none(seed):
    lines = spelt_out(seed)
    choices = {"basis": "cz,rz,sx,x"} if seed % 2 else {"rewrite": True}
    schedule = qir.compile(qir.loads("\n".join(lines)), "line:6", strategy="greedy", **choices)
    own = [(op, text) for op, text in statements(schedule) if op.bits or (op.name == "cx" and op.origin >= 0)]
    assert schedule.rewritten and own
    assert [text for op, text in own if text != lines[op.location.line - 1] and (op.bits or "$" not in text)] == []
    assert_wires_are_whole(schedule)


def test_a_loop_and_a_whole_rotation_do_not_shift_the_renamings():
    source = "qubit q[3]; bit c[3]; for k in 0..2 { rzxz(0.1) q[0], q[1], q[2]; swap q[0], q[1]; measure q -> c }"
    schedule = qir.compile(qir.loads(source), "line:3", strategy="greedy")
    assert {text for op, text in statements(schedule) if op.bits} == {f"measure q[{i}] -> c[{i}]" for i in range(3)}
    assert_wires_are_whole(schedule)


@pytest.mark.parametrize("strategy", ["greedy", "auto"])
def test_a_spare_qubit_that_helps_a_controlled_gate_is_not_taken_for_a_logical_one(strategy):
    source = "qubit q[5]; bit c[5]; swap q[0], q[4]; ctrl(4) @ x q[0], q[1], q[2], q[3], q[4]; measure q -> c"
    schedule = qir.compile(qir.loads(source), "grid:3x3", rewrite=True, strategy=strategy, effort="fast")
    texts = [text for _, text in statements(schedule)]
    assert any("spare" in text or "$" in text for text in texts)
    assert sorted(texts[-5:]) == [f"measure q[{i}] -> c[{i}]" for i in range(5)]
    assert_wires_are_whole(schedule)


def test_a_swap_that_is_still_whole_after_rewriting_is_drawn():
    schedule = qir.load_schedule(Path(__file__).parents[1] / "stored" / "observables_v3.json")
    wires = Wires(schedule)
    assert not wires.is_followed and len(wires.crossings) == schedule.swaps > 0
