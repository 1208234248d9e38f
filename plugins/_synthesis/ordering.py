"""The order in which rotations come into a search's view. Like ones share couplings, so they come together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from qir._algebra.frame import set_bits
from qir._ir.synthesis import Pauli
from qir.plugins._synthesis.task import SearchTask, all_commute
from qir.plugins._synthesis.tuning import DENSE_SHARE, MOST_CLUSTERS, SPARSE_ROTATIONS


def runs_of(task: SearchTask, indices: Iterable[int]) -> Iterator[list[int]]:
    """Split rotations into their groups."""
    return (list(run) for _, run in groupby(indices, task.groups.__getitem__))


def search_order(task: SearchTask, indices: range, mirrors: frozenset[int]) -> tuple[list[int], list[int]]:
    """Return the rotations with each group sorted, and their groups. A mirror and its model must keep that order."""
    paulis, runs = task.rotations, list(runs_of(task, indices))
    if len(runs) > 1 and all_commute(paulis[indices.start : indices.stop], task.qubits):
        runs, mirrors = [list(indices)], frozenset()
    order: list[int] = []
    groups: list[int] = []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        if task.groups[run[0]] in mirrors:
            order += [2 * run[0] - 1 - i for i in order[: -len(run) - 1 : -1]]
            groups += run
        else:
            order += _sorted(run, paulis, task.qubits) if len(run) > 1 else run
            groups += run if following and task.groups[following[0]] in mirrors else [run[0]] * len(run)
    return order, groups


def is_dense(paulis: Sequence[Pauli], qubits: int) -> bool:
    """Tell whether there are many rotations for each qubit, each on a good share of them all."""
    weight = sum((x | z).bit_count() for x, z in paulis)
    return len(paulis) >= SPARSE_ROTATIONS * qubits and weight > DENSE_SHARE * qubits * len(paulis)


def _sorted(run: list[int], paulis: Sequence[Pauli], qubits: int) -> list[int]:
    """Sort by the X mask, which the terms of one excitation share; but where there are clusters, by those first."""
    run = sorted(run, key=paulis.__getitem__)
    members = [paulis[i] for i in run]
    if not is_dense(members, qubits):
        place = _places({x | z for x, z in members})
        run.sort(key=lambda i: place[paulis[i].x | paulis[i].z])
    return run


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
