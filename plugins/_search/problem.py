"""A routing job in the form that every search shares."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from enum import IntEnum
from functools import cached_property
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from qir._ir.job import RoutingJob
from qir._ir.objective import BEST_FIDELITY, LEAST_DEPTH, OBJECTIVE, Objective
from qir._trials import Trials
from qir.plugins._search.chance import seed_from
from qir.plugins._search.chip import Chip
from qir.plugins._search.graph import (
    BLOCK,
    CX_OF_A_SWAP,
    LENGTH,
    MERGED,
    Graph,
    U,
    V,
    graph_of,
    measure_tails,
    node_table,
    split_groups,
)
from qir.plugins._search.layout.placement import Pulls, distinct_pairs, pulls_of, settle
from qir.plugins._search.losses import IDLE, Losses, priced
from qir.plugins._search.terrain import Terrain, terrain_of
from qir.plugins._search.tuning import beams, layouts

UNPINNED = -1
_SEED_BITS = 64
Value = TypeVar("Value")


class Stream(IntEnum):
    """Each use of chance has its own random numbers, so that none depends on how many another has drawn."""

    PLACEMENT, ANNEALING, EMBEDDING, NETWORK, RELOCATION, REFINING, MATCHING, REGROWING = range(8)
    PATCHING, STRETCHING = range(8, 10)


@attrs.frozen(eq=False)
class Problem:
    """Nodes to route on a chip.

    A placement gives a site to every token. Tokens are the qubits, then the wire of the classical bits, which has no
    site of its own, then one for each empty site.
    """

    terrain: Terrain
    chip: Chip  # the terrain's, perhaps with prices
    table: np.ndarray
    qubits: int
    pin: np.ndarray  # [qubit] its initial site, or UNPINNED
    objective: Objective
    effort: str
    seed: int
    swap_length: int
    trials: Trials
    losses: Losses | None = None
    fresh: tuple[int, ...] = ()  # the qubits that start in a known state; if there are any, so do the empty sites
    share: float = 1.0  # of the effort; less if a good solution is known already
    annealing_share: float = 1.0  # less if the same circuit is also annealed on other parts of the device
    _memo: dict[Hashable, Any] = attrs.field(init=False, factory=dict)

    @classmethod
    def of(cls, job: RoutingJob, trials: Trials) -> Problem:
        """Pose a job. A tie-break's candidate is binding: its rounds keep their order, and its layout is the start."""
        pinned = (
            dict(enumerate(job.start().layout)) if job.candidate and job.candidate.layout is not None else job.pinned
        )
        pin = np.full(job.num_qubits, UNPINNED, np.int32)
        pin[list(pinned)] = np.searchsorted(job.sites, list(pinned.values()))
        table = node_table(job.order if job.candidate else job.blocks, job.num_qubits)
        if job.candidate:
            round_of = {block.index: i for i, blocks in enumerate(job.candidate.rounds) for block in blocks}
            split_groups(table, np.array([round_of.get(index, 0) for index in table[:, BLOCK].tolist()], np.int64))
        objective, terrain = OBJECTIVE[job.objective], terrain_of(job.sites, job.edges)
        swap_length = _set_lengths(table, job) if objective.is_timed else CX_OF_A_SWAP
        chip, losses = priced(job, terrain.chip) if objective is BEST_FIDELITY else (terrain.chip, None)
        # Spreading from few pairs saves CX, but takes longer.
        fresh = () if objective is LEAST_DEPTH or not len(table) else job.fresh
        return cls(
            terrain,
            chip,
            table,
            job.num_qubits,
            pin,
            objective,
            job.effort,
            job.seed,
            swap_length,
            trials,
            losses,
            fresh,
        )

    def remembered(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Return what several trials need. Two threads may both make it, and must get the same."""
        return cast(Value, self._memo[key] if key in self._memo else self._memo.setdefault(key, make()))

    def part(self, rows: np.ndarray, layout: np.ndarray | None = None) -> Problem:
        """Return the problem of some rows of the table, from a fixed layout if one is given."""
        if layout is None:
            return attrs.evolve(self, table=self.table[rows])
        return attrs.evolve(self, table=self.table[rows], pin=layout[: self.qubits], fresh=())

    def lessened(self, share: float) -> Problem:
        return attrs.evolve(self, share=self.share * share)

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.table, self.qubits + 2)

    @cached_property
    def outlook(self) -> tuple[np.ndarray, np.ndarray]:
        """Each node's levels to the end, and each group's time to the end."""
        graph = self.graph
        height, tail = np.zeros(len(graph.node), np.int32), np.zeros(len(graph.start))
        measure_tails(graph, height, np.zeros(len(tail), np.int32), tail)
        return height, tail

    @cached_property
    def levels(self) -> int:
        """The most gates that must run one after another: 1 if all commute."""
        return int(self.outlook[0].max(initial=0))

    @cached_property
    def reversed(self) -> Problem:
        return attrs.evolve(self, table=self.table[::-1], fresh=())

    @cached_property
    def ends(self) -> np.ndarray:
        """The qubits of each node that needs an edge."""
        return self.table[self.table[:, BLOCK] >= 0][:, [U, V]]

    @cached_property
    def pairs(self) -> np.ndarray:
        return distinct_pairs(self.ends)[0]

    @cached_property
    def busy(self) -> int:
        """How many qubits interact."""
        return int(np.count_nonzero(np.bincount(self.ends.ravel())))

    @cached_property
    def by_time(self) -> list[int]:
        """The qubits that interact, by the mean time at which they first meet each partner."""
        _, first_meeting = np.unique(np.sort(self.ends, axis=1) @ [1 << 32, 1], return_index=True)
        qubits = self.ends[first_meeting].ravel()
        count = np.bincount(qubits)
        busy = np.flatnonzero(count)
        mean = np.bincount(qubits, np.repeat(first_meeting, 2))[busy] / count[busy]
        return busy[np.argsort(mean, kind="stable")].tolist()

    @property
    def steering(self) -> beams.Steering:
        return beams.STEERING[self.objective]

    @cached_property
    def depth_price(self) -> float:
        """What the depth of one CX costs under the objective, in SWAPs."""
        if not self.losses:
            return self.steering.depth_price
        idle = self.busy * float(np.median(self.losses.of_site[:, IDLE])) / CX_OF_A_SWAP
        return min(idle / (CX_OF_A_SWAP * self.chip.unit * self.losses.per_reach), self.steering.depth_price)

    @property
    def sites(self) -> int:
        return len(self.chip.distance)

    @cached_property
    def lengths(self) -> np.ndarray:
        """Each reach that the chip has, in typical edges."""
        return np.arange(self.chip.reach.max() + 1) / self.chip.unit

    @cached_property
    def fixed(self) -> np.ndarray:
        """For each site's worth of tokens, whether it is pinned."""
        return np.concatenate([self.pin >= 0, np.zeros(self.sites - self.qubits, np.bool_)])

    @cached_property
    def is_anchored(self) -> bool:
        """Whether a qubit is pinned to a site that the search could otherwise give to another."""
        return bool(self.terrain.degrees[self.pin[self.pin >= 0]].any())

    def rng(self, stream: Stream, *trial: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream, *trial])

    def reseeded(self, number: int) -> Problem:
        """Return the problem with other random numbers, which no seed that a user can give would have."""
        return attrs.evolve(self, seed=(self.seed + 1 << _SEED_BITS) + number)

    def filled(self, layout: np.ndarray, preferred: np.ndarray | None = None) -> np.ndarray:
        """Give the tokens that have no site the free ones, in the order preferred; the qubits that interact first."""
        place = np.full(self.sites, UNPINNED, np.int32)
        place[: len(layout)] = layout
        taken = np.zeros(self.sites, np.bool_)
        taken[layout[layout >= 0]] = True
        sites = np.arange(self.sites) if preferred is None else preferred
        tokens = self._busy_first
        place[tokens[place[tokens] < 0]] = sites[~taken[sites]]
        return place

    def placement(self, pulls: Pulls, moves: int, rng: np.random.Generator, power: float = 1.0) -> np.ndarray:
        """Anneal a placement, starting from a cluster round the pinned qubits or round a central site."""
        centres = self.pin[self.pin >= 0] if self.is_anchored else self.central_sites
        centre = centres[rng.integers(len(centres))]
        start = self.filled(self.pin, np.argsort(self.chip.reach[centre] + rng.random(self.sites)))
        return settle(self.chip, pulls, start, self.fixed, moves, seed_from(rng), power, self.lengths, self.trials.stop)

    def polished(self, place: np.ndarray, pulls: Pulls, moves: int, rng: np.random.Generator) -> np.ndarray:
        """Anneal a placement at a heat so low that its shape stays."""
        hot = layouts.POLISHING_HEAT * float(pulls.weight.mean())
        return settle(
            self.chip, pulls, place, self.fixed, moves, seed_from(rng), 1.0, self.lengths, self.trials.stop, hot
        )

    @cached_property
    def plain_pulls(self) -> Pulls:
        return pulls_of(self.pairs, np.ones(len(self.pairs)), self.sites)

    @cached_property
    def _busy_first(self) -> np.ndarray:
        return np.argsort(np.bincount(self.ends.ravel(), minlength=self.sites) == 0, kind="stable")

    @cached_property
    def central_sites(self) -> np.ndarray:
        """The sites round which the qubits can lie closest together."""
        busy = self.busy
        step = 1 + self.sites // layouts.SAMPLED_SITES
        spread = np.partition(self.chip.reach[::step], busy - 1, axis=1)[:, :busy].sum(axis=1)
        return step * np.flatnonzero(spread <= np.sort(spread)[int(len(spread) * layouts.CENTRAL_SHARE)])


def _set_lengths(table: np.ndarray, job: RoutingJob) -> int:
    """Measure the nodes in the job's own units, scaled down if these are fine, and return a SWAP's length."""
    real = table[:, BLOCK] >= 0
    blocks = {block.index: block for block in job.blocks}
    lengths = np.array(
        [(job.length(b), job.merged_length(b)) for b in map(blocks.__getitem__, table[real, BLOCK].tolist())]
    )
    scale = min(1.0, beams.LONGEST_SWAP / max(job.length(), 1))
    table[real, LENGTH : MERGED + 1] = np.minimum(
        np.rint(lengths.reshape(-1, 2) * scale), beams.LONGEST_NODE * beams.LONGEST_SWAP
    )
    return max(1, round(job.length() * scale))
