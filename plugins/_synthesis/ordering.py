"""The order in which rotations come into a search's view. Like ones share couplings, so they come together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import attrs

from qir._algebra.frame import set_bits
from qir.plugins._synthesis.tableau import Span
from qir.plugins._synthesis.task import SearchTask, all_commute, are_dense
from qir.plugins._synthesis.tuning import LARGEST_GROUP, MOST_CLUSTERS


def runs_of(task: SearchTask, indices: Iterable[int]) -> Iterator[list[int]]:
    """Split rotations into their ranges."""
    return (list(run) for _, run in groupby(indices, task.ranges.__getitem__))


def groups_of(task: SearchTask, run: Iterable[int]) -> list[list[int]]:
    return [list(group) for _, group in groupby(run, task.groups.__getitem__)] if task.groups else [[i] for i in run]


def phases_of(task: SearchTask, indices: range) -> set[int]:
    """Return the rotations that can run first in time, and are stabilisers of the start. They need no gate."""
    paulis, phases = task.rotations, set[int]()
    start, earlier = Span(task.qubits), Span(task.qubits)
    for stabiliser in task.home:
        start.add(stabiliser)
    for run in runs_of(task, () if task.mirrors else reversed(indices)):
        for group in groups_of(task, run):
            if all(start.commutes_with(paulis[i]) and earlier.commutes_with(paulis[i]) for i in group):
                phases.update(group)
        for i in run:
            earlier.add(paulis[i])
    return phases


def in_search_order(task: SearchTask, indices: Sequence[int]) -> tuple[SearchTask, list[int]]:
    """Return part of a task, each range sorted, and where its rotations were. Mirrors and models keep that order."""
    runs, mirrors = list(runs_of(task, indices)), task.mirrors
    if (len(runs) > 1 or (runs and task.has_groups)) and all_commute([task.rotations[i] for i in indices], task.qubits):
        task, runs, mirrors = attrs.evolve(task, groups=()), [list(indices)], frozenset()
    order: list[int] = []
    ranges: list[int] = []
    groups: list[int] = []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        is_mirror = task.ranges[run[0]] in mirrors
        is_fixed = is_mirror or (following and task.ranges[following[0]] in mirrors)
        for members in [[2 * run[0] - 1 - i for i in order[: -len(run) - 1 : -1]]] if is_mirror else _sorted(task, run):
            # The kernel needs a whole group in view. Those that are too large come first, each in its own order.
            is_free = not is_fixed and len(members) <= LARGEST_GROUP
            order += members
            ranges += [~run[0]] * len(members) if is_free else members
            groups += [members[0]] * len(members) if is_free else members
    return attrs.evolve(task.taking(order), ranges=tuple(ranges), groups=tuple(groups), mirrors=frozenset()), order


def _sorted(task: SearchTask, run: list[int]) -> list[list[int]]:
    """Sort groups by the X mask, which the terms of an excitation share; but first by clusters, if there are any."""
    groups = groups_of(task, run)
    if len(groups) > 1:
        paulis = task.sort_keys or task.rotations
        groups.sort(key=lambda group: paulis[group[0]], reverse=task.is_state)
        if not (task.was_dense or are_dense([paulis[i] for i in run], task.qubits)):
            support = {group[0]: paulis[group[0]].x | paulis[group[0]].z for group in groups}
            place = _places(set(support.values()))
            groups.sort(key=lambda group: place[support[group[0]]])
        groups.sort(key=lambda group: len(group) <= LARGEST_GROUP)
    return groups


def _places(supports: set[int]) -> dict[int, int]:
    """A cluster is a support that lies in no other. Walk from each to the most similar, and number them so."""
    clusters: list[int] = []
    with_qubit: dict[int, list[int]] = {}
    cluster_of = {}
    for support in sorted(supports, key=lambda support: (-support.bit_count(), support)):
        around = with_qubit.get(support.bit_length() - 1, ())
        cluster_of[support] = next((cluster for cluster in around if not support & ~cluster), support)
        if cluster_of[support] == support:
            clusters.append(support)
            for q in set_bits(support):
                with_qubit.setdefault(q, []).append(support)
            if len(clusters) > MOST_CLUSTERS:
                return {support: support.bit_length() for support in supports}
    left, last = sorted(clusters), 0
    number: dict[int, int] = {}
    while left:
        changes = [(cluster ^ last).bit_count() for cluster in left] if number else [0]
        last = left.pop(changes.index(min(changes)))
        number[last] = len(number)
    return {support: number[cluster] for support, cluster in cluster_of.items()}
