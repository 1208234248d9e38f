"""Approximate maximum subgraph isomorphism: anneal a layout until many gates lie on edges."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins.paper._chip import FAR, NOBODY, Wiring, adjacency, trade

# A move takes time in proportion to the partners of a qubit, so the cap is on moves times partners.
_MOVES_PER_GATE, _MOST_WORK = 600, 900_000
_HOT, _COLD = 0.35, 0.05
# A gate that is left out costs 1, and up to about this much more for its distance.
_PULL = 0.5
_LONGEST_WALK = 12


class _Goal(NamedTuple):
    pairs: np.ndarray
    first: np.ndarray  # qubit q has the partners partner[first[q]:first[q + 1]]
    partner: np.ndarray
    movable: np.ndarray  # [qubit]
    home: np.ndarray  # [qubit] -> the site that it would come from
    penalty: np.ndarray  # [distance] -> the cost of a gate
    toll: float  # the cost of each edge between a qubit and its home


class _State(NamedTuple):
    site: np.ndarray  # [qubit], and a spare entry that answers for NOBODY
    occupant: np.ndarray  # [site]
    trail: np.ndarray  # the sites that the present move has passed
    best: np.ndarray  # [qubit]


def annealed_layout(
    wiring: Wiring, pairs: np.ndarray, layout: np.ndarray, movable: np.ndarray, toll: float, rng: np.random.Generator
) -> np.ndarray:
    """Return the best layout seen. A gate off the edges costs about 1, and moving a qubit costs `toll` a step."""
    size = len(wiring.distance)
    longest = max(1, wiring.distance[layout[pairs[:, 0]], layout[pairs[:, 1]]].max())
    gaps = np.arange(-1, size)
    penalty = (gaps > 0) + _PULL * np.maximum(gaps, 0) / longest
    goal = _Goal(pairs, *adjacency(len(layout), pairs)[:2], np.append(movable, True), layout, penalty, toll)
    occupant = np.full(size, NOBODY, np.int64)
    occupant[layout] = np.arange(len(layout))
    state = _State(np.append(layout, NOBODY), occupant, np.zeros(_LONGEST_WALK + 1, np.int64), layout.copy())
    moves = min(_MOVES_PER_GATE * len(pairs), _MOST_WORK // max(3, 2 * len(pairs) // len(layout)))
    _anneal(wiring, goal, state, rng.random((moves, 4)))
    return state.best


@helper
def _cost(wiring: Wiring, goal: _Goal, state: _State, qubit: int) -> float:
    if qubit == NOBODY:
        return 0.0
    here = state.site[qubit]
    cost = goal.toll * wiring.distance[here, goal.home[qubit]]
    for i in range(goal.first[qubit], goal.first[qubit + 1]):
        cost += goal.penalty[wiring.distance[here, state.site[goal.partner[i]]]]
    return cost


@helper
def _priced_trade(wiring: Wiring, goal: _Goal, state: _State, here: int, there: int) -> float:
    a, b = state.occupant[here], state.occupant[there]
    before = _cost(wiring, goal, state, a) + _cost(wiring, goal, state, b)
    trade(state.site, state.occupant, here, there)
    return _cost(wiring, goal, state, a) + _cost(wiring, goal, state, b) - before


@helper
def _nearer(wiring: Wiring, here: int, target: int) -> int:
    best, least = here, FAR
    for i in range(wiring.first[here], wiring.first[here + 1]):
        if wiring.distance[target, wiring.neighbour[i]] < least:
            best, least = wiring.neighbour[i], wiring.distance[target, wiring.neighbour[i]]
    return best


@kernel
def _anneal(wiring: Wiring, goal: _Goal, state: _State, dice: np.ndarray) -> None:
    """Each move takes a qubit to a site beside a partner. It jumps there, or walks and shifts those on its way."""
    cost = least = 0.0
    for move in range(len(dice)):
        end = int(dice[move, 0] * 2 * len(goal.pairs))
        here, anchor = state.site[goal.pairs[end // 2, end % 2]], state.site[goal.pairs[end // 2, 1 - end % 2]]
        degree = wiring.first[anchor + 1] - wiring.first[anchor]
        target = wiring.neighbour[wiring.first[anchor] + int(dice[move, 1] * degree)]
        walks = dice[move, 2] < 0.5 and wiring.distance[here, target] <= _LONGEST_WALK
        state.trail[0], steps, change = here, 0, 0.0
        while here != target:
            there = _nearer(wiring, here, target) if walks else target
            if not (goal.movable[state.occupant[here]] and goal.movable[state.occupant[there]]):
                break
            change += _priced_trade(wiring, goal, state, here, there)
            steps += 1
            state.trail[steps] = here = there
        if change > 0 and dice[move, 3] > math.exp(-change / (_HOT + (_COLD - _HOT) * move / len(dice))):
            for step in range(steps, 0, -1):
                trade(state.site, state.occupant, state.trail[step], state.trail[step - 1])
            continue
        cost += change
        if cost < least - 1e-9:
            least = cost
            for qubit in range(len(state.best)):
                state.best[qubit] = state.site[qubit]
