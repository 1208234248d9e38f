"""The strategies on a bare graph."""

import subprocess
import sys
from collections import Counter

import networkx as nx
import pytest

import qir
from qir.plugins import paper
from qir.plugins.generators import cost_layer, random_regular

HEURISTICS = [paper.baseline, paper.greedy, paper.long_path, paper.subgraph]


def gates_run(plan, device):
    """Follow the plan, and return the pair of the graph's nodes that each gate acts on."""
    holder = {site: node for node, site in plan.initial_layout.items()}
    assert len(holder) == len(plan.initial_layout) and holder.keys() <= set(device)
    pairs = []
    for kind, a, b in plan.steps:
        assert device.has_edge(a, b)
        if kind == "swap":
            holder[a], holder[b] = holder.get(b), holder.get(a)
        else:
            pairs.append((holder[a], holder[b]))
    return pairs


@pytest.mark.parametrize("method", [*HEURISTICS, paper.exact])
@pytest.mark.parametrize("device", [nx.path_graph("uvwxyz"), nx.star_graph(6), nx.grid_2d_graph(3, 3)])
def test_a_plan_runs_each_edge_once_whatever_the_names(method, device):
    edges = [("a", "b"), ("b", "c"), ("c", "a"), ("b", "a"), ("d", 5), (5, "a"), ("d", "c"), ("a", "d")]
    assert Counter(gates_run(method(edges, device), device)) == Counter(edges)


@pytest.mark.parametrize("method", [*HEURISTICS, paper.exact])
@pytest.mark.parametrize("size", [0, 1, 3])
def test_a_graph_with_no_edges_needs_nothing(method, size):
    plan = method(nx.empty_graph(size))
    assert (len(plan.initial_layout), plan.steps, plan.depth) == (size, (), 0)


@pytest.mark.parametrize("device", [nx.path_graph(21), nx.grid_2d_graph(4, 5), qir.device("heavy-hex:156").graph])
def test_the_baseline_starts_from_a_layout_that_fits_its_first_colour(device):
    graph = random_regular(20)
    layout = paper.baseline(graph, device).initial_layout
    assert all(device.has_edge(layout[a], layout[b]) for a, b in paper.misra_gries(graph)[0])


@pytest.mark.parametrize("method", [paper.greedy, paper.long_path])
def test_more_repetitions_never_hurt_and_none_is_the_baseline(method):
    graph = random_regular(16)
    assert method(graph, repetitions=0) == paper.baseline(graph)
    assert method(graph) == method(graph, repetitions=4 * 16)
    swaps = [method(graph, repetitions=count).swaps for count in (0, 1, 10, 100, 1000)]
    assert swaps == sorted(swaps, reverse=True) and swaps[-1] < swaps[0]


@pytest.mark.parametrize("method", [paper.long_path, paper.subgraph])
@pytest.mark.parametrize("device", [None, nx.grid_2d_graph(6, 6), qir.device("heavy-hex:156")])
def test_a_path_needs_no_swap(method, device):
    assert method(nx.path_graph([7 * i % 30 for i in range(30)]), device).swaps == 0


@pytest.mark.parametrize("method", [paper.greedy, paper.long_path])
@pytest.mark.parametrize("device", [None, nx.grid_2d_graph(5, 6)])
def test_the_objective_decides_which_repetition_is_kept(method, device):
    graphs = [random_regular(30, seed=seed) for seed in range(5)]
    plans = [(method(graph, device), method(graph, device, objective="depth")) for graph in graphs]
    assert all(few.swaps <= shallow.swaps and shallow.depth <= few.depth for few, shallow in plans)
    assert any(shallow.depth < few.depth for few, shallow in plans)


def test_subgraphs_beat_greedy_colourings():
    graphs = [random_regular(30, seed=seed) for seed in range(4)]
    assert sum(paper.subgraph(graph).swaps for graph in graphs) < sum(paper.greedy(graph).swaps for graph in graphs)


def test_the_depth_of_a_plan_counts_what_cannot_run_at_once():
    steps = (("gate", 0, 1), ("gate", 2, 3), ("swap", 1, 2), ("gate", 0, 1), ("gate", 4, 5))
    plan = paper.Plan({}, steps)
    assert (plan.swaps, plan.depth) == (1, 3)


def test_forward_and_backward_repeats_every_gate_at_a_linear_cost():
    graph = random_regular(10)
    once = paper.long_path(graph)
    thrice = paper.forward_and_backward(once, 3)
    pairs = gates_run(thrice, nx.path_graph(10))
    assert thrice.swaps == 3 * once.swaps
    assert all(sorted(pairs[15 * k : 15 * k + 15]) == sorted(graph.edges) for k in range(3))


@pytest.mark.parametrize("name", ["baseline", "greedy", "long-path"])
@pytest.mark.parametrize("device", ["line:14", "grid:4x4"])
def test_a_strategy_is_the_function_of_the_same_name(name, device):
    graph = random_regular(14)
    plan = getattr(paper, name.replace("-", "_"))(graph, qir.device(device))
    schedule = qir.compile(cost_layer(graph), device, strategy=name, objective="swaps")
    assert schedule.swaps == plan.swaps and schedule.depth <= plan.depth


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.greedy([(0, 1), (1, 2)], [(0, 1)]), "3 nodes, but the device has only 2"),
        (lambda: paper.greedy([(0, 0)]), "self-loop on 0"),
        (lambda: paper.greedy([(0, 1, 2)]), "list of edges"),
        (lambda: paper.greedy([(0, 1)], repetitions=-1), "repetitions must be"),
        (lambda: paper.subgraph([(0, 1)], seed="x"), "seed must be"),
        (lambda: paper.exact([(0, 1)], "line:2"), "list of edges"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(qir.QirError, match=message):
        call()


def test_registering_the_strategies_imports_nothing_heavy():
    script = "import sys, qir.plugins._builtin, qir._cli._paper; print({'numba', 'networkx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_every_public_name_is_documented():
    assert all(getattr(paper, name).__doc__ for name in paper.__all__)
