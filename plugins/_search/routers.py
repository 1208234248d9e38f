"""The searching routers: each a choice of methods round the same plumbing."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from qir._ir.job import RoutingJob
from qir._ir.route import Route
from qir.plugins._search import beam
from qir.plugins._search.fitting import fit
from qir.plugins._search.network import is_dense, network
from qir.plugins._search.parts import route_parts, split
from qir.plugins._search.plan import Plan, best_of
from qir.plugins._search.problem import Problem
from qir.plugins._search.trials import Trials

_LEAST_SHARE_IN_LAYERS = 0.25
_SMALL_LAYER = 20


def _beam(problem: Problem) -> Plan:
    return beam.search(problem)


def _anneal(problem: Problem) -> Plan:
    parts = split(problem)
    return route_parts(problem, parts, 1.0) if any(part.is_layer for part in parts) else beam.search(problem)


def _network(problem: Problem) -> Plan:
    return network(problem) or beam.search(problem)


def _auto(problem: Problem) -> Plan:
    """Share the effort between the methods by how much of the circuit lies in commuting layers."""
    parts = split(problem)
    in_layers = sum(len(part.rows) for part in parts if part.is_layer) / len(problem.ends)
    if in_layers < _LEAST_SHARE_IN_LAYERS:
        rivals = [network(problem)] if is_dense(problem) else []
        return best_of([beam.search(problem, 2.0 if rivals else 1.0), *filter(None, rivals)])
    plans = [route_parts(problem, parts, in_layers**2)]
    is_one_graph = in_layers == 1 and len(problem.pairs) == len(parts[0].rows)
    if not is_one_graph or (len(problem.pairs) < _SMALL_LAYER and problem.effort != "fast"):
        plans.append(beam.search(problem, max(1 - in_layers, 0.3)))
    return best_of(plans)


METHODS: dict[str, Callable[[Problem], Plan]] = {"auto": _auto, "beam": _beam, "anneal": _anneal, "network": _network}


def route(job: RoutingJob, method: str) -> Route:
    """Route a job with one of METHODS, unless it fits with no SWAP. High effort also tries what the default does."""
    with Trials(job.report) as trials:
        problem = Problem.of(job, trials)
        if plan := fit(problem):
            return plan.route(job)
        efforts = ("default", "high") if job.effort == "high" else (job.effort,)
        return best_of(METHODS[method](attrs.evolve(problem, effort=effort)) for effort in efforts).route(job)
