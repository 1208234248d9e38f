"""What the pictures say about an operation, in the names of the source."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from qir._ir.circuit import Control, Operation, element_names
from qir._ir.conditions import Comparison, Logic
from qir._ir.device import one_qubit_sites
from qir._ir.experiment import OBSERVABLES
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule
from qir.backends._labels import counted, gate_text, logical_names, printable, result_texts, shortened, source_names
from qir.backends._terms import Terms
from qir.backends._timeline import MIXED
from qir.backends._wires import UNTOLD, Mark, Wires
from qir.backends.qasm._qasm3_conditions import Conditions

_LONGEST_STATEMENT = 20_000
_LONGEST_CONDITION = 200
_MOST_RESULTS = 5


def notes(schedule: Schedule, wires: Wires, wording: Wording) -> Iterator[str]:
    """Yield a sentence for each way in which this schedule's wires differ from the plain case."""
    if schedule.keep == OBSERVABLES:
        yield "There is no final layout: only the observables say what to read at the end."
    if schedule._provenance.kept:
        left_out = counted(len(source_names(schedule)) - len(schedule.initial_layout), "qubit")
        unmarked = " Each wire keeps its first name through the source’s swaps." * bool(schedule._provenance.swaps)
        yield f"Left out: {left_out} that cannot change what is read.{unmarked}"
    if not wires.is_followed:
        yield "Grey: the gates have been rewritten, so that a wire there need not hold one logical qubit."
    elif schedule.basis and wires.crossings:
        yield "Grey gates where two wires cross carry out an added SWAP, with any gates that were merged into it."
    if schedule.basis:
        yield "A native gate may stand for several of the source’s, and shows the line of one of them."
    if causes := sorted({mark.cause for mark in wires.marks} - {UNTOLD}):
        yield f"◆ Two wires take each other’s names, with no gate: {', or '.join(causes)}."
    if any(mark.cause == UNTOLD for mark in wires.marks):
        yield "◆ Some wires end under other names. The schedule does not say from when, so gates bear the old ones."
    if wording.has_marked_gates:
        yield "A dot above a gate: it performs a term or a rotation of the source, or several."
    if dropped := wording.terms.dropped:
        yield f"No gate is left of {counted(len(dropped), 'rotation')} of the source; the html page lists the reasons."
    if count := sum(not timed.operation.qubits for timed in schedule.operations):
        yield f"Not drawn: {counted(count, 'operation')} on bits alone. Assignments take no time."
    for text in result_texts(schedule)[:_MOST_RESULTS]:
        yield shortened(f"Asked for as a {text}.", _LONGEST_CONDITION)


class Wording:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._names = logical_names(schedule)
        self._source_names = source_names(schedule)
        self._bits = [printable(name) for name in element_names(schedule.bit_registers)]
        self._conditions = Conditions(schedule.bit_registers)
        self._has_detours = bool(one_qubit_sites(schedule.device))

    @cached_property
    def terms(self) -> Terms:
        return Terms(self._schedule)

    @cached_property
    def _listed_terms(self) -> list[str]:
        return [self.term(source, with_line=True) for source in self.terms.sources]

    @property
    def has_marked_gates(self) -> bool:
        return any(map(self.performed, self.terms.performed))

    def name(self, logical: int, physical: int) -> str:
        """Where there is no one logical qubit to name, name the physical one, as OpenQASM does."""
        return "spare" if logical == SPARE else f"${physical}" if logical == MIXED else self._names[logical]

    def statement(self, op: Operation, held: Sequence[int]) -> str:
        """Return the operation as a line of a program: `measure q[0] -> c[0]`, `if (c[0]) { cx q[0], q[4] }`."""
        if op.control and self._schedule.basis and (len(op.qubits) > 2 or self._has_detours):
            held = [MIXED] * len(held)  # The SWAPs inside have become other gates, and cannot be followed.
        return shortened(self._statement(op, dict(zip(op.qubits, held, strict=True))), _LONGEST_STATEMENT)

    def _statement(self, op: Operation, held: Mapping[int, int]) -> str:
        if op.control:
            body, otherwise = ("; ".join(self._body(part, held)) for part in (op.control.body, op.control.otherwise))
            branches = (f"{{ {body} }}" if body else "{}") + (f" else {{ {otherwise} }}" if otherwise else "")
            return f"{op.name} ({self._condition(op.control)}) {branches}"
        if op.gate.value:
            return printable(self._conditions.assignment(op))
        operands = ", ".join([self.name(held[q], q) for q in op.qubits])
        result = f" -> {self._bits[op.bits[0]]}" if op.bits else ""
        return f"{'SWAP' if is_added_swap(op) else gate_text(op)} {operands}{result}"

    def _body(self, body: Sequence[Operation], outside: Mapping[int, int]) -> Iterator[str]:
        held = dict(outside)
        for op in body[:_LONGEST_STATEMENT]:
            yield self._statement(op, held)
            if is_added_swap(op):
                a, b = op.qubits
                held[a], held[b] = held[b], held[a]

    def _condition(self, control: Control, negated: bool = False) -> str:
        condition = control.condition
        if negated and isinstance(condition, Comparison) and condition.relation == "==" and len(condition.bits) > 1:
            condition = Comparison(condition.bits, "!=", condition.value)
        elif negated:
            condition = Logic("not", (condition,))
        return printable(shortened(self._conditions.expression(condition), _LONGEST_CONDITION))

    def labels(self, op: Operation) -> list[list[str]]:
        """Return, for each qubit, the labels that its box may bear, from the longest to the shortest."""
        if op.control:
            inner = op.control.body + op.control.otherwise
            branch = "else" if not op.control.body and op.control.otherwise else op.name
            if len(inner) != 1 or inner[0].control:
                return [["if/else", "if"] if op.control.body and op.control.otherwise else [branch]] * len(op.qubits)
            own = dict(zip(inner[0].qubits, self.labels(inner[0]), strict=True))
            return [[f"{branch} {own[q][-1]}", branch] if q in own else [branch] for q in op.qubits]
        if op.gate.is_standard and op.name == "cx":
            return [["●"], ["⊕"]]
        if op.gate.kind == "measure":
            return [["measure", "M"]]
        longer = [gate_text(op)] if op.params and len(op.qubits) == 1 else []
        return [[*longer, printable(op.name)]] * len(op.qubits)

    def caption(self, op: Operation) -> str:
        """Return what stands above an operation: when a branch runs, or the bit that is written."""
        if op.control:
            return self._condition(op.control, negated=not op.control.body and bool(op.control.otherwise))
        return f"→{self._bits[op.bits[0]]}" if op.bits else ""

    def performed(self, index: int) -> str:
        """Return the source's terms and rotations that an operation performs, one a line, unless it is one itself."""
        schedule, op = self._schedule, self._schedule.operations[index].operation
        terms = sorted(self.terms.performed.get(index, ()))
        sources = [self.terms.sources[term] for term in terms]
        is_itself = len(sources) == 1 and sources[0].gate is op.gate and not op.params
        if not sources or is_itself or not (schedule.rewritten or schedule.basis):
            return ""
        how = ", with the gates beside it," if schedule.basis else ""
        if len(sources) == 1:
            return f"performs{how} {self.term(sources[0])}"
        listed = (self._listed_terms[term] for term in terms)
        return "\n".join([f"performs{how} these {len(sources)}:", *listed])

    def term(self, source: Operation, with_line: bool = False) -> str:
        text = f"{gate_text(source)} {', '.join('spare' if q < 0 else self._source_names[q] for q in source.qubits)}"
        if with_line and source.location.line:
            text += f", from line {source.location.line}"
        is_term = (len(source.qubits) > 1 or source.term) and factors(source)
        return f"the term {factors(source)}: {text}" if is_term else text

    def renaming(self, mark: Mark) -> str:
        return f"{self.name(mark.old, mark.qubit)} is renamed {self.name(mark.new, mark.qubit)}"


def factors(source: Operation) -> str:
    """Return the Pauli that a gate turns about, such as `X0 Z2`, or ""."""
    if not source.gate.pauli or SPARE in source.qubits:
        return ""
    return " ".join(f"{letter}{q}" for q, letter in sorted(zip(source.qubits, source.gate.pauli.upper(), strict=True)))
