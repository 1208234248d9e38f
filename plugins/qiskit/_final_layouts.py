"""Tell Qiskit where a schedule's qubits start and end."""

from __future__ import annotations

from typing import NoReturn

from qiskit import circuit as qk
from qiskit.transpiler import Layout, TranspileLayout

from qir._ir.errors import QirError
from qir._ir.experiment import OBSERVABLES
from qir._ir.schedule import Schedule
from qir.plugins.qiskit._circuits import unused_name
from qir.plugins.qiskit._origin import origin_of


class NoFinalLayout(TranspileLayout):
    """The layout of a circuit that keeps only its observables. With no layout at all, `apply_layout` would pass."""

    def final_index_layout(self, filter_ancillas: bool = True) -> NoReturn:
        message = "this circuit keeps only its own observables, so it has no final layout"
        raise QirError(message, hint="qir.to_estimator gives the circuit with those observables")


def transpile_layout(schedule: Schedule, physical: list[qk.Qubit]) -> TranspileLayout:
    """Qiskit's layouts cover the spare qubits too, and those of a backend that is wider than the device."""
    logical, registers = _logical_qubits(schedule)
    spare = sorted(set(range(len(physical))) - set(schedule.initial_layout))
    filler = qk.QuantumRegister(len(spare), unused_name("ancilla", {register.name for register in registers}))
    virtual, starts = [*logical, *filler], (*schedule.initial_layout, *spare)
    initial = Layout(dict(zip(virtual, starts, strict=True)))
    for register in [*registers, filler] if spare else registers:
        initial.add_register(register)
    index = {qubit: i for i, qubit in enumerate(virtual)}
    if schedule.keep == OBSERVABLES:
        # QPY saves it as a plain layout. With a logical qubit too many, that still cannot be applied.
        return NoFinalLayout(initial, index, None, len(virtual) + 1, list(physical))
    ends = (*schedule.final_layout, *schedule.spare_layout, *range(schedule.device.num_qubits, len(physical)))
    final = Layout({physical[start]: end for start, end in zip(starts, ends, strict=True)})
    return TranspileLayout(initial, index, final, len(logical), list(physical))


def _logical_qubits(schedule: Schedule) -> tuple[list[qk.Qubit], list[qk.QuantumRegister]]:
    """Return the source's own qubits and registers, if it was Qiskit's and all of them are left."""
    origin, width = origin_of(schedule.name), len(schedule.initial_layout)
    if len(origin.qubits) == width:
        return list(origin.qubits), list(origin.qubit_registers)
    registers = [qk.QuantumRegister(register.size, register.name) for register in schedule.qubit_registers]
    registers = registers or [qk.QuantumRegister(width, "q")]  # A schedule file need not name them.
    return [qubit for register in registers for qubit in register], registers
