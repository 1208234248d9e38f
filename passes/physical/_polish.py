"""Improve a circuit on the device: move qubits onto spare ones for two CX, and synthesise small windows anew."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import ClassVar, NamedTuple

import attrs

from qir._algebra.linear import linear_sum
from qir._algebra.rotations import RotationForm, support
from qir._ir.angles import Angle
from qir._ir.circuit import Operation, flattened, on_qubits
from qir._ir.device import Device, Edge, one_qubit_sites
from qir._ir.latency import Latency
from qir._ir.library import STANDARD, is_added_swap
from qir._ir.objective import OBJECTIVE, Objective
from qir._ir.physical import REWRITING, SPARES_IN_ZERO, START, PhysicalCircuit, Step, changed
from qir._ir.quick import operation
from qir._ir.routed import Request
from qir._ir.synthesis import Coupling, Network, Synthesiser, SynthesisJob
from qir._ir.token_swapping import restoring_swaps
from qir._ir.walks import neighbour_lists
from qir.passes.logical._program import Stretch
from qir.passes.mapping._legalising import Legaliser
from qir.passes.mapping._networks import build
from qir.passes.mapping._synthesis import job_for
from qir.passes.mapping._territory import Territory
from qir.passes.physical._windows import LONGEST_SCAN, Window, may_rewrite, window_at
from qir.passes.timing._counting import Cost, best, runs_of
from qir.passes.timing._merging import Merged, cx_depth


class _Sweep(NamedTuple):
    most_sites: int
    most_cx: int
    is_backward: bool


# Small windows are quick and nearly exact; larger ones, from the other end, find what straddles them.
_USUAL = (_Sweep(4, 30, False), _Sweep(5, 30, True))
_THOROUGH = (*_USUAL, _Sweep(6, 50, False), _Sweep(3, 20, True), _Sweep(4, 20, False))
_SWEEPS = {"fast": (), "default": _USUAL, "high": _THOROUGH}
_FEWEST_CX = 4
# Windows with fewer CX for each entangling rotation take a sixth of the time, and give a fiftieth of the gain.
_CX_FOR_EACH_ROTATION = 1.8
_READ_AT_ONCE = 8192
# Below high effort, polishing ends once it has looked at this many CX more than its gains have earned it.
_CX_ON_CREDIT = 100
_CX_FOR_EACH_GAIN = 18
_PRICE_OF_A_SITE = 2  # A window on five sites gains half as much for its time as one on four.
# After so many windows in a row that were neither new nor of use, the circuit repeats itself there. A sweep then skips
# ahead, each time by this share of the way that it has come since the last news.
_DULL_WINDOWS, _SHARE_SKIPPED = 24, 0.25


@attrs.frozen
class Polish:
    """The result is kept only if it is better under the objective."""

    name: ClassVar[str] = "polish"
    synthesiser: Synthesiser
    latency: Latency

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        device = request.device
        # What was not routed has been searched as a whole, which leaves windows little to find.
        mapping = next(step for step in reversed(circuit._history) if step.proof != START)
        if one_qubit_sites(device) or (mapping.proof == REWRITING and request.effort != "high"):
            return circuit
        rules = Legaliser(device, range(device.num_qubits), device.couplers)
        operations = _with_cheap_moves(circuit, rules) if request.spares_in_zero else None
        polisher = _Polisher(self.synthesiser, request, rules)
        options = (SPARES_IN_ZERO,) if operations else ()
        if sweeps := _SWEEPS[request.effort]:
            operations = polisher.polished(operations or circuit.operations, sweeps) or operations
        if not operations:
            return circuit
        result = changed(
            circuit,
            Step(self.name, REWRITING, options=options),
            operations=tuple(operations),
            global_phase=linear_sum([circuit.global_phase, *polisher.phases]),
            swaps=sum(map(is_added_swap, flattened(operations))),
        )
        return best([Cost(candidate, request, self.latency) for candidate in (circuit, result)]).circuit


def _with_cheap_moves(circuit: PhysicalCircuit, rules: Legaliser) -> list[Operation] | None:
    """A SWAP with a qubit in 0 needs no third CX. Return None if there is no such SWAP."""
    in_zero = set(rules.neighbours).difference(circuit.initial_layout)
    operations, found = list[Operation](), False
    for op in circuit.operations if in_zero else ():
        if in_zero.isdisjoint(op.qubits):
            operations.append(op)
        elif not is_added_swap(op):
            in_zero.difference_update(op.qubits)
            operations.append(op)
        elif not in_zero.issuperset(op.qubits):
            full, empty = op.qubits if op.qubits[1] in in_zero else op.qubits[::-1]
            operations += rules.legal(Operation(STANDARD["cx"], pair) for pair in ((full, empty), (empty, full)))
            in_zero, found = in_zero ^ {full, empty}, True
    return operations if found else None


def _operations(run: Merged) -> list[Operation]:
    return [op for entry in run.entries for op in entry.operations]


def _key(runs: list[Merged], objective: Objective) -> tuple[float, ...]:
    count, depth = partial(sum, [run.cx for run in runs]), partial(cx_depth, runs)
    return objective.key(swaps=count, cx=count, depth=depth, duration=depth, loss=count)


class _Polisher:
    """Windows that are alike but for their angles and their place are searched once."""

    def __init__(self, synthesiser: Synthesiser, request: Request, rules: Legaliser) -> None:
        self.phases: list[Angle] = []
        self._synthesiser, self._request, self._rules = synthesiser, request, rules
        self._credit = math.inf if request.effort == "high" else _CX_ON_CREDIT
        self._objective = "depth" if request.objective == "depth" else "cx"
        self._networks: dict[object, Network | None] = {}
        self._in_vain: set[object] = set()
        self._requests: dict[tuple[Edge, ...], Request] = {}

    def polished(self, operations: Sequence[Operation], sweeps: Sequence[_Sweep]) -> list[Operation] | None:
        """Return None if nothing was gained. The first sweep goes forward, and reads only while credit lasts."""
        runs, unread = list[Merged](), iter(operations)
        for sweep in sweeps:
            runs = self._swept(runs, unread, sweep)
        return [*(op for run in runs for op in _operations(run)), *unread] if self.phases else None

    def _swept(self, runs: list[Merged], unread: Iterator[Operation], sweep: _Sweep) -> list[Merged]:
        """Try a window from each run that no earlier window of this sweep has taken in."""
        step = -1 if sweep.is_backward else 1
        runs, seen = runs[::step], dict[int, Merged]()
        seed = last_news = dull = 0
        while self._credit > 0:
            while len(runs) < seed + LONGEST_SCAN and (more := list(islice(unread, _READ_AT_ONCE))):
                runs += runs_of(more)
            if seed >= len(runs):
                break
            run = runs[seed]
            if run.cx and id(run) not in seen and may_rewrite(run):
                window = window_at(runs, seed, sweep.most_sites, sweep.most_cx)
                searched = len(self._networks)
                better = self._improved(window, window.inside[::step])
                is_news = better is not None or len(self._networks) > searched
                last_news, dull = (seed, 0) if is_news else (last_news, dull + 1)
                seen.update((id(inner), inner) for inner in better or window.inside)
                if better is not None:
                    runs[seed : window.stop] = window.before + better[::step] + window.after
                    continue
                if dull > _DULL_WINDOWS and self._credit < math.inf:
                    seed += int(_SHARE_SKIPPED * (seed - last_news))
            seed += 1
        return runs[::step]

    def _improved(self, window: Window, inside: list[Merged]) -> list[Merged] | None:
        sites, cx = window.sites, sum(run.cx for run in inside)
        if len(sites) < 3 or cx < _FEWEST_CX:
            return None
        local = {site: q for q, site in enumerate(sites)}
        operations = [op for run in inside for op in _operations(run)]
        edges = tuple(
            [(local[a], local[b]) for a in sites for b in self._rules.neighbours[a] if local.get(b, -1) > local[a]]
        )
        places = [tuple([local[site] for site in op.qubits]) for op in operations]
        as_written = edges, *places, *[(op.gate.name, op.params) for op in operations]
        if as_written in self._in_vain:
            return None
        form = RotationForm(len(sites))
        for index, (op, qubits) in enumerate(zip(operations, places, strict=True)):
            form.add(operation(op.gate, qubits, op.params, (), op.location, None, None, op.origin), index)
        network, most = self._network(form, edges, inside), cx - (self._objective != "depth")
        if network is None or sum(isinstance(step, Coupling) for step in network.steps) > most:
            self._in_vain.add(as_written)
            return None
        built, in_order = build(self._job(form, edges), form, operations, network), range(len(sites))
        now = [built.moved_to[q] for q in in_order]
        home = [
            self._rules.swap(sites[a], sites[b])
            for a, b in restoring_swaps(now, in_order, neighbour_lists(in_order, edges))
        ]
        placed = (
            attrs.evolve(on_qubits(op, sites), origin=operations[op.origin].origin if op.origin >= 0 else -1)
            for op in built.operations
        )
        runs = runs_of([*self._rules.legal(placed), *home])
        ours, theirs = (_key(some, OBJECTIVE[self._objective]) for some in (runs, inside))
        if ours >= theirs:
            return None
        self._credit += _CX_FOR_EACH_GAIN * (max(theirs[0] - ours[0], theirs[1] - ours[1]))
        self.phases.append(built.global_phase)
        return runs

    def _network(self, form: RotationForm, edges: tuple[Edge, ...], inside: list[Merged]) -> Network | None:
        key = tuple([rotation.bits for rotation in form.rotations]), *form.frame.x, *form.frame.z, edges
        if key not in self._networks:
            self._credit -= sum(run.cx for run in inside) * _PRICE_OF_A_SITE ** max(form.frame.width - 4, 0)
            has_hope = self._has_hope(form, inside)
            self._networks[key] = self._synthesiser.synthesise(self._job(form, edges)) if has_hope else None
        return self._networks[key]

    def _has_hope(self, form: RotationForm, inside: list[Merged]) -> bool:
        """A search hardly ever saves a CX unless the window comes back to a pair, and has CX to spare."""
        if self._objective == "depth" or self._request.effort == "high":
            return True
        pairs = [frozenset(run.sites) for run in inside if len(run.sites) == 2]
        wide = {each.bits for each in form.rotations if support(each.bits, form.frame.width).bit_count() > 1}
        return len(set(pairs)) < len(pairs) and sum(run.cx for run in inside) >= _CX_FOR_EACH_ROTATION * len(wide)

    def _job(self, form: RotationForm, edges: tuple[Edge, ...]) -> SynthesisJob:
        sites = tuple(range(form.frame.width))
        if edges not in self._requests:
            device = Device(len(sites), edges)
            self._requests[edges] = attrs.evolve(self._request, device=device, objective=self._objective, progress=None)
        land = Territory(sites, edges, {q: q for q in sites})
        return job_for(Stretch([], form), land, self._requests[edges], restore_layout=True)
