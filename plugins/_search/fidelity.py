"""The fidelity objective: route on the better parts of a device, then move each result to where it loses least."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import attrs
import numpy as np

from qir._ir.job import RoutingJob
from qir._ir.walks import largest_component, neighbour_lists
from qir.plugins._search.graph import CX_OF_A_SWAP
from qir.plugins._search.layout.embedding import Prices, embed
from qir.plugins._search.layout.placement import distinct_pairs, pulls_of
from qir.plugins._search.losses import IDLE, READOUT
from qir.plugins._search.problem import UNPINNED, Problem, Stream
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.tuning import choices


def most_faithful(job: RoutingJob, whole: Problem, solve: Callable[[RoutingJob, Problem], list[Solution]]) -> Solution:
    """Return the least estimated loss, or the fewest CX among the solutions within the slack of it."""
    jobs, slack = [job, *_better_parts(job, whole)], job.options.slack
    jobs += [attrs.evolve(variant, objective="cx") for variant in jobs[: choices.VARIANTS_FOR_SLACK] if slack]
    solutions = []
    for variant in jobs:
        sites = np.searchsorted(job.sites, variant.sites)
        problem = whole if variant is job else Problem.of(variant, whole.trials)
        problem = attrs.evolve(problem, annealing_share=len(jobs) ** -choices.VARIANT_SHARING)
        solutions += [_moved(solution, whole, sites) for solution in solve(variant, problem)]
    solutions.sort(key=lambda solution: solution.key)
    solutions = [_relocated(solution) for solution in solutions[: choices.RELOCATED]]
    allowed = (1 + slack) * best_of(solutions).loss
    return min(
        (solution for solution in solutions if solution.loss <= allowed),
        key=lambda solution: (solution.cx, solution.key),
    )


def _better_parts(job: RoutingJob, whole: Problem) -> Iterator[RoutingJob]:
    """Yield the job on the largest connected part that each price limit leaves, if the circuit fits there."""
    assert whole.losses
    if not job.edges or not len(whole.ends):
        return
    a, b = np.searchsorted(job.sites, np.array(job.edges)).T
    cx_per_qubit = CX_OF_A_SWAP * len(whole.ends) / whole.busy
    burden = whole.losses.of_site[:, READOUT] * whole.losses.measured.mean() / cx_per_qubit
    burden += whole.losses.of_site[:, IDLE]
    price = whole.chip.reach[a, b] * whole.losses.per_reach + (burden[a] + burden[b]) / 2
    seen = {len(job.edges)}
    for limit in choices.PRICE_LIMITS[job.effort]:
        kept = [edge for edge, good in zip(job.edges, price <= limit * np.median(price), strict=True) if good]
        largest = largest_component(neighbour_lists(job.sites, kept))
        edges = tuple(edge for edge in kept if edge[0] in largest)
        if len(largest) >= job.num_qubits and largest.issuperset(job.pinned.values()) and len(edges) not in seen:
            seen.add(len(edges))
            yield attrs.evolve(job, sites=tuple(sorted(largest)), edges=edges)


def _moved(solution: Solution, problem: Problem, site: np.ndarray) -> Solution:
    steps = solution.ordered_steps
    steps[:, 1:3] = site[steps[:, 1:3]]
    return Solution(problem, site[solution.start], steps, site[solution.end])


def _relocated(solution: Solution) -> Solution:
    """Look for a cheaper copy, anywhere on the chip, of the sites and edges that a solution uses."""
    problem = solution.problem
    assert problem.losses
    pulls = pulls_of(*distinct_pairs(solution.steps[:, 1:3], solution.cx_of_steps), problem.sites)
    prices = Prices(solution.site_use, problem.losses.of_site, problem.losses.per_reach)
    pin = np.full(problem.sites, UNPINNED, np.int32)
    pin[problem.pin[problem.pin >= 0]] = problem.pin[problem.pin >= 0]
    search = partial(embed, problem.chip, pulls, pin, choices.RELOCATION_STEPS, prices=prices, ceiling=solution.loss)
    restarts = [
        partial(search, rng=problem.rng(Stream.RELOCATION, restart))
        for restart in range(choices.RELOCATION_RESTARTS[problem.effort])
    ]
    found = min(filter(None, problem.trials.run("choosing qubits", restarts)), key=lambda fit: fit[1], default=None)
    return solution if found is None else best_of([solution, _moved(solution, problem, found[0])])
