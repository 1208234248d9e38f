"""Work that is left out because it cannot change the result."""

import random

import qir
from qir._ir.blocks import Lowered
from qir.passes.logical._program import Program
from qir.passes.mapping import _prospects
from qir.passes.physical import _polish


def program_of(text):
    circuit = qir.loads(text)
    return Program(circuit.operations, Lowered(circuit, circuit.operations, tuple(range(circuit.num_qubits)), 0.0))


def layers(width, depth):
    chance, rows = random.Random(0), []
    for layer in range(depth):
        rows += [f"u3({chance.random()}, {chance.random()}, {chance.random()}) q[{q}]" for q in range(width)]
        rows += [f"cx q[{q}], q[{q + 1}]" for q in range(layer % 2, width - 1, 2)]
    return "\n".join(rows) + "\n"


def test_the_start_of_an_ansatz_rules_synthesis_out_but_not_that_of_ladders(monkeypatch):
    monkeypatch.setattr(_prospects, "_LONGEST_TRIAL", 500)
    down, up = ("\n".join(f"cx q[{q}], q[{q + 1}]" for q in order) for order in (range(5), range(4, -1, -1)))
    ladders = "".join(f"h q[{i % 6}]\n{down}\nrz(0.1) q[5]\n{up}\nh q[{i % 6}]\n" for i in range(2000))

    assert _prospects.has_too_many_rotations(program_of("qubit q[60]\n" + layers(60, 60)))
    assert not _prospects.has_too_many_rotations(program_of("qubit q[6]\n" + ladders))


def test_routing_is_passed_over_when_it_would_lose_even_with_no_swap():
    # Any Clifford on 12 qubits takes fewer than 12² CX, and these 170 hardly ever merge.
    chance = random.Random(0)
    pairs = [chance.sample(range(12), 2) for _ in range(170)]
    circuit = qir.loads("qubit q[12]\n" + "".join(f"cx q[{a}], q[{b}]; h q[{a}]; s q[{b}]\n" for a, b in pairs))

    cheap = qir.compile(circuit, "complete:12", rewrite=True)

    assert cheap.cx_count < 144
    assert cheap.explanation.attempts[0].outcome == "passed over"


def test_polish_keeps_what_it_has_not_read(monkeypatch):
    monkeypatch.setattr(_polish, "_READ_AT_ONCE", 50)
    monkeypatch.setattr(_polish, "LONGEST_SCAN", 50)
    # The first four CX are one between the ends of the three qubits, so fewer than six make them all.
    wasteful = "cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[1]; cx q[1], q[2]\n"
    chance = random.Random(1)
    pairs = [chance.randrange(3, 29) for _ in range(400)]
    rest = "".join(f"u3(0.1, 0.2, 0.3) q[{a}]; ry(0.4) q[{a + 1}]; cx q[{a}], q[{a + 1}]\n" for a in pairs)
    circuit = qir.loads("qubit q[30]\n" + wasteful + rest)

    schedule = qir.compile(circuit, "line:30", rewrite=True)

    assert "polish" in [step.name for step in schedule._history]
    qir.verify(circuit, schedule)
