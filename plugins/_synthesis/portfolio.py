"""Spend a budget of work on one task, and keep the best network.

First come a few placements. Scouts, which are narrow searches, then try them with different settings. Wide searches
start from the best two scouts, and then search ever shorter tails of the best network again.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from qir._ir.synthesis import SynthesisJob
from qir._trials import Trials
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.endings import eliminated, home_rows_after, starts_scrambled
from qir.plugins._synthesis.placement import ball, place
from qir.plugins._synthesis.plans import NO_MOVES, Found, Plan
from qir.plugins._synthesis.regions import Island, Start, start_at
from qir.plugins._synthesis.scores import score
from qir.plugins._synthesis.searches import piece_of, search
from qir.plugins._synthesis.task import Piece, SearchTask
from qir.plugins._synthesis.tuning import Effort, Setting
from qir.plugins._synthesis.warm_up import load_search

Result = TypeVar("Result")
_AT_ONCE = 2
_SCATTERED = ("lead", "per_done", "per_cost", "per_home", "per_home_at_end", "per_layer")


def solve(task: SearchTask, island: Island, job: SynthesisJob) -> Piece:
    """Return the best network that the job's effort finds."""
    portfolio = _Portfolio(task, island, job)
    with portfolio.trials:
        for effort in () if portfolio.needs_no_search() else tuning.EFFORTS[job.effort]:
            portfolio.spend(effort)
    return piece_of(task, portfolio.ranked[0][1])


def starts_for(task: SearchTask, island: Island, job: SynthesisJob) -> list[Start]:
    """Return the placements that a search would try."""
    portfolio = _Portfolio(task, island, job)
    with portfolio.trials:
        return portfolio.starts(tuning.EFFORTS[job.effort][-1])


def sizes(task: SearchTask) -> tuple[float, float]:
    """Return the parts of a task's size that come from the qubits to be placed, and from its CX."""
    if task.size and len(task.pins) == task.qubits:
        return 0.0, task.size
    share = min(task.qubits / tuning.QUBITS_FOR_FULL_SIZE, 1.0) ** 2
    share *= tuning.SHARE_OF_A_GENERAL_STRETCH if task.is_general else 1.0
    per_cx = tuning.SIZE_PER_DIAGONAL_CX if task.axes else tuning.SIZE_PER_CX
    if task.is_ordered and not task.is_general and not task.has_groups:
        per_cx = min(per_cx, tuning.SIZE_PER_ORDERED_CX)
    return share * tuning.SIZE_PER_QUBIT * (task.qubits - len(task.pins)), share * per_cx * task.ladders


def settings_for(task: SearchTask, objective: str) -> list[Setting]:
    """Return the setting that suits the task's structure, and the next best."""
    dense, is_wide = task.is_dense, task.qubits > tuning.MOST_SITES_FOR_A_TABLE
    if dense and is_wide:
        chosen = [tuning.DENSE if task.may_roam else tuning.LARGE, tuning.LARGE_AND_STRICT]
    elif task.is_ordered and task.has_groups:
        chosen = [tuning.GROUPED, tuning.ORDERED._replace(window=tuning.GROUPED.window)]
    elif task.is_ordered:
        chosen = [tuning.GENERAL, tuning.ORDERED] if task.is_general else [tuning.ORDERED, tuning.GENERAL]
    elif dense:
        chosen = [tuning.DENSE, tuning.CLUSTERED]
    elif len(task.rotations) < tuning.SPARSE_ROTATIONS * task.qubits:
        chosen = [tuning.SPARSE, tuning.CLUSTERED]
    else:
        chosen = [tuning.CLUSTERED, tuning.SPARSE]
    in_view = task.qubits * (tuning.WINDOW_PER_QUBIT_FOR_DEPTH if objective == "depth" else tuning.WINDOW_PER_QUBIT)
    if not dense and (is_wide or not task.is_ordered):
        chosen = [s._replace(window=max(s.window, in_view)) for s in chosen]
    if objective == "depth":
        chosen = [s._replace(per_layer=weight) for s, weight in zip(chosen, tuning.DEPTH_WEIGHTS, strict=True)]
    if 2 * task.plays[1] < task.plays[0]:
        chosen = [s._replace(per_home_at_end=s.per_home / 2) for s in chosen]
    if task.is_open:
        chosen = [s._replace(per_home_at_end=s.per_home * tuning.HOME_WHEN_OPEN) for s in chosen]
    return chosen


def _frees_a_site_each_time(pairs: Sequence[tuple[int, int]]) -> bool:
    """If so, no state takes fewer couplings, since each can split only one factor off."""
    last = {site: i for i, pair in enumerate(pairs) for site in pair}
    return len(set(last.values())) == len(pairs)


class _Portfolio:
    def __init__(self, task: SearchTask, island: Island, job: SynthesisJob) -> None:
        self._task, self._island, self._job = task, island, job
        self._chance, self._sizes = random.Random(job.seed), sizes(task)
        self._settings = settings_for(task, job.objective)
        self._ran: list[int] = []  # How many rotations each search that is under way has run.
        self._left = 0.0
        self._is_small = True
        self.ranked: list[tuple[tuple[float, ...], Found]] = []
        self.trials = Trials(self._report)

    def needs_no_search(self) -> bool:
        """Try elimination on a task with no rotations. It is final for a dense Clifford, or a state that is a tree."""
        task, island = self._task, self._island
        if task.rotations or task.is_open or not (task.is_state or starts_scrambled(task)):
            return False
        if task.pins:
            start = self.starts(tuning.EFFORTS["fast"][0])[0]
        else:
            start = start_at(island, ball(island, task.qubits), with_shortcuts=False)
        found = Found(start, self._settings[0], NO_MOVES, 0, start.wires, 0.0)
        found = eliminated(task, found, home_rows_after(task, found))
        self._rank([found])
        return not task.is_state or _frees_a_site_each_time(found.pairs)

    def spend(self, effort: Effort) -> None:
        load_search()
        budget = self._left = effort.work * sum(self._sizes)
        self._is_small = budget < tuning.LEAST_WORK_FOR_THREADS
        starts = self.starts(effort)
        scouts = self._search([self._scout(starts, i) for i in range(_AT_ONCE)], effort.scout_width)
        if self._has_fallen_behind():
            return
        each = sum(found.work for found in scouts) / _AT_ONCE
        count = min(int(tuning.SCOUTING_SHARE * budget / each / _AT_ONCE) * _AT_ONCE, effort.most_scouts)
        self._search([self._scout(starts, i) for i in range(_AT_ONCE, count)], effort.scout_width)
        rounds = sum(len(found.moves) - found.eliminated + 1 for found in scouts) * effort.scout_width
        setup = tuning.SETUP_WORK + tuning.ELIMINATION_WORK * sum(found.eliminated for found in scouts) / _AT_ONCE
        self._improve(_AT_ONCE * max(each - setup, 1.0) / rounds, setup, effort.scout_width)

    def starts(self, effort: Effort) -> list[Start]:
        task, island = self._task, self._island
        if len(task.pins) == task.qubits:
            layouts = [tuple(task.pins[q] for q in range(task.qubits))]
        else:
            work = effort.work * float(np.dot(tuning.PLACING_SHARES, self._sizes))
            self._left -= work
            kinds = [(i % 4 == 1, self._chance.getrandbits(62)) for i in range(effort.placements)]
            placed = sorted(
                self._run([partial(place, task, island, work / len(kinds), *kind, self.trials.stop) for kind in kinds])
            )
            layouts = [layout for length, layout in placed if length <= tuning.LONGEST_PLACEMENT * placed[0][0]]
        is_wide = task.qubits > tuning.MOST_SITES_FOR_A_TABLE
        return [start_at(island, layout, is_wide and i % 2 == 1) for i, layout in enumerate(layouts * (1 + is_wide))]

    def _has_fallen_behind(self) -> bool:
        rival = self._job._cx_to_beat
        return rival is not None and self.ranked[0][0][0] * (1 - tuning.MOST_GAIN_ON_SCOUTS) > rival

    def _scout(self, starts: list[Start], number: int) -> Plan:
        """The likelier setting goes to two scouts in three, and the first takes it as it is."""
        setting = self._settings[number % 3 == 1]
        return Plan(starts[number % len(starts)], self._scattered(setting) if number > 1 else setting)

    def _scattered(self, setting: Setting) -> Setting:
        factors = {name: math.exp(self._chance.gauss(0, tuning.SCATTER)) for name in _SCATTERED}
        return setting._replace(**{name: getattr(setting, name) * factor for name, factor in factors.items()})

    def _improve(self, work_per_state: float, setup: float, least_width: int) -> None:
        """Plan the tails and the width together. If the work does not reach, leave out the longest tails."""
        length = len(self.ranked[0][1].moves) - self.ranked[0][1].eliminated
        tails = [length]
        while (tail := min(int(tails[-1] * tuning.TAIL_SHARE), tuning.LONGEST_TAIL)) >= tuning.SHORTEST_TAIL:
            tails.append(tail)
        while tails and length:
            fixed = len(tails) * (setup + length * work_per_state / 2)
            width = min(int((self._left / _AT_ONCE - fixed) / work_per_state / sum(tails)), tuning.WIDEST_BEAM)
            tail, best = tails.pop(0), self.ranked[0][1]
            if width <= least_width:
                continue
            if tail == length:
                plans = [Plan(found.start, found.setting) for _, found in self.ranked[:_AT_ONCE]]
            else:
                opening = best.moves[: (len(best.moves) - best.eliminated) * (length - tail) // length]
                plans = [Plan(best.start, self._scattered(best.setting), opening) for _ in range(_AT_ONCE)]
            self._search(plans, width)

    def _search(self, plans: Sequence[Plan], width: int) -> list[Found]:
        ran = self._ran = [0] * len(plans)
        stop, tells = self.trials.stop, [partial(ran.__setitem__, i) for i in range(len(plans))]
        results = self._run([partial(search, self._task, plan, width, stop, tells[i]) for i, plan in enumerate(plans)])
        self._ran, self._left = [], self._left - sum(found.work for found in results)
        self._rank(results)
        return results

    def _rank(self, results: Sequence[Found]) -> None:
        self.ranked += [(score(found, self._task, self._island, self._job.objective), found) for found in results]
        self.ranked.sort(key=lambda entry: entry[0])

    def _run(self, trials: Sequence[Callable[[], Result]]) -> list[Result]:
        return [trial() for trial in trials] if self._is_small or not trials else self.trials.run("placing", trials)

    def _report(self, activity: str, done: int, total: int) -> None:
        """Count rotations while there are searches under way, since one search can take minutes."""
        if self._ran and self._task.rotations:
            activity, done, total = "synthesising", sum(self._ran), len(self._ran) * len(self._task.rotations)
        self._job.report(activity, done, total)
