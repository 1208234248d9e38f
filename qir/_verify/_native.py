"""Hold a translated schedule to what it says of its gates: their names, angles, number and longest chain."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from qir._ir.angle_limits import by_gate, limits_in
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Device
from qir._ir.errors import Location
from qir._ir.schedule import Schedule
from qir._verify._failure import CONNECTIVITY, FIGURES, broken, call, listed


def check_native(schedule: Schedule, where: Location, device: Device | None = None) -> None:
    operations = [timed.operation for timed in schedule.operations]
    basis = {entry.partition("(")[0] for entry in schedule.basis}
    _check_angles(operations, schedule.basis, FIGURES, "the basis")
    _check_angles(operations, (device or schedule.device).angles, CONNECTIVITY, "the device")
    for op in flattened(operations):
        if op.gate.is_unitary and op.gate.name not in basis:
            gate = f"{call(op)} on physical {listed('qubit', op.qubits)}"
            raise broken(FIGURES, f"the basis is given as {','.join(schedule.basis)}, but there is {gate}", op.location)
    wide = [op for op in operations if len(op.qubits) > 1]
    figures = ("cx_count", schedule.cx_count, _count(wide)), ("cx_depth", schedule.cx_depth, _chain(wide))
    for figure, claimed, counted in figures:
        if claimed != counted:
            raise broken(FIGURES, f"{figure} is given as {claimed}, but the operations make it {counted}", where)


def _check_angles(operations: Iterable[Operation], entries: Iterable[str], rule: str, owner: str) -> None:
    limits = by_gate(limits_in(entries))
    for op in flattened(operations) if limits else ():
        if op.gate.is_standard and op.name in limits and not any(x.allows(op.params) for x in limits[op.name]):
            gate = f"{call(op)} on physical {listed('qubit', op.qubits)}"
            raise broken(
                rule, f"there is {gate}, but {owner} has only {' or '.join(map(str, limits[op.name]))}", op.location
            )


def _count(operations: Iterable[Operation]) -> int:
    """Of the two branches of a conditional block, the larger counts."""
    return sum(
        max(_count(op.control.body), _count(op.control.otherwise)) if op.control else _is_counted(op)
        for op in operations
    )


def _chain(operations: Iterable[Operation]) -> int:
    """Whatever spans several qubits, a barrier too, makes each wait for the others."""
    behind = Counter[int]()
    for op in operations:
        own = max(_chain(op.control.body), _chain(op.control.otherwise)) if op.control else _is_counted(op)
        length = own + max((behind[q] for q in op.qubits), default=0)
        for q in op.qubits:
            behind[q] = length
    return max(behind.values(), default=0)


def _is_counted(op: Operation) -> bool:
    return op.gate.is_unitary and len(op.qubits) == 2
