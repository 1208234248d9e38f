"""A rewritten schedule with a changed angle, sign, order, gate, layout or phase never passes."""

import math
import random

import attrs
import pytest
from checks import assert_equivalent
from verify.forgery import altered, assert_breaks, index_of, retimed

import qir
from qir._ir.physical import REWRITING, Snapshot, Step
from qir._verify._rewriting import check_rewriting

SOURCE = """
qubit q[4]; bit c; param t
h q[0]; rxzzy(0.3) q[0], q[1], q[2], q[3]; ryxz(0.7) q[1], q[2], q[0]
rzzz(1e-13) q[0], q[1], q[3]; rxxy(t) q[0], q[3], q[2]
"""


def synthesised(text=SOURCE, device="line:5"):
    circuit = qir.loads(text)
    return circuit, qir.compile(circuit, device, synthesiser="auto", effort="fast")


def recounted(schedule):
    """Without this, the figures would give most forgeries away."""
    from qir._ir.schedule import as_physical
    from qir.passes.timing._counting import cx_figures

    count, depth = cx_figures(as_physical(schedule))
    return attrs.evolve(schedule, cx_count=count, cx_depth=depth)


def assert_refused(circuit, schedule):
    with pytest.raises(qir.VerificationError) as caught:
        qir.verify(circuit, recounted(schedule))
    assert caught.value.rule in ("meaning", "dependency", "layout", "unproved")


def test_the_honest_schedule_passes():
    qir.verify(*synthesised())


def test_no_gate_can_be_left_out_or_doubled():
    circuit, schedule = synthesised()
    entries = list(schedule.operations)
    for i in range(len(entries)):
        assert_refused(circuit, retimed(schedule, entries[:i] + entries[i + 1 :]))
        assert_refused(circuit, retimed(schedule, entries[: i + 1] + entries[i:]))


@pytest.mark.parametrize(
    "change", [lambda a: -a, lambda a: a * (1 + 1e-9), lambda a: a + math.pi, lambda a: a + math.tau]
)
def test_no_angle_can_change_not_even_a_tiny_or_a_free_one(change):
    circuit, schedule = synthesised()
    turning = [(i, timed.operation) for i, timed in enumerate(schedule.operations) if timed.operation.params]
    assert len(turning) == 4
    for i, op in turning:
        assert_refused(circuit, altered(schedule, i, params=(change(op.params[0]),)))


@pytest.mark.parametrize("seed", range(40))
def test_a_random_mutation_passes_only_if_simulation_finds_it_harmless(seed):
    draw = random.Random(seed)
    circuit, schedule = synthesised(SOURCE.replace("(t)", "(1.1)").replace("1e-13", "0.2"))
    entries, i = list(schedule.operations), draw.randrange(len(schedule.operations) - 1)
    op = entries[i].operation
    if seed % 2:
        entries[i : i + 2] = entries[i + 1], entries[i]
        forged = retimed(schedule, entries)
    elif op.name == "cx":
        forged = altered(schedule, i, qubits=op.qubits[::-1])
    else:
        others = ["rx", "ry", "rz"] if op.params else ["h", "s", "sdg", "sx", "x", "y", "z"]
        forged = altered(schedule, i, gate=qir.standard_gate(draw.choice([n for n in others if n != op.name])))
    try:
        assert_equivalent(forged, circuit)
    except AssertionError:
        assert_refused(circuit, forged)
    else:
        qir.verify(circuit, recounted(forged))


@pytest.mark.parametrize("phase", [math.pi / 4, math.pi, 1e-9])
def test_the_phase_must_be_exact(phase):
    circuit, schedule = synthesised()
    assert_breaks(
        "meaning", "global phase", circuit, attrs.evolve(schedule, global_phase=schedule.global_phase + phase)
    )


def test_the_final_layout_must_be_true():
    circuit, schedule = synthesised()
    assert_refused(circuit, attrs.evolve(schedule, final_layout=schedule.final_layout[::-1]))


def test_two_rotations_that_anticommute_keep_their_order_unless_the_source_frees_them():
    terms = ["rxxx(0.3) a, b, c", "rzzz(0.4) a, b, c"]
    _, backward = synthesised(f"qubit a, b, c; {'; '.join(terms[::-1])}")
    assert_breaks("meaning", "left over", qir.loads(f"qubit a, b, c; {'; '.join(terms)}"), backward)
    hinted = attrs.evolve(backward, history=(backward._history[0], Step("synthesis", REWRITING, order=(1, 0))))
    assert_breaks("dependency", "must follow it", qir.loads(f"qubit a, b, c; {'; '.join(terms)}"), hinted)
    qir.verify(qir.loads(f"qubit a, b, c; anyorder {{ {'; '.join(terms)} }}"), hinted)


def test_the_second_half_of_a_trotter_step_must_mirror_the_first():
    circuit = qir.evolution("0.3 XXX\n0.4 ZZZ", order=2)
    first, second = circuit.operations[:2]
    twice = attrs.evolve(circuit, operations=tuple(attrs.evolve(op, term=None) for op in (first, second) * 2))
    schedule = qir.compile(twice, "line:3")
    hinted = attrs.evolve(schedule, history=(schedule._history[0], Step("synthesis", REWRITING, order=(0, 1, 3, 2))))
    assert_breaks("dependency", "does not mirror", circuit, hinted)


@pytest.mark.parametrize("fence", ["barrier a", "measure a -> m", "reset a", "delay(5ns) a", "if m { x a }", "blob a"])
@pytest.mark.parametrize("gate", ["rz(0.3) a", "s a", "cz a, b"])
def test_nothing_crosses_what_is_not_a_known_gate(fence, gate):
    head = "qubit a, b; bit m; opaque blob a\n"
    _, schedule = synthesised(f"{head}{fence}; {gate}", "line:2")
    assert_refused(qir.loads(f"{head}{gate}; {fence}"), schedule)


def test_a_measurement_must_write_the_same_bit():
    circuit, schedule = synthesised("qubit q[3]; bit c[2]; rxyz(0.3) q[0], q[1], q[2]; measure q[0] -> c[0]")
    assert_breaks("meaning", "not in the source", circuit, altered(schedule, index_of(schedule, "measure"), bits=(1,)))


def test_what_is_right_but_beyond_the_normal_form_is_not_called_wrong():
    def on_one_qubit(*gates):
        operations = tuple(qir.Operation(qir.standard_gate(name), (0,), (angle,)) for name, angle in gates)
        return Snapshot(operations, (0,), (0,), 0.0)

    # rz(a) rx(b) rz(a) is also rx(c) rz(d) rx(c), by the cosines of a spherical triangle.
    a, b = 0.4, 0.9
    d = 2 * math.asin(math.cos(b / 2) * math.sin(a))
    c = math.atan2(math.sin(b / 2), math.cos(b / 2) * math.cos(a))
    with pytest.raises(qir.VerificationError, match="not proved") as caught:
        check_rewriting(on_one_qubit(("rz", a), ("rx", b), ("rz", a)), on_one_qubit(("rx", c), ("rz", d), ("rx", c)))
    assert caught.value.rule == "unproved"


def test_a_swap_saves_its_third_cx_only_with_a_spare_qubit():
    circuit = qir.loads("qubit a, b; h a; h b; cz a, b")
    schedule = qir.compile(circuit, "line:3", initial_layout=[0, 2], rewrite=True, strategy="beam")
    assert schedule.cx_count == 3
    qir.verify(circuit, schedule)
    assert_equivalent(schedule, circuit)
    unhinted = attrs.evolve(schedule._history[-1], options=())
    assert_refused(circuit, attrs.evolve(schedule, history=(*schedule._history[:-1], unhinted)))
    assert qir.compile(circuit, "line:3", initial_layout=[0, 2], rewrite=True, spares_in_zero=False).cx_count == 4


@pytest.mark.parametrize("width", [1, 2, 5, 40])
def test_the_phase_of_a_clifford_circuit_that_does_nothing_else(width):
    from qir._verify._gauss_sum import eighths_of_a_turn
    from qir._verify._paulis import CX, H, S

    draw = random.Random(width)
    for eighths in range(9):
        gates = []
        for _ in range(30 * width):
            a, b = draw.randrange(width), draw.randrange(width)
            gates.append(draw.choice([(H, a, 0), (S, a, draw.randint(1, 3)), (CX, a, b) if a != b else (H, a, 0)]))
        gates += [(kind, a, -b % 4 if kind == S else b) for kind, a, b in reversed(gates)]
        for _ in range(eighths):  # (HS)³ is exp(iπ/4).
            place, q = draw.randrange(len(gates)), draw.randrange(width)
            gates[place:place] = [(S, q, 1), (H, q, 0)] * 3
        assert eighths_of_a_turn([x for gate in gates for x in gate], width) == eighths % 8
