"""Colour pairing: the SWAPs that bring together the two qubits of each gate of a round.

D is the number of sites that lie between the two of a pair, summed over the pairs. δ is what a SWAP adds to D.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins.paper._chip import FAR, NOBODY, Move, Wiring, trade

_SWAPS, _DIRTY = 0, 1


class Trials(NamedTuple):
    """Ways to order the same gates, one a row, each with the layout that it starts from."""

    order: np.ndarray  # [trial, place] -> gate
    colour: np.ndarray  # [trial, place] -> that gate's round; never falling
    layout: np.ndarray  # [trial, qubit] -> site


class _State(NamedTuple):
    # Arrays by qubit have one spare entry at the end, which answers for NOBODY.
    site: np.ndarray  # [qubit]
    partner: np.ndarray  # [qubit] -> the other qubit of its colour
    is_dirty: np.ndarray  # [qubit]
    dirty: np.ndarray  # a stack of the qubits that may have a SWAP with δ = -2
    occupant: np.ndarray  # [site]
    clock: np.ndarray  # [site] -> when it is next idle, if each gate and SWAP takes one cycle
    tally: np.ndarray  # [_SWAPS] made, and [_DIRTY] qubits stacked
    swaps: np.ndarray  # [n] -> two sites; SWAPs past its end are only counted
    runs_after: np.ndarray  # [gate] -> how many SWAPs come before it


def swaps_and_depths(wiring: Wiring, pairs: np.ndarray, trials: Trials) -> np.ndarray:
    """Return for each trial a row of its SWAPs and its depth."""
    return _run(wiring, pairs, trials, 0, 0)[0]


def paired(wiring: Wiring, pairs: np.ndarray, trial: Trials, sideways: int = 0) -> tuple[list[Move], np.ndarray]:
    """Return the gates and SWAPs of one trial in order, and the layout that they leave.

    Off a line, up to `sideways` SWAPs with δ = 0 are tried before any pair gives way to the others.
    """
    room = 4 * len(wiring.distance)
    ((needed, _),), state = _run(wiring, pairs, trial, room, sideways)
    if needed > room:
        _, state = _run(wiring, pairs, trial, needed, sideways)
    swaps = list(zip(*state.swaps[:needed].T.tolist(), strict=True))
    runs_after = state.runs_after.tolist()
    moves: list[Move] = []
    made = 0
    for gate in sorted(trial.order[0].tolist(), key=runs_after.__getitem__):
        moves += swaps[made : runs_after[gate]]
        moves.append(gate)
        made = runs_after[gate]
    return moves, state.site[:-1]


def _run(wiring: Wiring, pairs: np.ndarray, trials: Trials, room: int, sideways: int) -> tuple[np.ndarray, _State]:
    count, width = trials.layout.shape
    site, partner, dirty = np.full((3, width + 1), NOBODY, np.int64)
    occupant, clock = np.full((2, len(wiring.distance)), NOBODY, np.int64)
    record = np.zeros(2, np.int64), np.zeros((room, 2), np.int64), np.zeros(len(pairs), np.int64)
    state = _State(site, partner, np.zeros(width + 1, np.bool_), dirty, occupant, clock, *record)
    totals = np.zeros((count, 2), np.int64)
    _pair_trials(wiring, pairs, trials, state, sideways, totals)
    return totals, state


@helper
def _tick(state: _State, here: int, there: int) -> None:
    state.clock[here] = state.clock[there] = max(state.clock[here], state.clock[there]) + 1


@helper
def _swap(state: _State, here: int, there: int) -> None:
    made = state.tally[_SWAPS]
    if made < len(state.swaps):
        state.swaps[made, 0], state.swaps[made, 1] = here, there
    state.tally[_SWAPS] = made + 1
    _tick(state, here, there)
    trade(state.site, state.occupant, here, there)


@helper
def _accumulate_left(state: _State, pairs: np.ndarray, gates: np.ndarray) -> None:
    """The paper's Algorithm 1: from the left, fetch the partner of each coloured site. It is optimal on a line."""
    n, end = len(state.occupant), 0
    for gate in gates:
        a, b = state.site[pairs[gate, 0]], state.site[pairs[gate, 1]]
        n, end = min(n, min(a, b)), max(end, max(a, b))
    while n < end:
        partner = state.partner[state.occupant[n]]
        if partner != NOBODY:
            for k in range(state.site[partner] - 1, n, -1):
                _swap(state, k, k + 1)
            n += 1
        n += 1
    for gate in gates:
        _release(state, pairs, gate)


@helper
def _release(state: _State, pairs: np.ndarray, gate: int) -> None:
    """Run a gate whose qubits are neighbours. They lose their colour."""
    state.runs_after[gate] = state.tally[_SWAPS]
    _tick(state, state.site[pairs[gate, 0]], state.site[pairs[gate, 1]])
    state.partner[pairs[gate, 0]] = state.partner[pairs[gate, 1]] = NOBODY


@helper
def _mark(state: _State, qubit: int) -> None:
    if state.partner[qubit] != NOBODY and not state.is_dirty[qubit]:
        state.is_dirty[qubit], state.dirty[state.tally[_DIRTY]] = True, qubit
        state.tally[_DIRTY] += 1


@helper
def _change(wiring: Wiring, state: _State, here: int, there: int) -> int:
    """Return what D gains from the occupant of `here` moving to `there`."""
    partner = state.partner[state.occupant[here]]
    if partner == NOBODY or state.site[partner] == there:
        return 0
    return wiring.distance[state.site[partner], there] - wiring.distance[state.site[partner], here]


@helper
def _approach(wiring: Wiring, state: _State, qubit: int, most: int) -> bool:
    """Move a qubit one site towards its partner, if some SWAP does so with δ <= most."""
    here = state.site[qubit]
    for i in range(wiring.first[here], wiring.first[here + 1]):
        there = wiring.neighbour[i]
        if _change(wiring, state, here, there) < 0 and _change(wiring, state, there, here) - 1 <= most:
            other = state.occupant[there]
            _swap(state, here, there)
            for affected in (qubit, other, state.partner[qubit], state.partner[other]):
                _mark(state, affected)
            return True
    return False


@helper
def _descend(wiring: Wiring, state: _State, pairs: np.ndarray, gates: np.ndarray, sideways: int) -> None:
    """Make every SWAP with δ = -2, then one with δ = -1, and so on until none is left that lowers D."""
    ends, turn, idle = 2 * len(gates), 0, 0
    for gate in gates:
        _mark(state, pairs[gate, 0])
    while idle < (2 * ends if sideways else ends) or state.tally[_DIRTY]:
        if state.tally[_DIRTY]:
            state.tally[_DIRTY] -= 1
            qubit, most = state.dirty[state.tally[_DIRTY]], -2
            state.is_dirty[qubit] = False
        else:
            qubit, most = pairs[gates[turn // 2], turn % 2], -1 if idle < ends else 0
            turn, idle = turn + 1 if turn + 1 < ends else 0, idle + 1
        if _approach(wiring, state, qubit, most):
            idle, sideways = 0, sideways - (most == 0)


@helper
def _pair_anywhere(wiring: Wiring, state: _State, pairs: np.ndarray, gates: np.ndarray, sideways: int) -> None:
    """Descend; then run the pairs that have met, so that they no longer bar the way, and descend again.

    If none has met, the nearest pair is walked together. Each turn runs a gate, so the loop ends, even on a device
    such as a star, where the pairs cannot all be neighbours at once.
    """
    left = len(gates)
    while left:
        _descend(wiring, state, pairs, gates, sideways)
        nearest, least = 0, FAR
        for gate in gates:
            if state.partner[pairs[gate, 0]] != NOBODY:
                apart = wiring.distance[state.site[pairs[gate, 0]], state.site[pairs[gate, 1]]]
                if apart < least:
                    nearest, least = gate, apart
                if apart == 1:
                    _release(state, pairs, gate)
                    left -= 1
        if least > 1:
            for _ in range(least - 1):
                _approach(wiring, state, pairs[nearest, 0], 0)
            _release(state, pairs, nearest)
            left -= 1


@kernel
def _pair_trials(
    wiring: Wiring, pairs: np.ndarray, trials: Trials, state: _State, sideways: int, totals: np.ndarray
) -> None:
    width = trials.layout.shape[1]
    for trial in range(len(totals)):
        for site in range(len(state.occupant)):
            state.occupant[site], state.clock[site] = NOBODY, 0
        for qubit in range(width):
            state.site[qubit] = trials.layout[trial, qubit]
            state.occupant[state.site[qubit]] = qubit
        state.tally[_SWAPS] = start = 0
        for end in range(1, len(pairs) + 1):
            gate = trials.order[trial, end - 1]
            state.partner[pairs[gate, 0]], state.partner[pairs[gate, 1]] = pairs[gate, 1], pairs[gate, 0]
            if end == len(pairs) or trials.colour[trial, end] != trials.colour[trial, start]:
                if wiring.is_line:
                    _accumulate_left(state, pairs, trials.order[trial, start:end])
                else:
                    _pair_anywhere(wiring, state, pairs, trials.order[trial, start:end], sideways)
                start = end
        totals[trial, 0] = state.tally[_SWAPS]
        for time in state.clock:
            totals[trial, 1] = max(totals[trial, 1], time)
