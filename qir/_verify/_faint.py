"""Find a rotation that a translation has dropped, though it is too faint to tell from rounding in a product."""

from __future__ import annotations

import math
from bisect import bisect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from qir._ir.angles import Symbolic
from qir._ir.circuit import Operation
from qir._verify._failure import MEANING, broken, call, listed
from qir._verify._merged_figures import runs_on_pairs
from qir._verify._turns import FAINT, turn_of

_VISIBLE = 8e-12  # A larger rotation shows in a product if it goes missing.
_LOST_IN_A_QUARTER = 3e-13  # A smaller one, added to whole quarter turns, leaves no trace.
_NEXT_TO_A_QUARTER = 4e-14
_WIDEST_SUM = 1e13
_WITH_EIGHTH_TURNS = ("t", "tdg", "ch", "csx")


class _Angle(NamedTuple):
    """How far a gate turns past a Clifford one, to 13 digits. `pair` is that of the run which the gate is inside."""

    size: float
    op: Operation
    pair: frozenset[int] | None
    is_whole_run: bool


def check_none_is_missing(
    before: Sequence[Operation], after: Sequence[Operation], worst: Mapping[int, float], may_merge: bool
) -> None:
    """Each faint angle must stand in the translation too, or else have been merged with another.

    If it is large enough, the `worst` miss on its qubits tells whether it was. If not, there must be one to merge with.
    """
    ledger = _Ledger(before, after)
    for angle in ledger.gone:
        op = angle.op
        if angle.size >= FAINT or not op.gate.is_standard or not (op.gate.is_rotation or op.name in ("u3", "u")):
            continue
        if angle.size > _VISIBLE:
            is_missing = max(worst[q] for q in op.qubits) > angle.size / 4
        else:
            is_missing = not (may_merge and ledger.may_have_merged(angle))
        if is_missing:
            message = f"{call(op)} on physical {listed('qubit', op.qubits)} is missing after translation"
            raise broken(MEANING, message, op.location)


class _Ledger:
    """The angles that only one of two circuits has. That of a gate on two qubits must stay in a run on that pair."""

    def __init__(self, before: Sequence[Operation], after: Sequence[Operation]) -> None:
        our_runs, their_runs = (list(runs_on_pairs(op for op in ops if op.gate.is_unitary)) for ops in (before, after))
        ours, theirs = list(_angles(before, our_runs)), list(_angles(after, their_runs))
        narrow, wide = ([x for x in ours if len(x.op.qubits) == width] for width in (1, 2))
        new = _without(theirs, wide, by_pair=True)
        self.gone = _without(wide, theirs, by_pair=True) + _without(narrow, new, by_pair=False)
        changed = self.gone + _without(new, narrow, by_pair=False)
        self._changed_on = Counter(place for x in changed for place in {*x.op.qubits, x.pair})
        self._sizes = sorted(x.size for x in changed)
        self._runs_lost = Counter(frozenset(run[0].qubits) for run in our_runs)
        self._runs_lost.subtract(frozenset(run[0].qubits) for run in their_runs)
        self._turned = {q for op in after if op.params for q in op.qubits}
        self._controlled = {q for x in wide if not x.op.gate.pauli for q in x.op.qubits}

    def may_have_merged(self, angle: _Angle) -> bool:
        size, op, pair, is_whole_run = angle
        if is_whole_run:
            return self._changed_on[pair] > 1 or (
                size < _LOST_IN_A_QUARTER and self._runs_lost[frozenset(op.qubits)] <= 0
            )
        if size < _LOST_IN_A_QUARTER and (len(op.qubits) == 2 or op.qubits[0] in self._turned):
            return True
        # A turn of one qubit can move to another, and a controlled rotation brings turns of its own.
        alike = bisect(self._sizes, size * _WIDEST_SUM) - bisect(self._sizes, size / 4)
        return alike > 1 or any(self._changed_on[q] > 1 or q in self._controlled for q in op.qubits)


def _without(angles: Sequence[_Angle], others: Sequence[_Angle], by_pair: bool) -> list[_Angle]:
    waiting, left = Counter((x.size, by_pair and x.pair) for x in others), []
    for angle in angles:
        key = angle.size, by_pair and angle.pair
        waiting[key] -= 1
        if waiting[key] < 0:
            left.append(angle)
    return left


def _angles(operations: Sequence[Operation], runs: Sequence[Sequence[Operation]]) -> Iterator[_Angle]:
    # One object may stand for several gates, so those inside runs are counted off.
    inside = Counter(id(op) for run in runs for op in run)
    placed = [(op, frozenset(run[0].qubits), len(run) == 1) for run in runs for op in run if _may_turn(op)]
    outside = []
    for op in filter(_may_turn, operations):
        inside[id(op)] -= 1
        outside += [(op, None, False)] * (inside[id(op)] < 0)
    for op, pair, is_whole_run in (*placed, *outside):
        numbers = [math.pi / 4] * (op.name in _WITH_EIGHTH_TURNS)
        for angle in op.params:
            if isinstance(angle, Symbolic):
                turn = turn_of(angle)
                numbers += [turn.number, *(weight.value for weight in turn.free.values())]
            else:
                numbers.append(angle)
        is_controlled = len(op.qubits) == 2 and op.gate.is_rotation and not op.gate.pauli
        for number in numbers:
            size = abs(math.remainder(number / 2 if is_controlled else number, math.pi / 2))
            if size > _NEXT_TO_A_QUARTER * abs(number):
                yield _Angle(float(f"{size:.12e}"), op, pair, is_whole_run)


def _may_turn(op: Operation) -> bool:
    return op.gate.is_unitary and (bool(op.params) or op.gate.name in _WITH_EIGHTH_TURNS)
