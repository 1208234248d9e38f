"""The library's gates that Qiskit lacks, with their definitions.

IonQ's provider reads a gate called gpi, gpi2 or ms in turns, not radians. So these hold turns too.
"""

from __future__ import annotations

from collections.abc import Callable
from math import pi
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import XXPlusYYGate

TURN = 2 * pi


class GpiGate(Gate):
    def __init__(self, phi: Any, label: str | None = None) -> None:
        super().__init__("gpi", 1, [phi], label=label)

    def _define(self) -> None:
        self.definition = QuantumCircuit(1, global_phase=pi / 2)
        self.definition.r(pi, TURN * self.params[0], 0)


class Gpi2Gate(Gate):
    def __init__(self, phi: Any, label: str | None = None) -> None:
        super().__init__("gpi2", 1, [phi], label=label)

    def _define(self) -> None:
        self.definition = QuantumCircuit(1)
        self.definition.r(pi / 2, TURN * self.params[0], 0)


class MsGate(Gate):
    def __init__(self, phi0: Any, phi1: Any, theta: Any, label: str | None = None) -> None:
        super().__init__("ms", 2, [phi0, phi1, theta], label=label)

    def _define(self) -> None:
        *axes, theta = (TURN * angle for angle in self.params)
        self.definition = QuantumCircuit(2)
        for qubit, axis in enumerate(axes):
            self.definition.rz(-axis, qubit)
        self.definition.rxx(theta, 0, 1)
        for qubit, axis in enumerate(axes):
            self.definition.rz(axis, qubit)


class SqrtIswapGate(Gate):
    def __init__(self, label: str | None = None) -> None:
        super().__init__("sqrt_iswap", 2, [], label=label)

    def _define(self) -> None:
        self.definition = QuantumCircuit(2)
        self.definition.append(XXPlusYYGate(-pi / 2), [0, 1])


def _from_radians(gate_class: type[Gate]) -> Callable[..., Gate]:
    return lambda *angles: gate_class(*(angle / TURN for angle in angles))


VENDOR_CLASSES = {
    "gpi": _from_radians(GpiGate),
    "gpi2": _from_radians(Gpi2Gate),
    "ms": _from_radians(MsGate),
    "sqrt_iswap": SqrtIswapGate,
}
