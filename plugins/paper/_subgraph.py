"""Break ties by subgraphs: move to a layout that puts many gates on edges, run them, and repeat with the rest."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from qir._ir.device import Edge
from qir._ir.job import Progress
from qir._ir.route import Layout
from qir._ir.token_swapping import token_swaps
from qir._ir.walks import distances_from, path_down
from qir.plugins.paper._chip import Move, Problem, Solution, count_swaps
from qir.plugins.paper._mirror import played_back
from qir.plugins.paper._random_colouring import random_colourings, trial_seeds
from qir.plugins.paper._seating import Seating
from qir.plugins.paper._subgraph_search import annealed_layout
from qir.plugins.paper._ties import fitting_layout
from qir.plugins.paper._walk import Walk

_STARTS = 4
# The SWAPs that token swapping spends on moving one qubit one step: at least a half, as a SWAP moves two.
_TOLL = 0.8


def route_by_subgraphs(
    problem: Problem, levels: Sequence[Sequence[int]], seed: int, report: Progress | None = None
) -> Solution:
    """Route each level's gates, in any order. A level on the last one's pairs retraces it, unless that is dearer."""
    rng = np.random.default_rng(seed)
    walk = Walk(problem, _starting_layout(problem, levels, seed) if levels else fitting_layout(problem, []))
    for number, gates in enumerate(levels):
        fresh = _Level(problem, gates, walk.layout).routed(rng)
        walk.follow(min(played_back(problem.pairs, walk.last, gates) or fresh, fresh, key=count_swaps))
        if report:
            report("subgraphs", number + 1, len(levels))
    return walk.solution


def _starting_layout(problem: Problem, levels: Sequence[Sequence[int]], seed: int) -> list[int]:
    """Return a layout that needs no SWAP at all if one is found, and otherwise one that suits the first level."""
    one_on_each_pair = np.unique(np.sort(problem.pairs), axis=0, return_index=True)[1]
    if len(levels) > 1 and 2 * len(one_on_each_pair) <= sum(map(len, problem.chip.neighbours.values())):
        layout = largest_subgraph(problem, one_on_each_pair.tolist(), seed)
        first, second = np.array(layout)[problem.pairs].T
        if (problem.chip.wiring.distance[first, second] == 1).all():
            return layout
    return largest_subgraph(problem, levels[0], seed)


def largest_subgraph(problem: Problem, gates: Sequence[int], seed: int) -> list[int]:
    """Return a starting layout with many of the gates on edges. The search sets out from long paths."""
    pairs, wiring, rng = problem.pairs[gates], problem.chip.wiring, np.random.default_rng(seed)
    starts = Seating(problem).layouts(pairs, random_colourings(problem.width, pairs, trial_seeds(_STARTS, seed), True))
    movable = np.array([qubit not in problem.pinned for qubit in range(problem.width)])
    found = [annealed_layout(wiring, pairs, start, movable, 0.0, rng) for start in starts] if movable.any() else starts

    def left_out(layout: np.ndarray) -> tuple[int, int]:
        apart = wiring.distance[layout[pairs[:, 0]], layout[pairs[:, 1]]]
        return (apart > 1).sum(), apart.sum()

    return min([*found, *starts], key=left_out).tolist()


class _Level:
    """The gates of one priority that are still to run."""

    def __init__(self, problem: Problem, gates: Sequence[int], layout: np.ndarray) -> None:
        self.chip, self.layout = problem.chip, Layout(layout.tolist())
        self.left: dict[int, list[int]] = dict(zip(gates, problem.pairs[gates].tolist(), strict=True))
        self.gates_of: dict[int | None, list[int]] = {}
        for gate, pair in self.left.items():
            for qubit in pair:
                self.gates_of.setdefault(qubit, []).append(gate)
        self.moves: list[Move] = []

    def routed(self, rng: np.random.Generator) -> list[Move]:
        """Return the moves. SWAPs towards a layout stop as soon as the gates that it was chosen for have run."""
        self._run(list(self.left))
        while self.left:
            wanted, swaps = self._next_subgraph(rng) or self._nearest_gate()
            for swap in swaps:
                self.layout.swap(*swap)
                self.moves.append(swap)
                self._run([gate for site in swap for gate in self.gates_of.get(self.layout.occupant.get(site), ())])
                if self.left.keys().isdisjoint(wanted):
                    break
        return self.moves

    def _run(self, gates: list[int]) -> None:
        for gate in gates:
            if gate in self.left and self._apart(gate, self.layout.site) == 1:
                del self.left[gate]
                self.moves.append(gate)

    def _apart(self, gate: int, site: Sequence[int]) -> int:
        a, b = self.left[gate]
        return int(self.chip.wiring.distance[site[a], site[b]])

    def _next_subgraph(self, rng: np.random.Generator) -> tuple[list[int], list[Edge]] | None:
        """Weigh the gates that a layout gains against the way to it: a gate is worth the SWAPs that it needs alone."""
        if len(self.left) == 1:
            return None
        now, pairs = self.layout.site, np.array(list(self.left.values()), np.int64)
        worth = sum(self._apart(gate, now) - 1 for gate in self.left) / len(self.left)
        anywhere = np.ones(len(now), np.bool_)
        goal = annealed_layout(self.chip.wiring, pairs, np.array(now, np.int64), anywhere, _TOLL / worth, rng).tolist()
        wanted = [gate for gate in self.left if self._apart(gate, goal) == 1]
        return (wanted, token_swaps(dict(zip(now, goal, strict=True)), self.chip.neighbours)) if wanted else None

    def _nearest_gate(self) -> tuple[list[int], list[Edge]]:
        gate = min(self.left, key=lambda gate: self._apart(gate, self.layout.site))
        a, b = (self.layout.site[qubit] for qubit in self.left[gate])
        return [gate], list(pairwise(path_down(a, distances_from([b], self.chip.neighbours), self.chip.neighbours)))
