"""Check `keep`, `tolerance` and `observables`, for `compile` and `verify` alike."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

import attrs

from qir._ir.circuit import Circuit, flattened
from qir._ir.errors import Location, QirError
from qir._ir.experiment import COUNTS, KEEPS, OBSERVABLES, Experiment, Observable, PauliTerm, relabelled
from qir._pipeline.request import one_of
from qir.passes.logical._unused import narrowed, used_qubits


def checked_experiment(circuit: Circuit, keep: Any, tolerance: Any, observables: Any) -> Experiment:
    """A circuit with no qubits stands for any, as when a batch checks its choices."""
    keep = one_of("keep", keep, KEEPS)
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise QirError(f"the tolerance must be a finite number that is not negative, not {tolerance!r}")
    read = tuple(
        [_observable(given, number, circuit) for number, given in enumerate(listed_observables(observables), 1)]
    )
    if keep == OBSERVABLES and not read:
        raise QirError('keep="observables" needs observables', hint="give observables=[…], or --observable FILE")
    if keep == COUNTS and circuit.num_qubits and not _measures(circuit):
        hint = 'measure some qubits, or use keep="state" (--keep state)'
        raise QirError('keep="counts" needs a measurement, but the circuit has none', Location(circuit.name), hint=hint)
    return Experiment(keep, float(tolerance), read)


def needs_rewriting(experiment: Experiment, rewrite: bool | None, commute: bool) -> bool:
    """Tell whether the experiment turns rewriting on, and refuse the choices that turn it off."""
    asked = f'keep="{experiment.keep}"' if experiment.starts_in_zero else "a tolerance" if experiment.tolerance else ""
    if asked and (not commute or rewrite is False):
        raise QirError(f"{asked} changes the gates, so it cannot go with {'rewrite' if commute else 'commute'}=False")
    return bool(asked)


def leaves_out_idle_qubits(circuit: Circuit, experiment: Experiment) -> bool:
    """Tell whether the light cone decides which qubits go onto the device."""
    return experiment.keep in (COUNTS, OBSERVABLES) and not circuit.pinned and not circuit.results


def on_used_qubits(circuit: Circuit, experiment: Experiment) -> tuple[list[int], Circuit, Experiment]:
    """Do `drop_unused`: return the qubits that stay, and the circuit and the observables on those."""
    kept = used_qubits(
        circuit, {q for observable in experiment.observables for term in observable for q in term.qubits}
    )
    observables = relabelled(experiment.observables, {old: new for new, old in enumerate(kept)})
    return kept, narrowed(circuit, kept), attrs.evolve(experiment, observables=observables)


def _measures(circuit: Circuit) -> bool:
    return any(op.gate.kind == "measure" for op in flattened(circuit.operations))


def listed_observables(observables: Any) -> Sequence[Any]:
    """One observable may stand alone, even as a list of terms: those hold their coefficient beside a label."""
    if observables is None:
        return ()
    if not isinstance(observables, list | tuple):
        return list(observables) if isinstance(observables, Iterator) else [observables]
    are_terms = any(isinstance(each, list | tuple) and each and _is_term(each) for each in observables)
    return [observables] if are_terms else observables


def observable_files(observables: Any) -> list[str]:
    """Return the paths of the files that observables are read from."""
    from qir.grammar.hamiltonians._hdf5 import file_and_key

    names = (os.fsdecode(given) for given in listed_observables(observables) if isinstance(given, str | os.PathLike))
    return [path for path, _ in map(file_and_key, names) if os.path.isfile(path)]


def _is_term(parts: Sequence[Any]) -> bool:
    return any(isinstance(part, int | float | complex) for part in parts)


def _observable(given: Any, number: int, circuit: Circuit) -> Observable:
    from qir.grammar.hamiltonians._read import read_hamiltonian

    try:
        hamiltonian = read_hamiltonian(given)
    except QirError as error:
        error.message = f"observable {number}: {error.message}"
        raise
    terms = hamiltonian.terms
    for term in terms:
        if circuit.num_qubits and (beyond := [q for q in term.qubits if q >= circuit.num_qubits]):
            message = f"observable {number} acts on qubit {beyond[0]}, but the circuit has {circuit.num_qubits} qubits"
            raise QirError(message, term.location)
    if hamiltonian.is_fermionic and circuit.num_qubits not in (0, hamiltonian.num_qubits):
        message = f"observable {number} has {hamiltonian.num_qubits} spin orbitals, for {circuit.num_qubits} qubits"
        raise QirError(message, hint="read it with qir.hamiltonian(…, orbitals=N)")
    return tuple([PauliTerm(term.letters.upper(), tuple(term.qubits), term.coefficient.real) for term in terms])
