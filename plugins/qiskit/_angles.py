"""Qiskit's parameter expressions as angles, and back."""

from __future__ import annotations

import math
import operator
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression, ParameterVector
from qiskit.circuit.parameterexpression import op_code_to_method

from qir._algebra.linear import linear_sum, linear_terms
from qir._ir.angles import TALLEST_FORMULA, Angle, Formula, Symbol, apply, substitute
from qir._ir.errors import QirError

_BINARY = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "pow": "**"}
_UNARY = ("sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "log")
_OPERATORS: dict[str, Callable[..., Any]] = {
    **{sign: getattr(operator, name) for name, sign in _BINARY.items()},
    **{name: operator.methodcaller(name) for name in _UNARY},
    "neg": operator.neg,
    "sqrt": lambda x: x**0.5,
}
_LARGEST_TREE = 16
_ELEMENT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,5})\]")


class ParameterName(str):
    """A name that remembers its `Parameter`: Qiskit tells parameters apart by identity, not by name."""

    parameter: Parameter


def parameter_names(parameters: Iterable[Parameter]) -> tuple[str, ...]:
    """Return names that lead back to these same objects."""
    names = []
    for parameter in parameters:
        names.append(ParameterName(parameter.name))
        names[-1].parameter = parameter
    return tuple(names)


def parameters_named(names: Iterable[str]) -> dict[str, Parameter]:
    """Return the user's own parameters where they are known, and otherwise new ones; `x[0]` makes a vector."""
    found, lengths = dict[str, Parameter](), Counter[str]()
    elements = {name: None if isinstance(name, ParameterName) else _ELEMENT.fullmatch(name) for name in names}
    for array, index in (element.groups() for element in elements.values() if element):
        lengths[array] = max(lengths[array], int(index) + 1)
    vectors = {array: list(ParameterVector(array, length)) for array, length in lengths.items()}
    for name, element in elements.items():
        if isinstance(name, ParameterName):
            found[name] = name.parameter
        elif element:
            found[name] = vectors[element[1]][int(element[2])]
        else:
            found[name] = Parameter(name)
    return found


def is_free(value: Any) -> bool:
    """Tell whether a gate's parameter still waits for a value."""
    return isinstance(value, ParameterExpression) and bool(value.parameters)


def to_angle(value: Any) -> Angle:
    """Convert a number or a `ParameterExpression`."""
    if isinstance(value, Parameter):
        return Symbol(value.name)
    if is_free(value):
        return _checked(_replayed(value), value)
    try:
        number = complex(value)
    except (TypeError, ValueError, OverflowError):
        number = complex(math.nan)
    if number.imag or not math.isfinite(number.real):
        raise QirError(f"the parameter {value} is not a finite real number")
    return number.real


def to_expression(angle: Angle, parameters: Mapping[str, Parameter]) -> Any:
    """Convert an angle to a float or a `ParameterExpression`."""
    if isinstance(angle, Formula) and angle.size > _LARGEST_TREE and angle.function in ("+", "-"):
        # Qiskit takes minutes to add two sums of a hundred terms, and moments to add the terms one by one.
        terms, number = linear_terms([angle])
        return sum((weight * to_expression(atom, parameters) for atom, weight in terms), 0.0) + number
    if isinstance(angle, Formula):
        return _OPERATORS[angle.function](*(to_expression(operand, parameters) for operand in angle.operands))
    return parameters[angle.name] if isinstance(angle, Symbol) else angle


def _checked(angle: Angle, expression: ParameterExpression) -> Angle:
    """Some releases of Qiskit save an expression wrongly, so compare the two at a point where both are defined."""
    parameters = sorted(expression.parameters, key=lambda parameter: parameter.name)
    for base in (0.3, 1.7, -0.6, 11.0):
        point = {parameter: base + math.sqrt(i + 2) % 0.25 for i, parameter in enumerate(parameters)}
        try:
            ours = substitute(angle, {parameter.name: value for parameter, value in point.items()})
            theirs = complex(expression.bind(point))
        except (QirError, ArithmeticError, RuntimeError):
            continue
        if abs(theirs - complex(ours)) <= 1e-9 * (1 + abs(theirs)):  # type: ignore[arg-type]
            return angle
        raise QirError(f"Qiskit does not give the parameter {expression} out correctly", hint="bind it first")
    return angle


def _replayed(expression: ParameterExpression) -> Angle:
    """Run the stack program by which Qiskit saves an expression; it offers no other exact view of one."""
    if expression.is_symbol():
        return Symbol(next(iter(expression.parameters)).name)
    stack: list[Angle] = []
    for step in expression._qpy_replay:
        stack += [to_angle(operand) for operand in (step.lhs, step.rhs) if operand is not None]
        method = op_code_to_method(step.op).strip("_")
        if method in _BINARY:
            stack[-2:] = [apply(_BINARY[method], stack[-2], stack[-1])]
        elif method.removeprefix("r") in _BINARY:
            stack[-2:] = [apply(_BINARY[method[1:]], stack[-1], stack[-2])]
        elif method in _UNARY:
            stack[-1] = apply(method, stack[-1])
        elif method == "abs":
            stack[-1] = apply("sqrt", apply("**", stack[-1], 2.0))
        elif method != "conjugate":
            raise QirError(f"{method} is not supported in the parameter {expression}", hint="bind it first")
        if isinstance(stack[-1], Formula) and stack[-1].height > TALLEST_FORMULA // 2:
            stack[-1] = linear_sum(stack[-1:])  # Qiskit nests a sum once for each term.
    # Terms that cancel, as in a - a, leave a number that still lists its parameters.
    return stack[-1] if stack else to_angle(expression.numeric(strict=False))
