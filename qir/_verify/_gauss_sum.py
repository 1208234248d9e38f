"""The phase of a Clifford circuit that is otherwise the identity, as a sum over paths.

The state is the sum over binary variables y of i^Q(y) |wires(y)>. Each wire is a parity of variables, held as a row of
bits, and Q is quadratic. Variable 0 stands for the constant 1. Each H adds a variable, and those that have left the
wires are summed out from time to time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir._verify._paulis import CX, H, S

TIGHT_LOOPS = True

_BITS = 32  # Those of a word that are used.
_SPARE_VARIABLES = 8
# The rows of `sets`: variables that are in use, that no wire holds, and two parities to work on.
_IN_USE, _HIDDEN, _PARITY, _PARTNERS = range(4)


class _Paths(NamedTuple):
    wires: np.ndarray
    crossed: np.ndarray  # The variables with which each gives a factor of -1.
    linear: np.ndarray  # The power of i that each variable gives alone.
    sets: np.ndarray


def eighths_of_a_turn(gates: Sequence[int], width: int) -> int:
    """Return k such that the gates take |0…0> to exp(ikπ/4) |0…0>, given that they do so for some k.

    Each gate is three numbers: CX, control, target; or H, qubit, 0; or S, qubit, power.
    """
    variables = 2 * width + _SPARE_VARIABLES + 1
    wires, crossed, sets = (np.zeros((rows, variables // _BITS + 1), np.int64) for rows in (width, variables, 4))
    paths = _Paths(wires, crossed, np.zeros(variables, np.int64), sets)
    return int(sum_over_paths(np.array(gates, np.int64).reshape(-1, 3), paths)) % 8


@kernel
def sum_over_paths(gates: np.ndarray, p: _Paths) -> int:
    eighths, new = 0, 0
    for i in range(len(gates) + 1):
        if i == len(gates) or gates[i, 0] == H:
            new += 1
            while new < len(p.linear) and _has(p.sets, _IN_USE, new):
                new += 1
            if i == len(gates) or new == len(p.linear):
                eighths, new = eighths + _reduce(p), 1
                while _has(p.sets, _IN_USE, new):
                    new += 1
            if i == len(gates):
                break
        kind, a, b = gates[i, 0], gates[i, 1], gates[i, 2]
        if kind == CX:
            _add(p.wires, b, p.wires, a)
        elif kind == S:
            _turn(p, p.wires, a, b)
        else:
            v = _next(p.wires, a, 0)
            while v >= 0:
                _flip(p.crossed, v, new)
                _flip(p.crossed, new, v)
                _flip(p.wires, a, v)
                v = _next(p.wires, a, v + 1)
            _flip(p.wires, a, new)
            _flip(p.sets, _IN_USE, new)
    return int(eighths + 2 * p.linear[0])


@helper
def _reduce(p: _Paths) -> int:
    """Change variables until the wires hold as few as their rank, and sum over the others. Return the eighths."""
    _copy(p.sets, _HIDDEN, p.sets, _IN_USE)
    eighths, wire = 0, 0
    while True:
        if wire < len(p.wires):
            _copy(p.sets, _PARITY, p.wires, wire)
            wire, replaced = wire + 1, _first_hidden(p)
            if replaced < 0:
                continue
        else:
            variable = _next(p.sets, _HIDDEN, 0)
            if variable < 0:
                return eighths
            power = _remove(p, variable)
            _flip(p.sets, _HIDDEN, variable)
            _flip(p.sets, _IN_USE, variable)
            if power % 2:
                # 1 + i^power · (-1)^p is √2 · exp(±iπ/4) · i^(∓p).
                eighths += 2 - power
                _turn(p, p.sets, _PARTNERS, 4 - power)
                continue
            _copy(p.sets, _PARITY, p.sets, _PARTNERS)
            p.sets[_PARITY, 0] ^= power // 2  # This parity must be even, which fixes one of its variables.
            replaced = _first_hidden(p)
            replaced = _next(p.sets, _PARITY, 1) if replaced < 0 else replaced
            if replaced < 0:
                continue
            _flip(p.sets, _PARITY, replaced)
            _flip(p.sets, _IN_USE, replaced)
        if _has(p.sets, _HIDDEN, replaced):
            _flip(p.sets, _HIDDEN, replaced)
        _substitute(p, replaced)


@helper
def _substitute(p: _Paths, variable: int) -> None:
    """Put the parity in place of a variable."""
    _turn(p, p.sets, _PARITY, _remove(p, variable))
    for one in range(_PARITY, _PARTNERS + 1):  # Multiply by -1 where both it and the variable's partners are odd.
        other, v = _PARITY + _PARTNERS - one, _next(p.sets, one, 0)
        while v >= 0:
            _add(p.crossed, v, p.sets, other)
            p.linear[v] += _has(p.sets, other, v)
            v = _next(p.sets, one, v + 1)
    _flip(p.sets, _PARITY, variable)
    for wire in range(len(p.wires)):
        if _has(p.wires, wire, variable):
            _add(p.wires, wire, p.sets, _PARITY)


@helper
def _remove(p: _Paths, variable: int) -> int:
    """Take a variable out of Q. Return its power of i, and leave its partners in their row."""
    _copy(p.sets, _PARTNERS, p.crossed, variable)
    _add(p.crossed, variable, p.sets, _PARTNERS)
    v = _next(p.sets, _PARTNERS, 0)
    while v >= 0:
        _flip(p.crossed, v, variable)
        v = _next(p.sets, _PARTNERS, v + 1)
    power, p.linear[variable] = p.linear[variable] & 3, 0
    return int(power)


@helper
def _turn(p: _Paths, rows: np.ndarray, row: int, power: int) -> None:
    """Multiply by i^(power · parity). Modulo 4, a parity is the sum of its bits less twice that of their pairs."""
    v = _next(rows, row, 0)
    while v >= 0:
        p.linear[v] += power
        if power & 1:
            _add(p.crossed, v, rows, row)
            _flip(p.crossed, v, v)
        v = _next(rows, row, v + 1)


@helper
def _first_hidden(p: _Paths) -> int:
    v = _next(p.sets, _PARITY, 1)
    while v >= 0 and not _has(p.sets, _HIDDEN, v):
        v = _next(p.sets, _PARITY, v + 1)
    return v


@helper
def _next(rows: np.ndarray, row: int, start: int) -> int:
    """Return the first variable of a row from `start` on, or -1."""
    for word in range(start // _BITS, rows.shape[1]):
        bits = rows[row, word] & -1 << max(start - word * _BITS, 0)
        if bits:
            return word * _BITS + int(math.log2(bits & -bits))
    return -1


@helper
def _has(rows: np.ndarray, row: int, v: int) -> int:
    return int(rows[row, v // _BITS] >> v % _BITS & 1)


@helper
def _flip(rows: np.ndarray, row: int, v: int) -> None:
    rows[row, v // _BITS] ^= 1 << v % _BITS


@helper
def _add(rows: np.ndarray, row: int, others: np.ndarray, other: int) -> None:
    for word in range(rows.shape[1]):
        rows[row, word] ^= others[other, word]


@helper
def _copy(rows: np.ndarray, row: int, others: np.ndarray, other: int) -> None:
    for word in range(rows.shape[1]):
        rows[row, word] = others[other, word]
