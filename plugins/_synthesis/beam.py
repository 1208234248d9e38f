"""One beam search from one placement: run the kernel, and read its result."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qir._ir.synthesis import Coupling, NetworkStep
from qir._trials import Stopped
from qir.plugins._synthesis import arrays, tuning
from qir.plugins._synthesis.bits import words_for
from qir.plugins._synthesis.compaction import Touches, compact_order
from qir.plugins._synthesis.frames import NOBODY, ROWS_PER_QUBIT, X, Z
from qir.plugins._synthesis.kernel import COUPLINGS, HEIRS, STATES, Habits, Record, advance
from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, PARENT_SHIFT, SITE_BITS
from qir.plugins._synthesis.steiner import SPENT
from qir.plugins._synthesis.tableau import LETTERS
from qir.plugins._synthesis.task import Piece, SearchTask
from qir.plugins._synthesis.tuning import Setting

NO_MOVES = np.zeros(0, np.int64)
_ROUNDS_AT_A_TIME = 256
_NEVER = np.zeros(1, np.bool_)


class Plan(NamedTuple):
    """Where a search starts, how it ranks, and the moves that it must begin with."""

    start: Start
    setting: Setting
    opening: np.ndarray = NO_MOVES


class Found(NamedTuple):
    """The moves of a finished search. The first `outward` lead to its last rotation."""

    start: Start
    setting: Setting
    moves: np.ndarray
    outward: int
    final: tuple[int, ...]  # the site in the region on which each wire ends
    work: float

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(move >> A_SHIFT & SITE_BITS, move >> B_SHIFT & SITE_BITS) for move in self.moves.tolist()]


def search(task: SearchTask, plan: Plan, width: int, stop: np.ndarray, tell: Callable[[int], object] = int) -> Found:
    """Search with `width` states. `tell` hears now and then how many rotations have run."""
    beam = Beam(task, plan, width)
    while not beam.play(_ROUNDS_AT_A_TIME, stop):
        tell(beam.progress[-1])
    tell(len(task.rotations))
    return beam.found()


def piece_of(task: SearchTask, found: Found) -> Piece:
    """Play the moves again, to learn when and where each rotation runs."""
    beam = Beam(task, Plan(found.start, found.setting, found.moves), 1)
    beam.play(len(found.moves) + 1, _NEVER)
    sites, log, progress = found.start.region.sites, beam.log.tolist(), [0, *beam.progress]
    steps: list[NetworkStep] = []
    touches: list[Touches] = []
    for i, (move, (a, b)) in enumerate(zip([0, *found.moves.tolist()], [(0, 0), *found.pairs], strict=True)):
        if i:
            steps.append(Coupling(sites[a], sites[b], LETTERS[move >> 2 & 3], LETTERS[move & 3]))
            touches.append(((a, move >> 2 & 3), (b, move & 3)))
        for rotation, site, letter in log[progress[i] : progress[i + 1]]:
            steps.append(rotation)
            touches.append(((site, letter),))
    # If the way home is not always played, it must stay apart from the rest.
    outward = len(log) + beam.progress.index(len(log)) if task.plays[0] > task.plays[1] else len(steps)
    order = [*compact_order(touches[:outward], len(sites)), *range(outward, len(steps))]
    final_layout = tuple(sites[site] for site in found.final[: task.qubits])
    return Piece(found.start.layout(task.qubits), [steps[i] for i in order], outward, final_layout)


class Beam:
    """A search under way. `progress` says for each round how many rotations its best state had run."""

    def __init__(self, task: SearchTask, plan: Plan, width: int) -> None:
        start, setting, opening = self._plan = plan
        self._window = window = max(words_for(min(setting.window, len(task.rotations))), 1)
        self._graph = arrays.graph_for(start.region.chip, start.region.edges, len(task.supports))
        self._terms = arrays.terms_for(task, start, setting)
        self._pool = arrays.pool_for(start, self._terms, width, window)
        self._menu, self._ranking = arrays.menu_for(task, start, window), arrays.ranking_for(start, setting, window)
        self._habits, self.shortlist = arrays.habits_for(start, setting), arrays.shortlist_for(width)
        self._script = np.concatenate([[0], opening])  # The first round only reads the rows.
        self._stale, self._clash = np.zeros(len(self._ranking.slopes), np.int64), np.zeros(window, np.int64)
        self._counts, self._seats = np.zeros(COUPLINGS + 1, np.int64), np.zeros((HEIRS + 1, width), np.int64)
        self._trails: list[np.ndarray] = []
        self._finished = NOBODY
        self._homing, self._last_counts = 1.0, (0, 0)
        self.log = np.zeros((len(task.rotations), 3), np.int64)
        self.progress: list[int] = []

    def play(self, rounds: int, stop: np.ndarray) -> bool:
        """Play so many rounds at most, and tell whether a state has finished."""
        trail, progress = np.empty((rounds, len(self.shortlist.value)), np.int64), np.empty(rounds, np.int64)
        record = Record(trail, progress, self.log, self._script, self._seats, self._stale, self._clash, self._counts)
        shared = self._graph, self._terms, self._menu, self._ranking, self.shortlist, self._habits_now()
        played, self._finished = advance(self._pool, *shared, record, len(self.progress), stop)
        if stop[0]:
            raise Stopped
        self._trails.append(trail[:played])
        self.progress += progress[:played].tolist()
        return self._finished != NOBODY

    def _habits_now(self) -> Habits:
        """Pull harder toward home while the frame is scrambled, which shows in how many trees are not in the cache."""
        counts = self._graph.scratch.item(SPENT, 0), self._counts.item(STATES)
        grown, states = (now - before for now, before in zip(counts, self._last_counts, strict=True))
        is_scrambled = states > 0 and grown / states > self._plan.setting.alarm * len(self._plan.start.wires)
        homing = self._homing * tuning.ALARM_STEP if is_scrambled else self._homing / tuning.ALARM_STEP
        self._homing, self._last_counts = min(max(homing, 1.0), tuning.LOUDEST_ALARM), counts
        usual = self._habits
        return usual._replace(
            per_home=usual.per_home * self._homing, per_home_at_end=usual.per_home_at_end * self._homing
        )

    def found(self) -> Found:
        moves, state = [], self._finished
        for trail in reversed(self._trails):
            for played in reversed(range(len(trail))):
                moves.append(trail.item(played, state))
                state = moves[-1] >> PARENT_SHIFT
        path = np.array(moves[-2::-1], np.int64) & (1 << PARENT_SHIFT) - 1
        outward = self.progress.index(len(self.log))
        return Found(self._plan.start, self._plan.setting, path, outward, self._final_sites(), self._work())

    def _final_sites(self) -> tuple[int, ...]:
        planes = self._pool.planes[self._finished, :, :, self._window :]
        held = (planes[:, X] | planes[:, Z]).astype("<i8").view(np.uint8)
        rows = np.unpackbits(held, axis=1, count=ROWS_PER_QUBIT * len(planes), bitorder="little")
        return tuple(rows[:, ::ROWS_PER_QUBIT].argmax(axis=0).tolist())

    def _work(self) -> float:
        words, sites = len(self._stale), len(self._plan.start.wires)
        ranking = tuning.RANK_WORK * words * self._counts.item(COUPLINGS)
        building = (tuning.STATE_WORK + tuning.COPY_WORK * words * sites) * self._counts.item(STATES)
        return tuning.SETUP_WORK + ranking + building + tuning.TREE_WORK * self._graph.scratch.item(SPENT, 0)
