"""Put a route's operations on physical qubits, and meet the rules that strategies need not know of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from qir._ir.blocks import Block, Lowered
from qir._ir.circuit import Control, Operation, conditional
from qir._ir.device import Edge
from qir._ir.job import RoutingJob
from qir._ir.library import is_added_swap
from qir._ir.quick import operation
from qir._ir.route import Layout, Route
from qir._ir.routed import Placed, Routed
from qir._ir.token_swapping import restoring_swaps
from qir._ir.walks import distances_from, path_down
from qir.passes.mapping._legalising import Legaliser


def carry_out(
    lowered: Lowered, job: RoutingJob, route: Route, closing: Sequence[Block], restore_layout: bool
) -> Routed:
    """Carry out a valid route, restore the layout if asked to, and end with the final measurements."""
    follower = _Follower(lowered.operations, job, route.initial_layout)
    for step in route.steps:
        if isinstance(step, Block):
            follower.run(step)
        else:
            follower.swap(step)
    initial = route.initial_layout
    if follower.rules.able:
        initial = follower.shorten_detours(initial, set(job.pinned))
    if restore_layout:
        now = [follower.layout.site[wire] for wire in lowered.final_wires]
        for edge in restoring_swaps(now, initial, follower.neighbours):
            follower.swap(edge)
    for block in closing:
        follower.run(block)
    final = tuple(follower.layout.site[wire] for wire in lowered.final_wires)
    return Routed(initial, final, tuple(follower.placed), len(closing))


class _Follower:
    """Follows the layout through a route.

    A gate against a one-way edge is turned round. A qubit that must be elsewhere for a moment, for a one-qubit gate
    or inside a conditional block, is brought back afterwards, so the strategy's layout still holds.
    """

    def __init__(self, operations: Sequence[Operation], job: RoutingJob, layout: Iterable[int]) -> None:
        self.operations, self.layout = operations, Layout(layout)
        self.rules = Legaliser(job.device, job.sites, job.edges)
        self.neighbours = self.rules.neighbours
        self.placed: list[Placed] = []
        self.detours: set[int] = set()
        self._swap_entries: dict[Edge, Placed] = {}  # Shared, since SWAPs are most of a large schedule.

    def swap(self, edge: Edge) -> None:
        entry = self._swap_entries.get(edge)
        if entry is None:
            op = self.rules.swap(int(edge[0]), int(edge[1]))
            entry = self._swap_entries[edge] = Placed(op.qubits, (op,))
        self.layout.swap(*entry.sites)
        self.placed.append(entry)

    def run(self, block: Block) -> None:
        sites, index = self._sites(block.qubits), block.operations[0]
        op = self.operations[index]
        if len(block.operations) == 1 and op.qubits == block.qubits and not (op.control or self.rules.has_rules):
            moved = operation(op.gate, sites, op.params, op.bits, op.location, None, None, index)
            self.placed.append(Placed(sites, (moved,), block, True))
            return
        ops = [self._moved(self.operations[i], i) for i in block.operations]
        if self.rules.has_rules:
            ops = self.rules.legal(ops)
            if any(is_added_swap(op) for op in ops):
                for op in ops:
                    if is_added_swap(op):
                        self.detours.add(len(self.placed))
                    self.placed.append(Placed(op.qubits, (op,), None if is_added_swap(op) else block))
                return
        if ops[0].control and set(ops[0].qubits) != set(sites):
            self.placed.append(Placed(ops[0].qubits, tuple(ops), block))
        else:
            self.placed.append(Placed(sites, tuple(ops), block, True))

    def shorten_detours(self, initial: tuple[int, ...], pinned: set[int]) -> tuple[int, ...]:
        """Drop detour SWAPs that undo each other, come before all else or after all else. Return the new start."""
        start, kept = Layout(initial), dict[int, Placed]()
        history: dict[int, list[int]] = {site: [] for site in self.neighbours}
        for i, entry in enumerate(self.placed):
            if i in self.detours:
                a, b = (history[site] for site in entry.sites)
                if not a and not b and pinned.isdisjoint(start.occupant.get(site, -1) for site in entry.sites):
                    start.swap(*entry.sites)
                    continue
                if a and a[-1:] == b[-1:] and a[-1] in self.detours:
                    del kept[a.pop()], b[-1]
                    continue
            kept[i] = entry
            for site in entry.sites:
                history[site].append(i)
        used_later: set[int] = set()
        for i in reversed(list(kept)):
            if i in self.detours and used_later.isdisjoint(kept[i].sites):
                self.layout.swap(*kept.pop(i).sites)
            else:
                used_later.update(kept[i].sites)
        self.placed = list(kept.values())
        return tuple(start.site)

    def _moved(self, op: Operation, origin: int) -> Operation:
        if op.control:
            control = Control(op.control.condition, self._body(op.control.body), self._body(op.control.otherwise))
            return conditional(op.gate, control, op.location, origin)
        return operation(op.gate, self._sites(op.qubits), op.params, op.bits, op.location, None, None, origin)

    def _sites(self, qubits: tuple[int, ...]) -> tuple[int, ...]:
        site = self.layout.site
        if len(qubits) == 2:
            return site[qubits[0]], site[qubits[1]]
        return (site[qubits[0]],) if len(qubits) == 1 else tuple([site[q] for q in qubits])

    def _body(self, body: Sequence[Operation]) -> tuple[Operation, ...]:
        result: list[Operation] = []
        outward: list[Operation] = []
        for origin, op in enumerate(body):
            if len(op.qubits) == 2 and op.gate.is_unitary:
                a, b = (self.layout.site[q] for q in op.qubits)
                if b not in self.neighbours[a]:
                    for edge in pairwise(path_down(a, distances_from([b], self.neighbours), self.neighbours)[:-1]):
                        outward.append(self.rules.swap(*edge))
                        result.append(outward[-1])
                        self.layout.swap(*edge)
            result += self.rules.legal([self._moved(op, origin)])
        for op in reversed(outward):
            self.layout.swap(*op.qubits)
        return (*result, *reversed(outward))
