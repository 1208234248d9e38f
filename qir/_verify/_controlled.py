"""Prove that a list of gates is a gate under many controls, with no knowledge of how the list was made.

With k controls there are k + 1 cases: one of them is the first that is 0, or all are 1. In each case the gates are run
with every other qubit unknown, and must leave all as it was, but for the target in the last case.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import takewhile

import numpy as np

from qir._ir.angles import Angle, Formula, Symbolic
from qir._ir.circuit import Operation
from qir._ir.library import STANDARD
from qir._verify._reversible import (
    RADIAN,
    BasisState,
    Block,
    NotReversible,
    Table,
    Unknowns,
    blocks_of,
    is_fixed,
    table_of,
    tabulated,
)

_FREE = RADIAN**3  # A free angle counts as so large that only its own multiples can cancel it.
_VISIBLE = RADIAN >> 30  # A phase that is off by less may be another tool's rounding, so it shows nothing.
_INPUTS_TRIED = 32
_AXIS_OF = {"rx": "x", "ry": "y", "rz": "z", "p": "z", "u1": "z"}


def is_controlled(gates: Sequence[Operation], op: Operation, zeros: Collection[int]) -> bool | None:
    """Tell whether the gates equal the operation, phase included, where the `zeros` are 0. None is for not known."""
    number = {q: i for i, q in enumerate(dict.fromkeys([*op.qubits, *(q for gate in gates for q in gate.qubits)]))}
    local = tuple(Operation(gate.gate, tuple([number[q] for q in gate.qubits]), gate.params) for gate in gates)
    name = op.gate.target or "x"
    angle = op.params[0] if name in _AXIS_OF else 0.0
    known = frozenset(i for q, i in number.items() if q in zeros)
    return _verdict(local, name, angle, len(op.qubits) - 1, len(number), known)


@lru_cache(maxsize=64)
def _verdict(
    gates: tuple[Operation, ...], name: str, angle: Angle, target: int, width: int, zeros: frozenset[int]
) -> bool | None:
    for change in _changes_of_basis(gates, target):
        try:
            undo = _undoing(name, _units(angle, angle), change)
            turned = [*inverse(change), *gates, *change]
            blocks = blocks_of(turned, partial(_units, free=angle))
        except NotReversible:
            continue
        # In another basis, a target in 0 has both values. The proof then covers more than it must.
        known = dict.fromkeys(zeros - {target} if change else zeros, 0)
        failed = next((case for case in _cases(blocks, undo, target, known) if _miss(*case, width)), None)
        if failed is None:
            return True
        draw = random.Random(0).getrandbits
        for _ in range(_INPUTS_TRIED if not change or target not in zeros else 0):
            if _miss(failed[0], {q: draw(1) for q in range(width)} | failed[1], width) > _VISIBLE:
                return False  # This one input shows it.
    return None


def _cases(
    blocks: list[Block], undo: Table, target: int, zeros: dict[int, int]
) -> Iterator[tuple[list[Block], dict[int, int]]]:
    """Yield, for each case, blocks that should do nothing and the values that are known."""
    for first_zero in range(target):
        yield blocks, dict.fromkeys(range(first_zero), 1) | {first_zero: 0} | zeros
        if first_zero in zeros:
            return
    yield [*blocks, ((target,), undo)], dict.fromkeys(range(target), 1) | zeros


def _miss(blocks: Sequence[Block], known: dict[int, int], width: int) -> int:
    """Return 0 if the blocks do nothing to any basis state with the known values."""
    unknowns = Unknowns()
    start = {q: known[q] if q in known else unknowns.new() for q in range(width)}
    state = BasisState(start, unknowns)
    state.run(blocks)
    return state.phase_left() if state.values == start else RADIAN


def _changes_of_basis(gates: Sequence[Operation], target: int) -> Iterator[list[Operation]]:
    """Guess in which basis the target stays in a basis state: the one after some of its first gates."""
    own = (gate for gate in gates if target in gate.qubits)
    leading = list(takewhile(lambda gate: len(gate.qubits) == 1 and is_fixed(gate) and _has_inverse(gate), own))
    return (leading[:count] for count in range(min(len(leading), 3) + 1))


def _has_inverse(op: Operation) -> bool:
    return op.gate.is_rotation or bool(op.gate.inverse)


def inverse(gates: Sequence[Operation]) -> list[Operation]:
    """Undo rotations, and standard gates that name their inverse."""
    return [
        Operation(op.gate, op.qubits, (-op.params[0],))
        if op.gate.is_rotation
        else Operation(STANDARD[op.gate.inverse], op.qubits)
        for op in reversed(gates)
    ]


def _undoing(name: str, angle: int, change: Sequence[Operation]) -> Table:
    """Return the inverse of the target's gate, as it looks after the change of basis."""
    matrix = _matrix(Operation(STANDARD[_AXIS_OF.get(name, name)], (0,)))
    for step in map(_matrix, change):
        matrix = step @ matrix @ step.conj().T
    table = table_of(matrix.conj().T)
    if table is None or (name in _AXIS_OF and abs(matrix[0, 0]) < 0.5):
        raise NotReversible
    if name not in _AXIS_OF:
        return table
    signs = [round(matrix[i, i].real) for i in range(2)]
    return tabulated((0, 1), [(sign - (name in ("p", "u1"))) * angle // 2 for sign in signs])


def _matrix(op: Operation) -> np.ndarray:
    assert op.gate.matrix
    return op.gate.matrix(*op.params)


def _units(angle: Angle, free: Angle) -> int:
    """Measure a number exactly, or a multiple of the operation's own free angle."""
    factor = Fraction(1)
    while isinstance(angle, Symbolic) and angle != free:
        match angle:
            case Formula("neg", (inner,)):
                angle, factor = inner, -factor
            case Formula("*", (inner, float(number))):
                angle, factor = inner, factor * Fraction(number)
            case _:
                raise NotReversible
    if (factor * RADIAN / 2).denominator != 1:
        raise NotReversible
    return int(factor * _FREE if isinstance(angle, Symbolic) else Fraction(angle) * RADIAN)
