"""How much a circuit uses each edge and each qubit, and what it loses by that on a calibrated device."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from qir._ir.calibration import Calibration
from qir._ir.circuit import Operation, flattened
from qir._ir.cx_cost import written_cx
from qir._ir.device import Edge
from qir._ir.latency import Latency
from qir._ir.objective import OBJECTIVE
from qir.passes.timing._merging import Merged

# Qubits start late and finish early, so on average each waits for only part of the circuit.
_IDLE_SHARE = 0.5
_PULSES_OF_A_QUBIT = 2  # besides those that go with each CX


def error_rates(latency: Latency, objective: str) -> Calibration | None:
    """Return the calibration, if it has error rates and the objective minds them."""
    calibration = latency.calibration
    return calibration if calibration and calibration.has_errors and OBJECTIVE[objective].minds_errors else None


class Usage:
    """`cx` is by edge, with its lower site first. `readouts` names each site's measurements and resets.

    `arrows` counts the gates that a one-way edge may have to turn round, by their qubits in order.
    """

    def __init__(self) -> None:
        self.cx, self.arrows = Counter[Edge](), Counter[Edge]()
        self.readouts: dict[int, Counter[str]] = {}
        self.sites: set[int] = set()
        self._clock: dict[int, int] = {}

    @classmethod
    def of(cls, runs: Iterable[Merged]) -> Usage:
        """Count a circuit that lies on the device already, and so has no gate left to turn round."""
        usage = cls()
        for sites, entries, cx in runs:
            if not entries[0].operations[0].gate.is_unitary:
                usage.add_operations(entries[0].operations)
            elif len(sites) == 2:
                usage.add_cx(*sites, cx)
            else:
                usage.sites.update(sites)
        return usage

    def add_cx(self, a: int, b: int, count: int) -> None:
        self.cx[(a, b) if a < b else (b, a)] += count
        self.sites.update((a, b))
        self._clock[a] = self._clock[b] = max(self._clock.get(a, 0), self._clock.get(b, 0)) + count

    def add_readout(self, site: int, name: str) -> None:
        self.readouts.setdefault(site, Counter())[name] += 1
        self.sites.add(site)

    def add_operations(self, operations: Sequence[Operation]) -> None:
        for op in flattened(operations):
            if op.gate.kind in ("measure", "reset"):
                self.add_readout(op.qubits[0], op.name)
            elif op.gate.is_unitary and len(op.qubits) == 2:
                self.add_cx(op.qubits[0], op.qubits[1], written_cx(op.gate))
            elif op.gate.is_unitary:
                self.sites.update(op.qubits)

    def idle_ns(self, calibration: Calibration) -> float:
        """Estimate how long each qubit waits."""
        cx_ns = median([calibration.cx(edge).ns for edge in self.cx] or [0.0])
        return _IDLE_SHARE * cx_ns * max(self._clock.values(), default=0)

    def loss_of_site(self, site: int, place: int, calibration: Calibration, idle_ns: float) -> float:
        """Return what a site would lose, but for its CX, if it were another of the device's."""
        loss = _PULSES_OF_A_QUBIT * calibration.pulse(place).loss + idle_ns * calibration.idle_loss_per_ns[place]
        readouts = self.readouts.get(site, Counter[str]())
        return loss + sum(count * calibration.native(name, (place,)).loss for name, count in readouts.items())

    def loss(self, calibration: Calibration) -> float:
        idle_ns = self.idle_ns(calibration)
        on_edges = sum(count * calibration.cx(edge).loss for edge, count in self.cx.items())
        return on_edges + sum(self.loss_of_site(site, site, calibration, idle_ns) for site in sorted(self.sites))
