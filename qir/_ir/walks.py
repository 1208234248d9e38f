"""Walks over small graphs. They are here so that compiling need not import networkx, which is slow to load."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence

Neighbours = Mapping[int, Sequence[int]]


def neighbour_lists(nodes: Iterable[int], edges: Iterable[Sequence[int]]) -> dict[int, list[int]]:
    """Return each node's neighbours, in ascending order."""
    neighbours: dict[int, set[int]] = {node: set() for node in nodes}
    for a, b in edges:
        neighbours[a].add(b)
        neighbours[b].add(a)
    return {node: sorted(near) for node, near in neighbours.items()}


def depth_first(roots: Iterable[int], neighbours: Neighbours) -> list[int]:
    """Return all that the roots reach, in depth-first order."""
    seen: dict[int, None] = {}
    stack = list(roots)[::-1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen[node] = None
            stack.extend(reversed(neighbours[node]))
    return list(seen)


def components(neighbours: Neighbours) -> list[list[int]]:
    """Return the connected parts, each in depth-first order from a node of least degree."""
    seen: set[int] = set()
    parts = []
    for node in sorted(neighbours, key=lambda node: len(neighbours[node])):
        if node not in seen:
            parts.append(depth_first([node], neighbours))
            seen.update(parts[-1])
    return parts


def largest_component(neighbours: Neighbours) -> set[int]:
    """Return the largest connected part; among equals, the one with the lowest node."""
    return max(sorted(map(set, components(neighbours)), key=min), key=len)


def distances_from(sources: Collection[int], neighbours: Neighbours) -> dict[int, int]:
    """Return how many edges lie between each reachable site and the nearest source."""
    distance, queue = dict.fromkeys(sources, 0), deque(sources)
    while queue:
        site = queue.popleft()
        for near in neighbours[site]:
            if near not in distance:
                distance[near] = distance[site] + 1
                queue.append(near)
    return distance


def path_down(site: int, distance: Mapping[int, int], neighbours: Neighbours) -> list[int]:
    """Return a shortest path from a site to where the distance is 0."""
    path = [site]
    while distance[path[-1]]:
        path.append(min(neighbours[path[-1]], key=distance.__getitem__))
    return path
