"""Improve a finished solution by annealing, with each node free within a window of time that keeps the dependencies."""

from __future__ import annotations

from functools import partial

import numpy as np

from qir._algebra.list_scheduling import changes
from qir.plugins._search.anneal.one_pass import MOST_LAYERS, Annealer, at_rest
from qir.plugins._search.anneal.windows import windows_around
from qir.plugins._search.beam.finishing import finished
from qir.plugins._search.graph import BLOCK, GROUP_U, GROUP_V
from qir.plugins._search.problem import Stream
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.solution_kernel import A_SWAP, ERA
from qir.plugins._search.tuning import annealing as tuning


def refine(solution: Solution, refining: tuning.Refining, share: float = 1.0) -> Solution:
    """Return the solution, or a better one. Each round draws its windows anew from the best solution so far."""
    problem, nodes = solution.problem, len(solution.problem.table)
    share *= 1 - nodes / tuning.MOST_REFINED_NODES
    if problem.objective.is_timed or share <= 0 or not len(solution.swaps):
        return solution
    moves = share * refining.moves_per_node * nodes / (1 + nodes / tuning.REFINED_NODES)
    annealer, usual = Annealer.of(problem), tuning.COOLING[problem.objective]._replace(**tuning.REFINING_PULLS)
    for turn in range(refining.rounds):
        trials = [
            partial(_annealed, annealer, solution, usual._replace(hot=hot), stretch, moves, (turn, trial))
            for trial, (hot, stretch) in enumerate(refining.runs)
        ]
        solution = best_of([solution, *problem.trials.run("refining", trials)])
    return solution


def _annealed(
    annealer: Annealer,
    solution: Solution,
    cooling: tuning.Cooling,
    stretch: float,
    moves: float,
    trial: tuple[int, int],
) -> Solution:
    """Spread a solution's SWAPs over `stretch` times as many layers, and anneal them."""
    problem = solution.problem
    steps = solution.ordered_steps
    times = (_layers(steps, problem.sites) * stretch).astype(np.int64)
    layers = int(times.max()) + 1
    if layers > MOST_LAYERS:
        return solution
    is_swap = steps[:, 0] == A_SWAP
    when = np.empty(len(problem.table), np.int64)
    when[steps[~is_swap, 0]] = times[~is_swap]
    lines = _world_lines(problem.filled(solution.start), steps[is_swap, 1:3], times[is_swap], layers)
    is_gate = problem.table[:, BLOCK] >= 0
    windows = windows_around(problem.graph.node[is_gate][:, [GROUP_U, GROUP_V]], when[is_gate], layers)
    # A gate also stays in its era, so that it keeps its side of every barrier.
    era = np.cumsum(changes(steps[:, ERA])) - 1
    begins = np.append(np.minimum.reduceat(times, np.flatnonzero(changes(era))), layers)
    era_of = era[~is_swap][np.argsort(steps[~is_swap, 0])]
    windows = windows.clip(begins[era_of, None], begins[era_of + 1, None])
    result = annealer.run(lines, cooling, moves, problem.rng(Stream.REFINING, *trial), windows)
    return solution if result.unserved else finished(problem, result.start, result.swaps)


def _layers(steps: np.ndarray, sites: int) -> np.ndarray:
    """Return how many layers of SWAPs precede each step. A new era begins on all sites at once."""
    reached, layers, now = [0] * sites, [], 0
    for what, p, r, era in steps.tolist():
        if era != now:
            reached, now = [max(reached)] * sites, era
        layers.append(max(reached[p], reached[r]))
        reached[p] = reached[r] = layers[-1] + (what == A_SWAP)
    return np.array(layers)


def _world_lines(place: np.ndarray, swaps: np.ndarray, times: np.ndarray, layers: int) -> np.ndarray:
    lines = at_rest(place, layers)
    for layer in range(layers):
        moved, (p, r) = np.arange(len(place)), swaps[times == layer].T
        moved[p], moved[r] = r, p
        lines[:, layer + 1] = moved[lines[:, layer]]
    return lines
