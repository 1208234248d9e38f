"""Read a Qiskit backend, `Target` or `CouplingMap`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from qiskit.transpiler import CouplingMap, Target

from qir._ir.device import LONGEST_NS, SHORTEST_CYCLE_NS, Device, Edge, GateCalibration, QubitCalibration
from qir._ir.errors import QirError

_ENTANGLERS = ("cz", "ecr", "cx")
_PULSES = ("sx", "x", "rx", "u", "u2", "u3")


def device_from_qiskit(description: Any) -> Device:
    """Convert a backend, a `Target` or a `CouplingMap`, with whatever calibration it has."""
    if isinstance(description, CouplingMap):
        return _wired(description.size(), description.get_edges(), name=description.description or "")
    target = target_of(description)
    if not target.num_qubits:
        raise QirError("the Target does not say how many qubits it has")
    gates = list(_calibrations(target))
    couplers = _coupler_gates(gates)
    coupling = target.build_coupling_map()
    if coupling is None:
        edges = list(combinations(range(target.num_qubits), 2))
        edges += [(b, a) for a, b in edges]
    else:
        edges = [(gate.qubits[0], gate.qubits[1]) for gate in couplers] or list(coupling.get_edges())
    kept = [gate for gate in gates if len(gate.qubits) == 1] + couplers
    return _wired(
        target.num_qubits,
        edges,
        name=str(getattr(description, "name", None) or target.description or ""),
        dead_qubits=[gate.qubits[0] for gate in gates if gate.name in _PULSES and _is_dead(gate)],
        dead_edges=sorted({tuple(sorted(gate.qubits)) for gate in couplers if _is_dead(gate)}),
        dt_ns=_cycle(target),
        gates=[gate for gate in kept if gate.duration_ns is not None or gate.error is not None],
        coherence=list(_coherence(target)),
    )


def target_of(backend: Any) -> Target:
    """Return a backend's `Target`, or the `Target` itself."""
    target = backend if isinstance(backend, Target) else getattr(backend, "target", None)
    if not isinstance(target, Target):
        raise QirError(f"expected a Qiskit backend or Target, not {type(backend).__name__}")
    return target


def _wired(size: int, edges: Iterable[Edge], **details: Any) -> Device:
    """Qiskit lists an edge with no direction both ways."""
    arrows = {(a, b) for a, b in edges if a != b}
    directed = any((b, a) not in arrows for a, b in arrows)
    return Device(size, sorted((a, b) for a, b in arrows if directed or a < b), directed=directed, **details)


def _calibrations(target: Target) -> Iterator[GateCalibration]:
    for name in sorted(set(target.operation_names) - {"delay", "barrier"}):
        on_qubits = {qubits: entry for qubits, entry in target[name].items() if qubits and len(qubits) <= 2}
        for qubits, entry in sorted(on_qubits.items()):
            error = getattr(entry, "error", None)
            known = None if error is None or not error >= 0 else min(error, 1.0)
            yield GateCalibration(name, qubits, _nanoseconds(getattr(entry, "duration", None)), known)


def _coupler_gates(gates: Iterable[GateCalibration]) -> list[GateCalibration]:
    """A pair with a standard entangler is judged by that alone: its `rzz` may be listed as sound when it is dead."""
    pairs = [gate for gate in gates if len(gate.qubits) == 2]
    served = {frozenset(gate.qubits) for gate in pairs if gate.name in _ENTANGLERS}
    return [gate for gate in pairs if gate.name in _ENTANGLERS or frozenset(gate.qubits) not in served]


def _coherence(target: Target) -> Iterator[QubitCalibration]:
    for qubit, entry in enumerate(target.qubit_properties or ()):
        t1, t2 = (_nanoseconds(getattr(entry, name, None)) or None for name in ("t1", "t2"))
        if t1 or t2:
            yield QubitCalibration(qubit, t1, t2)


def _is_dead(gate: GateCalibration) -> bool:
    return gate.error is not None and gate.error >= 1


def _cycle(target: Target) -> float | None:
    """Some old snapshots give `dt` in the wrong unit. One too short to be real counts as unknown."""
    ns = _nanoseconds(target.dt)
    return ns if ns and ns >= SHORTEST_CYCLE_NS else None


def _nanoseconds(seconds: float | None) -> float | None:
    """Fifteen digits hide the rounding of the change of unit."""
    return None if seconds is None or not 0 <= seconds * 1e9 <= LONGEST_NS else float(f"{seconds * 1e9:.15g}")
