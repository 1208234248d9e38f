"""Carry out the statements of a program, in any of the three languages, to build its circuit."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from typing import Any

from qir._ir.errors import QirError, suggestion
from qir._ir.text_files import read_text
from qir.grammar.circuits import _conditions as conditions
from qir.grammar.circuits import _syntax as syntax
from qir.grammar.circuits._builder import Builder
from qir.grammar.circuits._control_flow import ControlFlow
from qir.grammar.circuits._definitions import Definitions
from qir.grammar.circuits._dialects import QASM3, Dialect, without_comments
from qir.grammar.circuits._evaluator import Evaluator
from qir.grammar.circuits._gate_table import GateTable, Library
from qir.grammar.circuits._limits import DEEPEST_INCLUDE, MOST_INCLUDES
from qir.grammar.circuits._loops import Loops
from qir.grammar.circuits._memory import Memory
from qir.grammar.circuits._operations import Operations
from qir.grammar.circuits._parser import parser_for
from qir.grammar.circuits._plain import PlainCalls
from qir.grammar.circuits._plain_text import parted
from qir.grammar.circuits._pragmas import Pragmas
from qir.grammar.circuits._scope import Scope
from qir.grammar.circuits._subroutines import Subroutines
from qir.grammar.circuits._syntax import Expression, Fault, Statement, Word, anchored
from qir.grammar.circuits._u_phase import QISKIT
from qir.grammar.circuits._values import Value, Variable, Wires, mismatch
from qir.grammar.circuits._variables import Variables

_BUILT_IN_FILES = {"qelib1.inc": "qelib", "stdgates.inc": "qelib", "hqslib1.inc": "hqslib", "hqslib1_dev.inc": "hqslib"}


class Interpreter:
    def __init__(self, dialect: Dialect, library: Library, u_phase: str | None = None) -> None:
        self.builder = builder = Builder()
        self.gates = gates = GateTable(dialect, library, u_phase or QISKIT)
        self._dialect = dialect
        self._parser = parser = parser_for(dialect.name)
        self._scope = scope = Scope()
        self._memory = memory = Memory(builder)
        self._evaluator = evaluator = Evaluator(dialect, scope, builder, memory)
        self._operations = Operations(
            parser, scope, evaluator, gates, builder, memory, warns=u_phase is None, principal_powers=dialect.has_types
        )
        self._plain_calls = PlainCalls(parser, evaluator, gates, builder)
        self._variables = variables = Variables(dialect, scope, evaluator, builder, memory, self._plain_calls.forget)
        self._flow = flow = ControlFlow(scope, evaluator, builder, memory, variables, self._execute)
        self._subroutines = Subroutines(scope, evaluator, builder, memory, variables, flow)
        self._definitions = Definitions(dialect, scope, builder, gates, flow, self._name)
        self._open_files: list[tuple[str, str]] = []  # Name and text, outermost first.
        self._includes = 0
        self._files_searched: set[str] = set()
        loops = Loops(scope, evaluator, builder, memory, variables, flow)
        pragmas = Pragmas(parser, evaluator, gates, builder)
        evaluator.measure = self._measured
        self._handlers: dict[type, Callable[[Any], None]] = {
            syntax.Version: self._version,
            syntax.Include: self._include,
            syntax.Pragma: lambda pragma: pragmas.read(pragma, at_top_level=not flow.inside),
            syntax.Declare: self._declare,
            syntax.Let: self._let,
            syntax.Assign: variables.assign,
            syntax.Define: self._define,
            syntax.Subroutine: self._subroutine,
            syntax.Plain: self._plain,
            syntax.PlainRun: self._plain_run,
            syntax.Call: self._call,
            syntax.Measure: self._measure,
            syntax.Reset: self._reset,
            syntax.Wait: self._wait,
            syntax.If: flow.conditional,
            syntax.Switch: flow.switch,
            syntax.Group: flow.group,
            syntax.Leave: flow.leave,
            syntax.While: loops.repeat,
            syntax.For: loops.unroll,
        }

    def read(self, text: str, name: str) -> None:
        outer, self.builder.file = self.builder.file, name
        self._open_files.append((name, text))
        try:
            self._parser.run(text, self._execute)
        except Fault as fault:
            raise fault.located(name, text) from None
        self._open_files.pop()
        self.builder.file = outer

    def _execute(self, statement: Statement) -> None:
        try:
            self._handlers[type(statement)](statement)
        except QirError as error:
            raise anchored(error, statement.span) from None

    def _require_top_level(self, what: str) -> None:
        if self._flow.inside:
            raise QirError(f"{what} belongs at the top level, not inside {self._flow.inside[-1]}")

    def _version(self, version: syntax.Version) -> None:
        self._require_top_level("the OPENQASM line")
        major = version.number.partition(".")[0]
        if major not in ("2", "3"):
            raise QirError(f"OpenQASM {version.number[:20]} is not supported: the versions read are 2 and 3")
        if major != self._dialect.version:
            raise QirError(f"this program is OpenQASM {self._dialect.version}, and cannot change to version {major}")

    def _include(self, include: syntax.Include) -> None:
        self._require_top_level("include")
        path, name = os.path.join(os.path.dirname(self.builder.file), include.path), os.path.basename(include.path)
        if name in _BUILT_IN_FILES and (name == include.path or not os.path.isfile(path)):
            self.gates.include(_BUILT_IN_FILES[name])
            self._operations.principal_powers = False  # Braket's programs include nothing, and Qiskit's must.
            return
        if not os.path.isfile(path):  # Reading a pipe or a terminal might never end.
            hint = suggestion(include.path, _BUILT_IN_FILES) or "an include is looked for beside the file that names it"
            raise QirError(f"cannot include {include.path!r}: there is no file {path!r}", hint=hint)
        names = [name for name, _ in self._open_files]
        if any(os.path.isfile(name) and os.path.samefile(name, path) for name in names):
            raise QirError(f"the includes form a cycle: {' -> '.join([*names, path])}")
        self._includes += 1
        if len(names) > DEEPEST_INCLUDE or self._includes > MOST_INCLUDES:
            raise QirError(f"the limit is {MOST_INCLUDES:,} includes, nested {DEEPEST_INCLUDE} deep")
        try:
            text = read_text(path)
        except QirError as error:
            raise QirError(f"cannot include {include.path!r}: {error.message}") from None
        self.read(text, path)

    def _name(self, word: Word, value: Value) -> None:
        try:
            self._scope.declare(word.text, value)
        except QirError as error:
            raise anchored(error, word.span) from None
        self._plain_calls.forget()

    def _declare(self, declare: syntax.Declare) -> None:
        self._require_top_level(f"declaring a {declare.kind}")
        for name, size in declare.names:
            count = self._evaluator.count(size) if size else None
            try:
                value = self.builder.declare(declare.kind, name.text, count)
            except QirError as error:
                raise anchored(error, (size or name).span) from None
            self._name(name, value)

    def _let(self, let: syntax.Let) -> None:
        self.builder.budget.spend(1)
        name = Word(let.name, let.span)
        if let.type is None:
            assert let.value
            value = self._evaluator.named(self._evaluator.place(let.value))
            self._name(
                name, Wires(value.kind, value.indices, let.name, value.single) if type(value) is Wires else value
            )
        elif let.type.name == "bit" and not let.is_const and not self._flow.inside:
            self._register(name, let.type, let.value)
        else:
            self._name(name, self._typed(let, let.type))

    def _register(self, name: Word, of: syntax.Type, first_value: Expression | None) -> None:
        self._declare(syntax.Declare(name.span, "bit", [(name, of.size)]))
        if first_value is None or first_value[:2] in (("literal", 0), ("name", "false")):
            return
        target, bits = Expression("name", name.text, name.span), self._scope.find(name.text)
        if first_value.kind == "measured":
            self._measure(syntax.Measure(first_value.span, first_value.operands[0], target))
            return
        if first_value.kind == "literal":  # Bits start as 0, so only the ones need to be written.
            self._memory.known |= dict.fromkeys(bits.indices, False)
        self._execute(syntax.Assign(first_value.span, target, first_value))

    def _typed(self, let: syntax.Let, of: syntax.Type) -> Value:
        since, value = self._memory.mark(), None
        if let.value:
            # A plain number that does not fit is a slip, where one that is worked out may be meant to wrap.
            wraps = bool(let.value.names())
            value = self._evaluator.value(let.value, lambda found: self._evaluator.converted(of, found, wraps=wraps))
        if not let.is_const:
            return self._variables.new(let.name, self._evaluator.data_type(of), value, let.span, since)
        if let.value and conditions.is_measured(value):
            raise anchored(mismatch("a constant", value), let.value.span)
        return value

    def _define(self, define: syntax.Define) -> None:
        self._require_top_level("defining a gate")
        if define.name in self._subroutines.defined:
            raise QirError(f"{define.name} is already defined, as a subroutine")
        self._definitions.define(define)

    def _subroutine(self, subroutine: syntax.Subroutine) -> None:
        self._require_top_level("defining a subroutine")
        self._subroutines.define(subroutine, self._open_files[-1][1])

    def _plain(self, plain: syntax.Plain) -> None:
        if plain.call is None:
            subroutines, sees_more = self._subroutines.defined, self._scope.locals or self._scope.in_gate
            may_call = subroutines and not subroutines.keys().isdisjoint(re.findall(r"\w+", plain.text))
            if not sees_more and not may_call and not any(self._plain_calls.add(plain)):
                return
            plain.call = self._parser.fragment(plain.text.removesuffix(";"), "call", plain.span)
        assert plain.call
        self._execute(plain.call)

    def _plain_run(self, run: syntax.PlainRun) -> None:
        for plain in parted(run) if self._subroutines.defined else self._plain_calls.add(run):
            self._execute(plain)

    def _call(self, call: syntax.Call) -> None:
        if call.gate.text in self._subroutines.defined:
            self._subroutines.statement(call)
        else:
            self._operations.call(call)

    def _measure(self, measure: syntax.Measure) -> None:
        self._flow.require_unitary("measure")
        if measure.bits and isinstance(self._scope.peek(measure.bits.root().value), Variable):
            value = Expression("measured", None, measure.span, [measure.qubits])
            self._variables.assign(syntax.Assign(measure.span, measure.bits, value))
        else:
            self._operations.measure(measure)

    def _measured(self, expression: Expression) -> Wires:
        self._flow.require_unitary("measure")
        qubits = self._evaluator.wires(expression.operands[0], "qubit")
        bits = self._memory.scratch(None if qubits.single else len(qubits))
        self._operations.measure_into(qubits, bits, expression.span)
        return bits

    def _reset(self, reset: syntax.Reset) -> None:
        self._flow.require_unitary("reset")
        self._operations.reset(reset)

    def _wait(self, wait: syntax.Wait) -> None:
        if not self._scope.in_gate:
            self._flow.require_unitary("delay" if wait.duration else "barrier")
        self._operations.wait(wait, () if wait.operands else self._every_qubit())

    def _every_qubit(self) -> Iterable[int]:
        if self._scope.in_gate:
            return range(self._definitions.width)
        if self.builder.counts["qubit"] and not self.builder.pinned:
            return range(self.builder.counts["qubit"])
        # Physical qubits are never declared, so those that the program names further down count too.
        for name, text in self._open_files:
            if name not in self._files_searched and self._dialect is QASM3:
                self._files_searched.add(name)
                for number in re.findall(r"\$0*([0-9]{1,5})\b", without_comments(text)):
                    self.builder.physical(int(number))
        return sorted(self.builder.physical_qubits)
