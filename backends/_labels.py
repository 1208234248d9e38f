"""The words and numbers that several formats show to people."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qir._ir.circuit import Operation, element_names
from qir._ir.experiment import OBSERVABLES, Observable
from qir.backends._formulas import infix

if TYPE_CHECKING:
    from qir._ir.schedule import Schedule

_UNITS = ((1e9, "s"), (1e6, "ms"), (1e3, "us"))
_MOST_LISTED = 4


def printable(text: str) -> str:
    """Escape line breaks and other control characters, which could end a comment or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def markup_safe(text: str) -> str:
    """Return text that stays text inside an element or a quoted attribute."""
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("'", "&#39;")


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 2]}.."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def real_time(ns: float) -> str:
    scale, unit = next((pair for pair in _UNITS if ns >= pair[0]), (1, "ns"))
    return f"{ns / scale:.5g} {unit}"


def title(schedule: Schedule) -> str:
    return printable(f"{schedule.name or 'A circuit'} on {schedule.device.name or 'a device'}")


def logical_names(schedule: Schedule) -> list[str]:
    if kept := schedule._provenance.kept:
        names = source_names(schedule)
        return [names[q] for q in kept]
    names = element_names(schedule.qubit_registers) or [f"q[{i}]" for i in range(len(schedule.initial_layout))]
    return [printable(name) for name in names]


def source_names(schedule: Schedule) -> list[str]:
    """Name the qubits of the source, of which the schedule may have only some."""
    registers = schedule._provenance.registers
    return list(map(printable, element_names(registers))) if registers else logical_names(schedule)


def observable_text(terms: Observable, most: int) -> str:
    """Return the first terms of an observable as a sum, such as `0.5 Z3 Z4 - 1 X0`, and the number of the others."""
    shown = [
        " ".join(["-" if coefficient < 0 else "+", f"{abs(coefficient):.12g}", *map("{}{}".format, letters, qubits)])
        for letters, qubits, coefficient in terms[:most]
    ]
    rest = [f"+ {counted(len(terms) - most, 'more term')}"] if len(terms) > most else []
    return " ".join(shown + rest).removeprefix("+ ") or "0"


def result_texts(schedule: Schedule) -> list[str]:
    """Return a line for each result that the circuit asks for, with the physical qubits that hold the answer."""
    lines = []
    for result in schedule.results:
        factors = " @ ".join(factor if isinstance(factor, str) else "hermitian" for factor in result.observable)
        asked = " ".join(filter(None, [result.kind, factors, ", ".join(result.states)]))
        where = f" on physical qubits {[schedule.final_layout[q] for q in result.qubits]}"
        lines.append(f"result: {asked}{', which is not kept' if schedule.keep == OBSERVABLES else where}")
    return lines


def gate_text(op: Operation) -> str:
    """Return what an operation does, without its qubits: `rz(0.5)`, `delay(20 ns)`, `if {x} else {h}`."""
    if op.control:
        otherwise = f" else {{{_listed(op.control.otherwise)}}}" if op.control.otherwise else ""
        return f"{op.name} {{{_listed(op.control.body)}}}{otherwise}"
    if not op.params:
        return printable(op.name)
    angles = shortened(", ".join([infix(angle, number="{:.4g}".format) for angle in op.params]), 80)
    return printable(f"{op.name}({angles}{f' {op.gate.params[0]}' if op.gate.kind == 'delay' else ''})")


def _listed(body: tuple[Operation, ...]) -> str:
    names = [op.name if op.control else gate_text(op) for op in body[:_MOST_LISTED]]
    return "; ".join(names + [".."] * (len(body) > _MOST_LISTED))
