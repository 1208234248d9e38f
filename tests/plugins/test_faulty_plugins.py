import contextlib
import types

import attrs
import networkx as nx
import pytest
from command import TRIANGLE, call

import qir


def plugin(**offers):
    hooks = {hook: qir.hookimpl(lambda values=values: values) for hook, values in offers.items()}
    return types.SimpleNamespace(**hooks)


@contextlib.contextmanager
def registered(**offers):
    mine = plugin(**offers)
    qir.register(mine, "mine")
    try:
        yield
    finally:
        qir.unregister(mine)


def fails(*_):
    raise KeyError("oops")


@pytest.mark.parametrize(
    ("offers", "message"),
    [
        ({"qir_topologys": []}, "qir_topologys"),
        ({"qir_topologies": [qir.Topology("fine", qir.device), qir.Topology("line", fails)]}, "the name is in use"),
        ({"qir_strategies": ["auto"]}, "not a strategy"),
        ({"qir_backends": 5}, "failed to load"),
    ],
)
def test_a_plugin_that_cannot_register_is_named_and_leaves_nothing_behind(offers, message):
    before = call("plugins").out

    with pytest.raises(qir.QirError, match=f"the plugin mine.*{message}"):
        qir.register(plugin(**offers), "mine")

    assert call("plugins").out == before
    assert qir.device("line:2").edges == ((0, 1),)


@pytest.mark.parametrize(("build", "message"), [(fails, "failed on 'odd:3': KeyError"), (list, "returned list")])
def test_a_faulty_topology_is_named(build, message):
    with registered(qir_topologies=[qir.Topology("odd", build)]), pytest.raises(qir.QirError) as caught:
        qir.device("odd:3")

    assert f"the topology odd of the plugin mine {message}" in str(caught.value)


def test_a_topology_may_return_a_graph():
    with registered(qir_topologies=[qir.Topology("wheel", lambda size: nx.wheel_graph(int(size)))]):
        device = qir.device("wheel:5")

    assert (device.name, len(device.couplers)) == ("wheel:5", 8)


@pytest.mark.parametrize(
    ("router", "message"),
    [
        (fails, "KeyError"),
        (lambda job: None, "in place of a Route"),
        (lambda job: qir.Route((0, 1, 2), ()), "never runs"),
        (lambda job: qir.Route((0, 1, 2), job.order), "not a usable edge"),
        (lambda job: qir.Route((0, 1, 2), ((0, 2),)), "not on a usable edge"),
        (lambda job: qir.Route((0, 0, 1), job.order), "its own usable site"),
    ],
)
def test_a_faulty_router_is_named_and_the_other_rows_stand(router, message):
    with registered(qir_strategies=[qir.Strategy("odd", router)]):
        odd, baseline = qir.compare(qir.loads(TRIANGLE), "line:3", ["odd", "baseline"])

    assert odd.error.startswith("the strategy odd")
    assert message in odd.error
    assert baseline.swaps >= 1


@pytest.mark.parametrize("emit", [fails, lambda schedule: b"bytes"])
def test_a_faulty_backend_is_named_and_writes_no_file(emit, tmp_path):
    with registered(qir_backends=[qir.Backend("odd", emit, suffix=".odd")]):
        outcome = call("compile", "-", "-d", "line:3", "-o", tmp_path / "a.odd", stdin=TRIANGLE.encode())

    assert outcome.status == 1
    assert "the backend odd" in outcome.err
    assert not list(tmp_path.iterdir())


class DropFirst:
    name = "drop-first"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        return attrs.evolve(circuit, operations=circuit.operations[1:])


class Crash:
    name = "crash"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        raise KeyError("oops")


class Forget:
    name = "forget"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        pass


class Lose:
    name = "lose"

    def run(self, schedule: qir.Schedule) -> qir.Schedule:
        return attrs.evolve(schedule, operations=schedule.operations[:-1])


def test_an_extra_pass_runs_only_when_named_and_can_be_inspected():
    with registered(qir_passes=[DropFirst()]):
        plain = call("inspect", "-", "--after", "lower", stdin=TRIANGLE.encode())
        dropped = call("inspect", "-", "--pass", "drop-first", "--after", "drop-first", stdin=TRIANGLE.encode())

    assert plain.out.startswith("3 operations")
    assert dropped.out.startswith("2 operations")


@pytest.mark.parametrize("step", [Crash(), Forget(), Lose()], ids=lambda step: step.name)
def test_a_faulty_pass_is_named(step):
    with pytest.raises(qir.QirError, match=f"the pass {step.name}"):
        qir.compile(qir.loads(TRIANGLE), "line:3", strategy="baseline", passes=[step])
