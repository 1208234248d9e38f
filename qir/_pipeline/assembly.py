"""Which passes run, and in which order. Read `passes_for` to follow a circuit through the compiler."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from qir._algebra.prices import counts_as_cx
from qir._ir.basis import Basis
from qir._ir.experiment import COUNTS, OBSERVABLES
from qir._ir.job import Strategy
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.synthesis import Synthesiser
from qir._pipeline.options import typed_options
from qir.passes._manager import Pass, contract
from qir.passes.analysis._commutation import FindCommutation
from qir.passes.logical._lower import (
    KEEP_CONTROLLED,
    KEEP_FENCED_SWAPS,
    KEEP_ROTATIONS,
    KEEP_SWAPS,
    WRITTEN_ORDER,
    Lower,
)
from qir.passes.logical._observe import Observe
from qir.passes.logical._program import BuildProgram, ForRouting, Program
from qir.passes.mapping._alternatives import RouteOnDevice, Synthesise
from qir.passes.mapping._best_of import Alternative, BestOf
from qir.passes.mapping._readout import ReachReadout, limits_readout
from qir.passes.mapping._two_steps import Routing
from qir.passes.timing._stages import timing_passes
from qir.passes.timing._usage import error_rates

ROUTING_PASSES = ("commutation", "ldpg", "priority", "tie-break", "routing")


@attrs.frozen(kw_only=True)
class Recipe:
    """The choices that decide the passes.

    `synthesiser` is the one that the user named, if any. `guests` are the plugins that join the default's choice.
    """

    strategy: Strategy
    options: Any
    latency: Latency
    basis: Basis | None
    commute: bool
    synthesiser: Synthesiser | None
    built_in: Synthesiser
    guests: Sequence[Strategy | Synthesiser]
    extra: Sequence[Pass]


def passes_for(recipe: Recipe, request: Request, stop_after: str | None = None) -> list[Pass]:
    """Return the passes from a circuit to its schedule. A plugin's pass runs as soon as what it needs is there."""
    on_device = [step for step in recipe.extra if contract(step).gives is PhysicalCircuit]
    to_program = [
        *(step for step in recipe.extra if step not in on_device),
        Lower(_lowering(recipe, request)),
        *([Observe(request.experiment.observables)] if request.experiment.observables else ()),
        *(_shortening(recipe, request) if request.rewrite else [BuildProgram()]),
    ]
    if stop_after in ROUTING_PASSES:  # These run inside the alternative "route", so that one is opened up.
        is_needed = request.rewrite or any(Program in contract(step).needs for step in recipe.extra)
        return [*([*to_program, ForRouting()] if is_needed else to_program[:-1]), *_routing(recipe).passes]
    return [
        *to_program,
        _mapping(recipe, request),
        *(_after_mapping(recipe) if request.rewrite else ()),
        *([ReachReadout()] if limits_readout(request.device) else ()),
        *on_device,
        *([_translation(recipe, request)] if recipe.basis else _within_limits(recipe, request)),
        *timing_passes(recipe.latency, request),
    ]


def with_true_costs(request: Request, recipe: Recipe) -> Request:
    """Have rewriting compare its candidates in native gates, wherever their CX do not tell which is better."""
    if not (recipe.basis and request.rewrite):
        return request
    from qir.passes.physical._translate import makes_every_circuit

    is_timed = request.objective == "fidelity" or (request.objective == "depth" and recipe.latency.is_given)
    if counts_as_cx(frozenset(recipe.basis.names)) and not is_timed and makes_every_circuit(recipe.basis):
        return request
    return attrs.evolve(request, translation=_translation(recipe, request))


def _lowering(recipe: Recipe, request: Request) -> tuple[str, ...]:
    if not recipe.commute:
        return KEEP_SWAPS, WRITTEN_ORDER
    if request.rewrite:
        return KEEP_ROTATIONS, KEEP_CONTROLLED, KEEP_FENCED_SWAPS
    return () if recipe.basis is None else (KEEP_FENCED_SWAPS,)


def _shortening(recipe: Recipe, request: Request) -> list[Pass]:
    """Return the passes from the lowered circuit to the program: all that is done before any qubit is placed."""
    from qir.passes.logical._approximate import Approximate
    from qir.passes.logical._controlled import ExpandControlled
    from qir.passes.logical._light_cone import FollowPins, UseEnd
    from qir.passes.logical._simplify import Simplify
    from qir.passes.logical._use_start import UseStart

    experiment, may_synthesise = request.experiment, bool(recipe.synthesiser) or not recipe.strategy.exclusive
    simplify, reads_less = Simplify(may_synthesise), experiment.keep in (COUNTS, OBSERVABLES)
    return [
        *([UseEnd("end"), FollowPins("pins", after="end")] if reads_less else ()),
        *([UseStart("start", may_synthesise)] if experiment.starts_in_zero else ()),
        *([UseEnd("end again", after="start"), FollowPins("pins again", after="end again")] if reads_less else ()),
        ExpandControlled(recipe.basis.names if recipe.basis else ()),
        *([UseStart("start again", may_synthesise, after="controlled")] if experiment.starts_in_zero else ()),
        simplify,
        BuildProgram(),
        *([Approximate(simplify)] if experiment.tolerance else ()),
    ]


def _mapping(recipe: Recipe, request: Request) -> Pass:
    alternatives: Sequence[Alternative]
    guests: Sequence[Alternative]
    alternatives, guests = _alternatives(recipe, request), _guests(recipe, request)
    # A strategy or a synthesiser that says where it puts the qubits keeps its layout.
    may_move = recipe.strategy._is_movable and recipe.synthesiser in (None, recipe.built_in)
    if may_move and error_rates(recipe.latency, request.objective):
        from qir.passes.mapping._good_qubits import OnGoodQubits

        alternatives, guests = ([OnGoodQubits(way, recipe.latency) for way in ways] for ways in (alternatives, guests))
    return BestOf(alternatives, guests, recipe.latency)


def _alternatives(recipe: Recipe, request: Request) -> list[Alternative]:
    routing, is_open = _routing(recipe), request.rewrite and not recipe.strategy.exclusive
    found: list[Alternative] = [RouteOnDevice("route", routing)]
    if is_open:
        from qir.passes.mapping.paths._choice import RouteOnPath

        found.append(RouteOnPath(routing))
    if is_open or recipe.synthesiser:
        synthesiser = recipe.synthesiser or recipe.built_in
        found.append(Synthesise("synthesise", synthesiser, bool(recipe.synthesiser), recipe.built_in, routing))
    return found


def _guests(recipe: Recipe, request: Request) -> list[Alternative]:
    """Whoever names an exclusive strategy or a synthesiser wants it used, so then there are none."""
    routing, found = _routing(recipe), list[Alternative]()
    for guest in () if recipe.strategy.exclusive or recipe.synthesiser else recipe.guests:
        if isinstance(guest, Strategy) and guest is not recipe.strategy:
            own = attrs.evolve(routing, strategy=guest, options=typed_options(guest, None))
            found.append(RouteOnDevice(f"route with {guest.name}", own))
        elif isinstance(guest, Synthesiser) and request.rewrite:
            found.append(Synthesise(f"synthesise with {guest.name}", guest, True, recipe.built_in, routing))
    return found


def _routing(recipe: Recipe) -> Routing:
    commutation = FindCommutation(commute=recipe.commute, basis=frozenset(recipe.basis.names if recipe.basis else ()))
    return Routing(recipe.strategy, recipe.options, recipe.latency, commutation)


def _after_mapping(recipe: Recipe) -> list[Pass]:
    from qir.passes.logical._controlled import ReleaseSpares
    from qir.passes.physical._polish import Polish

    return [ReleaseSpares(), Polish(recipe.built_in, recipe.latency)]


def _translation(recipe: Recipe, request: Request) -> Any:
    """The pass that ranked the results, if one did, has translated the winner already."""
    from qir.passes.physical._translate import Translate

    assert recipe.basis
    return request.translation or Translate(recipe.basis, recipe.commute, recipe.latency.table)


def _within_limits(recipe: Recipe, request: Request) -> list[Pass]:
    if not (request.delays and request.device.angles and request.device.gates):
        return []
    from qir.passes.physical._translate import FitAngles

    return [FitAngles(recipe.commute, recipe.latency.table)]
