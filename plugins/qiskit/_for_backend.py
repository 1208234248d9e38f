"""Make of a schedule a `QuantumCircuit` that a backend can run."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import attrs
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target, generate_preset_pass_manager

import qir
from qir._ir.basis import OF_THE_DEVICE
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._ir.errors import QirError
from qir._ir.schedule import Schedule
from qir.backends._timeline import is_padding
from qir.plugins.qiskit._devices import device_from_qiskit, target_of
from qir.plugins.qiskit._schedules import CircuitWriter
from qir.plugins.qiskit._target_gates import TargetGates

_QISKIT_NAMES = {"if": "if_else", "while": "while_loop"}
_COMPILE_AGAIN = "compile the circuit for this backend"


def native_circuit(schedule: Schedule, backend: Any) -> QuantumCircuit:
    """A schedule that is translated, or has its idle periods written out, stays as it is if the backend can run it.

    Any other is translated by qir where that can be, since Qiskit's clean-up rounds small rotations away.
    """
    target = target_of(backend)
    chip, operations = device_from_qiskit(target), [timed.operation for timed in schedule.operations]
    _check_fit(schedule.device, operations, chip)
    is_padded = any(map(is_padding, operations))
    foreign = _first_foreign(operations, target)
    if is_padded and foreign:
        message = f"the delays are timed for {foreign.name} on qubits {list(foreign.qubits)}, which the backend lacks"
        raise QirError(message, foreign.location, hint=f'{_COMPILE_AGAIN}, with basis="device"')
    native = schedule
    if foreign or not (schedule.basis or is_padded):
        with suppress(QirError):  # Qiskit may yet know the gates that qir does not.
            native = qir.translate(attrs.evolve(schedule, device=chip), OF_THE_DEVICE)
        foreign = _first_foreign([timed.operation for timed in native.operations], target)
    if foreign and native is not schedule and foreign.gate.is_standard and foreign.params and schedule.parameters:
        message = f"the backend has {foreign.name} only at some angles, and a free one might be any"
        raise QirError(message, foreign.location, hint="bind the schedule's parameters first")
    writer = CircuitWriter(schedule, target, hide_delicate_angles=foreign is not None)
    circuit = writer.written(native)
    return writer.finished(_cleaned(circuit, writer, backend, target) if foreign else circuit)


def _check_fit(device: Device, operations: Sequence[Operation], chip: Device) -> None:
    if device.num_qubits > chip.num_qubits:
        sizes = f"{device.num_qubits} qubits, but the backend has {chip.num_qubits}"
        raise QirError(f"the schedule is for a device of {sizes}", hint=_COMPILE_AGAIN)
    working = set(chip.couplers)
    for op in flattened(operations):
        if op.gate.width == 2 and tuple(sorted(op.qubits)) not in working:
            message = f"the backend has no working coupler for {op.name} on qubits {list(op.qubits)}"
            raise QirError(message, op.location, hint=_COMPILE_AGAIN)


def _first_foreign(operations: Sequence[Operation], target: Target) -> Operation | None:
    """Return the first operation that the target does not have on its qubits."""
    asked, gates = set(), TargetGates(target)
    for op in flattened(operations):
        if op.gate.is_standard and op.name in gates.listed:
            if not gates.find(op):
                return op
            continue
        if op.gate.kind in ("barrier", "assign") or (op.name, op.qubits) in asked:
            continue
        asked.add((op.name, op.qubits))
        places = [None] if op.control else [(q,) for q in op.qubits] if op.gate.is_delay else [op.qubits]
        if not all(target.instruction_supported(_QISKIT_NAMES.get(op.name, op.name), place) for place in places):
            return op
    return None


def _cleaned(circuit: QuantumCircuit, writer: CircuitWriter, backend: Any, target: Target) -> QuantumCircuit:
    """Run the stages of Qiskit's transpiler that follow routing. Delicate angles go through them as parameters."""
    # Naming a layout method keeps level 3 from moving the circuit to other qubits.
    stages = generate_preset_pass_manager(
        3,
        backend=None if backend is target else backend,
        target=target if backend is target else None,
        layout_method="trivial",
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    stages.init = stages.layout = stages.routing = None
    try:
        circuit = stages.run(circuit)
        if writer.hidden:
            stages.optimization = None
            circuit = stages.run(circuit.assign_parameters(writer.hidden, strict=False))
    except QiskitError as error:
        raise QirError(f"the backend cannot run the schedule: {error.message}") from error
    return circuit
