"""Dynamical decoupling: fill the waits of a timed circuit with pulses that cancel slow noise, and multiply to 1."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import ClassVar, NamedTuple

import attrs
import networkx as nx

from qir._ir.device import one_qubit_sites
from qir._ir.device_faults import fails
from qir._ir.errors import QirError
from qir._ir.latency import Latency
from qir._ir.library import SWAP
from qir._ir.physical import DECOUPLING, Step
from qir._ir.schedule import Schedule, TimedOperation, after
from qir.passes.timing._padding import check_exact_times
from qir.passes.timing._pulses import SEQUENCES, Pulse, eighths_of, spellings
from qir.passes.timing._staggering import Train, Wait
from qir.passes.timing._timetable import Conflicts


class _Idle(NamedTuple):
    """A wait of one qubit, and the index of the operation that ends it."""

    start: int
    end: int
    ended_by: int


@attrs.frozen
class Decouple:
    """No operation moves, so a wait that is too short for the sequence stays empty."""

    name: ClassVar[str] = "decouple"
    sequence: str
    latency: Latency

    def run(self, schedule: Schedule) -> Schedule:
        check_exact_times(schedule, self.latency, "decoupling pulses")
        waits = _waits(schedule.operations)
        pulses = self._pulses(schedule, sorted(waits))
        added = self._placed(schedule, {q: waits[q] for q in pulses}, pulses)
        if not added:
            return schedule
        operations, runs, numbers, eighths = list[TimedOperation](), list[int](), count(), 0
        phases = {q: eighths_of(own) for q, own in pulses.items()}
        for index, timed in enumerate(schedule.operations):
            for sequence in added.get(index, ()):
                operations += sequence
                runs += [next(numbers)] * len(sequence)
                eighths += phases[sequence[0].operation.qubits[0]]
            operations.append(timed)
            runs.append(-1)
        phase = schedule.global_phase
        return attrs.evolve(
            schedule,
            operations=tuple(operations),
            global_phase=phase + -eighths % 16 * math.pi / 8 if eighths % 16 else phase,
            success_probability=self._success(
                schedule, [t for t, run in zip(operations, runs, strict=True) if run >= 0]
            ),
            spare_layout=schedule.spare_layout,
            history=after(schedule, Step(self.name, DECOUPLING, options=(self.sequence,), runs=tuple(runs))),
        )

    def _pulses(self, schedule: Schedule, qubits: Sequence[int]) -> dict[int, list[Pulse]]:
        """Spell the sequence for each qubit that can run it."""
        device, pulses = schedule.device, {}
        alignment = device.pulse_alignment if self.latency.is_given else 1
        failing, sites = {(gate.name, gate.qubits) for gate in device.gates if fails(gate)}, one_qubit_sites(device)

        def can_run(pulse: Pulse) -> bool:
            starts = zip(pulse.gates, pulse.offsets, strict=False)
            return all(offset % alignment == 0 and (op.name, op.qubits) not in failing for op, offset in starts)

        usable = [q for q in qubits if sites is None or q in sites]
        for q in usable:
            ways = (
                spellings(axis, q, schedule.basis, schedule.device, self.latency) for axis in SEQUENCES[self.sequence]
            )
            found = [pulse for way in ways if (pulse := next(filter(can_run, way), None))]
            if len(found) == len(SEQUENCES[self.sequence]):
                pulses[q] = found
        if usable and not pulses:
            hint = "it needs a half turn such as x, rx or prx, and for xy4 also y, ry or rz, on the timing grid"
            raise QirError(f"the gates at hand cannot make the decoupling sequence {self.sequence}", hint=hint)
        return pulses

    def _placed(
        self, schedule: Schedule, waits: dict[int, list[_Idle]], pulses: dict[int, list[Pulse]]
    ) -> dict[int, list[list[TimedOperation]]]:
        """Return the sequences that come before each operation. Each colour is staggered against the earlier ones."""
        device, added = schedule.device, defaultdict[int, list[list[TimedOperation]]](list)
        grid = math.lcm(device.pulse_alignment, device.granularity), device.min_length
        step, least_gap = grid if self.latency.is_given else (1, 1)
        graph = nx.empty_graph(waits)
        graph.add_edges_from((a, b) for a, b in device.edges if a != b and a in waits and b in waits)
        colour = nx.greedy_color(graph, "connected_sequential_bfs")
        conflicts, trains = Conflicts(device), dict[tuple[int, _Idle], Train]()
        for timed in schedule.operations if device.exclusive_neighbours else ():
            if timed.duration and not timed.operation.gate.is_passive:
                conflicts.book(timed.operation, timed.start, timed.duration)
        for q in sorted(waits, key=colour.__getitem__):
            for idle in waits[q]:
                beside = [(near, other) for near in graph[q] for other in _overlapping(waits[near], idle)]
                wait = Wait(idle.start, idle.end, tuple(pulse.length for pulse in pulses[q]), step, least_gap)
                has_company = any(colour[near] > colour[q] for near, _ in beside)
                for train in wait.trains([trains[key] for key in beside if key in trains], has_company):
                    sequences = list(_timed(train, pulses[q]))
                    gates = [(t.operation, t.start, t.duration) for each in sequences for t in each if t.duration]
                    if all(conflicts.first_gap(*gate) == gate[1] for gate in gates):
                        for gate in gates:
                            conflicts.book(*gate)
                        trains[q, idle] = train
                        added[idle.ended_by] += sequences
                        break
        return added

    def _success(self, schedule: Schedule, pulses: Sequence[TimedOperation]) -> float | None:
        """The pulses' errors count in place of the decay while they run. No calibration says what they cancel."""
        calibration, cycle_ns = self.latency.calibration, self.latency.cycle_ns
        if calibration is None or schedule.success_probability is None:
            return None
        decay = sum(t.duration * cycle_ns * calibration.idle_loss_per_ns[t.operation.qubits[0]] for t in pulses)
        return schedule.success_probability * math.exp(decay - sum(calibration.cost(t.operation).loss for t in pulses))


def _waits(operations: Sequence[TimedOperation]) -> dict[int, list[_Idle]]:
    """Return each qubit's waits, but for those in which it has no phase to lose: in 0, or just measured."""
    waits, free, has_phase = defaultdict(list), dict[int, int](), set[int]()
    for index, timed in enumerate(operations):
        gate, qubits = timed.operation.gate, timed.operation.qubits
        for q in qubits:
            if q in has_phase and free[q] < timed.start:
                waits[q].append(_Idle(free[q], timed.start, index))
            free[q] = timed.end
        if gate.kind in ("measure", "reset"):
            has_phase.difference_update(qubits)
        elif gate is SWAP:
            has_phase ^= set(qubits) if len(has_phase.intersection(qubits)) == 1 else set()
        elif not gate.is_passive:
            axes = gate.axes if gate.is_standard else [""] * len(qubits)
            has_phase.update(q for q, kept in zip(qubits, axes, strict=True) if "z" not in kept)
    return waits


def _overlapping(waits: Sequence[_Idle], idle: _Idle) -> Sequence[_Idle]:
    first = bisect_right(waits, idle.start, key=lambda other: other.end)
    return waits[first : bisect_left(waits, idle.end, key=lambda other: other.start)]


def _timed(train: Train, pulses: Sequence[Pulse]) -> Iterator[list[TimedOperation]]:
    """Yield the gates of each repeat of the sequence."""
    for first in range(0, len(train.starts), len(pulses)):
        yield [
            TimedOperation(op, start + begin, end - begin)
            for start, pulse in zip(train.starts[first:], pulses, strict=False)
            for op, (begin, end) in zip(pulse.gates, pairwise(pulse.offsets), strict=True)
        ]
