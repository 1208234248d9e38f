"""Which rotations a state has in view, which of them wait for others, and when they run."""

from __future__ import annotations

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._synthesis.bits import WORD, lowest, ones
from qir.plugins._synthesis.frames import (
    BEGUN,
    BEST_HOME,
    COST,
    DONE,
    FIRST_LEVEL,
    HOME,
    ITEM,
    KEY,
    KNOWN,
    LEVEL,
    LOADED,
    NOBODY,
    PENDING,
    READY,
    ROWS_PER_QUBIT,
    STALL,
    TARGET,
    USED,
    WAITS,
    BeamState,
    Terms,
    X,
    Y,
    Z,
    letter_at,
    refresh,
)
from qir.plugins._synthesis.steiner import Graph

TIGHT_LOOPS = True


@helper
def _add_wait(frame: BeamState, stale: np.ndarray, slot: int, change: int) -> None:
    word, bit = slot >> 6, slot & 63
    frame.notes[WAITS, slot] += change
    frame.sets[READY, word] = frame.sets[READY, word] & ~(1 << bit) | wide(frame.notes[WAITS, slot] == 0) << bit
    stale[word] |= 1 << bit


@helper
def _count_waits(
    frame: BeamState, terms: Terms, stale: np.ndarray, clash: np.ndarray, slot: int, is_new: np.bool_
) -> None:
    """Make a new rotation wait for those that it anticommutes with, or tell those that wait for a finished one."""
    item = frame.notes[ITEM, slot]
    for word in range(frame.sets.shape[1]):
        left, clash[word] = clash[word], 0
        while left:
            other = word * WORD + lowest(left)
            left &= left - 1
            theirs = frame.notes[ITEM, other]
            if terms.free_range[theirs] != terms.free_range[item] or terms.group[theirs] == terms.group[item]:
                _add_wait(frame, stale, slot if is_new else other, wide(1 if is_new else -1))


@helper
def _tell_range(frame: BeamState, terms: Terms, stale: np.ndarray, item: int, own: int, others: int) -> tuple[int, int]:
    """Add waits to the rest of a rotation's group, and to the other groups of its range.

    Return how many of its group are left, and how many of the others have begun.
    """
    members = begun = 0
    for word in range(frame.sets.shape[1]):
        left = frame.sets[PENDING, word]
        while left:
            bit = lowest(left)
            left &= left - 1
            theirs = frame.notes[ITEM, word * WORD + bit]
            is_member = terms.group[theirs] == terms.group[item]
            if terms.free_range[theirs] == terms.free_range[item]:
                members, begun = members + is_member, begun + (frame.sets[BEGUN, word] >> bit & 1)
                frame.sets[BEGUN, word] |= wide(is_member and others > 0) << bit
                if own if is_member else others:
                    _add_wait(frame, stale, word * WORD + bit, own if is_member else others)
    return members, begun


@helper
def _run(frame: BeamState, terms: Terms, stale: np.ndarray, clash: np.ndarray, slot: int, log: np.ndarray) -> None:
    """Take a rotation that lies on one site out of its slot, and log it with its site and its Pauli there."""
    planes, tally, word, bit, site = frame.planes, frame.tally, slot >> 6, 1 << (slot & 63), wide(0)
    while site < len(planes) - 1 and not (planes[site, X, word] | planes[site, Z, word]) & bit:
        site += 1
    letter = letter_at(planes, site, slot)
    entry = log[tally[DONE]]
    entry[0], entry[1], entry[2], entry[3] = frame.notes[ITEM, slot], site, letter, tally[USED]
    tally[DONE] += 1
    tally[STALL], tally[TARGET], tally[BEST_HOME] = 0, NOBODY, tally[HOME]
    for other in range(X, Y + 1):
        planes[site, other, word] &= ~bit
    if terms.is_ordered and letter:
        for i in range(len(clash)):
            clash[i] = planes[site, letter, i]
        _count_waits(frame, terms, stale, clash, slot, np.bool_(False))
    has_begun = frame.sets[BEGUN, word] & bit != 0
    for row in range(FIRST_LEVEL + 1):
        frame.sets[row, word] &= ~bit
    if terms.has_groups:  # From its first rotation to its last, a group holds up the others of its range.
        item, none = wide(frame.notes[ITEM, slot]), wide(0)
        if has_begun != (_tell_range(frame, terms, stale, item, none, none)[0] > 0):
            _tell_range(frame, terms, stale, item, none, wide(-1 if has_begun else 1))


@helper
def _read(frame: BeamState, mark: np.ndarray, terms: Terms, stale: np.ndarray, clash: np.ndarray, slot: int) -> None:
    """Read the next row into an empty slot."""
    planes, sets, notes, tally = frame.planes, frame.sets, frame.notes, frame.tally
    word, bit, window = slot >> 6, 1 << (slot & 63), sets.shape[1]
    row = tally[LOADED]
    tally[LOADED] += 1
    key, reader = 0, len(stale)
    for site in range(len(planes)):
        with_x = with_z = 0
        for i in range(terms.rows.shape[1]):
            with_x ^= planes[site, X, reader + i] & terms.rows[row, i]
            with_z ^= planes[site, Z, reader + i] & terms.rows[row, i]
        with_x, with_z = -(ones(with_x) & 1), -(ones(with_z) & 1)
        key ^= mark[site] & (with_x | with_z)
        planes[site, X, word] |= bit & with_x
        planes[site, Z, word] |= bit & with_z
        planes[site, Y, word] |= bit & (with_x ^ with_z)
        if terms.is_ordered and word < window:
            for i in range(window):
                clash[i] ^= (planes[site, X, i] & with_z) ^ (planes[site, Z, i] & with_x)
    frame.supports[KEY, slot] = key
    stale[word] |= bit
    if word >= window:
        notes[ITEM, slot] = terms.anchor[row // ROWS_PER_QUBIT]
        return
    item = row - ROWS_PER_QUBIT * len(planes)
    notes[ITEM, slot], notes[LEVEL, slot] = item, FIRST_LEVEL
    if terms.is_ordered:
        _count_waits(frame, terms, stale, clash, slot, np.bool_(True))
    if terms.has_groups:  # A group may not begin until its last member is in view.
        is_last = item + 1 == len(terms.group) or terms.group[item + 1] != terms.group[item]
        begun = _tell_range(frame, terms, stale, item, -wide(is_last), wide(0))[1]
        notes[WAITS, slot] += wide(begun > 0) + wide(not is_last)
    sets[PENDING, word] |= bit
    sets[READY, word] |= 0 if notes[WAITS, slot] else bit


@helper
def _use_stabilisers(frame: BeamState, mark: np.ndarray, terms: Terms, stale: np.ndarray) -> bool:
    """Find a stabiliser that is on one site and commutes with all that is left, and clear other rows there."""
    planes, window, cost = frame.planes, frame.sets.shape[1], frame.notes[COST]
    for site in range(len(planes)):
        with_x = with_z = with_y = 0
        for word in range(0 if frame.sites[KNOWN, site] else len(stale)):
            with_x, with_z = with_x | planes[site, X, word], with_z | planes[site, Z, word]
            with_y |= planes[site, Y, word]
        if frame.sites[KNOWN, site] or (with_x and with_z and with_y):
            continue
        letter, own = X if not with_x else Z if not with_z else Y, NOBODY
        for qubit in range(len(planes)):
            slot = window * WORD + ROWS_PER_QUBIT * qubit
            if not cost[slot] and letter_at(planes, site, slot) and frame.tally[LOADED] >= terms.holds_from[qubit]:
                own = slot
        if own == NOBODY:
            continue
        for word in range(planes.shape[2] - 1):
            left = planes[site, X, word] | planes[site, Z, word] if word < len(stale) else 0
            kept = 0
            while left:
                bit = lowest(left)
                left &= left - 1
                if 0 <= word * WORD + bit - own < ROWS_PER_QUBIT:
                    kept |= 1 << bit
                else:
                    frame.supports[KEY, word * WORD + bit] ^= mark[site]
                    stale[word] |= 1 << bit
            for other in range(X, Y + 1):
                planes[site, other, word] &= kept
        frame.sites[KNOWN, site] = letter
        frame.tally[USED] += 1
        return True
    return False


@helper
def settle(frame: BeamState, graph: Graph, terms: Terms, stale: np.ndarray, clash: np.ndarray, log: np.ndarray) -> None:
    """Run every rotation that can run, refill the window, and leave nothing stale."""
    tally, window, home_rows = frame.tally, frame.sets.shape[1], ROWS_PER_QUBIT * len(frame.planes)
    while True:
        if tally[LOADED] < home_rows:
            slot = window * WORD + tally[LOADED]
        elif tally[LOADED] < min(len(terms.rows), home_rows + window * WORD):
            slot = tally[LOADED] - home_rows
        else:
            slot = NOBODY
            for word in range(len(stale)):
                if stale[word]:
                    refresh(frame, graph, terms, word, stale[word])
                    stale[word] = 0
                if word < window and frame.sets[FIRST_LEVEL, word]:
                    slot = word * WORD + lowest(frame.sets[FIRST_LEVEL, word])
            if slot == NOBODY:
                if len(terms.holds_from) and _use_stabilisers(frame, graph.mark, terms, stale):
                    continue
                return
            _run(frame, terms, stale, clash, wide(slot), log)
        if tally[LOADED] < len(terms.rows):
            _read(frame, graph.mark, terms, stale, clash, wide(slot))
