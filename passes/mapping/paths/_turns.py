"""Read a few gates on one qubit as one X rotation between diagonal gates, exactly."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from math import pi
from typing import NamedTuple

import numpy as np

from qir._algebra.linear import quarter_turns
from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation
from qir._ir.library import BY_NAME

_POWERS_OF_S = {"id": 0, "s": 1, "z": 2, "sdg": 3}
_OVERLAP_OF_EQUALS = 1.9  # Two Cliffords that differ by more than a phase overlap by at most √2, and equal ones by 2.


class Split(NamedTuple):
    """The diagonal gates `before`, then `rx(angle)`, then those `after`, times a global phase."""

    before: list[Operation]
    angle: Angle
    after: list[Operation]
    phase: float


def is_diagonal(gate: Gate) -> bool:
    """Tell whether a gate is a standard one on one qubit, and commutes with Z."""
    return gate.is_standard and gate.width == 1 and "z" in gate.axes[0]


def about_x(gates: Sequence[Operation]) -> Split | None:
    """Split gates that are not all diagonal. Those that are not must be one gate, or lie in one run of Cliffords."""
    turning = [i for i, op in enumerate(gates) if not is_diagonal(op.gate)]
    start, stop = turning[0], turning[-1] + 1
    found = _of_one(gates[start]) if len(turning) == 1 else None
    found = found or _of_cliffords(tuple([(op.gate, op.params) for op in gates[start:stop]]))
    return found and found._replace(before=[*gates[:start], *found.before], after=[*found.after, *gates[stop:]])


def cancel_plainly(gates: Sequence[Operation]) -> bool:
    """Tell whether diagonal gates are powers of S that come to nothing."""
    return all(op.name in _POWERS_OF_S for op in gates) and sum(_POWERS_OF_S[op.name] for op in gates) % 4 == 0


def _powers(name: str) -> list[Operation]:
    return [] if name == "id" else [Operation(getattr(BY_NAME, name), (0,))]


def _of_one(op: Operation) -> Split | None:
    if op.name == "rx":
        return Split([], op.params[0], [], 0.0)
    if op.name == "ry":
        return Split(_powers("sdg"), op.params[0], _powers("s"), 0.0)
    if op.name in ("u", "u2", "u3"):
        theta, phi, lam = (pi / 2, *op.params)[-3:]
        last, first = (Operation(BY_NAME.p, op.qubits, (angle,), (), op.location) for angle in (phi, lam))
        return Split([first, *_powers("sdg")], theta, [*_powers("s"), last], 0.0)
    return None


@lru_cache(maxsize=1 << 8)
def _of_cliffords(gates: tuple[tuple[Gate, tuple[Angle, ...]], ...]) -> Split | None:
    matrix = np.eye(2, dtype=complex)
    for gate, params in gates:
        if gate.matrix is None or gate.name in ("t", "tdg") or None in map(quarter_turns, params):
            return None
        matrix = gate.matrix(*params) @ matrix
    for angle, first, last in product((pi, pi / 2), _POWERS_OF_S, _POWERS_OF_S):
        form = getattr(BY_NAME, last).matrix() @ BY_NAME.rx.matrix(angle) @ getattr(BY_NAME, first).matrix()
        if abs(overlap := complex(np.vdot(form, matrix))) > _OVERLAP_OF_EQUALS:
            return Split(_powers(first), angle, _powers(last), round(cmath.phase(overlap) / (pi / 4)) * pi / 4)
    return None
