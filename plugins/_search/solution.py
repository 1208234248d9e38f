"""A solution in arrays: what every search returns, and how solutions are compared."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from qir._algebra.list_scheduling import FIXED, shortest_order
from qir._ir.job import RoutingJob
from qir._ir.objective import FEWEST_SWAPS, Objective
from qir._ir.route import Route
from qir.plugins._search.chip import tokens_at
from qir.plugins._search.fresh import DIAGONAL, LONE_SWAP, OTHER, Run, savings, spreading_order
from qir.plugins._search.graph import BLOCK, CX, CX_OF_A_SWAP, GROUP_U, GROUP_V, LENGTH, MERGED, SWAP_CX, SYMMETRIC
from qir.plugins._search.losses import IDLE, PULSE, READOUT
from qir.plugins._search.problem import Problem
from qir.plugins._search.solution_kernel import A_SWAP, DROPPED, ERA, UNUSED, WAITING, Replay, replay
from qir.plugins._search.tuning import choices


class _Runs(NamedTuple):
    """The unbroken runs on one pair, in an order that can be run, and the CX that this order saves."""

    heads: np.ndarray  # [run] its first step
    run_of: np.ndarray  # [step]
    labels: np.ndarray  # [run, site] its commuting group there, or FIXED
    saved: int = 0


@attrs.frozen(eq=False)
class Solution:
    """The qubits' first and last sites, and the steps between. A step names a node by its row in the table."""

    problem: Problem
    start: np.ndarray
    steps: np.ndarray
    end: np.ndarray

    @property
    def swaps(self) -> np.ndarray:
        return self.steps[self.steps[:, 0] == A_SWAP, 1:3]

    @cached_property
    def _previous(self) -> np.ndarray:
        """For each step, the one directly before it on the same pair, or -1."""
        sites = self.steps[:, 1:3].ravel()
        order = np.argsort(sites, kind="stable")
        before = np.full(len(sites), -1)
        same = sites[order[1:]] == sites[order[:-1]]
        before[order[1:][same]] = order[:-1][same] // 2
        return np.where(before[::2] == before[1::2], before[::2], -1)

    @cached_property
    def _head(self) -> np.ndarray:
        """For each step, the first of the unbroken run on its pair."""
        head = np.where(self._previous >= 0, self._previous, np.arange(len(self.steps)))
        while (head != head[head]).any():
            head = head[head]
        return head

    def _amounts(self, alone: int, merged: int, of_swap: int) -> np.ndarray:
        """Return each step's CX or length. A SWAP merges with the node before it, or else with the one after."""
        what, table, previous = self.steps[:, 0], self.problem.table, self._previous
        amounts = np.where(what == A_SWAP, of_swap, table[what, alone])
        second = np.flatnonzero(previous >= 0)
        first = previous[second]
        for swap, node in ((first, second), (second, first)):
            pair = (what[swap] == A_SWAP) & (what[node] != A_SWAP)
            amounts[swap[pair]] = table[what[node[pair]], merged]
        return amounts

    @cached_property
    def cx_of_steps(self) -> np.ndarray:
        """Each step's CX. Any run on one pair needs at most three, which are put on its first step."""
        amounts = self._amounts(CX, SWAP_CX, CX_OF_A_SWAP)
        return np.bincount(self._head, amounts, len(self.steps)).clip(0, CX_OF_A_SWAP).astype(np.int64)

    @cached_property
    def cx(self) -> int:
        return int(self.cx_of_steps.sum()) - (self._fresh_start.saved if self.problem.fresh else 0)

    @cached_property
    def count(self) -> float:
        """What the objective minimises first. For `cx` and `swaps` that needs no timing."""
        return self._key(self.problem.objective.foremost)[0]

    @cached_property
    def site_use(self) -> np.ndarray:
        """For each site, how often the solution suffers each of its losses."""
        assert self.problem.losses
        use = np.zeros((self.problem.sites, 3))
        use[self.end, READOUT] = self.problem.losses.measured
        use[self.start, PULSE] = 2
        for sites in (self.start, self.end):
            use[sites[self.problem.ends.ravel()], IDLE] += self.depth / self.problem.swap_length / 2
        return use

    @cached_property
    def _runs(self) -> _Runs:
        what = self.steps[:, 0]
        heads, run = np.unique(self._head, return_inverse=True)
        alone = (np.bincount(run) == 1) & (what[heads] != A_SWAP)
        labels = np.where(alone[:, None], self.problem.table[what[heads]][:, [GROUP_U, GROUP_V]], FIXED)
        return _Runs(heads, run, labels)

    @cached_property
    def _fresh_start(self) -> _Runs:
        """The runs in the order that saves most on fresh qubits, with labels that keep it so."""
        problem, (heads, run_of, labels, _) = self.problem, self._runs
        what, is_alone = self.steps[heads, 0], np.bincount(run_of) == 1
        is_diagonal = is_alone & (problem.table[what, SYMMETRIC] == 1)
        kinds = np.select([is_alone & (what == A_SWAP), is_diagonal], [LONE_SWAP, DIAGONAL], OTHER)
        runs = [
            *map(Run._make, np.column_stack([self.steps[heads, 1:3], labels, kinds, self.cx_of_steps[heads]]).tolist())
        ]
        sites = set(range(problem.sites)).difference(np.delete(self.start, problem.fresh).tolist())
        early = min(int((self.steps[heads, ERA] == 0).sum()), choices.EARLY_RUNS_PER_QUBIT * problem.qubits)
        order = [*spreading_order(runs[:early], sites), *range(early, len(runs))]
        saved, firsts = savings(map(runs.__getitem__, order), sites)
        labels = labels[order]
        labels[tuple(np.array(firsts, int).reshape(-1, 2).T)] = FIXED
        return _Runs(heads[order], np.argsort(order)[run_of], labels, saved)

    @cached_property
    def _timing(self) -> tuple[np.ndarray, int]:
        """List-schedule the steps, keeping together those that merge."""
        heads, task, labels, _ = self._fresh_start if self.problem.fresh else self._runs
        lengths = np.bincount(task, self._amounts(LENGTH, MERGED, self.problem.swap_length))
        rounds = choices.SCHEDULING_ROUNDS[self.problem.effort]
        order, depth = shortest_order(
            2 * np.arange(len(heads) + 1), self.steps[heads, 1:3].ravel(), labels.ravel(), lengths, rounds
        )
        return np.argsort(np.argsort(order)[task], kind="stable"), depth

    @property
    def ordered_steps(self) -> np.ndarray:
        """The steps as the list scheduler orders them, but era by era: it does not know of the links."""
        steps = self.steps[self._timing[0]]
        return steps[np.argsort(steps[:, ERA], kind="stable")]

    @property
    def depth(self) -> int:
        return self._timing[1]

    @property
    def loss(self) -> float:
        """An estimate of -log of the success probability."""
        losses, prices = self.problem.losses, self.problem.chip.reach[self.steps[:, 1], self.steps[:, 2]]
        assert losses
        on_edges = losses.per_reach * (self.cx_of_steps @ prices.astype(np.int64))
        return float(on_edges + (self.site_use * losses.of_site).sum())

    @property
    def key(self) -> tuple[float, ...]:
        """Lower is better under the problem's objective. Where that is the duration, lengths are in its units."""
        return self._key(self.problem.objective)

    def _key(self, objective: Objective) -> tuple[float, ...]:
        return objective.key(
            swaps=lambda: len(self.swaps),
            cx=lambda: self.cx,
            depth=lambda: self.depth,
            duration=lambda: self.depth,
            loss=lambda: self.loss,
        )

    def route(self, job: RoutingJob) -> Route:
        """Return the solution in the job's own terms."""
        table, sites = self.problem.table, np.array(job.sites)
        steps = self.ordered_steps
        blocks = {block.index: block for block in job.blocks}
        # Each distinct step is made once: a block by its index, a SWAP by a negative number for its sites.
        codes = np.where(steps[:, 0] == A_SWAP, ~(steps[:, 1] * len(sites) + steps[:, 2]), table[steps[:, 0], BLOCK])
        distinct, which = np.unique(codes, return_inverse=True)
        made = [
            blocks[code] if code >= 0 else (job.sites[~code // len(sites)], job.sites[~code % len(sites)])
            for code in distinct.tolist()
        ]
        return job.complete(sites[self.start], (made[i] for i in which.tolist()))


def realise(problem: Problem, place: np.ndarray, swaps: np.ndarray) -> tuple[Solution, np.ndarray]:
    """Return the solution that some SWAPs allow, and the rows of the table that they leave unserved."""
    graph, qubits, sites = problem.graph, problem.qubits, problem.sites
    # The wire of the classical bits comes after the qubits, so the tokens of empty sites move up by one.
    start = np.concatenate([place[:qubits], [0], place[qubits:]], dtype=np.int32)
    token = tokens_at(place)
    token += token >= qubits
    group, left = np.zeros((2, sites + 1), np.int32)
    group[: qubits + 1] = graph.first_group[: qubits + 1]
    left[: qubits + 1] = np.diff(graph.start)[group[: qubits + 1]]
    latest = np.full(sites + 1, UNUSED, np.int32)
    latest[:qubits][problem.pin >= 0] = -1
    step_of = np.full(len(graph.node), WAITING, np.int32)
    stack = np.zeros(qubits + 2 * len(step_of) + 4, np.int32)
    steps = np.zeros((len(step_of) + 2 * len(swaps) + 1, 4), np.int32)
    last = np.full(sites, -1, np.int32)
    state = Replay(start, start.copy(), token, group, left, latest, step_of, last, stack, steps)
    count = replay(
        graph, problem.chip, state, np.ascontiguousarray(swaps, np.int32), qubits, problem.objective is not FEWEST_SWAPS
    )
    steps = steps[:count][steps[:count, 0] != DROPPED]
    return Solution(problem, start[:qubits], steps, state.place[:qubits]), np.flatnonzero(step_of == WAITING)


def best_of(solutions: Iterable[Solution]) -> Solution:
    """Return the best solution, the first among equals. Depths are worked out only where they decide."""
    solutions = list(solutions)
    if len(solutions) > 1:
        least = min(solution.count for solution in solutions)
        solutions = [solution for solution in solutions if solution.count == least]
    return solutions[0] if len(solutions) == 1 else min(solutions, key=lambda solution: solution.key)
