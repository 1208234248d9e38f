"""What happens to one qubit between two other things."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qir._algebra.euler import euler_angles
from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import IDENTITY, RZ, THEN, Z_SIGN, Z
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Operation
from qir.passes.physical.native.recipes import Recipe, euler_steps, value, without_noise
from qir.passes.physical.native.steps import LOCAL, PairStep, entries_of
from qir.passes.physical.native.turns import NOISE, added, is_tiny, negated

MOST_PULSES = 2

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
        count, tail, turns = quarter_turns(angle), self.tail, self.turns
        if count is not None:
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
                self.turn(value(recipe.angles[what], params), op)

    def extend(self, later: Run) -> None:
        for clifford, angle, source in later.turns:
            self.tail = THEN[self.tail][clifford]
            self.turn(angle, source)
        self.tail = THEN[self.tail][later.tail]
        self.source = later.source or self.source


def pulse_count(first: int, turns: Sequence[Turn], tail: int) -> int:
    """Count the pulses for the Clifford `first`, at least one turn, and the Clifford `tail`."""
    return sum([not Z_SIGN[c] for c in (THEN[first][turns[0][0]], *[turn[0] for turn in turns[1:]], tail)])


def fused(first: int, turns: Sequence[Turn], tail: int, phases: list[Angle]) -> tuple[list[Turn], int]:
    """Return turns and a tail with each stretch between free angles in two pulses at most, by its Euler angles."""
    result, stretch = Run(), list[Turn]()
    for turn in [(THEN[first][turns[0][0]], *turns[0][1:]), *turns[1:]]:
        if isinstance(turn[1], Symbolic):
            _add_stretch(result, stretch, turn[0], phases)
            result.turn(turn[1], turn[2])
            stretch = []
        else:
            stretch.append(turn)
    _add_stretch(result, stretch, tail, phases)
    return result.turns, result.tail


def _add_stretch(run: Run, turns: list[Turn], tail: int, phases: list[Angle]) -> None:
    if not turns or pulse_count(IDENTITY, turns, tail) <= MOST_PULSES:
        stretch = Run(tail)
        stretch.turns = turns
        run.extend(stretch)
        return
    noise = 0.0 if any(is_tiny(angle) for _, angle, _ in turns) else NOISE
    euler, angles = without_noise(euler_angles(entries_of(turns, tail)), noise), list[Angle]()
    phases.append(euler.phase)
    _follow(run, euler_steps(euler, 0, angles), angles, turns[0][2])


def _follow(run: Run, steps: Iterable[PairStep], angles: Sequence[Angle], source: Operation) -> None:
    for kind, _, what in steps:
        if kind == LOCAL:
            run.tail = THEN[run.tail][what]
        else:
            run.turn(angles[what], source)
