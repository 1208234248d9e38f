"""Is there a route with at most so many SWAPs? A depth-first search that answers with proof.

It first places the qubits one by one, then adds SWAPs. A gate runs as soon as it can, which never hurts. A branch
ends when a lower bound exceeds the SWAPs that are left, or when the same state has been seen with as many left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins.paper._chip import NOBODY, Wiring, trade

UNDECIDED, FOUND, IMPOSSIBLE = 0, 1, 2


class Puzzle(NamedTuple):
    """Sets of gates, and sets of sites on a line, are bit masks. Qubits are numbered in the order of placing."""

    pairs: np.ndarray  # [gate] -> two qubits
    waits_for: np.ndarray  # [gate] -> the earlier gates that must have run
    same_pair: np.ndarray  # [gate] -> the earlier gates on its two qubits
    allowed: np.ndarray  # [qubit, site] -> whether it may start there
    above: np.ndarray  # [qubit] -> an earlier qubit that must start on a lower site, or NOBODY
    on_line: bool
    degree: int  # the device's greatest


class Search(NamedTuple):
    """Where the search has got to. At level l < n it places qubit l; at level n + s it chooses SWAP s."""

    level: np.ndarray  # one entry
    choice: np.ndarray  # [level] -> a site to place on, or which qubit takes which of its edges
    swaps: np.ndarray  # [level] -> two sites
    done: np.ndarray  # [level] -> the gates that have run before its choice
    site: np.ndarray  # [qubit], and a spare entry that answers for NOBODY
    occupant: np.ndarray  # [site]
    marks: np.ndarray  # [site], for the bounds
    seen: np.ndarray  # [hash] -> (layout, gates done, SWAPs that were left); it holds for every budget


@helper
def _run_gates(wiring: Wiring, puzzle: Puzzle, search: Search, done: int) -> int:
    for gate in range(len(puzzle.pairs)):
        apart = wiring.distance[search.site[puzzle.pairs[gate, 0]], search.site[puzzle.pairs[gate, 1]]]
        done |= int((apart == 1) & (puzzle.waits_for[gate] & ~done == 0)) << gate
    return done


@helper
def _crossings(search: Search, a: int, b: int) -> int:
    """On a line, whatever lies between two partners must cross one of them, and each crossing is one SWAP.

    Count such demands, but only those that no crossing can meet together with a demand that is counted already.
    """
    marks, low, high, count = search.marks, min(a, b), max(a, b), 0
    fresh = ((1 << high) - (2 << low)) & ~(marks[low] | marks[high])
    marks[low] |= fresh
    marks[high] |= fresh
    for between in range(low + 1, high):
        is_fresh = fresh >> between & 1
        marks[between] |= is_fresh << low | is_fresh << high
        count += is_fresh
    return count


@helper
def _is_hopeless(wiring: Wiring, puzzle: Puzzle, search: Search, done: int, left: int) -> bool:
    """Return whether the gates between the qubits that are placed are sure to need more than `left` SWAPs.

    One SWAP closes one gap by 1, closes the gaps of disjoint pairs by 2 in all (the paper's ⌈D/2⌉), and brings
    together at most 2(degree - 1) pairs.
    """
    for site in range(len(search.marks) if puzzle.on_line else 0):
        search.marks[site] = 0
    crossings = unmet = disjoint_gaps = used = 0
    for gate in range(len(puzzle.pairs)):
        p, q = puzzle.pairs[gate, 0], puzzle.pairs[gate, 1]
        a, b = search.site[p], search.site[q]
        if done >> gate & 1 or puzzle.same_pair[gate] & ~done or a == NOBODY or b == NOBODY:
            continue
        gap = wiring.distance[a, b] - 1
        if gap:
            unmet += 1
            if puzzle.on_line:
                crossings += _crossings(search, a, b)
            elif not used & (1 << p | 1 << q):
                disjoint_gaps, used = disjoint_gaps + gap, used | 1 << p | 1 << q
            if gap > left or crossings > left:
                return True
    return disjoint_gaps > 2 * left or unmet > 2 * left * max(puzzle.degree - 1, 1)


@helper
def _is_known(search: Search, done: int, left: int) -> bool:
    """Return whether this state has been entered with as many SWAPs left; if not, note that it now has."""
    layout = 0
    for qubit in range(len(search.site) - 1):
        layout = layout * len(search.occupant) + search.site[qubit]
    mixed = (layout * 0x2545F4914F6CDD1D + (done ^ done >> 31)) * 0x5851F42D4C957F2D
    slot = mixed >> 36 & len(search.seen) - 1
    if search.seen[slot, 0] == layout and search.seen[slot, 1] == done and search.seen[slot, 2] >= left:
        return True
    search.seen[slot, 0], search.seen[slot, 1], search.seen[slot, 2] = layout, done, left
    return False


@helper
def _make_next_choice(wiring: Wiring, puzzle: Puzzle, search: Search, level: int) -> bool:
    width = len(puzzle.allowed)
    if level < width:
        lowest = 0 if puzzle.above[level] == NOBODY else search.site[puzzle.above[level]]
        for site in range(max(lowest, search.choice[level] + 1), len(search.occupant)):
            if puzzle.allowed[level, site] and search.occupant[site] == NOBODY:
                search.choice[level], search.site[level], search.occupant[site] = site, site, level
                return True
        return False
    for choice in range(search.choice[level] + 1, width * puzzle.degree):
        qubit = choice % width
        here = search.site[qubit]
        entry = wiring.first[here] + choice // width
        if entry < wiring.first[here + 1] and search.occupant[wiring.neighbour[entry]] < qubit:
            search.choice[level], search.swaps[level, 0], search.swaps[level, 1] = choice, here, wiring.neighbour[entry]
            trade(search.site, search.occupant, here, wiring.neighbour[entry])
            return True
    return False


@helper
def _undo(search: Search, level: int, width: int) -> None:
    if level < width:
        search.occupant[search.site[level]] = NOBODY
        search.site[level] = NOBODY
    else:
        trade(search.site, search.occupant, search.swaps[level, 0], search.swaps[level, 1])


@kernel
def advance(wiring: Wiring, puzzle: Puzzle, search: Search, budget: int, steps: int) -> int:
    """Go on with the search for some steps. If FOUND, `choice` and `swaps` hold the route, up to `level`."""
    width, level = len(puzzle.allowed), search.level[0]
    for _ in range(steps):
        if not _make_next_choice(wiring, puzzle, search, level):
            if level == 0:
                return IMPOSSIBLE
            level -= 1
            _undo(search, level, width)
            continue
        is_placed, left = level >= width - 1, budget - max(level + 1 - width, 0)
        done = _run_gates(wiring, puzzle, search, search.done[level]) if is_placed else 0
        if done == (1 << len(puzzle.pairs)) - 1:
            search.level[0] = level
            return FOUND
        is_dead = (is_placed and left == 0) or _is_hopeless(wiring, puzzle, search, done, left)
        if is_dead or (is_placed and _is_known(search, done, left)):
            _undo(search, level, width)
        else:
            level += 1
            search.choice[level], search.done[level] = -1, done
    search.level[0] = level
    return UNDECIDED
