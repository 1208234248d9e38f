"""Read the text that Qiskit prints for a SparsePauliOp."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._lines import blaming_line, without_comment
from qir.grammar.hamiltonians._spelling import coefficient, is_label, quoted
from qir.grammar.hamiltonians._sum import TermSum

_START = re.compile(r"\s*SparsePauliOp\(")
_WHOLE = re.compile(r"\s*SparsePauliOp\(\s*\[([^\]]*)\]\s*,\s*(?:coeffs\s*=\s*)?\[([^\]]*)\]\s*\)\s*")
_ITEM = re.compile(r"[^,\s][^,]*")


def is_printed_by_qiskit(lines: Sequence[str]) -> bool:
    return bool(_START.match(next(filter(None, map(without_comment, lines)), "")))


def read_printed(lines: Sequence[str], terms: TermSum) -> None:
    text = "\n".join([line if (bare := without_comment(line)) == line.strip() else bare for line in lines])
    found = _WHOLE.fullmatch(text)
    if not found:
        raise QirError("expected SparsePauliOp([labels], coeffs=[numbers]), as Qiskit prints it", Location(terms.name))
    labels, values = (_items(text, *found.span(part), terms.name) for part in (1, 2))
    if "..." in text or len(labels) != len(values):
        cause = (
            "Qiskit has left terms out" if "..." in text else f"{len(labels)} labels have {len(values)} coefficients"
        )
        raise QirError(cause, Location(terms.name), hint="pass the operator itself, or save each term on a line")
    for (label, place), (value, place_of_value) in zip(labels, values, strict=True):
        with blaming_line(lines, place_of_value):
            number = coefficient(value)
        with blaming_line(lines, place):
            if not is_label(label.strip("'\"")):
                raise QirError(f"expected a label such as 'XIZ', but found {quoted(label)}")
            terms.add(number, label.strip("'\""), place)


def _items(text: str, start: int, stop: int, name: str) -> list[tuple[str, Location]]:
    items, line, line_start, seen = [], 1, 0, 0
    for item in _ITEM.finditer(text, start, stop):
        line += text.count("\n", seen, item.start())
        line_start = text.rfind("\n", seen, item.start()) + 1 or line_start
        seen = item.start()
        items.append((item[0].strip(), Location(name, line, seen - line_start + 1)))
    return items
