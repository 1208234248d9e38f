"""Pose a routing job as the paper's problem, and give the answer back as a route or a candidate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import attrs
import numpy as np

from qir._ir.errors import QirError
from qir._ir.job import Candidate, RoutingJob
from qir._ir.route import Route
from qir.plugins.paper._chip import NOBODY, Problem, Rounds, Solution, as_pairs, chip_of
from qir.plugins.paper._plain_colouring import earliest_rounds, first_fit_rounds
from qir.plugins.paper._ties import Repetitions, break_ties, fitting_layout
from qir.plugins.paper._walk import Walk, check_reachable


class Posed:
    """A job whose gates are the blocks that need an edge, numbered in the job's order.

    `stages` are the gates of each priority. If there is a candidate they are in its rounds, and its layout is pinned;
    otherwise each priority is one set, whose ties are open.
    """

    def __init__(self, job: RoutingJob) -> None:
        self.job, self.chip = job, chip_of(job.sites, job.edges)
        self.blocks = [block for block in job.order if block.needs_edge]
        pairs = as_pairs([block.qubits for block in self.blocks])
        self.problem = Problem(self.chip, job.num_qubits, pairs, self._pins())
        pinned = [self.problem.pinned.get(q, NOBODY) for q in range(job.num_qubits)]
        check_reachable(self.problem, np.array(pinned, np.int64))
        priority = [job.priority(block) for block in self.blocks]
        self.stages: list[Rounds]
        if job.candidate:
            self.stages = [list(stage) for _, stage in groupby(self._rounds(job.candidate), lambda r: priority[r[0]])]
        else:
            self.stages = [[list(level)] for _, level in groupby(range(len(pairs)), priority.__getitem__)]

    @property
    def sets(self) -> Rounds:
        """The gates in sets that must run one after another, each in any order."""
        return [gates for stage in self.stages for gates in stage]

    def route(self, solution: Solution) -> Route:
        node = self.chip.nodes
        steps = (self.blocks[m] if isinstance(m, int) else (node[m[0]], node[m[1]]) for m in solution.moves)
        return self.job.complete((node[site] for site in solution.layout), steps)

    def candidate(self, rounds: Rounds, layout: Sequence[int]) -> Candidate:
        blocks = ([self.blocks[gate] for gate in gates] for gates in rounds)
        return Candidate(blocks, tuple(self.chip.nodes[site] for site in layout))

    def _pins(self) -> dict[int, int]:
        job, pinned = self.job, self.job.pinned
        if job.candidate and job.candidate.layout is not None:
            proposed = dict(enumerate(job.candidate.layout))
            if len(proposed) != job.num_qubits:
                raise QirError(f"the candidate's layout has {len(proposed)} sites for {job.num_qubits} qubits")
            pinned = proposed if pinned.items() <= proposed.items() else pinned
        if len(self.chip.site_of.keys() & pinned.values()) < len(pinned) or max(pinned, default=-1) >= job.num_qubits:
            raise QirError(f"the layout must give each of the {job.num_qubits} qubits its own usable site")
        return {q: self.chip.site_of[node] for q, node in pinned.items()}

    def _rounds(self, candidate: Candidate) -> Rounds:
        """Cut a round wherever a block shares a qubit with an earlier one of it, or may depend on one."""
        colours = (i for i, blocks in enumerate(candidate.rounds) for block in blocks if block.needs_edge)
        rounds: Rounds = []
        touched: set[int] = set()
        gate, current = 0, -1
        for block in self.job.order:
            if block.needs_edge:
                if (colour := next(colours)) != current or not touched.isdisjoint(block.wires):
                    rounds.append([])
                    touched, current = set(), colour
                rounds[-1].append(gate)
                gate += 1
            if block.needs_edge or not touched.isdisjoint(block.wires):
                touched.update(block.wires)
        return rounds


def route_by_pairing(job: RoutingJob) -> Route:
    """Pair the colours of the candidate's rounds. With no candidate, ties are coloured in source order."""
    posed = Posed(job)
    if job.candidate is None:
        return posed.route(break_ties(posed.problem, posed.sets, colour=first_fit_rounds).solution)
    walk = Walk(posed.problem, fitting_layout(posed.problem, posed.stages[0][0] if posed.stages else []))
    for rounds in posed.stages:
        walk.pair(rounds)
    return posed.route(walk.solution)


def colouring_candidates(job: RoutingJob, search: Repetitions | None) -> list[Candidate]:
    """Return the best that the repetitions find, if there are any, and the baseline."""
    posed = Posed(attrs.evolve(job, candidate=None))
    searches = dict.fromkeys([search, None])
    found = (break_ties(posed.problem, posed.sets, each, report=job.report) for each in searches)
    candidates = (posed.candidate([r for stage in stages for r in stage], layout) for stages, (layout, _) in found)
    return list(dict.fromkeys(candidates))


@attrs.frozen
class _Subgraphs(Candidate):
    """A candidate that remembers the layouts between its rounds, which only its own router can use."""

    route: Route = attrs.field(kw_only=True)


def subgraph_candidates(job: RoutingJob) -> list[Candidate]:
    """Return the gates in the order that the subgraphs give, with the gates of each layout coloured."""
    from qir.plugins.paper._subgraph import route_by_subgraphs

    posed = Posed(attrs.evolve(job, candidate=None))
    solution = route_by_subgraphs(posed.problem, posed.sets, job.seed, job.report)
    level = {gate: i for i, gates in enumerate(posed.sets) for gate in gates}
    rounds: Rounds = []
    for _, run in groupby((move for move in solution.moves if isinstance(move, int)), level.__getitem__):
        gates = list(run)
        rounds += [[gates[i] for i in colour] for colour in earliest_rounds(posed.problem.pairs[gates].tolist())]
    plain = posed.candidate(rounds, solution.layout)
    return [_Subgraphs(plain.rounds, plain.layout, route=posed.route(solution))]


def route_through_subgraphs(job: RoutingJob) -> Route:
    """Route each of the candidate's rounds, or each priority, by subgraphs and token swapping."""
    from qir.plugins.paper._subgraph import route_by_subgraphs

    if isinstance(job.candidate, _Subgraphs):
        return job.candidate.route
    posed = Posed(job)
    return posed.route(route_by_subgraphs(posed.problem, posed.sets, job.seed, job.report))


def route_exactly(job: RoutingJob) -> Route:
    """Return the route with the fewest SWAPs that keeps the precedence graph, and the candidate if there is one."""
    from qir.plugins.paper._exact import fewest_swaps

    posed = Posed(job)
    return posed.route(fewest_swaps(posed.problem, _dependencies(posed), job.report))


def _dependencies(posed: Posed) -> Iterator[int]:
    """Yield for each gate the mask of those that it waits for: in earlier rounds, or by way of any blocks."""
    round_start = [gates[0] if posed.job.candidate else 0 for gates in posed.sets for _ in gates]
    group_now: dict[int, int] = {}
    before: dict[int, int] = {}
    so_far: dict[int, int] = {}
    gate = 0
    for block in posed.job.order:
        mask = 0
        for wire, group in zip(block.wires, block.groups, strict=True):
            if group_now.get(wire) != group:
                group_now[wire], before[wire] = group, so_far.get(wire, 0)
            mask |= before[wire]
        if block.needs_edge:
            yield mask | ((1 << round_start[gate]) - 1)
            mask, gate = mask | 1 << gate, gate + 1
        for wire in block.wires:
            so_far[wire] = so_far.get(wire, 0) | mask
