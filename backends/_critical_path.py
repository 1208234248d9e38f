"""The longest chain of operations that wait for each other."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable

from qir._ir.bit_order import BitOrder
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._ir.schedule import Schedule, TimedOperation
from qir.backends._timeline import is_padding


def critical_path(schedule: Schedule) -> list[int]:
    """Return the indices of the chain. One waits for another by a qubit, a bit, or a rule against crosstalk."""
    length, before = [0], [0]  # Counted from 1, so that 0 can stand for the start.
    on_qubit: dict[int, int] = {}
    bits, rivals = BitOrder[int](length.__getitem__), _Rivals(schedule.device)
    for index, timed in enumerate(schedule.operations, 1):
        op = timed.operation
        if is_padding(op):
            before.append(0)
            length.append(0)
            continue
        awaited = [on_qubit.get(q, 0) for q in op.qubits]
        if classical := op.bits or op.control:
            awaited += bits.waits(op)
        awaited += rivals.enter(timed, index)
        before.append(max(awaited, key=length.__getitem__, default=0))
        length.append(length[before[-1]] + timed.duration)
        for q in op.qubits:
            on_qubit[q] = index
        if classical:
            bits.record(op, index)
    path, index = [], max(range(len(length)), key=length.__getitem__)
    while index:
        path.append(index - 1)
        index = before[index]
    return path[::-1]


class _Rivals:
    """The qubits and couplers that may not work at once, and when each has ended an operation."""

    def __init__(self, device: Device) -> None:
        self._of: dict[Hashable, list[Hashable]] = defaultdict(list)
        self._ends: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        neighbours = [edge for edge in device.edges if device.exclusive_neighbours and edge[0] != edge[1]]
        for first, second in (*neighbours, *(map(frozenset, pair) for pair in device.crosstalk)):
            self._of[first].append(second)
            self._of[second].append(first)

    def enter(self, timed: TimedOperation, index: int) -> list[int]:
        """Note an operation, and return the last that each of its rivals has ended before it."""
        if not self._of or not timed.duration or timed.operation.gate.is_passive:
            return []
        parts = _parts(timed.operation)
        lists = (self._ends[rival] for part in parts for rival in self._of.get(part, ()))
        found = [ends[count - 1][1] for ends in lists if (count := bisect_left(ends, (timed.start + 1,)))]
        for part in parts:
            self._ends[part].append((timed.end, index))
        return found


def _parts(op: Operation) -> list[Hashable]:
    pairs = (inner.qubits for inner in flattened([op]) if len(inner.qubits) == 2 and not inner.control)
    return [*op.qubits, *dict.fromkeys(map(frozenset, pairs))]
