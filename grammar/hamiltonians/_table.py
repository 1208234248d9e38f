"""Read terms from a table whose header names its columns, as a spreadsheet or a data frame saves one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._lines import DELIMITERS, begins_with_term, blaming_line, cells, without_comment
from qir.grammar.hamiltonians._spelling import coefficient_in_cell, factors_on, quoted, role
from qir.grammar.hamiltonians._sum import TermSum

LONGEST_PREAMBLE = 50
_LONGEST_HEADER = 2000
_QUBIT_LIST = re.compile(r"[\s,;()\[\]]+")


class Header(NamedTuple):
    """`roles` says what each column holds, and `line` counts from 1."""

    line: int
    delimiter: str
    roles: list[str | None]


def find_header(lines: Sequence[str]) -> Header | None:
    """Return the header, if one comes before any term. Whatever stands above it is a title."""
    for number, line in enumerate(lines[:LONGEST_PREAMBLE], 1):
        if len(line) > _LONGEST_HEADER or begins_with_term(line):
            break
        text = without_comment(line)
        for delimiter in [mark for mark in DELIMITERS if mark in text] or [" "]:
            roles = [role(cell) for cell in cells(text, delimiter)]
            roles = [None if held == "constant" else held for held in roles]
            is_sentence = delimiter == " " and None in roles
            if "paulis" in roles and "coefficient" in roles and not is_sentence:
                return Header(number, delimiter, roles)
    return None


def read_table(lines: Sequence[str], header: Header, terms: TermSum) -> None:
    with blaming_line(lines, Location(terms.name, header.line, 1)):
        for held in filter(None, header.roles):
            if header.roles.count(held) > 1:
                raise QirError(f"more than one column may hold the {held}", hint="rename or remove the others")
    names = cells(without_comment(lines[header.line - 1]), header.delimiter)
    for number, line in enumerate(lines[header.line :], header.line + 1):
        place = Location(terms.name, number, 1)
        with blaming_line(lines, place):
            row = cells(line.strip(" "), header.delimiter) if without_comment(line) else []
            if any(row) and row != names:
                _add_row([without_comment(cell) for cell in row], header, place, terms)


def _add_row(row: list[str], header: Header, place: Location, terms: TermSum) -> None:
    if any(row[len(header.roles) :]):
        hint = "put a number with a decimal comma in quotes" if header.delimiter == "," else ""
        raise QirError(f"this row has {len(row)} cells, but the header has {len(header.roles)}", hint=hint)
    cell = dict(zip(header.roles, row, strict=False))
    paulis, decimal_comma = cell.get("paulis", "").strip("'"), header.delimiter == ";"
    value = coefficient_in_cell(cell.get("coefficient", ""), decimal_comma)
    if cell.get("imaginary"):
        value += 1j * coefficient_in_cell(cell["imaginary"], decimal_comma)
    if "qubits" in header.roles:
        terms.add_factors(value, factors_on(paulis, _qubits(cell.get("qubits", ""))), place)
    elif paulis:
        terms.add(value, paulis, place)
    else:
        raise QirError("this row has no Paulis", hint="write the identity as I")


def _qubits(text: str) -> list[int]:
    words = _QUBIT_LIST.sub(" ", text).split()
    if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
        raise QirError(f"expected the numbers of qubits, but found {quoted(text)}")
    return [int(word) for word in words]
