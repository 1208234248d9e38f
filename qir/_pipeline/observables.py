"""Read what is given as `observables`, and check it against the circuit."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Sequence
from numbers import Number
from typing import TYPE_CHECKING, Any

from qir._inputs import is_from
from qir._ir.circuit import Circuit, flattened
from qir._ir.errors import QirError
from qir._ir.experiment import Observable, PauliTerm

if TYPE_CHECKING:
    from qir.grammar.hamiltonians._terms import Hamiltonian


def read_observables(observables: Any, keep_modes: bool = False) -> list[Hamiltonian]:
    """Read each one now, so that a pipe is read once, and no worker needs a file."""
    return [_read(given, number, keep_modes) for number, given in enumerate(_listed(observables), 1)]


def observable_files(observables: Any) -> list[str]:
    """Return the paths of the files that observables are read from."""
    from qir.grammar.hamiltonians._hdf5 import file_and_key

    names = (os.fsdecode(given) for given in _listed(observables) if isinstance(given, str | os.PathLike))
    return [path for path, _ in map(file_and_key, names) if os.path.isfile(path)]


def checked_observables(observables: Any, circuit: Circuit, warns: bool) -> tuple[Observable, ...]:
    """Refuse what cannot be meant for this circuit, and warn of what is unlikely to be."""
    read = read_observables(observables)
    if read and circuit.num_qubits:
        measured = _measured_last(circuit)
        for number, hamiltonian in enumerate(read, 1):
            _check_width(hamiltonian, f"observable {number}", circuit.num_qubits)
            for doubt in _doubts(hamiltonian, circuit.num_qubits, measured) if warns else ():
                logging.getLogger("qir").warning("qir: %s: observable %d %s", circuit.name, number, doubt)
    return tuple(
        tuple([PauliTerm(term.letters.upper(), tuple(term.qubits), term.coefficient.real) for term in each.terms])
        for each in read
    )


def _listed(observables: Any) -> Sequence[Any]:
    """One observable may stand alone, even as a list of terms: those hold their coefficient beside a label."""
    if observables is None:
        return ()
    if is_from(observables, "qiskit") and hasattr(observables, "group_qubit_wise_commuting"):  # A PauliList.
        return list(observables)
    if _is_array(observables) and observables.ndim < 2:  # With more axes it is a table of terms, if anything.
        observables = observables.tolist()
    if not isinstance(observables, list | tuple):
        return list(observables) if isinstance(observables, Iterator) else [observables]
    are_terms = any(isinstance(each, list | tuple) and _holds_a_number(each) for each in observables)
    return [observables] if are_terms else observables


def _is_array(given: Any) -> bool:
    """NumPy's, or Qiskit's `ObservablesArray`."""
    return hasattr(given, "ndim") and hasattr(given, "tolist")


def _holds_a_number(parts: Sequence[Any]) -> bool:
    return any(isinstance(part, Number) for part in parts)


def _read(given: Any, number: int, keep_modes: bool) -> Hamiltonian:
    from qir.grammar.hamiltonians._fermions import FermionSum
    from qir.grammar.hamiltonians._read import read_hamiltonian

    try:
        return read_hamiltonian(given, fermions=FermionSum(keep_modes))
    except QirError as error:
        error.message, error.hint = f"observable {number}: {error.message}", _hint_on_shape(given) or error.hint
        raise


def _hint_on_shape(given: Any) -> str:
    """The reader takes any list for terms, so its own hint does not fit a matrix or a list of observables."""
    parts = given.ravel().tolist() if _is_array(given) else given
    if not isinstance(parts, list | tuple) or not parts:
        return ""
    if all(isinstance(part, Number) for part in parts):
        return "a matrix is not read: give Pauli terms, and put operators in a list, as NumPy makes matrices of them"
    if all(isinstance(part, str | dict) or hasattr(part, "num_qubits") for part in parts):
        return "give the observables as one flat list; if these are terms of one, pair each with its coefficient"
    return ""


def _check_width(hamiltonian: Hamiltonian, name: str, width: int) -> None:
    for term in hamiltonian.terms:
        if beyond := [q for q in term.qubits if q >= width]:
            raise QirError(f"{name} acts on qubit {beyond[0]}, but the circuit has {width} qubits", term.location)
    if hamiltonian.is_fermionic and hamiltonian.num_qubits != width:
        message = f"{name} has {hamiltonian.num_qubits} spin orbitals, for {width} qubits"
        raise QirError(message, hint="read it with qir.hamiltonian(…, orbitals=N)")
    if hamiltonian.num_qubits > width:
        hint = "give it on the circuit's own qubits, with no layout applied: qir maps it to the device's"
        raise QirError(f"{name} is written for {hamiltonian.num_qubits} qubits, but the circuit has {width}", hint=hint)


def _doubts(hamiltonian: Hamiltonian, width: int, measured: set[int]) -> Iterator[str]:
    if hamiltonian._states_width and hamiltonian.num_qubits < width:
        yield (
            f"is written for {hamiltonian.num_qubits} of the circuit's {width} qubits, and is read from qubit 0 up; "
            "to name the qubits, write terms such as Z0 Z1"
        )
    for term in hamiltonian.terms if measured else ():
        if lost := [q for q, letter in zip(term.qubits, term.letters, strict=True) if letter != "z" and q in measured]:
            yield (
                f"is read after qubit {lost[0]} is measured, so its term {term.label} is always 0; "
                "leave the final measurements out of the circuit"
            )
            return


def _measured_last(circuit: Circuit) -> set[int]:
    """Return the qubits on which nothing follows a measurement that is sure to happen."""
    measured: set[int] = set()
    for op in circuit.operations:
        if op.gate.kind == "measure":
            measured.update(op.qubits)
        elif measured and not op.gate.is_passive:
            measured.difference_update(q for inner in flattened([op]) for q in inner.qubits)
    return measured
