import pytest
from checks import assert_equivalent, assert_fits, built_in_strategies

import qir


@pytest.fixture(params=built_in_strategies())
def strategy(request):
    return request.param


@pytest.fixture
def compiled(strategy):
    """Compile with each strategy in turn. Every schedule must fit its device, verify, and simulate as its source."""

    def run(text, device, **choices):
        circuit = qir.loads(text)
        schedule = qir.compile(circuit, device, strategy=strategy, effort="fast", **choices)
        assert_fits(schedule)
        qir.verify(circuit, schedule)
        if not circuit.parameters:
            assert_equivalent(schedule, circuit)
        return schedule

    return run
