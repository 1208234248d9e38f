import random
from collections import Counter

import networkx as nx
import pytest

from qir.plugins import paper
from qir.plugins.generators import random_regular

COLOURINGS = [paper.misra_gries, paper.greedy_colouring, paper.long_path_colouring]


def assert_proper(colours, edges):
    assert Counter(edge for colour in colours for edge in colour) == Counter(edges)
    for colour in colours:
        nodes = [node for edge in colour for node in set(edge)]
        assert nodes and len(nodes) == len(set(nodes))


@pytest.mark.parametrize("colouring", COLOURINGS)
def test_self_loops_and_repeated_edges_are_coloured(colouring):
    for seed in range(100):
        rng = random.Random(seed)
        edges = [(rng.randrange(6), rng.randrange(6)) for _ in range(seed % 25)]
        assert_proper(colouring(edges), edges)
        assert_proper(colouring(nx.MultiGraph(edges)), list(nx.MultiGraph(edges).edges()))


def test_misra_gries_takes_at_most_one_colour_more_than_the_degree():
    for seed in range(200):
        graph = nx.gnp_random_graph(5 + seed % 12, 0.3 + seed % 8 / 10, seed=seed)
        edges = random.Random(seed).sample(list(graph.edges), len(graph.edges))
        colours = paper.misra_gries(edges)
        assert_proper(colours, edges)
        assert len(colours) <= max(degree for _, degree in graph.degree) + 1


def test_greedy_gives_each_edge_the_first_colour_that_fits():
    graph = random_regular(20, 5)
    found = [paper.greedy_colouring(graph, seed=seed) for seed in range(5)]
    assert len({str(colours) for colours in found}) == 5
    for colours in found:
        for i, colour in enumerate(colours):
            covered = {node for edge in colour for node in edge}
            assert all(covered & set(edge) for later in colours[i + 1 :] for edge in later)


@pytest.mark.parametrize("seed", range(5))
def test_the_first_two_colours_hold_one_long_path_and_nothing_else(seed):
    first, second, *_ = paper.long_path_colouring(random_regular(60, seed=seed), seed=seed)
    path = nx.Graph(first + second)
    assert nx.is_isomorphic(path, nx.path_graph(len(path)))
    assert len(path) > 45


@pytest.mark.parametrize(
    ("graph", "device", "most"),
    [
        (nx.complete_graph(5), None, 4),
        (nx.cycle_graph(8), nx.grid_2d_graph(3, 3), 8),
        (nx.star_graph(6), nx.grid_2d_graph(3, 3), 4),
        (nx.grid_2d_graph(2, 3), nx.grid_2d_graph(4, 4), 7),
    ],
)
def test_the_maximum_subgraph_of_small_graphs_is_found(graph, device, most):
    layout = paper.maximum_subgraph(graph, device)
    device = device or nx.path_graph(len(graph))
    assert len(set(layout.values())) == len(graph)
    assert sum(device.has_edge(layout[a], layout[b]) for a, b in graph.edges) == most


def test_the_estimate_follows_the_papers_formula():
    assert paper.cuthill_mckee_estimate(nx.path_graph(9)) == 0
    # In any order of K4, the nodes have 2, 1, 1 and 2 others between them and their farthest neighbours.
    assert paper.cuthill_mckee_estimate(nx.complete_graph(4)) == 6 / 12
