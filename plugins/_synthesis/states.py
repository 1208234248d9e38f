"""Prepare a state from all zeros. The search runs backward in time, so it needs no way home to a given frame.

A dense task goes level by level. The rotations that spoil one stabiliser of the start run first, which makes that a
symmetry, and its qubit drops out. In the order of time, the state grows by one qubit after another.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, permutations

import attrs

from qir._algebra.parities import extends
from qir._algebra.rotations import Anticommutation
from qir._ir.synthesis import Coupling, NetworkStep, Pauli, SynthesisJob
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.ordering import groups_of, runs_of
from qir.plugins._synthesis.portfolio import sizes
from qir.plugins._synthesis.regions import Island
from qir.plugins._synthesis.repeats import is_loose, is_wide, repeats_in, solve_in_parts
from qir.plugins._synthesis.stabilisers import light_generators
from qir.plugins._synthesis.tableau import LETTERS, Tableau, clashes
from qir.plugins._synthesis.tapering import taper
from qir.plugins._synthesis.task import Piece, SearchTask, identity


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
    """Rotations on one qubit that come last in time run before any coupling, and have no say in the rest."""
    count = len(task.rotations)
    first = next((i for i in range(count) if not is_loose(task, i) or is_wide(task.rotations[i])), count)
    rest = task.taking(range(first, count))
    if not rest.rotations:
        return solve_in_parts(task, island, job)
    has_levels = (rest.is_dense or rest.axes) and not rest.mirrors and not repeats_in(rest)
    size = sum(sizes(rest)) * tuning.SHARE_AFTER_TAPERING / len(rest.rotations)
    piece = _solved(attrs.evolve(rest, was_dense=rest.is_dense), size, has_levels, island, job)
    return piece._replace(steps=[*range(first), *(s if isinstance(s, Coupling) else first + s for s in piece.steps)])


def _solved(task: SearchTask, size: float, has_levels: bool, island: Island, job: SynthesisJob) -> Piece:
    """Taper, or else run one level, and go on with what is left. `size` is the work for each rotation."""
    left, steps = list(range(len(task.rotations))), list[NetworkStep]()
    if not left:
        return solve_in_parts(task, island, job)
    if tapered := taper(task, island, job):
        sites, layout = tapered.start.region.sites, tapered.start.layout(task.qubits)
        steps += [Coupling(sites[a], sites[b], LETTERS[p], LETTERS[q]) for a, b, p, q in tapered.moves]
        removed = {sites[site]: LETTERS[letter] for site, letter in tapered.removed.items()}
    elif has_levels and (level := _first_level(task)):
        # A wide dense task is held close to its frame, and so it comes home after each level.
        is_held = task.is_dense and task.qubits > tuning.MOST_SITES_FOR_A_TABLE and not task.axes
        part = attrs.evolve(task.taking(level), home=identity(task.qubits), is_state=False, is_open=not is_held)
        piece = solve_in_parts(attrs.evolve(part, size=size * len(level)), island, job)
        steps += [step if isinstance(step, Coupling) else level[step] for step in piece.steps]
        left, layout, removed = sorted(set(left).difference(level)), piece.layout, {}
    else:
        return solve_in_parts(task, island, job)
    rest = attrs.evolve(_after(task.taking(left), layout, steps, removed), size=size * len(left))
    # The search takes any site beyond its own to be in 0.
    renamed = {(site, old): new for site, known in removed.items() for old, new in permutations(("z", known))}
    for step in _solved(rest, size, has_levels, island, job).steps if rest.qubits else range(len(left)):
        if isinstance(step, Coupling):
            a, b, on_a, on_b = step
            steps.append(Coupling(a, b, renamed.get((a, on_a), on_a), renamed.get((b, on_b), on_b)))
        else:
            steps.append(left[step])
    return Piece(layout, steps, len(steps), layout)


def _after(task: SearchTask, layout: Sequence[int], steps: list[NetworkStep], removed: dict[int, str]) -> SearchTask:
    """Return the task as some couplings leave it, pinned to the sites that are in use."""
    couplings = [step for step in steps if isinstance(step, Coupling)]
    sites = list(dict.fromkeys([*layout, *(site for step in couplings for site in step[:2])]))
    rows = [*task.rotations, *task.home, *(Pauli(0, 1 << q) for q in range(task.qubits, len(sites)))]
    tableau, count = Tableau.of(rows, sites), len(task.rotations)
    for a, b, on_a, on_b in couplings:
        tableau.couple(a, b, LETTERS.index(on_a), LETTERS.index(on_b))
    sites = [site for site in sites if site not in removed]
    rows = tableau.rows(len(rows), sites)
    return attrs.evolve(
        task,
        qubits=len(sites),
        rotations=tuple(rows[:count]),
        home=light_generators(rows[count:], len(sites)),
        pins=dict(enumerate(sites)),
        measured=frozenset(),
        sort_keys=task.sort_keys or task.rotations,
    )


def _first_level(task: SearchTask) -> list[int]:
    """Return few rotations after which some stabiliser is a symmetry, unless they are nearly all."""
    if task.axes:
        return list(range(len(task.rotations)))
    if task.qubits <= tuning.FEWEST_QUBITS_FOR_A_LEVEL:
        return []
    basis: dict[int, int] = {}
    spoilers = [mask for mask in clashes(task.home, task.rotations, task.qubits) if extends(basis, mask)]
    if not spoilers:
        return []
    for i, j in [*permutations(range(len(spoilers)), 2)] * 2:
        spoilers[i] = min(spoilers[i], spoilers[i] ^ spoilers[j], key=int.bit_count)
    earliest, rarest = basis[min(basis)], min(spoilers, key=int.bit_count)
    level = min((_with_all_before(task, mask) for mask in (rarest, earliest)), key=len)
    return level if len(task.rotations) - len(level) >= tuning.FEWEST_ROTATIONS_FOR_A_LEVEL else []


def _with_all_before(task: SearchTask, wanted: int) -> list[int]:
    """Return some rotations, with their groups and all that must run before them."""
    against = Anticommutation((x | z << task.qubits for x, z in task.rotations), task.qubits)
    level: list[int] = []
    for run in reversed(
        list(runs_of(task, range(wanted.bit_length()) if not task.groups else range(len(task.rotations))))
    ):
        chosen = [i for group in groups_of(task, run) if any(wanted >> i & 1 for i in group) for i in group]
        for x, z in (task.rotations[i] for i in chosen if run[0]):
            wanted |= against.mask(x | z << task.qubits)
        level += chosen
    return sorted(level)
