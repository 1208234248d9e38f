"""Play a route along a path again, with each layer in whichever form is cheaper: SWAPs of three CX, or of two."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from qir._algebra.linear import linear_sum
from qir._ir.circuit import Operation, flattened
from qir._ir.device import Edge
from qir._ir.library import BY_NAME, SWAP, is_added_swap
from qir._ir.physical import REWRITING, PhysicalCircuit, Step, changed
from qir._ir.routed import Request
from qir._ir.walks import components, neighbour_lists
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping.paths._differences import Encoded, cheapest_roots
from qir.passes.mapping.paths._layers import INTERACTIONS, Event, layers_of, moved

# In CX, for one unit of CX depth. Counting CX alone would double the depth to save the last one in a hundred.
_DEPTH_PRICE = 0.4
_DEPTH_PRICE_WHEN_IT_MATTERS = {"depth": 20.0, "fidelity": 1.0}


def replayed(routed: PhysicalCircuit, request: Request) -> PhysicalCircuit | None:
    """Return None if the SWAPs and interactions do not lie along paths, or if no layer gains."""
    on_edges = (op for op in routed.operations if len(op.qubits) == 2)
    if _paths({op.qubits for op in on_edges if op.gate is SWAP or op.name in INTERACTIONS}) is None:
        return None
    plain, events, phases = layers_of(routed.operations)
    starts_in_zero = request.experiment.starts_in_zero
    operations, has_gained = list[Operation](), False
    first = min(events, default=0)
    in_plus = _in_plus(op for layer in range(first + 1) for op in plain[layer]) if starts_in_zero else set()
    for layer in sorted({*plain, *events}):
        operations += plain[layer]
        for path, own in _by_path(events[layer]):
            encoded = _encoded(path, own, request, layer == first and in_plus.issuperset(path))
            operations += encoded or _with_swaps(own)
            has_gained |= encoded is not None
    if not has_gained:
        return None
    return changed(
        routed,
        Step("paths", REWRITING),
        operations=tuple(Legaliser(request.device, (), ()).legal(operations)),
        global_phase=linear_sum([routed.global_phase, *phases]),
        swaps=sum(map(is_added_swap, flattened(operations))),
    )


def _in_plus(opening: Iterable[Operation]) -> set[int]:
    """Return the sites on which these operations come to one Hadamard gate."""
    names = defaultdict[int, list[str]](list)
    for op in opening:
        for site in op.qubits:
            names[site].append(op.name)
    return {site for site, own in names.items() if own == ["h"]}


def _paths(edges: Iterable[Sequence[int]]) -> list[list[int]] | None:
    """Return the sites along each connected part, unless one has a fork or a cycle."""
    distinct: set[Edge] = {(min(edge), max(edge)) for edge in edges}
    neighbours = neighbour_lists(sorted({site for edge in distinct for site in edge}), distinct)
    parts = components(neighbours)
    is_forest = len(distinct) == len(neighbours) - len(parts)
    return parts if is_forest and all(len(near) <= 2 for near in neighbours.values()) else None


def _by_path(events: Sequence[Event]) -> Iterator[tuple[list[int], list[Event]]]:
    paths = _paths({event.sites for event in events}) or []
    groups: list[list[Event]] = [[] for _ in paths]
    group_of = {site: group for path, group in zip(paths, groups, strict=True) for site in path}
    for event in events:
        group_of[event.sites[0]].append(event)
    return zip(paths, groups, strict=True)


def _encoded(path: list[int], events: list[Event], request: Request, is_in: bool) -> list[Operation] | None:
    """Qubits that all start in |+> are their own parities, so a later pass removes the way in if the layer `is_in`."""
    swaps = [event.swaps for event in events]
    with_swaps = sum(swaps) + 2 * len(events)
    if with_swaps <= (2 - is_in) * (len(path) - 2) + sum(swaps):  # The ladders alone would take back all that is saved.
        return None
    position = {site: i for i, site in enumerate(path)}
    gaps = [max(position[e.sites[0]], position[e.sites[1]]) for e in events]
    price = _DEPTH_PRICE_WHEN_IT_MATTERS.get(request.objective, _DEPTH_PRICE)
    # With turns, the work may travel as a wave, and the ladders hide behind it if the root is at the right end.
    has_turns = any(event.turn or event.first_turns for event in events)
    roots = cheapest_roots(gaps, swaps, len(path), price, is_in)[: None if has_turns else 1]
    forms = [Encoded(path, events, root) for root in roots]
    rounds = 0 if request.effort == "fast" else 1
    results = [(form.gates.cx - is_in * form.cx_in, form.gates, *form.gates.scheduled(rounds)) for form in forms]
    cx, gates, order, _ = min(results, key=lambda result: result[0] + price * result[3])
    return gates.in_order(order) if cx < with_swaps else None


def _with_swaps(events: Iterable[Event]) -> Iterator[Operation]:
    for event in events:
        yield from event.first_turns
        for op in event.phases:
            if op.name == "rz":
                yield Operation(BY_NAME.rzz, event.sites, op.params, location=op.location)
            else:
                parity = Operation(BY_NAME.cx, event.sites, location=op.location)
                yield from (parity, moved(op, event.sites[1]), parity)
        if event.turn:
            yield event.turn
        if event.swaps:
            yield Operation(SWAP, event.sites)
