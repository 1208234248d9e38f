"""Where the first passes of the beam search start, and how much of the commutation each may use."""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np

from qir.plugins._search.graph import SYMMETRIC, split_groups
from qir.plugins._search.layout.fitting import path_of
from qir.plugins._search.layout.placement import Pulls, numbered_pairs, pulls_of
from qir.plugins._search.problem import Problem, Stream
from qir.plugins._search.tuning import beams as tuning


def is_layered(problem: Problem) -> bool:
    return bool(problem.table[:, SYMMETRIC].mean() > tuning.MOSTLY_LAYERS)


def view(problem: Problem, reach: int | None) -> Problem:
    """Return the problem with only the nodes within a stretch of `reach` commuting, unless it is mostly layers."""
    if reach is None or is_layered(problem):
        return problem
    table = problem.table.copy()
    split_groups(table, np.arange(len(table)) // reach)
    return attrs.evolve(problem, table=table)


def placement(problem: Problem, recipe: tuning.Recipe, backward: bool, trial: int) -> np.ndarray:
    is_free = not problem.is_anchored
    if is_free and trial in tuning.TRIALS_ON_A_PATH and (path := path_of(problem, problem.busy)) is not None:
        layout = problem.pin.copy()
        layout[problem.by_time] = path
        return problem.filled(layout)
    power = tuning.UNFOLDING_POWER if is_free and problem.terrain.is_line and trial // 2 % 2 else 1.0
    key = recipe.fade, recipe.chain, backward and recipe.fade > 0
    pulls = problem.remembered(key, lambda: _pulls(problem, recipe, backward))
    moves = tuning.BUDGETS[problem.effort].placement_moves * problem.busy
    return problem.placement(pulls, moves, problem.rng(Stream.PLACEMENT, trial), power)


class _Meetings(NamedTuple):
    """The nodes, and then each two successive partners of one qubit."""

    pairs: np.ndarray  # each once
    pair: np.ndarray  # [meeting]
    time: np.ndarray  # [meeting] as a share of the circuit


def _meetings(problem: Problem) -> _Meetings:
    ends = problem.ends
    order = np.argsort(ends.ravel(), kind="stable")
    qubit, partner = ends.ravel()[order], ends[:, ::-1].ravel()[order]
    turns = np.flatnonzero((qubit[1:] == qubit[:-1]) & (partner[1:] != partner[:-1]))
    met = np.concatenate([ends, np.stack([partner[turns], partner[turns + 1]], axis=1)])
    return _Meetings(*numbered_pairs(met), np.concatenate([np.arange(len(ends)), order[turns] // 2]) / len(ends))


def _pulls(problem: Problem, recipe: tuning.Recipe, backward: bool) -> Pulls:
    pairs, pair, time = problem.remembered("meetings", lambda: _meetings(problem))
    weights = (1 + recipe.fade * (1 - time if backward else time) / tuning.FADE_POWER) ** -tuning.FADE_POWER
    weights[len(problem.ends) :] *= recipe.chain
    totals = np.bincount(pair, weights)
    return pulls_of(pairs[totals > 0], np.sqrt(totals[totals > 0]), problem.sites)
