"""The global phase of a Clifford circuit, which a tableau does not hold.

The state is kept as a sum over binary variables y of i^Q(y) |wire(y)>, where Q is quadratic and each wire is a parity
of variables. Variable 0 is the constant 1. Each other variable has a wire, its anchor, that holds it alone.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._algebra.frame import CX, S
from qir._kernel import helper, kernel, wide

_NONE = 0


class _State(NamedTuple):
    wire: np.ndarray  # [qubit, variable]
    anchors: np.ndarray  # [qubit] the variable that it is the anchor of, or _NONE
    alone: np.ndarray  # [variable] the power of i that it gives
    crossed: np.ndarray  # [variable, variable] whether the two together give -1
    in_use: np.ndarray  # [variable]
    scratch: np.ndarray  # [2, variable]


def eighths(gates: np.ndarray, width: int) -> int:
    """Return k for rows of `Frame.gates` that take |0…0> to exp(ikπ/4) |0…0>."""
    size = width + 2
    wire, crossed, scratch = (np.zeros((rows, size), np.uint8) for rows in (width, size, 2))
    state = _State(
        wire, np.zeros(width, np.int64), np.zeros(size, np.uint8), crossed, np.zeros(size, np.uint8), scratch
    )
    return (int(_run(np.ascontiguousarray(gates, np.int32), state)) + 2 * int(state.alone[0])) % 8


@helper
def _turn(state: _State, parity: np.ndarray, power: int) -> None:
    """Multiply by i^(power · parity). Modulo 4, a parity is the sum of its bits less twice that of their pairs."""
    for v in range(len(parity) if power else 0):
        if parity[v]:
            state.alone[v] = (state.alone[v] + power) & 3
            for w in range(len(parity) if power & 1 else 0):
                state.crossed[v, w] ^= parity[w]
            state.crossed[v, v] = 0


@helper
def _take_out(state: _State, variable: int) -> int:
    """Remove a variable from Q. Return its power of i, and leave its partners in the second row of scratch."""
    for v in range(len(state.alone)):
        state.scratch[1, v] = state.crossed[variable, v]
        state.crossed[variable, v] = state.crossed[v, variable] = 0
    power, state.alone[variable] = wide(state.alone[variable]), 0
    return power


@kernel
def _substitute(state: _State, variable: int) -> None:
    """Replace a variable everywhere by the parity in the first row of scratch."""
    parity, partners, size = state.scratch[0], state.scratch[1], len(state.alone)
    _turn(state, parity, _take_out(state, variable))
    for v in range(size):
        ours, theirs = parity[v], partners[v]
        state.alone[v] ^= 2 * (ours & theirs)
        for w in range(size if ours | theirs else 0):
            state.crossed[v, w] ^= (ours & partners[w]) ^ (theirs & parity[w])
    for q in range(len(state.wire)):
        if state.wire[q, variable]:
            state.wire[q, variable] = 0
            for v in range(size):
                state.wire[q, v] ^= parity[v]


@helper
def _anchor(state: _State, variable: int, qubit: int) -> None:
    """Change variables so that a wire which holds this one holds nothing else."""
    for v in range(len(state.alone)):
        state.scratch[0, v] = state.wire[qubit, v]
    _substitute(state, variable)
    state.anchors[qubit] = variable


@helper
def _sum_over(state: _State, variable: int) -> int:
    """Sum over a variable that no wire holds, and return the eighths of a turn that this gives."""
    power, partners = _take_out(state, variable), state.scratch[1]
    state.in_use[variable] = 0
    if power & 1:  # 1 + i^power · (-1)^p is √2 · exp(±iπ/4) · i^(∓p).
        _turn(state, partners, 4 - power)
        return 2 - power
    # Otherwise only the paths remain on which the partners' parity is power / 2, which fixes one of them.
    fixed = wide(_NONE)
    for v in range(len(partners)):
        state.scratch[0, v] = partners[v]
        fixed = v if partners[v] else fixed
    if fixed != _NONE:
        state.scratch[0, 0] ^= power >> 1
        state.scratch[0, fixed] = state.in_use[fixed] = 0
        _substitute(state, fixed)
        for q in range(len(state.anchors)):
            state.anchors[q] = _NONE if state.anchors[q] == fixed else state.anchors[q]
    return 0


@kernel
def _run(gates: np.ndarray, state: _State) -> int:
    total, size = 0, len(state.alone)
    for row in range(len(gates)):
        kind, a, b = gates[row, 0], wide(gates[row, 1]), wide(gates[row, 2])
        if kind == S:
            _turn(state, state.wire[a], b)
            continue
        # The wire that changes passes its variable on to another anchor, if any other wire holds it.
        qubit = b if kind == CX else a
        loose, state.anchors[qubit] = state.anchors[qubit], _NONE
        for q in range(len(state.anchors)):
            if loose != _NONE and q != qubit and state.wire[q, loose]:
                _anchor(state, loose, q)
                loose = wide(_NONE)
        if kind == CX:
            for v in range(size):
                state.wire[b, v] ^= state.wire[a, v]
            if loose != _NONE:
                _anchor(state, loose, b)
            continue
        new = 1
        while state.in_use[new]:
            new += 1
        for v in range(size):
            state.crossed[new, v] = state.crossed[v, new] = state.wire[a, v]
            state.wire[a, v] = v == new
        state.in_use[new], state.anchors[a] = 1, new
        if loose != _NONE:
            total += _sum_over(state, loose)
    return total
