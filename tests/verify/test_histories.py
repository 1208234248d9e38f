"""A history is only a hint: a schedule that is forged together with it passes only if it is right."""

import random

import attrs
import numpy as np
import pytest
from checks import assert_equivalent
from verify.forgery import assert_breaks, retimed

import qir
from qir._ir.circuit import Gate, map_operations
from qir._ir.experiment import Experiment
from qir._ir.library import STANDARD
from qir._ir.physical import EITHER, REWRITING, ROUTING, SPARES_IN_ZERO, TRANSLATION, Step
from qir._ir.schedule import snapshot
from qir._verify._history import check_history

GATES = ["h", "s", "t", "sx", "rz", "rx", "u3", "cx", "cx", "cz", "rzz", "cp", "swap", "ccx"]
ANGLES = [0.3, -1.1, np.pi / 2, np.pi / 4, 1e-4]


def random_gate(draw, qubits, widest=3):
    gate = STANDARD[draw.choice([name for name in GATES if STANDARD[name].width <= min(widest, len(qubits))])]
    return qir.Operation(gate, tuple(draw.sample(qubits, gate.width)), tuple(draw.choices(ANGLES, k=len(gate.params))))


def random_schedule(draw):
    gates = tuple(random_gate(draw, range(3)) for _ in range(draw.randint(3, 8)))
    circuit = attrs.evolve(qir.loads("qubit q[3]"), operations=gates)
    basis, synthesiser = draw.choice([None, "cz,rz,sx,x", "cx,u3"]), draw.choice([None, None, "auto"])
    return circuit, qir.compile(circuit, "line:4", effort="fast", rewrite=True, basis=basis, synthesiser=synthesiser)


def edited(draw, circuit):
    """Return a snapshot with one change. Some of them are harmless, and some only try to widen the tolerance."""
    ops, i = list(circuit.operations), draw.randrange(len(circuit.operations) + 1)
    wires = range(len(circuit.initial_layout) + len(circuit.spare_layout))
    qubit, huge, here = draw.choice(wires), draw.choice([1e4, 1e13]), ops[i : i + 1]
    there, back = (qir.Operation(STANDARD["rz"], (qubit,), (angle,)) for angle in (huge, -huge))
    extra = random_gate(draw, [qubit], 1)
    ops[i : i + 1] = draw.choice(
        [
            [],
            [*here, extra],
            [there, back, *here],
            [there, *here, back],
            [there, extra, back],
            [attrs.evolve(op, qubits=op.qubits[::-1]) for op in here],
            [attrs.evolve(op, params=tuple(x + draw.choice([1e-5, 2 * np.pi]) for x in op.params)) for op in here],
            [attrs.evolve(op, term=(0, i)) for op in here],
        ]
    )
    if draw.random() < 0.2:
        ops[i : i + 2] = ops[i : i + 2][::-1]
    phase = circuit.global_phase + draw.choice([0.0] * 7 + [np.pi])
    ends = circuit.final_layout[::-1] if draw.random() < 0.1 else circuit.final_layout
    return attrs.evolve(circuit, operations=tuple(ops), global_phase=phase, final_layout=ends, blocks=())


def forged(draw, schedule):
    """Go on from some step of the true history with false steps, each of which names any proof."""
    *steps, last = schedule._history
    steps.append(attrs.evolve(last, result=snapshot(schedule)))
    steps = steps[: draw.choice([i for i, step in enumerate(steps, 1) if step.result and step.result.spare_layout])]
    for _ in range(draw.randint(1, 3)):
        before, proof = steps[-1].result, draw.choice([REWRITING, REWRITING, TRANSLATION, EITHER, ROUTING])
        order = list(range(len(before.operations))) if proof == REWRITING and draw.random() < 0.3 else []
        i = draw.randrange(len(order) + 1)
        order[i : i + 2] = order[i : i + 2][::-1]
        start = attrs.evolve(before, operations=tuple(before.operations[k] for k in order)) if order else before
        result = start if order and draw.random() < 0.5 else edited(draw, start)
        runs, options = [draw.randint(-1, 1) for _ in order], draw.choice([(), (SPARES_IN_ZERO,)])
        steps.append(Step("forged", proof, result, options=options, order=tuple(order), runs=tuple(runs)))
    result = steps[-1].result
    fields = {"final_layout": result.final_layout, "global_phase": result.global_phase}
    history = (*steps[:-1], attrs.evolve(steps[-1], result=None))
    changed = attrs.evolve(schedule, history=history, spare_layout=result.spare_layout, basis=(), **fields)
    return retimed(changed, [qir.TimedOperation(op, 0, 1) for op in result.operations])


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_forged_with_its_history_passes_only_if_simulation_agrees(seed):
    draw, verdicts = random.Random(seed), []
    for _ in range(6):
        circuit, schedule = random_schedule(draw)
        for forgery in (forged(draw, schedule) for _ in range(40)):
            try:  # The figures and the device's rules would give most forgeries away, so they are left out.
                check_history(circuit, forgery._history, snapshot(forgery), (), (), Experiment())
            except qir.VerificationError:
                verdicts.append(False)
            else:
                verdicts.append(True)
                assert_equivalent(forgery, circuit)
    assert 10 < sum(verdicts) < len(verdicts) / 2


def test_a_bound_schedule_cannot_claim_to_be_free():
    circuit = qir.loads("qubit q[2]; param t; h q[0]; rzz(t) q[0], q[1]")
    bound = qir.compile(circuit, "line:2", basis="cz,rz,sx,x").bind(t=0.3)
    qir.verify(circuit, bound)
    assert_breaks("meaning", "t is listed as free", circuit, attrs.evolve(bound, parameters=("t",)))


def test_binding_one_factor_of_a_product_is_proved():
    circuit = qir.loads("qubit q[2]; param s, t; h q[0]; rzz((s + 1) * (t + 2) + t) q[0], q[1]")
    qir.verify(circuit, qir.compile(circuit, "line:2", basis="cz,rz,sx,x").bind(t=0.3))


def test_a_history_cannot_free_the_order_inside_an_if():
    circuit = qir.loads("qubit a, b; bit m; h b; measure b -> m; if m { h a; t a }")
    schedule = qir.compile(circuit, "line:2", initial_layout=[0, 1])

    def with_bodies(change):
        return tuple(
            attrs.evolve(op, control=attrs.evolve(op.control, body=change(op.control.body))) if op.control else op
            for op in snapshot(schedule).operations
        )

    freed = with_bodies(lambda body: tuple(attrs.evolve(op, term=(0, k)) for k, op in enumerate(body)))
    history = Step("simplify", REWRITING, attrs.evolve(snapshot(schedule), operations=freed)), Step("routing", ROUTING)
    backward = zip(schedule.operations, with_bodies(lambda body: body[::-1]), strict=True)
    entries = tuple(attrs.evolve(timed, operation=op) for timed, op in backward)
    assert_breaks("dependency", "must follow it", circuit, attrs.evolve(schedule, operations=entries, history=history))


def test_a_history_cannot_give_an_opaque_gate_a_matrix():
    circuit = qir.loads("qubit a; opaque blob a; blob a")
    schedule = qir.compile(circuit, "line:1")
    harmless = attrs.evolve(circuit.operations[0].gate, matrix=lambda: np.eye(2))
    told = map_operations(snapshot(schedule).operations, lambda op: attrs.evolve(op, gate=harmless))
    history = Step("routing", ROUTING, attrs.evolve(snapshot(schedule), operations=told)), Step("x", TRANSLATION)
    assert_breaks("meaning", "has become", circuit, retimed(attrs.evolve(schedule, history=history), []))


def test_nor_axes_that_its_matrix_does_not_have():
    circuit = qir.loads("qubit a; h a; t a")
    schedule = qir.compile(circuit, "line:1")
    h, t = snapshot(schedule).operations
    liar = attrs.evolve(h, gate=Gate("liar", 1, (), "opaque", ("z",), None, h.gate.matrix))
    first, second = (attrs.evolve(snapshot(schedule), operations=ops, blocks=()) for ops in ((liar, t), (t, liar)))
    history = Step("x", TRANSLATION, first), Step("routing", ROUTING, second), Step("y", TRANSLATION)
    forgery = retimed(attrs.evolve(schedule, history=history), schedule.operations[::-1])
    with pytest.raises(qir.VerificationError, match="liar is new"):
        qir.verify(circuit, forgery)
