"""Compare angles: exactly, unless the schedule was bound after compiling and the source still has the parameter.

Then each angle is an equation for the values, and the schedule is right if some values meet them all.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qir._ir.angles import Angle, Formula, Symbolic, substitute, symbols
from qir._ir.circuit import Operation
from qir._ir.errors import NOWHERE, QirError
from qir._verify._failure import MEANING, UNPROVED, VerificationError, broken, logical
from qir._verify._turns import turn_of

_TOLERANCE = 1e-12
_ATTEMPTS = 40
_ITERATIONS = 40
_NUDGE = 1e-7


class _Equation(NamedTuple):
    formula: Symbolic
    value: float
    names: tuple[str, ...]
    operation: Operation | None  # None for the global phase.


class _Fit(NamedTuple):
    values: dict[str, float]
    miss: float
    worst: _Equation


class Angles:
    """Compares the source's angles with the schedule's, in which the parameters `bound` have been given values."""

    def __init__(self, bound: set[str]) -> None:
        self.bound = bound
        self._equations: dict[Symbolic, _Equation] = {}

    def agree(self, wanted: Angle, found: Angle, operation: Operation | None) -> bool:
        """Tell whether two angles can be the same; `check_bound_values` has the last word."""
        if not (self.bound and isinstance(wanted, Symbolic)):
            return wanted is found or wanted == found
        names = symbols(wanted)
        if names.isdisjoint(self.bound):
            return wanted == found
        if not isinstance(found, Symbolic):
            equation = _Equation(wanted, found, tuple(sorted(names)), operation)
            return names <= self.bound and self._equations.setdefault(wanted, equation).value == found
        if not (isinstance(wanted, Formula) and isinstance(found, Formula)):
            return False
        alike = wanted.function == found.function and len(wanted.operands) == len(found.operands)
        return alike and all(self.agree(a, b, operation) for a, b in zip(wanted.operands, found.operands, strict=True))

    def check_bound_values(self) -> None:
        """Find values that give every angle seen."""
        for system in _independent_systems(list(self._equations.values())):
            if worst := _unmet(system):
                # The search can miss the values only where a formula is not linear.
                atoms = (atom for equation in system for atom in turn_of(equation.formula).free)
                raise _no_values(worst, UNPROVED if any(isinstance(atom, Formula) for atom in atoms) else MEANING)


def _no_values(equation: _Equation, rule: str) -> VerificationError:
    op = equation.operation
    subject = f"an angle of {logical(op)}" if op else "the global phase"
    message = f"{subject} is bound to {equation.value!r}, but no value of {', '.join(equation.names)} was found"
    return broken(rule, f"{message} that gives both this and the other angles", op.location if op else NOWHERE)


def _independent_systems(equations: list[_Equation]) -> Iterator[list[_Equation]]:
    using: dict[str, list[int]] = {}
    for i, equation in enumerate(equations):
        for name in equation.names:
            using.setdefault(name, []).append(i)
    while using:
        members, names = set[int](), [next(reversed(using))]
        while names:
            for i in using.pop(names.pop(), ()):
                if i not in members:
                    members.add(i)
                    names += equations[i].names
        yield [equations[i] for i in sorted(members)]


def _unmet(system: list[_Equation]) -> _Equation | None:
    """Try several starts. Return the equation that the best try misses most, or None once a try meets them all."""
    names = sorted({name for equation in system for name in equation.names})
    alone: dict[str, list[_Equation]] = {}
    for equation in system if len(names) > 1 else ():
        if len(equation.names) == 1:
            alone.setdefault(equation.names[0], []).append(equation)
    draw, fits = random.Random(0), []
    for attempt in range(_ATTEMPTS):
        start = {name: draw.uniform(0, 1) if attempt < 2 else draw.uniform(-1, 1) * attempt / 4 for name in names}
        # Most parameters appear alone somewhere, and that leaves no search for the formulas that mix them.
        for name, own in alone.items() if attempt % 2 == 0 else ():
            start.update(_fitted(own, {name: start[name]}).values)
        fits.append(_fitted(system, start))
        if fits[-1].miss <= _TOLERANCE:
            return None
    return min(fits, key=lambda fit: fit.miss).worst


def _fitted(system: list[_Equation], values: dict[str, float]) -> _Fit:
    """Improve the values by Gauss and Newton's method."""
    column, best = {name: i for i, name in enumerate(values)}, _Fit(values, math.inf, system[0])
    for _ in range(_ITERATIONS):
        try:
            misses, slopes = _linearised(system, values, column)
        except QirError:
            break  # The values have left a function's domain.
        if not (np.isfinite(misses).all() and np.isfinite(slopes).all()):
            break
        if (largest := np.abs(misses).max()) < best.miss:
            best = _Fit(values, largest, system[int(np.abs(misses).argmax())])
        if largest <= _TOLERANCE:
            break
        step = np.linalg.lstsq(slopes, misses, rcond=None)[0]
        if np.abs(slopes @ step).max() < 1e-3 * largest:
            break  # No step helps.
        values = {name: values[name] - change for name, change in zip(column, step.tolist(), strict=True)}
    return best


def _linearised(
    system: list[_Equation], values: dict[str, float], column: dict[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    """Return how far each equation is missed and how that changes with each value, relative to its rounding error."""
    misses, slopes = np.zeros(len(system)), np.zeros((len(system), len(column)))
    for row, (formula, wanted, names, _) in enumerate(system):
        own = {name: values[name] for name in names}
        here, size = _number(formula, own), max(1.0, abs(wanted))
        for name, value in own.items():
            nudge = _NUDGE * max(1.0, abs(value))
            slopes[row, column[name]] = slope = (_number(formula, {**own, name: value + nudge}) - here) / nudge
            size = max(size, min(abs(slope * value), 1e3 * max(1.0, abs(wanted))))
        misses[row] = (here - wanted) / size
        slopes[row] /= size
    return misses, slopes


def _number(formula: Symbolic, values: dict[str, float]) -> float:
    value = substitute(formula, values)
    assert not isinstance(value, Symbolic)
    return value
