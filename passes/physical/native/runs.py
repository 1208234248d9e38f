"""What happens to one qubit between two other things."""

from __future__ import annotations

from collections.abc import Sequence

from qir._algebra.euler import Euler, angles_of_column
from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import IDENTITY, INVERSE, QUARTER, RZ, THEN, TO_Z, Z_SIGN, Y, Z
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Operation
from qir.passes.physical.native.recipes import Recipe, value, without_noise
from qir.passes.physical.native.steps import LOCAL, first_column
from qir.passes.physical.native.turns import NOISE, TINY, added, all_plainly_arbitrary, is_tiny, negated

MOST_PULSES = 2
_Y_TO_Z, _Z_TO_Y = TO_Z[Y], INVERSE[TO_Z[Y]]
_NEARLY_A_QUARTER = QUARTER - TINY

Turn = tuple[int, Angle, Operation]
"""A Clifford, then an rz that is no Clifford, and the gate that it comes from."""


class Run:
    """Turns, and then the Clifford `tail`. `source` is the latest gate that went into it."""

    __slots__ = ("source", "tail", "turns", "wish")

    def __init__(self, tail: int = IDENTITY) -> None:
        self.turns: list[Turn] = []
        self.tail = tail
        self.source: Operation | None = None
        self.wish = Z  # Where the Z axis had best be at its end; see `wiring`.

    def turn(self, angle: Angle, source: Operation) -> None:
        """Add an rz."""
        tail, turns = self.tail, self.turns
        is_plainly_no_clifford = type(angle) is float and TINY < angle % QUARTER < _NEARLY_A_QUARTER
        if not is_plainly_no_clifford and (count := quarter_turns(angle)) is not None:
            self.tail = THEN[tail][RZ[count % 8]]
            return
        if turns and Z_SIGN[tail]:
            before, earlier, first = turns[-1]
            merged = added(earlier, angle if Z_SIGN[tail] > 0 else negated(angle))
            if merged is not None:
                if (count := quarter_turns(merged)) is None:
                    turns[-1] = before, merged, first
                else:
                    turns.pop()
                    self.tail = THEN[THEN[before][RZ[count % 8]]][tail]
                return
        turns.append((tail, angle, source))
        self.tail = IDENTITY

    def take(self, op: Operation, recipe: Recipe, params: Sequence[Angle]) -> None:
        """Add a one-qubit gate, but for the phase of its recipe."""
        self.source = op
        for kind, _, what in recipe.steps[0]:
            if kind == LOCAL:
                self.tail = THEN[self.tail][what]
            else:
                index = recipe.copies[what]
                self.turn(value(recipe.angles[what], params) if index is None else params[index], op)

    def start_with(self, clifford: int) -> None:
        if self.turns:
            first, angle, source = self.turns[0]
            self.turns[0] = THEN[clifford][first], angle, source
        else:
            self.tail = THEN[clifford][self.tail]

    def extend(self, later: Run) -> None:
        for clifford, angle, source in later.turns:
            self.tail = THEN[self.tail][clifford]
            self.turn(angle, source)
        self.tail = THEN[self.tail][later.tail]
        self.source = later.source or self.source


def pulse_count(turns: Sequence[Turn], tail: int) -> int:
    count = 0 if Z_SIGN[tail] else 1
    for turn in turns:
        if not Z_SIGN[turn[0]]:
            count += 1
    return count


def fused(turns: list[Turn], tail: int, phases: list[Angle]) -> Run:
    """Return a run that has too many pulses with each stretch between free angles in two at most."""
    result, start = Run(), 0
    for position, (clifford, angle, source) in enumerate(turns):
        if isinstance(angle, Symbolic):
            _add_stretch(result, turns[start:position], clifford, phases)
            result.turn(angle, source)
            start = position + 1
    if start:
        _add_stretch(result, turns[start:], tail, phases)
    else:
        _add_by_matrix(result, turns, tail, phases)
    return result


def _add_stretch(run: Run, turns: list[Turn], tail: int, phases: list[Angle]) -> None:
    if pulse_count(turns, tail) > MOST_PULSES:
        _add_by_matrix(run, turns, tail, phases)
    else:
        stretch = Run(tail)
        stretch.turns = turns
        run.extend(stretch)


def _add_by_matrix(run: Run, turns: list[Turn], tail: int, phases: list[Angle]) -> None:
    """Add turns by known angles and a Clifford as their Euler angles: rz, ry and rz."""
    upper, lower, phase = first_column(turns, tail)
    theta, phi, lam = angles_of_column(upper, lower)
    phases.append(phase)
    source = turns[0][2]
    if not run.turns and all_plainly_arbitrary(theta, phi, lam):  # So none snaps, merges or is a Clifford.
        run.turns, run.tail = [(run.tail, lam, source), (_Y_TO_Z, theta, source), (_Z_TO_Y, phi, source)], IDENTITY
        return
    noise = 0.0 if any(is_tiny(angle) for _, angle, _ in turns) else NOISE
    theta, phi, lam, _ = without_noise(Euler(theta, phi, lam, phase), noise)
    run.turn(lam, source)
    run.tail = THEN[run.tail][_Y_TO_Z]
    run.turn(theta, source)
    run.tail = THEN[run.tail][_Z_TO_Y]
    run.turn(phi, source)
