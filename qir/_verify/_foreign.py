"""Find the gates of a translated schedule that a device does not list."""

from __future__ import annotations

import logging

from qir._ir.basis import OF_THE_DEVICE, parse_basis
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._ir.errors import QirError
from qir._ir.library import STANDARD
from qir._ir.schedule import Schedule


def foreign_gate(schedule: Schedule, device: Device) -> tuple[Operation, list[str]] | None:
    """Return the first such gate, and the names that the device has in its place.

    A list of one-qubit gates of which none has an angle is only a calibration: it cannot be all that the device has.
    """
    if not schedule.basis or not device.gates:
        return None
    try:
        own = parse_basis(OF_THE_DEVICE, device, lambda: schedule.basis)
    except QirError:
        return None  # It lists only measurements and the like.
    listed = [STANDARD[name] for name in own.names if name in STANDARD]
    widths = {gate.width for gate in listed if gate.width > 1 or gate.params}
    operations = flattened(timed.operation for timed in schedule.operations)
    for op in {(op.gate.name, op.qubits): op for op in operations if op.gate.is_unitary}.values():
        here = own.on(op.qubits) | own.on(op.qubits[::-1]) if op.gate.is_symmetric else own.on(op.qubits)
        if len(op.qubits) in widths and op.name not in here:
            return op, sorted(gate.name for gate in listed if gate.width == len(op.qubits) and gate.name in here)
    return None


def warn_of_foreign_gates(schedule: Schedule) -> None:
    """Compiling to another basis than the device's own is allowed, but the result will not run there as it is."""
    if found := foreign_gate(schedule, schedule.device):
        logging.getLogger("qir").warning('qir: %s; the basis "%s" gives its own gates', describe(*found), OF_THE_DEVICE)


def describe(op: Operation, instead: list[str]) -> str:
    place = f"physical qubit{'s' * (len(op.qubits) > 1)} {', '.join(map(str, op.qubits))}"
    return f"the device lists no {op.name} on {place}" + f", only {', '.join(instead)}" * bool(instead)
