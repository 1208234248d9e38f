"""Plain text: a summary, then the physical data precedence table in panels that fit a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap

from qir._ir.circuit import Operation, element_names, flattened
from qir._ir.experiment import OBSERVABLES
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule, TimedOperation
from qir.backends._labels import (
    counted,
    logical_names,
    observable_text,
    printable,
    real_time,
    result_texts,
    shortened,
    title,
)
from qir.backends._summary import figures, headline, is_timed, remarks, settings
from qir.backends._timeline import MIXED, longest, used_qubits
from qir.backends._wires import Wires
from qir.backends.qasm._qasm3_conditions import Conditions

_WIDTH = 100
_LONGEST_NAME = 16
_MOST_TABLE_LINES = 5000
_MOST_IDLE_PERIODS = 20
_MOST_ASSIGNMENTS = 20
_MOST_OBSERVABLES = 20
_MOST_TERMS = 20
_SCREENFUL = 50
_LEGEND = (
    "PDPT: a row for each physical qubit in use, with the logical qubit that it holds at that point.",
    "cx>3: first operand, with the second on qubit 3. cx<3: the reverse. cz:3: in either order.",
    "SWAP: added. if?x: conditional. |: barrier. =: still running. .: idle.",
)

Column = list[TimedOperation]


def emit(schedule: Schedule) -> str:
    caveat, wires = wrap(" ".join(remarks(schedule)), _WIDTH, break_on_hyphens=False), Wires(schedule)
    lines = [title(schedule), settings(schedule), *caveat, "", *_figures(schedule, wires), "", *_layouts(schedule)]
    lines += _observables(schedule)
    if is_timed(schedule):
        lines += _idle_periods(schedule, wires)
    lines += ["", *_table(schedule, wires), *_off_the_table(schedule)]
    if len(lines) > _SCREENFUL:  # The summary has scrolled away.
        lines += ["", headline(schedule), *caveat]
    return "\n".join([*lines, ""])


def _figures(schedule: Schedule, wires: Wires) -> list[str]:
    rows = figures(schedule, wires.waits)
    names, values = max(len(row.name) for row in rows), max(len(row.value) for row in rows)
    return [f"{row.name:{names}}  {row.value:{values}}  {row.note and f'({row.note})'}".rstrip() for row in rows]


def _layouts(schedule: Schedule) -> list[str]:
    """List `logical=physical`, padded alike in both layouts so that they can be compared by eye."""
    names = logical_names(schedule)
    width = max(map(len, names), default=0) + 1 + len(str(schedule.device.num_qubits - 1))
    lines = []
    for label, layout in (("Initial layout", schedule.initial_layout), ("Final layout", schedule.final_layout)):
        entries = [f"{name}={q}".ljust(width) for name, q in zip(names, layout, strict=True)] or ["no qubits"]
        step = max(1, (_WIDTH - 16) // (width + 1))
        lines += [
            f"{'' if i else label:16}{' '.join(entries[i : i + step])}".rstrip() for i in range(0, len(entries), step)
        ]
        if schedule.keep == OBSERVABLES:
            return [*lines, f"{'Final layout':16}none: read the observables below"]
    return lines


def _observables(schedule: Schedule) -> list[str]:
    observables, lines = schedule.observables, []
    for number, terms in enumerate(observables[:_MOST_OBSERVABLES], 1):
        text = observable_text(terms, _MOST_TERMS)
        lines += wrap(text, _WIDTH, initial_indent=f"{number:>4}: ", subsequent_indent=" " * 6)
    if len(observables) > _MOST_OBSERVABLES or any(len(terms) > _MOST_TERMS for terms in observables):
        lines.append(f"  The list is cut short; the json format holds {counted(len(observables), 'observable')} whole.")
    return ["", "Observables, on physical qubits", *lines] if lines else []


def _idle_periods(schedule: Schedule, wires: Wires) -> list[str]:
    periods, cycle = wires.waits, schedule.cycle_ns
    heading = "Idle periods"
    if len(periods) > _MOST_IDLE_PERIODS:
        heading += f" (the longest {_MOST_IDLE_PERIODS} of {len(periods):,}; the json format lists all)"
        periods = longest(periods, _MOST_IDLE_PERIODS)
    digits = len(str(schedule.device.num_qubits - 1))
    lines = [
        f"  qubit {q:<{digits}}  {real_time((end - start) * cycle):>9}  from {real_time(start * cycle)}"
        for q, start, end in periods
    ]
    return ["", heading, *lines] if lines else []


def _off_the_table(schedule: Schedule) -> list[str]:
    """List the assignments to bits and the results, which belong to no qubit's row."""
    writing = [timed for timed in schedule.operations if timed.operation.bits]
    assignments = [
        (t.start, op, op is t.operation) for t in writing for op in flattened([t.operation]) if op.gate.value
    ]
    lines, conditions = [], Conditions(schedule.bit_registers) if assignments else None
    if conditions:
        cut = f" (the first {_MOST_ASSIGNMENTS} of {len(assignments):,})" * (len(assignments) > _MOST_ASSIGNMENTS)
        lines += ["", f"Assignments{cut}"]
        for start, op, always in assignments[:_MOST_ASSIGNMENTS]:
            when = f"cycle {start}" if always else f"in the block from cycle {start}"
            lines.append(shortened(printable(f"  {when}: {conditions.assignment(op)}"), _WIDTH))
    return [*lines, "", *result_texts(schedule)] if schedule.results else lines


def _table(schedule: Schedule, wires: Wires) -> list[str]:
    in_time = sorted((timed for timed in schedule.operations if timed.operation.qubits), key=lambda timed: timed.start)
    if not in_time:
        return ["No operation acts on a qubit." if schedule.operations else "The schedule is empty."]
    columns, packed = _columns(in_time, exact=True), _columns(in_time, exact=False)
    lines = list(_LEGEND)
    lines += [f"Two wires take each other's names {cause}." for cause in sorted({mark.cause for mark in wires.marks})]
    if not wires.is_followed:
        lines.append("~: rewriting has mixed the qubits, so that this one need not hold one logical qubit.")
    elif schedule.basis and wires.crossings:
        lines.append("The added SWAPs are now native gates. ~: in the middle of one.")
    # With calibrated durations hardly any two gates start together, and a column for each start is nearly empty.
    if len(columns) > max(_SCREENFUL, 2 * len(packed)):
        columns = packed
        lines.append("Gates in a column start at its time or later, but no later than the next column's.")
    for start, panel in _Panels(schedule, wires).cut(columns):
        if len(lines) > _MOST_TABLE_LINES:
            return [*lines, "", f"The table is cut short at cycle {start:,}; the json and html formats hold all of it."]
        lines += ["", *panel]
    return lines


def _columns(in_time: Sequence[TimedOperation], exact: bool) -> list[Column]:
    """Start a column whenever a qubit is needed again and, if `exact`, whenever the time moves on."""
    columns: list[Column] = []
    used: set[int] = set()
    for timed in in_time:
        qubits = timed.operation.qubits
        if not columns or not used.isdisjoint(qubits) or (exact and timed.start != columns[-1][0].start):
            columns.append([])
            used.clear()
        columns[-1].append(timed)
        used.update(qubits)
    return columns


class _Panels:
    """Cuts the table into panels, following the layout from one to the next."""

    def __init__(self, schedule: Schedule, wires: Wires) -> None:
        self._cycle_ns = schedule.cycle_ns if is_timed(schedule) else None
        self._rows = used_qubits(schedule)
        self._wires = wires
        self._busy_until = [0] * schedule.device.num_qubits
        self._names = [shortened(name, _LONGEST_NAME) for name in logical_names(schedule)]
        self._bits = element_names(schedule.bit_registers)
        self._digits = len(str(self._rows[-1]))
        self._margin = max(len("cycle"), self._digits + 1 + max(map(len, self._names), default=1))

    def cut(self, columns: Sequence[Column]) -> Iterator[tuple[int, list[str]]]:
        """Yield each panel's first cycle and its lines. One of several panels leaves out its empty rows."""
        panel: list[tuple[Column, dict[int, str], int]] = []
        used, whole = self._margin, True
        for column in columns:
            cells = {q: self._cell(t.operation, q) for t in column for q in t.operation.qubits}
            width = max(map(len, [*cells.values(), *self._headings(column[0].start)]))
            if panel and used + 2 + width > _WIDTH:
                yield self._panel(panel, every_row=False)
                panel, used, whole = [], self._margin, False
            panel.append((column, cells, width))
            used += 2 + width
        yield self._panel(panel, every_row=whole)

    def _panel(self, panel: list[tuple[Column, dict[int, str], int]], every_row: bool) -> tuple[int, list[str]]:
        rows = self._rows if every_row else sorted({q for _, cells, _ in panel for q in cells})
        headings = ["cycle", "ns"] if self._cycle_ns else ["cycle"]
        table = [[label.ljust(self._margin)] for label in (*headings, *(self._row_label(q, panel) for q in rows))]
        for column, cells, width in panel:
            start = column[0].start
            entries = [cells.get(q) or ("=" if self._busy_until[q] > start else ".") for q in rows]
            for line, entry in zip(table, [*self._headings(start), *entries], strict=True):
                line.append(entry.ljust(width))
            for timed in column:
                for q in timed.operation.qubits:
                    self._busy_until[q] = timed.end
        return panel[0][0][0].start, ["  ".join(line).rstrip() for line in table]

    def _headings(self, start: int) -> list[str]:
        return [str(start), f"{start * self._cycle_ns:.1f}".removesuffix(".0")] if self._cycle_ns else [str(start)]

    def _row_label(self, q: int, panel: list[tuple[Column, dict[int, str], int]]) -> str:
        """Name what the qubit holds at its first operation in the panel."""
        first = next((timed for column, _, _ in panel for timed in column if q in timed.operation.qubits), None)
        stays = self._wires.stays[q]
        held = self._wires.holds(q, first.start) if first and first.start else stays[0].logical
        return f"{q:>{self._digits}} {'-' if held == SPARE else '~' if held == MIXED else self._names[held]}"

    def _cell(self, op: Operation, q: int) -> str:
        name = shortened(printable(op.name), _LONGEST_NAME)
        if op.control:
            inner = op.control.body + op.control.otherwise
            if op.gate.kind != "if" or len(inner) != 1 or inner[0].control:
                return f"{name}?.."
            return f"{'if' if op.control.body else 'else'}?{self._cell(inner[0], q)}"
        if op.gate.kind == "barrier":
            return "|"
        if op.bits:
            return f"{name}->{shortened(printable(self._bits[op.bits[0]]), _LONGEST_NAME)}"
        if len(op.qubits) != 2 or op.gate.is_delay:
            return name
        first, second = op.qubits
        if op.gate.is_symmetric:
            return f"{'SWAP' if is_added_swap(op) else name}:{second if q == first else first}"
        return f"{name}>{second}" if q == first else f"{name}<{first}"
