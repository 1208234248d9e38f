"""Search apart the core of a wide, dense task: the rotations that lie on few enough sites for a table of costs.

A wide search must stay close to home, which takes several times the couplings. Half of a molecule's terms on 24 qubits
lie on 20 of them.
"""

from __future__ import annotations

import attrs

from qir._ir.synthesis import Coupling, NetworkStep, SynthesisJob
from qir._ir.token_swapping import token_swaps
from qir._ir.walks import neighbour_lists
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.endings import shrinking
from qir.plugins._synthesis.ordering import groups_of, in_search_order
from qir.plugins._synthesis.portfolio import solve, starts_for
from qir.plugins._synthesis.regions import Island, Start, joined
from qir.plugins._synthesis.tableau import Tableau, bit_matrix
from qir.plugins._synthesis.task import Piece, SearchTask, all_commute, chained, identity


def solve_core_first(task: SearchTask, island: Island, job: SynthesisJob) -> Piece:
    """The core comes back to where it began, so the rest keeps the placement that was made for the whole."""
    is_large = not task.is_state and task.qubits > tuning.MOST_SITES_FOR_A_TABLE and task.is_dense and not task.may_roam
    if not is_large or not (len(set(task.ranges)) == 1 or all_commute(task.rotations, task.qubits)):
        return _solve_sorted(task, island, job)
    start, sites, inside = max((_core(task, s) for s in starts_for(task, island, job)), key=lambda core: len(core[2]))
    if len(inside) < tuning.LEAST_SHARE_OF_A_CORE * len(task.rotations):
        return _solve_sorted(task, island, job)
    layout, part = start.layout(task.qubits), task.taking(inside)
    held = [site for site in layout if site in sites]
    core = SearchTask(
        len(held),
        tuple(Tableau.of(part.rotations, layout).rows(len(inside), held)),
        part.ranges,
        identity(len(held)),
        dict(enumerate(held)),
        groups=part.groups,
    )
    outside = sorted(set(range(len(task.rotations))).difference(inside))
    first = _solve_sorted(core, island, job)
    first = first._replace(steps=[*_numbered(first, inside), *swaps_back(first, island)])
    second = _solve_sorted(
        attrs.evolve(task.taking(outside), pins=dict(enumerate(layout)), was_dense=True), island, job
    )
    steps = chained([first, second._replace(steps=_numbered(second, outside))])
    return Piece(layout, steps, len(first.steps) + second.outward, second.final_layout)


def _solve_sorted(task: SearchTask, island: Island, job: SynthesisJob) -> Piece:
    part, order = in_search_order(task, range(len(task.rotations)))
    piece = solve(part, island, job)
    return piece._replace(steps=_numbered(piece, order))


def _core(task: SearchTask, start: Start) -> tuple[Start, set[int], list[int]]:
    """Peel off the sites that spoil the fewest rotations. Return the sites that are left, and the groups on them."""
    tableau, region, spoiled = Tableau.of(task.rotations, start.wires), shrinking(start), 0
    while len(region.neighbours) > tuning.MOST_SITES_FOR_A_TABLE:
        site = min(region.rim(len(start.wires)), key=lambda site: (spoiled | tableau.support(site)).bit_count())
        spoiled |= tableau.support(site)
        region.remove(site)
    flags = bit_matrix([spoiled], len(task.rotations))[0].tolist()
    groups = (group for group in groups_of(task, range(len(flags))) if not any(flags[i] for i in group))
    return start, {start.region.sites[site] for site in region.neighbours}, [i for group in groups for i in group]


def _numbered(piece: Piece, indices: list[int]) -> list[NetworkStep]:
    return [step if isinstance(step, Coupling) else indices[step] for step in piece.steps]


def swaps_back(piece: Piece, island: Island) -> list[Coupling]:
    if piece.final_layout == piece.layout:
        return []
    used = joined(piece.layout + piece.final_layout, island.neighbours)
    neighbours = neighbour_lists(used, (edge for edge in island.edges if used.issuperset(edge)))
    swaps = token_swaps(dict(zip(piece.final_layout, piece.layout, strict=True)), neighbours)
    return [Coupling(*edge) for a, b in swaps for edge in ((a, b), (b, a), (a, b))]
