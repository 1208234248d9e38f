"""Route a fan, in which one qubit meets all the others, in a time that is linear in its SWAPs.

The searches score every ready gate at every step, and in a fan all are ready at once. Here the hub walks over the
device, and each other qubit starts on a site that the hub passes when it first needs that qubit.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qir._ir.blocks import Block
from qir._ir.job import RoutingJob
from qir._ir.route import Frontier, Route, RouteStep
from qir._ir.walks import distances_from, neighbour_lists
from qir.plugins._search.graph import CX_OF_A_SWAP
from qir.plugins._search.tuning import choices


class Walked(NamedTuple):
    """A route, its CX, an estimate of the fewest that any route has, and how many qubits the hub meets."""

    route: Route
    cx: int
    fewest_cx: float
    leaves: int


def walked(job: RoutingJob) -> Walked | None:
    """Return the best walk, if one qubit has most of the gates and any layout will do."""
    blocks = [block for block in job.blocks if block.needs_edge]
    if not blocks or job.pinned or job.candidate:
        return None
    ((hub, count),) = Counter(q for block in blocks for q in block.qubits).most_common(1)
    if count < choices.LEAST_ON_THE_HUB * len(blocks):
        return None
    spokes, neighbours = [block for block in blocks if hub in block.qubits], neighbour_lists(job.sites, job.edges)
    leaves = len({sum(block.qubits) for block in spokes})
    if not max(map(len, neighbours.values())) < leaves or count > choices.MOST_FAN_ROUNDS * leaves:
        return None
    if len(distances_from(job.sites[:1], neighbours)) < len(job.sites):
        return None
    fewest = sum(block.cx for block in blocks) + _fewest_added(spokes, hub, neighbours)
    best = None
    for corner in _corners(neighbours, 1 + choices.LEAVES_OF_ALL_WALKS[job.effort] // leaves):
        walk = _Walk(job.blocks, neighbours, hub, corner)
        if walk.ends_below(best.cx if best else choices.HOPELESS_WALK * fewest):
            best = walk
        if best is None or best.cx < fewest + 1:
            break
    if best is None:
        return None
    return Walked(job.complete(best.first_layout(job.num_qubits), best.steps), best.cx, fewest, leaves)


def _fewest_added(spokes: Sequence[Block], hub: int, neighbours: dict[int, list[int]]) -> float:
    """Each step of the hub merges with a gate at best, and brings it only so many new neighbours."""
    groups = defaultdict(set)
    for block in spokes:
        groups[_group(block, hub)].add(sum(block.qubits))
    most = max(map(len, neighbours.values()))
    to_fetch = max(
        sum(max(len(group) - most, 0) for group in groups.values()), len(set().union(*groups.values())) - most
    )
    per_step = max(len(near) + len(neighbours[other]) for near in neighbours.values() for other in near) / 2 - 1
    return to_fetch / per_step * min(block.swap_cx for block in spokes)


def _group(spoke: Block, hub: int) -> int:
    return spoke.groups[spoke.qubits.index(hub)]


def _corners(neighbours: dict[int, list[int]], count: int) -> Iterator[int]:
    """Yield sites to start from, each as far as can be from those before."""
    corners: list[int] = []
    while len(corners) < min(count, choices.MOST_WALKS, len(neighbours)):
        *_, corner = distances_from(corners or [min(neighbours)], neighbours)
        corners.append(corner)
        yield corner


class _Walk:
    """A qubit gets a site only when it is first needed. Until then any site that has no qubit may be its own."""

    def __init__(self, blocks: Sequence[Block], neighbours: dict[int, list[int]], hub: int, corner: int) -> None:
        self.steps: list[RouteStep] = []
        self.cx = 0
        self._neighbours, self._hub = neighbours, hub
        self._from_corner = distances_from([corner], neighbours)
        self._origin = {site: site for site in neighbours}  # where what is on a site began
        self._first_site: dict[int, int] = {}
        self._site: dict[int, int] = {}
        self._occupant: dict[int, int] = {}
        # The hub's ready gates, by their other qubit.
        self._unplaced: dict[int, list[Block]] = {}
        self._placed: dict[int, list[Block]] = {}
        # The other ready gates would disturb the walk. They wait until the hub is in the group that needs them.
        self._strays: list[tuple[float, int, Block]] = []
        self._spokes: dict[int, list[Block]] = {}
        self._friends: dict[int, list[int]] = defaultdict(list)
        for block in (block for block in blocks if block.needs_edge):
            for a, b in (block.qubits, block.qubits[::-1]):
                if a == hub:
                    self._spokes.setdefault(b, []).append(block)
                elif b != hub:
                    self._friends[a].append(b)
        self._place(hub, max([corner, *neighbours[corner]], key=lambda site: len(neighbours[site])))
        self._frontier = Frontier(blocks)
        self._take_up(list(self._frontier.ready.values()))

    def ends_below(self, ceiling: float) -> bool:
        """Run every gate, unless that takes so many CX."""
        while self._frontier.ready and self.cx < ceiling:
            spokes = next(iter((self._placed or self._unplaced).values()), None)
            if self._strays and (not spokes or self._strays[0][0] <= _group(spokes[0], self._hub)):
                *_, stray = heapq.heappop(self._strays)
                self._bring_together(*sorted(stray.qubits, key=lambda qubit: qubit not in self._site))
                self._take_up(self._run(stray))
                continue
            here = self._site[self._hub]
            near = [site for site in self._neighbours[here] if self._is_wanted(site)]
            path = self._way_on(here, set(near))
            # The gate on the site that the hub moves to goes last, to merge with the SWAP.
            for site in sorted(near, key=lambda site: site in path[:1]):
                self._meet(site)
            # What has run may have changed what is wanted, or have moved the hub.
            if self._site[self._hub] == here and not any(map(self._is_wanted, self._neighbours[here])):
                self._go(path if self._leads_on(path) else self._way_on(here, set()))
        return self.cx < ceiling

    def first_layout(self, num_qubits: int) -> list[int]:
        fresh = (self._origin[site] for site in self._neighbours if site not in self._occupant)
        return [self._first_site[q] if q in self._first_site else next(fresh) for q in range(num_qubits)]

    def _go(self, path: list[int]) -> None:
        """Move the hub. But fetch a lone qubit that it has left behind, if the hub would have to come back."""
        if len(path) > 1 and len(self._placed) == 1 and not self._unplaced and self._spokes.keys() - self._site:
            self._bring_together(next(iter(self._placed)), self._hub)
        else:
            self._move(self._hub, path)

    def _leads_on(self, path: list[int]) -> bool:
        return bool(path) and any(map(self._is_wanted, self._neighbours[path[-1]]))

    def _take_up(self, ready: list[Block]) -> None:
        """Note the gates that have become ready, and run those that need no edge."""
        for block in ready:
            if not block.needs_edge:
                ready += self._frontier.run(block)
            elif self._hub in block.qubits:
                leaf = sum(block.qubits) - self._hub
                (self._placed if leaf in self._site else self._unplaced).setdefault(leaf, []).append(block)
            else:
                later = (spoke for q in block.qubits for spoke in self._spokes.get(q, ()) if spoke.index > block.index)
                due = min((_group(spoke, self._hub) for spoke in later), default=math.inf)
                heapq.heappush(self._strays, (due, block.index, block))

    def _run(self, block: Block) -> list[Block]:
        self.steps.append(block)
        self.cx += block.cx
        return self._frontier.run(block)

    def _place(self, qubit: int, site: int) -> None:
        self._first_site[qubit], self._site[qubit], self._occupant[site] = self._origin[site], site, qubit
        if qubit in self._unplaced:
            self._placed[qubit] = self._unplaced.pop(qubit)

    def _move(self, qubit: int, path: Sequence[int]) -> None:
        for there in path:
            here, other, last = self._site[qubit], self._occupant.pop(there, None), self.steps[-1:]
            merged = [step for step in last if isinstance(step, Block) and {*step.qubits} == {qubit, other}]
            self.cx += merged[0].swap_cx if merged else CX_OF_A_SWAP
            self.steps.append((here, there))
            self._origin[here], self._origin[there] = self._origin[there], self._origin[here]
            self._site[qubit], self._occupant[there] = there, self._occupant.pop(here)
            if other is not None:
                self._site[other], self._occupant[here] = here, other

    def _bring_together(self, a: int, b: int) -> None:
        for qubit, beside in ((a, self._hub), (b, a)):
            if qubit not in self._site:
                self._place(qubit, self._free_site_near(self._site[beside]))
        came_from = {self._site[a]: self._site[a]}
        next(level for level in self._levels(came_from) if self._site[b] in level)
        self._move(a, _path_to(self._site[b], came_from)[:-1])

    def _free_site_near(self, site: int) -> int:
        free = ([near for near in level if near not in self._occupant] for level in self._levels({site: site}))
        return min(next(filter(None, free)), key=self._from_corner.__getitem__)

    def _is_wanted(self, site: int) -> bool:
        return self._occupant[site] in self._placed if site in self._occupant else bool(self._unplaced)

    def _meet(self, site: int) -> None:
        if site not in self._occupant and self._unplaced:
            self._place(leaf := next(iter(self._unplaced)), site)
            # Those that it will meet come next, so that they lie close by.
            friends = {q: self._unplaced[q] for q in self._friends[leaf] if q in self._unplaced}
            self._unplaced = friends | self._unplaced if friends else self._unplaced
        while site in self._neighbours[self._site[self._hub]] and self._occupant.get(site) in self._placed:
            self._take_up([freed for block in self._placed.pop(self._occupant[site]) for freed in self._run(block)])

    def _levels(self, came_from: dict[int, int]) -> Iterator[list[int]]:
        """Yield the sites at each further distance from the one given, and note how each is reached."""
        level = list(came_from)
        while following := {near: site for site in level for near in self._neighbours[site] if near not in came_from}:
            came_from |= following
            yield (level := list(following))

    def _way_on(self, here: int, served: set[int]) -> list[int]:
        """Return the path to the nearest site with wanted neighbours. Prefer more of them, then the corner."""

        def gain(site: int) -> int:
            return sum(near not in served and self._is_wanted(near) for near in self._neighbours[site])

        came_from = {here: here}
        for level in self._levels(came_from) if self._placed or self._unplaced else ():
            best = max(level, key=lambda site: (gain(site), -self._from_corner[site]))
            if gain(best):
                return _path_to(best, came_from)
        return []


def _path_to(site: int, came_from: dict[int, int]) -> list[int]:
    path = []
    while came_from[site] != site:
        path.append(site)
        site = came_from[site]
    return path[::-1]
