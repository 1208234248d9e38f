"""Find the layout of a circuit that almost fits the chip, by matching its interaction graph to the chip's.

Annealing leaves twists and folds in a layout that fills a lattice. This grows one qubit by qubit, keeping the many
best so far, and asks of each qubit that its distances to those placed agree in the two graphs.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from qir.plugins._distances import all_distances
from qir.plugins._search.layout.embedding import any_fit
from qir.plugins._search.layout.placement import Pulls, distinct_pairs, pulls_of
from qir.plugins._search.problem import Problem, Stream
from qir.plugins._search.tuning import layouts as tuning


class _Pattern(NamedTuple):
    """The pairs that could lie on edges together."""

    pulls: Pulls
    distance: np.ndarray  # [qubit, qubit] through those pairs, or -1
    faces: int  # how many of the pairs close a cycle as short as the chip's shortest


def near_fit(problem: Problem) -> np.ndarray | None:
    """Return a placement on which most of the early gates are adjacent, if one is found."""
    if (problem.pin >= 0).any() or not tuning.FEWEST_MATCHED <= problem.busy <= tuning.MOST_MATCHED:
        return None
    early = problem.ends[: tuning.EARLY_GATES * problem.busy]
    pattern = _plausible(problem, early)
    if pattern is None or (layout := _matched(problem, pattern)) is None:
        return None
    pairs, weights = distinct_pairs(
        problem.ends, 1 / (1 + np.arange(len(problem.ends)) / len(early)) ** tuning.MATCHING_FADE
    )
    moves, rng = tuning.MATCHING_POLISH * problem.busy, problem.rng(Stream.MATCHING)
    place = problem.polished(problem.filled(layout), pulls_of(pairs, weights, problem.sites), moves, rng)
    served = problem.chip.distance[place[early[:, 0]], place[early[:, 1]]] == 1
    return place if served.mean() >= tuning.LEAST_SERVED else None


def _matched(problem: Problem, pattern: _Pattern) -> np.ndarray | None:
    """A pattern with hardly a cycle has no shape to match, and either fits as it is or is left to annealing."""
    components = len(np.unique((pattern.distance >= 0).argmax(axis=1)))
    cycles = len(pattern.pulls.partner) // 2 - len(pattern.distance) + components
    if cycles >= tuning.CYCLES_PER_QUBIT * problem.busy:
        is_lattice = pattern.faces >= tuning.LEAST_FACES * cycles and _is_spread_out(problem, pattern)
        return _grown(problem, pattern) if is_lattice else None
    attempts = [tuning.STEPS_PER_QUBIT * problem.busy] * tuning.TREE_RESTARTS
    return any_fit(problem.terrain, pattern.pulls, problem.pin, attempts, problem.rng(Stream.MATCHING))


def _plausible(problem: Problem, early: np.ndarray) -> _Pattern | None:
    """Take the pairs as they first meet, except those that the chip could not hold beside the earlier ones.

    Such a pair gives a qubit too many partners, or closes a cycle shorter than the chip's shortest. Return None if
    that leaves out many of the early gates.
    """
    most, girth = int(problem.terrain.degrees.max()), problem.terrain.girth
    partners: list[set[int]] = [set() for _ in range(problem.qubits)]
    refused: set[tuple[int, int]] = set()
    kept, faces, allowed = [], 0, (1 - tuning.LEAST_PLAUSIBLE) * len(early)
    for number, (a, b) in enumerate(np.sort(problem.ends, axis=1).tolist()):
        if b in partners[a]:
            continue
        is_refused = (a, b) in refused or max(len(partners[a]), len(partners[b])) == most
        if is_refused or (cycle := shortest_cycle(partners, a, b, girth)) < girth:
            refused.add((a, b))
            allowed -= number < len(early)
            if allowed < 0:
                return None
        else:
            partners[a].add(b)
            partners[b].add(a)
            kept.append((a, b))
            faces += cycle == girth
    pulls = pulls_of(np.array(kept), np.ones(len(kept)), problem.qubits)
    return _Pattern(pulls, all_distances(pulls.first, pulls.partner), faces)


def shortest_cycle(partners: list[set[int]], a: int, b: int, longest: int) -> int:
    """Return the length of the shortest cycle that a pair would close, or more than the longest of interest."""
    reached, rim, length = {a}, {a}, 1
    while rim and length < longest and partners[b]:
        rim, length = {other for qubit in rim for other in partners[qubit]} - reached, length + 1
        if b in rim:
            return length
        reached |= rim
    return longest + 1


def _is_spread_out(problem: Problem, pattern: _Pattern) -> bool:
    """Qubits are no closer in a graph that fits than on the chip. In a random graph they are much closer."""
    qubit = (pattern.distance > 0).sum(axis=1).argmax()
    component = np.flatnonzero(pattern.distance[qubit] >= 0)
    around = np.sort(problem.chip.distance[problem.central_sites[0]])[: len(component)]
    return bool(
        pattern.distance[np.ix_(component, component)].mean(axis=1).min() >= tuning.LEAST_SPREAD * around.mean()
    )


def _order(pattern: _Pattern) -> list[int]:
    """Go outward from the middle of each component, the largest first; but take at once a qubit that closes a cycle."""
    first, partner, distance = pattern.pulls.first.tolist(), pattern.pulls.partner.tolist(), pattern.distance
    size = (distance > 0).sum(axis=1)
    order: list[int] = []
    links = [0] * len(distance)
    for root in np.lexsort((distance.sum(axis=1), -size))[: np.count_nonzero(size)].tolist():
        heap = [(0, 0, root)]
        while heap:
            qubit = heapq.heappop(heap)[-1]
            if links[qubit] >= 0:
                links[qubit] = -1
                order.append(qubit)
                for other in (each for each in partner[first[qubit] : first[qubit + 1]] if links[each] >= 0):
                    links[other] += 1
                    heapq.heappush(heap, (-links[other], int(distance[root, other]), other))
    return order


def _grown(problem: Problem, pattern: _Pattern) -> np.ndarray | None:
    """Return a site for each qubit that has a partner, or None once even the best partial layout is poor."""
    distance, sites = problem.chip.distance, problem.sites
    width = tuning.MATCHING_WIDTH[problem.effort] * min(problem.busy, tuning.WIDE_ENOUGH)
    order, rng = np.array(_order(pattern)), problem.rng(Stream.MATCHING)
    places, cost = np.zeros((1, len(order)), np.intp), np.zeros(1, np.float32)
    taken = np.zeros((1, sites), np.bool_)
    crowding, family = _crowding(problem, pattern, order), np.zeros(1, np.intp)
    for count, qubit in enumerate(order):
        wanted = pattern.distance[qubit, order[:count]]
        added = np.zeros(taken.shape, np.int16)
        for earlier in np.flatnonzero(wanted == 1):
            added += tuning.PRICE_OF_A_GAP * np.minimum(distance[places[:, earlier]] - 1, tuning.LONGEST_GAP)
        for earlier in _witnesses(wanted, rng):
            error = distance[places[:, earlier]] - wanted[earlier]
            added += np.minimum(np.abs(error), tuning.LARGEST_ERROR)
        total = np.where(taken, np.inf, added + crowding[count] + cost[:, None]).ravel()
        if total.min() > tuning.MOST_PRICE_PER_QUBIT * (count + tuning.GRACE):
            return None
        best = np.flatnonzero(total < total.min() + tuning.MATCHING_MARGIN)
        best = _varied(best[np.argsort(total[best], kind="stable")], total, family, sites)[:width]
        places, taken, cost = places[best // sites], taken[best // sites], total[best]
        family = np.arange(len(best)) if count < tuning.FOUNDERS else family[best // sites]
        places[:, count], taken[np.arange(len(best)), best % sites] = best % sites, True
    layout = problem.pin.copy()
    layout[order] = places[0]
    return layout


def _varied(ranked: np.ndarray, total: np.ndarray, family: np.ndarray, sites: int) -> np.ndarray:
    """Rank again, so that variants of one layout do not crowd out those that lie elsewhere on the chip."""
    families = family[ranked // sites]
    together = np.argsort(families, kind="stable")
    elders = np.empty(len(ranked))
    elders[together] = np.arange(len(ranked)) - np.searchsorted(families[together], families[together])
    return ranked[np.argsort(total[ranked] + tuning.PRICE_OF_LIKENESS * np.sqrt(elders), kind="stable")]


def _crowding(problem: Problem, pattern: _Pattern, order: np.ndarray) -> np.ndarray:
    """Return [qubit in order, site] by how much the site's k-th nearest is further off than the qubit's, in the mean.

    In a fit it is not at all. That tells the middle of the chip from its rim long before the layout gets there.
    """
    ranks = np.linspace(1, len(order) - 1, tuning.CROWDING_RANKS).astype(int)
    of_qubit = np.sort(pattern.distance[order].astype(np.uint16), axis=1)[:, ranks].astype(np.float32)
    of_site = np.sort(problem.chip.distance, axis=1)[:, ranks]
    return tuning.PRICE_OF_CROWDING * np.array([np.maximum(of_site - row, 0).mean(axis=1) for row in of_qubit])


def _witnesses(wanted: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Choose a few of the qubits placed to measure from: the nearest that are no partners, and some at random."""
    known = np.flatnonzero(wanted > 1)
    known = known[np.argsort(wanted[known], kind="stable")]
    return np.concatenate(
        [known[: tuning.NEAR_WITNESSES], rng.permutation(known[tuning.NEAR_WITNESSES :])[: tuning.FAR_WITNESSES]]
    )
