"""Prepare a state from all zeros. The search runs backward in time, so it needs no way home to a given frame.

It begins by tapering: each symmetry, a stabiliser of the start that commutes with all rotations, is gathered onto a
site on the rim, which then drops out. In the order of time, those couplings fill the other qubits in at the end.
"""

from __future__ import annotations

from itertools import combinations, pairwise
from typing import NamedTuple

import attrs

from qir._algebra.parities import extends
from qir._ir.synthesis import Coupling, NetworkStep, Pauli, SynthesisJob
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.endings import shrinking
from qir.plugins._synthesis.portfolio import sizes, starts_for
from qir.plugins._synthesis.regions import Island, Start
from qir.plugins._synthesis.repeats import solve_in_parts
from qir.plugins._synthesis.stabilisers import gather, gatherings, light_generators
from qir.plugins._synthesis.tableau import LETTERS, Move, Tableau, clashes
from qir.plugins._synthesis.task import Piece, SearchTask, identity


class _Tapered(NamedTuple):
    price: float
    start: Start
    moves: list[Move]
    tableau: Tableau  # the rotations, then the stabilisers
    removed: dict[int, int]  # the Pauli that stabilises each site that has dropped out


def backward(task: SearchTask) -> SearchTask:
    """Return the task as it looks from its end, without the letters that only read a known qubit."""
    qubits, count, low = task.qubits, len(task.rotations), (1 << task.qubits) - 1
    masks = clashes([*task.rotations[::-1], *identity(qubits)[qubits:]], task.home, qubits)
    rows = [Pauli(mask >> qubits, mask & low) for mask in masks]
    tableau = Tableau.of(rows, range(qubits))
    unknown = sum(1 << q for q in range(qubits) if not tableau.known(q))
    mirrored = [model for model, mirror in pairwise(dict.fromkeys(task.ranges)) if mirror in task.mirrors]
    return attrs.evolve(
        task.taking(reversed(range(count))),
        rotations=tuple([Pauli(x & unknown, z & unknown) for x, z in rows[:count]]),
        home=light_generators(rows[count:], qubits),
        mirrors=frozenset(mirrored),
        restore_layout=False,
        is_state=True,
    )


def solve_state(task: SearchTask, island: Island, job: SynthesisJob) -> Piece:
    """Taper as far as that pays, and search on the sites that are left."""
    basis: dict[int, int] = {}
    if not task.rotations or all(extends(basis, clash) for clash in clashes(task.home, task.rotations, task.qubits)):
        return solve_in_parts(task, island, job)
    best = min((_tapered(task, start) for start in starts_for(task, island, job)), key=lambda tapered: tapered.price)
    sites, count = best.start.region.sites, len(task.rotations)
    left = [site for site in best.start.wires if site not in best.removed]
    rows = best.tableau.rows(count + len(sites), left)
    rest = attrs.evolve(
        task,
        qubits=len(left),
        rotations=tuple(rows[:count]),
        home=light_generators(rows[count:], len(left)),
        pins={q: sites[site] for q, site in enumerate(left)},
        measured=frozenset(),
        sort_keys=task.rotations,
        size=sum(sizes(task)) * tuning.SHARE_AFTER_TAPERING,
    )
    # The search takes any site beyond its own to be in 0.
    renamed = {(sites[s], a): b for s, p in best.removed.items() for a, b in (("z", LETTERS[p]), (LETTERS[p], "z"))}
    steps: list[NetworkStep] = [Coupling(sites[a], sites[b], LETTERS[p], LETTERS[q]) for a, b, p, q in best.moves]
    for step in solve_in_parts(rest, island, job).steps if left else range(count):
        if isinstance(step, Coupling):
            a, b, on_a, on_b = step
            step = Coupling(a, b, renamed.get((a, on_a), on_a), renamed.get((b, on_b), on_b))
        steps.append(step)
    layout = best.start.layout(task.qubits)
    return Piece(layout, steps, len(steps), layout)


def _tapered(task: SearchTask, start: Start) -> _Tapered:
    """Gather the symmetries one by one, each where that and the rest cost least. Return the best point to stop at."""
    spares = [Pauli(0, 1 << q) for q in range(task.qubits, len(start.wires))]
    tableau, region = Tableau.of([*task.rotations, *task.home, *spares], start.wires), shrinking(start)
    best = now = _priced(task, start, [], tableau, {})
    while region.neighbours:
        roots = region.rim(tuning.SYMMETRY_ROOTS)
        found = [each for root in roots for each in gatherings(now.tableau, region, root, tuning.SYMMETRIES_TRIED)]
        options = []
        for gathering in sorted(found, key=lambda each: each.cost)[: tuning.GATHERINGS_TRIED]:
            tableau = Tableau(now.tableau.clashes)
            moves = now.moves + gather(tableau, gathering)
            removed = now.removed | {gathering.root: tableau.known(gathering.root)}
            del tableau.clashes[gathering.root]
            options.append(_priced(task, start, moves, tableau, removed))
        if not options:
            break
        now = min(options, key=lambda tapered: tapered.price)
        region.remove(next(reversed(now.removed)))
        best = now if now.price <= best.price or tuning.ALWAYS else best
    return best


def _priced(task: SearchTask, start: Start, moves: list[Move], tableau: Tableau, removed: dict[int, int]) -> _Tapered:
    """A rotation's tree is taken to be as long as the distances between its sites, each shared among the sites."""
    distance, supports = start.region.chip.distance.item, {site: tableau.support(site) for site in tableau.clashes}
    spread = sum(distance(a, b) * (supports[a] & supports[b]).bit_count() for a, b in combinations(supports, 2))
    weight = sum(support.bit_count() for support in supports.values()) / (len(task.rotations) + task.qubits)
    return _Tapered(len(moves) + tuning.SHARE_OF_COSTS * 2 * spread / max(weight, 1), start, moves, tableau, removed)
