"""A lower bound on the depth of every schedule of a precedence graph, however it is routed."""

from __future__ import annotations

from collections.abc import Sequence

from qir._ir.blocks import Ldpg, Lowered
from qir._ir.circuit import Operation, definition
from qir._ir.job import RoutingJob
from qir._ir.latency import Latency


def depth_bound(lowered: Lowered, ldpg: Ldpg, durations: Sequence[int]) -> int:
    """Return a bound on the cycles, given the least duration of each lowered operation.

    It is the longest chain of operations, where a group ends no sooner than its members could run one by one.
    """
    ops = lowered.operations
    width = lowered.circuit.num_qubits
    group_now = [-1] * width
    opened, closed, load, clock = ([0] * width for _ in range(4))
    for block in ldpg.blocks:
        for q, group in zip(block.qubits, block.groups, strict=False):
            if group_now[q] != group:
                group_now[q] = group
                opened[q] = load[q] = closed[q] if closed[q] > load[q] else load[q]
            clock[q] = opened[q]
        for i in block.operations:
            qubits, duration, start = ops[i].qubits, durations[i], 0
            for q in qubits:
                if clock[q] > start:
                    start = clock[q]
            for q in qubits:
                clock[q] = end = start + duration
                load[q] += duration
                if end > closed[q]:
                    closed[q] = end
    return max([0, *closed, *load])


def least_durations(lowered: Lowered, job: RoutingJob, latency: Latency) -> list[int]:
    """Return the least time that each operation takes anywhere on the device."""
    if latency.calibration is None and not job.device.directed:
        return latency.of_each(lowered.operations)
    least: dict[str, int] = {}
    durations = []
    for op in lowered.operations:
        if op.control or op.gate.is_passive or not op.qubits:
            durations.append(0 if op.control else latency.of(op))
            continue
        if op.name not in least:
            places = [(site,) for site in job.sites] if len(op.qubits) == 1 else job.device.edges
            least[op.name] = min(latency.of(type(op)(op.gate, qubits, op.params)) for qubits in places)
            if job.device.directed:
                least[op.name] = min([least[op.name], *_turned_durations(op, job, latency)])
        durations.append(least[op.name])
    return durations


def _turned_durations(op: Operation, job: RoutingJob, latency: Latency) -> list[int]:
    """Against a one-way edge a gate runs as its definition, whose two-qubit gates may be quicker than it is."""
    if len(op.qubits) != 2 or not op.gate.is_standard or op.gate.is_symmetric:
        return []
    durations = []
    for part in (part for part in definition(op) if len(part.qubits) == 2):
        durations += [latency.of(Operation(part.gate, edge, part.params)) for edge in job.device.edges]
        durations += _turned_durations(part, job, latency)
    return durations
