"""Step one on its own: what commutes, and what must come first."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from qir._inputs import as_circuit
from qir._ir.blocks import RANK_SCALE, Block, Ldpg, Lowered
from qir._ir.circuit import Operation
from qir._ir.latency import Latency
from qir._pipeline.request import checked_latency
from qir.passes._manager import run_passes
from qir.passes.analysis._commutation import FindCommutation
from qir.passes.analysis._ldpg import BuildLdpg
from qir.passes.analysis._precedence import MOST_OPERATIONS, commute_on_a_pair, precedence
from qir.passes.logical._lower import KEEP_ROTATIONS, Lower, for_routing, is_whole_rotation

if TYPE_CHECKING:
    import networkx as nx


@attrs.frozen(repr=False, eq=False)
class Analysis:
    """The precedence graph and the priorities, both indexed like `operations`: lowered, in source order."""

    operations: tuple[Operation, ...]
    _groups: Ldpg | None
    _latency: Latency
    _edges: Sequence[tuple[int, int]] = ()  # In place of the groups, where rotations commute by their whole Paulis.

    @cached_property
    def ldpg(self) -> nx.DiGraph:
        """The logical data precedence graph. Each node has the attributes `name`, `qubits` and `priority`."""
        import networkx as nx

        graph: nx.DiGraph = nx.DiGraph()
        for i, op in enumerate(self.operations):
            graph.add_node(i, name=op.name, qubits=op.qubits, priority=self.priorities[i])
        graph.add_edges_from(self._edges_between(self._groups) if self._groups else self._edges)
        return graph

    @cached_property
    def priorities(self) -> Sequence[float]:
        """The longest latency from each operation's start to the end. One that takes no time adds a tiny fraction."""
        own = [self._latency.of(op) * RANK_SCALE or 1 for op in self.operations]
        rank = self._ranks_by_group(self._groups, own) if self._groups else self._ranks_by_edge(own)
        return tuple(r / RANK_SCALE if r % RANK_SCALE else r // RANK_SCALE for r in rank)

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.operations)} operations: see its operations, ldpg and priorities>"

    def _edges_between(self, groups: Ldpg) -> Iterator[tuple[int, int]]:
        entries: dict[int, list[int]] = {}
        exits: dict[int, list[int]] = {}
        for block in groups.blocks:
            stages = self._stages(block)
            for wire, group in zip(block.wires, block.groups, strict=True):
                chain = [stage for stage in stages if wire in self._wires(block, stage[0])]
                for parents, children in itertools.pairwise(chain):
                    yield from itertools.product(parents, children)
                entries.setdefault(group, []).extend(chain[0])
                exits.setdefault(group, []).extend(chain[-1])
        for group, parents in exits.items():
            yield from ((a, b) for a in parents for b in entries.get(groups.successor[group], ()))

    def _ranks_by_group(self, groups: Ldpg, own: list[int]) -> list[int]:
        rank, highest = [0] * len(own), [0] * (len(groups.successor) + 1)
        for block in reversed(groups.blocks):
            below = {w: highest[groups.successor[g]] for w, g in zip(block.wires, block.groups, strict=True)}
            for stage in reversed(self._stages(block)):
                wires = self._wires(block, stage[0])
                for i in stage:
                    rank[i] = max(below[w] for w in wires) + own[i]
                below.update(dict.fromkeys(wires, max(rank[i] for i in stage)))
            for wire, group in zip(block.wires, block.groups, strict=True):
                highest[group] = max(highest[group], below[wire])
        return rank

    def _ranks_by_edge(self, own: list[int]) -> list[int]:
        children: dict[int, list[int]] = {i: [] for i in range(len(own))}
        for parent, child in self._edges:
            children[parent].append(child)
        rank = list(own)
        for i in graphlib.TopologicalSorter(children).static_order():
            rank[i] += max([rank[child] for child in children[i]], default=0)
        return rank

    def _wires(self, block: Block, index: int) -> tuple[int, ...]:
        return block.wires if len(block.operations) == 1 else self.operations[index].qubits

    def _stages(self, block: Block) -> list[list[int]]:
        """Return a block's operations in order, with those side by side that are rotations and commute."""
        stages, ops = list[list[int]](), self.operations
        for i in block.operations:
            if stages and all(commute_on_a_pair(ops[i], ops[other]) for other in stages[-1]):
                stages[-1].append(i)
            else:
                stages.append([i])
        return stages


def analyze(circuit: Any, latency: Mapping[str, int] | None = None) -> Analysis:
    """Work out what commutes, with no device. Two Pauli rotations commute if their Paulis do.

    >>> import qir
    >>> qir.analyze(qir.loads("qubit q[3]; h q[0]; cz q[0], q[1]; cz q[0], q[2]")).priorities
    (2, 1, 1)
    """
    source = as_circuit(circuit)
    lowered, times = run_passes([Lower((KEEP_ROTATIONS,))], source)[Lowered], checked_latency(latency, source, None)
    if len(lowered.operations) <= MOST_OPERATIONS and any(map(is_whole_rotation, lowered.operations)):
        return Analysis(lowered.operations, None, times, tuple(precedence(lowered.operations, source.num_qubits)))
    lowered = for_routing(lowered)
    return Analysis(lowered.operations, run_passes([FindCommutation(gather=False), BuildLdpg()], lowered)[Ldpg], times)
