"""Bring angles within a gate's limits, where whole turns or equal parts will do that."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product

import attrs
import numpy as np

from qir._algebra.local_cliffords import QUARTER
from qir._ir.angle_limits import ANY, TURN, Interval, Limit
from qir._ir.angles import Angle, Symbolic
from qir._ir.basis import Basis
from qir._ir.circuit import Gate, Operation
from qir._ir.errors import QirError
from qir._ir.library import STANDARD
from qir.passes.physical.native.steps import ENTANGLERS

MOST_PARTS = 64
_PHASE, _FRACTION = Interval(-TURN, TURN), Interval(math.ulp(0), QUARTER)
# What every chip with these gates asks of an angle that is known.
USUAL_LIMITS = {
    name: Limit(name, intervals)
    for name, intervals in {
        "rzz": (_FRACTION,),
        "rxx": (_FRACTION,),
        "ms": (_PHASE, _PHASE, _FRACTION),
        "gpi": (_PHASE,),
        "gpi2": (_PHASE,),
    }.items()
}


def limits_of(gate: Gate, limits: Iterable[Limit]) -> list[Limit]:
    return [limit for limit in limits if limit.gate == gate.name] or [Limit(gate.name, (ANY,) * len(gate.params))]


def clifford_angles(gate: Gate, limits: Iterable[Limit]) -> Iterator[tuple[float, ...]]:
    """Yield the multiples of pi/2 at which a gate may run."""
    for limit in limits_of(gate, limits):
        choices = [[interval.nearest(k * QUARTER) for k in (0, 1, -1, 2, -2, 3, -3)] for interval in limit.intervals]
        yield from product(*([angle for angle in angles if angle is not None][:5] for angles in choices))


def has_good_angles(op: Operation, basis: Basis) -> bool:
    """Tell whether an operation meets the limits of a basis, or the usual ones where that has none."""
    if op.name in basis.limits or op.name not in USUAL_LIMITS or not op.gate.is_standard:
        return basis.allows_angles(op)
    return USUAL_LIMITS[op.name].allows(op.params)


def equal_parts(angle: float, interval: Interval) -> tuple[int, float] | None:
    """Return the fewest equal angles in an interval that add up to an angle other than 0."""
    reach = interval.high if angle > 0 else -interval.low
    count = max(1, math.ceil(abs(angle) / reach - 1e-9)) if reach * MOST_PARTS >= abs(angle) else 0
    parts = [(n, interval.nearest(angle / n)) for n in (count, count + 1) if count]
    return next(((n, part) for n, part in parts if part is not None), None)


def fitted(operations: Iterable[Operation], basis: Basis, phases: list[Angle]) -> Iterator[Operation]:
    """Yield operations whose angles the basis allows, and add to `phases` what that leaves over."""
    for op in operations:
        if op.params and not basis.allows_angles(op):
            yield from _fitted(op, basis, phases)
        else:
            yield op


def _fitted(op: Operation, basis: Basis, phases: list[Angle]) -> list[Operation]:
    limits, last = basis.limits[op.name], op.params[-1]
    ways = []
    for limit in limits:
        parts: tuple[int, Angle] | None = 1, last
        if op.name in ENTANGLERS and not isinstance(last, Symbolic):
            parts = equal_parts(last, limit.intervals[-1])
        if parts and (found := _turned((*op.params[:-1], parts[1]), limit)):
            ways.append((parts[0], *found))
    if not ways:
        allowed = " or ".join(map(str, limits)) or "no angle of it"
        is_free = any(isinstance(angle, Symbolic) for angle in op.params)
        message = f"{op.name} is needed on physical qubits {list(op.qubits)} at other angles than {allowed}"
        raise QirError(message, op.location, hint="give the parameters their values first" if is_free else "")
    count, params, phase = min(ways, key=lambda way: way[0])
    phases.append(count * phase)
    return [attrs.evolve(op, params=params)] * count


def _turned(angles: Sequence[Angle], limit: Limit) -> tuple[tuple[Angle, ...], float] | None:
    """Move each angle into its interval by whole turns. Return the angles, and the phase that this leaves."""
    moved, phase = list(angles), 0.0
    for index, (angle, interval) in enumerate(zip(angles, limit.intervals, strict=True)):
        if isinstance(angle, Symbolic) or interval.low <= angle <= interval.high:
            continue
        turns = round((min(max(angle, interval.low), interval.high) - angle) / TURN)
        found = [(k, interval.nearest(angle + k * TURN)) for k in (turns, turns + 1, turns - 1)]
        sign = _sign_of_a_turn(limit.gate, index)
        for k, inside in found:
            if inside is not None and (sign or not k):
                moved[index], phase = inside, phase + math.pi * (sign < 0 and k % 2)
                break
    return (tuple(moved), phase) if limit.allows(moved) else None


@cache
def _sign_of_a_turn(name: str, index: int) -> int:
    """Return what a whole turn of one angle multiplies a gate by: 1, -1, or 0 if it does more than that."""
    gate = STANDARD[name]
    assert gate.matrix
    angles = 0.3 + 0.7 * np.arange(len(gate.params))
    plain, turned = gate.matrix(*angles), gate.matrix(*angles + TURN * (np.arange(len(angles)) == index))
    return next((sign for sign in (1, -1) if np.allclose(turned, sign * plain)), 0)
