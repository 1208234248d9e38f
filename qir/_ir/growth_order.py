"""The order in which to lay a graph on a device node by node: a wrong turn shows only when a cycle closes."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

Weights = Mapping[int, Mapping[int, float]]  # [node][neighbour]


def cycles_first(weights: Weights, roots: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Yield each node that the roots reach, with the neighbour that it is placed beside; a root with itself.

    They follow a spanning tree of the heaviest edges, always to the edge outside it that is nearest to being placed.
    """
    placed: set[int] = set()
    for root in (root for root in roots if root not in placed):
        parent = _spanning_tree(weights, root)
        closing: list[tuple[int, ...]]
        closing = [(a, b) for a in parent for b in weights[a] if a < b and parent[a] != b and parent[b] != a]
        way = [root]
        while way:
            placed.update(way)
            yield from ((node, parent[node]) for node in way)
            closing = [edge for edge in closing if not placed.issuperset(edge)]
            way = min((_way_to(goal, parent, placed) for goal in closing or [tuple(parent)]), key=len)


def _spanning_tree(weights: Weights, root: int) -> dict[int, int]:
    """Return each node's parent, by Prim's method. Among equal edges those nearer the root go first."""
    parent, turn = dict[int, int](), count()
    heap = [(0.0, next(turn), root, root)]
    while heap:
        *_, node, above = heapq.heappop(heap)
        if node not in parent:
            parent[node] = above
            for neighbour, weight in weights[node].items():
                heapq.heappush(heap, (-weight, next(turn), neighbour, node))
    return parent


def _way_to(goal: Sequence[int], parent: dict[int, int], placed: set[int]) -> list[int]:
    """Return the nodes of the goal and their ancestors that are not placed, parents first."""
    found: dict[int, None] = {}
    for node in goal:
        branch = []
        while node not in placed and node not in found:
            branch.append(node)
            node = parent[node]
        found |= dict.fromkeys(branch[::-1])
    return list(found)
