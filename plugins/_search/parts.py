"""Cut a circuit into commuting layers and the stretches between them, and route each with what suits it."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from qir.plugins._search.anneal.portfolio import anneal
from qir.plugins._search.beam import portfolio as beam
from qir.plugins._search.chip import grouped
from qir.plugins._search.graph import BLOCK, GROUP_U, GROUP_V, SYMMETRIC, U, V
from qir.plugins._search.layout.fitting import fit
from qir.plugins._search.layout.placement import distinct_pairs
from qir.plugins._search.network import is_dense, is_tight, network
from qir.plugins._search.problem import Problem
from qir.plugins._search.solution import Solution, best_of
from qir.plugins._search.solution_kernel import A_SWAP, ERA, WHAT
from qir.plugins._search.tuning import choices


class Part(NamedTuple):
    """Rows of the problem's table. In a layer they all commute, or nearly."""

    rows: np.ndarray
    is_layer: bool


def split(problem: Problem) -> list[Part]:
    """Hold symmetric nodes back until nothing else is ready. All that are ready then commute, and may be a layer."""
    graph = problem.graph
    held = graph.node[:, SYMMETRIC] == 1
    company = np.bincount(graph.node[held][:, [GROUP_U, GROUP_V]].ravel(), minlength=1)
    if np.count_nonzero(company > 1) < choices.SHARED_GROUPS:
        return [Part(np.arange(len(held)), False)]
    start, member, is_held = graph.start.tolist(), graph.member.tolist(), held.tolist()
    groups, left = graph.node[:, [GROUP_U, GROUP_V]].tolist(), np.diff(graph.start).tolist()
    waits_for = [2] * len(groups)
    ready: tuple[list[int], list[int]] = [], []

    def open_group(g: int) -> None:
        for b in member[start[g] : start[g + 1]]:
            waits_for[b] -= 1
            if not waits_for[b]:
                ready[is_held[b]].append(b)

    for g in graph.first_group[:-1].tolist():
        open_group(g)
    parts: list[tuple[list[int], bool]] = []
    while ready[0] or ready[1]:
        source = ready[0] or ready[1]
        is_layer, rows = source is ready[1] and _is_layer(graph.node[source]), source.copy()
        source.clear()
        if is_layer or not parts or parts[-1][1]:
            parts.append(([], is_layer))
        parts[-1][0].extend(rows)
        for g in (g for b in rows for g in groups[b]):
            left[g] -= 1
            if not left[g]:
                open_group(g + 1)
    return [Part(np.sort(rows), is_layer) for rows, is_layer in parts]


def _is_layer(nodes: np.ndarray) -> bool:
    """Annealing pays where there is a choice of order all over: not in a matching, and not in one star."""
    partners = Counter(nodes[:, [U, V]].ravel().tolist())
    matching, star = choices.NODES_PER_QUBIT * len(partners), choices.NODES_PER_STAR * max(partners.values())
    return len(nodes) >= max(choices.SMALLEST_LAYER, matching, star)


def is_nearly_a_layer(problem: Problem) -> bool:
    """Tell whether only a barrier or a few other gates keep the circuit from being one layer."""
    return problem.levels > 1 and _is_like_a_layer(problem)


def _is_like_a_layer(problem: Problem) -> bool:
    gates = problem.table[problem.table[:, BLOCK] >= 0]
    return (
        problem.levels <= choices.MOST_LEVELS_OF_A_LAYER
        and min(len(problem.pairs), gates[:, SYMMETRIC].sum()) >= choices.NEARLY_ALL * len(gates)
        and _is_layer(gates)
    )


def in_whole_layers(problem: Problem, parts: list[Part]) -> list[Part]:
    """Where a barrier or a stray gate has cut some layers up, return whole ones. Each ends where pairs meet again."""
    node = problem.graph.node
    is_gate = node[:, BLOCK] >= 0
    if len(parts) < 2 or node[:, SYMMETRIC].sum() < choices.NEARLY_ALL * is_gate.sum():
        return parts
    layer_of, reached, next_meeting = [], [0] * len(problem.graph.start), dict[frozenset[int], int]()
    for u, v, g, h, is_symmetric in node[:, [U, V, GROUP_U, GROUP_V, SYMMETRIC]].tolist():
        layer = max(reached[g - 1], reached[h - 1])
        if is_symmetric:
            layer = max(layer, next_meeting.get(pair := frozenset((u, v)), 0))
            next_meeting[pair] = layer + 1
        reached[g], reached[h] = max(reached[g], layer), max(reached[h], layer)
        layer_of.append(layer)
    first, order = grouped(np.array(layer_of), max(layer_of) + 1)
    whole = [Part(rows, True) for rows in np.split(order, first[1:-1])]
    if len(whole) >= sum(is_gate[part.rows].any() for part in parts):
        return parts
    return whole if all(_is_like_a_layer(problem.part(part.rows)) for part in whole) else parts


def route_parts(problem: Problem, parts: list[Part], share: float) -> Solution:
    """Route one layer freely, what precedes it backward from there, and the rest forward.

    That is the first layer, or the first that is cut up. A layer on the same pairs as one that is routed plays its
    solution again, forward or backward.
    """
    pieces = {i: problem.part(part.rows) for i, part in enumerate(parts) if part.is_layer}
    anchor = 0 if problem.is_anchored else next((i for i in pieces if pieces[i].levels > 1), min(pieces))
    if not parts[0].is_layer and len(parts[0].rows) > choices.LONG_OPENING * len(parts[anchor].rows):
        anchor = 0
    uses = Counter(distinct_pairs(_symmetric_ends(piece))[0].tobytes() for piece in pieces.values())
    plays = min(uses.total() / len(uses), choices.MOST_PLAYS)
    layer_share = share * plays**choices.WORTH_OF_PLAYS / len(uses) ** choices.SHARING_POWER
    layers: list[Solution] = []

    def routed(part: Part, piece: Problem) -> Solution:
        if not part.is_layer:
            return _route_stretch(piece, len(part.rows) / len(problem.table))
        if (solution := _replayed(piece, layers)) is None:
            layers.append(solution := _route_layer(piece, layer_share))
        return solution

    solutions: list[Solution] = []
    for part in parts[anchor:]:
        solutions.append(routed(part, problem.part(part.rows, solutions[-1].end if solutions else None)))
    for part in parts[:anchor][::-1]:
        piece = problem.part(part.rows, solutions[0].start)
        backward = routed(part, piece.reversed)
        solutions.insert(0, _played_backward(backward, piece, np.arange(len(piece.table))[::-1]))
    return _joined(problem, parts, solutions)


def _symmetric_ends(piece: Problem) -> np.ndarray:
    return piece.table[piece.table[:, SYMMETRIC] == 1][:, [U, V]]


def _route_layer(piece: Problem, share: float) -> Solution:
    if solution := fit(piece):
        return solution
    swept = network(piece) if is_dense(piece) else None
    if swept and piece.terrain.is_line and is_tight(swept):
        return swept
    return best_of([anneal(piece, share), *filter(None, [swept])])


def _route_stretch(piece: Problem, share: float) -> Solution:
    return fit(piece) or beam.search(piece, max(share, choices.LEAST_STRETCH_SHARE))


def _replayed(piece: Problem, layers: list[Solution]) -> Solution | None:
    gates = np.flatnonzero(piece.table[:, BLOCK] >= 0)
    row_of = {frozenset(pair): row for row, pair in zip(gates.tolist(), piece.ends.tolist(), strict=True)}
    for layer in layers[::-1][: choices.RECENT_LAYERS] if piece.levels == 1 else ():
        rows = np.array([row_of.get(frozenset(pair), -1) for pair in layer.problem.table[:, [U, V]].tolist()])
        rows[layer.problem.table[:, SYMMETRIC] == 0] = -1
        serves_all = np.array_equal(np.sort(rows[rows >= 0]), gates)
        if not serves_all or len(gates) < choices.LEAST_REPLAYED * len(layer.problem.ends):
            continue
        if np.array_equal(layer.end, piece.pin):
            return _played_backward(layer, piece, rows)
        if np.array_equal(layer.start, piece.pin):
            return Solution(piece, layer.start, _renumbered(layer.ordered_steps, rows), layer.end)
    return None


def _played_backward(solution: Solution, piece: Problem, rows: np.ndarray) -> Solution:
    steps = _renumbered(solution.ordered_steps[::-1], rows)
    steps[:, ERA] = steps[:, ERA].max(initial=0) - steps[:, ERA]
    return Solution(piece, solution.end, steps, solution.start)


def _renumbered(steps: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Give each node its new row, and leave out those that have none."""
    is_swap, result = steps[:, WHAT] == A_SWAP, steps.copy()
    result[~is_swap, WHAT] = rows[steps[~is_swap, WHAT]]
    return result[is_swap | (result[:, WHAT] >= 0)]


def _joined(problem: Problem, parts: list[Part], solutions: list[Solution]) -> Solution:
    pieces, era = [], 0
    for part, solution in zip(parts, solutions, strict=True):
        has_links = bool((solution.problem.table[:, BLOCK] < 0).any())
        pieces.append(_renumbered(solution.ordered_steps, part.rows))
        pieces[-1][:, ERA] += era + has_links
        era = int(pieces[-1][:, ERA].max(initial=era)) + has_links
    return Solution(problem, solutions[0].start, np.concatenate(pieces), solutions[-1].end)
