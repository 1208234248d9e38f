"""What one search is told, and what it finds."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qir.plugins._synthesis.regions import Start
from qir.plugins._synthesis.shortlist import A_SHIFT, B_SHIFT, SITE_BITS
from qir.plugins._synthesis.tableau import Move
from qir.plugins._synthesis.tuning import Setting

NO_MOVES = np.zeros(0, np.int64)


class Plan(NamedTuple):
    """Where a search starts, how it ranks, and the moves that it must begin with."""

    start: Start
    setting: Setting
    opening: np.ndarray = NO_MOVES


class Found(NamedTuple):
    """The moves of a finished search. The first `outward` lead to its last rotation.

    The last `eliminated` were found by elimination.
    """

    start: Start
    setting: Setting
    moves: np.ndarray
    outward: int
    final: tuple[int, ...]  # the site in the region on which each wire ends
    work: float
    eliminated: int = 0

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return [(move >> A_SHIFT & SITE_BITS, move >> B_SHIFT & SITE_BITS) for move in self.moves.tolist()]


def packed(moves: Iterable[Move]) -> np.ndarray:
    return np.array([a << A_SHIFT | b << B_SHIFT | p << 2 | q for a, b, p, q in moves], np.int64)


def unpacked(moves: np.ndarray) -> list[Move]:
    return [(m >> A_SHIFT & SITE_BITS, m >> B_SHIFT & SITE_BITS, m >> 2 & 3, m & 3) for m in moves.tolist()]
