"""Gate parameters: plain floats, or expressions over free symbols."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import attrs

from qir._ir.errors import QirError

FUNCTIONS: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "neg": operator.neg,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
}


class Symbolic:
    """An angle that is not known yet. Arithmetic on it builds a formula."""

    __slots__ = ()

    def __add__(self, other: Angle) -> Angle:
        return apply("+", self, other)

    def __radd__(self, other: Angle) -> Angle:
        return apply("+", other, self)

    def __sub__(self, other: Angle) -> Angle:
        return apply("-", self, other)

    def __rsub__(self, other: Angle) -> Angle:
        return apply("-", other, self)

    def __mul__(self, other: Angle) -> Angle:
        return apply("*", self, other)

    def __rmul__(self, other: Angle) -> Angle:
        return apply("*", other, self)

    def __truediv__(self, other: Angle) -> Angle:
        return apply("/", self, other)

    def __neg__(self) -> Angle:
        return apply("neg", self)


Angle: TypeAlias = float | Symbolic


@attrs.frozen
class Symbol(Symbolic):
    """A free parameter, or a gate's own parameter inside its body. An array's element is named `gamma[0]`."""

    name: str


@attrs.frozen
class Formula(Symbolic):
    """One of FUNCTIONS applied to angles, at least one of them symbolic."""

    function: str
    operands: tuple[Angle, ...]
    size: int = attrs.field(eq=False, repr=False)
    height: int = attrs.field(eq=False, repr=False)


LARGEST_FORMULA = 100_000
TALLEST_FORMULA = 150
_HUGE = 1e5


def apply(function: str, *operands: Angle, may_be_long: bool = False) -> Angle:
    """Apply one of FUNCTIONS: to numbers at once, giving a finite float, and otherwise as a formula.

    The limit on size stops a short program from doubling a formula again and again. It does not hold for a sum that
    `may_be_long`, as the global phase of a long circuit is, and such an operand does not count toward it.
    """
    if any(isinstance(operand, Symbolic) for operand in operands):
        inner = [operand for operand in operands if isinstance(operand, Formula)]
        size, height = 1 + sum(f.size for f in inner), 1 + max((f.height for f in inner), default=0)
        is_too_large = size > LARGEST_FORMULA and not may_be_long and not _extends_a_long_sum(size, inner)
        if is_too_large or height > TALLEST_FORMULA:
            raise QirError(f"a formula may have {LARGEST_FORMULA} operations, nested {TALLEST_FORMULA} deep")
        return Formula(function, tuple(x if isinstance(x, Symbolic) else float(x) for x in operands), size, height)
    try:
        value = float(FUNCTIONS[function](*operands))
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        written = f" {function} ".join(map(str, operands)) if len(operands) > 1 else f"{function}({operands[0]})"
        raise QirError(f"{written} is not a finite real number")
    return value


def _extends_a_long_sum(size: int, operands: Sequence[Formula]) -> bool:
    largest = max(formula.size for formula in operands)
    return size - largest <= LARGEST_FORMULA < largest


def substitute(angle: Angle, values: Mapping[str, Angle]) -> Angle:
    """Replace the symbols named in `values`, all at once, and work out what has become a number."""
    if isinstance(angle, Symbol):
        return values.get(angle.name, angle)
    if isinstance(angle, Formula):
        operands = (substitute(operand, values) for operand in angle.operands)
        return apply(angle.function, *operands, may_be_long=angle.size > LARGEST_FORMULA)
    return angle


def without_periods(angle: Angle) -> Angle:
    """Take whole periods of a rotation off a huge angle, which would swallow the digits of all that is added to it."""
    if isinstance(angle, Symbolic) or -_HUGE < angle < _HUGE:
        return angle
    return 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))


def symbols(angle: Angle) -> set[str]:
    """Return the names that an angle depends on."""
    if isinstance(angle, Formula):
        return set().union(*map(symbols, angle.operands))
    return {angle.name} if isinstance(angle, Symbol) else set()


def total(angles: Sequence[Angle]) -> Angle:
    """Add in pairs, so that many symbolic angles make a shallow formula."""
    terms = [angle for angle in angles if isinstance(angle, Symbolic)]
    parts: list[Angle] = [*terms]
    number = sum((angle for angle in angles if not isinstance(angle, Symbolic)), 0.0)
    if number or not parts:
        parts.append(number)
    while len(parts) > 1:
        pairs = [parts[i : i + 2] for i in range(0, len(parts), 2)]
        parts = [apply("+", *pair, may_be_long=True) if len(pair) == 2 else pair[0] for pair in pairs]
    return parts[0]
