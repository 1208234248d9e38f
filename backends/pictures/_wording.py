"""What the pictures say about an operation, in the names of the source."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from qir._ir.angles import Symbolic
from qir._ir.circuit import Control, Operation, element_names
from qir._ir.conditions import Comparison, Logic
from qir._ir.device import one_qubit_sites
from qir._ir.errors import NOWHERE
from qir._ir.experiment import OBSERVABLES
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule
from qir.backends._labels import counted, gate_text, logical_names, printable, result_texts, shortened
from qir.backends._timeline import MIXED, source_of
from qir.backends._wires import Mark, Wires
from qir.backends.qasm._qasm3_conditions import Conditions

_LONGEST_STATEMENT = 1000
_LONGEST_CONDITION = 200
_MOST_RESULTS = 5


def notes(schedule: Schedule, wires: Wires) -> Iterator[str]:
    """Yield a sentence for each way in which this schedule's wires differ from the plain case."""
    if schedule.keep == OBSERVABLES:
        yield "There is no final layout: only the observables say what to read at the end."
    if not wires.is_followed:
        yield "Grey: the gates have been rewritten, so that a wire there need not hold one logical qubit."
    elif schedule.basis and wires.crossings:
        yield "Grey gates where two wires cross carry out an added SWAP, with any gates that were merged into it."
    if schedule.basis:
        yield "A native gate may stand for several of the source’s, and shows the line of one of them."
    if any(mark.location != NOWHERE for mark in wires.marks):
        yield "◆ A swap in the source needs no gate: two wires take each other’s names."
    if any(mark.location == NOWHERE for mark in wires.marks):
        yield "◆ Some wires end under other names. The schedule does not say from when, so gates bear the old ones."
    if count := sum(not timed.operation.qubits for timed in schedule.operations):
        yield f"Not drawn: {counted(count, 'operation')} on bits alone. Assignments take no time."
    for text in result_texts(schedule)[:_MOST_RESULTS]:
        yield shortened(f"Asked for as a {text}.", _LONGEST_CONDITION)


class Wording:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._names = logical_names(schedule)
        self._bits = [printable(name) for name in element_names(schedule.bit_registers)]
        self._conditions = Conditions(schedule.bit_registers)
        self._has_detours = bool(one_qubit_sites(schedule.device))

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

    def performed(self, op: Operation) -> str:
        """Return the source's gate or term that a rewritten operation performs, or ""."""
        source = source_of(self._schedule, op) if self._schedule.rewritten and op.gate.is_unitary else None
        if (
            source is None
            or (source.gate is op.gate and not op.params)
            or (self._schedule.basis and not _turns_freely(op))
        ):
            return ""
        text = f"{gate_text(source)} {', '.join(self.name(q, q) for q in source.qubits)}"
        if len(source.gate.pauli) > 1 and SPARE not in source.qubits:
            factors = zip(source.gate.pauli.upper(), source.qubits, strict=True)
            text = f"the term {' '.join(f'{letter}{q}' for letter, q in factors)}: {text}"
        how = ", with the gates beside it," if self._schedule.basis else ""
        return shortened(f"performs{how} {text}", _LONGEST_STATEMENT)

    def renaming(self, mark: Mark) -> str:
        return f"{self.name(mark.old, mark.qubit)} is renamed {self.name(mark.new, mark.qubit)}"


def _turns_freely(op: Operation) -> bool:
    """Translation gives a term's origin to the fixed pulses and quarter turns around its rotation as well."""
    return any(isinstance(angle, Symbolic) or math.remainder(angle, math.pi / 2) for angle in op.params)
