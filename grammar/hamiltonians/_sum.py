"""Add up terms as a reader finds them, with the checks that every source of a Hamiltonian shares."""

from __future__ import annotations

import cmath
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from qir._ir.errors import NOWHERE, Location, QirError
from qir.grammar.circuits._limits import MOST_QUBITS, WIDEST_ROTATION
from qir.grammar.hamiltonians._fermions import FermionSum
from qir.grammar.hamiltonians._spelling import factors, is_label, ladders, quoted
from qir.grammar.hamiltonians._terms import Coefficient, Hamiltonian, Term, label
from qir.grammar.hamiltonians._weights import ROUNDING, ReadVarying, Unknown, Varying, Weight, combined

MOST_TERMS = 1_000_000
MOST_FACTORS = 20_000_000  # Over all terms. Each one becomes up to four gates if its term is expanded.

_Pauli = tuple[tuple[int, ...], str]
_ELEMENT = re.compile(r"(.*)\[([0-9]{1,18})\]")


def warn(place: Location, message: str) -> None:
    logging.getLogger("qir").warning("qir: %s: %s", place, message)


def merged_parameters(names: Iterable[str]) -> tuple[str, ...]:
    """Return each name once, in Qiskit's order. A name that leads back to a Qiskit parameter wins over a bare one."""
    found: dict[str, str] = {}
    for name in names:
        ours, theirs = (getattr(x, "parameter", None) for x in (name, found.setdefault(name, name)))
        if theirs is None:
            found[name] = name
        elif ours is not None and ours != theirs:
            raise QirError(f"two different parameters have the name {name}")
    return tuple(sorted(found.values(), key=lambda x: (m[1], int(m[2])) if (m := _ELEMENT.fullmatch(x)) else (x, -1)))


class TermSum:
    """`num_qubits` also counts those that only an I names. Terms on `fermions` are mapped to qubits at the end."""

    def __init__(self, name: str, fermions: FermionSum | None = None, read_varying: ReadVarying | None = None) -> None:
        self.name = name
        self.num_qubits = 0
        self.states_width = False
        self.fermions = fermions or FermionSum()
        self.read_varying = read_varying
        self._terms: dict[_Pauli, Term] = {}
        self._varying: dict[_Pauli, dict[Unknown, complex]] = {}
        self._parameters: list[str] = []
        self._written: list[Term] = []
        self._factors = self._label_width = 0

    def widen(self, num_qubits: int, place: Location = NOWHERE) -> None:
        if num_qubits > MOST_QUBITS:
            raise QirError(f"this needs more qubits than the limit of {MOST_QUBITS:,}", place)
        self.num_qubits = max(self.num_qubits, num_qubits)

    def add(self, weight: Weight, text: str, location: Location) -> None:
        """Add a term given as numbered factors, as ladder operators, or as a label whose last letter is on qubit 0."""
        if not is_label(text):
            if found := ladders(text, is_expected=bool(self.fermions.modes)):
                return self.fermions.add_ladders(weight, found, location)
            return self.add_factors(weight, factors(text), location)
        letters = text.lower()[::-1]
        if letters != "i":  # A lone I is the identity at any width.
            if self._label_width not in (0, len(letters)):
                earlier = f"earlier labels have {self._label_width}"
                raise QirError(f"the label {quoted(text)} has {len(letters)} letters, but {earlier}")
            self._label_width = len(letters)
        self.widen(len(letters))
        qubits = tuple([q for q, letter in enumerate(letters) if letter != "i"])
        return self._add(weight, qubits, letters.replace("i", ""), location)

    def add_factors(self, weight: Weight, pairs: list[tuple[int, str]], location: Location) -> None:
        """Add a term given as pairs of a qubit and one of i, x, y and z, in any order."""
        pairs = sorted(pairs)
        if len({q for q, _ in pairs}) < len(pairs):
            twice = next(q for (q, _), (other, _) in pairwise(pairs) if q == other)
            raise QirError(f"qubit {twice} appears twice in this term")
        self.widen(pairs[-1][0] + 1 if pairs else 0)
        acting = [factor for factor in pairs if factor[1] != "i"]
        self._add(weight, tuple([q for q, _ in acting]), "".join([letter for _, letter in acting]), location)

    def check_room(self, terms: int, paulis: int) -> None:
        if len(self._written) + terms > MOST_TERMS or self._factors + paulis > MOST_FACTORS:
            raise QirError(f"a Hamiltonian may have {MOST_TERMS:,} terms, with {MOST_FACTORS:,} Paulis in all")

    def _add(self, weight: Weight, qubits: tuple[int, ...], letters: str, location: Location) -> None:
        self.check_room(1, len(qubits))
        self._factors += len(qubits)
        if len(qubits) > WIDEST_ROTATION:
            raise QirError(f"this term acts on more qubits than the limit of {WIDEST_ROTATION:,}")
        self._written.append(Term(weight, qubits, letters, location))
        if isinstance(weight, Varying):
            parts = self._varying.setdefault((qubits, letters), {})
            parts[weight.unknown] = parts.get(weight.unknown, 0) + weight.factor
            self._parameters += weight.parameters
            weight = 0.0
        if earlier := self._terms.get((qubits, letters)):
            weight, location = weight + earlier.coefficient, earlier.location
        if not cmath.isfinite(weight):
            raise QirError(f"the coefficient of {label(letters, qubits)} is not a finite number")
        self._terms[qubits, letters] = Term(weight, qubits, letters, location)

    def finish(self, text: str = "") -> Hamiltonian:
        fermions = self.fermions
        if fermions.modes:
            self._map_fermions()
        if not self._terms:
            raise QirError("the Hamiltonian has no terms", Location(self.name))
        if not self.num_qubits:
            raise QirError("the Hamiltonian is a constant, and names no qubit", Location(self.name))
        return Hamiltonian(
            tuple(self._real_terms()),
            self.num_qubits,
            self.name,
            text,
            parameters=merged_parameters(self._parameters),
            is_fermionic=bool(fermions.modes),
            hartree_fock=fermions.hartree_fock(),
            states_width=self.states_width or bool(self._label_width),
            as_written=tuple(self._as_written()) if len(self._written) > len(self._terms) else (),
        )

    def _as_written(self) -> Iterator[Term]:
        """The imaginary parts are known to cancel."""
        for term in () if self.fermions.modes else self._written:
            weight = term.coefficient
            if not isinstance(weight, Varying):
                yield from [term._replace(coefficient=float(weight.real))] if weight.real else ()
            elif weight.factor.real:
                yield term._replace(coefficient=combined(0.0, {weight.unknown: weight.factor.real}))

    def _map_fermions(self) -> None:
        if mixed := next((term for term in self._terms.values() if term.qubits), None):
            raise QirError(f"{mixed.label} acts on qubits, but other terms act on fermions", mixed.location)
        place = Location(self.name)
        try:
            self.widen(self.fermions.num_qubits)
            for weight, qubits, letters, place in self.fermions.on_qubits():
                self._add(weight, qubits, letters, place)
        except QirError as error:
            raise QirError(error.message, place, hint=error.hint) from None
        if self.fermions.flips_spin and not self.fermions.keep_modes:
            taken = "even modes are taken for spin up and odd ones for spin down, but this term mixes them"
            warn(self.fermions.flips_spin, f"{taken}; if the modes have no spin, give keep_modes=True (--keep-modes)")

    def _real_terms(self) -> Iterator[Term]:
        """Only at the end can a coefficient be judged real: the imaginary parts of a repeated term may cancel."""
        noise = ROUNDING * max(abs(term.coefficient.real) for term in self._terms.values())
        for pauli, term in self._terms.items():
            if abs(term.coefficient.imag) > noise:
                raise self._not_real(term, f"{term.coefficient}, which is not real")
            coefficient: Coefficient = float(term.coefficient.real)
            if parts := self._varying.get(pauli):
                if any(abs(factor.imag) > ROUNDING * abs(factor.real) for factor in parts.values()):
                    raise self._not_real(term, "not real")
                coefficient = combined(term.coefficient.real, {x: float(f.real) for x, f in parts.items() if f.real})
            if coefficient:
                yield Term(coefficient, *term[1:])

    def _not_real(self, term: Term, what: str) -> QirError:
        if self.fermions.modes:
            message = f"the operator is not Hermitian: on qubits, the coefficient of {term.label} is {what}"
            return QirError(message, term.location, hint="add this term's conjugate, as in 0.5 [0^ 2] + 0.5 [2^ 0]")
        hint = "a Hamiltonian is Hermitian, so its coefficients are real"
        return QirError(f"the coefficient of {term.label} is {what}", term.location, hint=hint)
