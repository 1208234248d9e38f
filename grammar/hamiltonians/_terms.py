"""A Hamiltonian as a sum of Pauli terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias

import attrs

from qir._ir.angles import Angle
from qir._ir.errors import Location

Coefficient: TypeAlias = Angle | Callable[[float], Angle]


class Term(NamedTuple):
    """A coefficient times one of the `letters` x, y and z on each of the `qubits`, which ascend."""

    coefficient: Any  # A `Coefficient`, and a plain float unless the reader was told to take others.
    qubits: tuple[int, ...]
    letters: str
    location: Location

    @property
    def label(self) -> str:
        return label(self.letters, self.qubits)


@attrs.frozen(repr=False)
class Hamiltonian:
    """A sum of distinct Pauli terms. Each of the `terms` has `letters`, `qubits` and a real `coefficient`.

    A coefficient may also be an expression in the free `parameters`, or a function of time. `is_fermionic` says that
    the terms were mapped from fermions. `hartree_fock` lists the qubits that are 1 in that state, if it is known.
    """

    terms: tuple[Term, ...] = attrs.field(eq=lambda terms: tuple([term[:3] for term in terms]))
    num_qubits: int
    name: str = attrs.field(default="", eq=False)
    _text: str = attrs.field(default="", eq=False)  # What was read, for the pictures to quote.
    parameters: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    is_fermionic: bool = attrs.field(default=False, kw_only=True)
    hartree_fock: tuple[int, ...] | None = attrs.field(default=None, kw_only=True)
    _as_written: tuple[Term, ...] = attrs.field(default=(), eq=False, kw_only=True)  # If any term is repeated.
    _states_width: bool = attrs.field(default=False, eq=False, kw_only=True)  # As a label does, and "Z0" does not.

    def to_sparse_list(self) -> list[tuple[str, list[int], Any]]:
        """Return (letters, qubits, coefficient) for each term, as Qiskit's `from_sparse_list` takes them."""
        return [(term.letters.upper(), list(term.qubits), term.coefficient) for term in self.terms]

    def __repr__(self) -> str:
        return f"<Hamiltonian {self.name!r}: {self.num_qubits} qubits, {len(self.terms)} terms>"


def label(letters: str, qubits: Iterable[int]) -> str:
    return " ".join(f"{letter.upper()}{q}" for letter, q in zip(letters, qubits, strict=True)) or "the identity"
