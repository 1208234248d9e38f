"""Fill the physical data precedence table, giving everything a start time."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat
from typing import ClassVar

import attrs

from qir._ir.circuit import DELAY_DT, DELAY_NS, Operation, flattened
from qir._ir.errors import QirError
from qir._ir.experiment import relabelled
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.schedule import Schedule, TimedOperation
from qir.passes.timing._counting import cx_figures
from qir.passes.timing._timetable import Timetable


@attrs.frozen
class FillPdpt:
    """Time the operations in the order given. Only a circuit that still holds the user's own gates has bounds."""

    name: ClassVar[str] = "pdpt"
    latency: Latency

    def run(self, circuit: PhysicalCircuit, request: Request) -> Schedule:
        known = circuit._estimates
        table: Timetable = known.timetable if known else Timetable(circuit.operations, self.latency, request)
        blocks = circuit._blocks or repeat(-1)
        operations = list(map(TimedOperation, table.operations, table.starts, table.durations, blocks))
        cx_count, cx_depth = cx_figures(circuit)
        return Schedule(
            device=request.device,
            operations=tuple(self._with_delays(operations, request) if request.delays else operations),
            initial_layout=circuit.initial_layout,
            final_layout=circuit.final_layout,
            swaps=circuit.swaps,
            depth=table.depth,
            cx_count=cx_count,
            cx_depth=cx_depth,
            swaps_bound=known.swaps_bound if known else 0,
            depth_bound=known.depth_bound if known else 0,
            success_probability=table.success_probability(),
            qubit_registers=circuit.qubit_registers,
            bit_registers=circuit.bit_registers,
            parameters=circuit.parameters,
            global_phase=circuit.global_phase,
            name=circuit.name,
            results=circuit.results,
            keep=circuit.keep,
            error_bound=circuit.error_bound,
            observables=relabelled(circuit.observables, circuit.final_layout),
            strategy=request.strategy,
            objective=request.objective,
            effort=request.effort,
            seed=request.seed,
            basis=circuit.basis,
            spare_layout=circuit.spare_layout if circuit._history else None,
            history=circuit._history,
        )

    def _with_delays(self, operations: Sequence[TimedOperation], request: Request) -> list[TimedOperation]:
        calibration = self.latency.calibration
        for op in flattened(timed.operation for timed in operations) if calibration else ():
            if op.control:
                message = f"delays need exact times, but those of this {op.name} depend on a measurement"
                raise QirError(message, op.location, hint="compile without delays")
            if calibration and op.qubits and not calibration.is_native(op):
                hint = 'compile with basis="device" (--basis device)'
                raise QirError(f"delays need exact times, but {op.name} is not native", op.location, hint=hint)
        gate, scale = (DELAY_DT, 1.0) if request.device.dt_ns else (DELAY_NS, self.latency.cycle_ns)
        free, result = [0] * request.device.num_qubits, []
        for timed in operations:
            for q in timed.operation.qubits:
                if wait := timed.start - free[q]:
                    result.append(TimedOperation(Operation(gate, (q,), (wait * scale,)), free[q], wait))
                free[q] = timed.end
            result.append(timed)
        return result
