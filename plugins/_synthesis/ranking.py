"""How good the states are that a state's couplings lead to. Lower is better.

A rotation's level is its cost, plus a few for each rotation that it waits for. With N(l) of them at level l or below,
the sum of decay[N(l)] over all l is the mean of the levels, weighted to favour the lowest. A coupling moves each
rotation by one level at most, so two bit counts for each level give that sum for the next state without building it.

Most couplings are turned down sooner, by a linear estimate. Each slot has a small integer slope for rising and one for
falling, stored bit by bit, so that a few bit counts add up the slopes of 64 slots.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, wide
from qir.plugins._synthesis.bits import WORD, lowest, ones, scrambled
from qir.plugins._synthesis.frames import (
    CHEAPER,
    CLOCK,
    COST,
    DONE,
    FIRST_LEVEL,
    HOME,
    NAME,
    PENDING,
    READY,
    ROWS_PER_QUBIT,
    TOLLS,
    TOTAL,
    WAITS,
    BeamState,
    Terms,
    X,
    Z,
    name_after,
)
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, PARENT_SHIFT, Shortlist, enter

TIGHT_LOOPS = True
# The rows of `Ranking.scratch`.
_BELOW, _UNBLOCKED, _CLASSES, _WORDS, _UP, _DOWN = range(6)
SCRATCH_ROWS = _DOWN + 1
# Rotations that together weigh less than this do not change which coupling is best.
LEAST_WEIGHT = 0.004
# Slopes of this many bits turn down few couplings that the exact rank would keep. Home rows have this many slopes.
SLOPE_BITS, HOME_CLASSES = 5, 8
_STEEPEST = (1 << SLOPE_BITS) - 1


class Ranking(NamedTuple):
    """See `tuning.Setting`."""

    toll: np.ndarray  # [site, site] what the edge costs more than a typical one
    decay: np.ndarray  # [n] the weight that is left after the n cheapest rotations
    lateness: np.ndarray  # [t] exp(-t / softness)
    softness: float
    per_done: float
    per_cost: float
    per_layer: float
    per_toll: float
    slopes: np.ndarray  # [word, SLOPE_BITS for rising and then as many for falling]
    scratch: np.ndarray


@helper
def _add_slope(slopes: np.ndarray, word: int, rising: int, falling: int, slope: float) -> None:
    whole = wide(slope * _STEEPEST + 0.5)
    for bit in range(SLOPE_BITS):
        slopes[word, bit] |= rising & -(whole >> bit & 1)
        slopes[word, SLOPE_BITS + bit] |= falling & -(whole >> bit & 1)


@helper
def _survey_rotations(frame: BeamState, terms: Terms, ranking: Ranking) -> tuple[int, float, float]:
    """Count the levels and set the slopes. Return where levels lose their weight, and the sum below and above that."""
    sets, scratch, decay = frame.sets, ranking.scratch, ranking.decay
    for level in range(len(sets)):
        scratch[_UNBLOCKED, level] = 0
    # Waiting lowers a rotation's weight but is no cost, so the sum for rotations that cost nothing is taken off.
    pending = unblocked = 0
    for word in range(sets.shape[1]):
        left = sets[PENDING, word] & ~sets[READY, word]
        pending, unblocked = pending + ones(sets[PENDING, word]), unblocked + ones(sets[READY, word])
        while left:
            waiting = frame.notes[WAITS, word * WORD + lowest(left)] * terms.wait_levels
            left &= left - 1
            scratch[_UNBLOCKED, FIRST_LEVEL + min(waiting, terms.most_wait_levels)] += 1
    below, top, mean, rest, steepness = 0, FIRST_LEVEL, 0.0, 0.0, 1 / (decay[0] - decay[1])
    for level in range(FIRST_LEVEL, len(sets) - 1):
        has_weight = decay[np.uint64(below)] > LEAST_WEIGHT
        if below == pending:
            break
        for word in range(sets.shape[1]):
            below += ones(sets[level, word])
        unblocked += scratch[_UNBLOCKED, level]
        scratch[_BELOW, level], scratch[_UNBLOCKED, level] = below, unblocked
        if has_weight:
            top = level + 1
            mean += decay[np.uint64(below)] - decay[np.uint64(unblocked)]
            slope = (decay[np.uint64(max(below - 1, 0))] - decay[np.uint64(below + 1)]) * (0.5 if below else 1.0)
            for word in range(sets.shape[1]):
                _add_slope(ranking.slopes, word, sets[level, word], sets[level + 1, word], slope * steepness)
        else:
            rest += decay[np.uint64(below)] - decay[np.uint64(unblocked)]
    return top, mean, rest


@helper
def _survey_home_rows(frame: BeamState, terms: Terms, ranking: Ranking) -> None:
    """Set the slopes. Those of all dear rows are much the same."""
    classes, burden, window = ranking.scratch[_CLASSES], terms.burden, frame.sets.shape[1]
    for word in range(window, len(ranking.slopes)):
        for cost in range(HOME_CLASSES + 1):
            classes[cost] = 0
        for bit in range(min(WORD, ROWS_PER_QUBIT * len(frame.planes) - (word - window) * WORD)):
            classes[np.uint64(min(frame.notes[COST, np.uint64(word * WORD + bit)], HOME_CLASSES))] |= 1 << bit
        for cost in range(HOME_CLASSES):
            rising = classes[cost] | (classes[cost + 1] if cost == HOME_CLASSES - 1 else 0)
            _add_slope(ranking.slopes, word, rising, classes[cost + 1], (burden[cost + 1] - burden[cost]) / burden[1])


@helper
def _mean_after(frame: BeamState, ranking: Ranking, words: int, top: int, done: int) -> float:
    """Return the sum over the levels below `top`, once the slots in _UP have risen and those in _DOWN fallen."""
    sets, scratch, mean = frame.sets, ranking.scratch, 0.0
    for level in range(FIRST_LEVEL, top):
        below = scratch[_BELOW, level] - done
        for i in range(words):
            word = np.uint64(scratch[_WORDS, i])
            below += ones(sets[level + 1, word] & scratch[_DOWN, i]) - ones(sets[level, word] & scratch[_UP, i])
        mean += ranking.decay[np.uint64(below)] - ranking.decay[np.uint64(scratch[_UNBLOCKED, level] - done)]
    return mean


@helper
def _burden_change(frame: BeamState, terms: Terms, scratch: np.ndarray, start: int, stop: int) -> int:
    change = 0
    for i in range(np.uint64(start), np.uint64(stop)):
        left = scratch[_UP, i] | scratch[_DOWN, i]
        while left:
            bit = lowest(left)
            left &= left - 1
            cost = frame.notes[COST, np.uint64(scratch[_WORDS, i] * WORD + bit)]
            after = max(cost + 1 - 2 * (scratch[_DOWN, i] >> bit & 1), 0)
            change += terms.burden[np.uint64(after)] - terms.burden[np.uint64(cost)]
    return change


@helper
def _estimate(
    frame: BeamState, ranking: Ranking, a: np.uint64, b: np.uint64, paulis: int, start: int, stop: int
) -> tuple[int, int]:
    """Note which slots of some listed words rise and fall. Return the sum of their slopes, and the cost gained."""
    planes, scratch, slopes = frame.planes, ranking.scratch, ranking.slopes
    slope = cost = 0
    for i in range(np.uint64(start), np.uint64(stop)):
        word = np.uint64(scratch[_WORDS, i])
        s, t = planes[a, paulis >> 2 & 3, word], planes[b, paulis & 3, word]
        down = (s ^ t) & ((t & planes[a, CHEAPER, word]) | (s & planes[b, CHEAPER, word]))
        up = s ^ t ^ down
        scratch[_UP, i], scratch[_DOWN, i] = up, down
        cost += ones(up) - ones(down)
        slope -= _STEEPEST * ones(down)
        for bit in range(SLOPE_BITS):
            slope += ones((up & slopes[word, bit]) | (down & ~slopes[word, SLOPE_BITS + bit])) << bit
    return slope, cost


@helper
def offer(
    frame: BeamState,
    terms: Terms,
    ranking: Ranking,
    shortlist: Shortlist,
    entries: np.ndarray,
    per_home: float,
    state: int,
    salt: int,
) -> int:
    """Put the menu's couplings on the shortlist if they are good enough, and return how many were looked at.

    A state that was reached before is passed over, unless a `salt` makes its name new.
    """
    planes, sets, tally, clock, scratch = frame.planes, frame.sets, frame.tally, frame.sites[CLOCK], ranking.scratch
    for word in range(len(ranking.slopes)):
        for bit in range(2 * SLOPE_BITS):
            ranking.slopes[word, bit] = 0
    top, mean, rest = _survey_rotations(frame, terms, ranking)
    _survey_home_rows(frame, terms, ranking)
    per_slope, home_slope = (ranking.decay[0] - ranking.decay[1]) / _STEEPEST, terms.burden[1] / _STEEPEST
    # The depth counts as a soft maximum of the sites' clocks, so that it pays to work where they are behind.
    latest, lateness, oldest, tried = 0, 0.0, len(ranking.lateness) - 1, 0
    for site in range(len(clock)):
        latest = max(latest, clock[site] + 1)
    for site in range(len(clock)):
        lateness += ranking.lateness[np.uint64(min(latest - clock[site], oldest))]
    last = len(shortlist.value) - 1
    base = rest + ranking.per_cost * tally[TOTAL] + per_home * tally[HOME]
    base += ranking.per_layer * latest + ranking.per_toll * tally[TOLLS] - ranking.per_done * tally[DONE]
    for entry in range(len(entries)):
        a, b, sure = np.uint64(entries[entry, 0]), np.uint64(entries[entry, 1]), entries[entry, 2]
        late = lateness + 2 * ranking.lateness[np.uint64(min(latest - 1 - max(clock[a], clock[b]), oldest))]
        for site_clock in clock[a], clock[b]:
            late -= ranking.lateness[np.uint64(min(latest - site_clock, oldest))]
        on_edge = base + ranking.per_layer * ranking.softness * math.log(late) + ranking.per_toll * ranking.toll[a, b]
        words = in_window = wide(0)
        for word in range(len(ranking.slopes)):
            scratch[_WORDS, np.uint64(words)] = word
            words += planes[a, X, word] | planes[a, Z, word] | planes[b, X, word] | planes[b, Z, word] != 0
            in_window = words if word < sets.shape[1] else in_window
        moves = sure | entries[entry, 3]
        while moves:
            paulis = lowest(moves)
            moves &= moves - 1
            home = home_slope * _estimate(frame, ranking, a, b, paulis, in_window, words)[0]
            if home >= 0 and not sure >> paulis & 1:
                continue
            tried += 1
            slope, cost = _estimate(frame, ranking, a, b, paulis, wide(0), in_window)
            done = 0
            for i in range(in_window):
                column = np.uint64(scratch[_WORDS, i])
                done += ones(scratch[_DOWN, i] & sets[FIRST_LEVEL + 1, column] & sets[READY, column])
            value = on_edge + ranking.per_cost * cost - ranking.per_done * done
            bar = shortlist.value[last] if shortlist.size[0] > last else math.inf
            if value + mean + per_slope * slope + per_home * home >= bar:
                continue
            value += per_home * _burden_change(frame, terms, scratch, in_window, words)
            value += _mean_after(frame, ranking, wide(in_window), wide(top), wide(done))
            if value < bar:
                name = name_after(planes, tally[NAME], wide(a), wide(b), paulis >> 2, paulis & 3)
                name = scrambled(name + tally[DONE] + done + salt)
                if shortlist.seen[name & len(shortlist.seen) - 1] != name:
                    enter(
                        shortlist, value, state << PARENT_SHIFT | wide(a) << A_SHIFT | wide(b) << B_SHIFT | paulis, name
                    )
    return tried
