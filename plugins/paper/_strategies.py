"""The paper's methods as strategies. Each imports its kernels only when it is run."""

from __future__ import annotations

from functools import partial

import attrs

from qir._ir.job import Candidate, RoutingJob, Strategy
from qir._ir.route import Route

MOST_REPETITIONS = 10_000_000


@attrs.frozen
class RepetitionOptions:
    """`repetitions` is how many random colourings are tried for each priority; by default, four for each qubit."""

    repetitions: int | None = attrs.field(default=None)

    @repetitions.validator
    def _check(self, _: object, value: int | None) -> None:
        if value is not None and not 0 <= value <= MOST_REPETITIONS:
            raise ValueError(f"repetitions must be from 0 to {MOST_REPETITIONS}, not {value}")


def _pairing(job: RoutingJob) -> Route:
    from qir.plugins.paper._jobs import route_by_pairing

    return route_by_pairing(job)


def _baseline(job: RoutingJob) -> list[Candidate]:
    from qir.plugins.paper._jobs import colouring_candidates

    return colouring_candidates(job, None)


def _repeated(job: RoutingJob, with_path: bool) -> list[Candidate]:
    from qir.plugins.paper._jobs import colouring_candidates
    from qir.plugins.paper._ties import Repetitions

    return colouring_candidates(
        job, Repetitions(with_path, job.options.repetitions, job.seed, job.objective == "depth")
    )


def _subgraph_ties(job: RoutingJob) -> list[Candidate]:
    from qir.plugins.paper._jobs import subgraph_candidates

    return subgraph_candidates(job)


def _subgraph_route(job: RoutingJob) -> Route:
    from qir.plugins.paper._jobs import route_through_subgraphs

    return route_through_subgraphs(job)


def _exact(job: RoutingJob) -> Route:
    from qir.plugins.paper._jobs import route_exactly

    return route_exactly(job)


PAPER_STRATEGIES = [
    Strategy("pairing", router=_pairing, description="the paper's router: colour pairing, one round at a time"),
    Strategy("baseline", tie_break=_baseline, description="the paper's baseline: Misra-Gries edge colouring"),
    Strategy(
        "greedy",
        tie_break=partial(_repeated, with_path=False),
        options=RepetitionOptions,
        description="the paper's greedy: the best of many random edge colourings",
    ),
    Strategy(
        "long-path",
        tie_break=partial(_repeated, with_path=True),
        options=RepetitionOptions,
        description="the paper's long-path: as greedy, after laying a long path along the device",
    ),
    Strategy(
        "subgraph",
        _subgraph_route,
        _subgraph_ties,
        description="the paper's maximum subgraphs, with token swapping from each layout to the next",
    ),
    Strategy("exact", router=_exact, description="the fewest SWAPs, proven; for up to 10 qubits"),
]
