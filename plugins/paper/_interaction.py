"""What the paper asks of an interaction graph before routing it: colourings, subgraphs and an estimate."""

from __future__ import annotations

from typing import Any

from qir.plugins.paper._chip import Rounds, as_pairs
from qir.plugins.paper._graphs import Numbered, Pair, checked_count, layer_problem, numbered
from qir.plugins.paper._plain_colouring import misra_gries_rounds
from qir.plugins.paper._random_colouring import random_colourings, trial_seeds
from qir.plugins.paper._subgraph import largest_subgraph
from qir.plugins.paper._walk import as_rounds


def misra_gries(graph: Any) -> list[list[Pair]]:
    """Return the edges by colour, so that no two of a colour share a node. A simple graph takes at most Δ + 1.

    >>> misra_gries([(0, 1), (2, 3), (1, 1)])
    [[(0, 1), (2, 3)], [(1, 1)]]
    """
    given = numbered(graph)
    return _edges_by_colour(given, misra_gries_rounds(given.pairs))


def greedy_colouring(graph: Any, *, seed: int = 0) -> list[list[Pair]]:
    """Return the edges by colour. They are taken in a random order, and each gets the first colour that fits."""
    return _random_colouring(numbered(graph), seed, with_path=False)


def long_path_colouring(graph: Any, *, seed: int = 0) -> list[list[Pair]]:
    """Return the edges by colour: a long path in the first two, and the rest greedily in fresh colours."""
    return _random_colouring(numbered(graph), seed, with_path=True)


def maximum_subgraph(graph: Any, device: Any = None, *, seed: int = 0) -> dict[Any, Any]:
    """Map the graph's nodes to the device's so that many edges fall on edges. It is approximate.

    >>> layout = maximum_subgraph([("a", "b"), ("a", "c")])
    >>> layout["a"]
    1
    """
    gates, named, problem = layer_problem(graph, device)
    seed = checked_count("the seed", seed)
    layout = largest_subgraph(problem, range(len(gates.edges)), seed) if gates.edges else range(problem.width)
    return {node: named.names[site] for node, site in zip(gates.nodes, layout, strict=True)}


def cuthill_mckee_estimate(graph: Any) -> float:
    """Return the paper's estimate of the SWAPs on a line. It is not a bound, as the ordering may not be the best.

    In the reverse Cuthill-McKee order, count for each node the nodes between it and its farthest neighbour. The
    estimate is the sum of those counts over 4k, where k is the greatest degree.

    >>> cuthill_mckee_estimate([(0, 1), (1, 2), (0, 2)])
    0.25
    """
    import networkx as nx

    simple = nx.Graph([(a, b) for a, b in numbered(graph).pairs if a != b])
    if not simple:
        return 0.0
    place = {node: i for i, node in enumerate(nx.utils.reverse_cuthill_mckee_ordering(simple))}
    between = sum(max(abs(place[node] - place[near]) for near in simple[node]) - 1 for node in simple)
    return between / (4 * max(degree for _, degree in simple.degree))


def _random_colouring(given: Numbered, seed: int, with_path: bool) -> list[list[Pair]]:
    seeds = trial_seeds(1, checked_count("the seed", seed))
    if not given.edges:
        return []
    found = random_colourings(len(given.nodes), as_pairs(given.pairs), seeds, with_path)
    return _edges_by_colour(given, as_rounds(found.order[0], found.colour[0]))


def _edges_by_colour(given: Numbered, rounds: Rounds) -> list[list[Pair]]:
    return [[given.edges[edge] for edge in members] for members in rounds]
