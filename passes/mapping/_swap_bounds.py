"""Lower bounds on the SWAPs of every routing of a precedence graph. Each is proved in its own docstring."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from qir._ir.blocks import Block
from qir._ir.device import Edge
from qir._ir.job import RoutingJob
from qir._ir.walks import components, distances_from, neighbour_lists

# The bound from distances gives next to nothing for fewer qubits, and is not worth compiling its kernel.
_FEWEST_FOR_DISTANCES = 12
_MOST_PARTNERS_TO_PAIR = 12  # Looking at every two partners of a qubit takes quadratic time.


class _Shape(NamedTuple):
    degrees: list[int]  # falling
    cycles: int  # how many are independent
    most_new_pairs: int  # that one SWAP makes adjacent
    has_triangle: bool


def swaps_bound(job: RoutingJob) -> int:
    """Return the largest of the bounds below."""
    blocks = [block for block in job.blocks if block.needs_edge]
    if not blocks:
        return 0
    partners: dict[int, set[int]] = defaultdict(set)
    for a, b in {block.qubits for block in blocks}:
        partners[a].add(b)
        partners[b].add(a)
    chip = _chip(job.sites, job.edges)
    bounds = [
        _by_pairs(partners, chip),
        _by_arrivals(blocks, partners, chip),
        _by_obstacles(blocks, chip),
        _by_pins(job, partners),
    ]
    if len(partners) >= _FEWEST_FOR_DISTANCES:
        from qir.passes.mapping._distance_bound import by_distances

        bounds.append(by_distances(partners, job.sites, job.edges))
    return max(0, *bounds)


@lru_cache(maxsize=4)
def _chip(sites: tuple[int, ...], edges: tuple[Edge, ...]) -> _Shape:
    neighbours = neighbour_lists(sites, edges)
    around = {site: set(others) for site, others in neighbours.items()}
    shared = [len(around[a] & around[b]) for a, b in edges]
    new = [len(around[a]) + len(around[b]) - 2 - 2 * both for (a, b), both in zip(edges, shared, strict=True)]
    cycles = len(edges) - len(sites) + len(components(neighbours))
    return _Shape(sorted(map(len, around.values()), reverse=True), cycles, max([1, *new]), any(shared))


def _rounded_up(amount: int, each: int) -> int:
    return -(-amount // each)


def _by_pairs(partners: dict[int, set[int]], chip: _Shape) -> int:
    """Each pair must meet. No more are adjacent at first than so many sites can span, and a SWAP adds only a few."""
    # A subgraph has no more independent cycles than the whole.
    spanned = min(sum(chip.degrees[: len(partners)]) // 2, len(partners) - 1 + chip.cycles)
    return _rounded_up(sum(map(len, partners.values())) // 2 - spanned, chip.most_new_pairs)


def _by_arrivals(blocks: Sequence[Block], partners: dict[int, set[int]], chip: _Shape) -> int:
    """Add up, over stretches of a qubit's groups, the partners that must come to it during each.

    A qubit has at most d neighbours, so a stretch with k partners needs k - d arrivals between its first gate and its
    last. Stretches on one wire follow each other, as the layers of QAOA do, so no arrival is counted twice. A SWAP
    brings one qubit at most d - 1 arrivals, and each pair that it makes adjacent brings two in all.
    """
    room = chip.degrees[0]
    groups: dict[int, dict[int, set[int]]] = {q: defaultdict(set) for q, met in partners.items() if len(met) > room}
    for block in blocks:
        for side, qubit in enumerate(block.qubits):
            if qubit in groups:
                groups[qubit][block.groups[side]].add(block.qubits[1 - side])
    arrivals = [_arrivals([met for _, met in sorted(each.items())], room) for each in groups.values()]
    at_once = 2 * chip.most_new_pairs
    if room <= 2:
        at_once = min(at_once, _most_helped([partners[qubit] | {qubit} for qubit in groups]))
    return max(_rounded_up(sum(arrivals), at_once), _rounded_up(max(arrivals, default=0), max(room - 1, 1)))


def _arrivals(groups: list[set[int]], room: int) -> int:
    total, stretch = 0, set[int]()
    for met in groups:
        stretch |= met
        if len(stretch) > room:
            total, stretch = total + len(stretch) - room, set()
    return total


def _most_helped(circles: list[set[int]]) -> int:
    """Return how many qubits one SWAP can help, on a line or a ring. Each circle is a qubit and its partners.

    Leave out all but one circle: the order of these changes only when two of them swap, and its qubit then gains at
    most one neighbour in that order. Partners that meet are neighbours in it, so the arrivals count there too.
    """
    small = [circle for circle in circles if len(circle) <= _MOST_PARTNERS_TO_PAIR]
    shared = Counter(pair for circle in small for pair in combinations(sorted(circle), 2))
    return max(max(shared.values(), default=0) + len(circles) - len(small), 1)


def _by_obstacles(blocks: Sequence[Block], chip: _Shape) -> int:
    """Count a chain of obstacles, each of which wholly precedes the next.

    An obstacle is some gates that no one layout serves: a triangle on a chip that has none, as in a Toffoli, or a
    star with more arms than any site. A SWAP falls between its first gate and its last, so each needs one of its own.
    """
    # Gates that follow the last obstacle get a bit each, for the first on their pair. Each wire knows which of these
    # precede its present group, and which precede the next. The lowest bits stand for the last obstacle's own gates.
    wires: dict[int, tuple[int, int, int]] = {}
    bit_of: dict[int, dict[int, int]] = defaultdict(dict)
    count, needed, bit = 0, 0, 1
    for block in blocks:
        (a, b), (group_a, group_b) = block.qubits, block.groups[:2]
        was_a, before_a, after_a = wires.get(a, (-1, 0, 0))
        was_b, before_b, after_b = wires.get(b, (-1, 0, 0))
        before_a, before_b = before_a if was_a == group_a else after_a, before_b if was_b == group_b else after_b
        own, obstacle = before_a | before_b, []
        if own & needed == needed and b not in bit_of[a]:
            bit_of[a][b] = bit_of[b][a] = bit
            own, bit, obstacle = own | bit, bit << 1, _obstacle(bit_of[a], bit_of[b], b, chip)
        wires[a], wires[b] = (group_a, before_a, after_a | own), (group_b, before_b, after_b | own)
        if obstacle:
            count, bit, kept = count + 1, 1 << len(obstacle), sum(obstacle)
            wires = {
                q: (group, _packed(before, obstacle), _packed(after, obstacle))
                for q, (group, before, after) in wires.items()
                if after & kept
            }
            needed, bit_of = bit - 1, defaultdict(dict)
    return count


def _obstacle(of_a: dict[int, int], of_b: dict[int, int], b: int, chip: _Shape) -> list[int]:
    """Return the bits of an obstacle that the newest pair completes, if there is one."""
    for third in () if chip.has_triangle else of_a:
        if third in of_b:
            return [of_a[third], of_b[third], of_a[b]]
    return next((list(star.values()) for star in (of_a, of_b) if len(star) > chip.degrees[0]), [])


def _packed(mask: int, bits: list[int]) -> int:
    return sum([1 << place for place, bit in enumerate(bits) if mask & bit])


def _by_pins(job: RoutingJob, partners: dict[int, set[int]]) -> int:
    """Pinned qubits must close the distance between them, and a SWAP closes at most 2 in all over disjoint pairs."""
    neighbours, gap, free = neighbour_lists(job.sites, job.edges) if job.pinned else {}, 0, set(job.pinned)
    for a in sorted(free & partners.keys()):
        if a in free and (others := sorted(partners[a] & free)):
            distance = distances_from([job.pinned[a]], neighbours)
            b = max(others, key=lambda other: distance[job.pinned[other]])
            gap, free = gap + distance[job.pinned[b]] - 1, free - {a, b}
    return _rounded_up(gap, 2)
