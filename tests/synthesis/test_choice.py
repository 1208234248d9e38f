"""The compiler chooses synthesis where it wins, also when a few other gates come with the circuit."""

import random
from itertools import pairwise

import pytest

import qir


def compiled(lines, device, **choices):
    circuit = qir.loads("\n".join(lines))
    schedule = qir.compile(circuit, device, basis="cx,rz,sx,x", effort="fast", **choices)
    qir.verify(circuit, schedule, **choices)
    return schedule


def ladder(qubits):
    up = [f"cx q[{a}], q[{b}]" for a, b in pairwise(qubits)]
    return [f"h q[{qubits[0]}]", *up, f"rz(0.3) q[{qubits[-1]}]", *up[::-1], f"h q[{qubits[0]}]"]


def test_a_long_clifford_circuit_costs_what_its_width_says():
    chance = random.Random(0)
    pairs = [chance.sample(range(24), 2) for _ in range(700)]
    lines = ["qubit q[24]", *(f"{chance.choice('hs')} q[{a}]; cx q[{a}], q[{b}]" for a, b in pairs)]

    assert compiled(lines, "line:24").cx_count < 1.1 * 24**2


@pytest.mark.parametrize("position", [0, 30, 60])
def test_a_bell_pair_does_not_turn_synthesis_off(position):
    chance = random.Random(0)
    terms = [ladder(sorted(chance.sample(range(8), 5))) for _ in range(60)]
    terms.insert(position, ["h q[0]; cx q[0], q[5]"])

    # Routing could not go below the eight CX of each ladder, and would add SWAPs.
    assert compiled(["qubit q[8]", *(line for term in terms for line in term)], "line:8").cx_count < 8 * 60


@pytest.mark.parametrize("links", [list(pairwise(range(100))), [(0, q) for q in range(1, 100)]], ids=["chain", "fan"])
def test_a_ghz_state_is_made_as_a_tree(links):
    lines = ["qubit q[100]; h q[0]", *(f"cx q[{a}], q[{b}]" for a, b in links)]

    schedule = compiled(lines, "heavy-hex:156", keep="state")

    assert schedule.cx_count == 99 and schedule.cx_depth <= 18


def test_a_gate_that_is_turned_round_between_synthesised_stretches_keeps_its_place_in_the_proof():
    circuit = qir.loads("""
        opaque tilt(t) a: y
        opaque steer(t) a: z, b: x
        qubit q[2]
        rzz(2*pi) q[1], q[0]; ryy(pi/2) q[1], q[0]; ry(-pi/2) q[1]; steer(2*pi) q[1], q[0]; barrier q[1]
        ryy(2.6) q[1], q[0]; tilt(0.4) q[0]; rzx(0.3) q[0], q[1]; rxx(0.3) q[0], q[1]; rxx(2*pi) q[0], q[1]
        steer(0.3) q[1], q[0]; steer(pi/2) q[0], q[1]
    """)
    for seed in 0, 57:
        qir.compile(circuit, qir.Device(2, [(1, 0)], directed=True), rewrite=True, seed=seed, verify=True)
