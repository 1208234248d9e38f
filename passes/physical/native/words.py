"""The shortest words for one qubit's gates in a small alphabet, such as h, s and t, or rz and a few fixed pulses."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

from qir._algebra.local_cliffords import (
    AXIS,
    IDENTITY,
    IMAGE,
    INVERSE,
    PHASES,
    QUARTER,
    RZ,
    THEN,
    TO_Z,
    Z_SIGN,
    X,
    Y,
    Z,
    named,
    of_matrix,
    product,
)
from qir._ir.angle_limits import Interval, Limit
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate
from qir._ir.library import FIXED_PHASES, STANDARD
from qir.passes.physical.native.fitting import clifford_angles, limits_of
from qir.passes.physical.native.turns import is_tiny, negated

# The costs of gates. A Clifford that has no word may still cancel later, and so has a finite one.
_DIAGONAL, _PULSE, _TWO_T, _NO_WORD = 1, 3, 20, 100
_AXES = {"rz": Z, "p": Z, "u1": Z, "t": Z, "tdg": Z, "rx": X, "ry": Y}
_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4)
_NEAR = 1e-6

Letter = tuple[Gate, tuple[Angle, ...]]


class Word(NamedTuple):
    """Gates, and the Clifford that they come to."""

    cost: int
    clifford: int
    letters: tuple[Letter, ...]


class Rotor(NamedTuple):
    """A gate that turns about one axis, by these angles. A phase gate, such as t, adds half its angle as a phase."""

    gate: Gate
    axis: int
    angles: Interval

    def letter(self, angle: Angle) -> Letter:
        return self.gate, (angle,) if self.gate.params else ()

    def may_fit(self, angle: float) -> bool:
        """Tell whether some quarter turns bring an angle near its own. That spares trying each number of them."""
        low, high = self.angles
        return abs(math.remainder(angle - (low + high) / 2, QUARTER)) < (high - low) / 2 + _NEAR


class Spelling(NamedTuple):
    """A word, then a rotor by an angle, and the Clifford that is still to come after them."""

    word: Word
    rotor: Rotor
    angle: Angle
    rest: int


class Words:
    """`shortest` holds a word for each Clifford that has one, by its number without the phase."""

    def __init__(self, names: frozenset[str], limits: Sequence[Limit]) -> None:
        gates = [gate for name, gate in STANDARD.items() if name in names and gate.width == 1]
        self.rotors = [rotor for gate in gates if gate.name in _AXES for rotor in _rotors(gate, limits)]
        self.shortest = _shortest_words([word for gate in gates for word in _cliffords(gate, limits)])
        self.tilts = any(not Z_SIGN[word.clifford] for word in self.shortest.values())
        self._best = cache(self._cheapest)

    @property
    def is_whole(self) -> bool:
        """Whether it can make every gate."""
        is_ranged = any(rotor.angles.high - rotor.angles.low >= QUARTER for rotor in self.rotors)
        return is_ranged and len(self.shortest) == len(THEN) // PHASES

    def cost(self, clifford: int) -> int:
        word = self.shortest.get(clifford // PHASES)
        return _NO_WORD if word is None else word.cost

    def has(self, angle: Angle) -> bool:
        return any(self._fitting(angle))

    def spelling(self, clifford: int, angle: Angle) -> Spelling | None:
        """Return the cheapest way to begin a Clifford that is followed by an rz, so that only a Clifford is left."""
        fitting = dict(self._fitting(angle))
        found = self._best(clifford, tuple(fitting))
        return found and Spelling(found[0], self.rotors[found[1][0]], fitting[found[1]], found[2])

    def _fitting(self, angle: Angle) -> Iterator[tuple[tuple[int, int, int], Angle]]:
        """Yield each rotor, sign and number of quarter turns to take off for which the angle fits, with that angle."""
        for index, rotor in enumerate(self.rotors):
            for sign, signed in (1, angle), (-1, negated(angle)):
                if rotor.angles.is_whole_turn:
                    yield (index, sign, 0), signed
                elif not isinstance(signed, Symbolic) and rotor.may_fit(signed):
                    turns = 4 * round(signed / (4 * QUARTER))
                    for shift in [0] if is_tiny(signed) else [turns + shift for shift in _SHIFTS]:
                        moved = Interval(*(end + shift * QUARTER for end in rotor.angles))
                        if moved.nearest(signed) is not None:
                            rest = min(max(signed - shift * QUARTER, rotor.angles.low), rotor.angles.high)
                            yield (index, sign, shift % 8), rest

    def _cheapest(
        self, clifford: int, fitting: tuple[tuple[int, int, int], ...]
    ) -> tuple[Word, tuple[int, int, int], int] | None:
        ways = []
        for word in self.shortest.values():
            later = THEN[INVERSE[word.clifford]][clifford]
            for index, sign, shift in fitting:
                axis = self.rotors[index].axis
                if IMAGE[later][axis] & AXIS == Z and (IMAGE[later][axis] == Z) == (sign > 0):
                    rest = product(TO_Z[axis], RZ[shift], INVERSE[TO_Z[axis]], later)
                    cost = word.cost + (_DIAGONAL if axis == Z else _PULSE) + self.cost(rest)
                    ways.append(((cost, word.cost), word, (index, sign, shift), rest))
        return min(ways, key=lambda way: way[0])[1:] if ways else None


def _rotors(gate: Gate, limits: Sequence[Limit]) -> list[Rotor]:
    if gate.name in FIXED_PHASES:
        return [Rotor(gate, Z, Interval(FIXED_PHASES[gate.name], FIXED_PHASES[gate.name]))]
    return [Rotor(gate, _AXES[gate.name], limit.intervals[0]) for limit in limits_of(gate, limits)]


def _cliffords(gate: Gate, limits: Sequence[Limit]) -> Iterator[Word]:
    assert gate.matrix
    for params in clifford_angles(gate, limits):
        if (clifford := of_matrix(gate.matrix(*params))) is not None:
            yield Word(_DIAGONAL if gate.axes == ("z",) else _PULSE, clifford, ((gate, params),))
    for rotor in _rotors(gate, limits) if _AXES.get(gate.name) == Z else ():
        for sign in 1, -1:
            if (eighth := rotor.angles.nearest(sign * QUARTER / 2)) is not None:
                yield Word(_TWO_T, named("rz" if gate.pauli else "p", sign * QUARTER), (rotor.letter(eighth),) * 2)


def _shortest_words(letters: Sequence[Word]) -> dict[int, Word]:
    found: dict[int, Word] = {}
    serial = count()
    heap = [(0, next(serial), Word(0, IDENTITY, ()))]
    while heap:
        word = heapq.heappop(heap)[2]
        if found.setdefault(word.clifford // PHASES, word) is word:
            for cost, clifford, more in letters:
                longer = Word(word.cost + cost, THEN[word.clifford][clifford], word.letters + more)
                heapq.heappush(heap, (longer.cost, next(serial), longer))
    return found
