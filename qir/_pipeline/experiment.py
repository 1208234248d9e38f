"""Check `keep`, `tolerance` and `observables`, for `compile` and `verify` alike."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import attrs

from qir._ir.circuit import Circuit, flattened
from qir._ir.errors import Location, QirError
from qir._ir.experiment import COUNTS, KEEPS, OBSERVABLES, Experiment, relabelled
from qir._pipeline.observables import checked_observables
from qir._pipeline.request import one_of
from qir.passes.logical._unused import narrowed, room_hint, used_qubits


def checked_experiment(circuit: Circuit, keep: Any, tolerance: Any, observables: Any, warns: bool = True) -> Experiment:
    """A circuit with no qubits stands for any, as when a batch checks its choices."""
    keep = one_of("keep", keep, KEEPS)
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise QirError(f"the tolerance must be a finite number that is not negative, not {tolerance!r}")
    read = checked_observables(observables, circuit, warns)
    if keep == OBSERVABLES and not read:
        raise QirError('keep="observables" needs observables', hint="give observables=[…], or --observable FILE")
    if keep == COUNTS and circuit.num_qubits and not _measures(circuit):
        hint = 'measure some qubits (for a Hamiltonian, measure=True or --measure), or use keep="state" (--keep state)'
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


def check_room_without_light_cone(circuit: Circuit, experiment: Experiment, room: int) -> None:
    """Observables alone do not narrow a circuit, which is easy to forget."""
    would_narrow = leaves_out_idle_qubits(circuit, Experiment(OBSERVABLES)) and bool(experiment.observables)
    if would_narrow and not leaves_out_idle_qubits(circuit, experiment) and circuit.num_qubits > room:
        message = f"the circuit has {circuit.num_qubits} qubits, but the device has only {room}"
        hint = 'keep="observables" (--keep observables) compiles only the gates that can change the observables'
        raise QirError(message, Location(circuit.name), hint=room_hint(circuit, room) or hint)


def on_used_qubits(circuit: Circuit, experiment: Experiment) -> tuple[list[int], Circuit, Experiment]:
    """Do `drop_unused`: return the qubits that stay, and the circuit and the observables on those."""
    kept = used_qubits(
        circuit, {q for observable in experiment.observables for term in observable for q in term.qubits}
    )
    observables = relabelled(experiment.observables, {old: new for new, old in enumerate(kept)})
    return kept, narrowed(circuit, kept), attrs.evolve(experiment, observables=observables)


def _measures(circuit: Circuit) -> bool:
    return any(op.gate.kind == "measure" for op in flattened(circuit.operations))
