"""The terms of a group run together, the groups in any order, and all the sub-steps of a step in one order."""

import random
from itertools import groupby

import attrs
import numpy as np
import pytest
from checks import operations, simulate

import qir
from qir._ir.physical import REWRITING
from qir._ir.synthesis import Coupling


def random_groups(chance, qubits, count):
    def rotation():
        some = chance.sample(range(qubits), chance.randint(1, min(qubits, 4)))
        letters = "".join(chance.choices("xyz", k=len(some)))
        return f"r{letters}({chance.uniform(0.1, 1.4)}) " + ", ".join(f"q[{q}]" for q in some)

    return [[rotation() for _ in range(chance.choice([1, 2, 3, 5]))] for _ in range(count)]


def circuit_of(qubits, groups, regions):
    """Play the groups once for each region, backward in a negative one."""
    parts = [qir.loads("\n".join([f"qubit q[{qubits}]", *group])) for group in groups]
    tagged = [(serial, op) for serial, part in enumerate(parts) for op in part.operations]
    played = [attrs.evolve(op, term=(r, serial)) for r in regions for serial, op in (tagged[::-1] if r < 0 else tagged)]
    return attrs.evolve(parts[0], operations=tuple(played))


def chosen_order(circuit, schedule):
    step = next((step for step in schedule._history if step.proof == REWRITING and step.order), None)
    return [circuit.operations[index] for index in step.order] if step else list(circuit.operations)


def assert_runs(source, schedule, qubits):
    state = np.random.default_rng(0).normal(size=[2] * qubits).astype(complex)
    ((_, wanted),) = simulate(source, [((), state)], range(qubits))
    axis = {site: q for q, site in enumerate(schedule.initial_layout)}
    ((_, got),) = simulate(operations(schedule), [((), state)], axis)
    got = np.moveaxis(got, [axis[site] for site in schedule.final_layout], range(qubits))
    assert np.allclose(wanted, got * np.exp(1j * schedule.global_phase))


@pytest.mark.parametrize("regions", [[0], [0, 1], [0, ~0], [0, ~0, 0], [0, ~0, 0, ~0, 1, ~1, 1, ~1]], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_groups_run_whole_in_an_order_of_the_compilers_choice(regions, seed):
    groups = random_groups(random.Random(seed), 5, [3, 8, 12, 40][seed])
    circuit = circuit_of(5, groups, regions)

    schedule = qir.compile(circuit, "line:5", synthesiser="auto", effort="fast")

    qir.verify(circuit, schedule)
    source = chosen_order(circuit, schedule)
    assert_runs(source, schedule, 5)
    terms = [term for term, _ in groupby(op.term for op in source)]
    assert len(terms) == len(groups) * len(regions)
    orders = [[serial for _, serial in some] for _, some in groupby(terms, lambda term: term[0])]
    for i in range(1, len(regions)):
        assert regions[i] != ~regions[i - 1] or orders[i] == orders[i - 1][::-1]


def test_repeated_groups_may_be_followed_by_a_clifford():
    steps = circuit_of(4, random_groups(random.Random(1), 4, 6), [0, ~0])
    circuit = attrs.evolve(steps, operations=steps.operations + qir.loads("qubit q[4]; cx q[0], q[3]").operations)

    qir.verify(circuit, qir.compile(circuit, "line:4", synthesiser="auto", effort="fast"))


@pytest.mark.parametrize("rewrite", [False, True])
def test_the_routers_tear_no_group(rewrite):
    groups = [["rxx(0.3) q[0], q[1]", "rzz(0.4) q[1], q[2]"], ["ryy(0.5) q[0], q[2]"], ["rzx(0.6) q[1], q[0]"]]
    circuit = circuit_of(3, groups, [0])

    schedule = qir.compile(circuit, "line:3", rewrite=rewrite, strategy="greedy")

    qir.verify(circuit, schedule)


@pytest.mark.parametrize(
    "body",
    [
        "rxxx(0.3) a, b, c; ryyx(0.2) a, b, c",
        "h a; h b; h c; cx a, b; cx b, c; rz(0.3) c; cx b, c; cx a, b; h a; h b; h c; ryyx(0.2) a, b, c",
    ],
    ids=["rotations", "ladder"],
)
def test_a_users_wide_gate_is_a_group(body):
    # Two gates on the same qubits share their ladder of four CX, if the term between them makes way.
    call = "hop q[0], q[1], q[2]"
    text = f"qubit q[4]\ngate hop a, b, c {{ {body} }}\nanyorder {{ {call}; rzz(0.1) q[2], q[3]; {call} }}"
    circuit = qir.loads(text)
    once = qir.compile(qir.loads(text.replace(f"{call};", "")), "line:4", synthesiser="auto")

    schedule = qir.compile(circuit, "line:4", synthesiser="auto")

    qir.verify(circuit, schedule)
    assert schedule.cx_count <= once.cx_count


def answering(*steps):
    return qir.Synthesiser("given", lambda job: qir.Network([0, 1], [*steps, Coupling(0, 1), 3, Coupling(0, 1)]))


def test_a_network_that_tears_a_group_is_refused():
    groups = [["rx(0.1) q[0]", "ry(0.2) q[0]"], ["rz(0.3) q[0]"], ["rzz(0.4) q[0], q[1]"]]
    circuit = circuit_of(2, groups, [0])

    qir.verify(circuit, qir.compile(circuit, "line:2", synthesiser=answering(2, 0, 1)))
    with pytest.raises(qir.QirError, match="does not run together"):
        qir.compile(circuit, "line:2", synthesiser=answering(0, 2, 1))
    with pytest.raises(qir.QirError, match="rotation 1 runs before rotation 0"):
        qir.compile(circuit, "line:2", synthesiser=answering(1, 0, 2))


def test_a_synthesiser_that_knows_no_groups_sees_a_fixed_order():
    seen = []

    def in_order(job):
        seen.append(job.free)
        return qir.Network([0, 1], [0, 1, 2, Coupling(0, 1), 3, Coupling(0, 1)])

    circuit = circuit_of(2, [["rx(0.1) q[0]", "ry(0.2) q[0]"], ["rz(0.3) q[0]"], ["rzz(0.4) q[0], q[1]"]], [0])

    qir.verify(circuit, qir.compile(circuit, "line:2", synthesiser=qir.Synthesiser("plain", in_order)))
    assert seen == [()]


def test_the_verifier_refuses_sub_steps_in_different_orders():
    groups = random_groups(random.Random(0), 4, 8)
    apart = circuit_of(4, groups, [0, ~0, 1, ~1])
    first, second = np.split(np.array(apart.operations, object), 2)
    # Here the second pair of sub-steps has its serial numbers shuffled, so no schedule has both pairs alike.
    tied = [*first, *(attrs.evolve(op, term=(-(op.term[0] < 0), (op.term[1] + 1) % 8)) for op in second)]
    schedule = qir.compile(apart, "line:4", synthesiser="auto", effort="fast")

    with pytest.raises(qir.QirError, match="does not mirror"):
        qir.verify(attrs.evolve(apart, operations=tuple(tied)), schedule)


def test_the_analysis_orders_only_what_anticommutes_within_a_group():
    groups = [["rxx(0.1) q[0], q[1]", "ryy(0.2) q[0], q[1]", "rxzz(0.3) q[0], q[1], q[2]"], ["rzx(0.4) q[1], q[2]"]]

    assert set(qir.analyze(circuit_of(3, groups, [0])).ldpg.edges) == {(0, 2)}
