"""The colour-pairing problem by itself: exchange the colours of neighbours until each pair is on an edge."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from qir._ir.device import Edge
from qir._ir.errors import QirError
from qir._ir.route import Layout
from qir._ir.token_swapping import token_swaps
from qir.plugins.paper._chip import NumberedDevice, as_pairs
from qir.plugins.paper._graphs import NamedChip, Pair, as_mapping, named_chip
from qir.plugins.paper._pairing import Trials, paired

_SIDEWAYS_PER_PAIR = 4


def left_accumulation(colours: Any) -> list[Edge]:
    """Return the fewest SWAPs that pair the colours along a line. None, or a colour used once, needs no partner.

    >>> left_accumulation(["red", "blue", "blue", "red"])
    [(2, 3), (1, 2)]
    """
    listed = list(as_mapping(colours, "the colours").values())
    return colour_pairing([(i, i + 1) for i in range(len(listed) - 1)], listed) if len(listed) > 1 else []


def right_accumulation(colours: Any) -> list[Edge]:
    """Return as many SWAPs as `left_accumulation`, but gather the pairs from the right.

    >>> right_accumulation(["red", "blue", "blue", "red"])
    [(0, 1), (1, 2)]
    """
    listed = list(as_mapping(colours, "the colours").values())
    last = len(listed) - 1
    return [(last - b, last - a) for a, b in left_accumulation(listed[::-1])]


def colour_pairing(device: Any, colours: Any) -> list[Pair]:
    """Return SWAPs after which the two nodes of each colour are neighbours, on any connected device.

    `colours` maps nodes to colours, or lists them. On a line this is left accumulation. Elsewhere SWAPs with δ = -2
    come first, then δ = -1, then a limited number with δ = 0. If pairs are still apart, each is given an edge of a
    matching and sent there by token swapping. A device with too few disjoint edges, such as a star, is refused.

    >>> len(colour_pairing([(0, 1), (1, 2), (2, 3), (3, 0)], "abab"))
    1
    """
    named = named_chip(device)
    layout = Layout(_paired_sites(named, colours))
    count = len(layout.site) // 2
    trial = Trials(np.arange(count)[None], np.zeros((1, count), np.int64), np.array([layout.site], np.int64))
    swaps: list[Edge] = []
    for move in paired(named.chip.wiring, np.arange(2 * count).reshape(-1, 2), trial, _SIDEWAYS_PER_PAIR * count)[0]:
        if isinstance(move, int):
            break
        swaps.append(move)
        layout.swap(*move)
    if _pair_distance(named.chip, layout.site):
        swaps += token_swaps(_seats_on_a_matching(named.chip, layout.site), named.chip.neighbours)
    return named.named(swaps)


def pairing_bound(device: Any, colours: Any) -> int:
    """Return ⌈D/2⌉, which no pairing can beat. D counts the nodes between the two of each colour.

    >>> pairing_bound([(0, 1), (1, 2), (2, 3)], "abba")
    1
    """
    named = named_chip(device)
    return -(-_pair_distance(named.chip, _paired_sites(named, colours)) // 2)


def token_swapping(device: Any, destinations: Any) -> list[Pair]:
    """Return SWAPs that take what is on each node of `destinations` to the node that it maps to.

    >>> token_swapping([(0, 1), (1, 2)], {0: 2})
    [(0, 1), (1, 2)]
    """
    named, wanted = named_chip(device), as_mapping(destinations, "the destinations")
    goal = dict(zip(named.sites(wanted), named.sites(wanted.values()), strict=True))
    if len(set(goal.values())) < len(goal):
        raise QirError("two tokens have the same destination")
    return named.named(token_swaps(goal, named.chip.neighbours))


def _paired_sites(named: NamedChip, colours: Any) -> list[int]:
    """Return the sites of the colours that are used twice, two by two."""
    colour_of = as_mapping(colours, "the colours")
    sites = defaultdict(list)
    for site, colour in zip(named.sites(colour_of), colour_of.values(), strict=True):
        if not isinstance(colour, Hashable):
            raise QirError(f"a colour must be a name or a number, not {colour!r}")
        if colour is not None:
            sites[colour].append(site)
    for colour, holders in sites.items():
        if len(holders) > 2:
            raise QirError(f"{len(holders)} nodes have the colour {colour!r}, but at most two may share one")
    return [site for holders in sites.values() if len(holders) == 2 for site in holders]


def _pair_distance(chip: NumberedDevice, sites: list[int]) -> int:
    return int((chip.wiring.distance[tuple(as_pairs(sites).T)] - 1).sum())


def _seats_on_a_matching(chip: NumberedDevice, sites: list[int]) -> dict[int, int]:
    """Give each pair the nearest edge that is left of a largest matching, which favours edges near the pairs."""
    import networkx as nx

    pairs, distance = as_pairs(sites).tolist(), chip.wiring.distance

    def steps(pair: list[int], edge: Edge) -> int:
        return int(distance[pair[0], edge[0]]) + int(distance[pair[1], edge[1]])

    graph: nx.Graph = nx.Graph()
    for a, b in chip.edges:
        graph.add_edge(a, b, weight=-min(steps(pair, edge) for pair in pairs for edge in ((a, b), (b, a))))
    seats = sorted(edge for a, b in nx.max_weight_matching(graph, maxcardinality=True) for edge in ((a, b), (b, a)))
    if len(seats) < 2 * len(pairs):
        raise QirError(f"{len(pairs)} pairs cannot be neighbours at once: the device has room for {len(seats) // 2}")
    goal: dict[int, int] = {}
    for pair in sorted(pairs, key=lambda pair: distance[pair[0], pair[1]]):
        seat = min(seats, key=lambda edge: steps(pair, edge))
        seats = [edge for edge in seats if seat[0] not in edge]
        goal.update(zip(pair, seat, strict=True))
    return goal
