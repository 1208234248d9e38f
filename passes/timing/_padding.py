"""Write each wait out as a delay."""

from __future__ import annotations

from typing import ClassVar

import attrs

from qir._ir.circuit import DELAY_DT, DELAY_NS, Operation, flattened
from qir._ir.errors import QirError
from qir._ir.latency import Latency
from qir._ir.routed import Request
from qir._ir.schedule import Schedule, TimedOperation


@attrs.frozen
class Pad:
    """No start time changes: the PDPT has already made each wait a length that a delay may have."""

    name: ClassVar[str] = "pad"
    latency: Latency

    def run(self, schedule: Schedule, request: Request) -> Schedule:
        check_exact_times(schedule, self.latency, "delays")
        gate, scale = (DELAY_DT, 1.0) if request.device.dt_ns else (DELAY_NS, self.latency.cycle_ns)
        free, result = [0] * request.device.num_qubits, []
        for timed in schedule.operations:
            for q in timed.operation.qubits:
                if wait := timed.start - free[q]:
                    result.append(TimedOperation(Operation(gate, (q,), (wait * scale,)), free[q], wait))
                free[q] = timed.end
            result.append(timed)
        return attrs.evolve(schedule, operations=tuple(result))


def check_exact_times(schedule: Schedule, latency: Latency, needed_for: str) -> None:
    """On a calibrated device, refuse an operation whose duration is only an estimate."""
    calibration = latency.calibration
    for op in flattened(timed.operation for timed in schedule.operations) if calibration else ():
        if op.control:
            message = f"{needed_for} need exact times, but those of this {op.name} depend on a measurement"
            raise QirError(message, op.location, hint=f"compile without {needed_for}")
        if calibration and op.qubits and not calibration.is_native(op):
            hint = 'compile with basis="device" (--basis device)'
            raise QirError(f"{needed_for} need exact times, but {op.name} is not native", op.location, hint=hint)
