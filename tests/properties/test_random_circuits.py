"""Random circuits on random devices mean the same after compiling, whichever strategy routes them."""

import pytest
from checks import built_in_strategies
from hypothesis import HealthCheck, assume, given, note, settings
from hypothesis import strategies as st
from properties.cases import ERRATIC, check, commuting_case, general_case, island_case

import qir

every_strategy = pytest.mark.parametrize("strategy", built_in_strategies())
seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
# Hypothesis picks the seed. Its own draws favour the smallest choices, which here means circuits of one gate.
draws = st.randoms(use_true_random=True)


def checked(case, strategy, effort="fast"):
    note(f"{case.text}\n{case.device.edges}\n{case.choices}")
    try:
        check(case, strategy, effort)
    except qir.QirError as error:
        assume("too much to solve exactly" not in str(error))
        raise


@every_strategy
@settings(seeded, max_examples=12)
@given(draws)
def test_a_static_circuit_keeps_its_unitary(strategy, draw):
    checked(general_case(draw, dynamic=False, awkward=False), strategy)


@every_strategy
@settings(seeded, max_examples=40)
@given(draws)
def test_a_dynamic_circuit_keeps_every_outcome_under_any_mix_of_constraints(strategy, draw):
    checked(general_case(draw, dynamic=True, awkward=True), strategy)


@every_strategy
@settings(seeded, max_examples=10)
@given(draws)
def test_layers_of_commuting_gates_keep_their_unitary(strategy, draw):
    checked(commuting_case(draw, 5 if strategy == "exact" else 8), strategy)


@every_strategy
@settings(seeded, max_examples=6)
@given(draws)
def test_a_circuit_spread_over_islands_keeps_every_outcome(strategy, draw):
    checked(island_case(draw), strategy)


@settings(seeded, max_examples=20)
@given(draws)
def test_the_extra_searches_of_high_effort_keep_every_outcome(draw):
    checked(general_case(draw, dynamic=True, awkward=True), "auto", "high")


@settings(seeded, max_examples=300)
@given(draws, st.booleans(), st.booleans())
def test_every_order_that_the_precedence_graph_allows_is_right(draw, dynamic, awkward):
    checked(general_case(draw, dynamic=dynamic, awkward=awkward), ERRATIC)
