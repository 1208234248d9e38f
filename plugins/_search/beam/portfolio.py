"""The beam search as a portfolio: many narrow passes from different placements, then a few wide ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import ceil
from typing import NamedTuple

import attrs
import numpy as np

from qir.plugins._search.beam import starts
from qir.plugins._search.beam.finishing import finished
from qir.plugins._search.beam.lineages import best_lineage
from qir.plugins._search.beam.one_pass import Outcome, beam_pass
from qir.plugins._search.layout.matching import near_fit
from qir.plugins._search.problem import Problem
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.tuning import beams as tuning


class _Entry(NamedTuple):
    """A routing found. One found on the reversed circuit serves just as well, played backward."""

    outcome: Outcome
    view: Problem
    backward: bool
    setting: tuning.Setting
    width: int


def search(problem: Problem, share: float = 1.0) -> Solution:
    """Route any problem, with a share of the effort's work. Work is counted, not timed, so results repeat."""
    budget, share = tuning.BUDGETS[problem.effort], share * problem.share
    work = share * (budget.base_work + budget.work_per_node * len(problem.ends)) * problem.steering.work
    # A few passes are owed whatever they cost. A long circuit or a small share gets fewer, and fewer lineages.
    length = 1 + len(problem.ends) / tuning.LONG_CIRCUIT
    owed, lineages = (most * min(share, 1) / length for most in (budget.fewest_pairs, budget.lineages))
    if problem.objective.is_timed or not lineages:
        return _tournament(problem, work, owed)
    lineages = ceil(lineages)
    founder = partial(_tournament, work=work / lineages, owed=owed)
    return best_lineage(problem, founder, lineages, tuning.REGROWING_WORK * work)


def _tournament(problem: Problem, work: float, owed: float) -> Solution:
    pool = _first_passes(problem, tuning.FIRST_SHARE * work, round(owed))
    pool, entered, width, saved = _ended(pool), len(pool), pool[0].width, 0.0
    for stage, (fraction, share) in enumerate(tuning.STAGES):
        chosen = sorted(pool, key=_score)[: 2 * max(1, round(fraction * entered / 2))]
        saved += share * work
        per_state = sum(entry.outcome.work / entry.width + 1 for entry in chosen)
        affordable = int((saved - len(chosen) * tuning.WORK_OF_A_CALL) / per_state)
        turn = stage < len(tuning.STAGES) - 1 and not problem.is_anchored
        is_owed = stage == 0 and turn and owed > tuning.OWED_FOR_A_TURN
        if is_owed or affordable >= (width if turn else tuning.WORTH_WIDENING * width):
            width, saved = min(max(affordable, min(width, tuning.NARROWEST)), tuning.WIDEST), 0.0
            ceiling = _score(chosen[0]) * (tuning.HOPELESS if turn else 1)
            trials = [partial(_next_pass, entry, turn, width, ceiling) for entry in chosen]
            pool += _ended(problem.trials.run("routing", trials))
    finalists = min(problem.steering.finalists, tuning.BUDGETS[problem.effort].most_finalists)
    return best_of(each for entry in sorted(pool, key=_score)[:finalists] for each in _solutions(problem, entry))


def _score(entry: _Entry) -> float:
    return entry.outcome.score


def _ended(entries: list[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if _score(entry) < np.inf]


def _first_passes(problem: Problem, work: float, fewest_pairs: int) -> list[_Entry]:
    """Run two trials to learn what one costs, then as many more as the work allows."""
    budget = tuning.BUDGETS[problem.effort]
    is_hurried = problem.effort == "fast" and len(problem.ends) > tuning.LONG_CIRCUIT
    width = tuning.NARROWEST if is_hurried else tuning.FIRST_WIDTH
    most = 2 * len(tuning.RECIPES) if (problem.pin >= 0).all() else tuning.MOST_FIRST_PASSES
    views = [starts.view(problem, reach) for reach in tuning.REACHES]
    matched = _from_a_near_fit(problem, width)
    ceiling = min(map(_score, matched), default=np.inf) * tuning.HOPELESS_AT_FIRST
    pool = problem.trials.run("placing", [partial(_first_pass, views, n, False, width, ceiling) for n in range(2)])
    if not _ended(pool):
        return matched
    placing = budget.placement_moves * problem.busy * tuning.WORK_OF_A_MOVE
    placing += tuning.CALLS_TO_PLACE * tuning.WORK_OF_A_CALL
    pairs = int(work / sum(entry.outcome.work + placing for entry in pool))
    pool += matched
    best = min(pool, key=_score)
    is_far = len(best.outcome.swaps) > tuning.SWAPS_OF_A_FAR_GATE * len(problem.ends) and not starts.is_layered(problem)
    numbers = range(2, min(2 * max(pairs, fewest_pairs, 2 * is_far), most))
    ceiling = _score(best) * tuning.HOPELESS_AT_FIRST
    trials = [partial(_first_pass, views, n, is_far, width, ceiling) for n in numbers]
    return pool + problem.trials.run("placing", trials)


def _from_a_near_fit(problem: Problem, width: int) -> list[_Entry]:
    if (place := near_fit(problem)) is None:
        return []
    settings = [_setting(problem, tuning.RECIPES[trial], trial) for trial in tuning.TRIALS_FROM_A_NEAR_FIT]
    outcomes = problem.trials.run("placing", [partial(beam_pass, problem, place, each, width) for each in settings])
    return [_Entry(outcome, problem, False, each, width) for outcome, each in zip(outcomes, settings, strict=True)]


def _setting(problem: Problem, recipe: tuning.Recipe, trial: int) -> tuning.Setting:
    if not problem.objective.is_timed:
        return recipe.setting
    weight = tuning.DEPTH_WEIGHTS[trial // len(tuning.REACHES) % len(tuning.DEPTH_WEIGHTS)]
    return recipe.setting._replace(depth_weight=min(weight, problem.depth_price))


def _first_pass(views: Sequence[Problem], trial: int, is_far: bool, width: int, ceiling: float) -> _Entry:
    """If the gates are far apart, every other pair of trials has the recipes for that."""
    recipes = tuning.FAR_RECIPES if is_far and trial // 2 % 2 else tuning.RECIPES
    view, recipe = views[trial % len(views)], recipes[trial % len(recipes)]
    setting = _setting(view, recipe, trial)
    backward = not view.is_anchored and bool((trial + trial // len(tuning.RECIPES)) % 2)
    place = starts.placement(views[0], recipe, backward, trial)
    outcome = beam_pass(view.reversed if backward else view, place, setting, width, ceiling)
    return _Entry(outcome, view, backward, setting, width)


def _next_pass(entry: _Entry, turn: bool, width: int, ceiling: float) -> _Entry:
    """Route again, more widely: from the same start, or the other way from where the pass ended."""
    backward, place = entry.backward != turn, entry.outcome.end if turn else entry.outcome.start
    outcome = beam_pass(entry.view.reversed if backward else entry.view, place, entry.setting, width, ceiling)
    return entry._replace(outcome=outcome, backward=backward, width=width)


def _solutions(problem: Problem, entry: _Entry) -> Iterator[Solution]:
    """Yield the entry's solution, and what its SWAPs give with all that commutes, which is usually better."""
    _, start, swaps, end, _ = entry.outcome
    route = (end, swaps[::-1]) if entry.backward else (start, swaps)
    yield finished(problem, *route)
    if entry.view is not problem:
        yield attrs.evolve(finished(entry.view, *route), problem=problem)
