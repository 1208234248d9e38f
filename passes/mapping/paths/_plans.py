"""Map a program with no router: plan waves on a path and ladders on a few trees, and carry one plan out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import attrs

from qir._algebra.linear import linear_sum
from qir._ir.circuit import Operation, on_qubits
from qir._ir.cx_cost import MOST_CX
from qir._ir.device import Edge
from qir._ir.physical import REWRITING, PhysicalCircuit, Step, spares_after_swaps
from qir._ir.routed import Request
from qir._ir.token_swapping import restoring_swaps
from qir._ir.walks import distances_from
from qir.passes.logical._program import Program
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping._territory import Territory
from qir.passes.mapping.paths._gate_list import GateList
from qir.passes.mapping.paths._hubs import Hub
from qir.passes.mapping.paths._ladders import ladders
from qir.passes.mapping.paths._reading import Reading
from qir.passes.mapping.paths._rounds import Rounds
from qir.passes.mapping.paths._trees import grown, row_of_sites, straight_path
from qir.passes.mapping.paths._waves import along_a_row

# It returns the gates of one stretch, and updates the site of each qubit that it moves.
_Method = Callable[[Sequence[Hub], dict[int, int]], GateList]


class Plan(NamedTuple):
    """The gates of each stretch with their order, where the qubits are before and after each, and any last SWAPs."""

    name: str
    gates: list[tuple[GateList, list[int]]]
    layouts: list[list[int]]
    swaps: list[Edge]
    cx: int
    depth: int


@attrs.frozen
class Planner:
    """Works out the gates of each method, with no more than their counts until one is `carried_out`."""

    _reading: Reading
    _program: Program
    _land: Territory
    _request: Request

    @cached_property
    def _rules(self) -> Legaliser:
        return Legaliser(self._request.device, self._land.sites, self._land.edges)

    def plans(self, path: Sequence[int]) -> Iterator[Plan]:
        """Ladders take the fewest CX along the path. On a comb or a ball they take a few more, and are far shorter."""
        neighbours, size = self._rules.neighbours, len(self._reading.row.qubits)
        if sites := row_of_sites(path, neighbours, size):
            yield self._plan("waves", sites, partial(along_a_row, sites=sites, path=path, in_waves=True))
            if not self._reading.is_sequential:
                method = partial(along_a_row, sites=sites, path=path, in_waves=False)
                yield self._plan("staggered ladders", sites, method)
        spines = {"path": path}
        if not self._land.pinned:
            spines |= {"comb": straight_path(neighbours, (size + 2) // 3), "ball": straight_path(neighbours, 1)}
        seen = list[set[frozenset[int]]]()
        for shape, spine in spines.items():
            tree = grown(spine, neighbours, size)
            if (edges := set(map(frozenset, tree.parent.items()))) not in seen:
                seen.append(edges)
                yield self._plan(f"ladders on a {shape}", tree.sites, partial(ladders, tree=tree))

    def _plan(self, name: str, sites: Sequence[int], method: _Method) -> Plan:
        row, lowered = self._reading.row, self._program._lowered
        site = dict(zip(row.qubits, sites, strict=True))
        parked = self._parked(site)
        lists, places = list[GateList](), [site | parked]
        for hubs in row.hubs:
            lists.append(method(hubs, site) if hubs else GateList())
            places.append(site | parked)
        layouts = [[place[q] for q in range(len(place))] for place in places]
        final = [layouts[-1][wire] for wire in lowered.final_wires]
        swaps = restoring_swaps(final, layouts[0], self._rules.neighbours) if self._request.restore_layout else []
        orders, depths = zip(*(gates.scheduled(0) for gates in lists), strict=True)
        cx = sum(gates.cx for gates in lists) + MOST_CX * len(swaps)
        return Plan(name, list(zip(lists, orders, strict=True)), layouts, swaps, cx, sum(depths))

    def _parked(self, site: Mapping[int, int]) -> dict[int, int]:
        """Return a site for each idle qubit: its pin, or one near the busy qubits."""
        parked = {q: at for q, at in self._land.pinned.items() if q not in site}
        idle = [q for q in range(self._program.num_qubits) if q not in site and q not in parked]
        taken = {*site.values(), *parked.values()}
        free = (at for at in distances_from(list(site.values()), self._rules.neighbours) if at not in taken)
        return parked | dict(zip(idle, free, strict=False))

    def carried_out(self, plan: Plan) -> PhysicalCircuit:
        lowered, device, initial = self._program._lowered, self._request.device, plan.layouts[0]
        operations, phases, done = list[Operation](), [lowered.global_phase], 0
        for part in self._reading.parts:
            if isinstance(part, Rounds):
                gates, order = plan.gates[done]
                operations += [*_placed(part.before, plan.layouts[done]), *gates.in_order(order)]
                operations += _placed(part.after, plan.layouts[done := done + 1])
                phases += part.phases
            else:
                operations += _placed(part, plan.layouts[done])
        swaps = [self._rules.swap(*edge) for edge in plan.swaps]
        final = initial if self._request.restore_layout else [plan.layouts[-1][wire] for wire in lowered.final_wires]
        operations += [*swaps, *_placed(self._reading.closing, dict(zip(lowered.final_wires, final, strict=True)))]
        source = lowered.circuit
        return PhysicalCircuit(
            operations=tuple(self._rules.legal(operations)),
            initial_layout=tuple(initial),
            final_layout=tuple(final),
            spare_layout=spares_after_swaps(swaps, initial, device.num_qubits),
            global_phase=linear_sum(phases),
            swaps=len(swaps),
            qubit_registers=source.qubit_registers,
            bit_registers=source.bit_registers,
            parameters=source.parameters,
            name=source.name,
            results=source.results,
            history=lowered.followed_by(Step("paths", REWRITING)),
        )


def _placed(operations: Sequence[Operation], site: Sequence[int] | Mapping[int, int]) -> Iterator[Operation]:
    for op in operations:
        yield on_qubits(attrs.evolve(op, term=None) if op.term else op, site)
