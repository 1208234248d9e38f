"""How many cycles each operation takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat
from typing import TypeVar

import attrs

from qir._ir.bit_order import BitOrder
from qir._ir.calibration import Calibration
from qir._ir.circuit import DELAY_DT, Operation
from qir._ir.device import DEFAULT_CYCLE_NS
from qir._ir.errors import QirError

LONGEST_LATENCY = 10**12
Value = TypeVar("Value")


@attrs.frozen
class Latency:
    """The user's table, by gate name or else "1q" and "2q"; failing that the calibration; failing that one cycle."""

    table: Mapping[str, int] = attrs.field(factory=dict)
    calibration: Calibration | None = None
    cycle_ns: float = DEFAULT_CYCLE_NS

    @property
    def is_given(self) -> bool:
        return bool(self.table) or (self.calibration is not None and self.calibration.has_durations)

    def of(self, op: Operation, cx: int | None = None) -> int:
        """Return an operation's cycles; `cx` is what is left of a SWAP after merging."""
        if op.gate.is_unitary and not (self.table or self.calibration):
            return 1
        kind = op.gate.kind
        if kind in ("barrier", "assign"):
            return 0
        if kind == "delay":
            return self._delay(op)
        if op.control:
            return max(self.span(op.control.body), self.span(op.control.otherwise))
        if self.table:
            cycles = self.table.get(op.gate.name, self.table.get(kind))
            if cycles is None:
                cycles = self.table.get("1q" if len(op.qubits) == 1 else "2q")
            if cycles is not None:
                return cycles
        if self.calibration and self.calibration.has_durations:
            return self.cycles(self.calibration.cost(op, cx).ns)
        return 1

    def of_each(self, operations: Sequence[Operation], merged_cx: Sequence[int | None] | None = None) -> list[int]:
        """Return `of` for each operation. A long circuit repeats a few gates on a few places, which are timed once."""
        if not (self.table or self.calibration):
            return [1 if op.gate.is_unitary else self.of(op) for op in operations]
        return by_gate_and_place(self.of, operations, merged_cx)

    def span(self, operations: Iterable[Operation]) -> int:
        """Return the critical path of operations run in the order given. Reads of one bit may overlap."""
        free: dict[int, int] = {}
        bits = BitOrder[int]()
        for op in operations:
            classical = op.bits or op.control
            start = max(bits.waits(op), default=0) if classical else 0
            for q in op.qubits:
                if q in free and free[q] > start:
                    start = free[q]
            end = start + self.of(op)
            if classical:
                bits.record(op, end)
            for q in op.qubits:
                free[q] = end
        return max(free.values(), default=0)

    def cycles(self, ns: float) -> int:
        # Calibrations give whole numbers of cycles, but as rounded decimals.
        return max(0, math.ceil(min(ns / self.cycle_ns, 2 * LONGEST_LATENCY) - 1e-6))

    def _delay(self, op: Operation) -> int:
        length = op.params[0]
        if not isinstance(length, float | int) or length < 0:
            raise QirError("a delay needs a fixed length that is not negative", op.location)
        cycles = math.ceil(length) if op.gate == DELAY_DT else self.cycles(length)
        if cycles > LONGEST_LATENCY:
            raise QirError(f"a delay may last at most {LONGEST_LATENCY} cycles", op.location)
        return cycles


def by_gate_and_place(
    function: Callable[[Operation, int | None], Value],
    operations: Iterable[Operation],
    merged_cx: Iterable[int | None] | None,
) -> list[Value]:
    """Map a function over operations, where for a unitary one it minds only the gate, the qubits and the merged CX."""
    known: dict[tuple[int, tuple[int, ...], int | None], Value] = {}
    values = []
    for op, cx in zip(operations, merged_cx or repeat(None), strict=False):
        key = id(op.gate), op.qubits, cx
        value = known.get(key)
        if value is None:
            value = function(op, cx)
            if op.gate.is_unitary:
                known[key] = value
        values.append(value)
    return values
