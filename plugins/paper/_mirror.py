"""Forward and backward: gates on the same pairs as the gates just before are routed by retracing those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from qir.plugins.paper._chip import Move, Rounds


def played_back(pairs: np.ndarray, earlier: Sequence[Move], gates: Sequence[int]) -> list[Move] | None:
    """Return the earlier moves in reverse, with these gates in place of theirs, or None if some pair is new."""
    twin = _twins(pairs, [move for move in reversed(earlier) if isinstance(move, int)], gates)
    if twin is None:
        return None
    moves = [move if isinstance(move, tuple) else twin[move] for move in earlier[::-1] if _is_kept(move, twin)]
    while moves and isinstance(moves[-1], tuple):
        moves.pop()
    return moves


def rounds_reversed(pairs: np.ndarray, earlier: Rounds, gates: Sequence[int]) -> Rounds | None:
    """Return these gates in the reverse of the earlier rounds, or None if some pair is new."""
    colour = {gate: i for i, members in enumerate(reversed(earlier)) for gate in members}
    twin = _twins(pairs, list(colour), gates)
    if twin is None:
        return None
    return [[twin[gate] for gate in members] for _, members in groupby(twin, colour.__getitem__)]


def _is_kept(move: Move, twin: dict[int, int]) -> bool:
    return isinstance(move, tuple) or move in twin


def _twins(pairs: np.ndarray, earlier: Sequence[int], gates: Sequence[int]) -> dict[int, int] | None:
    """Give each gate its own earlier gate on the same pair. The result maps the earlier to the later."""
    if len(gates) > len(earlier):
        return None
    waiting = defaultdict(list)
    for gate, pair in zip(gates[::-1], _unordered(pairs, gates[::-1]), strict=True):
        waiting[pair].append(gate)
    twin = {
        gate: waiting[pair].pop()
        for gate, pair in zip(earlier, _unordered(pairs, earlier), strict=True)
        if waiting[pair]
    }
    return twin if len(twin) == len(gates) else None


def _unordered(pairs: np.ndarray, gates: Sequence[int]) -> Iterable[frozenset[int]]:
    return map(frozenset, pairs[list(gates)].tolist())
