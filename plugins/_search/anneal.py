"""Space-time annealing as a portfolio: choose the number of layers, run several times, and keep the best."""

from __future__ import annotations

from functools import partial

import numpy as np

from qir.plugins._search.anneal_kernel import Cooling
from qir.plugins._search.anneal_pass import MOST_LAYERS, anneal_pass, at_rest
from qir.plugins._search.beam import finished
from qir.plugins._search.plan import Plan, best_of
from qir.plugins._search.problem import Problem

# For each effort: the moves for each gate in one run, the most in one run, and each run's share of the usual layers.
_RUNS = {
    "fast": (1_500, 3_000_000, (1.15, 1.35)),
    "default": (14_000, 4_000_000, (1.0, 1.15, 1.05, 1.3)),
    "high": (60_000, 20_000_000, (0.9, 1.0, 1.1, 1.2, 1.0, 1.3)),
}
_PLACEMENT_MOVES = {"fast": 800, "default": 3_000, "high": 6_000}
_UNMERGED = {"cx": 2 / 3, "fidelity": 2 / 3, "depth": 0.5, "swaps": 0.05}


def anneal(problem: Problem, share: float = 1.0) -> Plan:
    """Route a problem whose nodes all commute, with a share of the effort's moves."""
    per_gate, most, stretches = _RUNS[problem.effort]
    moves = int(share * min(per_gate * len(problem.pairs), most))
    search = _shallowest if problem.objective == "depth" else _cheapest
    trials = [partial(search, problem, trial, stretch, moves) for trial, stretch in enumerate(stretches)]
    return best_of(problem.trials.run("annealing", trials))


def _cooling(problem: Problem, moves: int) -> Cooling:
    squeezed = 0.6 if problem.objective == "depth" else 0.0
    return Cooling(moves, 0.4, 0.12, 0.9, 1.8, 0.3, _UNMERGED[problem.objective], squeezed)


def _start(problem: Problem, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Return a static placement, and the layers that such a one usually needs.

    That is about four for each edge by which the average gate is too long, and more where a qubit has many partners.
    """
    moves = _PLACEMENT_MOVES[problem.effort] * problem.qubits
    place = problem.placement(problem.plain_pulls, moves, rng, 1.3)
    gaps = problem.chip.distance[place[problem.pairs[:, 0]], place[problem.pairs[:, 1]]] - 1
    partners = np.diff(problem.plain_pulls.first)
    usual = gaps.mean() * (3.2 + 0.22 * min(partners.max(), 30))
    longest = gaps.max() * (0.6 if problem.is_anchored else 0.35)
    sweep = np.count_nonzero(partners) * (1.0 if np.diff(problem.chip.first).max() <= 2 else 1.4)
    return place, max(min(usual, sweep), longest, 2.0)


def _cheapest(problem: Problem, trial: int, stretch: float, moves: int) -> Plan:
    rng = problem.rng(1, trial)
    place, usual = _start(problem, rng)
    lines = at_rest(place, min(int(usual * stretch + 0.8), MOST_LAYERS))
    moves = int(moves / max(1, lines.shape[1] * len(problem.pairs) / len(np.unique(problem.pairs)) / 60) ** 0.7)
    result = anneal_pass(problem, lines, _cooling(problem, moves), int(rng.integers(1 << 62)))
    return finished(problem, result.start, result.swaps)


def _shallowest(problem: Problem, trial: int, stretch: float, moves: int) -> Plan:
    """Cut layers off a solution and anneal it again, for as long as every gate can still be served."""
    rng = problem.rng(1, trial)
    place, usual = _start(problem, rng)
    lines, plans = at_rest(place, min(int(usual * stretch + 0.8), MOST_LAYERS)), []
    cooling, failures = _cooling(problem, moves // 2), 0
    for attempt in range(7):
        result = anneal_pass(problem, lines, cooling, int(rng.integers(1 << 62)))
        plans.append(finished(problem, result.start, result.swaps))
        lines, layers = result.lines, result.lines.shape[1] - 1
        step = 1 + layers // 12
        failures = failures + 1 if result.unserved else 0
        if not result.unserved and layers > 1:
            lines = lines[:, step:] if attempt % 2 and not problem.is_anchored else lines[:, :-step]
        elif failures > attempt and layers + step <= MOST_LAYERS:
            lines = np.concatenate([lines, np.repeat(lines[:, -1:], step, axis=1)], axis=1)
        elif failures > 2:
            break
    return best_of(plans)
