"""Map a circuit stretch by stretch: the synthesiser builds some, and the routers carry the rest."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import attrs

from qir._algebra.linear import linear_sum
from qir._ir.angles import Angle
from qir._ir.blocks import Lowered
from qir._ir.circuit import Operation, flattened, mirrored_regions, on_qubits, with_order_fixed
from qir._ir.experiment import Experiment
from qir._ir.library import is_added_swap
from qir._ir.physical import FROM_ZERO, REWRITING, PhysicalCircuit, Step
from qir._ir.routed import Request
from qir._ir.synthesis import Synthesiser, SynthesisJob
from qir._ir.token_swapping import restoring_swaps
from qir.passes.logical._program import Program, Stretch
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping._networks import Built, build
from qir.passes.mapping._readout import unable_sites
from qir.passes.mapping._territory import Territory, territory
from qir.passes.mapping._tie_break import blaming
from qir.passes.mapping._two_steps import Routing


def job_for(stretch: Stretch, land: Territory, request: Request, **more: object) -> SynthesisJob:
    """Pose a stretch to a synthesiser."""
    assert stretch._form
    return SynthesisJob(
        rotations=stretch.rotations,
        free=stretch.free,
        grouped=stretch.grouped,
        clifford=stretch.clifford,
        num_qubits=stretch._form.frame.width,
        sites=land.sites,
        edges=land.edges,
        pinned=land.pinned,
        device=request.device,
        objective=request.objective,
        effort=request.effort,
        seed=request.seed,
        progress=request.progress,
        **more,  # type: ignore[arg-type]
    )


def synthesised(
    program: Program,
    parts: Sequence[Stretch],
    request: Request,
    synthesiser: Synthesiser,
    built_in: Synthesiser,
    routing: Routing,
) -> PhysicalCircuit:
    """Synthesise the parts that have a form, and route the others. The first that is synthesised chooses the layout."""
    lowered, closing = program._lowered, program._closing
    land = territory(lowered, request)
    built = [part for part in parts if part._form]
    returns = request.restore_layout and len(built) == 1 and lowered.final_wires == tuple(sorted(lowered.final_wires))
    measured = tuple(sorted({q for i in closing if lowered.operations[i].bits for q in lowered.operations[i].qubits}))

    def synthesise(part: Stretch, where: Territory) -> Built:
        assert part._form
        job = job_for(
            part,
            where,
            request,
            measured=measured if part is built[-1] else (),
            restore_layout=returns,
            from_zero=request.experiment.starts_in_zero and part is parts[0],
            built_in=built_in.synthesise,
            cx_to_beat=request.cx_to_beat,
        )
        with blaming(synthesiser):
            return build(job, part._form, lowered.operations, synthesiser.synthesise(job))

    first = synthesise(built[0], land)
    # The routers must keep off the same qubits, even in a part that measures nothing.
    barred = unable_sites(lowered.operations, request.device).difference(land.sites)
    joiner = _Joiner(lowered, attrs.evolve(request, avoid=request.avoid | barred), land, first.initial_layout, routing)
    for has_form, group in groupby(parts, lambda part: part._form is not None):
        if not has_form:
            joiner.add_routed([index for part in group for index in part.indices])
            continue
        for part in group:
            here = land._replace(pinned=dict(enumerate(joiner.layout)))
            joiner.add_built(part, first if part is built[0] else synthesise(part, here))
    if request.restore_layout:
        joiner.restore()
    joiner.add_routed(closing)
    return joiner.circuit()


def _in_chosen_order(part: Stretch, order: list[int], operations: Sequence[Operation]) -> Sequence[int]:
    """Return a stretch's operations, with the terms of each range in the order that its rotations have."""
    if not part.free and not part.grouped:
        return part.indices
    terms = [list(members) for _, members in groupby(part.indices, lambda index: operations[index].term or index)]
    number_of = {index: number for number, members in enumerate(terms) for index in members}
    term_of, chosen = [number_of[source] for source in part.sources], list(terms)
    for start, stop in [*(span[:2] for span in part.free), *((bounds[0], bounds[-1]) for bounds, _ in part.grouped)]:
        numbers = dict.fromkeys(term_of[rotation] for rotation in order[start:stop])
        chosen[term_of[start] : term_of[stop - 1] + 1] = [terms[number] for number in numbers]
    return [index for members in chosen for index in members]


def _origins_in_order(routed: Sequence[Operation]) -> list[int]:
    """A gate that was turned round for a one-way edge stands where its first widest piece does."""
    places: dict[int, tuple[int, int]] = {}
    for position, op in enumerate(routed):
        if op.origin >= 0 and len(op.qubits) > places.get(op.origin, (0, -1))[1]:
            places[op.origin] = position, len(op.qubits)
    return sorted(places, key=places.__getitem__)


class _Joiner:
    """Puts the parts end to end, and notes for the verifier in which order they take the source's operations."""

    def __init__(
        self, lowered: Lowered, request: Request, land: Territory, layout: tuple[int, ...], routing: Routing
    ) -> None:
        self._lowered, self._request, self._routing, self._initial = lowered, request, routing, layout
        self._legaliser = Legaliser(request.device, land.sites, land.edges)
        self._now = list(range(request.device.num_qubits))  # Where the qubit is that began on each site.
        self._operations: list[Operation] = []
        self._phases: list[Angle] = [lowered.global_phase]
        self._order: list[int] = []
        self._runs: dict[int, int] = {}
        self._is_anchored = self._is_from_zero = False
        self._mirrored = mirrored_regions(lowered.operations)

    @property
    def layout(self) -> list[int]:
        return [self._now[site] for site in self._initial]

    def add_built(self, part: Stretch, built: Built) -> None:
        assert part._form
        self._is_anchored = True
        self._is_from_zero |= built.from_zero
        self._operations += self._legaliser.legal(built.operations)
        self._phases.append(built.global_phase)
        self._now = [built.moved_to.get(site, site) for site in self._now]
        self._order += _in_chosen_order(part, built.order, self._lowered.operations)

    def add_routed(self, indices: list[int]) -> None:
        """Before the first synthesised part, the qubits must come back to where that one has put them."""
        if not indices:
            return
        operations, layout = [self._lowered.operations[index] for index in indices], self.layout
        needs_router = any(op.control or (len(op.qubits) > 1 and op.gate.is_unitary) for op in operations)
        if not needs_router and not self._legaliser.has_rules:
            placed = [
                attrs.evolve(on_qubits(op, layout), term=None, origin=i)
                for i, op in zip(indices, operations, strict=True)
            ]
            self._operations += placed
            self._order += indices
            return
        fixed = with_order_fixed(operations, self._mirrored)
        part = Lowered(self._lowered.circuit, tuple(fixed), tuple(range(len(layout))), 0.0)
        request = attrs.evolve(self._request, pinned=dict(enumerate(layout)), restore_layout=not self._is_anchored)
        if self._operations:  # The routers count on all zeros only at the very start.
            request = attrs.evolve(request, experiment=Experiment())
        routed = self._routing.run(part, request)
        self._order += [indices[origin] for origin in _origins_in_order(routed.operations)]
        for op, run in zip(routed.operations, routed._blocks, strict=True):
            if op.origin >= 0:
                self._runs[indices[op.origin]] = indices[0] + len(self._lowered.operations) * run
            self._operations.append(attrs.evolve(op, origin=indices[op.origin]) if op.origin >= 0 else op)
        spares = sorted(set(range(len(self._now))).difference(layout))
        moved = dict(zip((*layout, *spares), (*routed.final_layout, *routed.spare_layout), strict=True))
        self._now = [moved[site] for site in self._now]

    def restore(self) -> None:
        layout, came_from = self.layout, {site: start for start, site in enumerate(self._now)}
        now = [layout[wire] for wire in self._lowered.final_wires]
        for a, b in restoring_swaps(now, self._initial, self._legaliser.neighbours):
            self._operations.append(self._legaliser.swap(a, b))
            came_from[a], came_from[b] = came_from[b], came_from[a]
        self._now = sorted(came_from, key=came_from.__getitem__)

    def circuit(self) -> PhysicalCircuit:
        lowered, source, layout, taken = self._lowered, self._lowered.circuit, self.layout, set(self._initial)
        is_reordered = self._order != list(range(len(self._order)))
        runs = tuple([self._runs.get(index, -1) for index in range(len(self._order))]) if self._runs else ()
        step = Step(
            "synthesis",
            REWRITING,
            options=(FROM_ZERO,) if self._is_from_zero else (),
            order=tuple(self._order) if is_reordered else (),
            runs=runs if is_reordered else (),
        )
        return PhysicalCircuit(
            operations=tuple(self._operations),
            initial_layout=self._initial,
            final_layout=tuple([layout[wire] for wire in lowered.final_wires]),
            spare_layout=tuple([site for start, site in enumerate(self._now) if start not in taken]),
            global_phase=linear_sum(self._phases),
            swaps=sum(map(is_added_swap, flattened(self._operations))),
            qubit_registers=source.qubit_registers,
            bit_registers=source.bit_registers,
            parameters=source.parameters,
            name=source.name,
            results=source.results,
            history=lowered.followed_by(step),
        )
