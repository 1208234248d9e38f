"""One beam search from one placement: run the kernel, and read its result."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qir._ir.synthesis import Coupling, NetworkStep
from qir._trials import Stopped
from qir.plugins._synthesis import arrays, tuning
from qir.plugins._synthesis.bits import words_for
from qir.plugins._synthesis.compaction import Touches, compact_order
from qir.plugins._synthesis.endings import ending, is_scrambled
from qir.plugins._synthesis.frames import HOME, NOBODY, ROWS_PER_QUBIT, STALL, X, Z
from qir.plugins._synthesis.kernel import BEAM, COUPLINGS, HEIRS, MUST_PAUSE, STATES, Habits, Record, advance
from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, PARENT_SHIFT, SITE_BITS
from qir.plugins._synthesis.steiner import SPENT
from qir.plugins._synthesis.tableau import LETTERS, Move, Tableau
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
    """The moves of a finished search. The first `outward` lead to its last rotation.

    The last `eliminated` were found without the kernel.
    """

    start: Start
    setting: Setting
    moves: np.ndarray
    outward: int
    final: tuple[int, ...]  # the site in the region on which each wire ends
    work: float
    eliminated: int = 0

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(move >> A_SHIFT & SITE_BITS, move >> B_SHIFT & SITE_BITS) for move in self.moves.tolist()]


def search(task: SearchTask, plan: Plan, width: int, stop: np.ndarray, tell: Callable[[int], object] = int) -> Found:
    """Search with `width` states. `tell` hears now and then how many rotations have run."""
    beam = Beam(task, plan, width)
    while not beam.play(_ROUNDS_AT_A_TIME, stop) and not beam.has_paused:
        tell(beam.progress[-1])
    tell(len(task.rotations))
    if not beam.has_paused:
        return beam.found()
    if task.is_open or (not task.is_state and is_scrambled(beam.home_rows())):
        return beam.found()
    early = [beam.found()] if task.is_state else []
    while not beam.play(_ROUNDS_AT_A_TIME, stop):
        pass
    late = beam.found()
    return min([late, *early], key=lambda found: len(found.moves))._replace(work=late.work)


def eliminated(task: SearchTask, plan: Plan, tableau: Tableau) -> Found:
    """Finish without a search, from the home rows as the plan's opening leaves them."""
    moves, final = ending(task, plan.start, tableau)
    packed = np.array([a << A_SHIFT | b << B_SHIFT | p << 2 | q for a, b, p, q in moves], np.int64)
    whole = np.concatenate([plan.opening, packed])
    return Found(plan.start, plan.setting, whole, len(plan.opening), final, 0.0, len(moves))


def piece_of(task: SearchTask, found: Found) -> Piece:
    """Play the moves again, to learn when and where each rotation runs."""
    log, progress = list[list[int]](), [0]
    if task.rotations:
        searched = found.moves[: len(found.moves) - found.eliminated]
        beam = Beam(task, Plan(found.start, found.setting, searched), 1)
        beam.play(len(searched) + 1, _NEVER)
        log, progress = beam.log.tolist(), [0, *beam.progress]
    progress += [len(log)] * (len(found.moves) + 2 - len(progress))
    sites, steps, touches = found.start.region.sites, list[NetworkStep](), list[Touches]()
    cuts = {0: 0}  # A rotation that was multiplied by a stabiliser must stay behind those that spoil it.
    for i, (a, b, p, q) in enumerate(map(_unpacked, [0, *found.moves.tolist()])):
        if i:
            steps.append(Coupling(sites[a], sites[b], LETTERS[p], LETTERS[q]))
            touches.append(((a, p), (b, q)))
        for rotation, site, letter, used in log[progress[i] : progress[i + 1]]:
            cuts.setdefault(used - log[0][-1], len(steps))
            steps.append(rotation)
            touches.append(((site, letter),))
    # If the way home is not always played, it must stay apart from the rest.
    outward = len(log) + progress.index(len(log), 1) - 1 if task.plays[0] > task.plays[1] else len(steps)
    parts = pairwise([*cuts.values(), outward])
    order = [first + i for first, last in parts for i in compact_order(touches[first:last], len(sites))]
    final_layout = tuple(sites[site] for site in found.final[: task.qubits])
    return Piece(found.start.layout(task.qubits), [*(steps[i] for i in order), *steps[outward:]], outward, final_layout)


def _unpacked(move: int) -> Move:
    return move >> A_SHIFT & SITE_BITS, move >> B_SHIFT & SITE_BITS, move >> 2 & 3, move & 3


class Beam:
    """A search under way. `progress` says for each round how many rotations its best state had run."""

    def __init__(self, task: SearchTask, plan: Plan, width: int) -> None:
        start, setting, opening = self._plan = plan
        self._task = task
        self._window = window = max(words_for(min(setting.window, len(task.rotations))), 1)
        self._graph = arrays.graph_for(start.region.chip, start.region.edges, len(task.supports))
        self._terms = arrays.terms_for(task, start, setting)
        self._pool = arrays.pool_for(start, self._terms, width, window)
        self._menu, self._ranking = arrays.menu_for(task, start, window), arrays.ranking_for(start, setting, window)
        self._habits, self.shortlist = arrays.habits_for(start, setting), arrays.shortlist_for(width)
        self._script = np.concatenate([[0], opening])  # The first round only reads the rows.
        self._stale, self._clash = np.zeros(len(self._ranking.slopes), np.int64), np.zeros(window, np.int64)
        self._counts, self._seats = np.zeros(MUST_PAUSE + 1, np.int64), np.zeros((HEIRS + 1, width), np.int64)
        fewest_sites = (
            tuning.SCRAMBLED_WEIGHT if width < tuning.WIDTH_TO_BEAT_ELIMINATION else tuning.MOST_SITES_FOR_A_TABLE
        )
        self._may_pause = self._counts[MUST_PAUSE] = task.is_state or task.is_open or len(start.wires) > fewest_sites
        self._trails: list[np.ndarray] = []
        self._finished = NOBODY
        self._homing, self._last_counts = 1.0, (0, 0)
        self.log = np.zeros((len(task.rotations), 4), np.int64)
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

    @property
    def has_paused(self) -> bool:
        """Whether the best state has run its last rotation, in a search that elimination may finish."""
        return self._may_pause and not self._counts[MUST_PAUSE] and self._finished == NOBODY

    @property
    def _best(self) -> int:
        return self._seats.item(BEAM, 0) if self._finished == NOBODY else self._finished

    def home_rows(self) -> Tableau:
        """Return those of the best state."""
        planes = self._pool.planes[self._best, :, :, self._window : len(self._stale)].astype("<i8")
        masks = [[0, *(int.from_bytes(plane.tobytes(), "little") for plane in own[X:])] for own in planes]
        return Tableau(dict(enumerate(masks)))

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
        """Return the way to the best state, finished by elimination unless it is home."""
        moves, state = [], self._best
        for trail in reversed(self._trails):
            for played in reversed(range(len(trail))):
                moves.append(trail.item(played, state))
                state = moves[-1] >> PARENT_SHIFT
        path = np.array(moves[-2::-1], np.int64) & (1 << PARENT_SHIFT) - 1
        outward = self.progress.index(len(self.log))
        if self._finished != NOBODY and not (self._task.is_state or self._task.is_open):
            return Found(self._plan.start, self._plan.setting, path, outward, self._final_sites(), self._work())
        if self._task.is_open:
            return Found(self._plan.start, self._plan.setting, path, len(path), self._plan.start.wires, self._work())
        tableau, tally = self.home_rows(), self._pool.tally[self._best]
        useful = max(len(path) - tally.item(STALL), 0) if tally[HOME] else len(path)
        for move in path[useful:][::-1].tolist():
            tableau.couple(*_unpacked(move))
        found = eliminated(self._task, self._plan._replace(opening=path[:useful]), tableau)
        return found._replace(outward=min(outward, useful), work=self._work())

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
