"""Bring each measurement and reset to a qubit that has one, whoever mapped the circuit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import ClassVar

import attrs

from qir._ir.circuit import Control, Operation, conditional, flattened, on_qubits
from qir._ir.device import Device, plain_name, sites_without
from qir._ir.device_faults import fails
from qir._ir.errors import QirError
from qir._ir.physical import RELEASE, REWRITING, START, PhysicalCircuit, Step, changed
from qir._ir.routed import Request
from qir._ir.walks import distances_from, path_down
from qir.passes.mapping._legalising import Legaliser


def limits_readout(device: Device) -> bool:
    """Tell whether some qubit lacks a measurement or a reset that a circuit might hold."""
    return bool(device.only_on) or any(fails(gate) and plain_name(gate.name) for gate in device.gates)


def unable_sites(operations: Iterable[Operation], device: Device) -> set[int]:
    """Return the qubits that lack any of the kinds of measurement and reset among the operations."""
    if not limits_readout(device):
        return set()
    names = {op.name for op in flattened(operations) if op.gate.kind in ("measure", "reset")}
    return set().union(*(sites_without(device, name) for name in names))


@attrs.frozen
class ReachReadout:
    """Add SWAPs: one way before the final measurements, and there and back for any other."""

    name: ClassVar[str] = "readout"

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        mover, operations = _Mover(request), circuit.operations
        if not any(map(mover.is_stranded, flattened(operations))):
            return circuit
        end = len(operations)
        while end and not request.restore_layout and _may_close(operations[end - 1]):
            end -= 1
        shifts, now_on = mover.gather(operations[end:])
        entries = list(zip(operations, circuit._blocks or [-1] * len(operations), strict=True))
        entries[end:] = [(op, -1) for op in shifts] + [(on_qubits(op, now_on), block) for op, block in entries[end:]]
        entries = [(part, block if part.origin >= 0 else -1) for op, block in entries for part in mover.legal(op)]
        if circuit._history and circuit._history[-1].proof in (RELEASE, START):
            # The SWAPs are otherwise proved with the last step, but the proofs of these allow none.
            circuit = changed(circuit, Step(self.name, REWRITING))
        return attrs.evolve(
            circuit,
            operations=tuple([op for op, _ in entries]),
            blocks=tuple([block for _, block in entries]) if circuit._blocks else (),
            final_layout=tuple([now_on[site] for site in circuit.final_layout]),
            spare_layout=tuple([now_on[site] for site in circuit.spare_layout]),
            swaps=circuit.swaps + mover.swaps,
            estimates=None,
        )


def _may_close(op: Operation) -> bool:
    return op.gate.kind in ("measure", "barrier") or not op.qubits


class _Mover:
    def __init__(self, request: Request) -> None:
        self._device = device = request.device
        barred = request.avoid.union(device.dead_qubits)
        sites = [site for site in range(device.num_qubits) if site not in barred]
        self._legaliser = Legaliser(device, sites, (edge for edge in device.couplers if barred.isdisjoint(edge)))
        self._neighbours = self._legaliser.neighbours
        self._able = cache(lambda name: set(sites) - sites_without(device, name))
        self._to_able = cache(lambda name: distances_from(sorted(self._able(name)), self._neighbours))
        self.swaps = 0

    def is_stranded(self, op: Operation) -> bool:
        return op.gate.kind in ("measure", "reset") and op.qubits[0] not in self._able(op.name)

    def gather(self, closing: Sequence[Operation]) -> tuple[list[Operation], list[int]]:
        """Return SWAPs that leave the qubits to be measured on able sites, while any are free, and where each goes."""
        measurements = [op for op in closing if op.gate.kind == "measure"]
        held = {op.qubits[0] for op in measurements}
        able = set(self._neighbours).intersection(*(self._able(op.name) for op in measurements))
        came_from, swaps = list(range(self._device.num_qubits)), []
        for site in sorted(held - able):
            distance = distances_from(sorted(able - held), self._neighbours)
            if site not in distance:
                continue
            path = path_down(site, distance, self._neighbours)
            # Each one on the way moves up to the place of the next, so that none is pushed back.
            stops = [i for i, on_path in enumerate(path) if on_path in held] + [len(path) - 1]
            for first, last in reversed(list(pairwise(stops))):
                for a, b in pairwise(path[first : last + 1]):
                    swaps.append(self._swap(a, b))
                    came_from[a], came_from[b] = came_from[b], came_from[a]
            held ^= {site, path[-1]}
        return swaps, sorted(range(len(came_from)), key=came_from.__getitem__)

    def legal(self, op: Operation) -> list[Operation]:
        """Return an operation, with a detour round each measurement or reset in it that needs one."""
        if op.control and any(map(self.is_stranded, flattened([op]))):
            branches = op.control.body, op.control.otherwise
            body, otherwise = (tuple([part for inner in branch for part in self.legal(inner)]) for branch in branches)
            return [conditional(op.gate, Control(op.control.condition, body, otherwise), op.location, op.origin)]
        if not self.is_stranded(op):
            return [op]
        if not self._able(op.name):
            raise QirError(f"the device has no usable qubit that can {op.name}", op.location)
        if op.qubits[0] not in self._to_able(op.name):
            raise QirError(f"no edges lead from physical qubit {op.qubits[0]} to one that can {op.name}", op.location)
        path = path_down(op.qubits[0], self._to_able(op.name), self._neighbours)
        there, back = ([self._swap(a, b) for a, b in pairwise(way)] for way in (path, path[::-1]))
        return [*there, attrs.evolve(op, qubits=(path[-1],)), *back]

    def _swap(self, a: int, b: int) -> Operation:
        self.swaps += 1
        return self._legaliser.swap(a, b)
