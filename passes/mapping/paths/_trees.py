"""Find long paths of a device, and trees that branch off a path."""

from __future__ import annotations

import random
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from qir._ir.device import Edge
from qir._ir.walks import Neighbours, depth_first, distances_from, neighbour_lists, path_down

# Annealing. Twice as many steps find no longer path on heavy-hex chips of up to 156 qubits.
_STEPS_FOR_EACH_SITE, _MOST_STEPS = 50, 8000
_LONGEST_RETREAT, _TEMPERATURE = 10, 1.5


class Tree(NamedTuple):
    """Each site comes after those that hang from it, so what is left of the row is always connected."""

    sites: list[int]
    parent: dict[int, int]


@lru_cache(maxsize=4)
def long_path(edges: tuple[Edge, ...], length: int, seed: int) -> Sequence[int]:
    """Return a path of so many sites, or else the longest found.

    In each step an end joins a neighbour on the path, which drops its link toward that end (Pósa's rotation). The new
    end then retreats a little, and grows at random for as long as it can.
    """
    draw, neighbours = random.Random(seed), neighbour_lists(sorted(set().union(*edges)), edges)
    path = best = sorted(neighbours, key=lambda site: len(neighbours[site]))[:1]
    for _ in range(min(_STEPS_FOR_EACH_SITE * length, _MOST_STEPS) if path else 0):
        if len(best) >= length:
            break
        path = path[:: draw.choice((1, -1))]
        if joined := [site for site in neighbours[path[-1]] if site in path[:-2]]:
            cut = path.index(draw.choice(joined)) + 1
            path[cut:] = path[: cut - 1 : -1]
        other = path[: max(1, len(path) - draw.randrange(_LONGEST_RETREAT))]
        taken = set(other)
        while free := [site for site in neighbours[other[-1]] if site not in taken]:
            other.append(draw.choice(free))
            taken.add(other[-1])
        if len(other) >= len(path) - draw.expovariate(1 / _TEMPERATURE):
            path = other
        best = max(best, path, key=len)
    return tuple(best[:length])


def row_of_sites(path: Sequence[int], neighbours: Neighbours, size: int) -> list[int] | None:
    """Return a row of so many sites: those of the path, some followed by a neighbour. None if there are too few.

    The side steps lie near the end of the row, which the fewest waves reach. With none, the row is the path.
    """
    rows = []
    for spine in (path[::-1], path):
        taken, row = set(spine), list[int]()
        for site in spine:
            beside = [near for near in neighbours[site] if near not in taken][: len(taken) < size]
            taken.update(beside)
            row += [*beside, site]
        if len(row) == size:
            rows.append(row)
    on_path = set(path)
    return min(rows, key=lambda row: sum(i for i, s in enumerate(row) if s not in on_path))[::-1] if rows else None


def straight_path(neighbours: Neighbours, length: int) -> list[int]:
    """Return up to so many sites from the middle of a shortest path between two far corners."""
    *_, corner = distances_from([next(iter(neighbours))], neighbours)
    distance = distances_from([corner], neighbours)
    path = path_down(next(reversed(distance)), distance, neighbours)
    start = max(len(path) - length, 0) // 2
    return path[start : start + length]


def grown(spine: Sequence[int], neighbours: Neighbours, size: int) -> Tree:
    """Add the sites nearest to a path until there are enough."""
    distance = distances_from(spine, neighbours)
    branches: dict[int, list[int]] = {site: [] for site in list(distance)[:size]}
    parent = dict(pairwise(spine))
    for site in list(branches)[len(spine) :]:
        parent[site] = min(neighbours[site], key=lambda near: (near not in branches, distance[near]))
        branches[parent[site]].append(site)
    return Tree(depth_first(spine[::-1], branches)[::-1], parent)
