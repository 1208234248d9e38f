"""What a `QuantumCircuit` has that ours lacks, kept for the way back."""

from __future__ import annotations

from typing import Any, NamedTuple

from qiskit import circuit as qk


class Origin(NamedTuple):
    """Qiskit tells bits apart by identity, and lets registers overlap."""

    qubits: tuple[qk.Qubit, ...] = ()
    qubit_registers: tuple[qk.QuantumRegister, ...] = ()
    bits: tuple[qk.Clbit, ...] = ()
    bit_registers: tuple[qk.ClassicalRegister, ...] = ()
    metadata: tuple[tuple[Any, Any], ...] = ()


class CircuitName(str):
    """A name that remembers its circuit's origin. Every pass hands a name on, so none need know of Qiskit."""

    origin: Origin


def name_of(source: qk.QuantumCircuit) -> str:
    name = CircuitName(source.name)
    wires = source.qubits, source.qregs, source.clbits, source.cregs
    name.origin = Origin(*map(tuple, (*wires, source.metadata.items())))
    return name


def origin_of(name: str) -> Origin:
    return name.origin if isinstance(name, CircuitName) else Origin()
