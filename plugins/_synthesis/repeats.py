"""Search once for what a task repeats, such as Trotter steps and QAOA layers, and play that network again.

A network played backward runs its rotations in reverse, and undoes itself. So a second step needs no search, and no
way home either unless one-qubit rotations lie between the two.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from qir._ir.synthesis import Coupling, NetworkStep, Pauli, SynthesisJob
from qir.plugins._synthesis.arrays import home_rows
from qir.plugins._synthesis.cores import solve_core_first, swaps_back
from qir.plugins._synthesis.ordering import groups_of, phases_of, runs_of
from qir.plugins._synthesis.regions import Island
from qir.plugins._synthesis.task import Piece, SearchTask, all_commute, chained, identity
from qir.plugins._synthesis.tuning import FEWEST_ROTATIONS_TO_REPEAT


class Repeats(NamedTuple):
    """Copies of one list of Paulis, as indices of rotations, with only one-qubit rotations between them."""

    copies: list[Sequence[int]]
    is_free: bool  # whether any order of a copy will do, so that it may run backward


def solve_in_parts(task: SearchTask, island: Island, job: SynthesisJob) -> Piece:
    repeats = None if task.is_open else repeats_in(task)
    if repeats is None:
        return _solve_once(task, range(len(task.rotations)), island, job)
    before, after = range(min(repeats.copies[0])), range(max(repeats.copies[-1]) + 1, len(task.rotations))
    plain = attrs.evolve(task, home=identity(task.qubits), restore_layout=False, is_state=False)
    pieces = []
    if any(is_wide(task.rotations[i]) for i in before):
        pieces.append(_solve_once(plain, before, island, job))
        plain, before = attrs.evolve(plain, pins=dict(enumerate(pieces[-1].final_layout))), range(0)
    pieces += _played(plain, repeats, island, job)
    is_local = (
        not task.ends_entangled
        if task.is_state
        else all(x | z == 1 << row % task.qubits for row, (x, z) in enumerate(task.home))
    )
    if not is_local or any(is_wide(task.rotations[i]) for i in after):
        rest = attrs.evolve(task, pins=dict(enumerate(pieces[-1].final_layout)), restore_layout=False)
        pieces.append(_solve_once(rest, after, island, job))
        after = range(0)
    steps = [*before, *chained(pieces), *after]
    return Piece(pieces[0].layout, steps, len(steps), pieces[-1].final_layout)


def is_loose(task: SearchTask, i: int) -> bool:
    """Tell whether a rotation may be cut off an end. That would tear a group, or leave a mirror unlike its model."""
    return not task.mirrors and not (task.groups and task.groups[max(i - 1, 0) : i + 2].count(task.groups[i]) > 1)


def repeats_in(task: SearchTask) -> Repeats | None:
    return _repeated_ranges(task) or _repeated_list(task)


def is_wide(pauli: Pauli) -> bool:
    return (pauli.x | pauli.z).bit_count() > 1


def _repeated_ranges(task: SearchTask) -> Repeats | None:
    """Find the most rotations in ranges that follow each other and hold the same groups of Paulis."""
    chains: list[list[Sequence[int]]] = []
    shape, is_turned = list[object](), False
    for run in runs_of(task, range(len(task.rotations))):
        if len(run) == 1 and not is_wide(task.rotations[run[0]]):
            continue
        is_mirror = task.ranges[run[0]] in task.mirrors
        is_turned = is_mirror and not is_turned
        copy = run[::-1] if is_turned else run
        groups = [[task.rotations[i] for i in group] for group in groups_of(task, copy)]
        # Played backward, a group turns round too. Only a mirror asks for that.
        may_turn = is_mirror or all(all_commute(group, task.qubits) for group in groups if len(group) > 1)
        if shape != (shape := [*groups]) or not (may_turn or (chains and len(chains[-1]) % 2 == 0)):
            chains.append([])
        chains[-1].append(copy)
    best = max((c for c in chains if len(c) > 1 and len(c[0]) > 1), key=lambda c: len(c) * len(c[0]), default=None)
    return Repeats(best, True) if best and 2 * len(best) * len(best[0]) > len(task.rotations) else None


def _repeated_list(task: SearchTask) -> Repeats | None:
    """Find the period of the wide rotations, if no range has two members."""
    wide = [i for i, pauli in enumerate(task.rotations) if is_wide(pauli)]
    if len(wide) < 2 * FEWEST_ROTATIONS_TO_REPEAT or len(set(task.ranges)) < len(task.ranges):
        return None
    paulis = [task.rotations[i] for i in wide]
    most = min(Counter(paulis).values())
    for count in range(min(most, len(wide) // FEWEST_ROTATIONS_TO_REPEAT), 1, -1):
        period = len(wide) // count
        if len(wide) % count == 0 and paulis[period:] == paulis[:-period]:
            copies = [range(wide[i], wide[i + period - 1] + 1) for i in range(0, len(wide), period)]
            first = task.rotations[copies[0].start : copies[0].stop]
            if all(task.rotations[copy.start : copy.stop] == first for copy in copies):
                return Repeats(list(copies), all_commute(first, task.qubits))
    return None


def _played(task: SearchTask, repeats: Repeats, island: Island, job: SynthesisJob) -> list[Piece]:
    """Play one copy's network forward and backward in turn; or, if its order is fixed, forward from where it began."""
    copies = repeats.copies
    gaps = [range(max(copy) + 1, min(following)) for copy, following in pairwise(copies)]
    turns_at_once = [repeats.is_free and i % 2 == 0 and not gap for i, gap in enumerate(gaps)]
    body = attrs.evolve(
        task.taking(copies[0]),
        mirrors=frozenset(),
        ranges=(0,) * len(copies[0]) if repeats.is_free else tuple(copies[0]),
        restore_layout=not repeats.is_free,
        plays=(len(copies), len(copies) - 2 * sum(turns_at_once)),
    )
    piece = _solve_once(body, range(len(copies[0])), island, job)
    forward = piece.steps if repeats.is_free else [*piece.steps, *swaps_back(piece, island)]
    plays: list[list[NetworkStep]] = []
    for i, (copy, gap) in enumerate(zip(copies, [*gaps, range(0)], strict=True)):
        is_backward = repeats.is_free and i % 2 == 1
        is_short = any(turns_at_once[i - is_backward :][:1])
        played = forward[: piece.outward] if is_short else forward
        steps = [s if isinstance(s, Coupling) else copy[s] for s in (played[::-1] if is_backward else played)]
        plays.append([*steps, *gap])
    if not repeats.is_free:
        return [Piece(piece.layout, steps, len(steps), piece.layout) for steps in plays]
    steps = [step for play in plays for step in play]
    return [Piece(piece.layout, steps, len(steps), piece.final_layout if len(copies) % 2 else piece.layout)]


def _solve_once(task: SearchTask, indices: range, island: Island, job: SynthesisJob) -> Piece:
    """Solve some of a task's rotations. One-qubit rotations at either end need no search, and run there."""
    ends = set() if task.is_state or task.is_open else set(home_rows(task, task.qubits))
    first, last = indices.start, indices.stop

    while first < last and is_loose(task, first) and not is_wide(task.rotations[first]):
        first += 1
    while first < last and is_loose(task, last - 1) and task.rotations[last - 1] in ends and task.plays == (1, 1):
        last -= 1
    phases = phases_of(task, range(first, last)) if task.is_state else {}
    order = [i for i in range(first, last) if i not in phases]
    piece = solve_core_first(task.taking(order), island, job)
    before, after = range(indices.start, first), range(last, indices.stop)
    steps = [*before, *(s if isinstance(s, Coupling) else order[s] for s in piece.steps), *after, *sorted(phases)]
    return piece._replace(steps=steps, outward=len(before) + piece.outward)
