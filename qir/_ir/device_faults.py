"""What an error rate of 1 says about a chip: the part does not work."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qir._ir.device import GateCalibration

# In the order in which we take them to stand for a qubit or a coupler.
PULSES = ("sx", "x", "rx", "u2", "u3", "u", "h", "r", "prx", "ry", "gpi2", "gpi")
ENTANGLERS = ("cz", "ecr", "cx")


def fails(gate: GateCalibration) -> bool:
    return gate.error is not None and gate.error >= 1


def failed_qubits(gates: Iterable[GateCalibration]) -> set[int]:
    """Return the qubits with a pulse that always fails."""
    return {gate.qubits[0] for gate in gates if fails(gate) and gate.name in PULSES and len(gate.qubits) == 1}


def failed_edges(gates: Sequence[GateCalibration]) -> set[frozenset[int]]:
    """Return the pairs on which every gate fails in one direction or in both. A SWAP needs both."""
    verdicts: dict[tuple[int, ...], list[bool]] = {}
    for gate in coupler_gates(gates):
        if gate.error is not None:
            verdicts.setdefault(gate.qubits, []).append(fails(gate))
    return {frozenset(qubits) for qubits, failures in verdicts.items() if all(failures)}


def coupler_gates(gates: Sequence[GateCalibration]) -> list[GateCalibration]:
    """Return the gates that a coupler is judged by: its standard entanglers, or else all that it has.

    IBM lists `rzz` as sound on some dead couplers, and as dead on many sound ones.
    """
    pairs = [gate for gate in gates if len(gate.qubits) == 2]
    served = {frozenset(gate.qubits) for gate in pairs if gate.name in ENTANGLERS}
    return [gate for gate in pairs if gate.name in ENTANGLERS or frozenset(gate.qubits) not in served]
