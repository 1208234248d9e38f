"""A connected region that loses one site at a time from its rim, as Gaussian elimination on a graph needs."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache
from itertools import islice, product

from qir._ir.walks import Neighbours, distances_from
from qir.plugins._synthesis.tableau import PAULIS


@cache
def ways_up(upper: int, lower: int) -> list[tuple[int, int]]:
    """Return the couplings (p above, q below) that clear a leaf of a row, or else fill the hole above it."""
    return [(p, q) for p, q in product(PAULIS, repeat=2) if ((p != upper and q == lower) if upper else q != lower)]


class Shrinking:
    """Each site that is left keeps a shortest path to the centre. `neighbours` lists the nearer to it first."""

    def __init__(self, neighbours: Neighbours, centre: int) -> None:
        depth = self.depth = distances_from([centre], neighbours)
        self.neighbours = {site: sorted(neighbours[site], key=depth.__getitem__) for site in reversed(depth)}
        self._ways_in = {site: sum(depth[near] < depth[site] for near in neighbours[site]) for site in depth}

    def rim(self, most: int) -> list[int]:
        """Return some sites that the others can do without, the farthest from the centre first."""
        depth, ways_in = self.depth, self._ways_in
        spared = (
            site
            for site, around in self.neighbours.items()
            if all(depth[near] <= depth[site] or ways_in[near] > 1 for near in around)
        )
        return list(islice(spared, most))

    def remove(self, site: int) -> None:
        for near in self.neighbours.pop(site):
            self.neighbours[near].remove(site)
            self._ways_in[near] -= self.depth[near] > self.depth[site]

    def outward_from(self, root: int) -> Iterator[tuple[int, int]]:
        """Yield each site and its parent in a breadth-first tree. The root is its own parent."""
        found, seen = [(root, root)], {root}
        for site, parent in found:
            yield site, parent
            for near in self.neighbours[site]:
                if near not in seen:
                    seen.add(near)
                    found.append((near, site))

    def tree_to(self, root: int, support: Collection[int]) -> list[tuple[int, int]]:
        """Return the edges, leaves first, of a tree that joins some sites to the root through few others."""
        parent, inside, outside = {root: root}, [root], list[int]()
        order, size = list[int](), len(support)
        while size:
            site = inside.pop(0) if inside else outside.pop(0)
            order.append(site)
            size -= site in support
            for near in self.neighbours[site]:
                if near not in parent:
                    parent[near] = site
                    (inside if near in support else outside).append(near)
        needed: set[int] = set()
        edges = []
        for site in reversed(order[1:]):
            if site in support or site in needed:
                needed.add(parent[site])
                edges.append((parent[site], site))
        return edges
