"""On a device with error rates, bring whatever an alternative makes onto the good qubits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from statistics import median
from typing import TypeVar

import attrs

from qir._ir.calibration import Calibration
from qir._ir.circuit import on_qubits
from qir._ir.device import Edge, one_qubit_sites
from qir._ir.errors import QirError
from qir._ir.latency import Latency
from qir._ir.objective import OBJECTIVE
from qir._ir.physical import REWRITING, ROUTING, PhysicalCircuit, Snapshot, Step
from qir._ir.routed import Request
from qir._ir.walks import largest_component, neighbour_lists
from qir.passes.logical._program import Program
from qir.passes.mapping._best_of import Alternative, Outlook, Prospect
from qir.passes.mapping._copies import Room, best_copy
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping._readout import unable_sites
from qir.passes.timing._counting import Cost, best, contenders
from qir.passes.timing._usage import Usage

# A second search leaves out the edges that cost more than so many typical ones. It takes the highest limit at which
# those cause this share of the loss, beyond what typical ones would: each edge fewer costs SWAPs.
_PRICE_LIMITS = (10.0, 5.0, 3.0)
_WORTH_A_SEARCH = {"fast": 0.3, "default": 0.05, "high": 0.03}

Located = TypeVar("Located", PhysicalCircuit, Snapshot)


@attrs.frozen
class OnGoodQubits:
    """Move each result to the best copy of its edges. If it still needs poor ones, search again without them."""

    alternative: Alternative
    latency: Latency

    @property
    def name(self) -> str:
        return self.alternative.name

    def prospect(self, program: Program, request: Request) -> Prospect:
        return self.alternative.prospect(program, request)

    def results(self, program: Program, request: Request) -> Mapping[str, PhysicalCircuit]:
        found = self._moved_results(program, request)
        # Under `fidelity` the searches weigh the edges themselves.
        has_leeway = OBJECTIVE[request.objective].leeway is not None
        if found and has_leeway and (poor := self._poor_edges(best(list(found.values())), request)):
            device = attrs.evolve(request.device, dead_edges=(*request.device.dead_edges, *poor))
            narrower = attrs.evolve(request, device=device)
            with suppress(QirError):  # What is left of the device may lack something else that the circuit needs.
                may_win = self.prospect(program, narrower).outlook is not Outlook.LOSES
                again = self._moved_results(program, narrower) if may_win else {}
                found |= {f"{name}, off the poor edges": cost for name, cost in again.items()}
        return {name: cost.circuit for name, cost in found.items()}

    @property
    def _calibration(self) -> Calibration:
        assert self.latency.calibration
        return self.latency.calibration

    def _moved_results(self, program: Program, request: Request) -> dict[str, Cost]:
        results = self.alternative.results(program, request)
        costs = {name: Cost(circuit, request, self.latency) for name, circuit in results.items()}
        close = contenders(list(costs.values())) if costs else []
        return {name: self._moved(cost, request) if cost in close else cost for name, cost in costs.items()}

    def _moved(self, cost: Cost, request: Request) -> Cost:
        """A circuit that is only routed has been moved already, as a route."""
        circuit, device = cost.circuit, request.device
        if not circuit._history or circuit._history[-1].proof != REWRITING or one_qubit_sites(device):
            return cost
        if device.directed and any(op.control or op.gate.is_opaque for op in circuit.operations):
            return cost  # These cannot be turned round a second time.
        sites, edges = _usable(request)
        unable = unable_sites(circuit.operations, device)
        room = Room(device, neighbour_lists(sites, edges), set(request.pinned.values()), unable)
        image = best_copy(cost.usage, room, self._calibration, request.effort)
        if image is None:
            return cost
        moved = _relabelled(circuit, image, Legaliser(device, sites, edges))
        return best([cost, Cost(moved, request, self.latency)])

    def _poor_edges(self, cost: Cost, request: Request) -> list[Edge]:
        """Return the edges to search again without, if that is likely to pay."""
        usage, (sites, edges) = cost.usage, _usable(request)
        if not sum(usage.cx.values()):
            return []
        price = _prices(usage, edges, self._calibration)
        typical, width = median(price.values()), len(cost.circuit.initial_layout)
        for limit in _PRICE_LIMITS:
            poor = [edge for edge in edges if price[edge] > limit * typical]
            excess = sum(usage.cx[edge] * (price[edge] - typical) for edge in poor)
            if excess > _WORTH_A_SEARCH[request.effort] * cost.loss:
                home = largest_component(neighbour_lists(sites, set(edges).difference(poor)))
                return poor if len(home) >= width and home.issuperset(request.pinned.values()) else []
        return []


def _usable(request: Request) -> tuple[list[int], list[Edge]]:
    device = request.device
    barred = request.avoid.union(device.dead_qubits)
    return [q for q in range(device.num_qubits) if q not in barred], [*filter(barred.isdisjoint, device.couplers)]


def _prices(usage: Usage, edges: Sequence[Edge], calibration: Calibration) -> dict[Edge, float]:
    """Price a CX on each edge, with its share of what a qubit of this circuit would lose on either end."""
    model = max(sorted(usage.sites), key=lambda site: sum(usage.readouts.get(site, {}).values()))
    idle_ns, share = usage.idle_ns(calibration), len(usage.sites) / (2 * sum(usage.cx.values()))
    burden = {q: share * usage.loss_of_site(model, q, calibration, idle_ns) for q in set().union(*edges)}
    return {(a, b): calibration.cx((a, b)).loss + burden[a] + burden[b] for a, b in edges}


def _relabelled(circuit: PhysicalCircuit, image: Sequence[int], rules: Legaliser) -> PhysicalCircuit:
    """Rename the physical qubits, also in each earlier state of the circuit that lay on the device."""
    history, is_on_device = list[Step](), False
    for step in circuit._history:
        if result := step.result:
            is_logical = result.initial_layout == tuple(range(len(result.initial_layout))) and not result.spare_layout
            is_on_device = is_on_device or step.proof == ROUTING or not is_logical
        history.append(attrs.evolve(step, result=_renamed(result, image)) if result and is_on_device else step)
    moved = _renamed(circuit, image)
    return attrs.evolve(
        moved, operations=tuple(rules.legal(moved.operations)), history=tuple(history), blocks=(), estimates=None
    )


def _renamed(circuit: Located, image: Sequence[int]) -> Located:
    spares = sorted(set(range(len(image))).difference(circuit.initial_layout))
    ends = sorted((image[start], image[end]) for start, end in zip(spares, circuit.spare_layout, strict=True))
    return attrs.evolve(
        circuit,
        operations=tuple([on_qubits(op, image) for op in circuit.operations]),
        initial_layout=tuple([image[site] for site in circuit.initial_layout]),
        final_layout=tuple([image[site] for site in circuit.final_layout]),
        spare_layout=tuple([end for _, end in ends]),
    )
