"""Pose the routing job, and let the strategy propose orders for the gates that commute."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import attrs

from qir._ir.blocks import Block, Ldpg, Lowered, Priorities
from qir._ir.errors import PLUGIN_FAULTS, QirError, crashed, raised_at
from qir._ir.job import Candidate, RoutingJob, Strategy
from qir._ir.latency import Latency
from qir._ir.routed import Candidates, Request
from qir._ir.synthesis import Synthesiser
from qir._ir.walks import depth_first, neighbour_lists
from qir.passes.mapping._replay import check_candidate
from qir.passes.mapping._territory import territory


@attrs.frozen
class BreakTies:
    """Collect the tie-break's candidates. With no tie-break the ties stay open, for a router that searches."""

    name: ClassVar[str] = "tie-break"
    strategy: Strategy
    options: Any
    latency: Latency

    def run(self, lowered: Lowered, ldpg: Ldpg, priorities: Priorities, request: Request) -> Candidates:
        sites, edges, pinned = territory(lowered, request)
        closing = _closing_blocks(lowered, ldpg)
        job = RoutingJob(
            blocks=tuple([block for block in ldpg.blocks if block.index not in closing]) if closing else ldpg.blocks,
            num_qubits=lowered.circuit.num_qubits,
            sites=sites,
            edges=edges,
            pinned=pinned,
            device=request.device,
            objective=request.objective,
            effort=request.effort,
            seed=request.seed,
            measured=tuple(sorted({q for b in closing.values() if len(b.wires) > len(b.qubits) for q in b.qubits})),
            fresh=_fresh_qubits(lowered) if request.experiment.starts_in_zero else (),
            options=self.options,
            priorities=priorities,
            latency=self.latency,
            progress=request.progress,
        )
        return Candidates(job, proposals(self.strategy, job, lowered), tuple(closing[i] for i in sorted(closing)))


def proposals(strategy: Strategy, job: RoutingJob, lowered: Lowered | None = None) -> tuple[Candidate, ...]:
    """Refuse a job that the strategy cannot do; otherwise return its tie-break's candidates, if it has one."""
    for feature in strategy.unsupported:
        if _asks_for(feature, job, lowered):
            message, cause = (
                f"the strategy {strategy.name} does not support {feature}",
                f"it does not support {feature}",
            )
            raise QirError(message, hint="auto supports everything") from NotImplementedError(cause)
    if strategy.tie_break is None:
        return ()
    with blaming(strategy):
        found = tuple(strategy.tie_break(job))
        if not found or not all(isinstance(candidate, Candidate) for candidate in found):
            raise QirError("its tie-break must return at least one Candidate")
        for candidate in found:
            check_candidate(job, candidate)
    return found


@contextmanager
def blaming(plugin: Strategy | Synthesiser) -> Iterator[None]:
    """Name a strategy or a synthesiser in any error that it causes."""
    culprit = f"the {'strategy' if isinstance(plugin, Strategy) else 'synthesiser'} {plugin.name}"
    try:
        yield
    except QirError as error:
        hint = error.hint or raised_at(error)
        raise QirError(f"{culprit}: {error.message}", error.location, hint=hint) from error
    except PLUGIN_FAULTS as error:
        raise crashed(f"{culprit} failed", error) from error


def _asks_for(feature: str, job: RoutingJob, lowered: Lowered | None) -> bool:
    if feature == "partial layout":
        return 0 < len(job.pinned) < job.num_qubits
    if feature == "islands":
        return len(depth_first(job.sites[:1], neighbour_lists(job.sites, job.edges))) < len(job.sites)
    if feature == "dynamic circuits":
        return lowered is not None and any(op.control for op in lowered.operations)
    return feature == job.objective


def _fresh_qubits(lowered: Lowered) -> tuple[int, ...]:
    """Return the qubits that nothing measures or conditions before their first gate on a pair."""
    waiting, fresh = set(range(lowered.circuit.num_qubits)), set[int]()
    for op in lowered.operations:
        if op.bits or op.control:
            waiting.difference_update(op.qubits)
        elif len(op.qubits) > 1 and op.gate.is_unitary:
            fresh |= waiting.intersection(op.qubits)
            waiting -= set(op.qubits)
        if not waiting:
            break
    return tuple(sorted(fresh | waiting))


def _closing_blocks(lowered: Lowered, ldpg: Ldpg) -> dict[int, Block]:
    """Return the measurements that no gate follows or depends on, with the barriers and assignments after them."""
    last: list[Block] = []
    busy: set[int] = set()
    for block in reversed(ldpg.blocks) if lowered.circuit.num_bits else ():
        kind = lowered.operations[block.operations[0]].gate.kind
        # A term of `anyorder` may begin with a barrier and go on with gates.
        if kind in ("measure", "barrier", "assign") and len(block.operations) == 1 and busy.isdisjoint(block.wires):
            last.append(block)
        else:
            busy.update(block.wires)
    closing: dict[int, Block] = {}
    measured: set[int] = set()
    for block in reversed(last):
        if lowered.operations[block.operations[0]].bits or not measured.isdisjoint(block.wires):
            closing[block.index] = block
            measured.update(block.wires)
    return closing
