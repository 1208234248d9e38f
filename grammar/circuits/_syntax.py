"""Statements and expressions as the three grammars give them, and the errors that point at them."""

from __future__ import annotations

import re
from typing import Any, NamedTuple, TypeAlias

from qir._ir.errors import Location, QirError


class Span(NamedTuple):
    """The piece of a line that an error underlines."""

    line: int
    column: int
    width: int

    def to(self, last: Span) -> Span:
        width = last.column + last.width - self.column if last.line == self.line else self.width
        return Span(self.line, self.column, width)


class Fault(QirError):
    """An error at a span of the file being read, which does not know that file yet."""

    def __init__(self, message: str, span: Span, hint: str = "") -> None:
        super().__init__(message, hint=hint)
        self.span = span

    def located(self, name: str, text: str) -> QirError:
        line, column, width = self.span
        start = 0
        for _ in range(line - 1):
            start = text.find("\n", start) + 1
        end = text.find("\n", start)
        excerpt = text[start:] if end < 0 else text[start:end]
        message = re.sub(r"(\w{200})\w+", r"\1…", self.message)
        return QirError(message, Location(name, line, column), excerpt=excerpt, width=width, hint=self.hint)


def anchored(error: QirError, span: Span) -> QirError:
    """Return the error, pointing at the span unless it has a place already."""
    return error if isinstance(error, Fault) or error.location.line else Fault(error.message, span, error.hint)


class Expression(NamedTuple):
    """`kind` names the Evaluator method that works it out, and says what `value` is."""

    kind: str
    value: Any
    span: Span
    operands: tuple[Expression, ...] | list[Expression] = ()
    height: int = 0

    def names(self) -> set[str]:
        return {self.value} if self.kind == "name" else set().union(*(inner.names() for inner in self.operands))

    def signs(self) -> set[str]:
        own = self.value if self.kind == "chain" else [self.value] if self.kind == "unary" else []
        return set(own).union(*(inner.signs() for inner in self.operands))

    def root(self) -> Expression:
        """Return what is left without the indices."""
        return self.operands[0].root() if self.kind == "index" else self

    def indices(self) -> list[list[Expression]]:
        """Return the contents of each pair of square brackets after the root."""
        return [*self.operands[0].indices(), list(self.operands[1:])] if self.kind == "index" else []


class Word(NamedTuple):
    text: str
    span: Span


class Type(NamedTuple):
    """A type of OpenQASM 3, such as `int[8]`; an array of them has `lengths`.

    A subroutine's array has an `access`, "readonly" or "mutable", and may give only the number of its `dimensions`.
    """

    name: str
    span: Span
    size: Expression | None = None
    lengths: tuple[Expression, ...] = ()
    dimensions: Expression | None = None
    access: str = ""


class Version(NamedTuple):
    span: Span
    number: str


class Include(NamedTuple):
    span: Span
    path: str


class Declare(NamedTuple):
    """Qubits, bits or free parameters, by `kind`. A name with no size is a single one."""

    span: Span
    kind: str
    names: list[tuple[Word, Expression | None]]


class Let(NamedTuple):
    """A name for any value or, with a `type`, a variable or a constant."""

    span: Span
    name: str
    value: Expression | None
    type: Type | None = None
    is_const: bool = False


class Assign(NamedTuple):
    span: Span
    target: Expression
    value: Expression


class Pragma(NamedTuple):
    span: Span
    text: str


class Parameter(NamedTuple):
    name: Word
    type: Type


class Subroutine(NamedTuple):
    span: Span
    name: str
    parameters: list[Parameter]
    returns: Type | None
    body: Block


class Leave(NamedTuple):
    """A "break", "continue" or "return", by `keyword`."""

    span: Span
    keyword: str
    value: Expression | None = None


class Define(NamedTuple):
    """A gate. An opaque one has no `body`, and may have `axes`."""

    span: Span
    name: str
    parameters: list[Word]
    qubits: list[Word]
    body: Block | None
    axes: tuple[Word | None, ...] = ()


class Modifier(NamedTuple):
    span: Span
    name: str
    arguments: list[Expression]


class Call(NamedTuple):
    span: Span
    modifiers: list[Modifier]
    gate: Word
    arguments: list[Expression]
    operands: list[Expression]


class Plain:
    """A call that the lexer took as one token. `call` is its full parse, once that has been needed."""

    __slots__ = ("call", "span", "text")

    def __init__(self, span: Span, text: str) -> None:
        self.span = span
        self.text = text
        self.call: Call | None = None

    @property
    def name(self) -> str:
        return re.split(r"\W", self.text, maxsplit=1)[0]


class PlainRun(NamedTuple):
    """Plain calls in a row, which the lexer took as one token. Only the top level has these: a block parts them."""

    span: Span
    text: str


class Measure(NamedTuple):
    span: Span
    qubits: Expression
    bits: Expression | None


class Reset(NamedTuple):
    span: Span
    operands: list[Expression]


class Wait(NamedTuple):
    """A delay or, with no `duration`, a barrier. With no operands it spans every qubit."""

    span: Span
    operands: list[Expression]
    duration: Expression | None = None


class If(NamedTuple):
    """With `each`, as in OpenQASM 2, the test is made anew for every element of a broadcast."""

    span: Span
    test: Expression
    body: Block
    otherwise: Block
    each: bool = False


class While(NamedTuple):
    span: Span
    test: Expression
    body: Block


class Switch(NamedTuple):
    span: Span
    subject: Expression
    cases: list[tuple[list[Expression], Block]]
    default: Block


class For(NamedTuple):
    span: Span
    names: list[Word]
    values: Expression
    body: Block
    type: Type | None = None


class Group(NamedTuple):
    """Statements taken together, by `kind`: "anyorder", "box", or "scope" for a block that stands alone."""

    span: Span
    kind: str
    body: Block


Statement: TypeAlias = (
    Version
    | Include
    | Declare
    | Let
    | Assign
    | Pragma
    | Subroutine
    | Leave
    | Define
    | Call
    | Plain
    | PlainRun
    | Measure
    | Reset
    | Wait
    | If
    | While
    | Switch
    | For
    | Group
)
Block: TypeAlias = list[Statement]
