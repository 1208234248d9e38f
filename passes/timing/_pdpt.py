"""Fill the physical data precedence table, giving everything a start time."""

from __future__ import annotations

from itertools import repeat
from typing import ClassVar

import attrs

from qir._ir.experiment import relabelled
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.schedule import Schedule, timed_operation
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
        operations = tuple(map(timed_operation, table.operations, table.starts, table.durations, blocks))
        cx_count, cx_depth = cx_figures(circuit)
        return Schedule(
            device=request.device,
            operations=operations,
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
