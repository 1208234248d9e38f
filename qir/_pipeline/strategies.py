"""Find the strategy and the synthesiser that the user names, and put a strategy together from two halves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from qir._ir.errors import QirError
from qir._ir.job import RoutingJob, Strategy
from qir._ir.route import Route
from qir._ir.synthesis import Synthesiser
from qir._pipeline.options import typed_options
from qir._registry import registry
from qir.passes.mapping._routing import checked_routes
from qir.passes.mapping._tie_break import proposals

_ROUTER_OF_A_LONE_TIE_BREAK = "pairing"


def route(job: RoutingJob, strategy: str | Strategy, options: Mapping[str, Any] | None = None) -> Route:
    """Route a job, or a part of one, with another strategy. Of several candidates, the fewest SWAPs win."""
    if not isinstance(job, RoutingJob):
        hint = "route is for use inside a router; qir.compile takes a circuit"
        raise QirError(f"expected a RoutingJob, not {type(job).__name__}", hint=hint)
    chosen = combined(strategy, None, None)
    job = attrs.evolve(job, options=typed_options(chosen, options), candidate=None)
    routes = checked_routes(chosen, job, proposals(chosen, job), lambda block: f"block {block.index}")
    return min(routes, key=lambda found: found.swaps)


def _strategy(choice: str | Strategy) -> Strategy:
    return choice if isinstance(choice, Strategy) else registry().find("strategy", choice)


def synthesiser_of(choice: str | Synthesiser | None) -> Synthesiser | None:
    return choice if isinstance(choice, Synthesiser | None) else registry().find("synthesiser", choice)


def combined(choice: str | Strategy, tie_break: Any, router: Any) -> Strategy:
    """Replace a strategy's halves. The options are those of the tie-break's owner, if it has any."""
    base = _strategy(choice)
    if tie_break is None and router is None and base.router:
        return base
    first = base if tie_break is None else _half("tie_break", tie_break)
    second = base if router is None else _half("router", router)
    if second.router is None or (tie_break is not None and router is None and not base.exclusive):
        second = _strategy(_ROUTER_OF_A_LONE_TIE_BREAK)
    owner = first if first.tie_break and first.options else second

    def routed(job: RoutingJob) -> Route:
        assert second.router
        return second.router(job if second is owner else attrs.evolve(job, options=typed_options(second, None)))

    if first.tie_break is None and second.tie_break is None:
        return second
    names = [half.name for half in (first, second) if half.tie_break or half is second]
    name = base.name if tie_break is None and router is None else "+".join(dict.fromkeys(names))
    unsupported = (first.unsupported if first.tie_break else ()) + second.unsupported
    return Strategy(name, routed, first.tie_break, options=owner.options, unsupported=unsupported)


def _half(role: str, choice: Any) -> Strategy:
    if callable(choice):
        return Strategy(getattr(choice, "__name__", role), **{role: choice})
    found = _strategy(choice)
    if getattr(found, role) is None:
        raise QirError(f"the strategy {found.name} has no {role.replace('_', '-')} of its own")
    return found


def guests() -> list[Strategy | Synthesiser]:
    """Return the strategies and synthesisers that join the default's choice."""
    offered = [entry.value for kind in ("strategy", "synthesiser") for entry in registry().entries[kind].values()]
    joining = [value for value in offered if value.joins_default]
    return [combined(value, None, None) if isinstance(value, Strategy) else value for value in joining]
