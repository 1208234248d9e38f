"""Follow the steps on a pair with a Clifford frame. A Pauli is its bits there, plus NEGATIVE if it has a minus sign."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from qir._algebra import local_cliffords
from qir._algebra.frame import Frame
from qir._algebra.local_cliffords import MINUS, PHASES, RZ
from qir.passes.physical.native.steps import FIXED, LOCAL, TURN, H, PairStep, locals_of

NEGATIVE = 16
UNSIGNED = NEGATIVE - 1

# Each Clifford on one qubit, but for its phase, as `Frame.local` takes it. The shortest word comes last, and stays.
_WORDS = {
    local_cliffords.product(*[RZ[power] if power else H for power in word]) // PHASES: word
    for length in (4, 3, 2, 1, 0)
    for word in product(range(4), repeat=length)
}


def anticommute(p: int, q: int) -> bool:
    return (p >> 2 & q ^ q >> 2 & p).bit_count() == 1


class PairFrame(Frame):
    def __init__(self) -> None:
        super().__init__(2)

    def follow(self, steps: Iterable[PairStep]) -> list[int]:
        """Take in the Clifford steps, and return the Pauli that each turn is about."""
        paulis = []
        for kind, side, value in steps:
            if kind == LOCAL:
                self.local(side, _WORDS[value // PHASES])
            elif kind == TURN:
                paulis.append(self.pauli("z", side))
            elif kind == FIXED:
                self.follow([*locals_of(value.before, side), (LOCAL, 1, H)])
                self.cx(0, 1)
                self.local(1, [0])
                for rows in (self.x, self.z, self.x_power, self.z_power) if value.swaps else ():
                    rows.reverse()
                self.follow(locals_of(value.after, side))
        return paulis

    def pauli(self, letters: str, *sides: int) -> int:
        """Return the Pauli, as it was at the start, that now has these letters on these sides."""
        bits, is_negated = self.seen(letters, sides)
        return bits | NEGATIVE * is_negated

    def axis_of(self, pauli: int, side: int) -> int:
        """Return the signed axis that a Pauli is on, or 0 if it is not on this qubit alone."""
        row = [0, self.x[side], self.x[side] ^ self.z[side], self.z[side]]
        axis = row.index(pauli & UNSIGNED) if pauli & UNSIGNED in row else 0
        return axis and axis | MINUS * (self.pauli("xyz"[axis - 1], side) != pauli)
