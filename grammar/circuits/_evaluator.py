"""Work out what an expression stands for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from qir._ir.angles import Angle
from qir._ir.conditions import Comparison, Logic
from qir._ir.errors import QirError
from qir.grammar.circuits import _arithmetic as arithmetic
from qir.grammar.circuits import _conditions as conditions
from qir.grammar.circuits import _sized as sized
from qir.grammar.circuits._builder import Builder
from qir.grammar.circuits._casts import cast
from qir.grammar.circuits._dialects import Dialect
from qir.grammar.circuits._indexing import Indexing, length_of
from qir.grammar.circuits._limits import LARGEST_ARRAY, MOST_BITS, WIDEST_INTEGER
from qir.grammar.circuits._memory import Memory
from qir.grammar.circuits._scope import Scope
from qir.grammar.circuits._syntax import Expression, Fault, Span, Type, anchored
from qir.grammar.circuits._values import (
    BitString,
    DataType,
    Value,
    Wires,
    as_angle,
    as_integer,
    mismatch,
    shortened,
)


class Evaluator:
    """`subroutines` holds the function that carries out a call of each, and `measure` the one for a measurement."""

    measure: Callable[[Expression], Value]

    def __init__(self, dialect: Dialect, scope: Scope, builder: Builder, memory: Memory) -> None:
        self.subroutines: dict[str, Callable[[Expression], Value]] = {}
        self.indexing = Indexing(dialect, scope, builder.budget, self.value)
        self._dialect = dialect
        self._scope = scope
        self._builder = builder
        self._memory = memory
        self._in_angle = False
        self._by_kind: dict[str, Callable[[Expression], Value]] = {
            "literal": lambda expression: expression.value,
            "name": lambda expression: scope.value(expression.value),
            "physical": self._physical,
            "unary": self._unary,
            "chain": self._chain,
            "function": self._function,
            "cast": lambda expression: self.converted(expression.value, self.value(expression.operands[0])),
            "index": self._index,
            "list": self._list,
            "gathered": lambda expression: arithmetic.joined(*map(self.place, expression.operands)),
            "range": self.indexing.steps,
            "measured": lambda expression: self.measure(expression),
        }

    def value(self, expression: Expression, check: Callable[[Value], Value] | None = None) -> Value:
        """Return the expression's value, passed through `check`. An error points at the innermost part at fault."""
        try:
            value = self._by_kind[expression.kind](expression)
            if self._memory.known:
                value = self._memory.settled(value)
            return check(value) if check else value
        except QirError as error:
            raise anchored(error, expression.span) from None

    def place(self, expression: Expression) -> Value:
        """Return the expression's value, but for bits the bits themselves, even if what they hold is known."""
        try:
            if expression.kind != "chain" or expression.value[0] != "++":
                return self._by_kind[expression.kind](expression)
            parts = [self.place(part) for part in expression.operands]
            self._builder.budget.spend_on_items(sum(map(length_of, parts)))
            return arithmetic.joined(*parts)
        except QirError as error:
            raise anchored(error, expression.span) from None

    def angle(self, expression: Expression) -> Angle:
        outer, self._in_angle = self._in_angle, True
        try:
            return self.value(expression, as_angle)
        finally:
            self._in_angle = outer

    def count(self, expression: Expression, least: int = 0) -> int:
        number = self.value(expression, as_integer)
        if number < least:
            raise Fault(
                f"expected a whole number of at least {least}, but this is {shortened(number)}", expression.span
            )
        return number

    def wires(self, expression: Expression, kind: str) -> Wires:
        value = self.place(expression)
        if not isinstance(value, Wires) or value.kind != kind:
            raise anchored(mismatch(f"a {kind}", value), expression.span)
        return value

    def test(self, expression: Expression) -> conditions.Test:
        test = self.value(expression, conditions.as_test)
        self._builder.budget.spend_on_items(conditions.size(test))
        return test

    def data_type(self, of: Type) -> DataType:
        width = self.count(of.size, least=of.name != "bit") if of.size else None
        if of.size and width and width > (widest := MOST_BITS if of.name == "bit" else WIDEST_INTEGER):
            raise Fault(f"this is {shortened(width)} bits wide, and the limit is {widest:,}", of.size.span)
        shape = tuple(map(self.count, of.lengths))
        if math.prod(length or 1 for length in shape) > LARGEST_ARRAY:
            raise Fault(f"this array is larger than the limit of {LARGEST_ARRAY:,} elements", of.span)
        self._builder.budget.spend_on_items(math.prod(shape))
        return DataType(of.name, width, shape)

    def converted(self, to: Type, value: Value, *, wraps: bool = True) -> Value:
        return self._paid_for(cast(self.data_type(to), value, wraps=wraps))

    def named(self, value: Value) -> Value:
        """Return a value that `let` or a list may keep. Measured bits can be given another name, but not copied."""
        if isinstance(value, Comparison | Logic | BitString):
            raise QirError("a measured value cannot be kept here", hint="test the bits themselves")
        return value

    def operated(self, sign: str, left: Value, right: Value, span: Span) -> Value:
        result = arithmetic.binary(sign, left, right)
        if sign in ("==", "!=") and isinstance(result, bool) and any(map(conditions.is_signed, (left, right))):
            count = conditions.width(left if conditions.is_signed(left) else right)
            message = f"an int[{count}] is signed, so it never has this value; uint[{count}] would read it as unsigned"
            self._builder.warn(message, span)
        if sign == "++" or conditions.is_measured(left) or conditions.is_measured(right):
            self._builder.budget.spend_on_items(
                length_of(result) if sign == "++" else max(map(length_of, (left, right)))
            )
        return result

    def _outside_angle(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """An index or a subroutine has arithmetic of its own, even where its result is part of an angle."""
        outer, self._in_angle = self._in_angle, False
        try:
            return work(*arguments)
        finally:
            self._in_angle = outer

    def _index(self, expression: Expression) -> Value:
        subject, *selectors = expression.operands
        if self._in_angle:
            return self._outside_angle(self._index, expression)
        return self.indexing.picked(subject, self.place(subject), selectors)

    def _paid_for(self, value: Value) -> Value:
        if isinstance(value, BitString):
            self._builder.budget.spend_on_items(len(value.tests))
        return value

    def _unary(self, expression: Expression) -> Value:
        return self._paid_for(arithmetic.unary(expression.value, self.value(expression.operands[0])))

    def _function(self, call: Expression) -> Value:
        if call.value in self.subroutines:
            return self._outside_angle(self.subroutines[call.value], call)
        arguments = self._each(call)
        result = self._paid_for(arithmetic.function(call.value, arguments, self.subroutines))
        if call.value == "mod":
            self._check_remainder(arguments[0], arguments[1], call.span)
        # In OpenQASM 3 these give a float, which then divides as one.
        return as_angle(result) if call.value in ("floor", "ceiling") and self._dialect.has_types else result

    def _each(self, expression: Expression) -> list[Value]:
        self._builder.budget.spend_on_items(len(expression.operands))
        return [self.value(operand) for operand in expression.operands]

    def _list(self, expression: Expression) -> Value:
        return tuple([self.named(value) for value in self._each(expression)])

    def _physical(self, expression: Expression) -> Wires:
        if self._scope.in_gate:
            raise QirError(f"${shortened(expression.value)} cannot be used inside a gate")
        return self._builder.physical(expression.value)

    def _chain(self, expression: Expression) -> Value:
        signs = expression.value
        if signs[0] in ("&&", "||") and self._dialect.has_types:
            return self._stopping_early(signs[0], expression.operands)
        values = self._each(expression)
        if signs[0] in ("&&", "||", "xor") or (signs[0] in sized.BITWISE and _are_truths(values)):
            return conditions.connected(signs[0], values)
        result = values[0]
        for sign, value in zip(signs, values[1:], strict=True):
            if sign == "^" and self._in_angle:
                raise QirError("^ is XOR in OpenQASM 3, which makes no sense in an angle", hint="the power is **")
            if sign in ("/", "%") and self._dialect.has_types and isinstance(result, int) and isinstance(value, int):
                self._check_division(expression, *sized.converted(result, value))
                sign = "//" if sign == "/" else sign
            elif sign == "%":
                self._check_remainder(result, value, expression.span)
            result = self.operated(sign, result, value, expression.span)
        return result

    def _stopping_early(self, sign: str, operands: Sequence[Expression]) -> conditions.Test:
        self._builder.budget.spend_on_items(len(operands))
        tests: list[conditions.Test] = []
        may_be_skipped = False
        for operand in operands:
            count = len(self._builder.operations)
            tests.append(self.value(operand, conditions.as_test))
            if may_be_skipped and len(self._builder.operations) > count:
                message = f"this call would run or not, as the measured bits before the {sign} say"
                raise Fault(message, operand.span, "call it in a statement of its own")
            if tests[-1] is (sign == "||"):
                break
            may_be_skipped |= not isinstance(tests[-1], bool)
        return conditions.connected(sign, tests)

    def _check_division(self, expression: Expression, left: int, right: int) -> None:
        """Refuse the integer divisions that tools read in different ways, since either reading may be wrong."""
        if right == 0 or left % right == 0:
            return
        written, divisor = f"{shortened(left)} by {shortened(right)}", expression.operands[-1]
        is_last = expression.value.count("/") == 1 and expression.value[-1] == "/"
        exactly = f"write {right}.0 for {right}" if is_last and divisor.kind == "literal" else "use float(…)"
        if (left < 0) != (right < 0):
            hint = f"{exactly} to divide exactly, or " * ("/" in expression.value) + "keep both integers positive"
            raise QirError(f"dividing the integer {written} is ambiguous: tools round it either way", hint=hint)
        # Qiskit writes half of a loop variable as `i/2`, and means a real number.
        if self._in_angle and "/" in expression.value and not expression.names().isdisjoint(self._scope.counters):
            hint = f"{exactly} to divide exactly, and put floor(…) round that to round down"
            raise QirError(f"dividing the integer {written} in an angle is ambiguous", hint=hint)

    def _check_remainder(self, left: Value, right: Value, span: Span) -> None:
        numbers = isinstance(left, int | float) and isinstance(right, int | float)
        if numbers and self._dialect.has_types and right and (left < 0) != (right < 0) and left % right:
            self._builder.warn("this remainder is given the divisor's sign; other tools give it the other one", span)


def _are_truths(values: list[Value]) -> bool:
    """Stim ends each parity with `^ 0` or `^ 1`."""
    others = [value for value in values if not conditions.is_truth(value)]
    return not others or (
        any(map(conditions.is_measured, values)) and all(type(x) is int and x in (0, 1) for x in others)
    )
