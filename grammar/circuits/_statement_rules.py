"""The inline transformer. It keeps no state, so one parser serves every file and thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qir.grammar.circuits import _syntax as syntax
from qir.grammar.circuits._expression_rules import Children, ExpressionRules, span_of
from qir.grammar.circuits._plain_text import parted
from qir.grammar.circuits._syntax import Expression, Fault, Span, Statement, Word

Sink = Callable[[Statement], None]


def _word(token: Any) -> Word:
    return Word(token.value, span_of(token))


class Rules(ExpressionRules):
    """Each method is a rule or an alias of the grammars."""

    def begin(self, children: Children) -> Sink:
        return children[0].value

    def run(self, children: Children) -> Sink:
        """Hand over a statement of the top level at once, so that no tree of the program is ever built."""
        sink, statement = children
        sink(statement)
        return sink

    def block(self, children: Children) -> Children:
        return [each for child in children for each in (parted(child) if type(child) is syntax.PlainRun else [child])]

    def modifiers(self, children: Children) -> Children:
        return children

    cases = signature = modifiers

    def names(self, children: Children) -> list[Word]:
        return [_word(token) for token in children]

    def arguments(self, children: Children) -> Children:
        return children[0] or []

    parameters = arguments

    def version(self, children: Children) -> Statement:
        return syntax.Version(span_of(children[0]), children[0].value)

    def include(self, children: Children) -> Statement:
        return syntax.Include(span_of(children[1]), children[1].value[1:-1])

    def pragma(self, children: Children) -> Statement:
        return syntax.Pragma(span_of(children[0]), children[0].value)

    def register(self, children: Children) -> Statement:
        keyword, name, size = children
        return syntax.Declare(span_of(name), "qubit" if keyword == "qreg" else "bit", [(_word(name), size)])

    def qubits(self, children: Children) -> Statement:
        _, size, name = children
        return syntax.Declare(span_of(name), "qubit", [(_word(name), size)])

    def declarations(self, children: Children) -> Statement:
        keyword, *names = children
        return syntax.Declare(span_of(keyword), "parameter" if keyword == "param" else keyword.value, names)

    def declared(self, children: Children) -> tuple[Word, Expression | None]:
        return _word(children[0]), children[1]

    def declaration(self, children: Children) -> Statement:
        const, of, name, value = children
        if const and value is None:
            raise Fault(f"the constant {name} needs a value", span_of(name))
        return syntax.Let(span_of(name), name.value, value, of, is_const=bool(const))

    def output(self, children: Children) -> Statement:
        return self.declaration([None, *children])

    def input(self, children: Children) -> Statement:
        of, name = children
        if of.name not in ("float", "angle"):
            raise Fault(f"input {of.name} is not supported: a free parameter is a float or an angle", of.span)
        if len(of.lengths) > 1:
            raise Fault("an input array may have only one dimension", of.lengths[1].span)
        return syntax.Declare(span_of(name), "parameter", [(_word(name), of.lengths[0] if of.lengths else None)])

    def subroutine(self, children: Children) -> Statement:
        name, parameters, returns, body = children
        return syntax.Subroutine(span_of(name), name.value, parameters or [], returns, body)

    def value_parameter(self, children: Children) -> syntax.Parameter:
        of, name = children
        return syntax.Parameter(_word(name), of)

    def array_parameter(self, children: Children) -> syntax.Parameter:
        access, of, name = children
        return syntax.Parameter(_word(name), of._replace(access=access.value))

    def qubit_parameter(self, children: Children) -> syntax.Parameter:
        keyword, size, name = children
        return syntax.Parameter(_word(name), syntax.Type("qubit", span_of(keyword), size))

    def register_parameter(self, children: Children) -> syntax.Parameter:
        keyword, name, size = children
        return syntax.Parameter(_word(name), syntax.Type("qubit" if keyword == "qreg" else "bit", span_of(name), size))

    def leave(self, children: Children) -> Statement:
        return syntax.Leave(span_of(children[0]), children[0].value, *children[1:])

    def scope(self, children: Children) -> Statement:
        return syntax.Group(span_of(children[0]), "scope", self.block(children[1:]))

    def let(self, children: Children) -> Statement:
        return syntax.Let(span_of(children[0]), children[0].value, children[1])

    def definition(self, children: Children) -> Statement:
        _, name, parameters, qubits, body = children
        return syntax.Define(span_of(name), name.value, parameters or [], qubits or [], body)

    def opaque(self, children: Children) -> Statement:
        name, parameters, qubits = children
        return syntax.Define(span_of(name), name.value, parameters or [], qubits, None, (None,) * len(qubits))

    def opaque_with_axes(self, children: Children) -> Statement:
        name, parameters, *pairs = children
        qubits, axes = zip(*pairs, strict=True)
        return syntax.Define(span_of(name), name.value, parameters or [], list(qubits), None, axes)

    def axis(self, children: Children) -> tuple[Word, Word | None]:
        return _word(children[0]), children[1] and _word(children[1])

    def plain(self, children: Children) -> Statement:
        token = children[0]
        return syntax.Plain(Span(token.line, token.column, len(token)), token.value)

    def plain_run(self, children: Children) -> Statement:
        return syntax.PlainRun(span_of(children[0]), children[0].value)

    def bare_call(self, children: Children) -> Statement:
        return self.call([[], *children])

    def call(self, children: Children) -> Statement:
        modifiers, name, arguments, operands = children
        gate = _word(name)
        span = (modifiers[0] if modifiers else gate).span.to((operands[-1] if operands else gate).span)
        return syntax.Call(span, modifiers, gate, arguments or [], operands or [])

    def modifier(self, children: Children) -> syntax.Modifier:
        return syntax.Modifier(span_of(children[0]), children[0].value, children[1] or [])

    def measure(self, children: Children) -> Statement:
        keyword, qubits, bits = children
        return syntax.Measure(span_of(keyword).to((bits or qubits).span), qubits, bits)

    def reset(self, children: Children) -> Statement:
        return syntax.Reset(span_of(children[0]), children[1])

    def barrier(self, children: Children) -> Statement:
        return syntax.Wait(span_of(children[0]), children[1] or [])

    def delay(self, children: Children) -> Statement:
        return syntax.Wait(span_of(children[0]), children[2] or [], children[1])

    def box(self, children: Children) -> Statement:
        keyword, duration, body = children
        if duration:
            raise Fault("a box with a duration is not supported", duration.span)
        return syntax.Group(span_of(keyword), "box", body)

    def anyorder(self, children: Children) -> Statement:
        return syntax.Group(span_of(children[0]), "anyorder", children[1])

    def conditional(self, children: Children) -> Statement:
        keyword, test, body, otherwise = children
        return syntax.If(span_of(keyword), test, body, otherwise or [])

    def conditional_on_each(self, children: Children) -> Statement:
        keyword, test, statement = children
        return syntax.If(span_of(keyword), test, [statement], [], each=not isinstance(statement, syntax.Assign))

    def repeat(self, children: Children) -> Statement:
        return syntax.While(span_of(children[0]), children[1], children[2])

    def loop(self, children: Children) -> Statement:
        return syntax.For(span_of(children[0]), *children[1:])

    def typed_loop(self, children: Children) -> Statement:
        keyword, *of, name, values, body = children
        return syntax.For(span_of(keyword), [_word(name)], values, body, *of)

    def switch(self, children: Children) -> Statement:
        keyword, subject, cases, default = children
        return syntax.Switch(span_of(keyword), subject, cases, default or [])

    def case(self, children: Children) -> tuple[Any, ...]:
        return tuple(children)

    def assignment(self, children: Children) -> Statement:
        target, value = children
        span = target.span.to(value.span)
        if value.kind == "measured":
            return syntax.Measure(span, value.operands[0], target)
        return syntax.Assign(span, target, value)

    def update(self, children: Children) -> Statement:
        target, sign, value = children
        if sign == "~=":
            raise Fault("~= is not supported", span_of(sign), "write a = ~b")
        operation = Expression("chain", [sign[:-1]], target.span.to(value.span), [target, value], value.height + 1)
        return syntax.Assign(operation.span, target, operation)
