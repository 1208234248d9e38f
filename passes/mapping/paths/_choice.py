"""Route on a path: say by estimates whether that can win, and run those of its methods that can."""

from __future__ import annotations

from itertools import pairwise
from typing import ClassVar, NamedTuple
from weakref import WeakKeyDictionary

import attrs

from qir._ir.blocks import Lowered
from qir._ir.circuit import Circuit, Operation, Register
from qir._ir.device import Device, one_qubit_sites
from qir._ir.library import BY_NAME
from qir._ir.objective import OBJECTIVE
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.walks import neighbour_lists
from qir.passes.logical._program import Program
from qir.passes.mapping._best_of import Outlook, Prospect
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping._territory import territory
from qir.passes.mapping._two_steps import Routing
from qir.passes.mapping.paths._estimates import Estimates, crowding, estimates
from qir.passes.mapping.paths._plans import Plan, Planner, Reading, reading_of
from qir.passes.mapping.paths._replaying import replayed
from qir.passes.mapping.paths._structure import structure_of
from qir.passes.mapping.paths._trees import long_path
from qir.passes.timing._counting import cx_figures

# A method is run unless another's estimate is lower than its own by this factor.
_DOUBT = {"fast": 1.05, "default": 1.2, "high": 1.5}
# In CX, for one unit of CX depth. Ladders can be as deep as they are many, so they must save a tenth over waves.
_DEPTH_PRICE = 0.1


class _Survey(NamedTuple):
    reading: Reading
    estimates: Estimates


@attrs.frozen
class RouteOnPath:
    """Run layers of ZZ rotations on parities of qubits, along a path or a tree of the device."""

    name: ClassVar[str] = "route on a path"
    routing: Routing
    _surveys: WeakKeyDictionary[Program, _Survey | str] = attrs.field(
        factory=WeakKeyDictionary, init=False, eq=False, repr=False
    )

    def prospect(self, program: Program, request: Request) -> Prospect:
        self._surveys[program] = survey = _survey(program, request)
        if isinstance(survey, str):
            return Prospect(Outlook.LOSES, survey)
        ladders, on_path, on_device = survey.estimates
        # On a line, plain routing finds the SWAPs of two CX too, and `results` includes it wherever it can win.
        is_line, doubt = _is_line(request.device), _DOUBT[request.effort]
        ours, theirs = (ladders, on_path) if is_line else (min(ladders, on_path), on_device)
        reason = f"it should take about {ours:.0f} CX, and routing {theirs:.0f}"
        if ours >= doubt * theirs:
            return Prospect(Outlook.LOSES, reason)
        is_sure = is_line or (doubt * ours < theirs and _is_foreseen(survey.reading, request))
        return Prospect(Outlook.WINS if is_sure else Outlook.MAY_WIN, reason)

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        survey, land = self._surveys.pop(program), territory(program._lowered, request)
        assert not isinstance(survey, str)
        if land.pinned:  # The circuit is spread over several parts of the device.
            return {}
        size = len(survey.reading.row.qubits)
        path = long_path(neighbour_lists(land.sites, land.edges), size, request.seed)
        if len(path) == size and any(gate.error for gate in request.device.gates):
            path = self._placed_chain(size, request) or path
        routed = self._routed(program, survey, path, request) if len(path) == size else {}
        planner = Planner(survey.reading, program, Legaliser(request.device, land.sites, land.edges), request)
        plans = _shortlist(list(planner.plans(path)), list(routed.values())[-1:], request)
        return routed | {plan.name: planner.carried_out(plan) for plan in plans}

    def _routed(
        self, program: Program, survey: _Survey, path: list[int], request: Request
    ) -> dict[str, PhysicalCircuit]:
        """Have the routers work on the path, unless ladders must beat them."""
        ladders, on_path, _ = survey.estimates
        is_beaten = _DOUBT[request.effort] * ladders <= on_path and _is_foreseen(survey.reading, request)
        if is_beaten:
            return {}
        if not _is_line(request.device):
            moved = {q for q, wire in enumerate(program._lowered.final_wires) if q != wire}
            if request.restore_layout and not moved.issubset(survey.reading.row.qubits):
                return {}
            request = attrs.evolve(request, only_edges=tuple(sorted((min(e), max(e)) for e in pairwise(path))))
        return in_both_forms(self.routing.run(program._routable, request), program._routable, request)

    def _placed_chain(self, length: int, request: Request) -> list[int]:
        """Have the router place a chain, so that it minds error rates. Return [] if that takes SWAPs."""
        chain = tuple([Operation(BY_NAME.cz, pair) for pair in pairwise(range(length))])
        lowered = Lowered(Circuit((Register("q", length),), chain), chain, tuple(range(length)), 0.0)
        placed = self.routing.run(lowered, attrs.evolve(request, restore_layout=False, progress=None))
        return [] if placed.swaps else list(placed.initial_layout)


def in_both_forms(routed: PhysicalCircuit, lowered: Lowered, request: Request) -> dict[str, PhysicalCircuit]:
    """Return a routed circuit, and the same with SWAPs of two CX if it has layers along paths that gain by that."""
    may_gain = routed.swaps and not one_qubit_sites(request.device) and structure_of(lowered.operations).has_layers
    cheaper = may_gain and replayed(routed, request)
    return {"as routed": routed, **({"with SWAPs of two CX": cheaper} if cheaper else {})}


def _survey(program: Program, request: Request) -> _Survey | str:
    """Return the estimates, or why there is no need of any."""
    if request.pinned or one_qubit_sites(request.device):
        return "it needs a free choice of layout, and one-qubit gates on every qubit"
    structure = structure_of(program.operations)
    if not structure.has_layers or structure.others > structure.interactions:
        return "the circuit has too few layers of ZZ rotations that could gain"
    if not crowding(structure, request.device):
        return "no qubit has more partners than it can have neighbours"
    reading = reading_of(program)
    if reading is None:
        return "an opaque gate, a conditional block or a fenced swap needs an edge"
    return _Survey(reading, estimates(structure, reading.row, request))


def _shortlist(plans: list[Plan], rivals: list[PhysicalCircuit], request: Request) -> list[Plan]:
    """Return the best plan at a price for depth, unless a rival is better. If time matters, add the shallowest."""

    def priced(cx: int, depth: int) -> float:
        return cx + _DEPTH_PRICE * depth

    cheapest = min(plans, key=lambda plan: priced(plan.cx, plan.depth))
    if OBJECTIVE[request.objective].is_timed:
        shallowest = min(plans, key=lambda plan: plan.depth)
        return [plan for plan in plans if plan is cheapest or plan is shallowest]
    return [] if any(priced(*cx_figures(r)) <= priced(cheapest.cx, cheapest.depth) for r in rivals) else [cheapest]


def _is_foreseen(reading: Reading, request: Request) -> bool:
    """The estimates are of CX. They predict depth only for a QFT, whose hubs can follow each other as waves."""
    if request.restore_layout or request.objective == "fidelity":
        return False
    return request.objective != "depth" or 2 * reading.rounds > sum(map(len, reading.row.hubs))


def _is_line(device: Device) -> bool:
    neighbours = neighbour_lists(range(device.num_qubits), device.couplers)
    return len(device.couplers) < device.num_qubits and all(len(near) <= 2 for near in neighbours.values())
