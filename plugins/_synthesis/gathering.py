"""The moves that always make progress: one Pauli, the target, is gathered along a fixed tree onto its root.

A search that is stuck on a rotation gathers that. One that is stuck on the way home gathers two rows of one qubit onto
a site on the rim, and retires the site. This is Gaussian elimination, with the beam choosing among its many orders.
"""

from __future__ import annotations

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._synthesis.bits import WORD, lowest
from qir.plugins._synthesis.frames import (
    COST,
    IS_RETIRED,
    ITEM,
    KEPT,
    NOBODY,
    PARENT,
    READY,
    ROOT,
    ROWS_PER_QUBIT,
    TARGET,
    BeamState,
    X,
    Y,
    letter_at,
)
from qir.plugins._synthesis.moves import with_effect
from qir.plugins._synthesis.steiner import IS_CUT, MEMBERS, OUTSIDE, ROLE, TERMINAL, VIA, Graph, find_cuts

TIGHT_LOOPS = True
_FAR = 1 << 30
_SWAP = 3


@helper
def _aim_at_rotation(frame: BeamState) -> None:
    least, target, root = _FAR, wide(0), wide(0)
    for word in range(frame.sets.shape[1]):
        left = frame.sets[READY, word]
        while left:
            slot = word * WORD + lowest(left)
            left &= left - 1
            if frame.notes[COST, slot] < least:
                least, target = frame.notes[COST, slot], slot
    while not letter_at(frame.planes, root, target):
        root += 1
    frame.tally[TARGET], frame.tally[ROOT] = target, root


@helper
def _aim_at_qubit(frame: BeamState, graph: Graph) -> None:
    """Choose the home row, and the site on the rim, for which gathering the whole qubit looks cheapest."""
    scratch, sites, size = graph.scratch, len(frame.planes), wide(0)
    for site in range(sites):
        scratch[ROLE, site] = OUTSIDE if frame.sites[IS_RETIRED, site] else TERMINAL
        scratch[MEMBERS, size] = site
        size += 1 - frame.sites[IS_RETIRED, site]
    find_cuts(graph.first, graph.neighbour, scratch, size)
    least, start = _FAR, frame.sets.shape[1] * WORD
    for rows in range(start, start + ROWS_PER_QUBIT * sites, ROWS_PER_QUBIT):
        cheapest, both, dearest = rows, 0, 0
        for slot in range(rows, rows + ROWS_PER_QUBIT):
            both, dearest = both + frame.notes[COST, slot], max(dearest, frame.notes[COST, slot])
            if frame.notes[COST, slot] < frame.notes[COST, cheapest]:
                cheapest = slot
        both -= dearest
        if both >= least:
            continue
        anchor = frame.notes[ITEM, rows]
        for i in range(size):
            site = scratch[MEMBERS, i]
            if letter_at(frame.planes, site, cheapest):
                for j in range(size):
                    root = scratch[MEMBERS, j]
                    cost = both + (_SWAP * graph.distance[site, root] if anchor == NOBODY else 0)
                    if cost < least and not scratch[IS_CUT, root] and (anchor < 0 or anchor == root):
                        least, frame.tally[TARGET], frame.tally[ROOT] = cost, cheapest, root


@helper
def _plant(frame: BeamState, graph: Graph) -> None:
    """Grow a tree from the root over sites that are not retired, each time to the nearest site of the target."""
    parent, queue, via = frame.sites[PARENT], graph.scratch[MEMBERS], graph.scratch[VIA]
    for site in range(len(parent)):
        parent[site] = NOBODY
    found = parent[frame.tally[ROOT]] = frame.tally[ROOT]
    while found != NOBODY:
        while parent[found] == NOBODY:
            parent[found] = via[found]
            found = via[found]
        found, head, tail = NOBODY, 0, 0
        for site in range(len(parent)):
            via[site] = site if frame.sites[IS_RETIRED, site] else parent[site]
            if parent[site] != NOBODY:
                queue[tail] = site
                tail += 1
        while head < tail and found == NOBODY:
            site = queue[head]
            head += 1
            for j in range(graph.first[site], graph.first[site + 1]):
                near = wide(graph.neighbour[j])
                if via[near] == NOBODY:
                    via[near], queue[tail] = site, near
                    tail += 1
                    if letter_at(frame.planes, near, frame.tally[TARGET]):
                        found = near


@helper
def aim(frame: BeamState, graph: Graph, is_homing: bool, must: bool) -> None:
    """Move on from a target that has reached its root. Choose a new one only if there `must` be one."""
    tally = frame.tally
    while True:
        target = tally[TARGET]
        if target == NOBODY:
            if not must:
                return
            tally[KEPT] = NOBODY
            if is_homing:
                _aim_at_qubit(frame, graph)
            else:
                _aim_at_rotation(frame)
        elif frame.notes[COST, target] or not letter_at(frame.planes, tally[ROOT], target):
            return
        elif tally[KEPT] == NOBODY:
            rows = target - (target - frame.sets.shape[1] * WORD) % ROWS_PER_QUBIT
            one, other = rows + (target == rows), rows + 2 - (target == rows + 2)
            tally[KEPT], tally[TARGET] = target, one if frame.notes[COST, one] <= frame.notes[COST, other] else other
        else:
            frame.sites[IS_RETIRED, tally[ROOT]], tally[TARGET] = 1, NOBODY
            continue
        _plant(frame, graph)


@helper
def gathering_moves(frame: BeamState, has_branch: np.ndarray, allowed: np.ndarray, menu: np.ndarray) -> int:
    """List the couplings that clear a leaf of the target, or fill the hole above one. Return the menu's length."""
    planes, parent, target, root = frame.planes, frame.sites[PARENT], frame.tally[TARGET], frame.tally[ROOT]
    for site in range(len(planes)):
        has_branch[site] = site == root
    for site in range(len(planes)):
        above = wide(parent[site]) if letter_at(planes, site, target) else root
        while not has_branch[above]:
            has_branch[above], above = 1, wide(parent[above])
    count = 0
    for leaf in range(len(planes)):
        letter = letter_at(planes, leaf, target)
        if letter and not has_branch[leaf]:
            above = wide(parent[leaf])
            upper = letter_at(planes, above, target)
            kept = letter_at(planes, above, frame.tally[KEPT]) if frame.tally[KEPT] != NOBODY else 0
            moves = 0
            for p in range(X, Y + 1):
                for q in range(X, Y + 1):
                    if (p != upper and q == letter and (kept == 0 or p == kept)) if upper else q != letter:
                        moves |= 1 << (4 * p + q)
            moves &= with_effect(frame, above, leaf)
            usual = moves & allowed[above, leaf]
            menu[count, 0], menu[count, 1], menu[count, 2], menu[count, 3] = above, leaf, usual if usual else moves, 0
            count += 1
    return count
