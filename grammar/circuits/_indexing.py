"""Ranges, and the elements and slices that an index picks from a register, a list or the bits of a number."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

from qir._ir.errors import QirError
from qir.grammar.circuits import _conditions as conditions
from qir.grammar.circuits import _sized as sized
from qir.grammar.circuits._dialects import Dialect
from qir.grammar.circuits._limits import MOST_OPERATIONS, Budget
from qir.grammar.circuits._scope import Scope
from qir.grammar.circuits._syntax import Expression, anchored
from qir.grammar.circuits._values import (
    BitString,
    Sized,
    Turn,
    Unset,
    Value,
    Wires,
    as_integer,
    as_list,
    is_whole,
    plural,
    shortened,
)

Selection: TypeAlias = int | list[int]


class Indexing:
    """`value` works out an index or a bound, and passes it through a check if one is given."""

    def __init__(self, dialect: Dialect, scope: Scope, budget: Budget, value: Callable[..., Value]) -> None:
        self._dialect = dialect
        self._scope = scope
        self._budget = budget
        self._value = value

    def picked(self, subject: Expression, whole: Value, selectors: Sequence[Expression]) -> Value:
        if type(whole) is Wires and not whole.single and len(selectors) == 1 and selectors[0].kind != "range":
            chosen = self._value(selectors[0])  # Nearly every index is a plain number into a register.
            if type(chosen) is int and 0 <= chosen < len(whole.indices):
                return whole[chosen]
            selectors = [Expression("literal", chosen, selectors[0].span)]
        value = self._selected(subject, whole, selectors)
        if isinstance(value, Unset):
            raise QirError("this element was declared with no value, and has not been given one")
        return value

    def selection(self, subject: Expression, whole: Value, selector: Expression) -> Selection:
        """Return the position that an index picks from a value, or the positions in a slice."""
        chosen = self.steps(selector, length_of(whole)) if selector.kind == "range" else self._value(selector)
        if not isinstance(chosen, tuple | range):
            return self._position(subject, whole, chosen, self._dialect.counts_from_end)
        if not chosen and self._dialect.has_types:
            hint = "a range includes its end, and counts down only with a negative step, as in q[3:-1:1]"
            raise QirError("this picks no element, and an index set may not be empty", hint=hint)
        self._budget.spend_on_items(len(chosen))
        wraps = self._dialect.counts_from_end and selector.kind != "range"
        return [self._position(subject, whole, item, wraps) for item in chosen]

    def steps(self, expression: Expression, length: int | None = None) -> range:
        """`length` is that of the register, if the range is a slice of one."""
        start, stop, step = (self._value(part, _as_bound) for part in expression.operands)
        if step == 0:
            raise QirError("a range cannot have a step of 0")
        if length is not None and self._dialect.counts_from_end:
            first, last = (0, length - 1) if step > 0 else (length - 1, 0)
            start, stop = _from_end(first if start is None else start, length), _from_end(stop, length)
            stop = last if stop is None else stop
        if start is None or stop is None:
            raise QirError("this range needs both of its ends")
        if (stop - start) // step > MOST_OPERATIONS:
            raise QirError(f"this range is longer than the limit of {MOST_OPERATIONS:,} steps")
        inclusive = expression.value
        return range(start, stop + (1 if step > 0 else -1) * inclusive, step)

    def _selected(self, subject: Expression, whole: Value, selectors: Sequence[Expression]) -> Value:
        if not selectors:
            return whole
        if isinstance(whole, Turn) or (is_whole(whole) and self._dialect.has_types):
            whole = sized.pattern(whole)
        elif not isinstance(whole, BitString):
            try:
                as_list(whole)
            except QirError as error:
                raise anchored(error, subject.span) from None
        chosen, deeper = self.selection(subject, whole, selectors[0]), selectors[1:]
        if isinstance(whole, tuple | range):
            if isinstance(chosen, int):
                return self._selected(subject, whole[chosen], deeper)
            return tuple([self._selected(subject, whole[i], deeper) for i in chosen])
        if deeper:
            raise QirError("this has too many indices", hint="to pick several, write them in braces, as in q[{0, 2}]")
        if isinstance(whole, Wires):
            if isinstance(chosen, int):
                return whole[chosen]
            return Wires(whole.kind, tuple([whole.indices[i] for i in chosen]), whole.name)
        positions = [chosen] if isinstance(chosen, int) else chosen
        tests = [whole.tests[i] if isinstance(whole, BitString) else bool(whole >> i & 1) for i in positions]
        return tests[0] if isinstance(chosen, int) else conditions.from_tests(tests)

    def _position(self, subject: Expression, whole: Value, value: Value, wraps: bool) -> int:
        if conditions.is_measured(value):
            raise QirError("an index cannot depend on measured bits", hint="use if or switch")
        position, length = as_integer(value), length_of(whole)
        if -length * wraps <= position < length:
            return position % length
        name = subject.value if subject.kind == "name" else "the list"
        has = plural(length, "element" if isinstance(whole, tuple | range) else getattr(whole, "kind", "bit"))
        valid = f", {name}[0] to {name}[{length - 1}]" if length > 1 else ""
        overshot = position == length and self._scope.counters and self._dialect.counts_from_end
        hint = "ranges include their end in OpenQASM 3" if overshot else ""
        raise QirError(f"{name}[{shortened(position)}] is out of range: {name} has {has}{valid}", hint=hint)


def length_of(value: Value) -> int:
    if isinstance(value, Sized | BitString):
        return conditions.width(value)
    return len(value) if isinstance(value, Wires | tuple | range) else 1


def _as_bound(value: Value) -> int | None:
    return None if value is None else as_integer(value)


def _from_end(position: int | None, length: int) -> int | None:
    return position + length if position is not None and -length <= position < 0 else position
