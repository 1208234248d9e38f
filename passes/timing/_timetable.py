"""Give operations that are already in order their start times."""

from __future__ import annotations

import math
from bisect import bisect_right, insort
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, repeat
from operator import add

from qir._ir.bit_order import BitOrder
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._ir.latency import Latency, by_gate_and_place
from qir._ir.routed import Request
from qir._ir.walks import neighbour_lists
from qir.passes.timing._grid import Grid, has_grid, round_up, with_delays_on_grid


class Timetable:
    """Every operation as early as its qubits, its bits and the device allow; or, if asked for, as late."""

    def __init__(
        self,
        operations: Sequence[Operation],
        latency: Latency,
        request: Request,
        merged_cx: Sequence[int | None] | None = None,
    ) -> None:
        """`merged_cx` holds, for each added SWAP, the CX that are left of it after merging."""
        device, grid = request.device, None
        if has_grid(device):
            operations = with_delays_on_grid(operations, device, latency)
            # With no durations to go by, a cycle is only a step, and the grid means nothing.
            grid = Grid(device, request.delays) if latency.is_given else None
        self._latency, self.operations = latency, operations
        self._merged_cx = merged_cx
        self.durations = latency.of_each(operations, merged_cx)
        if device.exclusive_neighbours or device.crosstalk or grid:
            self.durations = [
                _block_duration(op, latency, device, grid and Grid(device)) if op.control else duration
                for op, duration in zip(self.operations, self.durations, strict=True)
            ]
        lengths = [min(duration, 1) for duration in self.durations] if request.synchronous else self.durations
        is_plain = not (request.late or request.synchronous)
        if request.late:
            ends = list(map(add, _earliest(operations[::-1], lengths[::-1], device, None)[::-1], lengths))
            total = max(ends, default=0)
            self.starts = [total - end for end in ends]
        else:
            self.starts = _earliest(operations, lengths, device, grid if is_plain else None)
        if request.synchronous:
            self.starts = _in_lockstep(self.starts, self.durations, grid)
        if grid and not is_plain:
            self.starts = _earliest(self.operations, self.durations, device, grid, self.starts)
        self.depth = max(map(add, self.starts, self.durations), default=0)

    def success_probability(self) -> float | None:
        """Return the chance of no gate error, readout error or decay while idle; None without error rates."""
        calibration = self._latency.calibration
        if calibration is None or not calibration.has_errors:
            return None

        def loss(op: Operation, cx: int | None = None) -> float:
            if op.control:
                return max(sum(map(loss, part)) for part in (op.control.body, op.control.otherwise))
            return 0.0 if op.gate.is_passive or not op.qubits else calibration.cost(op, cx).loss

        total = sum(by_gate_and_place(loss, self.operations, self._merged_cx))
        free_from: dict[int, int] = {}
        cycle_ns, idle_loss_per_ns = self._latency.cycle_ns, calibration.idle_loss_per_ns
        for op, start, duration in zip(self.operations, self.starts, self.durations, strict=True):
            for q in op.qubits if not op.gate.is_passive else ():
                if wait := start - free_from.get(q, start):
                    total += wait * cycle_ns * idle_loss_per_ns[q]
                free_from[q] = start + duration
        return math.exp(-total)


def _block_duration(op: Operation, latency: Latency, device: Device, grid: Grid | None) -> int:
    """The gates inside a conditional block must keep out of each other's way, and to the grid, too."""
    if op.control is None:
        return latency.of(op)
    longest = 0
    for branch in (op.control.body, op.control.otherwise):
        durations = [_block_duration(inner, latency, device, grid) for inner in branch]
        longest = max([longest, *map(add, _earliest(branch, durations, device, grid), durations)])
    return round_up(longest, device.granularity) if grid else longest


def _earliest(
    operations: Sequence[Operation],
    durations: Sequence[int],
    device: Device,
    grid: Grid | None,
    not_before: Iterable[int] | None = None,
) -> list[int]:
    conflicts = Conflicts(device) if device.exclusive_neighbours or device.crosstalk else None
    free = [0] * device.num_qubits
    bits = BitOrder[int]()
    starts = []
    shared = dict[int, int]().setdefault  # Many operations start at each time, and one number serves them all.
    is_free = not (conflicts or grid or not_before)
    for op, duration, start in zip(operations, durations, not_before or repeat(0), strict=False):
        qubits = op.qubits
        if is_free and len(qubits) == 1 and op.gate.is_unitary:  # Most of a native circuit, and it needs no more.
            q = qubits[0]
            starts.append(free[q])
            end = free[q] + duration
            free[q] = shared(end, end)
            continue
        for q in qubits:
            if free[q] > start:
                start = free[q]
        classical = op.bits or op.control
        if classical:
            start = max([start, *bits.waits(op)])
        if grid:
            start = grid.first_start(op, start, free)
        if conflicts and duration and not op.gate.is_passive:
            while (gap := conflicts.first_gap(op, start, duration)) > start:
                start = grid.first_start(op, gap, free) if grid else gap
            conflicts.book(op, start, duration)
        end = start + duration
        end = shared(end, end)
        for q in qubits:
            free[q] = end
        if classical:
            bits.record(op, end)
        starts.append(start)
    return starts


def _in_lockstep(steps: list[int], durations: Sequence[int], grid: Grid | None) -> list[int]:
    """Stretch each time step to its slowest operation."""
    members = [[0] for _ in range(max(steps, default=0) + 1)]
    for step, duration in zip(steps, durations, strict=True):
        members[step].append(duration)
    begins = [0, *accumulate([grid.step_length(step) if grid else max(step) for step in members])]
    return [begins[step] for step in steps]


class Conflicts:
    """When each qubit and edge is active, for the rules that keep neighbours from working at once."""

    def __init__(self, device: Device) -> None:
        self._rivals: dict[Hashable, list[Hashable]] = {}
        if device.exclusive_neighbours:
            couplers = (edge for edge in device.edges if edge[0] != edge[1])
            self._rivals.update({q: [*near] for q, near in neighbour_lists(range(device.num_qubits), couplers).items()})
        for pair in device.crosstalk:
            first, second = map(frozenset, pair)
            self._rivals.setdefault(first, []).append(second)
            self._rivals.setdefault(second, []).append(first)
        # A qubit or an edge does one thing at a time, so both lists stay sorted.
        self._busy: dict[Hashable, tuple[list[int], list[int]]] = {}

    def first_gap(self, op: Operation, start: int, duration: int) -> int:
        """Return the first time from `start` on at which no rival is active for long enough."""
        rivals = [self._busy[r] for own in _parts_used(op) for r in self._rivals.get(own, ()) if r in self._busy]
        settled = False
        while not settled:
            settled = True
            for starts, ends in rivals:
                i = bisect_right(ends, start)
                if i < len(ends) and starts[i] < start + duration:
                    start, settled = ends[i], False
        return start

    def book(self, op: Operation, start: int, duration: int) -> None:
        for own in _parts_used(op):
            starts, ends = self._busy.setdefault(own, ([], []))
            insort(starts, start)
            insort(ends, start + duration)


def _parts_used(op: Operation) -> list[Hashable]:
    return [*op.qubits, *{frozenset(x.qubits) for x in flattened([op]) if len(x.qubits) == 2 and not x.control}]
