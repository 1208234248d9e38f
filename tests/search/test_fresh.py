"""Routing from a known start."""

import attrs
import networkx as nx
import pytest

import qir
from qir._algebra.list_scheduling import FIXED
from qir.plugins._search.fresh import DIAGONAL, LONE_SWAP, OTHER, Run, savings
from qir.plugins._search.routers import route


def test_savings_follow_a_fresh_qubit_through_swaps():
    runs = [
        Run(0, 1, FIXED, FIXED, LONE_SWAP, 3),  # Both are fresh: nothing is left of it.
        Run(0, 1, 0, 0, DIAGONAL, 2),  # One CX.
        Run(1, 2, FIXED, FIXED, LONE_SWAP, 3),  # Two, and now site 1 is the fresh one.
        Run(0, 1, FIXED, FIXED, OTHER, 3),  # Two.
        Run(1, 2, 1, 1, DIAGONAL, 2),
    ]
    assert savings(runs, {0, 1, 2}) == (3 + 1 + 1 + 1, [(1, 0), (1, 1), (3, 1)])


def route_from_zero(graph, device, objective="cx"):
    circuit = qir.loads(f"qubit q[{len(graph)}]\n" + "".join(f"rzz(0.4) q[{a}], q[{b}]\n" for a, b in graph.edges))
    routes = []

    def router(job):
        routes.append(route(attrs.evolve(job, fresh=tuple(range(job.num_qubits))), "auto"))
        return routes[0]

    qir.verify(circuit, qir.compile(circuit, device, strategy=qir.Strategy("fresh", router), objective=objective))
    return routes[0]


def gates_on_two_fresh_qubits(found):
    used, count = set(), 0
    for block in (step for step in found.steps if isinstance(step, qir.Block)):
        count += used.isdisjoint(block.qubits)
        used.update(block.qubits)
    return count


@pytest.mark.parametrize("graph", [nx.path_graph(12), nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))])
def test_a_layer_that_fits_spreads_from_one_pair_unless_depth_counts(graph):
    assert gates_on_two_fresh_qubits(route_from_zero(graph, "grid:4x4")) == 1
    assert gates_on_two_fresh_qubits(route_from_zero(graph, "grid:4x4", "depth")) > 3


def test_a_layer_that_needs_swaps_spreads_from_few_pairs():
    # A matching would make 15 such gates.
    assert gates_on_two_fresh_qubits(route_from_zero(nx.random_regular_graph(3, 30, seed=2), "grid:7x7")) < 10
