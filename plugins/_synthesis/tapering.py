"""Take qubits out of the search for a state.

A symmetry is a stabiliser of the start that commutes with all rotations that are left. It is gathered onto a site on
the rim, which then drops out. In the order of time, those couplings fill a further qubit in.
"""

from __future__ import annotations

import random
from itertools import permutations
from typing import NamedTuple

import attrs

from qir._algebra.parities import extends
from qir._ir.synthesis import Pauli, SynthesisJob
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.endings import shrinking
from qir.plugins._synthesis.peeling import Shrinking
from qir.plugins._synthesis.portfolio import starts_for
from qir.plugins._synthesis.regions import Island, Start
from qir.plugins._synthesis.stabilisers import gather, gatherings
from qir.plugins._synthesis.tableau import Move, Tableau, clashes
from qir.plugins._synthesis.task import SearchTask


class Tapered(NamedTuple):
    spread: float  # about what the rotations would cost one by one
    start: Start
    moves: list[Move]
    tableau: Tableau  # the rotations, then the stabilisers
    removed: dict[int, int]  # the Pauli that stabilises each site that has dropped out

    def price(self, share: float = tuning.SHARE_OF_COSTS) -> float:
        return len(self.moves) + share * self.spread


def taper(task: SearchTask, island: Island, job: SynthesisJob) -> Tapered | None:
    """Place the qubits so that each symmetry's lie together, and return the best placement's tapering, if any.

    A narrow dense task loses nothing by a change of frame, so it gives up every symmetry's qubit.
    """
    symmetries = _symmetries(task)
    if not symmetries:
        return None
    sample = random.Random(0).sample(task.rotations, min(len(task.rotations), tuning.SAMPLE_PER_QUBIT * task.qubits))
    pulls = (*sample, *symmetries * tuning.SYMMETRY_PULL)
    placing = attrs.evolve(task.taking(()), rotations=pulls, ranges=(0,) * len(pulls), home=())
    best = min((_tapered(task, start) for start in starts_for(placing, island, job)), key=Tapered.price)
    return best if len(best.tableau.clashes) < task.qubits else None


def _symmetries(task: SearchTask) -> list[Pauli]:
    """Return generators of the stabilisers that commute with all rotations, each as light as one product makes it."""
    qubits, basis = task.qubits, dict[int, int]()
    for (x, z), clash in zip(task.home, clashes(task.home, task.rotations, qubits), strict=True):
        extends(basis, (clash << qubits | x) << qubits | z)
    found = [Pauli(bits >> qubits, bits & (1 << qubits) - 1) for length, bits in basis.items() if length <= 2 * qubits]
    for i, j in [*permutations(range(len(found)), 2)] * 2:
        product = Pauli(found[i].x ^ found[j].x, found[i].z ^ found[j].z)
        found[i] = min(found[i], product, key=lambda pauli: (pauli.x | pauli.z).bit_count())
    return found


def _tapered(task: SearchTask, start: Start) -> Tapered:
    """Gather the symmetries one by one, each where that and the rest cost least. Return the best point to stop at."""
    spares = [Pauli(0, 1 << q) for q in range(task.qubits, len(start.wires))]
    tableau, region = Tableau.of([*task.rotations, *task.home, *spares], start.wires), shrinking(start)
    best = now = Tapered(_spread(tableau, region), start, [], tableau, {})
    takes_all = task.is_dense and task.qubits <= tuning.MOST_SITES_FOR_A_TABLE
    share = min(max(tuning.UNSHARED_PER_QUBIT * task.qubits / len(task.rotations), tuning.SHARE_OF_COSTS), 1.0)
    while region.neighbours:
        roots = region.rim(tuning.SYMMETRY_ROOTS)
        found = [each for root in roots for each in gatherings(now.tableau, region, root, tuning.SYMMETRIES_TRIED)]
        options = []
        for gathering in sorted(found, key=lambda each: each.cost)[: tuning.GATHERINGS_TRIED]:
            tableau = Tableau(now.tableau.clashes)
            moves = now.moves + gather(tableau, gathering)
            removed = now.removed | {gathering.root: tableau.known(gathering.root)}
            del tableau.clashes[gathering.root]
            options.append(Tapered(_spread(tableau, region), start, moves, tableau, removed))
        if not options:
            break
        now = min(options, key=Tapered.price)
        region.remove(next(reversed(now.removed)))
        best = now if takes_all or now.price(share) <= best.price(share) else best
    return best


def _spread(tableau: Tableau, region: Shrinking) -> int:
    """Return what the rows cost one by one, on a tree of shortest paths from the centre."""
    tree = list(region.outward_from(next(reversed(region.neighbours))))
    below = {site: tableau.support(site) if site in tableau.clashes else 0 for site, _ in tree}
    weight, forks = sum(map(int.bit_count, below.values())), dict(below)
    for site, parent in reversed(tree[1:]):
        forks[parent] |= below[parent] & below[site]
        below[parent] |= below[site]
    for site, parent in tree:  # A row's tree begins at the first site where it has a letter or forks.
        forks[site] |= forks[parent] & below[site]
    return 2 * sum(map(int.bit_count, forks.values())) - weight
