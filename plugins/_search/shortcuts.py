"""Constructions that suit some circuits so well that a search has little left to find, and how much that is."""

from __future__ import annotations

from functools import partial

import numpy as np

from qir._ir.blocks import Block
from qir._ir.job import RoutingJob
from qir._ir.objective import FEWEST_CX, OBJECTIVE, Objective
from qir.plugins._search.beam.finishing import finished
from qir.plugins._search.beam.one_pass import beam_pass
from qir.plugins._search.fan import Walked
from qir.plugins._search.graph import CX
from qir.plugins._search.layout.stretching import stretched_fits
from qir.plugins._search.problem import Problem
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.tuning import beams, choices, stretching


def stretched(problem: Problem) -> Solution | None:
    """Return a route from a layout on which only pairs that rarely meet lie apart, if there is such a layout."""

    def routed(place: np.ndarray, trial: int) -> Solution:
        outcome = beam_pass(problem, place, beams.RECIPES[trial].setting, stretching.WIDTH_OF_ROUTING)
        return finished(problem, outcome.start, outcome.swaps)

    trials = [partial(routed, place, trial) for trial, place in enumerate(stretched_fits(problem))]
    return best_of(problem.trials.run("placing", trials)) if trials else None


def share_after_stretching(solution: Solution) -> float:
    problem = solution.problem
    return _share(problem.objective, solution.cx, int(problem.table[:, CX].sum()))


def share_after_a_walk(job: RoutingJob, walk: Walked) -> float:
    narrowness = 1 / (1 + (walk.leaves / choices.FAN_HALVING_LEAVES) ** choices.FAN_FALL)
    return _share(OBJECTIVE[job.objective], walk.cx, walk.fewest_cx, narrowness)


def solution_of(walk: Walked, job: RoutingJob, problem: Problem) -> Solution:
    swaps = np.array([step for step in walk.route.steps if not isinstance(step, Block)], int).reshape(-1, 2)
    start = np.searchsorted(job.sites, walk.route.initial_layout)
    return finished(problem, problem.filled(start), np.searchsorted(job.sites, swaps))


def _share(objective: Objective, cx: int, fewest_cx: float, prospect: float = 1.0) -> float:
    """Return the share of its effort that a search deserves, by how much it could gain at most."""
    room = max(1 - fewest_cx / max(cx, 1), 0) if objective is FEWEST_CX else choices.ROOM_IF_NOT_CX
    share = prospect * (room / choices.ROOM_FOR_GAIN) ** choices.ROOM_POWER
    return min(share, 1.0) if share >= choices.LEAST_SEARCH_SHARE else 0.0
