"""Read a Qiskit backend, `Target` or `CouplingMap`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any

from qiskit.circuit import Gate
from qiskit.transpiler import CouplingMap, Target

from qir._ir.angle_limits import ANY
from qir._ir.device import GRID, Device, Edge, plain_name
from qir._ir.device_json import read_coordinates
from qir._ir.errors import QirError
from qir._ir.json_node import Node
from qir._ir.library import LIBRARY_NAMES
from qir.grammar.devices._instructions import Instruction, assemble, wired
from qir.plugins.qiskit._target_gates import Listed, TargetGates

# A simulator has every gate on every pair. Writing all that out would only make its schedules' files huge.
_MOST_IMPLIED_ENTRIES = 100_000


def device_from_qiskit(description: Any) -> Device:
    """Convert a backend, a `Target` or a `CouplingMap`, with whatever calibration it has."""
    if isinstance(description, CouplingMap):
        return wired(description.size(), description.get_edges(), name=description.description or "")
    target = target_of(description)
    count = target.num_qubits
    if not count:
        raise QirError("the Target does not say how many qubits it has")
    coupling = target.build_coupling_map()
    edges = [(a, b) for a, b in (permutations(range(count), 2) if coupling is None else coupling.get_edges())]
    gates = TargetGates(target)
    forms = gates.everywhere()
    unlimited = {form.limit.gate for form in forms if set(form.limit.intervals) <= {ANY}}
    return assemble(
        count,
        _instructions(target, edges, _names(gates, forms)),
        coupling=edges,
        dt=target.dt,
        lifetimes=[(getattr(q, "t1", None), getattr(q, "t2", None)) for q in target.qubit_properties or ()],
        name=str(getattr(description, "name", None) or target.description or ""),
        coordinates=_coordinates(description, count),
        angles=[str(form.limit) for form in forms if form.limit.gate not in unlimited],
        labels=_labels(description, target),
        **{field: getattr(target, field) for field in GRID},
    )


def target_of(backend: Any) -> Target:
    """Return a backend's `Target`, or the `Target` itself."""
    target = backend if isinstance(backend, Target) else getattr(backend, "target", None)
    if not isinstance(target, Target):
        raise QirError(f"expected a Qiskit backend or Target, not {type(backend).__name__}")
    return target


def _names(gates: TargetGates, forms: list[Listed]) -> dict[str, str]:
    """Return the device's name for each of the library's gates in a `Target`, or "" for one that is left out."""
    names = {form.name: "" for listed in gates.listed.values() for form in listed}
    return names | {form.name: form.name if form.name in LIBRARY_NAMES else form.limit.gate for form in forms}


def _labels(backend: Any, target: Target) -> Sequence[int]:
    """Amazon Braket's provider numbers a chip's qubits from 0 with no gaps. Only its backend has their own numbers."""
    labels, arn = getattr(backend, "qubit_labels", None), getattr(target, "device_arn", None)
    if not labels and arn:
        labels = range(1, target.num_qubits + 1) if "/iqm/" in str(arn) else range(target.num_qubits)
    return labels if labels and len(labels) == target.num_qubits and labels[-1] != len(labels) - 1 else ()


def _instructions(target: Target, edges: list[Edge], names: Mapping[str, str]) -> Iterator[Instruction]:
    """Yield what the `Target` lists. An instruction that it ties to no qubits is on every qubit or edge."""
    everywhere: dict[int, list[Any]] = {1: [(q,) for q in range(target.num_qubits)], 2: edges}
    implied = []
    for key in sorted(set(target.operation_names) - {"delay", "barrier"}):
        name, operation = names.get(key, key), target.operation_from_name(key)
        for qubits, entry in target[key].items() if name else ():
            duration, error = getattr(entry, "duration", None), getattr(entry, "error", None)
            if qubits is not None:
                yield Instruction(name, qubits, duration, error)
            elif (isinstance(operation, Gate) or plain_name(name)) and operation.num_qubits in everywhere:
                implied.append((name, operation.num_qubits, duration, error))
    on_pairs = sum(width == 2 for _, width, _, _ in implied)
    for name, width, duration, error in implied:
        if width == 1 or on_pairs * len(edges) <= _MOST_IMPLIED_ENTRIES:
            yield from (Instruction(name, qubits, duration, error) for qubits in everywhere[width])


def _coordinates(backend: Any, count: int) -> list[tuple[float, float]]:
    """IBM's backends keep `coords` in their configuration. Only pictures use them, so odd ones are left out."""
    configuration = backend.configuration() if callable(getattr(backend, "configuration", None)) else None
    try:
        return read_coordinates(Node(getattr(configuration, "coords", None)), count)
    except QirError:
        return []
