"""From all zeros, a logical qubit that is known to be 0 is a clean ancilla."""

import random

import attrs
import numpy as np
import pytest
from checks import operations, simulate

import qir
from qir._ir.physical import Rule
from qir._verify._known_zeros import KnownZeros
from qir._verify._rules import replayed
from qir.passes.logical._lower import KEEP_CONTROLLED, Lower
from qir.passes.logical._zeros import zeros_along

SPREAD = "qubit a, b, c, d, e, t, z; bit m; ry(1) a; ry(1) b; ry(1) c; ry(1) d; ry(1) e; ry(1) t"
GATE = "ctrl(5) @ x a, b, c, d, e, t"
ALL_COUPLED = qir.Device(7, [(a, b) for a in range(7) for b in range(a)])


def compiled(text, device=ALL_COUPLED, keep="state"):
    return qir.compile(qir.loads(text), device, keep=keep, rewrite=True, effort="fast", verify=True)


def rules(schedule):
    return [rule.name for step in schedule._history for rule in step.rules]


@pytest.mark.parametrize("earlier", ["rz(1) z", "h z; cx z, a; reset z", GATE + "; h a; h b; h c; h d; h e; h t"])
def test_a_qubit_that_is_untouched_reset_or_given_back_is_clean(earlier):
    assert set(rules(compiled(f"{SPREAD}; {earlier}; {GATE}; h z"))) == {"clean chain"}


def test_a_clean_qubit_saves_cx_only_from_all_zeros():
    text = f"{SPREAD}; {GATE}; h z"
    assert compiled(text).cx_count <= 6 * 5 - 6 < compiled(text, keep="operator").cx_count


def test_a_toffoli_gate_onto_zero_or_back_to_it_takes_three_cx():
    assert compiled(f"{SPREAD}; ccx a, b, z").cx_count <= 3
    assert rules(compiled(f"{SPREAD}; ccx a, b, z; crx(1) z, t; ccx b, a, z")) == ["onto zero", "back to zero"]


@pytest.mark.parametrize(
    ("gates", "rule", "starts_in_zero"),
    [
        (GATE, Rule(6, "clean chain", (6,)), False),
        (f"h z; {GATE}", Rule(7, "clean chain", (6,)), True),
        (f"if m {{ x z }}\n{GATE}", Rule(7, "clean chain", (6,)), True),
        ("if m { reset a }\nccx b, c, a", Rule(7, "onto zero", ()), True),
        ("ccx a, b, z", Rule(6, "onto zero", ()), False),
        ("ccx a, b, z", Rule(6, "back to zero", ()), True),
        ("ccx a, b, z; x a; ccx a, b, z", Rule(8, "back to zero", ()), True),
        ("ccx a, b, z; h a; ccx a, b, z", Rule(8, "back to zero", ()), True),
    ],
)
def test_the_verifier_takes_no_zero_on_trust(gates, rule, starts_in_zero):
    lowered = Lower((KEEP_CONTROLLED,)).run(qir.loads(f"{SPREAD}; {gates}")).snapshot()
    with pytest.raises(qir.VerificationError, match="not known to be 0"):
        replayed(lowered, [rule], 7, 7, starts_in_zero)


def test_a_schedule_that_used_a_zero_cannot_pass_for_an_operator():
    text = f"{SPREAD}; ccx a, b, z"
    with pytest.raises(qir.VerificationError):
        qir.verify(qir.loads(text), attrs.evolve(compiled(text), keep="operator"))


GATES = [(3, "ccx")] * 3 + [(2, "cx"), (1, "x"), (1, "h"), (1, "t"), (2, "crz(1)"), (2, "cry(1)"), (2, "barrier")]
GATES += [(4, "c3x"), (4, "ctrl(3) @ ry(1)"), (4, "ctrl(3) @ p(1)"), (3, "cswap"), (2, "swap")]


def random_text(seed):
    draw, lines = random.Random(seed), []
    for size, name in draw.choices(GATES, k=6):
        qubits = [*draw.sample(range(4), size - 1)]
        line = f"{name} " + ", ".join(f"q[{q}]" for q in [*qubits, draw.choice(sorted({*range(6)} - {*qubits}))])
        lines = draw.choice([[*lines, line], [line, *lines, line]])
    return "qubit q[6]; for i in 0..4 { ry(1 + i) q[i] }\n" + "\n".join(lines)


def from_zeros(ops, order):
    ((_, state),) = simulate(ops, [((), np.eye(64, dtype=complex)[0].reshape([2] * 6))], range(6))
    return state.transpose(order)


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_keep_their_state_and_every_known_zero_is_one(seed):
    text = random_text(seed)
    lowered = Lower((KEEP_CONTROLLED,)).run(qir.loads(text)).operations
    theirs = KnownZeros(range(6))
    for index, (op, zeros) in enumerate(zip(lowered, zeros_along(lowered, 6), strict=False)):
        assert zeros == {q for q in range(6) if q in theirs}
        state = from_zeros(lowered[:index], range(6))
        assert all(np.abs(state.take(1, q)).max() < 1e-12 for q in zeros)
        theirs.run(op)
    schedule = compiled(text, "grid:2x3")
    wanted, got = (
        from_zeros(qir.loads(text).operations, range(6)),
        from_zeros(operations(schedule), schedule.final_layout),
    )
    assert abs(np.vdot(wanted, got)) == pytest.approx(1, abs=1e-9)
