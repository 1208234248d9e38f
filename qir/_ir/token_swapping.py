"""Move qubits to given places with few SWAPs."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from qir._ir.device import Edge
from qir._ir.errors import QirError
from qir._ir.walks import Neighbours, distances_from


def restoring_swaps(now: Sequence[int], initial: Sequence[int], neighbours: Neighbours) -> list[Edge]:
    """Return SWAPs that bring each logical qubit back to where it began."""
    for a, b in zip(now, initial, strict=True):
        if a != b and b not in distances_from([a], neighbours):
            raise QirError(f"the layout cannot be restored: no edges lead from physical qubit {a} to {b}")
    return token_swaps(dict(zip(now, initial, strict=True)), neighbours)


def token_swaps(destination: Mapping[int, int], neighbours: Neighbours) -> list[Edge]:
    """Return SWAPs that take what is on each key of `destination` to its value. Other sites hold nothing of worth.

    This is the 4-approximation of Miltzow et al. (2016). Follow each token's wish for a nearer site until the walk
    closes a cycle, which is rotated, or meets a token with no wish, which gives way. Each step lowers the total
    distance, or keeps it and leaves one token fewer at home, so the loop ends.
    """
    goal = dict(destination)
    to_goal: dict[int, dict[int, int]] = {}

    def wishes(site: int) -> list[int]:
        target = goal.get(site, site)
        if target == site:
            return []
        if target not in to_goal:
            to_goal[target] = distances_from([target], neighbours)
        return [near for near in neighbours[site] if to_goal[target][near] < to_goal[target][site]]

    swaps: list[Edge] = []
    while (start := next((site for site, target in goal.items() if site != target), None)) is not None:
        walk = [start]
        while (options := wishes(walk[-1])) and not set(options).intersection(walk):
            walk.append(min(options, key=lambda near: goal.get(near) == near))
        moved = walk[max(walk.index(near) for near in options if near in walk) :] if options else walk[-2:]
        for a, b in reversed(list(itertools.pairwise(moved))):
            swaps.append((a, b))
            leaving = {b: goal.pop(a, None), a: goal.pop(b, None)}
            goal.update({site: target for site, target in leaving.items() if target is not None})
    return swaps
