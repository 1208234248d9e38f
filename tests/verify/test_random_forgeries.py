"""The verifier against the simulator: it accepts no schedule that gives another state."""

import random

import attrs
import pytest
from checks import assert_equivalent
from properties.cases import ERRATIC, general_case
from verify.forgery import altered, retimed

import qir
from qir._ir.library import STANDARD


def moved(draw, schedule):
    """Move a stretch of the list, perhaps claiming that it is a block."""
    entries = list(schedule.operations)
    start, length = draw.randrange(len(entries)), draw.choice([1, 1, 2, 3])
    stretch = entries[start : start + length]
    del entries[start : start + length]
    if draw.random() < 0.5:
        stretch = [attrs.evolve(timed, block=stretch[0].block) for timed in stretch]
    place = max(0, start + draw.randint(-6, 6))
    return retimed(schedule, entries[:place] + stretch + entries[place:])


def changed(draw, schedule):
    index = draw.randrange(len(schedule.operations))
    op, other = schedule.operations[index].operation, draw.choice(schedule.operations).operation
    shape = len(op.qubits), len(op.params)
    alike = [gate for gate in STANDARD.values() if (gate.width, len(gate.params)) == shape]
    changes = [{"qubits": op.qubits[::-1]}, {"qubits": other.qubits}, {"origin": other.origin}, {"bits": other.bits}]
    return altered(schedule, index, **draw.choice([*changes, {"gate": draw.choice(alike or [op.gate])}]))


def dropped_or_repeated(draw, schedule):
    entries, index = schedule.operations, draw.randrange(len(schedule.operations))
    return retimed(schedule, entries[:index] + entries[index : index + 1] * draw.choice([0, 2]) + entries[index + 1 :])


def is_accepted(circuit, schedule):
    try:
        qir.verify(circuit, schedule)
    except qir.QirError:  # A forgery may be refused as malformed, before any proof.
        return False
    return True


def random_schedule(draw):
    case = general_case(draw, dynamic=draw.random() < 0.5, awkward=draw.random() < 0.3)
    circuit = qir.loads(case.text + "\nh q[0]")
    return circuit, qir.compile(circuit, case.device, strategy=ERRATIC, **case.choices)


@pytest.mark.parametrize("seed", range(4))
def test_a_forgery_is_accepted_only_if_it_is_harmless(seed):
    draw, verdicts = random.Random(seed), set()
    for _ in range(15):
        circuit, schedule = random_schedule(draw)
        for forge in [moved] * 8 + [changed, changed, dropped_or_repeated]:
            forged = forge(draw, schedule)
            verdicts.add(accepted := is_accepted(circuit, forged))
            if accepted:
                assert_equivalent(forged, circuit)
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(30))
def test_a_schedule_is_still_accepted_after_a_trip_through_json(seed, tmp_path):
    circuit, schedule = random_schedule(random.Random(seed))
    path = tmp_path / "schedule.json"
    path.write_text(qir.emit(schedule, "json"), encoding="utf-8")
    qir.verify(circuit, qir.load_schedule(path))
