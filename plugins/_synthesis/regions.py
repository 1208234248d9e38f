"""The island that a task runs on, and the connected part of it that one search uses."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, cast

import attrs
import numpy as np

from qir._ir.device import Edge
from qir._ir.job import RoutingJob
from qir._ir.synthesis import SynthesisJob
from qir._ir.walks import depth_first, distances_from, neighbour_lists, path_down
from qir.plugins._search.chip import Chip, chip_of
from qir.plugins._search.losses import Losses, priced
from qir.plugins._synthesis.tuning import DETOUR, LEAST_ROOM, ROOM_FOR_EACH_QUBIT


@attrs.frozen(eq=False, slots=False)
class Island:
    """Connected sites of a device. Everything here but `sites` numbers them from 0."""

    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    chip: Chip
    losses: Losses | None

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        return neighbour_lists(range(len(self.sites)), self.edges)


class Region(NamedTuple):
    """Connected sites of an island. Everything here but `sites` numbers them from 0."""

    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    chip: Chip
    tolls: np.ndarray  # [site, site] an edge's price less a typical one's, in the units of `chip.unit`


class Start(NamedTuple):
    """Where each wire starts in a region. The wires are the task's qubits, and then one for each spare site."""

    region: Region
    wires: tuple[int, ...]

    def layout(self, qubits: int) -> tuple[int, ...]:
        return tuple(self.region.sites[site] for site in self.wires[:qubits])


def island_of(job: SynthesisJob, sites: Collection[int], qubits: int, pins: Collection[int]) -> Island:
    """Of a large device take only what lies near the pins, or else near its middle, since size slows every step."""
    room = max(ROOM_FOR_EACH_QUBIT * qubits, LEAST_ROOM)
    if len(sites) > room and (pins or job.objective != "fidelity"):
        neighbours = neighbour_lists(job.sites, job.edges)
        core = joined(pins, neighbours) if pins else [_middle(min(sites), neighbours)]
        sites = list(distances_from(core, neighbours))[: len(core) + room]
    kept, edges = _induced(sites, job.edges)
    chip, losses = _chip(len(kept), edges), None
    if job.objective == "fidelity":
        there = attrs.evolve(job, sites=kept, edges=tuple((kept[a], kept[b]) for a, b in edges))
        chip, losses = priced(cast(RoutingJob, there), chip)
        edges = tuple(edge for edge in edges if not _has_a_detour(chip, *edge))
    return Island(kept, edges, chip, losses)


@lru_cache(maxsize=16)
def _chip(sites: int, edges: tuple[Edge, ...]) -> Chip:
    """The windows of polishing come in a few shapes."""
    return chip_of(tuple(range(sites)), edges)


def _has_a_detour(chip: Chip, a: int, b: int) -> bool:
    """A search counts edges, so it must not be offered one that is far dearer than a way round."""
    others = [near for near in chip.neighbour[chip.first[a] : chip.first[a + 1]].tolist() if near != b]
    reach = chip.reach.item
    return any(DETOUR * (reach(a, near) + reach(near, b)) < reach(a, b) for near in others)


def start_at(island: Island, layout: Sequence[int], with_shortcuts: bool) -> Start:
    """Use the layout's sites and those that join them; `with_shortcuts`, also each that touches two of these."""
    used = joined(layout, island.neighbours)
    if with_shortcuts:
        used |= {
            near for s in used for near in island.neighbours[s] if len(used.intersection(island.neighbours[near])) > 1
        }
    sites, edges = _induced(used, island.edges)
    chip = _chip(len(sites), edges)._replace(unit=island.chip.unit)
    tolls = island.chip.reach[np.ix_(sites, sites)].astype(np.int16) - np.int16(chip.unit)
    number = {site: i for i, site in enumerate(sites)}
    wires = [number.pop(site) for site in layout]
    return Start(Region(sites, edges, chip, tolls), (*wires, *number.values()))


def joined(sites: Collection[int], neighbours: dict[int, list[int]]) -> set[int]:
    """Return the sites, and those on shortest paths that make them one piece."""
    used = set(sites)
    while True:
        piece = depth_first([min(used)], {site: [n for n in neighbours[site] if n in used] for site in used})
        if len(piece) == len(used):
            return used
        distance = distances_from(piece, neighbours)
        used.update(path_down(next(site for site in distance if distance[site] and site in used), distance, neighbours))


def _induced(sites: Collection[int], edges: Sequence[Edge]) -> tuple[tuple[int, ...], tuple[Edge, ...]]:
    number = {site: i for i, site in enumerate(sorted(sites))}
    return tuple(number), tuple((number[a], number[b]) for a, b in edges if a in number and b in number)


def _middle(site: int, neighbours: dict[int, list[int]]) -> int:
    *_, corner = distances_from([site], neighbours)
    from_corner = distances_from([corner], neighbours)
    radius = max(from_corner.values()) // 2
    halfway = [site for site, distance in from_corner.items() if distance == radius]
    return halfway[len(halfway) // 2]
