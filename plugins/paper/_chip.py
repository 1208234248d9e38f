"""A device as flat arrays, and the routing problem that the paper's methods solve on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from qir._ir.device import Edge
from qir._ir.walks import depth_first, neighbour_lists
from qir._kernel import helper
from qir.plugins._distances import all_distances

FAR = np.iinfo(np.int16).max
NOBODY = -1

# A gate's index, or a SWAP of two sites.
Move: TypeAlias = int | Edge
# Gates in sets that share no qubit: the paper's edge colours.
Rounds: TypeAlias = list[list[int]]


class Wiring(NamedTuple):
    first: np.ndarray  # site s has the neighbours neighbour[first[s]:first[s + 1]]
    neighbour: np.ndarray
    distance: np.ndarray  # [site, site] -> edges between them, or FAR
    is_line: bool


class NumberedDevice:
    """A device with its sites numbered from 0: in order if it is a line, and with any isolated ones last."""

    def __init__(self, nodes: Sequence[int], edges: Sequence[Edge]) -> None:
        near = neighbour_lists(nodes, edges)
        linked = [node for node in nodes if near[node]]
        walk = depth_first([node for node in linked if len(near[node]) == 1][:1], near)
        is_line = len(walk) == len(linked) and all(len(near[node]) <= 2 for node in linked)
        self.nodes = [*(walk if is_line else linked), *(node for node in nodes if not near[node])]
        self.site_of = {node: site for site, node in enumerate(self.nodes)}
        self.edges = [(self.site_of[a], self.site_of[b]) for a, b in edges]
        self.neighbours = neighbour_lists(range(len(nodes)), self.edges)
        self.linked = len(linked)
        first, neighbour, _ = adjacency(len(nodes), as_pairs(self.edges))
        distance = all_distances(first, neighbour)
        distance[distance < 0] = FAR
        self.wiring = Wiring(first, neighbour, distance, is_line)


@lru_cache(maxsize=2)
def chip_of(nodes: tuple[int, ...], edges: tuple[Edge, ...]) -> NumberedDevice:
    """Return the chip, which is built only once when many circuits are routed on one device."""
    return NumberedDevice(nodes, edges)


class Problem(NamedTuple):
    """Gates to route. `pairs[gate]` holds its two qubits, and `pinned` maps qubits to the sites that they start on."""

    chip: NumberedDevice
    width: int
    pairs: np.ndarray
    pinned: Mapping[int, int]


class Solution(NamedTuple):
    """The site that each qubit starts on, and the gates and SWAPs in order."""

    layout: Sequence[int]
    moves: list[Move]


def count_swaps(moves: Sequence[Move]) -> int:
    return sum([isinstance(move, tuple) for move in moves])


def as_pairs(pairs: Sequence[Sequence[int]] | Sequence[int]) -> np.ndarray:
    return np.array(pairs, np.int64).reshape(-1, 2)


def adjacency(size: int, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return (first, neighbour, edge): node n's neighbours, and the edges to them, are at first[n]:first[n + 1]."""
    ends = pairs.ravel()
    by_node = np.argsort(ends, kind="stable")
    return np.searchsorted(ends[by_node], np.arange(size + 1)), ends[by_node ^ 1], by_node // 2


@helper
def trade(site: np.ndarray, occupant: np.ndarray, here: int, there: int) -> None:
    """Exchange what two sites hold. `site` has a spare last entry, which answers for NOBODY."""
    leaving, coming = occupant[here], occupant[there]
    occupant[here], occupant[there] = coming, leaving
    site[leaving], site[coming] = there, here
