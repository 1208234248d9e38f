"""One pass of the commutation-aware beam search.

A state is a layout and a set of finished nodes. Each step tries every SWAP that touches a ready node, runs what
that makes possible, and keeps the states with the least score:

    cost so far + Σ over unfinished nodes of weight · worth(distance) + depth_weight · estimated depth

A node's weight falls with its level beyond what *every* state has finished, so that all states share one set of
weights and can be compared. Costs are in SWAPs.
"""

from __future__ import annotations

import math

import numpy as np

from qir._kernel import helper, kernel, wide
from qir.plugins._search.beam.outlook import (
    Outlook,
    catch_up,
    index_window,
    potential,
    pull,
    soft_depth,
    soft_exp,
    trial_gain,
    weigh,
)
from qir.plugins._search.beam.state import (
    BEST,
    COUNT,
    FROM,
    FURTHEST,
    KEY,
    LIVE,
    LOGGED,
    NOW,
    PARENT,
    PLACE,
    STALLED,
    TO,
    WINDOW,
    WORK,
    Scratch,
    States,
    Tuning,
    apply_swap,
    copy_state,
    is_ready,
    last_clock,
    merges_with,
    record,
    run_ready,
    swap_cost,
)
from qir.plugins._search.chance import next_state, scrambled
from qir.plugins._search.chip import Chip
from qir.plugins._search.graph import Graph, U, V

TIGHT_LOOPS = True

_FAR = 1 << 30
_SCORED = 2  # A mark in `active`.
# The work of looking at a wire, and of scoring a SWAP, where that of looking at a node in the window is 1.
_WORK_OF_A_WIRE, _WORK_OF_A_SWAP = 3, 12


@helper
def _mix(wire: int, site: int) -> int:
    """Return a wire's part of a state's key. It has so few bits that no sum of parts overflows."""
    return scrambled(next_state(wire << 16 | site)) >> 16


@helper
def _offer(scratch: Scratch, kept: int, score: float, s: int, p: int, r: int, key: int) -> int:
    """Insert a move among the best, in place of a worse one with the same key. Return how many are kept."""
    scores, move, slot = scratch.score, scratch.move, 0
    while slot < kept and move[slot, KEY] != key:
        slot += 1
    if slot == kept:
        slot, kept = min(kept, len(scores) - 1), min(kept + 1, len(scores))
    elif scores[slot] <= score:
        return kept
    while slot and scores[slot - 1] > score:
        scores[slot] = scores[slot - 1]
        for column in range(KEY + 1):
            move[slot, column] = move[slot - 1, column]
        slot -= 1
    scores[slot], move[slot, PARENT], move[slot, FROM], move[slot, TO], move[slot, KEY] = score, s, p, r, key
    return kept


@helper
def _expand(
    graph: Graph,
    chip: Chip,
    states: States,
    outlook: Outlook,
    scratch: Scratch,
    tuning: Tuning,
    s: int,
    size: int,
    kept: int,
) -> int:
    """Score every SWAP that touches a ready node of one state."""
    node, wire, active, pressure = graph.node, states.wire, scratch.active, scratch.pressure
    base = states.cost[s] + potential(node, chip, states, outlook, active, s, size)
    key, total, work = states.tally[s, COUNT], 1.0, 0
    if tuning.depth_weight:
        latest, total = soft_depth(graph, states, outlook.tail, pressure, tuning.softness, s)
        base += tuning.depth_weight * (latest + tuning.softness * math.log(total))
    for w in range(len(active)):
        entries = outlook.load[w]
        key += _mix(w, wide(wire[s, w, PLACE])) if entries else 0
        work += _WORK_OF_A_WIRE + entries // 2
    for a in range(len(active)):
        if active[a] == 0:
            continue
        active[a], p = _SCORED, wide(wire[s, a, PLACE])
        work += (_WORK_OF_A_SWAP + outlook.load[a]) * (chip.first[p + 1] - chip.first[p])
        for i in range(chip.first[p], chip.first[p + 1]):
            r = wide(chip.neighbour[i])
            c = wide(states.token[s, r])
            if active[c] == _SCORED:
                continue
            cost, length = swap_cost(node, tuning, merges_with(wire, s, a, c), chip.reach[p, r] / chip.unit)
            pull_a, meets_a = pull(chip, states, outlook, s, a, p, r)
            pull_c, meets_c = pull(chip, states, outlook, s, c, r, p)
            score, new_key = base + cost + pull_a + pull_c, key + _mix(a, r) - _mix(a, p)
            if tuning.depth_weight and length:
                end = max(states.clock[s, p], states.clock[s, r]) + length
                added = pressure[a] * (soft_exp((end - states.clock[s, p]) / tuning.softness) - 1)
                added += pressure[c] * (soft_exp((end - states.clock[s, r]) / tuning.softness) - 1)
                score += tuning.depth_weight * tuning.softness * math.log(1 + added / total)
            if meets_a or meets_c:
                gain, count = trial_gain(graph, chip, states, outlook, scratch, s, p, r)
                score, new_key = score - gain, new_key + count
            if kept == 0 or score < (
                scratch.score[0] + tuning.margin if kept < len(scratch.score) else scratch.score[kept - 1]
            ):
                new_key += _mix(c, p) - _mix(c, r) if outlook.load[c] else 0
                kept = _offer(scratch, kept, score, s, p, r, new_key)
    scratch.cursor[WORK] += work
    return kept


@helper
def _force(graph: Graph, chip: Chip, states: States, outlook: Outlook, scratch: Scratch, s: int, size: int) -> int:
    """Offer only the SWAP that shortens the shortest ready node, so that the search is sure to end."""
    node, wire, least, p, goal = graph.node, states.wire, _FAR, 0, 0
    for i in range(size):
        b = outlook.window[i]
        here, there = wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]
        if is_ready(node, wire, states.done, s, b) and chip.distance[here, there] < least:
            least, p, goal = chip.distance[here, there], here, there
    for i in range(chip.first[p], chip.first[p + 1]):
        if chip.distance[chip.neighbour[i], goal] < least:
            scratch.move[0, PARENT], scratch.move[0, FROM], scratch.move[0, TO] = s, p, chip.neighbour[i]
    return 1


@helper
def _next_generation(graph: Graph, chip: Chip, states: States, scratch: Scratch, tuning: Tuning, kept: int) -> None:
    """Carry out the kept moves. A state that finishes the circuit leaves the beam, and is remembered if it is best.

    With no move kept, the one state only runs what it can: that is how a search begins.
    """
    cursor, common, live = scratch.cursor, len(states.cost) - 1, 0
    now = len(scratch.score) - cursor[NOW]
    for m in range(max(kept, 1)):
        s, parent, p, r = now + live, scratch.move[m, PARENT], scratch.move[m, FROM], scratch.move[m, TO]
        if m and scratch.score[m] > scratch.score[0] + tuning.margin:
            break
        copy_state(states, parent, s)
        top = wide(2 if kept else states.wire.shape[1])
        for w in range(top):
            scratch.stack[w] = states.token[s, r if w else p] if kept else w
        if kept:
            apply_swap(graph.node, chip, states, tuning, s, p, r)
        record(graph.node, chip, states, s, scratch.ran, run_ready(graph, chip, states, scratch, s, top))
        entry = states.tally[s, PARENT] = cursor[LOGGED]
        scratch.log[entry, PARENT], scratch.log[entry, FROM], scratch.log[entry, TO] = (
            states.tally[parent, PARENT],
            p,
            r,
        )
        cursor[LOGGED] += 1
        finished = states.tally[s, COUNT] == len(graph.node)
        if finished or cursor[BEST] >= 0 or states.cost[s] >= states.cost[common]:
            score = states.cost[s] + tuning.depth_price * last_clock(states.clock, s)
            if score >= states.cost[common]:
                continue
            if finished:
                states.cost[common], cursor[BEST] = score, entry
                continue
        live += 1
    cursor[NOW], cursor[LIVE] = now, live


@kernel
def search(graph: Graph, chip: Chip, states: States, outlook: Outlook, scratch: Scratch, tuning: Tuning) -> bool:
    """Go on until the search ends or is stopped, and return True; or return False if the log needs more room."""
    cursor, node = scratch.cursor, graph.node
    while cursor[LIVE] and not scratch.stop[0]:
        if cursor[LOGGED] + len(scratch.score) > len(scratch.log):
            return False
        now, kept, forcing = cursor[NOW], wide(0), cursor[STALLED] > tuning.stall_limit
        if cursor[LOGGED]:
            live = 1 if forcing else cursor[LIVE]
            while catch_up(graph, states, outlook.window, cursor[WINDOW], now, live) or cursor[WINDOW] == 0:
                cursor[WINDOW] = weigh(graph, states, outlook, tuning, scratch.stack, cursor[WINDOW])
                index_window(node, outlook, cursor[WINDOW])
            if forcing:
                kept = _force(graph, chip, states, outlook, scratch, now, cursor[WINDOW])
            for s in range(now, now if forcing else now + live):
                kept = _expand(graph, chip, states, outlook, scratch, tuning, s, cursor[WINDOW], kept)
                if kept == 0:
                    break
            if kept == 0:  # The best state has run past the whole window, so the others are not worth keeping.
                cursor[LIVE] = 1
                continue
        _next_generation(graph, chip, states, scratch, tuning, kept)
        count = states.tally[cursor[NOW], COUNT]
        progress = count > (states.tally[now, COUNT] if forcing else cursor[FURTHEST])
        cursor[STALLED], cursor[FURTHEST] = (0, count) if progress else (cursor[STALLED] + 1, cursor[FURTHEST])
    return True


@kernel
def trace(log: np.ndarray, entry: int, place: np.ndarray, token: np.ndarray, swaps: np.ndarray) -> int:
    """Write the SWAPs that lead to a log entry at the end of `swaps`, apply them, and return where they begin."""
    begin = len(swaps)
    while entry > 0:
        begin -= 1
        swaps[begin, 0], swaps[begin, 1], entry = log[entry, FROM], log[entry, TO], log[entry, PARENT]
    for i in range(begin, len(swaps)):
        p, r = swaps[i, 0], swaps[i, 1]
        place[token[p]], place[token[r]], token[p], token[r] = r, p, token[r], token[p]
    return begin
