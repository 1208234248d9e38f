"""The fidelity objective: route on the better parts of a device, then move each result to where it loses least."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from qir._ir.job import RoutingJob
from qir._ir.walks import largest_component, neighbour_lists
from qir.plugins._search.embedding import Prices, embed
from qir.plugins._search.losses import IDLE, READOUT
from qir.plugins._search.placement import distinct_pairs, pulls_of
from qir.plugins._search.plan import Plan, best_of
from qir.plugins._search.problem import UNPINNED, Problem

# Edges that cost more than this many typical ones are left out, in turn.
_PRICE_LIMITS = {"fast": (2.0,), "default": (4.0, 2.0, 1.35), "high": (5.0, 3.0, 2.0, 1.6, 1.3, 1.1)}
_RESTARTS = {"fast": 4, "default": 16, "high": 64}
_STEPS = 60_000


def most_faithful(job: RoutingJob, whole: Problem, solve: Callable[[Problem], list[Plan]]) -> Plan:
    """Return the plan with the least estimated loss, or the fewest CX among those within the options' slack of it."""
    jobs, slack = [job, *_better_parts(job, whole)], job.options.slack
    jobs += [attrs.evolve(variant, objective="cx") for variant in jobs[:2] if slack]
    plans = []
    for variant in jobs:
        sites = np.searchsorted(job.sites, variant.sites)
        problem = whole if variant is job else Problem.of(variant, whole.trials)
        plans += [_moved(plan, whole, sites) for plan in solve(problem)]
    plans = [_relocated(plan) for plan in sorted(plans, key=lambda plan: plan.key)[:6]]
    allowed = (1 + slack) * best_of(plans).key[0]
    return min((plan for plan in plans if plan.key[0] <= allowed), key=lambda plan: (plan.cx, plan.key))


def _better_parts(job: RoutingJob, whole: Problem) -> Iterator[RoutingJob]:
    """Yield the job on the largest connected part that each price limit leaves, if the circuit fits there."""
    assert whole.losses
    if not job.edges or not len(whole.ends):
        return
    a, b = np.searchsorted(job.sites, np.array(job.edges)).T
    cx_per_qubit = 3 * len(whole.ends) / whole.busy
    burden = whole.losses.of_site[:, READOUT] * whole.losses.measured.mean() / cx_per_qubit
    burden += whole.losses.of_site[:, IDLE]
    price = whole.chip.reach[a, b] * whole.losses.per_reach + (burden[a] + burden[b]) / 2
    seen = {len(job.edges)}
    for limit in _PRICE_LIMITS[job.effort]:
        kept = [edge for edge, good in zip(job.edges, price <= limit * np.median(price), strict=True) if good]
        largest = largest_component(neighbour_lists(job.sites, kept))
        edges = tuple(edge for edge in kept if edge[0] in largest)
        if len(largest) >= job.num_qubits and largest.issuperset(job.pinned.values()) and len(edges) not in seen:
            seen.add(len(edges))
            yield attrs.evolve(job, sites=tuple(sorted(largest)), edges=edges)


def _moved(plan: Plan, problem: Problem, site: np.ndarray) -> Plan:
    steps = plan.ordered_steps
    steps[:, 1:3] = site[steps[:, 1:3]]
    return Plan(problem, site[plan.start], steps, site[plan.end])


def _relocated(plan: Plan) -> Plan:
    """Look for a cheaper copy, anywhere on the chip, of the sites and edges that a plan uses."""
    problem = plan.problem
    assert problem.losses
    pulls = pulls_of(*distinct_pairs(plan.steps[:, 1:3], plan.cx_of_steps), problem.sites)
    prices = Prices(plan.site_use, problem.losses.of_site, problem.losses.per_reach)
    pin = np.full(problem.sites, UNPINNED, np.int32)
    pin[problem.pin[problem.pin >= 0]] = problem.pin[problem.pin >= 0]
    search = partial(embed, problem.chip, pulls, pin, _STEPS, prices=prices, ceiling=plan.key[0])
    restarts = [partial(search, rng=problem.rng(4, restart)) for restart in range(_RESTARTS[problem.effort])]
    found = min(filter(None, problem.trials.run("choosing qubits", restarts)), key=lambda fit: fit[1], default=None)
    return plan if found is None else best_of([plan, _moved(plan, problem, found[0])])
