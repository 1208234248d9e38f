"""Find layouts in which the pairs that meet often are adjacent, and those that rarely meet are nearly so.

Two chains with a few rungs, as in an LUCJ ansatz, lie on a heavy-hex lattice with a spare qubit in each rung.
Annealing leaves folds in such chains. This grows many layouts qubit by qubit, along the busiest pairs, and closes
each cycle as soon as it can: that is where a wrong turn shows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._ir.growth_order import cycles_first
from qir.plugins._search.layout.matching import shortest_cycle
from qir.plugins._search.layout.placement import distinct_pairs
from qir.plugins._search.problem import Problem, Stream
from qir.plugins._search.tuning import stretching as tuning


class _Pair(NamedTuple):
    a: int
    b: int
    gates: int


def stretched_fits(problem: Problem) -> list[np.ndarray]:
    """Return the best few placements, or none if the circuit is not of that kind."""
    if problem.is_anchored or not tuning.FEWEST_QUBITS <= problem.busy <= tuning.MOST_QUBITS:
        return []
    pairs, gates = distinct_pairs(problem.ends)
    ranked = [
        *map(_Pair._make, np.column_stack([pairs, gates.astype(int)])[np.argsort(-gates, kind="stable")].tolist())
    ]
    left_over = _left_over(problem, ranked)
    if not left_over:
        return []
    meetings: dict[int, dict[int, int]] = {qubit: {} for qubit in range(problem.qubits)}
    for a, b, shared in ranked:
        meetings[a][b] = meetings[b][a] = shared
    growth = _Growth(problem, sum(pair.gates for pair in left_over) / len(left_over))
    for qubit, beside in cycles_first(meetings, [pair.a for pair in left_over + ranked[::-1]]):
        if growth.add(qubit, beside, meetings[qubit]) > tuning.MOST_DETOURS_PER_GATE * len(problem.ends):
            return []
    return [problem.filled(layout) for layout in growth.best(tuning.FINALISTS[problem.effort])]


def _left_over(problem: Problem, ranked: list[_Pair]) -> list[_Pair]:
    """Return the pairs that the chip cannot hold beside the busier ones, or else the rarest; none if they are many.

    Those that close the shortest cycles come first.
    """
    most, girth = int(problem.terrain.degrees.max()), problem.terrain.girth
    partners: list[set[int]] = [set() for _ in range(problem.qubits)]
    cycles, allowed = dict[_Pair, int](), tuning.MOST_LEFT_OVER * len(problem.ends)
    for pair in ranked:
        cycle = shortest_cycle(partners, pair.a, pair.b, girth)
        if cycle >= girth and max(len(partners[pair.a]), len(partners[pair.b])) < most:
            partners[pair.a].add(pair.b)
            partners[pair.b].add(pair.a)
            continue
        cycles[pair], allowed = cycle, allowed - pair.gates
        if allowed < 0:
            return []
    return sorted(cycles, key=cycles.__getitem__) or ranked[-1:]


class _Growth:
    """Partial layouts of the same qubits, each with its price. `rare` is how often a pair that is left over meets."""

    def __init__(self, problem: Problem, rare: float) -> None:
        self._problem, self._rare, self._rng = problem, rare, problem.rng(Stream.STRETCHING)
        width = tuning.WIDTH_PER_GATE[problem.effort] * 2 * len(problem.ends) // problem.busy
        self._width = min(width, tuning.WIDEST[problem.effort])
        distance = problem.chip.distance
        self._gap = np.minimum(distance - 1, tuning.LONGEST_GAP).astype(np.float32)
        self._nearest = np.argsort(distance, axis=1, kind="stable")[:, 1:]
        self._most_within = [int((self._gap <= gap).sum(axis=1).max()) - 1 for gap in range(tuning.LONGEST_GAP)]
        self._column: dict[int, int] = {}
        self._sites, self._price = np.zeros((1, problem.busy), np.int16), np.zeros(1, np.float32)
        self._taken = (problem.terrain.degrees == 0)[None]

    def add(self, qubit: int, beside: int, partners: dict[int, int]) -> float:
        """Place one more qubit in every way that is worth keeping, and return the least price."""
        row, site = self._options(beside, partners.get(beside, 0))
        price = self._price[row]
        for partner in sorted(partners.keys() & self._column):
            price += partners[partner] * self._gap[self._sites[row, self._column[partner]], site]
        kept = self._sample((price - price.min()) / self._rare)
        self._sites, self._taken, self._price = self._sites[row[kept]], self._taken[row[kept]], price[kept]
        self._sites[:, len(self._column)], self._taken[np.arange(len(kept)), site[kept]] = site[kept], True
        self._column[qubit] = len(self._column)
        return float(price.min())

    def best(self, most: int) -> np.ndarray:
        chosen = self._sites[np.argsort(self._price, kind="stable")[:most]]
        layouts = np.tile(self._problem.pin, (len(chosen), 1))
        layouts[:, list(self._column)] = chosen
        return layouts

    def _options(self, beside: int, gates: int) -> tuple[np.ndarray, np.ndarray]:
        """Return layouts and free sites: those near a partner, or else all of the best few layouts'."""
        if gates:
            longest = min(int(tuning.MARGIN * self._rare / gates), tuning.LONGEST_GAP - 1)
            anchor = self._sites[:, self._column[beside]]
            near = self._nearest[anchor, : self._most_within[longest]]
            is_taken = np.take_along_axis(self._taken, near, axis=1)
            row, which = np.nonzero(~is_taken & (self._gap[anchor[:, None], near] <= longest))
            if len(row):
                return row, near[row, which]
        few = np.argsort(self._price, kind="stable")[: 1 + self._width // self._problem.sites]
        row, site = np.nonzero(~self._taken[few])
        return few[row], site

    def _sample(self, excess: np.ndarray) -> np.ndarray:
        """Draw layouts without replacement, each with a chance that falls steeply with its excess over the best."""
        kept = np.flatnonzero(excess <= tuning.MARGIN)
        if len(kept) <= self._width:
            return kept
        draw = np.square(1 + excess[kept]) * self._rng.standard_exponential(len(kept))
        return kept[draw <= np.partition(draw, self._width)[self._width]]
