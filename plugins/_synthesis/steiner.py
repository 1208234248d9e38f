"""What it costs to bring a Pauli onto one site, and which changes of its support make that cheaper.

A Pauli on the sites S costs 2|T| - |S| - 1 couplings, where T is the smallest connected set that holds S: one to fill
each hole in T, and one to clear each site but the last. A coupling adds or removes one site beside another of S, which
changes the cost by exactly 1. So one bit for each site, set where the cost falls, says all about the next move.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel, wide
from qir.plugins._synthesis.bits import WORD, ones

TIGHT_LOOPS = True
COST_BITS = 8
DEAREST = (1 << COST_BITS) - 2
OUTSIDE, HOLE, TERMINAL = range(3)
# The rows of `Graph.scratch`. The first entry of SPENT counts the sites of all the trees that were grown.
ROLE, MEMBERS, IS_CUT, GAP, VIA, _ENTERED, _LOW, _CURSOR, SPENT = range(9)
_FAR = 1 << 20


class Graph(NamedTuple):
    """A connected region, with its sites numbered from 0, and the costs of the supports met so far.

    A support's key is the XOR of its sites' marks. The key's top bits name its row of `costs`, which holds the key
    plus the cost, and then the mask of the sites that make it cheaper.
    """

    first: np.ndarray  # site s has the neighbours neighbour[first[s]:first[s + 1]]
    neighbour: np.ndarray
    distance: np.ndarray  # [site, site]
    mark: np.ndarray  # [site]
    costs: np.ndarray
    shift: int
    scratch: np.ndarray


@kernel
def tabulate(beside: np.ndarray, tree: np.ndarray, queue: np.ndarray, costs: np.ndarray) -> None:
    """Find the connected sets, then the size of the smallest that holds each support, then the table's rows."""
    sites = tail = len(beside)
    for site in range(sites):
        queue[site], tree[1 << site] = 1 << site, 1
    for head in range(len(queue)):
        if head == tail:
            break
        connected = wide(queue[head])
        for site in range(sites):
            larger = np.uint64(connected | 1 << site)
            if beside[site] & connected and tree[larger] > sites:
                tree[larger], queue[tail] = tree[connected] + 1, larger
                tail += 1
    for site in range(sites):
        for start in range(0, len(tree), 2 << site):
            without, within = tree[start:], tree[start + (1 << site) :]
            for i in range(1 << site):
                without[i] = min(without[i], within[i])
    for support in range(1, len(tree)):
        cheaper = 0
        for site in range(sites):
            cheaper |= wide(tree[np.uint64(support ^ 1 << site)] + (support >> site & 1) <= tree[support]) << site
        costs[support, 0] = support << (WORD - 1 - sites) | 2 * tree[support] - ones(support) - 1
        costs[support, 1] = cheaper


@helper
def estimate(graph: Graph, terminals: int, key: int) -> None:
    """Fill the row of a support whose sites are listed in MEMBERS, by joining the nearest one to the tree each time."""
    first, neighbour, distance, scratch = graph.first, graph.neighbour, graph.distance, graph.scratch
    row = graph.costs[key >> graph.shift]
    for i in range(len(row)):
        row[i] = 0
    if not terminals:
        return
    for site in range(len(distance)):
        scratch[ROLE, site] = OUTSIDE
    for i in range(terminals):
        scratch[ROLE, scratch[MEMBERS, i]], scratch[GAP, i] = TERMINAL, _FAR
    size = terminals
    site = goal = scratch[MEMBERS, 0]
    while True:
        nearest, least = -1, _FAR
        for i in range(terminals):
            gap = distance[site, scratch[MEMBERS, i]]
            if gap < scratch[GAP, i]:
                scratch[GAP, i], scratch[VIA, i] = gap, site
            if 0 < scratch[GAP, i] < least:
                nearest, least = i, scratch[GAP, i]
        if nearest < 0:
            break
        if site == goal:
            site, goal = scratch[VIA, nearest], scratch[MEMBERS, nearest]
            if least == 1:
                site = goal
                continue
        # Of the steps toward the goal, all of which are worth filling, take the one nearest to the other terminals.
        step, least = site, _FAR
        for j in range(first[site], first[site + 1]):
            near = neighbour[j]
            if distance[goal, near] < distance[goal, site]:
                row[1 + (near >> 6)] |= wide(scratch[ROLE, near] != TERMINAL) << (near & 63)
                pull = 0
                for i in range(terminals):
                    pull += min(distance[near, scratch[MEMBERS, i]], scratch[GAP, i])
                if pull < least:
                    step, least = near, pull
        for j in range(first[goal], first[goal + 1]):
            near = neighbour[j]
            if distance[site, near] < distance[site, goal] and scratch[ROLE, near] != TERMINAL:
                row[1 + (near >> 6)] |= 1 << (near & 63)
        site = step
        if scratch[ROLE, site] == OUTSIDE:
            scratch[ROLE, site], scratch[MEMBERS, size] = HOLE, site
            size += 1
    scratch[SPENT, 0] += size
    find_cuts(first, neighbour, scratch, wide(size))
    for i in range(terminals):
        site = scratch[MEMBERS, i]
        row[1 + (site >> 6)] |= (1 - scratch[IS_CUT, site]) << (site & 63)
    row[0] = key | min(2 * size - terminals - 1, DEAREST)


@helper
def find_cuts(first: np.ndarray, neighbour: np.ndarray, scratch: np.ndarray, size: int) -> None:
    """Set IS_CUT where the connected set in MEMBERS and ROLE would fall apart without the site (Tarjan)."""
    for i in range(size):
        site = scratch[MEMBERS, i]
        scratch[_ENTERED, site], scratch[IS_CUT, site], scratch[_CURSOR, site] = 0, 0, first[site]
    root = site = scratch[MEMBERS, 0]
    scratch[_ENTERED, root] = scratch[_LOW, root] = clock = 1
    branches = 0
    while site != root or scratch[_CURSOR, site] < first[site + 1]:
        if scratch[_CURSOR, site] < first[site + 1]:
            near = wide(neighbour[scratch[_CURSOR, site]])
            scratch[_CURSOR, site] += 1
            if scratch[_ENTERED, near] and scratch[ROLE, near] != OUTSIDE:
                scratch[_LOW, site] = min(scratch[_LOW, site], scratch[_ENTERED, near])
            elif scratch[ROLE, near] != OUTSIDE:
                clock += 1
                branches += site == root
                scratch[_ENTERED, near], scratch[_LOW, near], scratch[VIA, near] = clock, clock, site
                site = near
        else:
            above = scratch[VIA, site]
            scratch[IS_CUT, above] |= scratch[_LOW, site] >= scratch[_ENTERED, above]
            scratch[_LOW, above] = min(scratch[_LOW, above], scratch[_LOW, site])
            site = above
    scratch[IS_CUT, root] = branches > 1
