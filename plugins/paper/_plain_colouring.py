"""Edge colourings that use no chance: the method of Misra and Gries (1992), and two plain ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise

from qir.plugins.paper._chip import Rounds


def misra_gries_rounds(edges: Sequence[Sequence[int]]) -> Rounds:
    """Colour a simple graph of greatest degree Δ with at most Δ + 1 colours; return each colour's edges by index.

    The method does not cover self-loops and repeats of an edge. They come last, each in the first colour that fits.
    """
    colouring = _Colouring()
    for a, b in edges:
        if a != b and b not in colouring.colour[a]:
            colouring.add(a, b)
    rounds: dict[int, list[int]] = defaultdict(list)
    for index, (a, b) in enumerate(edges):
        colour = colouring.colour[a].pop(b, None)
        colouring.colour[b].pop(a, None)
        if colour is None:
            colour = colouring.free(a, b)
            colouring.across[a][colour], colouring.across[b][colour] = b, a
        rounds[colour].append(index)
    return [rounds[colour] for colour in sorted(rounds)]


def first_fit_rounds(edges: Sequence[Sequence[int]]) -> Rounds:
    """Give each edge in turn the first colour that is free at both its ends."""
    used: dict[int, int] = defaultdict(int)
    rounds: dict[int, list[int]] = defaultdict(list)
    for index, (a, b) in enumerate(edges):
        taken = used[a] | used[b]
        lowest_free = ~taken & (taken + 1)
        used[a], used[b] = used[a] | lowest_free, used[b] | lowest_free
        rounds[lowest_free].append(index)
    return list(rounds.values())


def earliest_rounds(edges: Sequence[Sequence[int]]) -> Rounds:
    """Give each edge the colour after the last at either of its ends, which keeps the order at every node."""
    reached: dict[int, int] = defaultdict(int)
    rounds: dict[int, list[int]] = defaultdict(list)
    for index, (a, b) in enumerate(edges):
        reached[a] = reached[b] = max(reached[a], reached[b]) + 1
        rounds[reached[a]].append(index)
    return list(rounds.values())


class _Colouring:
    """A proper colouring of some edges: `colour[a][b]` is an edge's colour, and `across[a][colour]` its far end."""

    def __init__(self) -> None:
        self.colour: dict[int, dict[int, int]] = defaultdict(dict)
        self.across: dict[int, dict[int, int]] = defaultdict(dict)

    def free(self, *nodes: int) -> int:
        taken = set[int]().union(*(self.across[node] for node in nodes))
        return next(colour for colour in count() if colour not in taken)

    def add(self, centre: int, node: int) -> None:
        """Make a colour free at both the centre and a node of its fan, then pass the fan's colours along."""
        fan = self._fan(centre, node)
        wanted = self.free(fan[-1])
        self._invert_path(centre, wanted, self.free(centre))
        end = next(i for i, leaf in enumerate(fan) if wanted not in self.across[leaf])
        for leaf, following in pairwise(fan[: end + 1]):
            self._paint(centre, leaf, self._erase(centre, following))
        self._paint(centre, fan[end], wanted)

    def _fan(self, centre: int, node: int) -> list[int]:
        """Return neighbours of the centre such that the edge to each has a colour that is free at the one before."""
        fan = [node]
        while (following := self.across[centre].get(self.free(fan[-1]))) is not None and following not in fan:
            fan.append(following)
        return fan

    def _invert_path(self, node: int, colour: int, other: int) -> None:
        """Exchange two colours along the path on which they alternate."""
        path = []
        while colour in self.across[node]:
            following = self.across[node][colour]
            self._erase(node, following)
            path.append((node, following, other))
            node, colour, other = following, other, colour
        for edge in path:
            self._paint(*edge)

    def _paint(self, a: int, b: int, colour: int) -> None:
        self.colour[a][b] = self.colour[b][a] = colour
        self.across[a][colour], self.across[b][colour] = b, a

    def _erase(self, a: int, b: int) -> int:
        colour = self.colour[a].pop(b)
        del self.colour[b][a], self.across[a][colour], self.across[b][colour]
        return colour
