"""The pass manager, the checks on what a strategy returns, options, and bad arguments."""

import gc
from typing import ClassVar, Literal

import attrs
import numpy as np
import pytest

import qir
from qir._ir.blocks import Ldpg
from qir._pipeline.compile import run_pipeline
from qir._pipeline.options import typed_options
from qir.passes._manager import run_passes
from qir.passes.analysis._commutation import FindCommutation
from qir.passes.analysis._ldpg import BuildLdpg
from qir.passes.logical._lower import Lower

CIRCUIT = qir.loads("qubit q[3]\ncx q[0], q[1]\ncx q[1], q[2]\n")


class DropLast:
    name: ClassVar[str] = "drop-last"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        return attrs.evolve(circuit, operations=circuit.operations[:-1])


class LoseGate:
    name: ClassVar[str] = "lose-gate"

    def run(self, schedule: qir.Schedule) -> qir.Schedule:
        return attrs.evolve(schedule, operations=schedule.operations[:-1])


def test_the_passes_run_in_the_documented_order_and_are_timed():
    results = run_pipeline(CIRCUIT, "line:3", effort="fast")
    assert list(results.seconds) == ["lower", "program", "mapping", "pdpt"]
    routing = run_pipeline(CIRCUIT, "line:3", effort="fast", stop_after="routing")
    assert list(routing.seconds) == ["lower", "commutation", "ldpg", "priority", "tie-break", "routing"]


def test_passes_are_ordered_by_what_they_need_and_a_rewrite_goes_before_its_readers():
    results = run_passes([BuildLdpg(), FindCommutation(), Lower(), DropLast()], CIRCUIT)
    assert list(results.by_pass) == ["drop-last", "lower", "commutation", "ldpg"]
    assert len(results[Ldpg].blocks) == 1


def test_a_pipeline_with_a_missing_input_is_refused():
    with pytest.raises(qir.QirError, match="ldpg needs a Commutation"):
        run_passes([Lower(), BuildLdpg()], CIRCUIT)


def test_the_pipeline_stops_after_the_pass_named():
    assert list(run_pipeline(CIRCUIT, "line:3", stop_after="commutation").by_pass) == ["lower", "commutation"]
    with pytest.raises(qir.QirError, match="did you mean pdpt"):
        run_pipeline(CIRCUIT, "line:3", stop_after="pdtp")


def test_a_pass_that_spoils_the_schedule_is_named():
    with pytest.raises(qir.QirError, match=r"lose-gate gave an invalid schedule.*cx.*missing"):
        qir.compile(CIRCUIT, "line:3", passes=[LoseGate()], effort="fast")


@pytest.mark.parametrize(
    ("route", "complaint"),
    [
        (lambda first, second: None, "NoneType in place of a Route"),
        (lambda first, second: qir.Route((0, 1, 1), (first, second)), "its own usable site"),
        (lambda first, second: qir.Route((2, 1, 0), (first, second)), "pinned to 0"),
        (lambda first, second: qir.Route((0, 2, 1), (first, second)), "not a usable edge"),
        (lambda first, second: qir.Route((0, 1, 2), (first, second, (0, 2))), "SWAP on"),
        (lambda first, second: qir.Route((0, 1, 2), (second, first)), "depends on it"),
        (lambda first, second: qir.Route((0, 1, 2), (first, first, second)), "runs twice"),
        (lambda first, second: qir.Route((0, 1, 2), (first,)), ":3:1.*never runs"),
        (lambda first, second: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_wrong_route_never_becomes_a_schedule(route, complaint):
    strategy = qir.Strategy("sloppy", lambda job: route(*job.blocks))
    with pytest.raises(qir.QirError, match=f"sloppy.*{complaint}"):
        qir.compile(CIRCUIT, "line:3", strategy=strategy, initial_layout={0: 0})
    assert gc.isenabled()


def test_a_strategy_is_refused_by_name_for_what_it_does_not_support():
    strategy = qir.Strategy("picky", lambda job: None, unsupported=["depth"])
    with pytest.raises(qir.QirError, match="picky does not support depth"):
        qir.compile(CIRCUIT, "line:3", strategy=strategy, objective="depth")


@attrs.frozen
class Options:
    rounds: int = 3
    heat: float | None = None
    eager: bool = False
    side: Literal["left", "right"] = "left"


TUNABLE = qir.Strategy("tunable", lambda job: None, options=Options)


def test_options_given_as_text_get_their_types():
    given = {"rounds": "7", "heat": "0.5", "eager": "True", "side": "right"}
    assert typed_options(TUNABLE, given) == Options(7, 0.5, True, "right")


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"round": 1}, "choose from rounds, heat, eager, side"),
        ({"rounds": 1.5}, "rounds must be int"),
        ({"rounds": True}, "rounds must be int"),
        ({"eager": "perhaps"}, "eager must be bool"),
        ({"side": "up"}, "one of left, right"),
    ],
)
def test_a_wrong_option_is_refused_with_what_is_valid(given, complaint):
    with pytest.raises(qir.QirError, match=complaint):
        typed_options(TUNABLE, given)


BAD_ARGUMENTS = {
    "circuit": [None, "qubit q[1]"],
    "device": [None, 5, "line:2", "line:x"],
    "strategy": [None, "beem", 5],
    "objective": [None, "speed", "fidelity", np.array([1, 2])],
    "effort": [3, "max"],
    "seed": [-1, 1.5, "1", True, float("nan"), float("inf"), 2**64, 10**400],
    "latency": [5, {"3q": 1}, {"1q": -1}, {"1q": 0.5}, {"1q": 10**400}, {1: 1}],
    "options": [5, {"nonsense": 1}],
    "tie_break": [5, "nonsense"],
    "router": [5, "nonsense"],
    "initial_layout": [5, "012", [0, 0, 1], [0, 1, 3], [0, 1, 2, 0], [-1], [[0]], {"r[0]": 1}, {3: 0}, [10**400]],
    "avoid": [5, "1", [3], [None], [1]],
    "crosstalk": [5, [(0, 1)], [((0, 1),)], [((0, 1), (0, 2))], [((0, 1), (1, float("inf")))]],
    "alignment": [None, "middle"],
    "passes": [5, "nonsense", ["nonsense"], [object()]],
}


@pytest.mark.parametrize("name", BAD_ARGUMENTS)
def test_a_bad_argument_to_compile_raises_only_qir_error(name):
    for value in BAD_ARGUMENTS[name]:
        with pytest.raises(qir.QirError):
            qir.compile(**{"circuit": CIRCUIT, "device": "line:3", name: value})


def test_the_largest_seed_is_accepted():
    triangle = qir.loads("qubit a, b, c; cz a, b; cz b, c; cz a, c")
    assert qir.compile(triangle, "line:3", seed=2**64 - 1, effort="fast").seed == 2**64 - 1
