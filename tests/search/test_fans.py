"""One qubit that meets many others."""

import random

import pytest

import qir
from qir.plugins._search import routers


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(routers, "Problem", None)


def test_on_a_line_the_hub_passes_all_but_the_two_at_the_ends(no_search):
    circuit = qir.loads("qubit q[400]; for i in 1..400 { cz q[0], q[i] }")
    schedule = qir.compile(circuit, "line:400")
    qir.verify(circuit, schedule)
    # A CZ with its SWAP is two CX.
    assert (schedule.swaps, schedule.cx_count) == (397, 2 * 397 + 2)


def test_on_a_grid_most_steps_meet_three_new_qubits(no_search):
    circuit = qir.loads("qubit q[600]; for i in 1..600 { cx q[i], q[0]; t q[0] }")
    schedule = qir.compile(circuit, "grid:40x40")
    qir.verify(circuit, schedule)
    assert schedule.swaps < 600 / 2.5


@pytest.mark.parametrize("device", ["line:260", "ring:260", "grid:13x20", "heavy-hex:300"])
@pytest.mark.parametrize("seed", range(2))
def test_several_fans_on_some_of_the_qubits_each_are_right(device, seed):
    rng = random.Random(seed)
    rounds = (rng.sample(range(1, 260), rng.randrange(150, 250)) for _ in range(3))
    text = "".join(f"for i in {leaves} {{ cx q[0], q[i] }}; h q[0]; measure q -> c\n" for leaves in rounds)
    circuit = qir.loads("qubit q[260]; bit c[260]\n" + text)
    qir.verify(circuit, qir.compile(circuit, device))


@pytest.mark.parametrize("leaves", [60, 150])
@pytest.mark.parametrize("before, after", [("", ""), ("h q[9]; cx q[9], q[50]", ""), ("", "cz q[7], q[55]")])
def test_a_narrow_fan_or_one_with_a_stray_gate_also_meets_three_qubits_a_step(leaves, before, after):
    circuit = qir.loads(f"qubit q[{leaves + 1}]\n{before}\nfor i in 1..{leaves + 1} {{ cx q[0], q[i] }}\n{after}")
    schedule = qir.compile(circuit, "grid:16x16")
    qir.verify(circuit, schedule)
    # Each step is a SWAP that merges into a CX, for one more. Turns and the stray gate cost a little.
    assert schedule.cx_count < 1.1 * (leaves + leaves / 3)


@pytest.mark.parametrize("device", ["line:30", "grid:5x6", "heavy-hex:40"])
def test_a_walk_is_right_whatever_else_the_circuit_holds(device, monkeypatch):
    monkeypatch.setattr(routers, "share_after_a_walk", lambda *_: 0)
    monkeypatch.setattr(routers.choices, "HOPELESS_WALK", 100)
    monkeypatch.setattr(routers, "Problem", None)
    others = ["cx q[{}], q[{}]", "rzz(0.3) q[{}], q[{}]", "h q[{}]", "h q[0]", "barrier q", "measure q[{}] -> c"]
    others += ["if (c) {{ x q[{}] }}", "barrier q[{}], q[{}]"]
    for seed in range(12):
        rng = random.Random(seed)
        lines = [f"{rng.choice(['cx', 'cz'])} q[0], q[{rng.randrange(1, 30)}]" for _ in range(40)]
        for _ in range(8):
            lines.insert(rng.randrange(len(lines)), rng.choice(others).format(*rng.sample(range(1, 30), 2)))
        circuit = qir.loads("qubit q[30]; bit c\n" + "\n".join(lines))
        qir.verify(circuit, qir.compile(circuit, device))
