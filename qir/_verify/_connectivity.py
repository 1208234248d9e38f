"""The paper's third constraint: each operation runs where the device can run it."""

from __future__ import annotations

from collections.abc import Iterable

from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._verify._failure import CONNECTIVITY, broken, physical


def check_connectivity(operations: Iterable[Operation], device: Device) -> None:
    """Check every operation, those inside conditional blocks too."""
    connectivity = _Connectivity(device)
    for op in flattened(operations):
        if fault := connectivity.fault(op):
            raise broken(CONNECTIVITY, f"{physical(op)} {fault}", op.location)


class _Connectivity:
    def __init__(self, device: Device) -> None:
        self._qubits = frozenset(range(device.num_qubits))
        self._dead = frozenset(device.dead_qubits)
        self._only_on = {name: frozenset(qubits) for name, qubits in device.only_on}
        self._named = {*self._only_on, *(gate.name for gate in device.gates)}
        self._failing = {(gate.name, gate.qubits) for gate in device.gates if gate.error == 1}
        self._loops = {a for a, b in device.edges if a == b}
        self._built = {*device.edges, *((b, a) for a, b in device.edges)}
        self._working = {*device.couplers, *((b, a) for a, b in device.couplers)}
        self._allowed = set(device.edges) if device.directed else self._built

    def _can_run(self, op: Operation) -> bool:
        """A numbered measurement or reset that the device does not know counts as the plain one."""
        name = op.name if op.name in self._named else op.gate.kind
        return op.qubits[0] in self._only_on.get(name, self._qubits) and (name, op.qubits) not in self._failing

    def fault(self, op: Operation) -> str:
        """Say why an operation cannot run on its qubits; "" if it can."""
        qubits = op.qubits
        if not self._qubits.issuperset(qubits):
            return f"is off the device, which has qubits 0 to {len(self._qubits) - 1}"
        if len(set(qubits)) < len(qubits):
            return "names a qubit twice"
        if op.control or op.gate.is_passive or (op.gate.value and not qubits):
            return ""
        if not self._dead.isdisjoint(qubits):
            return "uses a dead qubit"
        if op.gate.kind in ("measure", "reset"):
            return "" if self._can_run(op) else f"is on a qubit that has no working {op.name}"
        if len(qubits) == 1:
            barred = self._loops and op.gate.is_unitary and qubits[0] not in self._loops
            return "needs a self-loop there, as it is a one-qubit gate" if barred else ""
        if qubits not in self._built:
            return "is not on an edge of the device"
        if qubits not in self._working:
            return "uses a dead coupler"
        return "" if qubits in self._allowed else "runs against a one-way edge"
