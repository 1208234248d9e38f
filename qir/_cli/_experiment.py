"""Read a command's source together with its observables, so that the two agree."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import qir
from qir._cli._terminal import note
from qir._cli._trotter import circuit_of

if TYPE_CHECKING:
    from qir._source import Source


def read_experiment(
    source: Source, evolution: dict[str, Any], choices: dict[str, Any]
) -> tuple[qir.Circuit, dict[str, Any]]:
    """Return the circuit, and the choices with their observables read. `--keep-modes` holds for those too."""
    from qir._many.choices import with_observables_read
    from qir.grammar.hamiltonians._read import is_circuit

    choices = with_observables_read(choices, evolution)
    if any(observable.is_fermionic for observable in choices["observables"]) and is_circuit(source.text):
        evolution = {name: value for name, value in evolution.items() if name != "keep_modes"}
    circuit = circuit_of(source, evolution)
    if "start" not in evolution and (choices["keep"] != "operator" or "measure" in evolution) and _is_molecule(source):
        note(f"qir: {source.name}: from all zeros the molecule has no electrons; give --start hartree-fock")
    return circuit, choices


def _is_molecule(source: Source) -> bool:
    from qir.grammar.hamiltonians._fcidump import find_namelist

    return find_namelist(source.text.split("\n")) is not None
