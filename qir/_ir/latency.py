"""How many cycles each operation takes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import attrs

from qir._ir.calibration import Calibration
from qir._ir.circuit import DELAY_DT, Operation, bits_read
from qir._ir.device import DEFAULT_CYCLE_NS
from qir._ir.errors import QirError

LONGEST_LATENCY = 10**12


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
        kind = op.gate.kind
        if kind == "barrier":
            return 0
        if kind == "delay":
            return self._delay(op)
        if op.control:
            return max(self.span(op.control.body), self.span(op.control.otherwise))
        if self.table:
            cycles = self.table.get(op.gate.name, self.table.get("1q" if len(op.qubits) == 1 else "2q"))
            if cycles is not None:
                return cycles
        if self.calibration and self.calibration.has_durations:
            return self.cycles(self.calibration.cost(op, cx).ns)
        return 1

    def span(self, operations: Iterable[Operation]) -> int:
        """Return the critical path of operations run in the order given. Reads of one bit may overlap."""
        free: dict[int, int] = {}
        written: dict[int, int] = {}
        for op in operations:
            wires = op.qubits + tuple([~bit for bit in op.bits]) if op.bits else op.qubits
            start = max([free.get(wire, 0) for wire in wires], default=0)
            read = bits_read(op) if op.control else ()
            for bit in read:
                start = max(start, written.get(bit, 0))
            end = start + self.of(op)
            for bit in read:
                free[~bit] = max(end, free.get(~bit, 0))
            for bit in op.bits:
                written[bit] = end
            for wire in wires:
                free[wire] = end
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
