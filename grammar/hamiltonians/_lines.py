"""Read terms from lines of text: OpenFermion's sums, and rows of a label and a coefficient in either order."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._spelling import (
    NUMBER,
    PAULIS,
    coefficient,
    coefficient_in_cell,
    is_label,
    is_paulis,
    quoted,
    without_brackets,
)
from qir.grammar.hamiltonians._sum import TermSum

DELIMITERS = ";\t|,"  # The comma comes last, since it may be a decimal one beside any other.

_FLAGS = re.IGNORECASE | re.ASCII
_TERM = re.compile(rf"([\s+-]*)(?:({NUMBER})[\s*:]*)?({PAULIS})", _FLAGS)
_LABEL_FIRST = re.compile(rf"({PAULIS})[\s:=*]+([+-]?(?:{NUMBER}|[0-9]+,[0-9]+))[\s+,;]*", _FLAGS)
_NUMBER = re.compile(rf"[\s+-]*(?:{NUMBER})", _FLAGS)
_CONSTANT = re.compile(rf"([\s+-]*)({NUMBER})()(?=\s*(?:[+-]|$))", _FLAGS)
_END = re.compile(r"[\s+,;-]*")
_COMMENT = re.compile("#|//")
_SAVED_BY_OPENFERMION = re.compile(r"(\w+)Operator:")
_EXAMPLES = "write a term as 0.5 [X0 Z2], as 0.5 X0 Z2 or as ZIX 0.5, and start a comment with #"


def without_comment(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0].strip()


def cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error as error:
        raise QirError(f"cannot read this row: {error}") from None


def begins_with_term(line: str) -> bool:
    """Tell whether a line plainly holds a term, with both its Paulis and its coefficient."""
    line = without_brackets(without_comment(line))
    constant = _CONSTANT.match(line)
    found = _TERM.match(line) or (constant and _TERM.match(line, constant.end()))
    is_term = found and (found[2] or found[3][0] == "[" or constant)
    return bool(is_term or _row(line) or _SAVED_BY_OPENFERMION.fullmatch(line))


def is_label_then_number(line: str, following: str) -> bool:
    return is_label(without_comment(line)) and bool(_NUMBER.fullmatch(without_comment(following)))


@contextmanager
def blaming_line(lines: Sequence[str], place: Location) -> Iterator[None]:
    try:
        yield
    except QirError as error:
        place = error.location if error.location.line else place
        raise QirError(error.message, place, excerpt=lines[place.line - 1], hint=error.hint) from None


def read_lines(lines: Sequence[str], terms: TermSum) -> None:
    written = [(number, text) for number, line in enumerate(lines, 1) if (text := without_comment(line)).strip(",;")]
    if written and (kind := _SAVED_BY_OPENFERMION.fullmatch(written[0][1])):
        if kind[1] not in ("Qubit", "Ising", "Fermion"):
            message = f"expected an operator on qubits or on fermionic modes, not a {kind[1]}Operator"
            raise QirError(message, Location(terms.name, written[0][0]))
        del written[0]
    if len(written) > 2 and (written[0][1], written[-1][1]) == ("(", ")"):  # PennyLane's way with a long sum.
        written = written[1:-1]
    if len(written) > 1 and is_label_then_number(written[0][1], written[1][1]):
        return _read_by_turns(lines, written, terms)
    is_one_sum = _is_one_sum([text for _, text in written])
    sign = 1
    for number, text in written:
        with blaming_line(lines, place := _start_of(lines, number, terms)):
            if row := _row(text := without_brackets(text)):
                terms.add(sign * coefficient_in_cell(row[1], decimal_comma=";" in text), row[0], place)
                sign = 1
            else:
                sign = _read_sum(text, sign, place, terms, len(written) == 1, is_one_sum)


def _start_of(lines: Sequence[str], number: int, terms: TermSum) -> Location:
    line = lines[number - 1]
    return Location(terms.name, number, 1 + len(line) - len(line.lstrip()))


def _read_by_turns(lines: Sequence[str], written: list[tuple[int, str]], terms: TermSum) -> None:
    """Each label has a line to itself, and its coefficient has the next."""
    for (number, label), (following, value) in zip(written[::2], [*written[1::2], (written[-1][0], "")], strict=False):
        with blaming_line(lines, place := _start_of(lines, number, terms)):
            if not is_label(label):
                raise QirError(f"expected a label alone on this line, as on the first, but found {quoted(label)}")
            with blaming_line(lines, _start_of(lines, following, terms)):
                weight = coefficient(value)
            terms.add(weight, label, place)


def _is_one_sum(texts: list[str]) -> bool:
    """Only in one sum is a bare number a constant. In a list it has lost its Paulis, or it counts the terms."""
    is_joined = all(before[-1] in "+-" or after[0] in "+-" for before, after in pairwise(texts))
    return is_joined and not (texts and texts[0].isdigit())


def _row(text: str) -> tuple[str, str] | None:
    """Return the Paulis and the coefficient of a line that holds these two and nothing else."""
    if found := _LABEL_FIRST.fullmatch(text):
        return found[1], found[2]
    delimiter = next((mark for mark in DELIMITERS if mark in text), " " if '"' in text else None)
    filled = [cell.strip("'") for cell in cells(text, delimiter) if cell] if delimiter else []
    if len(filled) == 2:
        for paulis, number in (filled, filled[::-1]):
            if is_paulis(paulis) and _NUMBER.match(number) and not number.endswith("*"):
                return paulis, number
    return None


def _read_sum(text: str, sign: int, place: Location, terms: TermSum, is_alone: bool, is_one_sum: bool) -> int:
    """Add the terms on a line. `sign` is -1 if the line before ended in a minus; return the same for this one."""
    at = 0
    while not _END.fullmatch(text, at):
        found = _TERM.match(text, at) or (_CONSTANT.match(text, at) if is_one_sum else None)
        here = place._replace(column=place.column + _skip_signs(text, at))
        if not found or (at and not found[1].strip()):
            raise _malformed(text[at:], here, is_first=not at)
        signs, number, paulis = found.groups()
        at = found.end()
        # In a sum a bare product has the coefficient 1, but in a list it has lost its own.
        is_summand = is_alone or paulis[:1] == "[" or signs.strip() or text[at:].lstrip()[:1] in ("+", "-")
        if not number and not is_summand:
            raise QirError(f"expected a coefficient beside {quoted(paulis)}", here, hint=_EXAMPLES)
        value = coefficient(number) if number else 1
        terms.add(sign * (-1) ** signs.count("-") * value, paulis, here)
        sign = 1
    return sign * (-1) ** text.count("-", at)


def _skip_signs(text: str, at: int) -> int:
    while at < len(text) and text[at] in " \t+":
        at += 1
    return at


def _malformed(rest: str, place: Location, is_first: bool) -> QirError:
    number = _NUMBER.match(rest)
    if number and _END.fullmatch(rest, number.end()):
        return QirError("this number has no Paulis beside it", place, hint="write a constant as 0.5 [] or as 0.5 I")
    expected = "a term" if is_first or rest.lstrip()[0] in "+-" else "+ or - and another term"
    return QirError(f"expected {expected}, but found {quoted(rest.strip())}", place, hint=_EXAMPLES)
