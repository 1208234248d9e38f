"""Bound what an approximation changes: undo each replacement, and add up the rotations that are left."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Operation
from qir._ir.physical import Snapshot, Step
from qir._verify._failure import UNPROVED, broken, call
from qir._verify._normal_form import NormalForm, Rotation
from qir._verify._pieces import pieces
from qir._verify._refuting import own_rows
from qir._verify._rounding import Rounding
from qir._verify._turns import OF_A_FLOAT


def approximation_error(before: Snapshot, after: Snapshot, step: Step, rounding: Rounding) -> float:
    """Return a bound on how far apart the two circuits take any state, up to a phase."""
    errors = []
    for old, new, is_replaced in pieces(before, after, step):
        if not is_replaced:
            continue
        first = old[0]
        slots, form = {q: slot for slot, q in enumerate(first.qubits)}, _Remainders(len(first.qubits), rounding)
        if len(old) == 1:
            for op, sign in ((first, 1), *((op, -1) for op in reversed(new))):
                form.apply(op, slots, sign)
        left = _without_conjugation(list(form.rotations.values()))
        is_identity = all(rows == own_rows(slot) for slot, rows in enumerate(zip(form.x, form.z, strict=True)))
        if len(old) > 1 or not is_identity or any(rotation.turn.free for rotation in left):
            message = f"the gates in place of {call(first)} differ from it by more than fixed rotations"
            raise broken(UNPROVED, message, first.location)
        errors += [abs(rotation.turn.number) / 2 for rotation in left]
    return math.fsum(errors)


class _Remainders(NormalForm):
    """Each angle is split into quarter turns and the rest, so that one rounded to a Clifford's leaves only the rest."""

    def rotate(self, letters: str, slots: Sequence[int], angle: Angle, sign: int, op: Operation) -> None:
        if not isinstance(angle, Symbolic) and (count := round(angle / (math.pi / 2))):
            self._quarter_turns(letters, slots, sign * count, 2 * OF_A_FLOAT * abs(angle), op)
            angle -= count * math.pi / 2
        super().rotate(letters, slots, angle, sign, op)


def _without_conjugation(rotations: Sequence[Rotation]) -> Sequence[Rotation]:
    """A rotation at the start and its inverse at the end leave the distance from the identity as it is."""
    while len(rotations) > 1 and rotations[0][:2] == rotations[-1][:2]:
        total = rotations[0].turn.plus(rotations[-1].turn)
        if total.free or total.constant.exact:
            break
        rotations = rotations[1:-1]
    return rotations
