"""Take the terms out of other packages' operators, without importing any of those packages."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from qir._ir.errors import QirError
from qir.grammar.hamiltonians._sum import TermSum

# Qiskit's letter for a projector, with the Pauli of which it picks an eigenvalue, and that eigenvalue.
_PROJECTORS = {"0": ("Z", 1), "1": ("Z", -1), "+": ("X", 1), "-": ("X", -1), "r": ("Y", 1), "l": ("Y", -1)}


class Ladders(NamedTuple):
    """A fermionic term: pairs of a mode and whether it is created."""

    operators: Sequence[tuple[int, bool]]
    coefficient: Any


def foreign_entries(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    """Return the terms as `Ladders` or as a user might list them, or None if this is no operator that is known."""
    packages = {kind.__module__.partition(".")[0] for kind in type(operator).__mro__}
    if hasattr(operator, "to_sparse_list"):  # Qiskit's SparsePauliOp and SparseObservable.
        terms.widen(operator.num_qubits)
        terms.states_width = True
        return (part for entry in operator.to_sparse_list() for part in _without_projectors(terms, *entry))
    for package, read in _READERS.items():
        if package in packages:
            return read(operator, terms)
    return _openfermion(operator, terms) if isinstance(getattr(operator, "terms", None), Mapping) else None


def _without_projectors(terms: TermSum, letters: str, qubits: list[int], coefficient: Any) -> Iterator[Any]:
    count = sum(map(letters.count, _PROJECTORS))
    if not count:
        yield letters, qubits, coefficient
        return
    terms.check_room(2**count, 2**count * (len(letters) - (count + 1) // 2))
    choices = [(("I", 1), _PROJECTORS[letter]) if letter in _PROJECTORS else ((letter, 1),) for letter in letters]
    for chosen in product(*choices):
        sign = (-1) ** sum(eigenvalue < 0 for _, eigenvalue in chosen)
        yield "".join([letter for letter, _ in chosen]), qubits, coefficient * sign / 2**count


def _qiskit(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    if type(operator).__name__ != "Pauli":
        return None
    return [(operator.to_label().lstrip("-i"), (-1j) ** int(operator.phase))]


def _openfermion(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    if hasattr(operator, "n_body_tensors"):  # InteractionOperator and QuadraticHamiltonian.
        return _tensors(operator.n_body_tensors.items(), operator.n_qubits, terms)
    if hasattr(operator, "two_body"):  # DiagonalCoulombHamiltonian.
        repulsion = [
            Ladders([(p, True), (p, False), (q, True), (q, False)], value)
            for (p, q), value in _nonzero(operator.two_body)
        ]
        parts = ((), operator.constant), ((1, 0), operator.one_body)
        return [*_tensors(parts, len(operator.one_body), terms), *repulsion]
    if not isinstance(getattr(operator, "terms", None), Mapping):
        return None
    actions = set(getattr(operator, "actions", "?" if type(operator).__name__ == "MajoranaOperator" else ""))
    if actions <= set("XYZ"):
        return operator.terms.items()
    if actions != {0, 1} or getattr(operator, "different_indices_commute", False):
        raise QirError(f"expected an operator on qubits or on fermionic modes, not a {type(operator).__name__}")
    return (Ladders([(m, bool(action)) for m, action in key], value) for key, value in operator.terms.items())


def _tensors(tensors: Iterable[tuple[Sequence[int], Any]], modes: int, terms: TermSum) -> Iterator[Ladders]:
    terms.fermions.widen(modes)
    terms.fermions.has_no_order = True
    for actions, tensor in tensors:
        for index, value in _nonzero(tensor) if actions else [((), tensor)]:
            yield Ladders(list(zip(index, map(bool, actions), strict=True)), value)


def _nonzero(tensor: Any) -> Iterator[tuple[tuple[int, ...], Any]]:
    return ((index, tensor[index]) for index in zip(*(axis.tolist() for axis in tensor.nonzero()), strict=True))


def _ffsim(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    if hasattr(operator, "_fermion_operator_"):
        terms.fermions.widen(2 * getattr(operator, "norb", 0))
        operator = operator._fermion_operator_()
    if type(operator).__name__ != "FermionOperator":
        return None
    terms.fermions.has_no_order = True  # Its table is in another order in each process.
    return (
        Ladders([(2 * orbital + spin, creates) for creates, spin, orbital in key], value)
        for key, value in sorted(operator.items(), key=lambda item: item[0])
    )


def _pennylane(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    kind = type(operator).__name__
    if kind in ("FermiWord", "FermiSentence"):
        return (
            Ladders([(mode, action == "+") for (_, mode), action in sorted(word.items())], value)
            for word, value in ([(operator, 1)] if kind == "FermiWord" else operator.items())
        )
    sentence = getattr(operator, "pauli_rep", None)
    if sentence is None:
        hint = "qml.pauli_decompose writes a matrix as one"
        raise QirError(f"PennyLane does not give this {kind} as a sum of Pauli terms", hint=hint)
    wires = list(operator.wires)
    return _on_numbered_qubits(sentence.items(), wires, wires, terms)


def _cirq(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    """Cirq's labels begin with qubit 0."""
    if isinstance(operator, Mapping) and type(operator).__name__ == "LinearDict":
        return [(key[::-1] if isinstance(key, str) else key, value) for key, value in operator.items()]
    if hasattr(operator, "pauli_mask"):
        return [("".join(["IXYZ"[letter] for letter in operator.pauli_mask[::-1]]), operator.coefficient)]
    if not hasattr(operator, "coefficient") and type(operator).__name__ != "PauliSum":
        return None
    strings = [operator] if hasattr(operator, "coefficient") else operator
    qubits = sorted(operator.qubits)
    entries = [({q: str(pauli) for q, pauli in string.items()}, string.coefficient) for string in strings]
    return _on_numbered_qubits(entries, qubits, [getattr(q, "x", None) for q in qubits], terms)


def _pytket(operator: Any, terms: TermSum) -> Iterable[Any] | None:
    if hasattr(operator, "get_dict"):
        strings = operator.get_dict()
    elif hasattr(getattr(operator, "string", operator), "map"):
        strings = {getattr(operator, "string", operator): getattr(operator, "coeff", 1)}
    else:
        return None
    entries = [({q: pauli.name for q, pauli in string.map.items()}, value) for string, value in strings.items()]
    qubits = sorted({q for factors, _ in entries for q in factors})
    is_one_row = len({q.reg_name for q in qubits}) == 1 and all(len(q.index) == 1 for q in qubits)
    return _on_numbered_qubits(entries, qubits, [q.index[0] if is_one_row else None for q in qubits], terms)


def _on_numbered_qubits(
    entries: Iterable[tuple[Mapping[Any, str], Any]], qubits: Sequence[Any], own_numbers: Sequence[Any], terms: TermSum
) -> Iterator[Any]:
    """Qubits keep their numbers if they all have one, and are otherwise counted in the order given."""
    is_numbered = all(isinstance(n, numbers.Integral) and int(n) >= 0 for n in own_numbers)
    number = dict(zip(qubits, map(int, own_numbers) if is_numbered else range(len(qubits)), strict=True))
    terms.widen(max(number.values(), default=-1) + 1)
    return (("".join(factors.values()), [number[q] for q in factors], value) for factors, value in entries)


_READERS = {
    "qiskit": _qiskit,
    "openfermion": _openfermion,
    "ffsim": _ffsim,
    "pennylane": _pennylane,
    "cirq": _cirq,
    "pytket": _pytket,
}
