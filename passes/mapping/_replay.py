"""Check a route against the device and the precedence graph, whoever made it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

import attrs

from qir._ir.blocks import Block
from qir._ir.errors import QirError
from qir._ir.job import Candidate, RoutingJob
from qir._ir.route import Layout, Route
from qir._ir.synthesis import SynthesisJob
from qir._ir.well_formed import whole


def replay(job: RoutingJob, route: object, describe: Callable[[Block], str]) -> Route:
    """Return the route if it is valid for the job, and otherwise say which rule it breaks."""
    if not isinstance(route, Route):
        raise QirError(f"its router returned {type(route).__name__} in place of a Route")
    if not isinstance(route.steps, Iterable):
        raise QirError(f"invalid route: its steps must be a tuple, not {type(route.steps).__name__}")
    route = Route(_numbers(route.initial_layout, "route"), tuple(route.steps))
    check_layout(job, route.initial_layout, "route")
    layout = Layout(route.initial_layout)
    site, edges = layout.site, {*job.edges, *(edge[::-1] for edge in job.edges)}
    unrun = {block.index: block for block in job.blocks}
    reached: dict[int, int] = {}
    for step in route.steps:
        if not isinstance(step, Block):
            if not isinstance(step, tuple) or step not in edges:
                raise QirError(f"invalid route: the SWAP on {step} is not on a usable edge")
            layout.swap(*step)
            continue
        if unrun.pop(step.index, None) is not step:
            raise QirError(f"invalid route: block {step.index} runs twice, or is not one of the job's")
        if step.needs_edge and (pair := (site[step.qubits[0]], site[step.qubits[1]])) not in edges:
            raise QirError(f"invalid route: {describe(step)} runs on {pair}, which is not a usable edge")
        for i, wire in enumerate(step.wires):
            if reached.get(wire, 0) > (group := step.groups[i]):
                raise QirError(f"invalid route: {describe(step)} runs after a gate that depends on it")
            reached[wire] = group
    for block in unrun.values():
        raise QirError(f"invalid route: {describe(block)} never runs")
    return route


def check_candidate(job: RoutingJob, candidate: Candidate) -> None:
    """Check what a tie-break proposes. Its layout is only a wish, and need not respect the pins."""
    if not all(isinstance(block, Block) for blocks in candidate.rounds for block in blocks):
        raise QirError("invalid candidate: its rounds must hold the job's blocks")
    if candidate.layout is not None:
        layout = _numbers(candidate.layout, "candidate")
        if len(layout) != job.num_qubits:
            raise QirError(f"invalid candidate: its layout has {len(layout)} sites for {job.num_qubits} qubits")
        check_layout(attrs.evolve(job, pinned={}), layout, "candidate")


def _numbers(layout: Any, kind: str) -> tuple[int, ...]:
    if isinstance(layout, Mapping | Set | str) or not isinstance(layout, Iterable):
        raise QirError(f"invalid {kind}: the layout must list a site for each qubit, not be a {type(layout).__name__}")
    return tuple([whole(f"invalid {kind}: each site of the layout", site) for site in layout])


def check_layout(job: RoutingJob | SynthesisJob, layout: tuple[int, ...], kind: str) -> None:
    if len(layout) != job.num_qubits or len(set(layout).intersection(job.sites)) != job.num_qubits:
        raise QirError(f"invalid {kind}: the layout must give each of the {job.num_qubits} qubits its own usable site")
    for qubit, site in job.pinned.items():
        if layout[qubit] != site:
            raise QirError(f"invalid {kind}: qubit {qubit} starts on {layout[qubit]}, but is pinned to {site}")
