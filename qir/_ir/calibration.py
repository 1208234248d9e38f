"""What any gate costs on a calibrated device, native or not."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import median
from typing import NamedTuple

import attrs

from qir._ir.circuit import Operation
from qir._ir.cx_cost import written_cx
from qir._ir.device import Device, plain_name
from qir._ir.device_faults import ENTANGLERS, PULSES, fails
from qir._ir.library import LIBRARY_NAMES

_ONE_PULSE = frozenset({"x", "y", "h", "sx", "sxdg", "u2"})
_CERTAIN_LOSS = 20.0


class Cost(NamedTuple):
    """A duration, and -log(1 - error), which adds up along a circuit."""

    ns: float
    loss: float


class Calibration:
    """A device's durations and errors, with the median standing in for each value that is missing.

    A gate that is not native costs its standard decomposition. On one qubit that is no pulse for a Z rotation, one
    for a quarter or half turn and otherwise two. On two qubits it is k native gates, with a pulse on each qubit
    before, between and after them.
    """

    def __init__(self, device: Device) -> None:
        by_kind: dict[tuple[str, int], list[tuple[float | None, float | None]]] = defaultdict(list)
        gates = [attrs.evolve(g, name=LIBRARY_NAMES[g.name]) if g.name in LIBRARY_NAMES else g for g in device.gates]
        for gate in gates:
            if gate.duration_ns is not None or gate.error is not None:
                by_kind[gate.name, len(gate.qubits)].append((gate.duration_ns, gate.error))
        self._typical = {
            kind: Cost(
                median([ns for ns, _ in rows if ns is not None] or [0.0]),
                median([_loss(error) for _, error in rows if error is not None] or [0.0]),
            )
            for kind, rows in by_kind.items()
        }
        self._exact: dict[tuple[str, tuple[int, ...]], Cost] = {}
        self._working_on: dict[frozenset[int], set[str]] = {}
        for gate in (gate for gate in gates if (gate.name, len(gate.qubits)) in self._typical):
            if len(gate.qubits) == 2 and not fails(gate):
                self._working_on.setdefault(frozenset(gate.qubits), set()).add(gate.name)
            typical = self._typical[gate.name, len(gate.qubits)]
            ns = typical.ns if gate.duration_ns is None else gate.duration_ns
            self._exact[gate.name, gate.qubits] = Cost(ns, typical.loss if gate.error is None else _loss(gate.error))
        self._cx: dict[tuple[int, ...], Cost] = {}
        self._entanglers = self._natives(ENTANGLERS, 2)
        self._pulse = self._natives(PULSES, 1)[0]
        self.has_durations = any(gate.duration_ns is not None for gate in device.gates)
        self.has_errors = any(gate.error is not None for gate in device.gates)
        rates = {c.qubit: 1 / (6 * c.t1_ns) + 1 / (3 * c.t2_ns) for c in device.coherence if c.t1_ns and c.t2_ns}
        usual_rate = median(rates.values()) if rates else 0.0
        self.idle_loss_per_ns = [rates.get(q, usual_rate) for q in range(device.num_qubits)]

    def is_native(self, op: Operation) -> bool:
        """Tell whether the device runs an operation as it stands. An edge that lists no gate is like the others."""
        if op.gate.kind in ("barrier", "delay", "measure"):
            return True
        if len(op.qubits) == 2 and (here := self._working_on.get(frozenset(op.qubits))):
            return op.name in here
        return (op.name, len(op.qubits)) in self._typical

    def native(self, name: str, qubits: tuple[int, ...]) -> Cost:
        if (name, len(qubits)) not in self._typical:
            name = plain_name(name)
        exact = self._exact.get((name, qubits)) or self._exact.get((name, qubits[::-1]))
        return exact or self._typical.get((name, len(qubits)), Cost(0.0, 0.0))

    def pulse(self, qubit: int) -> Cost:
        return self.native(self._pulse, (qubit,))

    def entangler(self, edge: tuple[int, ...]) -> Cost:
        """Return the cost of the edge's own two-qubit gate: a chip may have `cx` on some and `ecr` on others."""
        here = self._working_on.get(frozenset(edge), ())
        return self.native(next((name for name in self._entanglers if name in here), self._entanglers[0]), edge)

    def cx(self, edge: tuple[int, ...]) -> Cost:
        """Return the cost of one CX in a long circuit: the edge's own gate, and a pulse on each qubit."""
        if edge not in self._cx:
            (ns, loss), a, b = self.entangler(edge), self.pulse(edge[0]), self.pulse(edge[1])
            self._cx[edge] = Cost(ns + max(a.ns, b.ns), loss + a.loss + b.loss)
        return self._cx[edge]

    def cost(self, op: Operation, cx: int | None = None) -> Cost:
        """Return the cost of an operation on physical qubits; `cx` is what is left of a SWAP after merging."""
        if cx is None and (self.is_native(op) or op.gate.kind == "reset"):
            return self.native(op.name, op.qubits)
        pulses = [self.pulse(q) for q in op.qubits]
        if len(op.qubits) == 1:
            count = 0 if op.gate.axes in (("z",), ("xyz",)) else 1 if op.name in _ONE_PULSE else 2
            return Cost(count * pulses[0].ns, count * pulses[0].loss)
        count, entangler = written_cx(op.gate) if cx is None else cx, self.entangler(op.qubits)
        layers = count + (cx is None)
        return Cost(
            count * entangler.ns + layers * max(pulse.ns for pulse in pulses),
            count * entangler.loss + layers * sum(pulse.loss for pulse in pulses),
        )

    def _natives(self, preferred: tuple[str, ...], width: int) -> list[str]:
        others = sorted(name for name, w in self._typical if w == width and name != "rz" and not plain_name(name))
        return [name for name in (*preferred, *others) if (name, width) in self._typical] or [""]


def _loss(error: float) -> float:
    return -math.log1p(-error) if error < 1 else _CERTAIN_LOSS
