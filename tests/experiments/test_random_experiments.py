"""Each result is within its bound by simulation and is proved. One that was tampered with is refused."""

import random

import attrs
import pytest
from checks import assert_fits
from experiments.answers import ROUNDING, asked, distance, experiment

import qir
from qir.grammar.schedules._read import parse_schedule


@pytest.mark.parametrize("seed", range(150))
def test_a_result_is_within_its_bound_and_is_proved(seed):
    circuit, device, choices = experiment(seed)

    schedule = qir.compile(circuit, device, **choices)

    assert_fits(schedule)
    assert schedule.keep == choices["keep"] and schedule.error_bound <= choices.get("tolerance", 0)
    assert distance(circuit, schedule, **choices) <= schedule.error_bound + ROUNDING
    qir.verify(circuit, schedule, **asked(choices))
    qir.verify(circuit, parse_schedule(qir.emit(schedule, "json"), "stored.json"), **asked(choices))


@pytest.mark.parametrize("seed", range(200, 225))
def test_a_result_can_be_translated_bound_and_drawn(seed):
    circuit, device, choices = experiment(seed)
    schedule = qir.compile(circuit, device, **choices)

    native = qir.translate(schedule, "ecr,rz,sx,x").bind(dict.fromkeys(schedule.parameters, 0.83))

    assert (native.keep, native.error_bound) == (schedule.keep, schedule.error_bound)
    assert distance(circuit, native, **choices) <= schedule.error_bound + ROUNDING
    qir.verify(circuit, native, **asked(choices))
    for name in ("text", "qasm3", "svg", "html"):
        assert ("from all zeros" in qir.emit(schedule, name)) == (schedule.keep != "operator")


def test_a_result_that_is_changed_so_that_it_is_wrong_is_refused():
    refused = 0
    for seed in range(300, 360):
        circuit, device, choices = experiment(seed)
        schedule, rng = qir.compile(circuit, device, **choices), random.Random(seed)
        entries = list(schedule.operations)
        for index in rng.sample(range(len(entries)), min(len(entries), 2)):
            op = entries[index].operation
            if not op.gate.is_standard or op.gate.width != 1:
                continue
            other = attrs.evolve(op, gate=qir.standard_gate(rng.choice(["x", "sx"])), params=())
            changed = [*entries[:index], attrs.evolve(entries[index], operation=other), *entries[index + 1 :]]
            forged = attrs.evolve(schedule, operations=tuple(changed))
            if distance(circuit, forged, **choices) > schedule.error_bound + ROUNDING:
                with pytest.raises(qir.VerificationError):
                    qir.verify(circuit, forged, **asked(choices))
                refused += 1
    assert refused > 20
