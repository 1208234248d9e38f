"""What a well-made plugin can rely on."""

import dataclasses
import types

import attrs
import pytest
from command import TRIANGLE

import qir


def pair(name):
    topology = qir.Topology(name, lambda _: qir.Device(2, [(0, 1)]))
    return types.SimpleNamespace(qir_topologies=qir.hookimpl(lambda: [topology]))


def test_registering_twice_leaves_the_first_registration():
    mine = pair("pair")
    qir.register(mine)
    try:
        with pytest.raises(qir.QirError, match="the name is in use"):
            qir.register(mine)
        assert qir.device("pair:2").num_qubits == 2
    finally:
        qir.unregister(mine)


def test_unregistering_spares_a_plugin_of_the_same_name():
    first, second = pair("first"), pair("second")
    qir.register(first, "shared")
    qir.register(second, "shared")
    qir.unregister(second)
    try:
        assert qir.device("first:2").num_qubits == 2
        with pytest.raises(qir.QirError):
            qir.device("second:2")
    finally:
        qir.unregister(first)


@attrs.frozen
class SetPinned:
    pinned: bool
    name = "set-pinned"

    def run(self, circuit: qir.Circuit) -> qir.Circuit:
        return attrs.evolve(circuit, pinned=self.pinned)


def test_pins_are_read_from_the_rewritten_circuit():
    far = qir.loads("qubit q[3]; cx q[0], q[2]")
    pinned = qir.compile(far, "line:3", passes=[SetPinned(True)])
    freed = qir.compile(attrs.evolve(far, pinned=True), "line:3", passes=[SetPinned(False)])
    assert (pinned.initial_layout, pinned.swaps, freed.swaps) == ((0, 1, 2), 1, 0)


@dataclasses.dataclass
class Containers:
    widths: list[int] | None = None
    sizes: list[int] = dataclasses.field(default_factory=list)
    span: tuple[int, int] = (0, 0)
    weights: dict[str, int] = dataclasses.field(default_factory=dict)


def test_options_that_are_containers_arrive_as_given_and_a_route_counts_its_swaps():
    given, seen = {"widths": [3], "sizes": [1, 2], "span": (1, 2), "weights": {"a": 1}}, []

    def router(job):
        route = qir.route(job, "beam")
        seen.append((job.options, route.swaps))
        return route

    qir.compile(qir.loads(TRIANGLE), "line:3", strategy=qir.Strategy("mine", router, options=Containers), options=given)
    assert seen == [(Containers(**given), 1)]
