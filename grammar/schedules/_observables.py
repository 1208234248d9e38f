"""Read the observables of a schedule file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qir._ir.experiment import Observable, PauliTerm
from qir._ir.json_checks import JsonError, each, expected, field, members, number, string
from qir.grammar.schedules._operations import count, distinct


def read_observables(value: Any, final_layout: Sequence[int]) -> tuple[Observable, ...]:
    occupied = set(final_layout)

    def qubit(value: Any) -> int:
        if count(value) not in occupied:
            raise expected("one of the qubits in final_layout", value)
        return count(value)

    def term(value: Any) -> PauliTerm:
        members(value, PauliTerm._fields, frozenset(PauliTerm._fields))
        letters, qubits = field(value, "letters", string), field(value, "qubits", distinct(qubit))
        if len(letters) != len(qubits) or letters.strip("XYZ"):
            raise JsonError(f"expected an X, a Y or a Z for each of the {len(qubits)} qubits", "letters")
        return PauliTerm(letters, qubits, field(value, "coefficient", number))

    return each(each(term))(value)
