"""The steps in which gates on a pair are described, whether they come from the source or go to the device."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from qir._algebra.local_cliffords import IDENTITY, MATRICES, PHASE_STEP, PHASES, QUARTER, THEN, named, product
from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation
from qir._ir.library import STANDARD

# A step is (kind, side, value). Its side is the qubit of the pair, 0 or 1, that it acts on, or that its gate has first.
LOCAL = 0  # A Clifford on one qubit. The value is its number.
TURN = 1  # An rz. The value is the index of its angle.
FIXED = 2  # A two-qubit gate with no angle. The value is its Entangler.
TWIST = 3  # An rzz, run by an Entangler with an angle. The value is a Twist.
PairStep = tuple[int, int, Any]
PairSteps = tuple[PairStep, ...]

# A port says what may pass a gate on one of its qubits.
CLOSED = 0  # Nothing.
DIAGONAL = 1  # Z rotations.
CONTROL = 2  # Z rotations, and an X that then spreads to the other qubit.
ECHOED = 3  # The same, for a gate that flips this qubit itself.
PHASED = 4  # Z rotations, and an X that only gives the other qubit a Z.
TARGET = 5  # X rotations.

H, S, FLIP, PHASE_FLIP = map(named, ("h", "s", "x", "z"))


@attrs.frozen(eq=False)
class Entangler:
    """A two-qubit gate as the Cliffords `before`, a core, and the Cliffords `after`.

    The core is rzz for a gate that `has_angle`. Otherwise it is cz, followed by a SWAP if the gate `swaps`; or, in
    `roots` alone, the root of iSWAP. `params` are the angles that are fixed, and come first. A gate `is_bounded` if
    it cannot take a free angle.
    """

    gate: Gate
    ports: tuple[int, int]
    before: tuple[int, int] = (IDENTITY, IDENTITY)
    after: tuple[int, int] = (IDENTITY, IDENTITY)
    swaps: bool = False
    params: tuple[float, ...] = ()
    is_bounded: bool = False

    @property
    def has_angle(self) -> bool:
        return len(self.params) < len(self.gate.params)

    @property
    def is_like_cz(self) -> bool:
        return not (self.swaps or self.has_angle)


class Twist(NamedTuple):
    """An angle of so many quarter turns, plus or minus the angles with these indices."""

    entangler: Entangler
    quarters: int
    terms: tuple[tuple[int, bool], ...]


class Piece(NamedTuple):
    """Steps, with the angle and the source of each turn."""

    steps: Sequence[PairStep]
    turns: Sequence[tuple[Angle, Operation]]


# In the order in which we prefer them.
ENTANGLERS = {
    entangler.gate.name: entangler
    for entangler in (
        Entangler(STANDARD["cz"], (PHASED, PHASED)),
        Entangler(STANDARD["cx"], (CONTROL, TARGET), (IDENTITY, H), (IDENTITY, H)),
        Entangler(STANDARD["ecr"], (ECHOED, TARGET), (S, product(named("rx", QUARTER), H)), (FLIP, H)),
        Entangler(STANDARD["iswap"], (CLOSED, CLOSED), (S, S), swaps=True),
        Entangler(STANDARD["rzz"], (DIAGONAL, DIAGONAL)),
        Entangler(STANDARD["rxx"], (TARGET, TARGET), (H, H), (H, H)),
        Entangler(STANDARD["ms"], (TARGET, TARGET), (H, H), (H, H), params=(0.0, 0.0)),
    )
}

Edge = tuple[tuple[Entangler, int], ...]
"""The entanglers that a pair may run, each with the side that it has first."""

Entries = tuple[complex, ...]
_ENTRIES: list[Entries] = list(map(tuple, MATRICES.reshape(-1, 4).tolist()))
# Each Clifford's entries with determinant 1, and the steps of phase that it has beyond those.
_PHASE_STEPS = [round(cmath.phase(a * d - b * c) / QUARTER) % 4 for a, b, c, d in _ENTRIES]
_SPECIAL: list[Any] = [(*_ENTRIES[THEN[c][-steps % PHASES]], steps) for c, steps in enumerate(_PHASE_STEPS)]
_PHASE_OF = [steps * PHASE_STEP for steps in range(PHASES)]
_ONE = np.eye(4, dtype=complex)
# For each entry of a Kronecker product, its two factors among the eight entries of the two matrices.
_OF_FIRST, _OF_SECOND = np.arange(4).reshape(2, 2).repeat(2, 0).repeat(2, 1), np.tile([[4, 5], [6, 7]], (2, 2))


def locals_of(cliffords: Iterable[int], side: int) -> list[PairStep]:
    """Return the steps for a Clifford on each qubit of a gate that has this side first."""
    return [(LOCAL, side ^ position, c) for position, c in enumerate(cliffords) if c != IDENTITY]


def compact(steps: Iterable[PairStep]) -> PairSteps:
    """Multiply the Cliffords that follow each other on a side."""
    result: list[PairStep] = []
    waiting = [IDENTITY, IDENTITY]
    for step in steps:
        kind, side, value = step
        if kind == LOCAL:
            waiting[side] = THEN[waiting[side]][value]
            continue
        for due in (side,) if kind == TURN else (0, 1):
            if waiting[due] != IDENTITY:
                result.append((LOCAL, due, waiting[due]))
                waiting[due] = IDENTITY
        result.append(step)
    return (*result, *locals_of(waiting, 0))


def gate_count(steps: Iterable[PairStep]) -> int:
    return sum([kind >= FIXED for kind, _, _ in steps])


def acted_on(state: Sequence[complex], steps: Iterable[PairStep]) -> list[complex]:
    """Return what the Clifford steps among these make of four amplitudes."""
    p, q, r, s = state
    for kind, side, value in steps:
        if kind == LOCAL:
            a, b, c, d = _ENTRIES[value]
            if side:
                p, q, r, s = a * p + b * q, c * p + d * q, a * r + b * s, c * r + d * s
            else:
                p, q, r, s = a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s
        elif kind == FIXED:
            p, q, r, s = acted_on((p, q, r, s), locals_of(value.before, side))
            p, q, r, s = acted_on((p, r, q, -s) if value.swaps else (p, q, r, -s), locals_of(value.after, side))
    return [p, q, r, s]


def first_column(turns: Iterable[tuple[int, Any, Operation]], tail: int) -> tuple[complex, complex, float]:
    """Multiply Cliffords that are each followed by an rz, and one more Clifford.

    Return the first column of a matrix of determinant 1, which fixes the rest, and the phase that is left over.
    """
    upper, lower, steps = 1 + 0j, 0j, 0
    for clifford, angle, _ in turns:
        if clifford:
            a, b, c, d, more = _SPECIAL[clifford]
            upper, lower, steps = a * upper + b * lower, c * upper + d * lower, steps + more
        half = cmath.exp(0.5j * angle)
        upper, lower = upper / half, lower * half
    a, b, c, d, more = _SPECIAL[tail]
    return a * upper + b * lower, c * upper + d * lower, _PHASE_OF[(steps + more) % PHASES]


def matrix_of(steps: Iterable[PairStep], angles: Sequence[Any]) -> np.ndarray:
    """Return the matrix of steps from the source, whose angles are all numbers."""
    matrix, waiting = _ONE, [_ENTRIES[IDENTITY]] * 2
    for kind, side, value in steps:
        if kind == LOCAL:
            waiting[side] = _followed(waiting[side], value)
        elif kind == TURN:
            waiting[side] = _turned(waiting[side], angles[value])
        else:
            matrix, waiting = _FIXED_MATRICES[value, side] @ _side_by_side(waiting) @ matrix, [_ENTRIES[IDENTITY]] * 2
    return _side_by_side(waiting) @ matrix


def _followed(entries: Entries, clifford: int) -> Entries:
    (a, b, c, d), (e, f, g, h) = entries, _ENTRIES[clifford]
    return e * a + f * c, e * b + f * d, g * a + h * c, g * b + h * d


def _turned(entries: Entries, angle: float) -> Entries:
    a, b, c, d = entries
    half = cmath.exp(0.5j * angle)
    return a / half, b / half, c * half, d * half


def _side_by_side(entries: Sequence[Entries]) -> np.ndarray:
    both = np.array(entries[0] + entries[1])
    return both[_OF_FIRST] * both[_OF_SECOND]


_FIXED_MATRICES = {
    (entangler, side): np.array([acted_on(state, [(FIXED, side, entangler)]) for state in _ONE.tolist()]).T
    for entangler in ENTANGLERS.values()
    for side in (0, 1)
    if not entangler.has_angle
}
