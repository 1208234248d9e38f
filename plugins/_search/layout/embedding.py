"""Subgraph search: a layout on which every interacting pair is already adjacent."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel, wide
from qir._trials import others_running
from qir.plugins._search.chance import below, next_state, scrambled, seed_from
from qir.plugins._search.chip import Chip
from qir.plugins._search.layout.placement import Pulls
from qir.plugins._search.terrain import Terrain
from qir.plugins._search.tuning import layouts

TIGHT_LOOPS = True

_FREE = -1
_NOISE_STEPS = 1 << 16


class Prices(NamedTuple):
    """Token t on site p costs Σ_k use[t, k] · loss[p, k], and a pair its weight times its edge's reach."""

    use: np.ndarray
    loss: np.ndarray
    per_reach: float


class _Search(NamedTuple):
    order: np.ndarray  # the tokens to place
    pin: np.ndarray  # [token] the only site allowed, or -1
    place: np.ndarray  # [token]
    token: np.ndarray  # [site]
    room: np.ndarray  # [site] free neighbours
    need: np.ndarray  # [token] partners not placed
    option: np.ndarray  # the sites still to try, for each depth in turn, the most promising last
    rank: np.ndarray  # [option]
    top: np.ndarray  # [depth] where its options begin
    spent: np.ndarray  # [depth] the cost so far, plus the least that the rest can cost
    least: np.ndarray  # [depth] the least that its token can cost
    best: np.ndarray  # [token]
    is_exhausted: np.ndarray  # [0] whether every option was tried
    noise: float  # on a site's cost
    root_noise: float  # the same, for a token with no partner placed


class _Pattern(NamedTuple):
    """The graph to embed, as all restarts share it."""

    partners: list[list[int]]  # [token]
    pinned: list[int]
    roots: np.ndarray  # the tokens that need a site
    delay: np.ndarray  # [root] the least is placed first: an end of a chain, or else a token with many partners

    @classmethod
    def of(cls, pulls: Pulls, pin: np.ndarray, prices: Prices) -> _Pattern:
        first, partner, degrees = pulls.first.tolist(), pulls.partner.tolist(), np.diff(pulls.first)[: len(pin)]
        roots = np.flatnonzero((degrees > 0) | (prices.use.sum(axis=1) > 0))
        partners = [partner[first[t] : first[t + 1]] for t in range(len(pin))]
        delay = degrees[roots] * (1 if degrees.max() <= 2 else -1)
        return cls(partners, np.flatnonzero(pin >= 0).tolist(), roots, delay)


def might_fit(terrain: Terrain, pulls: Pulls) -> bool:
    """Rule out at once a graph with too high degrees, or with an odd cycle where the chip has none."""
    have, want = (np.sort(np.diff(first))[::-1] for first in (terrain.chip.first, pulls.first))
    if (want > have[: len(want)]).any():
        return False
    if not terrain.is_bipartite:
        return True
    first, partner, side = pulls.first.tolist(), pulls.partner.tolist(), dict[int, bool]()
    for root in np.flatnonzero(np.diff(pulls.first)).tolist():
        queue = [] if root in side else [root]
        side.setdefault(root, False)
        for token in queue:
            for other in partner[first[token] : first[token + 1]]:
                if other not in side:
                    side[other] = not side[token]
                    queue.append(other)
                elif side[other] == side[token]:
                    return False
    return True


def embed(
    chip: Chip,
    pulls: Pulls,
    pin: np.ndarray,
    steps: int,
    rng: np.random.Generator,
    prices: Prices,
    ceiling: float = np.inf,
) -> tuple[np.ndarray, float] | None:
    """Return the cheapest fit found below the ceiling, and its cost. A token that needs no site has -1."""
    search, cost = _attempt(chip, pulls, pin, steps, rng, prices, ceiling, _Pattern.of(pulls, pin, prices))
    return (search.best, cost) if cost < ceiling else None


def any_fit(
    terrain: Terrain, pulls: Pulls, pin: np.ndarray, attempts: Iterable[int], rng: np.random.Generator
) -> np.ndarray | None:
    """Return the first fit that a search finds, starting afresh for each number of steps in `attempts`."""
    if not might_fit(terrain, pulls):
        return None
    free = Prices(np.zeros((len(pin), 0)), np.zeros((len(terrain.degrees), 0)), 0.0)
    pattern = _Pattern.of(pulls, pin, free)
    for steps in attempts:
        search, cost = _attempt(terrain.chip, pulls, pin, steps, rng, free, np.inf, pattern)
        if cost < np.inf:
            return search.best
        if search.is_exhausted[0]:
            break
    return None


def _attempt(
    chip: Chip,
    pulls: Pulls,
    pin: np.ndarray,
    steps: int,
    rng: np.random.Generator,
    prices: Prices,
    ceiling: float,
    pattern: _Pattern,
) -> tuple[_Search, float]:
    tokens, sites = len(pin), len(chip.distance)
    order, priced = _matching_order(pattern, rng), bool(prices.per_reach or prices.use.size)
    place, token = np.full(tokens, _FREE, np.int32), np.full(sites, _FREE, np.int32)
    token[pin[pin >= 0]] = tokens
    room, need = chip.first[1:] - chip.first[:-1], pulls.first[1:] - pulls.first[:-1]
    capacity = sites * min(len(order), layouts.MOST_COMPONENTS) + len(order) * int(room.max()) + sites
    least = _least_costs(chip, pulls, order, prices)
    search = _Search(
        order, pin, place, token, room, need, np.empty(capacity, np.int32), np.empty(capacity),
        np.zeros(len(order) + 2, np.int64), np.full(len(order) + 1, least.sum()), least, place.copy(),
        np.zeros(1, np.bool_), layouts.PRICE_NOISE, layouts.ROOT_PRICE_NOISE,
    )  # fmt: skip
    with others_running():
        return search, _search(chip, pulls, prices, search, steps, seed_from(rng), float(ceiling), priced)


def _matching_order(pattern: _Pattern, rng: np.random.Generator) -> np.ndarray:
    """Order the tokens so that each has as many placed partners as can be; large components go first."""
    partners, components = pattern.partners, list[list[int]]()
    links, noise = [0] * len(partners), rng.random(len(partners))[pattern.roots]
    roots = pattern.roots[(pattern.delay + layouts.ROOT_NOISE * noise).argsort(kind="stable")].tolist()
    for seeds in chain([pattern.pinned], ([t] for t in roots if links[t] >= 0)):
        heap, component = [(-len(partners), 0.0, t) for t in seeds], []
        while heap:
            token = heapq.heappop(heap)[2]
            if links[token] >= 0:
                links[token] = -1
                component.append(token)
                for other in partners[token]:
                    if links[other] >= 0:
                        links[other] += 1
                        lateness = len(component) / layouts.TOKENS_TO_A_PARTNER
                        heapq.heappush(heap, (-links[other], lateness - len(partners[other]), other))
        components.append(component)
    ordered = [components[0], *sorted(components[1:], key=len, reverse=True)]
    return np.array([token for component in ordered for token in component], np.int32)


def _least_costs(chip: Chip, pulls: Pulls, order: np.ndarray, prices: Prices) -> np.ndarray:
    if not prices.per_reach:
        return np.zeros(len(order))
    position = np.full(len(pulls.first), len(order))
    position[order] = np.arange(len(order))
    owner = np.repeat(np.arange(len(pulls.first) - 1), np.diff(pulls.first))
    closed = np.bincount(owner, pulls.weight * (position[pulls.partner] < position[owner]), len(pulls.first))
    cheapest_edge = prices.per_reach * chip.reach[chip.distance == 1].min(initial=np.iinfo(np.int16).max)
    return closed[order] * cheapest_edge + (prices.use[order] @ prices.loss.T).min(axis=1)


@helper
def _cost(chip: Chip, pulls: Pulls, prices: Prices, search: _Search, t: int, site: int) -> float:
    """Return what a token costs on a site; infinity if it, or a token beside it, could not have its partners."""
    if (search.token[site] != _FREE and search.pin[t] != site) or search.room[site] < search.need[t]:
        return np.inf
    cost, crowded = 0.0, 0
    for i in range(pulls.first[t], pulls.first[t + 1]):
        there = search.place[pulls.partner[i]]
        if there != _FREE:
            if chip.distance[site, there] != 1:
                return np.inf
            cost += prices.per_reach * pulls.weight[i] * chip.reach[site, there]
            crowded -= search.room[there] == search.need[pulls.partner[i]]
    for i in range(chip.first[site], chip.first[site + 1]):
        other = search.token[chip.neighbour[i]]
        crowded += 0 <= other < len(search.need) and search.room[chip.neighbour[i]] == search.need[other]
    for k in range(prices.use.shape[1]):
        cost += prices.use[t, k] * prices.loss[site, k]
    return np.inf if crowded else cost


@helper
def _put(chip: Chip, pulls: Pulls, search: _Search, t: int, site: int, change: int) -> None:
    """Place a token (change -1) or take it back (change 1)."""
    search.place[t] = site if change < 0 else _FREE
    search.token[site] = t if change < 0 else _FREE if search.pin[t] < 0 else len(search.need)
    for i in range(chip.first[site], chip.first[site + 1]):
        search.room[chip.neighbour[i]] += change
    for i in range(pulls.first[t], pulls.first[t + 1]):
        search.need[pulls.partner[i]] += change


@helper
def _list_options(
    chip: Chip, pulls: Pulls, prices: Prices, search: _Search, depth: int, seed: int, priced: bool
) -> int:
    """List the sites for the token at this depth: the cheapest first, or else those that leave the fewest holes."""
    t, anchor, end = search.order[depth], _FREE, search.top[depth]
    for i in range(pulls.first[t], pulls.first[t + 1]):
        anchor = max(anchor, search.place[pulls.partner[i]])
    count = (
        1 if search.pin[t] >= 0 else len(search.token) if anchor < 0 else chip.first[anchor + 1] - chip.first[anchor]
    )
    for i in range(count):
        site = search.pin[t] if search.pin[t] >= 0 else i if anchor < 0 else chip.neighbour[chip.first[anchor] + i]
        cost = _cost(chip, pulls, prices, search, t, site)
        if cost < np.inf and end < len(search.option):
            seed = next_state(seed)
            noise = below(wide(_NOISE_STEPS), scrambled(seed), wide(3)) / _NOISE_STEPS
            spread = search.root_noise if anchor < 0 else search.noise
            rank, slot = cost * (1 + noise * spread) if priced else search.room[site] + noise, end
            while slot > search.top[depth] and search.rank[slot - 1] < rank:
                search.option[slot], search.rank[slot] = search.option[slot - 1], search.rank[slot - 1]
                slot -= 1
            search.option[slot], search.rank[slot] = site, rank
            end += 1
    return end


@kernel
def _search(
    chip: Chip, pulls: Pulls, prices: Prices, search: _Search, steps: int, seed: int, ceiling: float, priced: bool
) -> float:
    """Depth-first search in the manner of VF2. Return the cost of the best fit, or the ceiling."""
    depth, descended = wide(0), True
    for step in range(steps):
        if depth == len(search.order):
            ceiling = search.spent[depth]
            for t in range(len(search.place)):
                search.best[t] = search.place[t]
            search.top[depth + 1] = search.top[depth]
            if not priced:
                break
        elif descended:
            search.top[depth + 1] = _list_options(chip, pulls, prices, search, depth, scrambled(seed + step), priced)
        descended = False
        if search.top[depth + 1] == search.top[depth]:
            depth -= 1
            if depth < 0:
                search.is_exhausted[0] = True
                break
            _put(chip, pulls, search, search.order[depth], search.place[search.order[depth]], wide(1))
            continue
        search.top[depth + 1] -= 1
        t, site = search.order[depth], search.option[search.top[depth + 1]]
        spent = search.spent[depth] + _cost(chip, pulls, prices, search, t, site) - search.least[depth]
        if spent < ceiling:
            _put(chip, pulls, search, t, site, wide(-1))
            depth, descended = depth + 1, True
            search.spent[depth] = spent
    return ceiling
