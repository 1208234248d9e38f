"""How the beam search looks ahead: the window of weighted nodes, and the parts of a score."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._search.beam.state import (
    GROUP,
    LEFT,
    PLACE,
    Scratch,
    States,
    Tuning,
    advance,
    is_ready,
    run_ready,
    surcharge,
    undo,
)
from qir.plugins._search.chip import Chip
from qir.plugins._search.graph import BLOCK, GROUP_U, GROUP_V, PAIR, SLOT, Graph, U, V

TIGHT_LOOPS = True

# The columns of a pair as one of its wires sees it: the other wire, and the pair's place in the window.
OTHER, LISTED = range(2)
_SQUARINGS = 4


class Outlook(NamedTuple):
    """What the score is made of."""

    worth: np.ndarray  # [reach]
    height: np.ndarray  # [node] levels from it to the end
    tail: np.ndarray  # [group] the time from its start to the end
    weight: np.ndarray  # [node], 0 outside the window
    window: np.ndarray  # the nodes with a weight, by level
    load: np.ndarray  # [wire] its nodes in the window
    # Nodes on one pair move together, so the window also lists each pair once.
    listed: np.ndarray  # [pair] its place in that list
    ends: np.ndarray  # [listed, side] its wires
    first: np.ndarray  # wire w has the pairs near[first[w]:first[w + 1]]
    near: np.ndarray  # [entry, column]
    # These are of the state that is being expanded.
    unfinished: np.ndarray  # [listed] the weight of the pair's unfinished nodes
    is_ready: np.ndarray  # [listed] whether one of those is ready
    share: np.ndarray  # [wire] the potential of its pairs


@helper
def catch_up(graph: Graph, states: States, window: np.ndarray, size: int, now: int, live: int) -> bool:
    """Finish in the common state what every state has finished, and tell whether there was any."""
    node, common, changed = graph.node, len(states.cost) - 1, False
    for i in range(size):
        b, s = window[i], now
        while s < now + live and states.done[s, node[b, SLOT]] >= node[b, GROUP_U]:
            s += 1
        if s == now + live:
            states.done[common, node[b, SLOT]], changed = node[b, GROUP_U], True
            for side in range(2):
                advance(graph.start, states.wire, common, node[b, U + side])
    return changed


@helper
def weigh(graph: Graph, states: States, outlook: Outlook, tuning: Tuning, stack: np.ndarray, size: int) -> int:
    """Fill the window level by level from the common state, and return its size."""
    node, wire, window, common = graph.node, states.wire, outlook.window, len(states.cost) - 1
    queued = outlook.first  # Free until the window is indexed.
    for i in range(size):
        outlook.weight[window[i]] = 0
    top, size, level, weight, summit = wire.shape[1], 0, 0, 1.0, 0
    for w in range(top):
        stack[w], queued[w] = w, 0
    while top and weight >= tuning.least_weight and size < tuning.window_limit:
        begin = size
        for k in range(top):
            g = wire[common, stack[k], GROUP]
            for i in range(graph.start[g], graph.start[g + 1]):
                b = graph.member[i]
                if is_ready(node, wire, states.done, common, b):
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
                if advance(graph.start, wire, common, node[b, U + side]):
                    queued[node[b, U + side]] = 0
                    stack[top] = node[b, U + side]
                    top += 1
        level, weight = level + 1, weight * tuning.decay
    undo(node, wire, states.done, common, window, size)
    return size


@helper
def index_window(node: np.ndarray, outlook: Outlook, size: int) -> None:
    """List the window's pairs, and those of each wire."""
    first, ends, pairs = outlook.first, outlook.ends, 0
    for w in range(len(first)):
        first[w] = outlook.load[w] = 0
    for i in range(size):
        b = outlook.window[i]
        if node[b, BLOCK] >= 0:
            u, v, k = node[b, U], node[b, V], wide(outlook.listed[node[b, PAIR]])
            is_new = (k >= pairs) | (ends[k, 0] != min(u, v)) | (ends[k, 1] != max(u, v))  # Its place may be stale.
            outlook.listed[node[b, PAIR]], ends[pairs, 0], ends[pairs, 1] = pairs if is_new else k, min(u, v), max(u, v)
            pairs += is_new
            first[u], first[v] = first[u] + is_new, first[v] + is_new
            outlook.load[u], outlook.load[v] = outlook.load[u] + 1, outlook.load[v] + 1
    for w in range(1, len(first)):
        first[w] += first[w - 1]
    for k in range(pairs):
        for side in range(2):
            w = ends[k, side]
            first[w] -= 1
            outlook.near[first[w], OTHER], outlook.near[first[w], LISTED] = ends[k, 1 - side], k


@helper
def potential(
    node: np.ndarray, chip: Chip, states: States, outlook: Outlook, active: np.ndarray, s: int, size: int
) -> float:
    """Return the weighted worth of a state's unfinished nodes. Sum it by pair and by wire, and mark the ready ones."""
    wire, total, pairs = states.wire, 0.0, outlook.first[len(active)] // 2
    for w in range(len(active)):
        active[w], outlook.share[w] = 0, 0.0
    for k in range(pairs):
        outlook.unfinished[k], outlook.is_ready[k] = 0.0, False
    for i in range(size):
        b = outlook.window[i]
        if node[b, BLOCK] >= 0 and states.done[s, node[b, SLOT]] < node[b, GROUP_U]:
            k, u, v = outlook.listed[node[b, PAIR]], node[b, U], node[b, V]
            outlook.unfinished[k] += outlook.weight[b]
            outlook.is_ready[k] |= (wire[s, u, GROUP] == node[b, GROUP_U]) & (wire[s, v, GROUP] == node[b, GROUP_V])
    for k in range(pairs):
        u, v = outlook.ends[k, 0], outlook.ends[k, 1]
        worth = outlook.unfinished[k] * outlook.worth[chip.reach[wire[s, u, PLACE], wire[s, v, PLACE]]]
        total, outlook.share[u], outlook.share[v] = total + worth, outlook.share[u] + worth, outlook.share[v] + worth
        active[u] |= outlook.is_ready[k]
        active[v] |= outlook.is_ready[k]
    return total


@helper
def _end_of(graph: Graph, states: States, tail: np.ndarray, s: int, w: int) -> float:
    """Return when a wire's work would end if it needed no more SWAPs."""
    g, left = states.wire[s, w, GROUP], states.wire[s, w, LEFT]
    rest = tail[g + 1] + (tail[g] - tail[g + 1]) * left / (graph.start[g + 1] - graph.start[g]) if left else 0.0
    return states.clock[s, states.wire[s, w, PLACE]] + rest


@helper
def soft_depth(
    graph: Graph, states: States, tail: np.ndarray, pressure: np.ndarray, softness: float, s: int
) -> tuple[float, float]:
    """Return (m, z) such that m + softness · log z is a soft maximum of the wires' ends."""
    latest, total, qubits = 0.0, 0.0, len(pressure) - 2
    for w in range(qubits):
        pressure[w] = _end_of(graph, states, tail, s, w)
        latest = max(latest, pressure[w])
    for w in range(qubits):
        pressure[w] = soft_exp((pressure[w] - latest) / softness)
        total += pressure[w]
    return latest, total


@helper
def soft_exp(x: float) -> float:
    """Approximate exp(x) with arithmetic alone, which is quicker and the same on every machine."""
    y = max(1 + x / (1 << _SQUARINGS), 0.0)
    for _ in range(_SQUARINGS):
        y *= y
    return y


@helper
def pull(chip: Chip, states: States, outlook: Outlook, s: int, w: int, old: int, new: int) -> tuple[float, bool]:
    """Return how a wire's move changes the potential, and whether it meets the partner of a ready node."""
    total, meets = 0.0, False
    for i in range(outlook.first[w], outlook.first[w + 1]):
        there, k = wide(states.wire[s, outlook.near[i, OTHER], PLACE]), outlook.near[i, LISTED]
        there = old if there == new else there
        total += outlook.unfinished[k] * outlook.worth[chip.reach[new, there]]
        meets |= outlook.is_ready[k] & (chip.distance[new, there] == 1)
    return total - outlook.share[w], meets


@helper
def trial_gain(
    graph: Graph, chip: Chip, states: States, outlook: Outlook, scratch: Scratch, s: int, p: int, r: int
) -> tuple[float, int]:
    """Try a SWAP, and return the score that the nodes it lets run give back, and their number."""
    node, wire, a, c = graph.node, states.wire, states.token[s, p], states.token[s, r]
    wire[s, a, PLACE], wire[s, c, PLACE], scratch.stack[0], scratch.stack[1] = r, p, a, c
    count, gain = run_ready(graph, chip, states, scratch, s, wide(2)), 0.0
    for i in range(count):
        b = scratch.ran[i]
        if node[b, BLOCK] >= 0:
            worth = outlook.worth[chip.reach[wire[s, node[b, U], PLACE], wire[s, node[b, V], PLACE]]]
            gain += outlook.weight[b] * worth - surcharge(node, chip, wire, s, b)
    undo(node, wire, states.done, s, scratch.ran, count)
    wire[s, a, PLACE], wire[s, c, PLACE] = p, r
    return gain, count
