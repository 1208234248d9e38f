"""What the pictures and the table show beyond the operations: the rows, the waits and the lanes."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from qir._ir.circuit import Operation
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule, TimedOperation
from qir._ir.schedule_format import DECOUPLING_PULSE

MIXED = -2  # In place of a logical qubit, where a physical one may hold parts of several.


def used_qubits(schedule: Schedule) -> list[int]:
    """Return the physical qubits that earn a row."""
    touched = {q for timed in schedule.operations for q in timed.operation.qubits}
    return sorted(touched.union(schedule.initial_layout, schedule.final_layout))


def occupants(layout: Sequence[int], num_qubits: int) -> list[int]:
    """Return the logical qubit on each physical one, or SPARE."""
    held = [SPARE] * num_qubits
    for logical, physical in enumerate(layout):
        held[physical] = logical
    return held


def is_padding(op: Operation) -> bool:
    """Tell whether an operation only fills an idle period: as a delay, or as a pulse of dynamical decoupling."""
    return (op.gate.is_delay and op.origin < 0) or op.origin == DECOUPLING_PULSE


def waits(schedule: Schedule) -> list[tuple[int, int, int]]:
    """Return the schedule's idle periods, whether or not they are filled with delays."""
    working = tuple([timed for timed in schedule.operations if not is_padding(timed.operation)])
    return attrs.evolve(schedule, operations=working).idle_periods()


def longest(periods: Sequence[tuple[int, int, int]], count: int) -> list[tuple[int, int, int]]:
    return sorted(periods, key=lambda period: period[1] - period[2])[:count]


def source_of(schedule: Schedule, op: Operation) -> Operation | None:
    """Return the source's operation that a changed one carries out, on the qubits as the source names them."""
    lowered = schedule._provenance.lowered
    return lowered[op.origin] if 0 <= op.origin < len(lowered) and lowered[op.origin].location == op.location else None


def lanes(operations: Sequence[TimedOperation]) -> list[float]:
    """Return where, from 0 to 1 along each operation, to draw the link between its rows, so that links do not merge."""
    together: dict[int, list[tuple[int, int, int]]] = {}
    for index, timed in enumerate(operations):
        qubits = timed.operation.qubits
        if len(qubits) > 1 and timed.duration and not is_added_swap(timed.operation):
            together.setdefault(timed.start, []).append((min(qubits), max(qubits), index))
    result = [0.5] * len(operations)
    for links in together.values():
        bottoms: list[int] = []
        chosen = []
        for top, bottom, index in sorted(links):
            lane = next((i for i, taken in enumerate(bottoms) if taken < top), len(bottoms))
            bottoms[lane : lane + 1] = [bottom]
            chosen.append((index, lane))
        for index, lane in chosen:
            result[index] = (lane + 1) / (len(bottoms) + 1)
    return result
