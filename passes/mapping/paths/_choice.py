"""Route on a path: say by estimates whether that can win, and run those of its methods that can."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import attrs

from qir._ir.blocks import Lowered
from qir._ir.device import Device, one_qubit_sites
from qir._ir.objective import OBJECTIVE
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.walks import neighbour_lists
from qir.passes.logical._program import Program
from qir.passes.mapping._best_of import Outlook, Prospect
from qir.passes.mapping._territory import Territory, territory
from qir.passes.mapping._two_steps import Routing
from qir.passes.mapping.paths._estimates import estimates
from qir.passes.mapping.paths._plans import Plan, Planner
from qir.passes.mapping.paths._reading import Reading, along_the_pins, reading_of
from qir.passes.mapping.paths._replaying import replayed
from qir.passes.mapping.paths._structure import Structure, structure_of
from qir.passes.mapping.paths._trees import long_path
from qir.passes.timing._counting import cx_figures, error_rates

# A method is run unless another's estimate is lower than its own by this factor, or by its root for plain layers.
_DOUBT = {"fast": 1.05, "default": 1.2, "high": 1.5}
_DOUBT_OF_PLANS = 1.3  # Plans are quick to make, and routers can miss the estimate by more.
# With fewer interactions of a qubit in a layer, going in and out costs more than is saved.
_PARTNERS_FOR_SWAPS, _PARTNERS_FOR_LADDERS = 2.0, 1.5
_MOST_SPARSE_DEGREE = 3
_FEW_OTHERS = 0.1  # With more gates of other kinds for each ZZ rotation, the estimates can be off by half.
# Ladders can be as deep as they are many. To be twice as deep, a result must have 5% fewer CX.
_POWER_OF_DEPTH = 0.07


@attrs.frozen
class RouteOnPath:
    """Run layers of ZZ rotations on parities of qubits, along a path or a tree of the device."""

    name: ClassVar[str] = "route on a path"
    routing: Routing

    def prospect(self, program: Program, request: Request) -> Prospect:
        structure, doubt = structure_of(program.operations), _DOUBT[request.effort]
        if why := _obstacle(structure, request):
            return Prospect(Outlook.LOSES, why)
        reading = _reading(program, request)
        if reading is None:
            return Prospect(Outlook.LOSES, "a fence needs an edge, or the pins do not put the qubits along a path")
        ladders, on_path, on_device = estimates(structure, reading, request)
        if _is_line(request.device):
            # Plain routing finds the SWAPs of two CX too, and `results` includes it wherever it can win.
            ours, theirs = ladders, on_path
            outlook = Outlook.WINS if ours < _DOUBT_OF_PLANS * theirs else Outlook.LOSES
        else:
            ours, theirs = min(ladders, on_path), on_device
            is_foreseen = _is_foreseen(structure, reading, request)
            margin = doubt**0.5 if is_foreseen and not reading.is_sequential else doubt
            outlook = Outlook.MAY_WIN if ours < margin * theirs else Outlook.LOSES
            if doubt * ours < theirs and is_foreseen:
                path = _path(territory(program._lowered, request), reading, request)
                ours = ours if len(path) == len(reading.row.qubits) else ladders
                outlook = Outlook.WINS if doubt * ours < theirs else outlook
        return Prospect(outlook, f"it should take about {ours:.0f} CX, and routing {theirs:.0f}")

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        reading, land = _reading(program, request), territory(program._lowered, request)
        if reading is None or (land.pinned and not request.pinned):  # Then it is spread over parts of the device.
            return {}
        structure = structure_of(program.operations)
        ladders, on_path, _ = estimates(structure, reading, request)
        path = _path(land, reading, request)
        is_beaten = _DOUBT[request.effort] * ladders <= on_path and _is_foreseen(structure, reading, request)
        routed = {} if is_beaten else self._routed(program._routable, path, request)
        if routed and ladders >= _DOUBT_OF_PLANS * on_path:
            return routed
        planner, rivals = Planner(reading, program, land, request), list(routed.values())[-1:]
        is_timed = OBJECTIVE[request.objective].is_timed or error_rates(self.routing.latency, request.objective)
        plans = _shortlist(list(planner.plans(path)), rivals, bool(is_timed))
        return routed | {plan.name: planner.carried_out(plan) for plan in plans}

    def _routed(self, lowered: Lowered, path: Sequence[int], request: Request) -> dict[str, PhysicalCircuit]:
        """Have the routers work on the path, if it is long enough."""
        if not _is_line(request.device):
            if len(_on_edges(lowered, request)) > len(path):
                return {}
            request = attrs.evolve(request, only_edges=tuple(sorted((min(e), max(e)) for e in pairwise(path))))
        return in_both_forms(self.routing.run(lowered, request), lowered, request)


def in_both_forms(routed: PhysicalCircuit, lowered: Lowered, request: Request) -> dict[str, PhysicalCircuit]:
    """Return a routed circuit, and the same with SWAPs of two CX if it has layers along paths that gain by that."""
    may_gain = routed.swaps and not one_qubit_sites(request.device)
    cheaper = (
        may_gain and structure_of(lowered.operations).partners >= _PARTNERS_FOR_SWAPS and replayed(routed, request)
    )
    return {"as routed": routed, **({"with SWAPs of two CX": cheaper} if cheaper else {})}


def _obstacle(structure: Structure, request: Request) -> str:
    """Return why no estimate is needed, if a quick look tells."""
    if one_qubit_sites(request.device):
        return "it needs one-qubit gates on every qubit, which the device lacks"
    if structure.partners < _PARTNERS_FOR_LADDERS or structure.others > structure.interactions:
        return "the circuit has too few layers of ZZ rotations that could gain"
    if max(structure.degrees) <= _MOST_SPARSE_DEGREE:
        return "each qubit has so few partners that routing on the whole device does better"
    return ""


def _reading(program: Program, request: Request) -> Reading | None:
    reading = reading_of(program)
    return along_the_pins(reading, territory(program._lowered, request)) if reading and request.pinned else reading


def _path(land: Territory, reading: Reading, request: Request) -> Sequence[int]:
    if request.pinned:
        return [land.pinned[q] for q in reading.row.qubits]
    return long_path(land.edges, len(reading.row.qubits), request.seed)


def _on_edges(lowered: Lowered, request: Request) -> set[int]:
    """Return the qubits that a router must put on the path. It gives an edge even to a gate that is the identity."""
    moved = {q for q, wire in enumerate(lowered.final_wires) if q != wire and request.restore_layout}
    return moved.union(*[op.qubits for op in lowered.operations if op.gate.is_unitary and len(op.qubits) > 1])


def _shortlist(plans: list[Plan], rivals: list[PhysicalCircuit], is_timed: bool) -> list[Plan]:
    """Return the best plan at a price for depth, unless a rival is better. If time matters, add the shallowest."""

    def priced(cx: int, depth: int) -> float:
        return float(cx * depth**_POWER_OF_DEPTH)

    cheapest = min(plans, key=lambda plan: priced(plan.cx, plan.depth))
    if is_timed:
        shallowest = min(plans, key=lambda plan: plan.depth)
        return [plan for plan in plans if plan is cheapest or plan is shallowest]
    return [] if any(priced(*cx_figures(r)) <= priced(cheapest.cx, cheapest.depth) for r in rivals) else [cheapest]


def _is_foreseen(structure: Structure, reading: Reading, request: Request) -> bool:
    """The estimates are of CX. They predict depth only for a QFT, whose hubs can follow each other as waves."""
    if (
        request.restore_layout
        or request.objective == "fidelity"
        or structure.others > _FEW_OTHERS * structure.interactions
    ):
        return False
    return request.objective != "depth" or reading.is_sequential


def _is_line(device: Device) -> bool:
    neighbours = neighbour_lists(range(device.num_qubits), device.couplers)
    return len(device.couplers) < device.num_qubits and all(len(near) <= 2 for near in neighbours.values())
