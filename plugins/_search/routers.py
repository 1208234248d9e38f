"""The searching routers: each a choice of methods round the same plumbing."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from qir._ir.job import RoutingJob
from qir._ir.objective import BEST_FIDELITY, FEWEST_CX, FEWEST_SWAPS, OBJECTIVE
from qir._ir.route import Route
from qir._ir.walks import distances_from, neighbour_lists
from qir._trials import Trials
from qir.plugins._search.anneal.portfolio import anneal
from qir.plugins._search.anneal.refine import refine
from qir.plugins._search.beam import portfolio as beam
from qir.plugins._search.fan import Walked, walked
from qir.plugins._search.fidelity import most_faithful
from qir.plugins._search.layout.fitting import fit
from qir.plugins._search.network import is_dense, is_tight, network
from qir.plugins._search.parts import in_whole_layers, is_nearly_a_layer, route_parts, split
from qir.plugins._search.problem import Problem
from qir.plugins._search.shortcuts import share_after_a_walk, share_after_stretching, solution_of, stretched
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.tuning import annealing, choices
from qir.plugins._search.warm_up import compiling_last_kernels


def _anneal(problem: Problem) -> Solution:
    parts = split(problem)
    return route_parts(problem, parts, 1.0) if any(part.is_layer for part in parts) else beam.search(problem)


def _network(problem: Problem) -> Solution:
    return network(problem) or beam.search(problem)


def _auto(problem: Problem) -> Solution:
    solution = stretched(problem)
    if solution is None:
        return _by_parts(problem)
    share = share_after_stretching(solution)
    return best_of([solution, _by_parts(problem.lessened(share))]) if share else solution


def _by_parts(problem: Problem) -> Solution:
    """Share the effort between the methods by how much of the circuit lies in commuting layers."""
    if is_nearly_a_layer(problem):
        swept = network(problem) if is_dense(problem) else None
        searched = beam.search(problem, choices.LEAST_BEAM_SHARE)
        return _across_seams(best_of([*_whole_or_in_layers(problem), searched, *filter(None, [swept])]))
    parts = in_whole_layers(problem, split(problem))
    in_layers = sum(len(part.rows) for part in parts if part.is_layer) / len(problem.ends)
    if in_layers < choices.LEAST_IN_LAYERS:
        return _dense(problem) if is_dense(problem) else beam.search(problem)
    share = in_layers**choices.LAYER_SHARE_POWER
    solution = route_parts(problem, parts, share)
    if in_layers == 1 and len(problem.pairs) == len(parts[0].rows):
        return solution
    beam_share = max(1 - share, choices.LEAST_BEAM_SHARE)
    if problem.effort != "high" or _has_hope(problem, beam_share, solution):
        solution = best_of([solution, beam.search(problem, beam_share)])
    return _across_seams(solution)


def _whole_or_in_layers(problem: Problem) -> list[Solution]:
    """Several layers on different pairs look like one that is cut up. Annealing them as one fails if they are large."""
    parts, gates = split(problem), len(problem.ends)
    if sum(part.is_layer for part in parts) < 2 or 2 * gates <= annealing.FEW_PARTNERS * problem.busy:
        return [anneal(problem)]
    if gates > choices.MOST_GATES_OF_JOINED_LAYERS[problem.effort]:
        return [route_parts(problem, parts, 1.0)]
    return [anneal(problem), route_parts(problem, parts, choices.LEAST_BEAM_SHARE)]


def _across_seams(solution: Solution) -> Solution:
    """Refine a solution whose parts were routed one by one, or each in a time that was fixed beforehand."""
    problem = solution.problem
    if problem.effort == "fast":
        return solution
    return refine(solution, annealing.ACROSS_SEAMS, min(len(problem.ends) / choices.SEAM_NODES, 1))


def _has_hope(problem: Problem, share: float, annealed: Solution) -> bool:
    """Tell whether a beam search of the default effort comes so close that a long one might win."""
    usual = beam.search(attrs.evolve(problem, effort="default"), share)
    return usual.key[0] <= choices.BEAM_IN_REACH * annealed.key[0]


def _dense(problem: Problem) -> Solution:
    """A network is beaten only by using edges off its path: by the beam if the circuit is small, else by annealing."""
    swept = network(problem)
    if swept is None:
        return beam.search(problem)
    spare_edges = max(len(problem.chip.neighbour) / (2 * problem.sites) - 1, 0)
    narrowness = 1 / (1 + (problem.busy / choices.DENSE_HALVING_WIDTH) ** choices.DENSE_FALL)
    share = min(choices.SHARE_PER_SPARE_EDGE * spare_edges, choices.MOST_DENSE_SHARE) * narrowness
    share = 0.0 if problem.effort == "fast" else share
    share = share - choices.HOPELESS_SHARE if is_tight(swept) else max(share, choices.LEAST_BEAM_SHARE)
    solution = best_of([swept, beam.search(problem, share)]) if share > 0 else swept
    if problem.effort == "high":
        return best_of([solution, refine(swept, annealing.OF_A_NETWORK_AT_HIGH_EFFORT)])
    if problem.objective is FEWEST_SWAPS and problem.effort != "fast" and not problem.terrain.is_line:
        return best_of([solution, refine(swept, annealing.OF_A_NETWORK, 1 - narrowness)])
    return solution


_METHODS: dict[str, Callable[[Problem], Solution]] = {
    "auto": _auto,
    "beam": beam.search,
    "anneal": _anneal,
    "network": _network,
}


def _solutions(method: str, problem: Problem) -> list[Solution]:
    """A fit with no SWAP ends the search. High effort also does all that the default does, so it is never worse."""
    if problem.effort != "high":
        return [fit(problem) or _METHODS[method](problem)]
    (usual,) = _solutions(method, attrs.evolve(problem, effort="default"))
    if not len(usual.swaps):
        return [usual]
    afresh = problem.reseeded(0)
    best = refine(best_of([usual, fit(afresh) or _METHODS[method](afresh)]), annealing.AT_HIGH_EFFORT)
    doubt = choices.DOUBTFUL_CX + usual.cx // choices.CX_TO_A_DOUBT
    is_doubtful = problem.objective is FEWEST_CX and len(best.swaps) and usual.cx - best.cx < doubt
    return [usual] if is_doubtful else [usual, best]


def _beside_a_walk(method: str, job: RoutingJob, problem: Problem, walk: Walked | None) -> list[Solution]:
    if walk is None:
        return _solutions(method, problem)
    share = share_after_a_walk(job, walk)
    return [*(_solutions(method, problem.lessened(share)) if share else ()), solution_of(walk, job, problem)]


def _in_the_middle(job: RoutingJob) -> RoutingJob:
    """Keep a small circuit to the middle of a very large device, whose size would otherwise slow every step."""
    room = max(choices.ROOM_FOR_EACH_QUBIT * job.num_qubits, choices.LEAST_ROOM)
    if len(job.sites) <= room or job.pinned or job.candidate or OBJECTIVE[job.objective] is BEST_FIDELITY:
        return job
    neighbours = neighbour_lists(job.sites, job.edges)
    *_, corner = distances_from(job.sites[:1], neighbours)
    from_corner = distances_from([corner], neighbours)
    radius = max(from_corner.values()) // 2
    halfway = [site for site, distance in from_corner.items() if distance == radius]
    kept = set(list(distances_from([halfway[len(halfway) // 2]], neighbours))[:room])
    return attrs.evolve(job, sites=tuple(sorted(kept)), edges=tuple(e for e in job.edges if kept.issuperset(e)))


def route(job: RoutingJob, method: str) -> Route:
    """Route a job with the method named."""
    job = _in_the_middle(job)
    walk = walked(job) if method == "auto" else None
    if walk and not share_after_a_walk(job, walk) and OBJECTIVE[job.objective] is not BEST_FIDELITY:
        return walk.route
    are_brief = job.effort != "high" and sum(block.needs_edge for block in job.blocks) <= choices.MOST_BRIEF_NODES
    with compiling_last_kernels(), Trials(job.report, are_brief) as trials:
        problem = Problem.of(job, trials)

        def solve(variant: RoutingJob, posed: Problem) -> list[Solution]:
            return _beside_a_walk(method, variant, posed, walk if variant is job else walk and walked(variant))

        return (most_faithful(job, problem, solve) if problem.losses else best_of(solve(job, problem))).route(job)
