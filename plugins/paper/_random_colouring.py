"""The randomised edge colourings: greedy, and greedy after a long path."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins.paper._chip import NOBODY, adjacency


class Colourings(NamedTuple):
    """Edge colourings of one graph, one a row."""

    order: np.ndarray  # [trial, place] -> edge
    colour: np.ndarray  # [trial, place] -> that edge's colour; never falling
    path: np.ndarray  # [trial, place] -> node of the long path, or NOBODY past its end


class _Graph(NamedTuple):
    pairs: np.ndarray
    first: np.ndarray  # node n has the entries first[n]:first[n + 1]
    neighbour: np.ndarray  # [entry]
    edge: np.ndarray  # [entry]


class _Work(NamedTuple):
    random: np.ndarray  # the generator's state
    place: np.ndarray  # [node] -> its place on the path, or NOBODY
    taken: np.ndarray  # [node] -> the last colour that it was given
    waiting: np.ndarray  # edges with no colour yet


def random_colourings(size: int, pairs: np.ndarray, seeds: np.ndarray, with_path: bool) -> Colourings:
    """Return one colouring for each seed. There must be at least one edge."""
    order, colour = np.zeros((2, len(seeds), len(pairs)), np.int64)
    found = Colourings(order, colour, np.full((len(seeds), size), NOBODY, np.int64))
    place, taken = np.full((2, size), NOBODY, np.int64)
    work = _Work(np.zeros(1, np.uint64), place, taken, np.zeros(len(pairs), np.int64))
    _colour(_Graph(pairs, *adjacency(size, pairs)), work, seeds, with_path, found)
    return found


def trial_seeds(count: int, *keys: int) -> np.ndarray:
    """Return a seed for each trial. Asking for more leaves the earlier ones as they were."""
    return np.random.PCG64(keys).random_raw(count)


def longest_path_found(size: int, pairs: np.ndarray, seeds: np.ndarray) -> list[int]:
    """Return the longest of the paths that the seeds give."""
    paths = random_colourings(size, pairs, seeds, True).path
    longest = paths[np.argmax((paths != NOBODY).sum(axis=1))]
    return longest[longest != NOBODY].tolist()


@helper
def _below(work: _Work, bound: int) -> int:
    """Return a random number under the bound, from the high bits of Knuth's linear congruential generator."""
    work.random[0] = work.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    high_bits: Any = np.int64(work.random[0] >> np.uint64(33))
    return high_bits * bound >> 31


@helper
def _next_node(graph: _Graph, work: _Work, end: int) -> int:
    """Return the unvisited neighbour with the fewest ways on, as it is the likeliest to be cut off later."""
    best, fewest, ties = NOBODY, len(graph.edge), 0
    for i in range(graph.first[end], graph.first[end + 1]):
        node, ways = graph.neighbour[i], 0
        if work.place[node] == NOBODY:
            for j in range(graph.first[node], graph.first[node + 1]):
                ways += work.place[graph.neighbour[j]] == NOBODY
            if ways < fewest:
                fewest, ties = ways, 0
            if ways == fewest:
                ties += 1
                best = node if _below(work, ties) == 0 else best
    return best


@helper
def _grow_path(graph: _Graph, work: _Work, path: np.ndarray) -> int:
    """Walk from a random node, and return the path's length in nodes.

    At a dead end the path is turned round, or its tail is reversed back to a neighbour of the end (Pósa's rotation).
    Either gives it a new end. This is allowed as often as the path has nodes.
    """
    node, length, turns = graph.neighbour[_below(work, len(graph.neighbour))], 0, 0
    while length < len(path) and turns <= length:
        if node != NOBODY:
            path[length], work.place[node] = node, length
            length += 1
        else:
            end = path[length - 1]
            pivot = graph.neighbour[graph.first[end] + _below(work, graph.first[end + 1] - graph.first[end])]
            low, high = work.place[pivot] + 1 if work.place[pivot] < length - 2 else 0, length - 1
            while low < high:
                path[low], path[high] = path[high], path[low]
                work.place[path[low]], work.place[path[high]] = low, high
                low, high = low + 1, high - 1
            turns += 1
        node = _next_node(graph, work, path[length - 1])
    return length


@helper
def _colour_path(graph: _Graph, work: _Work, path: np.ndarray, order: np.ndarray, colour: np.ndarray) -> int:
    """Give the path's edges the colours 0 and 1 in turn, and return how many edges that is."""
    length, done = _grow_path(graph, work, path), 0
    for parity in range(2):
        for place in range(parity, length - 1, 2):
            i = graph.first[path[place]]
            while graph.neighbour[i] != path[place + 1]:
                i += 1
            order[done], colour[done], work.waiting[graph.edge[i]] = graph.edge[i], parity, NOBODY
            done += 1
    for place in range(length):
        work.place[path[place]] = NOBODY
    return done


@helper
def _colour_greedily(graph: _Graph, work: _Work, order: np.ndarray, colour: np.ndarray, done: int) -> None:
    """Shuffle the waiting edges and fill one fresh colour at a time, which gives each the first colour that fits."""
    left = 0
    for edge in range(len(order)):
        work.taken[graph.pairs[edge, 0]] = work.taken[graph.pairs[edge, 1]] = NOBODY
        if work.waiting[edge] != NOBODY:
            other = _below(work, left + 1)
            work.waiting[left] = work.waiting[other]
            work.waiting[other] = edge
            left += 1
    while left:
        fresh, kept = colour[done - 1] + 1 if done else 0, 0
        for i in range(left):
            edge = work.waiting[i]
            a, b = graph.pairs[edge, 0], graph.pairs[edge, 1]
            if work.taken[a] == fresh or work.taken[b] == fresh:
                work.waiting[kept] = edge
                kept += 1
            else:
                order[done], colour[done], work.taken[a], work.taken[b] = edge, fresh, fresh, fresh
                done += 1
        left = kept


@kernel
def _colour(graph: _Graph, work: _Work, seeds: np.ndarray, with_path: bool, found: Colourings) -> None:
    for trial in range(len(seeds)):
        work.random[0] = seeds[trial]
        for edge in range(len(work.waiting)):
            work.waiting[edge] = edge
        order, colour = found.order[trial], found.colour[trial]
        done = _colour_path(graph, work, found.path[trial], order, colour) if with_path else 0
        _colour_greedily(graph, work, order, colour, done)
