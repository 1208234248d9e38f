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

_VISIBLE = 8e-12
_WIDEST_SUM = 1e13  # A sum of floats keeps little of a part that is this many times smaller.
_NEXT_TO_A_QUARTER = 4e-14
_WITH_EIGHTH_TURNS = ("t", "tdg", "ch", "csx")


class _Angle(NamedTuple):
    """How far a gate turns past a Clifford one, to 13 digits. `pair` is that of the run which the gate is inside."""

    size: float
    op: Operation
    pair: frozenset[int] | None

    @property
    def places(self) -> set[int | frozenset[int] | None]:
        return {*self.op.qubits, self.pair}


def check_none_is_missing(before: Sequence[Operation], after: Sequence[Operation], worst: Mapping[int, float]) -> None:
    """Each faint angle must stand in the translation too, or else have been merged with another rotation.

    If it is large enough, the `worst` miss on its qubits tells whether it was. If not, some other angle must be new
    or gone as well: on its pair or its qubit, or else, since a turn of one qubit may move, one of a like size.
    """
    ours, theirs = list(_angles(before)), list(_angles(after))
    gone, new = _unmatched(ours, theirs)
    company = Counter(place for angle in gone + new for place in angle.places)
    sizes = sorted(angle.size for angle in gone + new)
    # These add to the angles beside them: a controlled rotation, and a gate that has several angles.
    adding = {q for x in ours if len(x.op.qubits) == 2 and not x.op.gate.pauli for q in x.op.qubits}
    adding |= {q for op in after if len(op.params) > 1 for q in op.qubits}
    for size, op, pair in gone:
        if size >= FAINT or not op.gate.is_standard or not (op.gate.is_rotation or op.name in ("u3", "u")):
            continue
        if len(op.qubits) == 2:
            is_alone = company[pair] == 1
        else:
            alike = bisect(sizes, size * _WIDEST_SUM) - bisect(sizes, size / 4)
            is_alone = company[op.qubits[0]] == alike == 1 and op.qubits[0] not in adding
        if max(worst[q] for q in op.qubits) > size / 4 if size > _VISIBLE else is_alone:
            message = f"{call(op)} on physical {listed('qubit', op.qubits)} is missing after translation"
            raise broken(MEANING, message, op.location)


def _unmatched(ours: Sequence[_Angle], theirs: Sequence[_Angle]) -> tuple[list[_Angle], list[_Angle]]:
    """Return the angles that only one side has. That of a gate on two qubits must stay inside a run on that pair."""
    on_pairs = [x for x in ours if len(x.op.qubits) == 2]
    narrow = [x for x in ours if len(x.op.qubits) == 1]
    gone, new = _without(on_pairs, theirs, True), _without(theirs, on_pairs, True)
    return gone + _without(narrow, new, False), _without(new, narrow, False)


def _without(angles: Sequence[_Angle], others: Sequence[_Angle], by_pair: bool) -> list[_Angle]:
    waiting, left = Counter((x.size, by_pair and x.pair) for x in others), []
    for angle in angles:
        waiting[key := (angle.size, by_pair and angle.pair)] -= 1
        if waiting[key] < 0:
            left.append(angle)
    return left


def _angles(operations: Sequence[Operation]) -> Iterator[_Angle]:
    gates = [op for op in operations if op.gate.is_unitary]
    # One object may stand for several gates, which at worst gives an angle the benefit of the doubt.
    pair_of = {id(op): frozenset(run[0].qubits) for run in runs_on_pairs(gates) for op in run}
    for op in gates:
        numbers = [math.pi / 4] * (op.name in _WITH_EIGHTH_TURNS)
        for angle in op.params:
            if isinstance(angle, Symbolic):
                turn = turn_of(angle)
                numbers += [turn.number, *(weight.value for weight in turn.free.values())]
            else:
                numbers.append(angle)
        for number in numbers:
            number = number / 2 if len(op.qubits) == 2 and op.gate.is_rotation and not op.gate.pauli else number
            size = abs(math.remainder(number, math.pi / 2))
            if size > _NEXT_TO_A_QUARTER * abs(number):
                yield _Angle(float(f"{size:.12e}"), op, pair_of.get(id(op)))
