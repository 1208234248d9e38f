"""Have the router place the qubits and add SWAPs, and check what it returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import ClassVar

import attrs

from qir._ir.blocks import Block, Commutation, Ldpg, Lowered
from qir._ir.circuit import flattened
from qir._ir.job import Candidate, RoutingJob, Strategy
from qir._ir.latency import Latency
from qir._ir.library import is_added_swap
from qir._ir.objective import OBJECTIVE
from qir._ir.physical import ROUTING, Estimates, PhysicalCircuit, Step, spares_after_swaps
from qir._ir.route import Route
from qir._ir.routed import Candidates, Request, Routed
from qir.passes.mapping._bounds import depth_bound, least_durations
from qir.passes.mapping._carrying_out import carry_out
from qir.passes.mapping._ordering import best_order, timetable
from qir.passes.mapping._orienting import reoriented
from qir.passes.mapping._readout import unable_sites
from qir.passes.mapping._replay import replay
from qir.passes.mapping._swap_bounds import swaps_bound
from qir.passes.mapping._tie_break import blaming
from qir.passes.timing._merging import cx_depth, merge


@attrs.frozen
class RouteCandidates:
    """Route each candidate order, and keep the best under the objective, and put its gates in their best order.

    A circuit that will be translated needs no bounds, since they hold only for the user's own gates.
    """

    name: ClassVar[str] = "routing"
    strategy: Strategy
    latency: Latency
    has_bounds: bool = True

    def run(
        self, lowered: Lowered, commutation: Commutation, ldpg: Ldpg, candidates: Candidates, request: Request
    ) -> PhysicalCircuit:
        def describe(block: Block) -> str:
            op = lowered.operations[block.operations[0]]
            return f"{op.name} on qubits {list(block.qubits)}" + (f" ({op.location})" if op.location.line else "")

        job = candidates.job
        routes = checked_routes(self.strategy, job, candidates.proposals, describe)
        unable = unable_sites(lowered.operations, request.device).intersection(job.sites)
        if self.strategy._is_movable:
            # These go first, and so win a tie.
            routes = [*filter(None, (reoriented(route, job, lowered.operations, unable) for route in routes)), *routes]
        results = [carry_out(lowered, job, route, candidates.closing, request.restore_layout) for route in routes]
        routed = results[0] if len(results) == 1 else min(results, key=lambda routed: self._cost(routed, request))
        merged, table = best_order(routed, request, self.latency, job.num_qubits)
        operations, run_of, circuit = tuple(table.operations), commutation.run_of, lowered.circuit
        estimates = Estimates(
            timetable=table,
            cx_count=sum(stretch.cx for stretch in merged),
            cx_depth=cx_depth(merged),
            swaps_bound=swaps_bound(job) if self.has_bounds and routes[0].swaps else 0,
            depth_bound=depth_bound(lowered, ldpg, least_durations(lowered, job, self.latency))
            if self.has_bounds
            else 0,
        )
        return PhysicalCircuit(
            operations=operations,
            initial_layout=routed.initial_layout,
            final_layout=routed.final_layout,
            spare_layout=spares_after_swaps(operations, routed.initial_layout, request.device.num_qubits),
            global_phase=lowered.global_phase,
            swaps=_count_swaps(routed),
            qubit_registers=circuit.qubit_registers,
            bit_registers=circuit.bit_registers,
            parameters=circuit.parameters,
            name=circuit.name,
            results=circuit.results,
            history=lowered.followed_by(Step(self.name, ROUTING)) if lowered.history else (),
            blocks=tuple([run_of[op.origin] if op.origin >= 0 else -1 for op in operations]),
            estimates=estimates,
        )

    def _cost(self, routed: Routed, request: Request) -> tuple[float, ...]:
        merged = merge(routed.placed)
        timed = partial(timetable, merged, self.latency, request)
        return OBJECTIVE[request.objective].key(
            swaps=lambda: _count_swaps(routed),
            cx=lambda: sum(stretch.cx for stretch in merged),
            depth=lambda: cx_depth(merged),
            duration=lambda: timed().depth if self.latency.is_given else cx_depth(merged),
            loss=lambda: -(timed().success_probability() or 0.0),
        )


def _count_swaps(routed: Routed) -> int:
    """Return the SWAPs added, those inside conditional blocks too."""
    swaps = 0
    for _, operations, block, _ in routed.placed:
        if block is None or operations[0].control:
            swaps += sum(map(is_added_swap, flattened(operations)))
    return swaps


def checked_routes(
    strategy: Strategy, job: RoutingJob, proposals: Sequence[Candidate], describe: Callable[[Block], str]
) -> list[Route]:
    """Return the router's valid route for each proposal, or for the open job if there is none."""
    assert strategy.router
    with blaming(strategy):
        jobs = [attrs.evolve(job, candidate=candidate) for candidate in proposals] or [job]
        return [replay(job, strategy.router(variant), describe) for variant in jobs]
