"""Operators and functions on numbers, free parameters, durations and bits."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable

from qir._ir.angles import Symbolic, apply
from qir._ir.conditions import RELATIONS
from qir._ir.errors import QirError, suggestion
from qir.grammar.circuits import _conditions as conditions
from qir.grammar.circuits import _sized as sized
from qir.grammar.circuits._limits import WIDEST_INTEGER
from qir.grammar.circuits._values import (
    BitString,
    Duration,
    Sized,
    Turn,
    Value,
    Wires,
    as_angle,
    as_integer,
    as_list,
    as_number,
    is_whole,
    mismatch,
    plural,
    shape_of,
    shortened,
)

_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "**": operator.pow,
    "//": operator.floordiv,
    "%": operator.mod,
    "<<": operator.lshift,
    ">>": operator.rshift,
    **sized.BITWISE,
}
_REAL_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "log", "sqrt")}
_REAL_FUNCTIONS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "ln": "log"}


def unary(sign: str, value: Value) -> Value:
    if sign == "!" or (sign == "~" and conditions.is_truth(value)):
        return conditions.negated(conditions.as_test(value))
    if sign == "~":
        if not conditions.is_measured(value):
            return sized.with_pattern(value, ~sized.pattern(value))
        return BitString(tuple(map(conditions.negated, conditions.bits_of(value))), conditions.is_signed(value))
    if conditions.is_measured(value):
        raise conditions.no_arithmetic(f"this {sign}")
    if isinstance(value, Duration):
        return Duration(-value.amount, value.unit) if sign == "-" else value
    if isinstance(value, Sized) and value.type == "int":
        return sized.signed_like(value, -value) if sign == "-" else value
    if isinstance(value, int | Turn):
        return binary("*", value, -1) if sign == "-" else value
    return -as_angle(value) if sign == "-" else as_angle(value)


def binary(sign: str, left: Value, right: Value) -> Value:
    if type(left) is int and type(right) is int and sign in _ON_INTEGERS and (sign != "**" or right >= 0):
        return _on_integers(sign, left, right)
    if sign == "++":
        return left + right if isinstance(left, tuple) and isinstance(right, tuple) else joined(left, right)
    if sign in ("&&", "||", "xor") or (sign in sized.BITWISE and all(map(conditions.is_truth, (left, right)))):
        return conditions.connected(sign, [left, right])
    if conditions.is_measured(left) or conditions.is_measured(right):
        if sign in RELATIONS:
            return conditions.compared(sign, left, right)
        if sign not in (*sized.BITWISE, "<<", ">>"):
            raise conditions.no_arithmetic(f"this {sign}")
        return conditions.bitwise(sign, left, right)
    left, right = (int(side) if isinstance(side, bool) else side for side in (left, right))
    if (isinstance(left, Turn) or isinstance(right, Turn)) and (
        found := sized.on_angles(sign, left, right)
    ) is not None:
        return found
    if is_whole(left) and is_whole(right) and sign in (*RELATIONS, "//", "%"):
        left, right = sized.converted(left, right)
    if sign in RELATIONS:
        return RELATIONS[sign](as_number(left), as_number(right))
    if is_whole(left) and is_whole(right) and sign in _ON_INTEGERS and (sign != "**" or right >= 0):
        exact = _on_integers(sign, left, right)
        return exact if type(left) is type(right) is int else sized.typed_result(sign, left, right, exact)
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _on_durations(sign, left, right)
    if sign in ("+", "-", "*", "/", "**"):
        return apply(sign, as_angle(left), as_angle(right))
    if sign == "%" and as_number(right):
        return as_number(as_angle(left)) % as_number(as_angle(right))
    return _on_integers(sign, as_integer(left), as_integer(right))


def _on_integers(sign: str, left: int, right: int) -> int:
    if right == 0 and sign in ("//", "%"):
        raise QirError("division by zero")
    if right < 0 and sign in ("<<", ">>"):
        raise QirError("a shift cannot be negative")
    least_width = (left.bit_length() - 1) * right if sign == "**" else right if sign == "<<" else 0
    if least_width <= WIDEST_INTEGER:
        result = _ON_INTEGERS[sign](left, right)
        if result.bit_length() <= WIDEST_INTEGER:
            return result
    written = f"{shortened(left)} {sign} {shortened(right)}"
    raise QirError(f"{written} is too large: the limit for an integer is {WIDEST_INTEGER:,} bits")


def _on_durations(sign: str, left: Value, right: Value) -> Value:
    if isinstance(left, Duration) and isinstance(right, Duration):
        if left.unit != right.unit:
            raise QirError("dt cannot be mixed with real time, since its length depends on the device")
        if sign in ("+", "-", "/"):
            amount = as_number(apply(sign, left.amount, right.amount))
            return amount if sign == "/" else Duration(amount, left.unit)
    elif sign == "*" or (sign == "/" and isinstance(left, Duration)):
        duration, factor = (left, right) if isinstance(left, Duration) else (right, left)
        return Duration(as_number(apply(sign, duration.amount, as_angle(as_number(factor)))), duration.unit)
    raise QirError("durations can be added, subtracted, divided, or scaled by a number, and no more")


def joined(*parts: Value) -> Value:
    first = parts[0]
    if not all(isinstance(part, Wires) for part in parts) and all(map(_is_bits, parts)):
        return conditions.from_tests([test for part in parts for test in conditions.bits_of(part, _bit_count(part))])
    indices: dict[int, None] = {}
    for part in parts:
        if not isinstance(part, Wires) or part.kind != first.kind:
            raise QirError("only qubits can be joined to qubits, bits to bits, and arrays to arrays")
        count = len(indices) + len(part)
        indices.update(dict.fromkeys(part.indices))
        if len(indices) < count:
            raise QirError(f"this names the same {first.kind} twice")
    return Wires(first.kind, tuple(indices), first.name)


def _is_bits(value: Value) -> bool:
    return (
        isinstance(value, bool) or conditions.is_measured(value) or (isinstance(value, Sized) and value.type == "bit")
    )


def _bit_count(value: Value) -> int:
    return 1 if isinstance(value, bool) else conditions.width(value)


def _absolute(value: Value) -> Value:
    return apply("sqrt", value * value) if isinstance(value, Symbolic) else abs(as_number(value))


def _rotated(value: Value, distance: int) -> Value:
    if not conditions.is_measured(value):
        return sized.rotated(value, distance)
    tests = conditions.bits_of(value)
    cut = -distance % (len(tests) or 1)
    return BitString(tuple(tests[cut:] + tests[:cut]), conditions.is_signed(value))


def _ones(value: Value) -> int:
    if conditions.is_measured(value):
        raise conditions.no_arithmetic("popcount")
    return (value if type(value) is int and value >= 0 else sized.pattern(value)).bit_count()


def _size(array: Value, dimension: Value = 0) -> int:
    shape = shape_of(array)
    if not shape:
        raise mismatch("an array", array)
    if not 0 <= as_integer(dimension) < len(shape):
        raise QirError(f"this array has {plural(len(shape), 'dimension')}, numbered from 0")
    return shape[as_integer(dimension)]


_OTHER_FUNCTIONS: dict[str, tuple[int, Callable[..., Value]]] = {
    "abs": (1, _absolute),
    "floor": (1, lambda value: math.floor(as_number(value))),
    "ceiling": (1, lambda value: math.ceil(as_number(value))),
    "len": (1, lambda value: len(as_list(value))),
    "pow": (2, lambda base, exponent: binary("**", base, exponent)),
    "mod": (2, lambda value, modulus: binary("%", value, modulus)),
    "popcount": (1, _ones),
    "rotl": (2, lambda value, distance: _rotated(value, as_integer(distance))),
    "rotr": (2, lambda value, distance: _rotated(value, -as_integer(distance))),
    "sizeof": (2, _size),
}


def function(name: str, arguments: list[Value], subroutines: Iterable[str] = ()) -> Value:
    if name in _REAL_FUNCTIONS:
        count, run = 1, lambda value: apply(_REAL_FUNCTIONS[name], as_angle(value))
    elif name in _OTHER_FUNCTIONS:
        count, run = _OTHER_FUNCTIONS[name]
    else:
        known = [*_REAL_FUNCTIONS, *_OTHER_FUNCTIONS, *subroutines]
        raise QirError(f"unknown function {name}", hint=suggestion(name, known))
    if len(arguments) != count and (name, len(arguments)) != ("sizeof", 1):
        raise QirError(f"{name} takes {plural(count, 'argument')}, not {len(arguments)}")
    return run(*arguments)
