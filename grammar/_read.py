"""Read a circuit from a file or from text."""

from __future__ import annotations

import functools
import math
import os

import lark

from qir._ir.angles import Symbol, apply
from qir._ir.circuit import BARRIER, IF, MEASURE, RESET, Circuit, Control, Gate, Operation, Register, controlled
from qir._ir.conditions import Comparison
from qir._ir.errors import Location, QirError
from qir._ir.library import STANDARD
from qir.grammar._text import clean, decode, read_text

_GRAMMAR = r"""
start: ("OPENQASM" NUMBER ";")? (_statement)*
_statement: "include" /"[^"]*"/ ";" | register | definition | opaque | _operation | when
register: (QREG | CREG) NAME "[" NUMBER "]" ";"
definition: "gate" NAME ["(" [names] ")"] names "{" (call | barrier)* "}"
opaque: "opaque" NAME ["(" [names] ")"] names ";"
when: "if" "(" NAME "==" NUMBER ")" _operation
_operation: call | measure | reset | barrier
call: NAME ["(" [angles] ")"] operands ";"
measure: MEASURE operand "->" operand ";"
reset: RESET operands ";"
barrier: BARRIER operands ";"
names: NAME ("," NAME)*
angles: sum ("," sum)*
operands: operand ("," operand)*
operand: NAME ["[" NUMBER "]"]
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product (STAR | SLASH) signed -> binary
?signed: power | "-" signed -> neg | "+" signed
?power: atom | atom CARET signed -> binary
?atom: NUMBER -> number | NAME -> name | NAME "(" sum ")" -> function | "(" sum ")"
QREG: "qreg"
CREG: "creg"
MEASURE: "measure"
RESET: "reset"
BARRIER: "barrier"
PLUS: "+"
MINUS: "-"
STAR: "*"
SLASH: "/"
CARET: "^"
NAME: /[^\W\d]\w*/
NUMBER: /(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?/
%ignore /\s+/
%ignore /\/\/[^\n]*/
"""


class _Nodes(lark.Transformer):  # type: ignore[type-arg]
    def __default__(self, data: str, children: list, meta: object) -> object:
        if data.startswith("_"):
            return lark.Tree(data, children)
        if data == "number":
            return float(children[0])
        if data == "name":
            return math.pi if children[0] in ("pi", "π") else Symbol(str(children[0]))
        if data == "neg":
            return apply("neg", children[0])
        if data == "function":
            return apply("log" if children[0] == "ln" else str(children[0]), children[1])
        if data == "binary":
            return apply("**" if children[1] == "^" else str(children[1]), children[0], children[2])
        return children if data in ("names", "angles", "operands", "operand", "start") else (str(data), *children)


@functools.cache
def _parser() -> lark.Lark:
    parser = lark.Lark(_GRAMMAR, parser="lalr")
    nodes = _Nodes()
    rules = {str(rule.alias or rule.origin.name) for rule in parser.rules}
    for rule in rules:
        if not rule.startswith("_"):
            setattr(nodes, rule, functools.partial(nodes.__default__, rule, meta=None))
    return lark.Lark(_GRAMMAR, parser="lalr", transformer=nodes)


def load(path: str | os.PathLike[str]) -> Circuit:
    """Read a circuit from a file."""
    return loads(read_text(path), name=os.fsdecode(path))


def loads(text: str | bytes, *, name: str = "<string>") -> Circuit:
    """Read a circuit from text."""
    text = clean(text, name) if isinstance(text, str) else decode(text, name)
    try:
        statements = _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise QirError("syntax error", Location(name, error.line, error.column)) from None
    gates = {**STANDARD, "U": STANDARD["u3"], "CX": STANDARD["cx"]}
    registers: dict[str, list[Register]] = {"qreg": [], "creg": []}
    spans: dict[str, range] = {}

    def run(node: tuple, scope: dict[str, range]) -> list[Operation]:
        kind, word = node[:2]
        place = Location(name, word.line, word.column)
        if kind == "when":
            test = Comparison(tuple(spans[word]), "==", int(node[2]))
            return [controlled(IF, Control(test, (op,)), place) for op in run(node[3], scope)]
        operands = node[2:] if kind == "measure" else node[-1]
        lists = [scope[n] if i is None else [scope[n][int(i)]] for n, i in operands]
        if kind == "barrier":
            return [Operation(BARRIER, tuple(dict.fromkeys(q for qs in lists for q in qs)), location=place)]
        rows = [tuple(qs[i % len(qs)] for qs in lists) for i in range(max(map(len, lists)))]
        if kind == "measure":
            return [Operation(MEASURE, (q,), (), (c,), place) for q, c in rows]
        if kind == "reset":
            return [Operation(RESET, row, location=place) for row in rows]
        if word not in gates:
            raise QirError(f"unknown gate {word}", place)
        return [Operation(gates[word], row, tuple(node[2] or ()), (), place) for row in rows]

    operations: list[Operation] = []
    for node in statements:  # type: ignore[attr-defined]
        if not isinstance(node, tuple):
            continue
        if node[0] == "register":
            first = sum(register.size for register in registers[node[1]])
            spans[node[2]] = range(first, first + int(node[3]))
            registers[node[1]].append(Register(str(node[2]), int(node[3])))
        elif node[0] in ("definition", "opaque"):
            scope = {q: range(i, i + 1) for i, q in enumerate(node[3])}
            body = tuple(op for inner in node[4:] for op in run(inner, scope))
            head = str(node[1]), len(scope), tuple(map(str, node[2] or ()))
            opaque = node[0] == "opaque"
            gates[node[1]] = Gate(*head, "opaque", ("",) * len(scope)) if opaque else Gate(*head, body=body)
        else:
            operations += run(node, spans)
    return Circuit(tuple(registers["qreg"]), tuple(operations), tuple(registers["creg"]), name=name)
