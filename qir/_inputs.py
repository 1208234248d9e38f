"""Turn what users have into circuits and devices."""

from __future__ import annotations

import os
from typing import Any

from qir._ir.circuit import Circuit
from qir._ir.device import Device
from qir._ir.errors import QirError
from qir._registry import registry


def as_circuit(circuit: Any) -> Circuit:
    """Accept a Circuit or a Qiskit QuantumCircuit."""
    if isinstance(circuit, Circuit):
        return circuit
    if _is_from(circuit, "qiskit"):
        from qir.plugins.qiskit._circuits import from_qiskit

        return from_qiskit(circuit)
    hint = "read a file with qir.load, or text with qir.loads"
    raise QirError(f"expected a circuit, not {type(circuit).__name__}", hint=hint)


def device(description: Any) -> Device:
    """Return a device from a topology such as "grid:10x12", a file's path, a networkx graph, or a Qiskit backend,
    Target or CouplingMap.

    >>> import qir
    >>> qir.device("line:3").couplers
    ((0, 1), (1, 2))
    """
    if isinstance(description, Device):
        return description
    if _is_from(description, "qiskit"):
        from qir.plugins.qiskit._devices import device_from_qiskit

        return device_from_qiskit(description)
    name, _, size = str(description).partition(":")
    if isinstance(description, str) and name in registry().entries["topology"]:
        return registry().find("topology", name).build(size)
    from qir.grammar._device import load_device

    return load_device(os.fspath(description))


def _is_from(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)
