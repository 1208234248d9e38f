"""Lay a finished route on the device anew: on its good qubits, and with its one-way edges and not against them.

A search sees no directions. But any other copy of the edges that a route uses needs just the same SWAPs, so the best
copy can be chosen afterwards: a mirror image, say. The same choice puts the final measurements on qubits that have one.
"""

from __future__ import annotations

from collections.abc import Sequence

from qir._ir.blocks import Block
from qir._ir.circuit import Operation, flattened
from qir._ir.cx_cost import MOST_CX
from qir._ir.job import RoutingJob
from qir._ir.route import Layout, Route
from qir._ir.walks import neighbour_lists
from qir.passes.timing._usage import Usage, error_rates


def reoriented(route: Route, job: RoutingJob, operations: Sequence[Operation], unable: set[int]) -> Route | None:
    """Return the route on better sites; None if all are alike, or if no better copy was found."""
    calibration = error_rates(job._latency, job.objective)
    if not (calibration or job.device.directed or unable):
        return None
    from qir.passes.mapping._copies import Room, best_copy

    room = Room(job.device, neighbour_lists(job.sites, job.edges), set(job.pinned.values()), unable)
    image = best_copy(_usage(route, job, operations), room, calibration, job.effort)
    if image is None:
        return None
    steps = [step if isinstance(step, Block) else (image[step[0]], image[step[1]]) for step in route.steps]
    return Route(tuple([image[site] for site in route.initial_layout]), tuple(steps))


def _usage(route: Route, job: RoutingJob, operations: Sequence[Operation]) -> Usage:
    usage, layout, latest = Usage(), Layout(route.initial_layout), dict[int, Block]()
    for step in route.steps:
        if not isinstance(step, Block):
            before, other = (latest.pop(site, None) for site in step)
            usage.add_cx(*step, before.swap_cx if before and before is other else MOST_CX)
            layout.swap(*step)
            continue
        if step.needs_edge:
            a, b = (layout.site[qubit] for qubit in step.qubits)
            usage.add_cx(a, b, step.cx)
            latest[a] = latest[b] = step
        for op in flattened(operations[index] for index in step.operations):
            sites = [layout.site[qubit] for qubit in op.qubits]
            if op.gate.kind in ("measure", "reset"):
                usage.add_readout(sites[0], op.name)
            elif op.gate.is_unitary:
                usage.sites.update(sites)
                if len(sites) == 2 and not op.gate.is_symmetric:
                    usage.arrows[sites[0], sites[1]] += 1
    for qubit in job.measured:
        usage.add_readout(layout.site[qubit], "measure")
    return usage
