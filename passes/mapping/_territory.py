"""Decide which part of a device a circuit may use, so that no strategy has to think of dead qubits or islands."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import attrs

from qir._ir.blocks import Lowered
from qir._ir.circuit import flattened
from qir._ir.device import Edge, one_qubit_sites
from qir._ir.errors import Location, QirError
from qir._ir.experiment import COUNTS, OBSERVABLES
from qir._ir.routed import Request
from qir._ir.walks import components, neighbour_lists
from qir.passes.logical._unused import room_hint
from qir.passes.mapping._readout import unable_sites

_PACKING_STEPS = 100_000


class Territory(NamedTuple):
    """Sites and edges on which every layout that respects `pinned` can be routed."""

    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    pinned: dict[int, int]


def territory(lowered: Lowered, request: Request) -> Territory:
    """Keep off the qubits that lack the circuit's measurements or resets, if it fits without them."""
    if unable := unable_sites(lowered.operations, request.device).difference(request.pinned.values()):
        with suppress(QirError):
            return _territory(lowered, attrs.evolve(request, avoid=request.avoid | unable), set())
    return _territory(lowered, request, unable)


def _territory(lowered: Lowered, request: Request, unable: set[int]) -> Territory:
    """Choose one island if the circuit fits it; otherwise share the qubits out and pin those outside the first."""
    device, width, pinned = request.device, lowered.circuit.num_qubits, dict(request.pinned)
    where = Location(lowered.circuit.name)
    barred = request.avoid.union(device.dead_qubits)
    usable = [site for site in range(device.num_qubits) if site not in barred]
    edges = [edge for edge in request.only_edges or device.couplers if barred.isdisjoint(edge)]
    parked = _parked(lowered, pinned, barred, where)
    if width - len(parked) > len(usable):
        whole = "the light cone of what is read" if request.experiment.keep in (COUNTS, OBSERVABLES) else "the circuit"
        message = f"{whole} has {width} qubits, but the device has only {len(usable)} that can be used"
        raise QirError(message, where, hint=room_hint(lowered.circuit, len(usable)))
    neighbours = neighbour_lists(usable, edges)
    able = one_qubit_sites(device) or set(usable)
    islands = sorted(
        components(neighbours), key=lambda island: (able.isdisjoint(island), unable >= set(island), -len(island))
    )
    wanted = {site for q, site in pinned.items() if q not in parked}
    home = next((i for i in islands if len(i) >= width - len(parked) and wanted.issubset(i)), None)
    if home is not None:
        sites = set(home)
    else:
        sites, pinned = _shared_out(lowered, request, islands, parked, where)
    kept = tuple(edge for edge in edges if edge[0] in sites and edge[1] in sites)
    return Territory(tuple(sorted(sites.union(pinned.values()))), kept, pinned)


def _parked(lowered: Lowered, pinned: Mapping[int, int], barred: frozenset[int], where: Location) -> set[int]:
    """A circuit on physical qubits also names those that it never uses, and these may be dead."""
    parked = {q for q, site in pinned.items() if site in barred}
    if parked:
        for op in lowered.operations:
            for q in parked.intersection(op.qubits) if not op.gate.is_passive else ():
                raise QirError(f"qubit {q} must start on physical qubit {pinned[q]}, which is dead or avoided", where)
    return parked


def _shared_out(
    lowered: Lowered, request: Request, islands: list[list[int]], parked: set[int], where: Location
) -> tuple[set[int], dict[int, int]]:
    gates = (op for op in flattened(lowered.operations) if op.gate.is_unitary)
    pairs = {pair for op in gates for pair in pairwise(op.qubits)}
    if request.restore_layout:  # Qubits that a written swap has exchanged must be able to reach each other's place.
        pairs.update(pair for pair in enumerate(lowered.final_wires) if pair[0] != pair[1] and parked.isdisjoint(pair))
    pinned = dict(request.pinned)
    qubits = [q for q in range(lowered.circuit.num_qubits) if q not in parked]
    families = sorted(components(neighbour_lists(qubits, pairs)), key=len, reverse=True)
    island_of = {site: i for i, island in enumerate(islands) for site in island}
    room = [len(island) for island in islands]
    chosen: dict[int, int] = {}
    for f, family in enumerate(families):
        held = {island_of[pinned[q]] for q in family if q in pinned}
        if len(held) > 1:
            raise QirError(
                "the initial layout puts interacting qubits in parts of the device that no edge joins", where
            )
        if held:
            chosen[f] = held.pop()
            room[chosen[f]] -= len(family)
            if len(family) > (size := len(islands[chosen[f]])):
                q = next(q for q in family if q in pinned)
                message = f"qubit {q} must start on physical qubit {pinned[q]}, in a connected part of only {size}"
                raise QirError(f"{message}, but it is one of {len(family)} interacting qubits", where)
    loose = [f for f in range(len(families)) if f not in chosen]
    packing = _pack([len(families[f]) for f in loose], room) if min(room, default=0) >= 0 else None
    if packing is None:
        raise QirError(_no_room(families, islands), where)
    chosen.update(zip(loose, packing, strict=True))
    # With self-loops, even a lone qubit may need its island's edges.
    has_loops = one_qubit_sites(request.device) is not None
    busy = {chosen[f] for f, family in enumerate(families) if len(family) > 1 or has_loops}
    left_open = next(iter(busy)) if len(busy) == 1 else None
    taken = set(pinned.values())
    free = [(site for site in island if site not in taken) for island in islands]
    for f, family in enumerate(families):
        if chosen[f] != left_open:
            pinned.update({q: next(free[chosen[f]]) for q in family if q not in pinned})
    return {site for i in busy for site in islands[i]}, pinned


def _pack(sizes: list[int], room: list[int]) -> list[int] | None:
    """Give each size, largest first, an island with room for it, going back on a choice when that fails."""
    choice: list[int] = []
    start = 0
    for _ in range(_PACKING_STEPS + len(sizes)):
        if len(choice) == len(sizes):
            return choice
        size = sizes[len(choice)]
        island = next((i for i in range(start, len(room)) if room[i] >= size and room[i] not in room[:i]), None)
        if island is not None:
            room[island] -= size
            choice.append(island)
            start = 0
        elif not choice:
            break
        else:
            start = choice.pop() + 1
            room[start - 1] += sizes[len(choice)]
    return None


def _no_room(families: list[list[int]], islands: Iterable[list[int]]) -> str:
    largest = max(map(len, islands))
    if len(families[0]) > largest:
        return (
            f"{len(families[0])} interacting qubits fit in no connected part of the device: the largest has {largest}"
        )
    sizes = ", ".join(str(len(family)) for family in families if len(family) > 1)
    return f"groups of {sizes} interacting qubits do not all fit in the connected parts of the device"
