"""A beam search under way: run the kernel, and read its best state."""

from __future__ import annotations

import numpy as np

from qir._trials import Stopped
from qir.plugins._synthesis import arrays, tuning
from qir.plugins._synthesis.bits import words_for
from qir.plugins._synthesis.frames import HOME, NOBODY, ROWS_PER_QUBIT, STALL, X, Z
from qir.plugins._synthesis.kernel import BEAM, COUPLINGS, HEIRS, MUST_PAUSE, STATES, Habits, Record, advance
from qir.plugins._synthesis.plans import Found, Plan
from qir.plugins._synthesis.shortlist import PARENT_SHIFT
from qir.plugins._synthesis.steiner import SPENT
from qir.plugins._synthesis.tableau import Tableau
from qir.plugins._synthesis.task import SearchTask


def _may_eliminate(task: SearchTask, sites: int, width: int) -> bool:
    """With a table, all but the narrowest beams find a shorter way home, unless the Clifford itself is dense."""
    is_weak = width < tuning.WIDTH_TO_BEAT_ELIMINATION or task.is_general
    return sites > (tuning.LIGHTEST_SCRAMBLED if is_weak else tuning.MOST_SITES_FOR_A_TABLE)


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
        self._has_too_few = bool(task.axes) and task.ends_entangled  # Its couplings may not reach home.
        self._may_pause = (
            task.is_state or task.is_open or self._has_too_few or _may_eliminate(task, len(start.wires), width)
        )
        self._counts[MUST_PAUSE] = self._may_pause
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
        if self._has_too_few and self.has_paused:
            self._menu.allowed[:] = arrays.ALL_COUPLINGS
        is_scripted = len(self.progress) + played <= len(self._script)  # Then there was one state.
        self._trails.append(trail[:played, :1].copy() if is_scripted else trail[:played])
        self.progress += progress[:played].tolist()
        return self._finished != NOBODY

    @property
    def has_paused(self) -> bool:
        """Whether the best state has run its last rotation, in a search that elimination may finish."""
        return self._may_pause and not self._counts[MUST_PAUSE] and self._finished == NOBODY

    @property
    def _best(self) -> int:
        return self._seats.item(BEAM, 0) if self._finished == NOBODY else self._finished

    @property
    def idle_moves(self) -> int:
        """How many of the best state's moves have led nowhere since it last made progress."""
        tally = self._pool.tally[self._best]
        return tally.item(STALL) if tally[HOME] else 0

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
        """Return the way to the best state."""
        moves, state = [], self._best
        for trail in reversed(self._trails):
            for played in reversed(range(len(trail))):
                moves.append(trail.item(played, state))
                state = moves[-1] >> PARENT_SHIFT
        path = np.array(moves[-2::-1], np.int64) & (1 << PARENT_SHIFT) - 1
        outward = self.progress.index(len(self.log))
        is_home = self._finished != NOBODY and not (self._task.is_state or self._task.is_open)
        final = self._final_sites() if is_home else self._plan.start.wires
        return Found(self._plan.start, self._plan.setting, path, outward, final, self._work())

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
