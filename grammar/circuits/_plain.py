"""The short cut for calls that the lexer took as one token, such as `rz(0.5) q[3]`.

It remembers what each piece of text came to, and reports no error itself: whatever it cannot do is parsed in full.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from qir._ir.angles import Angle, apply
from qir._ir.circuit import Gate
from qir._ir.errors import Location, QirError
from qir._ir.quick import operation
from qir.grammar.circuits._builder import Builder
from qir.grammar.circuits._evaluator import Evaluator
from qir.grammar.circuits._gate_table import GateTable
from qir.grammar.circuits._limits import ITEMS_PER_OPERATION
from qir.grammar.circuits._parser import Parser
from qir.grammar.circuits._plain_text import pieces
from qir.grammar.circuits._syntax import Plain, PlainRun, Span, anchored
from qir.grammar.circuits._values import Wires

# Exporters write an angle as a number, or as a number times pi or a parameter. These numbers are seldom repeated.
_NUMBER = r"-?(?:[0-9]{1,15}(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?"
_FACTOR = r"[^\W\d]\w*(?:\[[0-9]+\])?"
_NUMBERS = re.compile(rf"{_NUMBER}(?:, ?{_NUMBER})*")
_SCALED = re.compile(rf" ?(?:({_NUMBER})(?:\*({_FACTOR}))?|({_FACTOR})\*({_NUMBER}))")
_ELEMENT = re.compile(r"\s*(\w+)\[(0|[1-9][0-9]*)\]\s*")
_MOST_REMEMBERED = 50_000


class PlainCalls:
    def __init__(self, parser: Parser, evaluator: Evaluator, gates: GateTable, builder: Builder) -> None:
        self._parser = parser
        self._evaluator = evaluator
        self._gates = gates
        self._builder = builder
        self._angles: dict[str, tuple[Angle, ...]] = {}
        self._wires: dict[str, Wires] = {}
        self._qubit: dict[str, int] = {}
        self._qubits: dict[str, tuple[int, ...]] = {}

    def forget(self) -> None:
        """Call this when a name is declared, as it may hide a built-in one."""
        self._angles.clear()

    def add(self, calls: Plain | PlainRun) -> Iterator[Plain]:
        """Add calls that see only the names of the top level. Yield in its turn each that the caller must carry out."""
        builder, known_angles, known_qubits = self._builder, self._angles, self._qubits
        gates: dict[str, tuple[Gate, int]] = {}
        for line, column, text, name, arguments, operands in pieces(calls):
            try:
                gate, size = gates.get(name) or gates.setdefault(name, self._read_gate(name))
                angles = known_angles.get(arguments) or self._read_angles(arguments, line, column) if arguments else ()
                qubits = known_qubits.get(operands) or self._read_qubits(operands, line, column)
                fits = len(angles) == len(gate.params) and len(qubits) == gate.width
            except QirError:
                fits = False
            if not fits:
                yield Plain(Span(line, column, len(text)), text)
                continue
            try:
                builder.budget.spend(size)
            except QirError as error:
                raise anchored(error, Span(line, column, len(text))) from None
            location = Location(builder.file, line, column)
            builder.operations.append(operation(gate, qubits, angles, (), location, None, builder.next_term(), -1))

    def _read_gate(self, name: str) -> tuple[Gate, int]:
        gate = self._gates.find(name)
        return gate, self._gates.size(gate) + gate.width // ITEMS_PER_OPERATION

    def _read_angles(self, text: str, line: int, column: int) -> tuple[Angle, ...]:
        if _NUMBERS.fullmatch(text):
            return tuple(map(float, text.split(",")))
        span, scaled = Span(line, column, len(text)), [_SCALED.fullmatch(piece) for piece in text.split(",")]
        if all(scaled):
            return tuple([self._scaled(piece, span) for piece in scaled if piece])
        return self._parse_angles(text, span)

    def _scaled(self, piece: re.Match[str], span: Span) -> Angle:
        number_first, name_last, name_first, number_last = piece.groups()
        number, name = float(number_first or number_last), name_first or name_last
        if name is None:
            return number
        (factor,) = self._angles.get(name) or self._parse_angles(name, span)
        return apply("*", number, factor) if name_last else apply("*", factor, number)

    def _parse_angles(self, text: str, span: Span) -> tuple[Angle, ...]:
        angles = tuple(map(self._evaluator.angle, self._parser.fragment(text, "expressions", span)))
        if len(self._angles) >= _MOST_REMEMBERED:
            self._angles.clear()
        self._angles[text] = angles
        return angles

    def _read_qubits(self, text: str, line: int, column: int) -> tuple[int, ...]:
        known = self._qubit
        qubits = tuple([known[o] if o in known else self._read_qubit(o, line, column) for o in text.split(",")])
        if len(set(qubits)) < len(qubits):
            raise QirError("a qubit is repeated")
        if len(self._qubits) < _MOST_REMEMBERED:
            self._qubits[text] = qubits
        return qubits

    def _read_qubit(self, text: str, line: int, column: int) -> int:
        span, element = Span(line, column, len(text)), _ELEMENT.fullmatch(text)
        wires = self._read_wires(element[1] if element else text, span)
        index = int(element[2]) if element else 0
        if wires.single == bool(element) or index >= len(wires.indices):
            raise QirError("this is no single qubit")
        return self._qubit.setdefault(text, wires.indices[index])

    def _read_wires(self, name: str, span: Span) -> Wires:
        if name not in self._wires:
            self._wires[name] = self._evaluator.wires(self._parser.fragment(name, "operand", span), "qubit")
        return self._wires[name]
