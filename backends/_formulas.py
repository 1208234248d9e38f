"""Write an angle as an infix expression."""

from __future__ import annotations

from collections.abc import Callable

from qir._ir.angles import Angle, Formula, Symbol

_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "**": 3}
_LOOSE, _TIGHT = 0, 4


def exact(number: float) -> str:
    """Return the shortest decimal that reads back as the same float, always with a point: `1.0e-05`."""
    text = repr(float(number))
    return text if "." in text else text.replace("e", ".0e")


def infix(angle: Angle, symbol: Callable[[str], str] = str, number: Callable[[float], str] = exact) -> str:
    """Return the expression, with the brackets that keep its order of evaluation in any reader."""

    def written(part: Angle, least: int) -> str:
        text, binding = bare(part)
        return text if binding >= least else f"({text})"

    def bare(part: Angle) -> tuple[str, int]:
        if isinstance(part, Symbol):
            return symbol(part.name), _TIGHT
        if not isinstance(part, Formula):
            text = number(part)  # type: ignore[arg-type]
            return text, _LOOSE if text[0] == "-" else _TIGHT
        if part.function == "neg":
            return f"-{written(part.operands[0], _TIGHT)}", _LOOSE
        if part.function not in _BINDING:
            return f"{part.function}({written(part.operands[0], _LOOSE)})", _TIGHT
        binding, (left, right) = _BINDING[part.function], part.operands
        sign = f" {part.function} " if binding == 1 else part.function
        return written(left, binding + (part.function == "**")) + sign + written(right, binding + 1), binding

    return bare(angle)[0]
