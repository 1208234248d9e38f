"""A state of the search: a Clifford frame, and the Paulis that matter, as seen through it.

The Paulis lie in slots, one bit of a word each, so that a coupling acts on 64 of them at once. The words hold, in turn:
the window of rotations that are not yet done; the home rows, which are the X, Z and Y rows of the final Clifford for
each qubit; each qubit's own X and Z, through which new rotations are read; and random Paulis, which name the frame.
When a state is prepared, the search runs backward in time, and the home rows are the start's stabilisers, each thrice.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._synthesis.bits import WORD, lowest, scrambled
from qir.plugins._synthesis.steiner import COST_BITS, MEMBERS, Graph, estimate

X, Z, Y = 1, 2, 3
CHEAPER = 0
ROWS_PER_QUBIT = 3
NOBODY = -1
KEY, SITE_MASK = 0, 1
COST, LEVEL, WAITS, ITEM = range(4)
CLOCK, IS_RETIRED, KNOWN, PARENT = range(4)
PENDING, READY, BEGUN, FIRST_LEVEL = range(4)
# The tally: rows read, rotations run, couplings since progress, the window's total cost, the burden of the home rows
# and its lowest yet, a hash of the frame, the edges' tolls, and stabilisers used. The last three belong to gathering.
LOADED, DONE, STALL, TOTAL, HOME, BEST_HOME, NAME, TOLLS, USED, TARGET, KEPT, ROOT = range(12)


class BeamState(NamedTuple):
    """One state. With a further axis in front, a pool of them."""

    planes: np.ndarray  # [site, P, word] the slots that anticommute with P there; [site, CHEAPER, word] see steiner
    sets: np.ndarray  # [PENDING, READY, BEGUN or FIRST_LEVEL + level, word] sets of the window's slots
    supports: np.ndarray  # [KEY or SITE_MASK + i, slot] the support's key, and word i of the sites that make it cheaper
    notes: np.ndarray  # [COST, LEVEL, WAITS or ITEM, slot]; the item is a rotation, or the site that a home row needs
    sites: np.ndarray  # [CLOCK, IS_RETIRED, KNOWN or PARENT, site]; KNOWN is a Pauli that stabilises the site alone
    tally: np.ndarray  # [LOADED … ROOT]


class Terms(NamedTuple):
    """What every state of one search shares."""

    rows: np.ndarray  # [row, word] the X words and then the Z words of each home row, then of each rotation
    free_range: np.ndarray  # [rotation] the groups of one range may run in any order
    group: np.ndarray  # [rotation] those of one group run together; a group has a slot for each of its members
    holds_from: np.ndarray  # [qubit] from which row on all commute with its stabiliser; empty if no state is prepared
    anchor: np.ndarray  # [qubit] the site on which it must end, or NOBODY
    burden: np.ndarray  # [cost] what a home row adds to HOME
    is_ordered: bool
    has_groups: bool
    wait_levels: int  # how many levels a rotation rises for each one that it waits for
    most_wait_levels: int


@helper
def state_in(pool: BeamState, i: int) -> BeamState:
    return BeamState(pool.planes[i], pool.sets[i], pool.supports[i], pool.notes[i], pool.sites[i], pool.tally[i])


@helper
def letter_at(planes: np.ndarray, site: int, slot: int) -> int:
    """Return a slot's Pauli on a site: 0, X, Z or Y."""
    word, bit = slot >> 6, slot & 63
    return (planes[site, Z, word] >> bit & 1) | (planes[site, X, word] >> bit & 1) << 1


@helper
def site_name(planes: np.ndarray, site: int, kept: int, change: int) -> int:
    """Return a site's share of the frame's name after a coupling. One-qubit Cliffords do not alter it."""
    name = 0
    for letter in range(X, Y + 1):
        name += scrambled((planes[site, letter, planes.shape[2] - 1] ^ (0 if letter == kept else change)) + site)
    return name


@helper
def name_after(planes: np.ndarray, name: int, a: int, b: int, p: int, q: int) -> int:
    last = planes.shape[2] - 1
    name += site_name(planes, a, p, planes[b, q, last]) + site_name(planes, b, q, planes[a, p, last])
    return name - site_name(planes, a, p, wide(0)) - site_name(planes, b, q, wide(0))


@helper
def couple(frame: BeamState, mark: np.ndarray, stale: np.ndarray, a: int, b: int, p: int, q: int) -> None:
    """Apply "p on a controls q on b", and note the slots whose support has changed."""
    planes = frame.planes
    frame.tally[NAME] = name_after(planes, frame.tally[NAME], a, b, p, q)
    frame.sites[CLOCK, a] = frame.sites[CLOCK, b] = max(frame.sites[CLOCK, a], frame.sites[CLOCK, b]) + 1
    frame.sites[KNOWN, a] = frame.sites[KNOWN, b] = 0
    for word in range(planes.shape[2]):
        at_a, at_b = planes[a, p, word], planes[b, q, word]
        for letter in range(X, Y + 1):
            planes[a, letter, word] ^= 0 if letter == p else at_b
            planes[b, letter, word] ^= 0 if letter == q else at_a
        if word < len(stale):
            stale[word] = changed = at_a ^ at_b
            while changed:
                bit = lowest(changed)
                changed &= changed - 1
                frame.supports[KEY, word * WORD + bit] ^= mark[b] if at_a >> bit & 1 else mark[a]


@helper
def refresh(frame: BeamState, graph: Graph, terms: Terms, word: int, stale: int) -> None:
    """Look up the costs of some slots of one word, and bring all that depends on them up to date."""
    planes, sets, supports, notes, tally = frame.planes, frame.sets, frame.supports, frame.notes, frame.tally
    is_home_row = word >= sets.shape[1]
    for part in range(len(supports) - SITE_MASK):
        left, flipped, gain = stale, 0, 0
        while left:
            bit = lowest(left)
            left &= left - 1
            slot = word * WORD + bit
            key = supports[KEY, slot]
            anchor = wide(notes[ITEM, slot]) if is_home_row else NOBODY
            is_away = wide(anchor != NOBODY and letter_at(planes, wide(anchor), wide(slot)) == 0)
            if is_away:
                key ^= graph.mark[anchor]
            row = np.uint64(key >> graph.shift)
            if (graph.costs[row, 0] ^ key) >> COST_BITS:
                count = 0
                for site in range(len(planes)):
                    graph.scratch[MEMBERS, count] = site
                    count += ((planes[site, X, word] | planes[site, Z, word]) >> bit & 1) | (site == anchor)
                estimate(graph, wide(count), key)
            cost, cheaper = (graph.costs[row, 0] ^ key) + is_away, graph.costs[row, 1 + part]
            if is_home_row:
                gain += terms.burden[cost] - terms.burden[notes[COST, slot]]
                if anchor >> 6 == part:
                    cheaper = cheaper & ~(1 << (anchor & 63)) | is_away << (anchor & 63)
            else:
                gain += cost - notes[COST, slot]
                waiting = min(notes[WAITS, slot] * terms.wait_levels, terms.most_wait_levels)
                level = min(FIRST_LEVEL + cost + waiting, len(sets) - 1)
                sets[np.uint64(notes[LEVEL, slot]), word] &= ~(1 << bit)
                sets[np.uint64(level), word] |= 1 << bit
                notes[LEVEL, slot] = level
            flipped |= cheaper ^ supports[SITE_MASK + part, slot]
            notes[COST, slot], supports[SITE_MASK + part, slot] = cost, cheaper
        tally[HOME if is_home_row else TOTAL] += gain
        masks = supports[SITE_MASK + part, word * WORD :]
        while flipped:
            site, column = lowest(flipped), 0
            flipped &= flipped - 1
            for bit in range(WORD):
                column |= (masks[bit] >> site & 1) << bit
            planes[part * WORD + site, CHEAPER, word] = column
