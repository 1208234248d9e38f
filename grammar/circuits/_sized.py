"""Arithmetic on the constants of OpenQASM 3 that have a width: integers, bit strings and angles."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction

from qir._ir.conditions import RELATIONS
from qir._ir.errors import QirError
from qir.grammar.circuits._limits import WIDEST_INTEGER
from qir.grammar.circuits._values import Sized, Turn, Value, is_whole, mismatch

BITWISE: dict[str, Callable[[int, int], int]] = {"&": operator.and_, "|": operator.or_, "^": operator.xor}
# The specification follows C, which works out narrower integers as plain `int`. That is taken to have 64 bits.
_NARROWEST_UNPROMOTED = 32
_PLAIN_WIDTH = 64


def wrapped(number: int, type: str, width: int) -> Sized:
    """Keep a number's lowest bits, in two's complement if the type is "int"."""
    offset = 1 << width - 1 if type == "int" else 0
    kept = (number + offset) % (1 << width) - offset
    if kept.bit_length() > WIDEST_INTEGER:
        raise QirError(f"this is too large: the limit for an integer is {WIDEST_INTEGER:,} bits")
    return Sized(kept, type, width)


def turn(radians: float, width: int | None) -> Turn:
    """Return the nearest angle of this width, the even one at a tie."""
    if width is None:
        # A tiny negative number leaves a remainder of a whole turn.
        return Turn(radians % math.tau % math.tau, None)
    return in_steps(round(Fraction(radians % math.tau / math.tau) * (1 << width)), width)


def in_steps(steps: int, width: int) -> Turn:
    """An `angle[n]` is a whole number of steps of 2π / 2^n, from 0 up to a full turn."""
    steps %= 1 << width
    return Turn(steps / (1 << width) * math.tau, width, steps)


def resized(angle: Turn, width: int | None) -> Turn:
    if angle.width is None or width is None:
        return turn(angle, width)
    return in_steps(round(Fraction(angle.steps << width, 1 << angle.width)), width)


def pattern(value: Value) -> Sized:
    """Return the bits of an integer or an angle."""
    if isinstance(value, Sized):
        return wrapped(value, "bit", value.width)
    if isinstance(value, Turn) and value.width:
        return Sized(value.steps, "bit", value.width)
    error = mismatch("a value with a width, such as a uint[8] or a bit[8]", value)
    error.hint = "only such a value has bits"
    raise error


def with_pattern(like: Sized | Turn, bits: int) -> Value:
    """Return the value of the same type that has these bits."""
    assert like.width
    return in_steps(bits, like.width) if isinstance(like, Turn) else wrapped(bits, like.type, like.width)


def rotated(value: Value, distance: int) -> Value:
    bits = pattern(value)
    distance %= bits.width
    return with_pattern(value, bits << distance | bits >> bits.width - distance)


def typed_result(sign: str, left: int, right: int, result: int) -> int:
    """Return the exact result of an operation on integers as their types leave it."""
    if sign in ("<<", ">>"):
        return with_pattern(left, result) if isinstance(left, Sized) and left.type != "int" else result
    widest, both = _widest(left, right)
    if sign in BITWISE and all(operand.bit_length() <= widest.width for operand in (left, right)):
        return result if widest.type == "int" and not both else with_pattern(widest, result)
    if _is_unsigned(widest, both):
        return with_pattern(widest, result)
    return signed_like(widest, result) if both else result


def signed_like(like: int, number: int) -> int:
    """Give a number the type of a signed integer, if it fits, so that it is converted as that would be."""
    if not isinstance(like, Sized) or like.type != "int":
        return number
    typed = wrapped(number, "int", max(like.width, _NARROWEST_UNPROMOTED))
    return typed if typed == number else number


def converted(left: int, right: int) -> tuple[int, int]:
    """Apply C's usual arithmetic conversions: beside an unsigned integer that is as wide, a negative one wraps."""
    if min(left, right) >= 0 or not (isinstance(left, Sized) or isinstance(right, Sized)):
        return left, right
    widest, both = _widest(left, right)
    return (with_pattern(widest, left), with_pattern(widest, right)) if _is_unsigned(widest, both) else (left, right)


def _widest(left: int, right: int) -> tuple[Sized, bool]:
    """Return the operand of the greater type, and whether both have a width."""
    sized = [operand for operand in (left, right) if isinstance(operand, Sized)]
    return max(sized, key=lambda operand: (operand.width, operand.type != "int")), len(sized) == 2


def _is_unsigned(widest: Sized, both: bool) -> bool:
    return widest.type == "uint" and widest.width >= (_NARROWEST_UNPROMOTED if both else _PLAIN_WIDTH)


def on_angles(sign: str, left: Value, right: Value) -> Value | None:
    """Return the result of an operation that the type `angle` has, or None where the angle stands for a real number."""
    if isinstance(left, Turn) and isinstance(right, Turn):
        return _between_angles(sign, left, right)
    angle, other = (left, right) if isinstance(left, Turn) else (right, left)
    if sign in ("==", "!=") and isinstance(other, float):
        return _between_angles(sign, angle, turn(other, angle.width))
    if not is_whole(other):
        return None
    if sign == "*":
        return in_steps(angle.steps * other, angle.width) if angle.width else _scaled(angle, Fraction(other))
    if angle is left and sign == "/" and other > 0:
        return in_steps(angle.steps // other, angle.width) if angle.width else _scaled(angle, Fraction(1, other))
    if angle is left and sign in ("<<", ">>") and other >= 0:
        bits = pattern(angle)
        return with_pattern(angle, bits << min(other, bits.width) if sign == "<<" else bits >> other)
    return None


def _scaled(angle: Turn, factor: Fraction) -> Turn:
    return turn(float(Fraction(angle) * factor % Fraction(math.tau)), None)


def _between_angles(sign: str, left: Turn, right: Turn) -> Value | None:
    width = max(left.width, right.width) if left.width and right.width else None
    first, second = (resized(angle, width).steps if width else float(angle) for angle in (left, right))
    if sign in RELATIONS:
        return RELATIONS[sign](first, second)  # type: ignore[arg-type]
    if sign in ("+", "-"):
        total = first + second if sign == "+" else first - second
        return in_steps(int(total), width) if width else turn(total, None)
    if sign == "/":
        if not second:
            raise QirError("division by zero")
        quotient = Fraction(first) // Fraction(second)
        return Sized(quotient, "uint", width) if width else quotient
    if sign in BITWISE and width:
        return in_steps(BITWISE[sign](int(first), int(second)), width)
    return None
