"""The beam search over Clifford frames. Each round adds one coupling to every state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import copy_row, kernel, wide
from qir.plugins._synthesis.frames import (
    BEST_HOME,
    DONE,
    HOME,
    NOBODY,
    STALL,
    TARGET,
    TOLLS,
    BeamState,
    Terms,
    couple,
    state_in,
)
from qir.plugins._synthesis.gathering import aim, gathering_moves
from qir.plugins._synthesis.moves import Menu, helpful_moves
from qir.plugins._synthesis.ranking import Ranking, offer
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, PARENT_SHIFT, SITE_BITS, Shortlist
from qir.plugins._synthesis.steiner import GAP, Graph
from qir.plugins._synthesis.window import settle

TIGHT_LOOPS = True
STATES, COUPLINGS, MUST_PAUSE = range(3)
BEAM, HEIRS = range(2)


class Habits(NamedTuple):
    """See `tuning.Setting`."""

    slack: int
    patience: int
    last_resort: int
    straying: int
    per_home: float
    per_home_at_end: float
    ending: float


class Record(NamedTuple):
    trail: np.ndarray  # [round, seat] the move that made the state there
    progress: np.ndarray  # [round] how many rotations the best state has run
    log: np.ndarray  # [n] (rotation, site, Pauli, stabilisers used) in the order run, for a beam of one state
    script: np.ndarray  # the moves of the first rounds, which are given
    seats: np.ndarray  # [BEAM, i] where the ith best state lies in the pool; [HEIRS, seat] how many moves it makes
    stale: np.ndarray  # [word]
    clash: np.ndarray  # [word]
    counts: np.ndarray  # [STATES or COUPLINGS] how many were looked at; [MUST_PAUSE] once the last rotation has run


@kernel
def advance(
    pool: BeamState,
    graph: Graph,
    terms: Terms,
    menu: Menu,
    ranking: Ranking,
    shortlist: Shortlist,
    habits: Habits,
    record: Record,
    start: int,
    stop: np.ndarray,
) -> tuple[int, int]:
    """Play rounds until the trail is full or a state is finished. Return how many, and that state's seat or NOBODY.

    A round makes the shortlist's moves, and then draws up the next shortlist. A state's last move changes it in place.
    Its other moves change copies, in the seats of states that make none. A search that prepares a state also finishes
    when it makes no more progress toward home, and leaves the rest to its caller.
    """
    rotations, seats = len(terms.group), record.seats
    for played in range(len(record.trail)):
        if stop[0]:
            return played, NOBODY
        now, states, vacant = start + played, shortlist.size[0], -1
        if now < len(record.script):
            shortlist.move[0] = record.script[now]
        for seat in range(len(shortlist.move)):
            seats[HEIRS, seat] = 0
        for i in range(states):
            seats[HEIRS, shortlist.move[i] >> PARENT_SHIFT] += 1
        for i in range(states):
            move = shortlist.move[i]
            seat = parent = move >> PARENT_SHIFT
            if seats[HEIRS, parent] > 1:
                seats[HEIRS, parent] -= 1
                vacant += 1
                while seats[HEIRS, vacant]:
                    vacant += 1
                seat = vacant
                copy_row(pool.planes, parent, seat)
                copy_row(pool.sets, parent, seat)
                copy_row(pool.supports, parent, seat)
                copy_row(pool.notes, parent, seat)
                copy_row(pool.sites, parent, seat)
                copy_row(pool.tally, parent, seat)
            seats[BEAM, i], record.trail[played, seat] = seat, move
            shortlist.seen[shortlist.name[i] & len(shortlist.seen) - 1] = shortlist.name[i]
            frame = state_in(pool, seat)
            tally, home, done = frame.tally, frame.tally[HOME], frame.tally[DONE]
            if now:
                a, b = move >> A_SHIFT & SITE_BITS, move >> B_SHIFT & SITE_BITS
                couple(frame, graph.mark, record.stale, a, b, move >> 2 & 3, move & 3)
                tally[TOLLS] += ranking.toll[a, b]
            settle(frame, graph, terms, record.stale, record.clash, record.log)
            if tally[DONE] == done and tally[HOME] >= home and now:
                tally[STALL] += 1
            if done == rotations and (tally[HOME] < tally[BEST_HOME] or not now):
                tally[STALL], tally[BEST_HOME] = 0, tally[HOME]
            is_finished = tally[DONE] == rotations and tally[HOME] == 0
            if i == 0 or is_finished:
                record.progress[played] = tally[DONE]
            if is_finished:
                return played + 1, seat
        if now + 1 < len(record.script):
            continue
        nearness = max(1 - (rotations - record.progress[played]) / habits.ending, 0.0)
        per_home = habits.per_home + (habits.per_home_at_end - habits.per_home) * nearness
        shortlist.size[0] = 0
        for i in range(states):
            seat = seats[BEAM, i]
            frame = state_in(pool, seat)
            stall, is_homing = frame.tally[STALL], frame.tally[DONE] == rotations
            is_stuck, may_give_up = stall >= habits.last_resort, is_homing and len(terms.holds_from) > 0
            while not (may_give_up and (is_stuck or stall > habits.straying)):
                if is_stuck or frame.tally[TARGET] != NOBODY:
                    aim(frame, graph, is_homing, is_stuck)
                is_gathering, is_patient = frame.tally[TARGET] != NOBODY, stall < habits.patience
                if is_gathering:
                    entries = gathering_moves(frame, graph.scratch[GAP], menu.allowed, menu.entries)
                else:
                    may_stray = is_homing and stall < habits.straying
                    slack = habits.slack if is_patient else wide(0)
                    entries = helpful_moves(frame, menu, slack, is_patient or is_homing, may_stray)
                salt = (now + 1) << PARENT_SHIFT if is_gathering else 0
                tried = offer(frame, terms, ranking, shortlist, menu.entries[:entries], per_home, seat, salt)
                record.counts[STATES] += 1
                record.counts[COUPLINGS] += tried
                if tried and shortlist.size[0]:
                    break
                is_stuck = True
        if not shortlist.size[0]:
            return played + 1, seats[BEAM, 0]
        if record.counts[MUST_PAUSE] and record.progress[played] == rotations:
            record.counts[MUST_PAUSE] = 0
            return played + 1, NOBODY
    return len(record.trail), NOBODY
