"""Angles as linear forms in the free parameters, added exactly, so that the verifier can see what is left."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from qir._ir.angles import Angle, Formula, Symbolic

_UNIT = 1 << 1100  # Each float is a whole number of 1 / _UNIT.
_AS_PRINTED = 4e-14  # The relative rounding of a written angle. It allows for π/2 as other tools print it.
OF_A_FLOAT = 2.3e-16
_MOST_SLACK = 1e-9
FAINT = 4 * _MOST_SLACK  # The slack of a sum could hide a smaller part.
_MOST_QUARTERS = 1 << 20
_LARGE = 64
_MOST_PARTS = 24  # Enough floats to hold every digit of the largest.
ERROR_OF_A_QUARTER = 6.2e-17  # How far the float π/2 is from the true one.


def _exact(number: float) -> int:
    numerator, denominator = number.as_integer_ratio()
    return numerator << (_UNIT.bit_length() - denominator.bit_length())


def _rounded(exact: int) -> float:
    try:
        return exact / _UNIT
    except OverflowError:
        return sys.float_info.max if exact > 0 else -sys.float_info.max


def reduced(angle: float) -> float:
    """Take whole periods of a rotation off a large angle, with no loss of digits."""
    return angle if abs(angle) < _LARGE else 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))


_QUARTER = _exact(math.pi / 2)


class Sum(NamedTuple):
    """A sum of floats: its `exact` value, the nearest float, and the `slack` by which adding floats could miss it.

    `faint` counts the parts that are too small to show against slack: 1 for each that was done, and -1 under its
    negative for each that was undone.
    """

    exact: int
    value: float
    slack: float
    faint: Mapping[float, int]

    def plus(self, other: Sum) -> Sum:
        exact, faint = self.exact + other.exact, self.faint or other.faint
        if self.faint and other.faint:
            fewer, more = sorted((self.faint, other.faint), key=len)
            faint = merged = dict(more)
            for part, count in fewer.items():
                if total := merged.pop(part, 0) + count:
                    merged[part] = total
        value = _rounded(exact)
        return Sum(exact, value, self.slack + other.slack + OF_A_FLOAT * abs(value), faint)

    def times(self, factor: float | Fraction) -> Sum:
        numerator, denominator = factor.as_integer_ratio()
        exact = self.exact * numerator // denominator
        return sum_of(_rounded(exact))._replace(
            exact=exact, slack=self.slack * abs(_rounded(_UNIT * numerator // denominator))
        )

    def negated(self) -> Sum:
        return Sum(-self.exact, -self.value, self.slack, self.faint and {-x: n for x, n in self.faint.items()})

    def undone(self) -> Sum:
        return Sum(-self.exact, -self.value, self.slack, self.faint and {x: -n for x, n in self.faint.items()})

    def is_rounding(self, rest: float, more_slack: float = 0.0) -> bool:
        """Tell whether rounding explains what is left of this sum. It does not if a whole part may be missing."""
        if not abs(rest) <= min(self.slack + more_slack, _MOST_SLACK):
            return False
        if not rest or not self.faint:
            return True
        least = min((abs(part) for part, count in self.faint.items() if count > 0), default=math.inf)
        return min(abs(rest), abs(math.fsum(part * count for part, count in self.faint.items()))) < least / 2


def sum_of(number: float) -> Sum:
    size = abs(number)
    return Sum(_exact(number), number, _AS_PRINTED * size, {number: 1} if 0 < size < FAINT else {})


class Turn(NamedTuple):
    """A constant, plus a coefficient for each parameter and each formula that is not linear."""

    constant: Sum
    free: Mapping[Symbolic, Sum]

    @property
    def number(self) -> float:
        return self.constant.value

    def plus(self, other: Turn) -> Turn:
        free = self.free or other.free
        if self.free and other.free:
            fewer, more = sorted((self.free, other.free), key=len)
            free = merged = dict(more)
            for atom, weight in fewer.items():
                total = merged.pop(atom).plus(weight) if atom in merged else weight
                if total.exact:
                    merged[atom] = total
        return Turn(self.constant.plus(other.constant), free)

    def times(self, factor: float | Fraction) -> Turn:
        return Turn(self.constant.times(factor), {atom: x.times(factor) for atom, x in self.free.items() if factor})

    def negated(self) -> Turn:
        return Turn(self.constant.negated(), self.free and {atom: x.negated() for atom, x in self.free.items()})

    def undone(self) -> Turn:
        """Return the negative, as a turn of the circuit that is being undone: none of its parts can go missing."""
        return Turn(self.constant.undone(), self.free and {atom: x.undone() for atom, x in self.free.items()})

    def at(self, point: Mapping[Symbolic, float], is_periodic: bool) -> float:
        """Return the angle at these values. If it `is_periodic`, a large one loses whole periods and no digits."""
        exact = self.constant.exact + sum([x.times(point[atom]).exact for atom, x in self.free.items()])
        if not is_periodic or abs(exact) < _LARGE * _UNIT:
            return _rounded(exact)
        parts: list[float] = []
        while abs(exact) >= _UNIT >> 64 and len(parts) < _MOST_PARTS:
            parts.append(_rounded(exact))
            exact -= _exact(parts[-1])
        return math.fsum(map(reduced, parts))

    def quarters(self, more_slack: float = 0.0) -> tuple[int, float] | None:
        """If this is whole quarter turns but for rounding, return how many, and the angle by which it misses them.

        What is left of a coefficient counts as for a parameter of 1.
        """
        constant = self.constant
        if not abs(constant.value) < _MOST_QUARTERS:
            return None
        count = round(constant.value / (math.pi / 2))
        if abs(constant.value - count * math.pi / 2) > FAINT:
            return None
        rest = _rounded(constant.exact - count * _QUARTER) if count else constant.value
        if not constant.is_rounding(rest, more_slack) or not all(x.is_rounding(x.value) for x in self.free.values()):
            return None
        return count, abs(rest) + abs(count) * ERROR_OF_A_QUARTER + sum([abs(x.value) for x in self.free.values()])


def turn_of(angle: Angle) -> Turn:
    if not isinstance(angle, Symbolic):
        return Turn(sum_of(float(angle)), {})
    if isinstance(angle, Formula):
        function, (left, *rest) = angle.function, angle.operands
        if function == "neg":
            return turn_of(left).negated()
        if function in ("+", "-"):
            return turn_of(left).plus(turn_of(rest[0]) if function == "+" else turn_of(rest[0]).negated())
        if function == "*" and not isinstance(left, Symbolic):
            return turn_of(rest[0]).times(left)
        if function in ("*", "/") and not isinstance(rest[0], Symbolic) and rest[0]:
            return turn_of(left).times(rest[0] if function == "*" else 1 / Fraction(rest[0]))
    return Turn(sum_of(0.0), {angle: sum_of(1.0)})
