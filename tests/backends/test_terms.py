"""Each term of the source is named on the gates that perform it, or is said to have none."""

import random

import attrs
import pytest

import qir
from qir.backends._terms import Terms

from .output_cases import compiled


def lines_by_gate(schedule):
    """Return the source lines that each gate performs, in the gates' order, and the reason for each other line."""
    terms = Terms(schedule)
    line = [source.location.line for source in terms.sources]
    performed = [sorted(line[term] for term in terms.performed[index]) for index in sorted(terms.performed)]
    return performed, {line[term]: reason for term, reason in terms.dropped.items()}


@pytest.mark.parametrize(
    "choices", [{"rewrite": True}, {"basis": "cz,rz,sx,x"}, {"basis": "cz,rz,sx", "rewrite": False}]
)
def test_rotations_that_merge_share_a_gate_and_those_that_cancel_have_none(choices):
    source = "qubit q[2]\nrz(0.1) q[0]\nrz(0.7) q[1]\ncz q[0], q[1]\nrz(0.2) q[0]\nrz(-0.7) q[1]"
    performed, dropped = lines_by_gate(qir.compile(qir.loads(source), "line:2", effort="fast", **choices))
    assert performed == [[2, 5]]
    assert list(dropped) == [3, 6] and "Clifford gate or none" in dropped[3]


def test_a_rotation_that_is_spelt_out_or_expanded_keeps_its_gates():
    source = "qubit q[3]\ncx q[0], q[1]\nrz(0.3) q[1]\ncx q[0], q[1]\nh q[1]\nccx q[0], q[1], q[2]"
    performed, dropped = lines_by_gate(qir.compile(qir.loads(source), "line:3", rewrite=True, strategy="greedy"))
    assert (sorted(performed), dropped) == ([[3]] + [[6]] * 7, {})


def test_a_term_that_is_bound_to_a_clifford_angle_says_so():
    schedule = compiled("qubit q; param a, b\nrz(a) q\nh q\nrz(b) q", basis="rz,sx")
    performed, dropped = lines_by_gate(schedule.bind(a=0.0, b=0.3))
    assert performed == [[4]] and "multiple of π/2" in dropped[2]


@pytest.mark.parametrize("seed", range(4))
def test_a_term_is_named_on_a_gate_that_changes_with_its_angle(seed):
    rng = random.Random(seed)
    labels = {"".join(rng.choices("IXYZ", k=4)) for _ in range(20)} - {"IIII"}
    circuit = qir.evolution([(label, rng.uniform(0.1, 0.6)) for label in sorted(labels)])
    placed = qir.compile(circuit, "line:4", effort="fast")
    native = qir.translate(placed, "cz,rz,sx,x")
    terms = Terms(native)
    assert len(terms.sources) == len(labels) and not terms.dropped

    def nudged(timed, place):
        op = timed.operation
        is_term = op.location == place and op.params
        return attrs.evolve(timed, operation=attrs.evolve(op, params=(op.params[0] + 1e-4,))) if is_term else timed

    for term, source in enumerate(terms.sources):
        operations = tuple(nudged(timed, source.location) for timed in placed.operations)
        again = qir.translate(attrs.evolve(placed, operations=operations), "cz,rz,sx,x")
        pairs = enumerate(zip(native.operations, again.operations, strict=True))
        changed = [
            i for i, (old, new) in pairs if old.operation.params != pytest.approx(new.operation.params, abs=1e-9)
        ]
        assert any(term in terms.performed.get(index, ()) for index in changed)


CHAIN = """qubit q[6]; bit c
rzz(0.1) q[4], q[5]; barrier q[4], q[5]
h q[4]
rzz(0.2) q[0], q[1]
rx(0.3) q[5]
rzz(1e-4) q[4], q[5]
ry(0.5) q[4]
rzz(0.6) q[5], q[4]
rx(0.7) q[5]
swap q[0], q[2]
ccx q[0], q[1], q[2]
measure q[5] -> c"""


def test_each_way_to_keep_less_gives_its_own_reason_and_the_sources_names():
    source = qir.loads(CHAIN)
    schedule = qir.compile(source, "line:2", keep="counts", tolerance=1e-3, effort="fast", strategy="greedy")
    performed, dropped = lines_by_gate(schedule)
    assert "all zeros" in dropped[2] and "tolerance" in dropped[6]
    assert "cannot change what is read" in dropped[4] and dropped[4] == dropped[11]
    assert {line for lines in performed for line in lines} == {5, 7, 8, 9}
    page = qir.emit(schedule, "html")
    assert "the term Z0 Z1: rzz(0.2) q[0], q[1], from line 4" in page and "measure q[5] -> c" in page
    assert "Initial layout  q[4]=" in qir.emit(schedule, "text")
