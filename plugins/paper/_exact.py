"""The fewest SWAPs, proven: ask for a route with 0 SWAPs, then 1, and so on, until there is one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import count, islice

import numpy as np

from qir._ir.device import Edge
from qir._ir.errors import QirError
from qir._ir.job import Progress
from qir._ir.route import Layout
from qir._ir.walks import depth_first, neighbour_lists
from qir.plugins.paper._chip import NOBODY, Move, NumberedDevice, Problem, Solution, as_pairs
from qir.plugins.paper._exact_search import FOUND, UNDECIDED, Puzzle, Search, advance

# The most two-qubit blocks: on a line by the number of qubits, and elsewhere by the number of layouts. The bounds
# ignore order, so on a long line they reach further if no block waits for another.
_LINE_LIMITS = {6: 60, 7: 30, 8: 20, 10: 12}
_COMMUTING_LINE_LIMITS = _LINE_LIMITS | {10: 15}
_LAYOUT_LIMITS = {1_000: 60, 10_000: 30, 200_000: 15, 4_000_000: 12}
# However large a sparse device is, few layouts keep a connected group of unpinned qubits close together.
_SPARSE_SITES, _SPARSE_DEGREE, _SPARSE_QUBITS, _SPARSE_LIMIT = 200, 4, 6, 10
_LONGEST_MASK = 62
# Ctrl-C is heard between slices of the search.
_SLICE = 500_000
_SMALL_TABLE, _LARGE_TABLE = 1 << 14, 1 << 22
_MOST_SITES_FOR_SYMMETRY = 16


def fewest_swaps(problem: Problem, dependencies: Iterable[int], report: Progress | None = None) -> Solution:
    """Return an optimal route. `dependencies` yields for each gate the mask of earlier gates that it waits for."""
    waits_for = list(islice(dependencies, _LONGEST_MASK))
    _check_size(problem, any(waits_for))
    qubits, starts, swaps = _placing_order(problem), list[int](), list[Edge]()
    if qubits:
        chip = _smaller_chip(problem, len(qubits))
        starts, swaps = _search(chip, _puzzle(problem, chip, qubits, waits_for), report)
    site = {**problem.pinned, **dict(zip(qubits, starts, strict=True))}
    free = iter(sorted(set(range(len(problem.chip.nodes))).difference(site.values())))
    layout = [site[q] if q in site else next(free) for q in range(problem.width)]
    return Solution(layout, _with_gates(problem, waits_for, layout, swaps))


def _check_size(problem: Problem, is_ordered: bool) -> None:
    """Refuse a problem that is past the limit. Only the qubits in two-qubit gates count."""
    width, gates = len(np.unique(problem.pairs)), len(problem.pairs)
    if _is_open_line(problem):
        size, limits = width, _LINE_LIMITS if is_ordered else _COMMUTING_LINE_LIMITS
    else:
        size, limits = math.perm(problem.chip.linked, width), _LAYOUT_LIMITS
    most = next((limit for largest, limit in limits.items() if size <= largest), 0)
    if 0 < width <= _SPARSE_QUBITS and _stays_close(problem):
        most = max(most, _SPARSE_LIMIT)
    if gates > most:
        limit = f"the limit there is {most} blocks" if most else "that is too many qubits there"
        raise QirError(
            f"{gates} two-qubit blocks on {width} qubits are too much to solve exactly on this device: {limit}",
            hint="the limits reach 10 qubits and 15 commuting blocks on a line (see docs/paper.md); auto has none",
        )


def _stays_close(problem: Problem) -> bool:
    chip, partners = problem.chip, _partners(problem)
    is_sparse = chip.linked <= _SPARSE_SITES and max(map(len, chip.neighbours.values())) <= _SPARSE_DEGREE
    return is_sparse and not _held_sites(problem) and len(depth_first([min(partners)], partners)) == len(partners)


def _partners(problem: Problem) -> dict[int, list[int]]:
    return neighbour_lists(np.unique(problem.pairs).tolist(), problem.pairs.tolist())


def _is_open_line(problem: Problem) -> bool:
    """On a line with no pins, the qubits in gates can sit side by side: anything between them is only in the way."""
    return problem.chip.wiring.is_line and not _held_sites(problem)


def _held_sites(problem: Problem) -> list[int]:
    """Return the sites that qubits are pinned to, but for those that no edge reaches."""
    return [site for site in problem.pinned.values() if site < problem.chip.linked]


def _smaller_chip(problem: Problem, width: int) -> NumberedDevice:
    """Return the sites that matter, with their numbers unchanged."""
    size = width if _is_open_line(problem) else problem.chip.linked
    if size == len(problem.chip.nodes):
        return problem.chip
    return NumberedDevice(range(size), [edge for edge in problem.chip.edges if max(edge) < size])


def _placing_order(problem: Problem) -> list[int]:
    """Order the qubits in gates so that the bounds bite early: pinned ones, then those with most partners placed."""
    partners, order = _partners(problem), list[int]()
    while rest := [q for q in partners if q not in order]:
        order.append(max(rest, key=lambda q: (q in problem.pinned, len({*partners[q]} & {*order}), len(partners[q]))))
    return order


def _puzzle(problem: Problem, chip: NumberedDevice, qubits: list[int], waits_for: Sequence[int]) -> Puzzle:
    size = len(chip.nodes)
    pairs = [sorted(map(qubits.index, pair)) for pair in problem.pairs.tolist()]
    same_pair = [sum(1 << i for i in range(gate) if pairs[i] == pair) for gate, pair in enumerate(pairs)]
    held = _held_sites(problem)
    allowed = np.tile(~np.isin(np.arange(size), held), (len(qubits), 1))
    for i, qubit in enumerate(qubits):
        if qubit in problem.pinned:
            allowed[i] = np.arange(size) == problem.pinned[qubit]
    above = np.full(len(qubits), NOBODY, np.int64)
    if not held:
        allowed[0] = _first_of_their_kind(chip) if size <= _MOST_SITES_FOR_SYMMETRY else True
        above[:] = NOBODY if any(waits_for) else _interchangeable(pairs, len(qubits))
    masks = np.array(waits_for, np.int64), np.array(same_pair, np.int64)
    degree = max(map(len, chip.neighbours.values()))
    return Puzzle(as_pairs(pairs), *masks, allowed, above, chip.wiring.is_line and size <= _LONGEST_MASK, degree)


def _first_of_their_kind(chip: NumberedDevice) -> list[bool]:
    """Mark the lowest of each set of sites that the device's symmetries exchange. Qubit 0 need start on no other."""
    return [not any(_has_symmetry(chip.edges, [b], [a]) for b in range(a)) for a in chip.neighbours]


def _interchangeable(pairs: Sequence[Sequence[int]], width: int) -> list[int]:
    """Return for each qubit b the last a < b that a symmetry of the gates turns into b while it fixes all before a.

    Of the layouts that differ only by such symmetries, just one has every such a on a lower site than its b.
    """
    return [
        next((a for a in reversed(range(b)) if _has_symmetry(pairs, range(a + 1), [*range(a), b])), NOBODY)
        for b in range(width)
    ]


def _has_symmetry(edges: Sequence[Sequence[int]], nodes: Sequence[int], images: Sequence[int]) -> bool:
    import networkx as nx

    graphs: list[nx.Graph] = [nx.Graph([(a, b) for a, b in edges]) for _ in range(2)]
    for graph, marked in zip(graphs, (nodes, images), strict=True):
        nx.set_node_attributes(graph, {node: i for i, node in enumerate(marked)}, "mark")
    return nx.vf2pp_is_isomorphic(graphs[0], graphs[1], node_label="mark", default_label=NOBODY)


def _search(chip: NumberedDevice, puzzle: Puzzle, report: Progress | None) -> tuple[list[int], list[Edge]]:
    width, size = puzzle.allowed.shape
    seen = np.zeros((_SMALL_TABLE, 3), np.int64)
    for budget in count():
        choice, site, occupant = (np.full(n, NOBODY, np.int64) for n in (width + budget + 1, width + 1, size))
        level, done, marks = (np.zeros(n, np.int64) for n in (1, len(choice), size))
        search = Search(level, choice, np.zeros((len(choice), 2), np.int64), done, site, occupant, marks, seen)
        while (verdict := advance(chip.wiring, puzzle, search, budget, _SLICE)) == UNDECIDED:
            if len(seen) == _SMALL_TABLE:
                seen = np.zeros((_LARGE_TABLE, 3), np.int64)
                search = search._replace(seen=seen)
            if report:
                report(f"trying {budget} SWAPs", int(choice[0] * size + max(choice[1], 0)), size * size)
        if verdict == FOUND:
            break
    return choice[:width].tolist(), [(a, b) for a, b in search.swaps[width : level[0] + 1].tolist()]


def _with_gates(problem: Problem, waits_for: Sequence[int], start: list[int], swaps: list[Edge]) -> list[Move]:
    layout, done = Layout(start), 0
    moves: list[Move] = []
    for swap in [None, *swaps]:
        if swap:
            layout.swap(*swap)
            moves.append(swap)
        for gate, (a, b) in enumerate(problem.pairs.tolist()):
            is_ready = not done >> gate & 1 and not waits_for[gate] & ~done
            if is_ready and layout.site[b] in problem.chip.neighbours[layout.site[a]]:
                moves.append(gate)
                done |= 1 << gate
    return moves
