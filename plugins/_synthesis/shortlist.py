"""The best moves of a round, from which the next beam is made."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper

TIGHT_LOOPS = True
# A move is one word: the state that makes it, the sites a and b, and two bits for each of their Paulis.
PARENT_SHIFT, A_SHIFT, B_SHIFT, SITE_BITS = 32, 18, 4, (1 << 14) - 1


class Shortlist(NamedTuple):
    """Moves, best first, each to a different state."""

    value: np.ndarray
    move: np.ndarray
    name: np.ndarray  # of the state that it leads to
    size: np.ndarray  # [0]
    seen: np.ndarray  # the names of earlier states, by their low bits


@helper
def enter(shortlist: Shortlist, value: float, move: int, name: int) -> None:
    """Insert a move that beats the last one. It replaces a worse move to the same state."""
    size = place = shortlist.size[0]
    for i in range(size):
        if shortlist.name[i] == name:
            place = i
    if place < size and shortlist.value[place] <= value:
        return
    if place == len(shortlist.value):
        place -= 1
    elif place == size:
        shortlist.size[0] += 1
    while place > 0 and shortlist.value[place - 1] > value:
        to, origin = np.uint64(place), np.uint64(place - 1)
        shortlist.value[to] = shortlist.value[origin]
        shortlist.move[to], shortlist.name[to] = shortlist.move[origin], shortlist.name[origin]
        place -= 1
    shortlist.value[place], shortlist.move[place], shortlist.name[place] = value, move, name
