"""Prepare a state from all zeros. The search runs backward in time, so it needs no way home to a given frame.

A dense task goes level by level. The rotations that spoil one stabiliser of the start run first, which makes that a
symmetry, and its qubit drops out. In the order of time, the state grows by one qubit after another.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import pairwise, permutations

import attrs

from qir._algebra.parities import extends
from qir._ir.synthesis import Coupling, NetworkStep, Pauli, SynthesisJob
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.ordering import groups_of, runs_of
from qir.plugins._synthesis.portfolio import sizes
from qir.plugins._synthesis.regions import Island
from qir.plugins._synthesis.repeats import is_loose, is_wide, repeats_in, solve_in_parts
from qir.plugins._synthesis.stabilisers import light_generators
from qir.plugins._synthesis.tableau import LETTERS, Span, Tableau, clashes
from qir.plugins._synthesis.tapering import taper
from qir.plugins._synthesis.task import Piece, SearchTask, for_known_sites, identity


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
    has_levels = bool(rest.is_dense or rest.axes) and not rest.mirrors and not repeats_in(rest)
    size = sum(sizes(rest)) * tuning.SHARE_AFTER_TAPERING / len(rest.rotations)
    piece = _solved(attrs.evolve(rest, was_dense=rest.is_dense), size, has_levels, island, job)
    return piece._replace(steps=[*range(first), *(s if isinstance(s, Coupling) else first + s for s in piece.steps)])


def _solved(task: SearchTask, size: float, has_levels: bool, island: Island, job: SynthesisJob) -> Piece:
    """Taper, or else run one level, and go on with what is left. `size` is the work for each rotation."""
    left, steps = list(range(len(task.rotations))), list[NetworkStep]()
    if not left:
        return solve_in_parts(task, island, job)
    if not (has_levels and _is_one_level(task)) and (tapered := taper(task, island, job)):
        sites, layout = tapered.start.region.sites, tapered.start.layout(task.qubits)
        steps += [Coupling(sites[a], sites[b], LETTERS[p], LETTERS[q]) for a, b, p, q in tapered.moves]
        removed = {sites[site]: letter for site, letter in tapered.removed.items()}
    elif has_levels and (level := _first_level(task)):
        # A wide dense task is held close to its frame, and so it comes home after each level.
        is_held = task.is_dense and task.qubits > tuning.MOST_SITES_FOR_A_TABLE and not (task.axes or task.may_roam)
        part = attrs.evolve(task.taking(level), home=identity(task.qubits), is_state=False, is_open=not is_held)
        piece = solve_in_parts(attrs.evolve(part, size=size * len(level)), island, job)
        steps += [step if isinstance(step, Coupling) else level[step] for step in piece.steps]
        left, layout, removed = sorted(set(left).difference(level)), piece.layout, {}
    else:
        return solve_in_parts(task, island, job)
    rest = attrs.evolve(_after(task.taking(left), layout, steps, removed), size=size * len(left))
    later = _solved(rest, size, has_levels, island, job).steps if rest.qubits else range(len(left))
    steps += [step if isinstance(step, Coupling) else left[step] for step in for_known_sites(later, removed)]
    return Piece(layout, steps, len(steps), layout)


def _after(task: SearchTask, layout: Sequence[int], steps: list[NetworkStep], removed: Container[int]) -> SearchTask:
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


def _is_one_level(task: SearchTask) -> bool:
    return task.may_roam and task.qubits > tuning.WIDEST_FOR_LEVELS


def _first_level(task: SearchTask) -> list[int]:
    """Return few rotations after which some stabiliser is a symmetry, unless they are nearly all."""
    if task.axes or _is_one_level(task):
        return list(range(len(task.rotations)))
    if task.qubits <= tuning.FEWEST_QUBITS_FOR_A_LEVEL:
        return []
    # Each stabiliser's bits, below the mask of the rotations that spoil it.
    qubits, basis, masks = task.qubits, dict[int, int](), clashes(task.home, task.rotations, task.qubits)
    tagged = [(mask << qubits | x) << qubits | z for mask, (x, z) in zip(masks, task.home, strict=True)]
    spoiled = [bits for bits in tagged if extends(basis, bits) and next(reversed(basis)) > 2 * qubits]
    if not spoiled:
        return []

    def spoilers(bits: int) -> int:
        return (bits >> 2 * qubits).bit_count()

    for i, j in [*permutations(range(len(spoiled)), 2)] * 2:
        spoiled[i] = min(spoiled[i], spoiled[i] ^ spoiled[j], key=spoilers)
    rarest, earliest = min(spoiled, key=spoilers), basis[min(length for length in basis if length > 2 * qubits)]
    low = (1 << qubits) - 1
    level = min((_before(task, Pauli(bits >> qubits & low, bits & low)) for bits in (rarest, earliest)), key=len)
    return level if len(task.rotations) - len(level) >= tuning.FEWEST_ROTATIONS_FOR_A_LEVEL else []


def _before(task: SearchTask, stabiliser: Pauli) -> list[int]:
    """Return the rotations that spoil a stabiliser, with their groups and all that must run before them."""
    paulis, later, level = task.rotations, Span(task.qubits), list[int]()
    later.add(stabiliser)
    for run in runs_of(task, reversed(range(len(paulis)))):
        needed = (group for group in groups_of(task, run) if not all(later.commutes_with(paulis[i]) for i in group))
        for i in [i for group in needed for i in group]:
            later.add(paulis[i])
            level.append(i)
    return level[::-1]
