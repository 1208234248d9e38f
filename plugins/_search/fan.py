"""Route a wide fan, in which one qubit meets all the others, in a time that is linear in its SWAPs.

The searches score every ready gate at every step, and in a fan all are ready at once. Here the hub walks over the
device, and each other qubit starts on a site that the hub passes when it first needs that qubit.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Sequence
from itertools import groupby

from qir._ir.blocks import Block
from qir._ir.job import RoutingJob
from qir._ir.route import Route, RouteStep
from qir._ir.walks import distances_from, neighbour_lists
from qir.plugins._search.tuning import choices


def fan_route(job: RoutingJob) -> Route | None:
    """Return a route if the job is one wide fan, or a few in a row on the same hub, and any layout will do."""
    blocks = [block for block in job.blocks if block.needs_edge]
    if len(blocks) < choices.LEAST_FAN_LEAVES or job.pinned or job.candidate or job.objective == "fidelity":
        return None
    meetings = Counter(q for block in blocks for q in block.qubits)
    ((hub, count),) = meetings.most_common(1)
    if count < len(blocks) or len(meetings) <= choices.LEAST_FAN_LEAVES:
        return None
    rounds = [blocks] if len(meetings) > count else _rounds(job, blocks, hub)
    if rounds is None:
        return None
    neighbours = neighbour_lists(job.sites, job.edges)
    *_, corner = reached = distances_from(job.sites[:1], neighbours)
    if len(reached) < len(job.sites):
        return None
    walk = _Walk(neighbours, hub, corner)
    for members in rounds:
        walk.serve(members)
    return job.complete(walk.first_layout(job.num_qubits), walk.steps)


def _rounds(job: RoutingJob, blocks: Sequence[Block], hub: int) -> list[list[Block]] | None:
    """Return the hub's commuting groups, if they are few and nothing else orders the gates inside one."""
    rounds = [list(group) for _, group in groupby(blocks, lambda block: block.groups[block.qubits.index(hub)])]
    joins = [block.index for block in job.blocks if len(block.wires) > 1 and not block.needs_edge]
    for members in rounds[: choices.MOST_FAN_ROUNDS + 1]:
        first, last = members[0].index, members[-1].index
        if len({frozenset(block.qubits) for block in members}) < len(members) or any(first < i < last for i in joins):
            return None
    return rounds if len(rounds) <= choices.MOST_FAN_ROUNDS else None


class _Walk:
    """Only the hub and the qubits that it has met have a site. Nothing has touched the other sites."""

    def __init__(self, neighbours: dict[int, list[int]], hub: int, corner: int) -> None:
        self.steps: list[RouteStep] = []
        self._neighbours, self._hub = neighbours, hub
        self._from_corner = distances_from([corner], neighbours)
        self._here = max([corner, *neighbours[corner]], key=lambda site: len(neighbours[site]))
        self._first_site = {hub: self._here}
        self._occupant = {self._here: hub}
        self._unplaced: deque[tuple[int, Block]] = deque()
        self._placed: dict[int, Block] = {}

    def serve(self, blocks: Sequence[Block]) -> None:
        """Run these gates. Those on qubits that have no site yet keep their order."""
        for block in blocks:
            leaf = sum(block.qubits) - self._hub
            if leaf in self._first_site:
                self._placed[leaf] = block
            else:
                self._unplaced.append((leaf, block))
        while self._placed or self._unplaced:
            near = [site for site in self._neighbours[self._here] if self._is_wanted(site)]
            path = self._way_on(set(near))
            # The gate on the site that the hub moves to goes last, to merge with the SWAP.
            for site in sorted(near, key=lambda site: site in path[:1]):
                self._meet(site)
            # The qubits may have run out before one was put on the path.
            is_needed = (self._placed or self._unplaced) and all(site in self._occupant for site in path)
            for site in path if is_needed else ():
                self.steps.append((self._here, site))
                self._occupant[self._here], self._occupant[site] = self._occupant[site], self._hub
                self._here = site

    def first_layout(self, num_qubits: int) -> list[int]:
        fresh = (site for site in self._neighbours if site not in self._occupant)
        return [self._first_site[q] if q in self._first_site else next(fresh) for q in range(num_qubits)]

    def _is_wanted(self, site: int) -> bool:
        return self._occupant[site] in self._placed if site in self._occupant else bool(self._unplaced)

    def _meet(self, site: int) -> None:
        if site in self._occupant:
            self.steps.append(self._placed.pop(self._occupant[site]))
        elif self._unplaced:
            leaf, block = self._unplaced.popleft()
            self._first_site[leaf], self._occupant[site] = site, leaf
            self.steps.append(block)

    def _way_on(self, served: set[int]) -> list[int]:
        """Return the path to the nearest site with wanted neighbours. Prefer more of them, then the corner."""

        def gain(site: int) -> int:
            return sum(near not in served and self._is_wanted(near) for near in self._neighbours[site])

        came_from, level = {self._here: self._here}, [self._here]
        while level:
            following = {near: site for site in level for near in self._neighbours[site] if near not in came_from}
            came_from |= following
            level = [site for site in following if site in self._occupant or site in served]
            best = max(level, key=lambda site: (gain(site), -self._from_corner[site]), default=None)
            if best is not None and gain(best):
                path = [best]
                while came_from[path[-1]] != self._here:
                    path.append(came_from[path[-1]])
                return path[::-1]
        return []
