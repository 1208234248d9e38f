"""Coefficients while terms are being added up: complex numbers, and multiples of what has no value yet."""

from __future__ import annotations

import cmath
import numbers
import reprlib
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs

from qir._ir.angles import Angle, Symbolic, total
from qir._ir.errors import QirError, crashed
from qir.grammar.hamiltonians._terms import Coefficient

# Mapping fermions to qubits in floating point leaves errors of this size, beside the numbers that went in.
ROUNDING = 1e-12

Unknown: TypeAlias = Symbolic | Callable[[float], Any]


@attrs.frozen
class Varying:
    """A number times an expression in the free `parameters`, or times a function of time."""

    unknown: Unknown
    parameters: tuple[str, ...] = ()
    factor: complex = 1

    def __mul__(self, number: complex) -> Varying:
        return Varying(self.unknown, self.parameters, self.factor * number)


Weight: TypeAlias = complex | Varying
# Says what a coefficient stands for, or gives None for one that must be a plain number.
ReadVarying: TypeAlias = Callable[[Any], Varying | None]


def combined(number: float, factors: Mapping[Unknown, float]) -> Coefficient:
    """Return the number plus each unknown times its factor."""
    symbolic = [x if factor == 1 else factor * x for x, factor in factors.items() if isinstance(x, Symbolic)]
    functions = tuple((x, factor) for x, factor in factors.items() if not isinstance(x, Symbolic))
    steady = total([*symbolic, number])
    return FunctionOfTime(steady, functions) if functions else steady


@attrs.frozen
class FunctionOfTime:
    """A `steady` part, plus each of the user's `functions` times its factor."""

    steady: Angle
    functions: tuple[tuple[Callable[[float], Any], float], ...]

    def __call__(self, time: float) -> Angle:
        return total([self.steady, *(factor * _value(function, time) for function, factor in self.functions)])


def _value(function: Callable[[float], Any], time: float) -> float:
    try:
        value = function(time)
        value = value.item() if getattr(value, "size", None) == 1 else value
        number = complex(value) if isinstance(value, numbers.Complex) else complex("nan")
    except Exception as error:
        raise crashed(f"the coefficient fails at the time {time}", error) from error
    if not cmath.isfinite(number) or abs(number.imag) > ROUNDING * abs(number.real):
        raise QirError(f"at the time {time} the coefficient is {reprlib.repr(value)}, not a finite real number")
    return number.real
