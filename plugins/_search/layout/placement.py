"""Static placements, annealed so that qubits that interact lie close together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel, wide
from qir._trials import others_running
from qir.plugins._search.chance import LUCK, below, draw, next_state, scrambled
from qir.plugins._search.chip import Chip, grouped, tokens_at
from qir.plugins._search.tuning import layouts

TIGHT_LOOPS = True

_COOLED = np.arange(layouts.STAGES) / (layouts.STAGES - 1)


class Pulls(NamedTuple):
    """A weighted interaction graph."""

    first: np.ndarray  # token t has the partners partner[first[t]:first[t + 1]]
    partner: np.ndarray
    weight: np.ndarray


class _Placed(NamedTuple):
    place: np.ndarray  # [token]
    token: np.ndarray  # [site]
    cost: np.ndarray  # [token] of its pairs
    batch: np.ndarray  # [move] (token, site)


def numbered_pairs(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair once, lower end first, and which of these each row is."""
    a, b = ends.T
    keys, which = np.unique(np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b), return_inverse=True)
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1), which


def distinct_pairs(ends: np.ndarray, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return each pair once, lower end first, and its total weight."""
    pairs, which = numbered_pairs(ends)
    return pairs, np.bincount(which, weights, len(pairs)).astype(float)


def pulls_of(pairs: np.ndarray, weights: np.ndarray, tokens: int) -> Pulls:
    first, order = grouped(pairs.ravel(), tokens)
    return Pulls(first, pairs[:, ::-1].ravel()[order].astype(np.int32), np.repeat(weights, 2)[order].astype(np.float32))


def settle(
    chip: Chip,
    pulls: Pulls,
    place: np.ndarray,
    fixed: np.ndarray,
    moves: int,
    seed: int,
    power: float,
    lengths: np.ndarray,
    stop: np.ndarray,
    hot: float | None = None,
) -> np.ndarray:
    """Return `place` (a site for each token) improved for the least Σ weight · lengths[reach] ** power."""
    place = place.copy()
    movers = ((pulls.first[1:] > pulls.first[:-1]) & ~fixed).nonzero()[0].astype(np.int32)
    if len(movers):
        length = (lengths**power).astype(np.float32)
        spread = sum(chip.distance[place[movers[0]], place[movers]].tolist()) / len(movers) + 1
        weight = float(pulls.weight.sum())
        hot = hot or weight / len(movers) * layouts.HOT * spread ** (power - layouts.RADIUS_DISCOUNT)
        cold = min(weight / len(pulls.weight) * layouts.COLD, hot)
        heats = hot * (cold / hot) ** _COOLED
        token, batches = tokens_at(place), moves // (layouts.STAGES * layouts.BATCH) + 1
        state = _Placed(place, token, np.zeros(len(place)), np.empty((layouts.BATCH, 2), np.int32))
        with others_running():
            _anneal(chip, pulls, length, movers, fixed, state, batches, heats, LUCK, seed, stop)
    return place


@helper
def _cost_at(chip: Chip, pulls: Pulls, length: np.ndarray, place: np.ndarray, a: int, other: int) -> np.float32:
    """Return what a's pairs would cost if it traded sites with the other token."""
    old, new, cost = place[a], place[other], np.float32(0)
    for i in range(pulls.first[a], pulls.first[a + 1]):
        there = place[pulls.partner[i]]
        cost += pulls.weight[i] * length[chip.reach[new, old if there == new else there]]
    return cost


@helper
def _tell_partners(chip: Chip, pulls: Pulls, length: np.ndarray, placed: _Placed, a: int, old: int, new: int) -> None:
    for i in range(pulls.first[a], pulls.first[a + 1]):
        there = placed.place[pulls.partner[i]]
        change = length[chip.reach[new, there]] - length[chip.reach[old, there]]
        placed.cost[pulls.partner[i]] += pulls.weight[i] * change


@helper
def _a_neighbour(chip: Chip, site: int, bits: int, field: int) -> int:
    return wide(chip.neighbour[chip.first[site] + below(chip.first[site + 1] - chip.first[site], bits, field)])


@helper
def _draw_batch(chip: Chip, pulls: Pulls, movers: np.ndarray, placed: _Placed, state: int) -> None:
    """A move sends a token a step or two from where it is, or from where one of its partners is.

    Each draw is a long chain of loads. In a loop with no branch, the processor overlaps several of them.
    """
    for i in range(len(placed.batch)):
        state = next_state(state)
        bits = scrambled(state)
        a = wide(movers[below(len(movers), bits, wide(3))])
        partner = pulls.partner[pulls.first[a] + below(pulls.first[a + 1] - pulls.first[a], bits, wide(2))]
        near = _a_neighbour(chip, wide(placed.place[a + (partner - a) * (bits & 1)]), bits, wide(1))
        further = _a_neighbour(chip, near, bits, wide(0))
        placed.batch[i, 0], placed.batch[i, 1] = a, near + (further - near) * (bits >> 1 & 1)


@kernel
def _anneal(
    chip: Chip,
    pulls: Pulls,
    length: np.ndarray,
    movers: np.ndarray,
    fixed: np.ndarray,
    placed: _Placed,
    batches: int,
    heats: np.ndarray,
    luck: np.ndarray,
    seed: int,
    stop: np.ndarray,
) -> None:
    state, place, token, cost = seed, placed.place, placed.token, placed.cost
    for a in range(len(place)):
        cost[a] = _cost_at(chip, pulls, length, place, a, a)
    for stage in range(len(heats)):
        for _ in range(0 if stop[0] else batches):
            state = next_state(state)
            _draw_batch(chip, pulls, movers, placed, scrambled(state))
            for i in range(len(placed.batch)):
                state = next_state(state)
                a, site = wide(placed.batch[i, 0]), wide(placed.batch[i, 1])
                b, old = wide(token[site]), wide(place[a])
                of_a, of_b = _cost_at(chip, pulls, length, place, a, b), _cost_at(chip, pulls, length, place, b, a)
                if (of_a + of_b < cost[a] + cost[b] + heats[stage] * luck[draw(state)]) & (a != b) & ~fixed[b]:
                    _tell_partners(chip, pulls, length, placed, a, old, site)
                    _tell_partners(chip, pulls, length, placed, b, site, old)
                    token[old], token[site], place[a], place[b], cost[a], cost[b] = b, a, site, old, of_a, of_b
