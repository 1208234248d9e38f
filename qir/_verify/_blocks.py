"""Multiply a circuit by the inverse of its translation, holding the product as a stack of layers on each qubit.

The gates on a pair are multiplied into a block. A block that comes to a one-qubit gate on each side is taken apart, and
those remainders go on along their qubits. So what is left is the true product but for the `misses` in taking apart,
and it shrinks to a phase if the blocks kept their order on each qubit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel

TIGHT_LOOPS = True
FENCE = -1  # In place of a matrix: something on one qubit that nothing may cross.

_SLACK_PER_GATE = 5e-15
_NONE = -1


class Steps(NamedTuple):
    """Gates on qubit `first`, and on `second` unless that is negative. Those from `undoing` on are inverses."""

    first: np.ndarray
    second: np.ndarray
    matrix: np.ndarray  # A row of `narrow` or of `wide`, or FENCE.
    narrow: np.ndarray  # [row, 2, 2]
    wide: np.ndarray  # [row, 4, 4]
    undoing: int


class Product(NamedTuple):
    """The step at which the product failed to shrink, or -1. Else its phase, all its misses, and each qubit's worst."""

    fault: int
    phase: complex
    misses: float
    worst: np.ndarray


class _Stacks(NamedTuple):
    top: np.ndarray  # qubit -> layer
    loose: np.ndarray  # qubit -> the one-qubit gate on top of that layer
    age: np.ndarray  # qubit -> how many gates it has seen
    latest: np.ndarray  # qubit -> the last of those
    misses: np.ndarray  # qubit -> their sum and the largest
    opened_by: np.ndarray  # layer -> step
    below: np.ndarray  # layer -> the layers under it on its first and second qubit
    block: np.ndarray  # layer -> its matrix, or for a fence the one-qubit gate under it
    unused: np.ndarray  # The layers that were taken apart.
    work: np.ndarray
    phase: np.ndarray


def product(steps: Steps, width: int, negligible: float, slack: float) -> Product:
    """A block of the first circuit is taken apart if it misses by a `negligible` amount, and later by the `slack`.

    The steps must begin and end with a fence on each qubit, and have the same fences in both circuits.
    """
    most = 1 + int(np.count_nonzero((steps.second >= 0) | (steps.matrix == FENCE)))
    stacks = _Stacks(
        top=np.full(width, _NONE, np.int64),
        loose=np.tile(np.eye(2, dtype=complex), (width, 1, 1)),
        age=np.zeros(width, np.int64),
        latest=np.zeros(width, np.int64),
        misses=np.zeros((width, 2)),
        opened_by=np.empty(most, np.int64),
        below=np.empty((most, 2), np.int64),
        block=np.empty((most, 4, 4), complex),
        unused=np.empty(most, np.int64),
        work=np.empty((2, 4, 4), complex),
        phase=np.ones(1, complex),
    )
    fault = multiply(steps, stacks, negligible, slack)
    return Product(fault, complex(stacks.phase[0]), float(stacks.misses[:, 0].sum()), stacks.misses[:, 1])


@kernel
def multiply(steps: Steps, s: _Stacks, negligible: float, slack: float) -> int:
    made, free = 0, 0
    for step in range(len(steps.first)):
        a, b, row = steps.first[step], steps.second[step], steps.matrix[step]
        if row != FENCE and b < 0:
            for j in range(2):
                upper, lower = s.loose[a, 0, j], s.loose[a, 1, j]
                for i in range(2):
                    s.loose[a, i, j] = steps.narrow[row, i, 0] * upper + steps.narrow[row, i, 1] * lower
            s.age[a] += 1
            s.latest[a] = step
            continue
        layer = s.top[a]
        if row == FENCE and step >= steps.undoing:
            if steps.matrix[s.opened_by[layer]] != FENCE:
                return _culprit(steps, s, a)
            if not _take_phase(s, a, slack + _SLACK_PER_GATE * s.age[a]):
                return int(s.latest[a])
            for k in range(4):
                s.loose[a, k >> 1, k & 1] = s.block[layer, 0, k]
            s.top[a] = s.below[layer, 0]
            continue
        is_new = row == FENCE or layer != s.top[b]
        if is_new:
            layer = s.unused[free - 1] if free else made
            made, free = made + (free == 0), max(free - 1, 0)
            s.opened_by[layer], s.below[layer, 0], s.top[a] = step, s.top[a], layer
        if row == FENCE:
            for k in range(4):
                s.block[layer, 0, k] = s.loose[a, k >> 1, k & 1]
            _clear(s, a)
            continue
        if is_new:
            s.below[layer, 1], s.top[b] = s.top[b], layer
            for k in range(16):
                s.block[layer, k >> 2, k & 3] = 1.0 if k % 5 == 0 else 0.0
        is_turned = a != steps.first[s.opened_by[layer]]
        a, b = (b, a) if is_turned else (a, b)
        _join(s, layer, a, b, steps.wide, row, is_turned)
        s.age[a] = s.age[b] = max(s.age[a], s.age[b]) + 1
        s.latest[a] = s.latest[b] = step
        miss = _halves(s, layer, a, b)
        if miss < (slack + _SLACK_PER_GATE * s.age[a] if step >= steps.undoing else negligible):
            s.misses[a, 0] += miss
            s.misses[a, 1], s.misses[b, 1] = max(s.misses[a, 1], miss), max(s.misses[b, 1], miss)
            s.top[a], s.top[b], s.unused[free] = s.below[layer, 0], s.below[layer, 1], layer
            free += 1
        else:
            _clear(s, a)
            _clear(s, b)
    return _NONE


@helper
def _clear(s: _Stacks, q: int) -> None:
    s.loose[q, 0, 0] = s.loose[q, 1, 1] = 1.0
    s.loose[q, 0, 1] = s.loose[q, 1, 0] = 0.0


@helper
def _size(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@helper
def _join(s: _Stacks, layer: int, a: int, b: int, wide: np.ndarray, row: int, is_turned: bool) -> None:
    """Put the loose gates of both qubits onto a block, and then a gate on both."""
    for k in range(16):
        i, j, total = k >> 2, k & 3, 0j
        for m in range(4):
            total += s.loose[a, i >> 1, m >> 1] * s.loose[b, i & 1, m & 1] * s.block[layer, m, j]
        s.work[0, (i >> 1 | (i & 1) << 1) if is_turned else i, j] = total
    for k in range(16):
        i, j, total = k >> 2, k & 3, 0j
        for m in range(4):
            total += wide[row, i, m] * s.work[0, m, j]
        s.block[layer, (i >> 1 | (i & 1) << 1) if is_turned else i, j] = total


@helper
def _halves(s: _Stacks, layer: int, a: int, b: int) -> float:
    """Make the loose gates those whose product is nearest to a block, and return by how much it misses."""
    pairs, largest, best = s.work[1], 0.0, 0  # A product is a matrix of rank 1 when its indices go by qubit.
    for k in range(16):
        i, j = k >> 2, k & 3
        pairs[i, j] = s.block[layer, (i & 2) | j >> 1, (i & 1) << 1 | (j & 1)]
        if _size(pairs[i, j]) > largest:
            largest, best = _size(pairs[i, j]), i
    norm, miss = 0.0, 0.0
    for i in range(4):
        total = 0j
        for j in range(4):
            total += pairs[i, j] * pairs[best, j].conjugate()
        s.loose[a, i >> 1, i & 1] = total
        norm += _size(total)
    for i in range(4):
        s.loose[a, i >> 1, i & 1] *= (2 / norm) ** 0.5
    for j in range(4):
        total = 0j
        for i in range(4):
            total += s.loose[a, i >> 1, i & 1].conjugate() * pairs[i, j] * 0.5
        s.loose[b, j >> 1, j & 1] = total
        for i in range(4):
            miss += _size(pairs[i, j] - s.loose[a, i >> 1, i & 1] * total)
    return float(miss**0.5)


@helper
def _take_phase(s: _Stacks, q: int, slack: float) -> bool:
    """Tell whether the loose gate is only a phase."""
    upper, lower = s.loose[q, 0, 0], s.loose[q, 1, 1]
    miss = (_size(s.loose[q, 0, 1]) + _size(s.loose[q, 1, 0]) + _size(upper - lower) / 2) ** 0.5
    s.misses[q, 0] += miss
    s.misses[q, 1] = max(s.misses[q, 1], miss)
    s.phase[0] *= (upper + lower) * _size(upper + lower) ** -0.5
    return bool(miss < slack)


@helper
def _culprit(steps: Steps, s: _Stacks, q: int) -> int:
    """Return the step that opened the highest block of the first circuit on a qubit, or else the lowest block."""
    step = s.opened_by[s.top[q]]
    layer = s.top[q]
    while step >= steps.undoing:
        layer = s.below[layer, 0 if steps.first[step] == q else 1]
        if steps.matrix[s.opened_by[layer]] == FENCE:
            break
        step = s.opened_by[layer]
    return int(step)
