"""Arithmetic on the angles of rotations that loses no small one, and keeps formulas short."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from qir._algebra.linear import linear_sum
from qir._algebra.local_cliffords import QUARTER
from qir._ir.angles import Angle, Formula, Symbolic

# What comes out of a product of matrices is good to this. An angle that was written smaller is kept out of those.
NOISE = 1e-12
TINY = 10 * NOISE
_EIGHTH = QUARTER / 2
_LARGE = 64.0
_ROUNDING = 4e-16
_LONGEST_SUM = 24


def snapped(angle: float, noise: float) -> float:
    """Return a computed angle, or the multiple of pi/4 that it is within the noise of."""
    nearest = round(2 * angle / QUARTER) * QUARTER / 2
    return nearest if abs(angle - nearest) < noise else angle


def all_plainly_arbitrary(*angles: float) -> bool:
    """Tell whether no angle is anywhere near a multiple of pi/4."""
    for angle in angles:  # noqa: SIM110, since a generator would take as long as what this test saves.
        if not TINY < angle % _EIGHTH < _EIGHTH - TINY:
            return False
    return True


def is_tiny(angle: Angle) -> bool:
    return not isinstance(angle, Symbolic) and 0 < abs(angle) < TINY


def tamed(angle: Angle) -> Angle:
    """Bring a large angle down by whole periods, since adding anything to it would lose digits."""
    return angle if isinstance(angle, Symbolic) or -_LARGE < angle < _LARGE else _reduced(angle)


def _reduced(angle: float) -> float:
    return angle if abs(angle) < _LARGE else 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))


def direction(angle: Angle) -> Angle:
    """Bring the direction of an axis between -pi and pi."""
    return angle if isinstance(angle, Symbolic) else math.remainder(angle, 2 * math.pi)


def negated(angle: Angle) -> Angle:
    return angle.operands[0] if isinstance(angle, Formula) and angle.function == "neg" else -angle


def added(first: Angle, second: Angle) -> Angle | None:
    """Return the sum, or None if it would swallow a tiny angle or make too long a formula."""
    if isinstance(first, Symbolic) or isinstance(second, Symbolic):
        if not first or not second:
            return first or second
        if any(isinstance(angle, Formula) and angle.size >= _LONGEST_SUM for angle in (first, second)):
            return None
        return tamed(linear_sum([first, second]))
    small, large = abs(first), abs(second)
    if small > large:
        small, large = large, small
    if 0 < small < NOISE * large:
        return None
    result = first + second
    return 0.0 if abs(result) < _ROUNDING * large else tamed(result)


def total_phase(phases: Iterable[Angle]) -> Angle:
    """Add up phases, with the part that is a number brought between -pi and pi."""
    numbers, free = list[float](), list[Angle]()
    for phase, count in Counter(phases).items():
        if isinstance(phase, Symbolic):
            free.append(phase * count)
        else:
            numbers.append(_reduced(phase) * count)
    return linear_sum([*free, math.remainder(math.fsum(numbers), 2 * math.pi)])
