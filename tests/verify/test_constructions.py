"""The verifier proves the gates that stand for a multi-controlled one, whoever built them."""

import random

import attrs
import numpy as np
import pytest
from checks import simulate

import qir
from qir._algebra import identities
from qir._algebra.controlled import CONSTRUCTIONS, TARGETS
from qir._algebra.identities import on
from qir._ir.angles import Symbol
from qir._ir.circuit import Gate, Operation
from qir._ir.library import STANDARD
from qir._verify._controlled import is_controlled
from qir.passes.logical._lower import down_to_toffolis


def built(name, target, controls, angle=0.7, ancillas=None):
    rule = CONSTRUCTIONS[name]
    op = Operation(Gate("whole", controls + 1, target=target), tuple(range(controls + 1)), (angle,))
    extra = range(controls + 1, controls + 1 + (ancillas or rule.fewest_ancillas(controls)))
    return rule.build(op, extra), op, extra if rule.needs_clean else ()


def source(target, controls, width=0):
    gate = f"ctrl({controls}) @ {target}" + "(0.7)" * len(STANDARD[target].params)
    return qir.loads(f"qubit q[{width or controls + 1}]; {gate} " + ", ".join(f"q[{i}]" for i in range(controls + 1)))


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_each_rule_is_proved_for_each_target_and_far_past_what_can_be_simulated(name):
    for target in CONSTRUCTIONS[name].targets:
        assert is_controlled(*built(name, target, 4 if name == "parities" else 8, 2 * Symbol("a") + 1))
    for controls in (3, 4, 5) if name == "parities" else (3, 4, 5, 15, 16, 31, 32):
        assert is_controlled(*built(name, "x", controls))


@pytest.mark.parametrize("target", TARGETS)
def test_the_definitions_are_proved(target):
    for controls in (3, 9):
        (op,) = source(target, controls).operations
        assert is_controlled(list(down_to_toffolis(op)), op, ())


def test_a_clean_rule_is_not_proved_for_an_ancilla_in_any_state():
    gates, op, _ = built("clean chain", "x", 5)
    assert is_controlled(gates, op, ()) is False


@pytest.mark.parametrize("stray", [on("rz", 3, at=1e-300), on("cp", 1, 20, at=1e-15), on("rx", 0, at=1e-15)])
def test_a_stray_rotation_is_not_rounding_at_any_size(stray):
    gates, op, zeros = built("no ancilla", "p", 20)
    assert not is_controlled([*gates, stray], op, zeros)


def is_right(gates, op, zeros, width):
    state = np.random.default_rng(0).normal(size=[2] * width) + 0j
    state.reshape(-1, 2 ** len(zeros))[:, 1:] = 0
    target, ones, wanted = STANDARD[op.gate.target], (1,) * (len(op.qubits) - 1), state.copy()
    wanted[ones] = np.tensordot(target.matrix(*op.params[: len(target.params)]), state[ones], 1)
    ((_, got),) = simulate(gates, [((), state)], range(width))
    return np.abs(got - wanted).max() < 1e-9


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_no_verdict_on_a_mutant_contradicts_simulation(name):
    draw, verdicts = random.Random(name), set()
    for _ in range(60):
        gates, op, zeros = built(name, draw.choice(CONSTRUCTIONS[name].targets), draw.randint(3, 5))
        width = 1 + max(q for gate in gates for q in gate.qubits)
        added = draw.choice(["x", "z", "t", "h", "cx", "cz", "ccx"])
        stray = [on(added, *draw.sample(range(width), STANDARD[added].width))]
        for _ in range(draw.randint(1, 2)):
            at = draw.randrange(len(gates))
            pair = gates[at : at + 2]
            gates[at : at + 2] = draw.choice([pair[1:], pair[::-1], stray + pair, stray * 2 + pair])
        verdicts.add(verdict := is_controlled(gates, op, zeros))
        assert verdict in (None, is_right(gates, op, zeros, width))
    assert verdicts >= {True, False}


@pytest.mark.parametrize(
    "fault", [lambda gates: [], lambda gates: [*gates, on("z", 0)], lambda gates: [*gates, on("x", 5)]]
)
def test_a_compiler_whose_rule_is_wrong_is_found_out(monkeypatch, fault):
    rule = CONSTRUCTIONS["clean chain"]
    monkeypatch.setitem(CONSTRUCTIONS, "clean chain", rule._replace(build=lambda *given: fault(rule.build(*given))))
    schedule = qir.compile(source("x", 4), "line:7", rewrite=True, effort="fast")
    with pytest.raises(qir.VerificationError, match=r"meaning rule broken.*c4_x"):
        qir.verify(source("x", 4), schedule)


@pytest.mark.parametrize("gates", ["c3x q[0], q[1], q[2], q[3]; gphase(-a)", "ctrl(3) @ p(a) q[0], q[1], q[2], q[3]"])
def test_a_free_global_phase_beside_a_controlled_gate_is_proved(gates):
    circuit = qir.loads(f"qubit q[5]; param a; {gates}; gphase(a / 2)")
    schedule = qir.compile(circuit, "line:5", rewrite=True, effort="fast")
    qir.verify(circuit, schedule)
    with pytest.raises(qir.VerificationError):
        qir.verify(circuit, attrs.evolve(schedule, global_phase=schedule.global_phase + Symbol("a")))


@pytest.mark.parametrize("rewrite", [False, True])
def test_a_wrong_definition_is_found_out_wherever_it_is_used(monkeypatch, rewrite):
    monkeypatch.setattr(identities, "controlled_rz", lambda angle, controls: iter(()))
    circuit = qir.loads(
        "qubit q[4]; bit m; ctrl(3) @ z q[0], q[1], q[2], q[3]; if m { ctrl(3) @ rz(1) q[0], q[1], q[2], q[3] }"
    )
    schedule = qir.compile(circuit, "line:4", rewrite=rewrite, effort="fast")
    with pytest.raises(qir.VerificationError, match="the definition of"):
        qir.verify(circuit, schedule)


def test_a_schedule_says_whether_it_took_its_spare_qubits_to_be_zero():
    circuit = source("x", 4)
    clean, borrowed = (
        qir.compile(circuit, "grid:3x3", rewrite=True, effort="fast", spares_in_zero=x) for x in (True, False)
    )
    unsaid = attrs.evolve(clean, history=tuple(attrs.evolve(s, options=()) if s.rules else s for s in clean._history))
    assert (clean.spares_in_zero, unsaid.spares_in_zero, borrowed.spares_in_zero) == (True, True, False)
    qir.verify(circuit, borrowed, spares_in_zero=False)
    with pytest.raises(qir.VerificationError, match="spare qubits starting in 0"):
        qir.verify(circuit, unsaid, spares_in_zero=False)
