"""The choice among the ways onto a device is visible, and a plugin takes part in it as an equal."""

import logging
from contextlib import contextmanager

import attrs
import pytest
from checks import assert_equivalent
from command import call

import qir
from qir._registry import registry

TERMS = "0.1 [X0 X1 X2 Y3] + 0.2 [X0 X1 Y2 X3] + 0.3 [Z0 Z2] + 0.4 [Y0 X1 X2 X3] + 0.5 [Z0 Y1 Z3]"
MOLECULE = qir.evolution(TERMS)
TRIANGLE = qir.loads("qubit q[3]; rzz(0.3) q[0], q[1]; rzz(0.3) q[1], q[2]; rzz(0.3) q[0], q[2]")
AUTO = registry().find("strategy", "auto")


def outcomes(schedule):
    return {attempt.name: attempt.outcome for attempt in schedule.explanation.attempts}


@contextmanager
def offering(strategies=(), synthesisers=()):
    class Plugin:
        @qir.hookimpl
        def qir_strategies(self):
            return strategies

        @qir.hookimpl
        def qir_synthesisers(self):
            return synthesisers

    qir.register(plugin := Plugin())
    try:
        yield
    finally:
        qir.unregister(plugin)


def wasteful(job):
    route = qir.route(job, "auto")
    return qir.Route(route.initial_layout, (*route.steps, *[job.edges[0]] * 5, job.edges[1]))


def test_the_explanation_says_what_was_tried_and_why():
    schedule = qir.compile(MOLECULE, "line:4", effort="fast")

    assert outcomes(schedule) == {"route": "passed over", "route on a path": "passed over", "synthesise": "chosen"}
    chosen = schedule.explanation.attempts[-1]
    assert chosen.cx == schedule.cx_count and chosen.seconds > 0
    assert all(attempt.reason for attempt in schedule.explanation.attempts)


def test_the_command_explains_on_standard_error():
    outcome = call("compile", "-", "--device", "line:4", "--effort", "fast", "--explain", stdin=TERMS.encode())

    assert "synthesise" in outcome.err and "passed over" in outcome.err and "passed over" not in outcome.out


def test_inspect_shows_the_routers_the_rewritten_circuit():
    text = "qubit q[3]; cx q[0], q[2]; cx q[0], q[2]; cz q[0], q[1]"

    outcome = call("inspect", "-", "--device", "line:3", "--rewrite", "--after", "routing", stdin=text.encode())

    assert "cz" in outcome.out and "cx" not in outcome.out


@pytest.mark.parametrize(
    "strategy",
    [attrs.evolve(AUTO, name="mine"), qir.Strategy("mine", lambda job: qir.route(job, "auto"), exclusive=False)],
)
def test_a_strategys_name_steers_nothing(strategy):
    renamed, usual = (qir.compile(MOLECULE, "line:4", effort="fast", strategy=each) for each in (strategy, "auto"))

    assert renamed.operations == usual.operations


def test_a_router_that_joins_the_default_wins_where_it_is_better():
    with offering([qir.Strategy("good", lambda job: qir.route(job, "auto"), joins_default=True)]):
        opened = qir.compile(TRIANGLE, "line:3", strategy=qir.Strategy("poor", wasteful, exclusive=False))
        alone = qir.compile(TRIANGLE, "line:3", strategy=qir.Strategy("poor", wasteful))

    assert outcomes(opened) == {"route": "lost", "route with good": "chosen"} and opened.swaps == 1
    assert outcomes(alone) == {"route": "chosen"} and alone.swaps > 1
    qir.verify(TRIANGLE, opened)


def test_a_synthesiser_that_joins_the_default_is_ranked():
    twin = attrs.evolve(registry().find("synthesiser", "auto"), name="twin", joins_default=True)

    with offering(synthesisers=[twin]):
        *_, ours, theirs = qir.compile(MOLECULE, "line:4", effort="fast").explanation.attempts

    assert (ours.outcome, theirs.outcome, theirs.name) == ("chosen", "lost", "synthesise with twin")
    assert ours.cx == theirs.cx


def test_a_guest_that_declines_or_fails_does_not_stop_the_compilation(caplog):
    def declining(job):
        raise NotImplementedError("only for rings")

    guests = [
        qir.Strategy("declining", declining, joins_default=True),
        qir.Strategy("picky", wasteful, unsupported=["cx"], joins_default=True),
        qir.Strategy("broken", lambda job: qir.Route((0, 1, 2), ()), joins_default=True),
    ]
    with offering(guests), caplog.at_level(logging.WARNING, "qir"):
        schedule = qir.compile(TRIANGLE, "line:3")

    _, declined, picky, broken = schedule.explanation.attempts
    assert (declined.outcome, declined.reason) == ("passed over", "only for rings")
    assert (picky.outcome, picky.reason) == ("passed over", "it does not support cx")
    assert broken.outcome == "failed" and "the strategy broken" in caplog.text and "declining" not in caplog.text
    assert schedule.swaps == 1


@pytest.mark.parametrize("kind", [qir.Circuit, qir.Program, qir.PhysicalCircuit, qir.Schedule])
def test_a_pass_that_changes_nothing_costs_nothing(kind):
    class Idle:
        name, keeps_meaning = "idle", True

        def run(self, value: kind) -> kind:
            return attrs.evolve(value, operations=tuple(value.operations))

    with_pass = qir.compile(MOLECULE, "line:4", effort="fast", passes=[Idle()])

    assert with_pass == qir.compile(MOLECULE, "line:4", effort="fast")


@attrs.frozen
class DropSmall:
    """Drops each gate that is a rotation by less than 0.5."""

    keeps_meaning: bool | None
    name = "drop-small"

    def run(self, program: qir.Program) -> qir.Program:
        (stretch,) = program.stretches
        small = {index for index, angle in zip(stretch.sources, stretch.angles, strict=True) if abs(angle) < 0.5}
        return attrs.evolve(program, operations=[op for i, op in enumerate(program.operations) if i not in small])


def test_a_pass_reads_rotations_from_the_program_and_changes_their_gates():
    ladder = "qubit q[3]; h q[0]; cx q[0], q[1]; rz({}) q[1]; cx q[0], q[1]; rzz(0.9) q[1], q[2]"

    schedule = qir.compile(qir.loads(ladder.format(0.1)), "line:3", passes=[DropSmall(False)])

    assert_equivalent(schedule, qir.loads(ladder.format(0)))
    assert schedule.unproved_passes == ("drop-small",)
    with pytest.raises(qir.QirError, match="drop-small gave an invalid program"):
        qir.compile(qir.loads(ladder.format(0.1)), "line:3", passes=[DropSmall(None)])


def test_a_pass_that_says_it_changes_the_program_leaves_the_order_free():
    schedule = qir.compile(MOLECULE, "line:4", effort="fast", passes=[DropSmall(False)])

    without = qir.evolution("0.3 [Z0 Z2] + 0.4 [Y0 X1 X2 X3] + 0.5 [Z0 Y1 Z3]")
    assert schedule.cx_count == qir.compile(without, "line:4", effort="fast").cx_count
    qir.verify(MOLECULE, schedule, passes=[DropSmall(False)])


def test_a_program_shows_each_rotation_as_seen_from_the_start():
    seen = []

    class Look:
        name = "look"

        def run(self, program: qir.Program) -> qir.Program:
            seen.extend(program.stretches)
            return program

    text = "qubit q[2]; h q[0]; x q[1]; cx q[0], q[1]; rz(0.4) q[1]; barrier q; t q[0]"
    qir.compile(qir.loads(text), "line:2", passes=[Look()])

    first, fence, last = seen
    assert (first.rotations, first.angles, first.sources) == ((qir.Pauli(x=1, z=2),), (-0.4,), (3,))
    assert (fence.indices, fence.rotations, fence.clifford) == ([4], (), ())
    assert last.rotations == (qir.Pauli(0, 1),)
