"""The paper's first two constraints, in time.

The list order is checked against the source elsewhere. So the dependencies hold in time if, on each physical qubit
and each classical bit, the times follow the list.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from numbers import Real

from qir._ir.circuit import flattened
from qir._ir.device import Device
from qir._ir.schedule import Schedule, TimedOperation
from qir._verify._failure import DEPENDENCY, EXCLUSIVE, TIMING, broken, line_of, physical
from qir._verify._grid import check_grid
from qir._verify._order import bits_tested

_ROUNDING_IN_CYCLES = 1e-5
_ROUNDING_OF_DT = 1e-12

# A qubit, or an edge with its lower qubit first.
_Part = tuple[int, ...]


def check_times(schedule: Schedule, device: Device) -> None:
    """Check the lengths of delays, the order in time on qubits and bits, and what may not be active at once."""
    if device.dt_ns and not math.isclose(device.dt_ns, schedule.cycle_ns, rel_tol=_ROUNDING_OF_DT):
        raise broken(TIMING, f"the schedule's cycle is {schedule.cycle_ns} ns, but the device's is {device.dt_ns} ns")
    for timed in schedule.operations:
        op = timed.operation
        if op.control or op.gate.is_delay or not (timed.start >= 0 and timed.duration >= 0):
            _check_length(timed, schedule.cycle_ns)
    _check_qubits(schedule)
    _check_bits(schedule)
    check_grid(schedule, device)
    if device.exclusive_neighbours or device.crosstalk:
        _check_rivals(schedule, device)


def _when(timed: TimedOperation) -> str:
    return f"{physical(timed.operation)} (cycles {timed.start} to {timed.end})"


def _other(timed: TimedOperation) -> str:
    return _when(timed) + line_of(timed.operation)


def _check_length(timed: TimedOperation, cycle_ns: float) -> None:
    op = timed.operation
    if not (timed.start >= 0 and timed.duration >= 0):
        raise broken(TIMING, f"{_when(timed)} has a negative start or duration", op.location)
    for delay in flattened([op]) if op.control or op.gate.is_delay else ():
        if not delay.gate.is_delay:
            continue
        length = delay.params[0] if len(delay.params) == 1 else None
        if not isinstance(length, Real):
            raise broken(TIMING, f"{physical(delay)} has no fixed length", delay.location)
        cycles = float(length) / (1 if delay.gate.params == ("dt",) else cycle_ns)
        spare = timed.duration - cycles
        # A delay is rounded up to whole cycles. A block lasts at least as long as each delay in it.
        if not spare >= -_ROUNDING_IN_CYCLES - 1e-15 * cycles or (delay is op and spare >= 1):
            message = f"{_when(timed)} lasts {timed.duration} cycles, but its delay is of {cycles:g}"
            raise broken(TIMING, message, delay.location)


def _check_qubits(schedule: Schedule) -> None:
    latest: dict[int, TimedOperation] = {}
    for timed in schedule.operations:
        for qubit in timed.operation.qubits:
            before = latest.get(qubit)
            if before and timed.start < before.start + before.duration:
                where = timed.operation.location
                if before.start < timed.end and before.duration and timed.duration:
                    raise broken(EXCLUSIVE, f"{_when(timed)} overlaps {_other(before)} on qubit {qubit}", where)
                raise broken(DEPENDENCY, f"{_when(timed)} must wait for {_other(before)}", where)
            latest[qubit] = timed


def _check_bits(schedule: Schedule) -> None:
    """A test waits for the bit's last write. A write waits for that, and for every test since."""
    written: dict[int, TimedOperation] = {}
    used: dict[int, TimedOperation] = {}
    for timed in schedule.operations:
        op = timed.operation
        if not (op.bits or op.control):
            continue
        for bit in sorted(bits_tested(op).union(op.bits)):
            writes = bit in op.bits
            before = (used if writes else written).get(bit)
            if before and timed.start < before.end:
                raise broken(DEPENDENCY, f"{_when(timed)} must wait on bit {bit} for {_other(before)}", op.location)
            if writes:
                written[bit] = timed
            if bit not in used or timed.end >= used[bit].end:
                used[bit] = timed


def _check_rivals(schedule: Schedule, device: Device) -> None:
    """Sweep through time, holding what last began on each qubit and edge."""
    rivals: dict[_Part, set[_Part]] = defaultdict(set)
    neighbours = [((a,), (b,)) for a, b in device.edges if a != b] if device.exclusive_neighbours else []
    for one, other in (*neighbours, *device.crosstalk):
        rivals[tuple(sorted(one))].add(tuple(sorted(other)))
        rivals[tuple(sorted(other))].add(tuple(sorted(one)))
    active = (timed for timed in schedule.operations if timed.duration and not timed.operation.gate.is_passive)
    latest: dict[_Part, TimedOperation] = {}
    for timed in sorted(active, key=lambda timed: timed.start):
        parts = list(_active_parts(timed))
        for part in parts:
            for rival in rivals.get(part, ()):
                if (before := latest.get(rival)) and timed.start < before.end:
                    why = "on coupled qubits" if len(part) == 1 else "on a pair of edges with crosstalk"
                    message = f"{_when(timed)} and {_other(before)} run at once {why}"
                    raise broken(EXCLUSIVE, message, timed.operation.location)
        latest.update(dict.fromkeys(parts, timed))


def _active_parts(timed: TimedOperation) -> Iterator[_Part]:
    yield from ((qubit,) for qubit in timed.operation.qubits)
    for op in flattened([timed.operation]):
        if op.gate.is_unitary and len(op.qubits) == 2:
            yield tuple(sorted(op.qubits))
