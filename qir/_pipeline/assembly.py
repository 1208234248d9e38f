"""Which passes run, and in which order. Read `passes_for` to follow a circuit through the compiler."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from qir._algebra.prices import counts_as_cx
from qir._ir.basis import Basis
from qir._ir.blocks import Lowered
from qir._ir.circuit import Circuit, flattened
from qir._ir.errors import QirError
from qir._ir.job import Strategy
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.synthesis import Synthesiser
from qir.passes._manager import Pass, contract, run_passes
from qir.passes.analysis._commutation import FindCommutation
from qir.passes.analysis._ldpg import BuildLdpg
from qir.passes.analysis._priority import Prioritise
from qir.passes.logical._lower import (
    KEEP_CONTROLLED,
    KEEP_FENCED_SWAPS,
    KEEP_ROTATIONS,
    KEEP_SWAPS,
    WRITTEN_ORDER,
    Lower,
)
from qir.passes.mapping._readout import ReachReadout
from qir.passes.mapping._routing import RouteCandidates
from qir.passes.mapping._tie_break import BreakTies
from qir.passes.timing._pdpt import FillPdpt

ROUTING_PASSES = ("commutation", "ldpg", "priority", "tie-break", "routing")


@attrs.frozen(kw_only=True)
class Recipe:
    """The choices that decide the passes. `synthesiser` is the one that the user named, if any."""

    strategy: Strategy
    options: Any
    latency: Latency
    basis: Basis | None
    commute: bool
    rewrite: bool
    synthesiser: Synthesiser | None
    built_in: Synthesiser
    extra: Sequence[Pass]
    limits_readout: bool = False


def passes_for(recipe: Recipe) -> list[Pass]:
    """Return the passes from the lowering of a circuit to its schedule."""
    on_device = [step for step in recipe.extra if contract(step).gives is PhysicalCircuit]
    return [
        *(step for step in recipe.extra if step not in on_device),
        Lower(_lowering(recipe)),
        *(_rewriting(recipe) if recipe.rewrite else _routing(recipe)),
        *([ReachReadout()] if recipe.limits_readout else []),
        *on_device,
        *(_translation(recipe.basis, recipe.commute) if recipe.basis else ()),
        FillPdpt(recipe.latency),
    ]


def with_true_costs(request: Request, recipe: Recipe) -> Request:
    """Have rewriting compare its candidates in native gates, wherever their CX do not tell which is better."""
    if not (recipe.basis and recipe.rewrite):
        return request
    is_timed = request.objective == "fidelity" or (request.objective == "depth" and recipe.latency.is_given)
    if counts_as_cx(frozenset(recipe.basis.names)) and not is_timed:
        return request
    return attrs.evolve(request, translate=_translation(recipe.basis, recipe.commute)[0].run)


def _lowering(recipe: Recipe) -> tuple[str, ...]:
    if not recipe.commute:
        return KEEP_SWAPS, WRITTEN_ORDER
    if recipe.rewrite:
        return KEEP_ROTATIONS, KEEP_CONTROLLED, KEEP_FENCED_SWAPS
    return () if recipe.basis is None else (KEEP_FENCED_SWAPS,)


def _routing(recipe: Recipe) -> list[Pass]:
    return [
        FindCommutation(commute=recipe.commute, basis=frozenset(recipe.basis.names if recipe.basis else ())),
        BuildLdpg(),
        Prioritise(recipe.latency),
        BreakTies(recipe.strategy, recipe.options, recipe.latency),
        RouteCandidates(recipe.strategy, recipe.latency),
    ]


def _rewriting(recipe: Recipe) -> list[Pass]:
    from qir.passes.logical._controlled import ExpandControlled, ReleaseSpares
    from qir.passes.logical._simplify import Simplify
    from qir.passes.mapping._branches import MapCircuit
    from qir.passes.physical._polish import Polish

    def route(lowered: Lowered, request: Request) -> PhysicalCircuit:
        return run_passes(_routing(recipe), lowered, request)[PhysicalCircuit]

    # Whoever names a strategy wants it used.
    synthesiser = recipe.synthesiser or (recipe.built_in if recipe.strategy.name == "auto" else None)
    mapping = MapCircuit(route, synthesiser, recipe.synthesiser is not None, recipe.built_in, recipe.latency)
    return [
        ExpandControlled(),
        Simplify(skips_ladders=synthesiser is not None),
        mapping,
        ReleaseSpares(),
        Polish(recipe.built_in, recipe.latency),
    ]


def _translation(basis: Basis, commute: bool) -> list[Pass]:
    from qir.passes.physical._translate import Translate

    return [Translate(basis, commute)]


def wants_rewriting(rewrite: bool | None, commute: bool, is_implied: bool, source: Circuit) -> bool:
    """Settle `rewrite=None`: on if another choice implies it, or for a Pauli rotation on three or more qubits."""
    if rewrite and not commute:
        raise QirError("commute=False keeps the gates as written, so it cannot go with rewrite=True")
    if rewrite is not None or not commute:
        return bool(rewrite)
    waiting, seen = [source.operations], set[int]()
    while waiting and not is_implied:
        gates = {id(op.gate): op.gate for op in flattened(waiting.pop())}
        is_implied = any(len(gate.pauli) > 2 for gate in gates.values())
        waiting += [gate.body for key, gate in gates.items() if key not in seen and gate.body and not gate.is_standard]
        seen.update(gates)
    return is_implied
