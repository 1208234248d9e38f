"""Decide from a circuit's structure whether to route it on the whole device, on one path of it, or on both."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import ClassVar, NamedTuple

import attrs

from qir._ir.blocks import Lowered
from qir._ir.circuit import Circuit, Operation, Register, flattened
from qir._ir.device import Edge, one_qubit_sites
from qir._ir.errors import QirError
from qir._ir.library import BY_NAME
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir.passes.logical._program import Program
from qir.passes.mapping._best_of import Outlook, Prospect
from qir.passes.mapping._two_steps import Routing
from qir.passes.mapping.paths._layers import INTERACTIONS
from qir.passes.mapping.paths._replaying import replayed
from qir.passes.mapping.paths._turns import DIAGONAL

_FEWEST_PARTNERS = 2.0  # With fewer in a layer, going in and out costs more than the interactions did.
_LEAST_SHARE = 0.8
_NEARLY_ALL = 0.9
_LEAST_DEGREE_OF_A_BAND = 5
# On random graphs, a path breaks even with heavy-hex when 0.28 of all pairs meet, and with a grid at 0.51.
_EVEN_ON_A_RING, _EVEN_FOR_EACH_FURTHER_NEIGHBOUR = 0.24, 0.17
_DOUBT = {"fast": 0.0, "default": 0.2, "high": 0.5}


class _Structure(NamedTuple):
    """What a circuit's interactions look like. A qubit's gates that are not diagonal part its layers."""

    busy: int  # qubits that must lie on the path
    share: float  # of the gates on two qubits, those that are interactions
    partners: float  # interactions of one qubit in one layer
    degree: float  # qubits that one qubit meets in all
    density: float  # of all pairs, those that meet in one layer
    is_banded: bool  # whether each qubit meets most of those that are numbered near it, as in an approximate QFT
    is_wave: bool  # whether each pair meets once, and each qubit turns on the way, as in a QFT


@attrs.frozen
class RouteOnPath:
    """Route on one path of the device, where a SWAP can take two CX."""

    name: ClassVar[str] = "route on a path"
    routing: Routing

    def prospect(self, program: Program, request: Request) -> Prospect:
        structure = _structure(program._routable, request)
        if structure.partners < _FEWEST_PARTNERS or one_qubit_sites(request.device):
            return Prospect(Outlook.LOSES, "the circuit has no layers of ZZ rotations that could gain")
        on_path, on_device = _where(structure, request)
        outlook = Outlook.LOSES if not on_path else Outlook.MAY_WIN if on_device else Outlook.WINS
        return Prospect(outlook, f"{structure.density:.0%} of all pairs meet in a layer")

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        lowered = program._routable
        edges = _path(self.routing, _structure(lowered, request).busy, request)
        if not edges:
            return {}
        return in_both_forms(self.routing.run(lowered, attrs.evolve(request, only_edges=edges)), lowered, request)


def in_both_forms(routed: PhysicalCircuit, lowered: Lowered, request: Request) -> dict[str, PhysicalCircuit]:
    """Return a routed circuit, and the same with SWAPs of two CX if it has layers along paths that gain by that."""
    may_gain = routed.swaps and not one_qubit_sites(request.device)
    cheaper = may_gain and _structure(lowered, request).partners >= _FEWEST_PARTNERS and replayed(routed, request)
    return {"as routed": routed, **({"with SWAPs of two CX": cheaper} if cheaper else {})}


def _structure(lowered: Lowered, request: Request) -> _Structure:
    pairs, others = list[tuple[int, ...]](), list[tuple[int, ...]]()
    in_a_layer, visits = set[int](), 0
    for op in lowered.operations:
        gate = op.gate
        if gate.is_standard and gate.name in INTERACTIONS:
            pairs.append(op.qubits)
            in_a_layer.update(op.qubits)
        elif not (gate.is_standard and gate.name in DIAGONAL):
            visits += len(in_a_layer)
            in_a_layer.difference_update(op.qubits)
            visits -= len(in_a_layer)
            if len(op.qubits) > 1:
                others += [x.qubits for x in flattened([op]) if x.gate.is_unitary and len(x.qubits) > 1]
    busy = {q for qubits in (*pairs, *others) for q in qubits}
    if request.restore_layout:
        busy.update(q for q, wire in enumerate(lowered.final_wires) if q != wire)
    if not pairs:
        return _Structure(len(busy), 0.0, 0.0, 0.0, 0.0, False, False)
    visits += len(in_a_layer)
    partners, degree = 2 * len(pairs) / visits, 2 * len(set(map(frozenset, pairs))) / len(busy)
    is_wave = len(busy) < _NEARLY_ALL * visits <= 2 * len(busy) and degree > 2 * _NEARLY_ALL * len(pairs) / len(busy)
    in_one_go = degree if is_wave and degree > _NEARLY_ALL * (len(busy) - 1) else min(degree, partners)
    span = sum(abs(a - b) for a, b in pairs) / len(pairs)
    is_banded = degree >= max(_LEAST_DEGREE_OF_A_BAND, 2 * span)
    share = len(pairs) / (len(pairs) + len(others))
    return _Structure(len(busy), share, partners, degree, in_one_go / (len(busy) - 1), is_banded, is_wave)


def _where(structure: _Structure, request: Request) -> tuple[bool, bool]:
    """Tell whether to try a path, and whether to try the whole device."""
    device = request.device
    most = max(Counter(site for edge in device.couplers for site in edge).values(), default=0)
    is_line = most <= 2 and len(device.couplers) < device.num_qubits
    if request.pinned or structure.share < _LEAST_SHARE or is_line:
        return False, True
    neighbours = 2 * len(device.couplers) / device.num_qubits
    lead = structure.density / (_EVEN_ON_A_RING + _EVEN_FOR_EACH_FURTHER_NEIGHBOUR * max(neighbours - 2, 0)) - 1
    # The break-even is in CX. It tells of depth only where the ladders can hide behind a wave.
    is_foreseen = request.objective in ("cx", "swaps") or (request.objective == "depth" and structure.is_wave)
    is_plain = is_foreseen and structure.share == 1 and not request.restore_layout
    doubt = _DOUBT[request.effort]
    return lead > -doubt or structure.is_banded, lead <= doubt or not is_plain or structure.degree <= most


def _path(routing: Routing, length: int, request: Request) -> tuple[Edge, ...]:
    """Have the router place a chain, so that it minds dead qubits and error rates. Return () if that takes SWAPs."""
    chain = tuple([Operation(BY_NAME.cz, pair) for pair in pairwise(range(length))])
    lowered = Lowered(Circuit((Register("q", length),), chain), chain, tuple(range(length)), 0.0)
    try:
        placed = routing.run(lowered, attrs.evolve(request, restore_layout=False, progress=None))
    except QirError:  # The circuit may fall into parts, and fit a device in pieces where the chain does not.
        return ()
    return () if placed.swaps else tuple(sorted((min(edge), max(edge)) for edge in pairwise(placed.initial_layout)))
