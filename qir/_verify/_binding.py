"""Prove a binding: the same operations, with values for some of the parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping

from qir._ir.angles import Angle, Formula, substitute
from qir._ir.circuit import Operation, map_operations
from qir._ir.errors import QirError
from qir._ir.physical import Snapshot
from qir._verify._failure import MEANING, VerificationError, broken, call
from qir._verify._rounding import Rounding
from qir._verify._turns import turn_of


def check_binding(before: Snapshot, after: Snapshot, values: Mapping[str, float], rounding: Rounding) -> None:
    known: dict[int, tuple[Angle, float]] = {}

    def bound(angle: Angle) -> Angle:
        if not isinstance(angle, Formula):
            return substitute(angle, values)
        if id(angle) not in known:
            known[id(angle)] = _worked_out(angle, values)
        rounding.add(known[id(angle)][1])
        return known[id(angle)][0]

    def plain(op: Operation) -> Operation:
        return Operation(op.gate, op.qubits, op.params, op.bits, control=op.control)

    def with_values(op: Operation) -> Operation:
        return Operation(op.gate, op.qubits, tuple(map(bound, op.params)), op.bits, control=op.control)

    try:
        wanted, phase = map_operations(before.operations, with_values), bound(before.global_phase)
    except VerificationError:
        raise
    except QirError as error:
        raise broken(MEANING, f"with the values bound, {error.message}") from None
    found = map_operations(after.operations, plain)
    if len(wanted) != len(found) or phase != after.global_phase:
        raise broken(MEANING, "the number of operations or the global phase has changed in binding")
    for ours, theirs, op in zip(wanted, found, after.operations, strict=True):
        if ours != theirs:
            raise broken(MEANING, f"{call(ours)} has become {call(theirs)}, or has moved, in binding", op.location)


def _worked_out(formula: Formula, values: Mapping[str, float]) -> tuple[Angle, float]:
    """Return a formula with the values put in, and how far floats have taken it from the form that was proved."""
    result, exact = substitute(formula, values), turn_of(formula)
    point = {atom: turn_of(substitute(atom, values)).number for atom in exact.free}
    miss = exact.plus(turn_of(-turn_of(result).number))
    return result, abs(math.remainder(miss.at(point, is_periodic=True), 2 * math.tau))
