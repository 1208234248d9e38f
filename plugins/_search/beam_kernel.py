"""One pass of the commutation-aware beam search.

A state is a layout and a set of finished nodes. Each step tries every SWAP that touches a ready node, runs what
that makes possible, and keeps the states with the least score:

    cost so far + Σ over unfinished nodes of weight · worth(distance) + depth_weight · estimated depth

A node's weight falls with its level beyond what *every* state has finished, so that all states share one set of
weights and can be compared. Costs are in SWAPs.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins._search.chip import Chip
from qir.plugins._search.graph import BLOCK, CX, GROUP_U, GROUP_V, LENGTH, MERGED, SLOT, SWAP_CX, Graph, U, V

RECENT = 3
UNUSED, NO_NODE = -2, -1
LEAST_WEIGHT = 0.03
# Two qubits that have run nothing yet can trade places in the initial layout. A small price keeps that from looping.
RELABEL_COST = 0.05

# The columns of a wire's row in a state. LATEST is the group it last ran in, and FRESH starts its most recent nodes
# from that group: commutation lets any of them move up to a SWAP on its pair, and merge with it.
PLACE, GROUP, LEFT, LATEST, FRESH = range(5)
WIRE_COLUMNS = FRESH + RECENT
# The columns of a state's or a move's tally.
PARENT, FROM, TO, KEY, COUNT = range(5)
# What a paused search remembers.
NOW, LIVE, LOGGED, STALLED, FURTHEST, BEST, WORK, WINDOW = range(8)


class Tuning(NamedTuple):
    decay: float  # of a weight, for each level
    patience: float  # the same, for each level by which a node is off the critical path
    focus: float  # the same, for each node ahead of it in its group
    merge_gain: float  # 1 if the objective counts CX, 0 if it counts SWAPs
    depth_weight: float  # steers the search
    depth_price: float  # ranks what it finds
    softness: float  # of the maximum that estimates the depth
    swap_length: int
    margin: float  # states that trail the best by more are dropped
    stall_limit: int
    window_limit: int


class States(NamedTuple):
    """Two generations of states, and one more that holds what they all have finished."""

    wire: np.ndarray  # [state, wire, column]; the last wire stands for every empty site
    token: np.ndarray  # [state, site] the wire there
    done: np.ndarray  # [state, slot] the last group finished in it
    clock: np.ndarray  # [state, site] when it is next idle
    cost: np.ndarray  # [state]
    tally: np.ndarray  # [state, column]; PARENT is its entry in the log


class Outlook(NamedTuple):
    """What the score is made of."""

    worth: np.ndarray  # [reach]
    height: np.ndarray  # [node] levels from it to the end
    tail: np.ndarray  # [group] the time from its start to the end
    weight: np.ndarray  # [node], 0 outside the window
    window: np.ndarray  # the nodes with a weight, by level
    first: np.ndarray  # wire w has the window's nodes near[first[w]:first[w + 1]]
    near: np.ndarray  # [entry] (other wire, SLOT, GROUP_U, node, own group)


class Scratch(NamedTuple):
    stack: np.ndarray
    ran: np.ndarray
    active: np.ndarray  # [wire] 1 if it has a ready node, 2 once its SWAPs are scored
    pressure: np.ndarray  # [wire] its share of the estimated depth
    score: np.ndarray  # [move] the best moves so far, in order
    move: np.ndarray  # [move, column]
    log: np.ndarray  # [entry] (parent, from, to)
    cursor: np.ndarray
    stop: np.ndarray


@helper
def _mix(wire: int, site: int) -> int:
    product = (wire * 40503 + site + 1) * 0x2545F4914F6CDD1D
    return (product ^ (product >> 29)) * 0x1CE4E5B9BF58476D


@helper
def _is_ready(node: np.ndarray, wire: np.ndarray, done: np.ndarray, s: int, b: int) -> bool:
    open_on_both = wire[s, node[b, U], GROUP] == node[b, GROUP_U] and wire[s, node[b, V], GROUP] == node[b, GROUP_V]
    return open_on_both and done[s, node[b, SLOT]] < node[b, GROUP_U]


@helper
def _advance(start: np.ndarray, wire: np.ndarray, s: int, w: int) -> bool:
    """Count one node of a wire's group as finished, and tell whether that opens the next group."""
    wire[s, w, LEFT] -= 1
    if wire[s, w, LEFT]:
        return False
    g = wire[s, w, GROUP] + 1
    wire[s, w, GROUP], wire[s, w, LEFT] = g, start[g + 1] - start[g]
    return True


@helper
def _undo(node: np.ndarray, wire: np.ndarray, done: np.ndarray, s: int, nodes: np.ndarray, count: int) -> None:
    for i in range(count - 1, -1, -1):
        b = nodes[i]
        done[s, node[b, SLOT]] = node[b, GROUP_U] - 1
        for side in range(2):
            w, g = node[b, U + side], node[b, GROUP_U + side]
            wire[s, w, LEFT] = wire[s, w, LEFT] + 1 if wire[s, w, GROUP] == g else 1
            wire[s, w, GROUP] = g


@helper
def _run_ready(graph: Graph, chip: Chip, states: States, scratch: Scratch, s: int, top: int) -> int:
    """Finish all that is ready and adjacent, starting from the wires on the stack. List it in `ran`."""
    node, wire, count = graph.node, states.wire, 0
    while top:
        top -= 1
        g = wire[s, scratch.stack[top], GROUP]
        for i in range(graph.start[g], graph.start[g + 1]):
            b = graph.member[i]
            adjacent = chip.distance[wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]] == 1
            if (adjacent or node[b, BLOCK] < 0) and _is_ready(node, wire, states.done, s, b):
                states.done[s, node[b, SLOT]], scratch.ran[count] = node[b, GROUP_U], b
                count += 1
                for side in range(2):
                    if _advance(graph.start, wire, s, node[b, U + side]):
                        scratch.stack[top] = node[b, U + side]
                        top += 1
    return count


@helper
def _surcharge(node: np.ndarray, chip: Chip, wire: np.ndarray, s: int, b: int) -> float:
    """Return what a node costs on its edge beyond what it would on a typical one."""
    price = chip.reach[wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]]
    return node[b, CX] * (price - chip.unit) / (3 * chip.unit)


@helper
def _record(node: np.ndarray, chip: Chip, states: States, s: int, ran: np.ndarray, count: int) -> None:
    """Account for the nodes just run: their time, their price, and that a SWAP could now merge with them."""
    wire = states.wire
    states.tally[s, COUNT] += count
    for i in range(count):
        b = ran[i]
        if node[b, BLOCK] >= 0:
            p, r = wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]
            states.clock[s, p] = states.clock[s, r] = max(states.clock[s, p], states.clock[s, r]) + node[b, LENGTH]
            states.cost[s] += _surcharge(node, chip, wire, s, b)
        for side in range(2):
            w, g = node[b, U + side], node[b, GROUP_U + side]
            for k in range(FRESH + RECENT - 1, FRESH, -1):
                wire[s, w, k] = wire[s, w, k - 1] if wire[s, w, LATEST] == g else NO_NODE
            if node[b, BLOCK] >= 0 or wire[s, w, LATEST] != UNUSED:
                wire[s, w, LATEST], wire[s, w, FRESH] = g, b if node[b, BLOCK] >= 0 else NO_NODE


@helper
def _merges_with(wire: np.ndarray, s: int, a: int, c: int) -> int:
    """Return the node that a SWAP of two wires would merge with, or NO_NODE, or UNUSED if both are."""
    if wire[s, a, LATEST] == UNUSED and wire[s, c, LATEST] == UNUSED:
        return UNUSED
    found = NO_NODE
    for i in range(FRESH, FRESH + RECENT):
        for k in range(FRESH, FRESH + RECENT):
            found = max(found, wire[s, a, i] if wire[s, a, i] == wire[s, c, k] else NO_NODE)
    return found


@helper
def _swap_cost(node: np.ndarray, tuning: Tuning, partner: int, price: float) -> tuple[float, int]:
    """Return the cost and the length of a SWAP."""
    if partner == UNUSED:
        return RELABEL_COST, 0
    if partner == NO_NODE:
        return price, tuning.swap_length
    return price * (1 - tuning.merge_gain * (3 - node[partner, SWAP_CX]) / 3), node[partner, MERGED]


@helper
def _catch_up(graph: Graph, states: States, window: np.ndarray, size: int, now: int, live: int) -> bool:
    """Finish in the common state what every state has finished, and tell whether there was any."""
    node, common, changed = graph.node, len(states.cost) - 1, False
    for i in range(size):
        b, s = window[i], now
        while s < now + live and states.done[s, node[b, SLOT]] >= node[b, GROUP_U]:
            s += 1
        if s == now + live:
            states.done[common, node[b, SLOT]], changed = node[b, GROUP_U], True
            for side in range(2):
                _advance(graph.start, states.wire, common, node[b, U + side])
    return changed


@helper
def _weigh(graph: Graph, states: States, outlook: Outlook, tuning: Tuning, stack: np.ndarray, size: int) -> int:
    """Fill the window level by level from the common state, and return its size."""
    node, wire, window, common = graph.node, states.wire, outlook.window, len(states.cost) - 1
    queued = outlook.first  # Free until the window is indexed.
    for i in range(size):
        outlook.weight[window[i]] = 0
    top, size, level, weight, summit = wire.shape[1], 0, 0, 1.0, 0
    for w in range(top):
        stack[w], queued[w] = w, 0
    while top and weight >= LEAST_WEIGHT and size < tuning.window_limit:
        begin = size
        for k in range(top):
            g = wire[common, stack[k], GROUP]
            for i in range(graph.start[g], graph.start[g + 1]):
                b = graph.member[i]
                if _is_ready(node, wire, states.done, common, b):
                    states.done[common, node[b, SLOT]], window[size] = node[b, GROUP_U], b
                    size, summit = size + 1, max(summit, outlook.height[b])
        top = 0
        for i in range(begin, size):
            b = window[i]
            ahead = max(queued[node[b, U]], queued[node[b, V]])
            slack = max(summit - level - outlook.height[b], 0)
            outlook.weight[b] = weight / (1 + tuning.patience * slack + tuning.focus * ahead)
            for side in range(2):
                queued[node[b, U + side]] += 1
                if _advance(graph.start, wire, common, node[b, U + side]):
                    queued[node[b, U + side]] = 0
                    stack[top] = node[b, U + side]
                    top += 1
        level, weight = level + 1, weight * tuning.decay
    _undo(node, wire, states.done, common, window, size)
    return size


@helper
def _index_window(node: np.ndarray, outlook: Outlook, size: int) -> None:
    first, near = outlook.first, outlook.near
    for w in range(len(first)):
        first[w] = 0
    for i in range(size):
        b = outlook.window[i]
        for side in range(2 if node[b, BLOCK] >= 0 else 0):
            first[node[b, U + side]] += 1
    for w in range(1, len(first)):
        first[w] += first[w - 1]
    for i in range(size):
        b = outlook.window[i]
        for side in range(2 if node[b, BLOCK] >= 0 else 0):
            first[node[b, U + side]] -= 1
            k = first[node[b, U + side]]
            near[k, 0], near[k, 1], near[k, 2], near[k, 3] = node[b, V - side], node[b, SLOT], node[b, GROUP_U], b
            near[k, 4] = node[b, GROUP_U + side]


@helper
def _potential(
    node: np.ndarray, chip: Chip, states: States, outlook: Outlook, active: np.ndarray, s: int, size: int
) -> float:
    """Return the weighted worth of a state's unfinished nodes, and mark the wires of the ready ones."""
    wire, total = states.wire, 0.0
    for w in range(len(active)):
        active[w] = 0
    for i in range(size):
        b = outlook.window[i]
        if node[b, BLOCK] >= 0 and states.done[s, node[b, SLOT]] < node[b, GROUP_U]:
            u, v = node[b, U], node[b, V]
            total += outlook.weight[b] * outlook.worth[chip.reach[wire[s, u, PLACE], wire[s, v, PLACE]]]
            if wire[s, u, GROUP] == node[b, GROUP_U] and wire[s, v, GROUP] == node[b, GROUP_V]:
                active[u] = active[v] = 1
    return total


@helper
def _end_of(graph: Graph, states: States, tail: np.ndarray, s: int, w: int) -> float:
    """Return when a wire's work would end if it needed no more SWAPs."""
    g, left = states.wire[s, w, GROUP], states.wire[s, w, LEFT]
    rest = tail[g + 1] + (tail[g] - tail[g + 1]) * left / (graph.start[g + 1] - graph.start[g]) if left else 0.0
    return states.clock[s, states.wire[s, w, PLACE]] + rest


@helper
def _depth(
    graph: Graph, states: States, tail: np.ndarray, pressure: np.ndarray, softness: float, s: int
) -> tuple[float, float]:
    """Return (m, z) such that m + softness · log z is a soft maximum of the wires' ends."""
    latest, total, qubits = 0.0, 0.0, len(pressure) - 2
    for w in range(qubits):
        pressure[w] = _end_of(graph, states, tail, s, w)
        latest = max(latest, pressure[w])
    for w in range(qubits):
        pressure[w] = _soft((pressure[w] - latest) / softness)
        total += pressure[w]
    return latest, total


@helper
def _soft(x: float) -> float:
    """Approximate exp(x) with arithmetic alone, which is quicker and the same on every machine."""
    y = max(1 + x / 16, 0.0) ** 2
    return ((y * y) ** 2) ** 2


@helper
def _pull(chip: Chip, states: States, outlook: Outlook, s: int, w: int, old: int, new: int) -> tuple[float, bool]:
    """Return how a wire's move changes the potential, and whether it meets a partner from its open group."""
    near, change, least, g = outlook.near, 0.0, 1 << 30, states.wire[s, w, GROUP]
    for k in range(outlook.first[w], outlook.first[w + 1]):
        there = states.wire[s, near[k, 0], PLACE]
        if states.done[s, near[k, 1]] < near[k, 2] and there != new:
            change += outlook.weight[near[k, 3]] * (
                outlook.worth[chip.reach[new, there]] - outlook.worth[chip.reach[old, there]]
            )
            least = min(least, chip.distance[new, there] if near[k, 4] == g else least)
    return change, least == 1


@helper
def _gain(
    graph: Graph, chip: Chip, states: States, outlook: Outlook, scratch: Scratch, s: int, p: int, r: int
) -> tuple[float, int]:
    """Try a SWAP, and return the score that the nodes it lets run give back, and their number."""
    node, wire, a, c = graph.node, states.wire, states.token[s, p], states.token[s, r]
    wire[s, a, PLACE], wire[s, c, PLACE], scratch.stack[0], scratch.stack[1] = r, p, a, c
    count, gain = _run_ready(graph, chip, states, scratch, s, np.int64(2)), 0.0
    for i in range(count):
        b = scratch.ran[i]
        if node[b, BLOCK] >= 0:
            worth = outlook.worth[chip.reach[wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]]]
            gain += outlook.weight[b] * worth - _surcharge(node, chip, wire, s, b)
    _undo(node, wire, states.done, s, scratch.ran, count)
    wire[s, a, PLACE], wire[s, c, PLACE] = p, r
    return gain, count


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
    base = states.cost[s] + _potential(node, chip, states, outlook, active, s, size)
    key, total = states.tally[s, COUNT], 1.0
    if tuning.depth_weight:
        latest, total = _depth(graph, states, outlook.tail, pressure, tuning.softness, s)
        base += tuning.depth_weight * (latest + tuning.softness * math.log(total))
    for w in range(len(active)):
        entries = outlook.first[w + 1] - outlook.first[w]
        key += _mix(w, wire[s, w, PLACE]) if entries else 0
        scratch.cursor[WORK] += (
            3
            + entries // 2
            + active[w] * (12 + entries) * (chip.first[wire[s, w, PLACE] + 1] - chip.first[wire[s, w, PLACE]])
        )
    for a in range(len(active)):
        if active[a] == 0:
            continue
        active[a], p = 2, np.int64(wire[s, a, PLACE])
        for i in range(chip.first[p], chip.first[p + 1]):
            r = np.int64(chip.neighbour[i])
            c = np.int64(states.token[s, r])
            if active[c] == 2:
                continue
            cost, length = _swap_cost(node, tuning, _merges_with(wire, s, a, c), chip.reach[p, r] / chip.unit)
            pull_a, meets_a = _pull(chip, states, outlook, s, a, p, r)
            pull_c, meets_c = _pull(chip, states, outlook, s, c, r, p)
            score, new_key = base + cost + pull_a + pull_c, key + _mix(a, r) - _mix(a, p)
            if tuning.depth_weight and length:
                end = max(states.clock[s, p], states.clock[s, r]) + length
                added = pressure[a] * (_soft((end - states.clock[s, p]) / tuning.softness) - 1)
                added += pressure[c] * (_soft((end - states.clock[s, r]) / tuning.softness) - 1)
                score += tuning.depth_weight * tuning.softness * math.log(1 + added / total)
            if meets_a or meets_c:
                gain, count = _gain(graph, chip, states, outlook, scratch, s, p, r)
                score, new_key = score - gain, new_key + count
            if kept == 0 or score < (
                scratch.score[0] + tuning.margin if kept < len(scratch.score) else scratch.score[kept - 1]
            ):
                new_key += _mix(c, p) - _mix(c, r) if outlook.first[c + 1] > outlook.first[c] else 0
                kept = _offer(scratch, kept, score, s, p, r, new_key)
    return kept


@helper
def _force(graph: Graph, chip: Chip, states: States, outlook: Outlook, scratch: Scratch, s: int, size: int) -> int:
    """Offer only the SWAP that shortens the shortest ready node, so that the search is sure to end."""
    node, wire, least, p, goal = graph.node, states.wire, 1 << 30, 0, 0
    for i in range(size):
        b = outlook.window[i]
        here, there = wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]
        if _is_ready(node, wire, states.done, s, b) and chip.distance[here, there] < least:
            least, p, goal = chip.distance[here, there], here, there
    for i in range(chip.first[p], chip.first[p + 1]):
        if chip.distance[chip.neighbour[i], goal] < least:
            scratch.move[0, PARENT], scratch.move[0, FROM], scratch.move[0, TO] = s, p, chip.neighbour[i]
    return 1


@helper
def _copy(states: States, source: int, target: int) -> None:
    for w in range(states.wire.shape[1]):
        for column in range(WIRE_COLUMNS):
            states.wire[target, w, column] = states.wire[source, w, column]
    for site in range(states.token.shape[1]):
        states.token[target, site], states.clock[target, site] = states.token[source, site], states.clock[source, site]
    for slot in range(states.done.shape[1]):
        states.done[target, slot] = states.done[source, slot]
    states.cost[target], states.tally[target, COUNT] = states.cost[source], states.tally[source, COUNT]


@helper
def _swap(node: np.ndarray, chip: Chip, states: States, tuning: Tuning, s: int, p: int, r: int) -> None:
    wire, a, c = states.wire, np.int64(states.token[s, p]), np.int64(states.token[s, r])
    partner = _merges_with(wire, s, a, c)
    cost, length = _swap_cost(node, tuning, partner, chip.reach[p, r] / chip.unit)
    states.cost[s] += cost
    if partner != UNUSED:
        states.clock[s, p] = states.clock[s, r] = max(states.clock[s, p], states.clock[s, r]) + length
    for k in range(FRESH, FRESH + RECENT):
        wire[s, a, k] = NO_NODE if wire[s, a, k] == partner else wire[s, a, k]
    states.token[s, p], states.token[s, r], wire[s, a, PLACE], wire[s, c, PLACE] = c, a, r, p


@helper
def _latest(clock: np.ndarray, s: int) -> int:
    latest = 0
    for site in range(clock.shape[1]):
        latest = max(latest, clock[s, site])
    return latest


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
        _copy(states, parent, s)
        top = np.int64(2 if kept else states.wire.shape[1])
        for w in range(top):
            scratch.stack[w] = states.token[s, r if w else p] if kept else w
        if kept:
            _swap(graph.node, chip, states, tuning, s, p, r)
        _record(graph.node, chip, states, s, scratch.ran, _run_ready(graph, chip, states, scratch, s, top))
        entry = states.tally[s, PARENT] = cursor[LOGGED]
        scratch.log[entry, PARENT], scratch.log[entry, FROM], scratch.log[entry, TO] = (
            states.tally[parent, PARENT],
            p,
            r,
        )
        cursor[LOGGED] += 1
        finished = states.tally[s, COUNT] == len(graph.node)
        if finished or cursor[BEST] >= 0:
            score = states.cost[s] + tuning.depth_price * _latest(states.clock, s)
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
        now, kept, forcing = cursor[NOW], np.int64(0), cursor[STALLED] > tuning.stall_limit
        if cursor[LOGGED]:
            live = 1 if forcing else cursor[LIVE]
            while _catch_up(graph, states, outlook.window, cursor[WINDOW], now, live) or cursor[WINDOW] == 0:
                cursor[WINDOW] = _weigh(graph, states, outlook, tuning, scratch.stack, cursor[WINDOW])
                _index_window(node, outlook, cursor[WINDOW])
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
