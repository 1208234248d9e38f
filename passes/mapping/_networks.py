"""Turn a synthesiser's network into gates, checking it against the device and the rotations, whoever made it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np

from qir._algebra.linear import linear_sum
from qir._algebra.rotations import Anticommutation, RotationForm
from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.errors import QirError
from qir._ir.synthesis import Coupling, Network, SynthesisJob
from qir.passes.mapping._building import LETTERS, OperatorBuilder, StateBuilder
from qir.passes.mapping._replay import check_layout


class Built(NamedTuple):
    """`moved_to` maps each site that was used to the one where its qubit ends. `order` is that of the rotations."""

    operations: list[Operation]
    initial_layout: tuple[int, ...]
    moved_to: dict[int, int]
    global_phase: Angle
    order: list[int]
    from_zero: bool = False


def build(job: SynthesisJob, form: RotationForm, sources: Sequence[Operation], network: object) -> Built:
    """Return the gates of a valid network, and otherwise say which rule it breaks.

    A rotation takes its location from `sources[rotation.source]`, and that index as its origin.
    """
    if not isinstance(network, Network):
        raise QirError(f"it returned {type(network).__name__} in place of a Network")
    check_layout(job, network.initial_layout, "network")
    couplings = [step for step in network.steps if isinstance(step, Coupling)]
    edges = {*job.edges, *(edge[::-1] for edge in job.edges)}
    for coupling in set(couplings):
        if coupling[:2] not in edges or coupling.on_a not in LETTERS or coupling.on_b not in LETTERS:
            raise QirError(f"invalid network: {coupling} is not on a usable edge, or names no Pauli")
    if network.from_zero and not job.from_zero:
        raise QirError("invalid network: it holds only from all zeros, which the job does not start in")
    run = [step for step in network.steps if not isinstance(step, Coupling)]
    order = _checked_order(job, form, run)
    sites = list(dict.fromkeys([*network.initial_layout, *(int(site) for step in couplings for site in step[:2])]))
    allowed = set(job.device.edges) if job.device.directed else edges
    if network.from_zero:
        backward = StateBuilder(sites, form, allowed, run)
        backward.follow(reversed(network.steps), sources)
        return Built(backward.prepared(), network.initial_layout, {}, 0.0, order, from_zero=True)
    builder = OperatorBuilder(sites, form, allowed)
    builder.follow(network.steps, sources)
    ends = builder.finish()
    phase = linear_sum([*form.phases, -builder.phase(ends)])
    moved_to = {site: sites[end] for site, end in zip(sites, ends, strict=True)}
    return Built(builder.operations, network.initial_layout, moved_to, phase, order)


def _checked_order(job: SynthesisJob, form: RotationForm, run: list[int]) -> list[int]:
    """Return the rotations as written, but with each free range in the order that it runs."""
    count = len(job.rotations)
    if not all(type(index) is int or isinstance(index, Integral) for index in run):
        raise QirError("invalid network: each step must be a Coupling or the index of a rotation")
    if sorted(run) != list(range(count)):
        raise QirError(f"invalid network: it must run each of the {count} rotations once")
    when, order = np.argsort(run), list(range(count))
    spans = [*job.free, *((bounds[0], bounds[-1], is_mirror) for bounds, is_mirror in job.grouped)]
    grouped = {(bounds[0], bounds[-1]): bounds for bounds, _ in job.grouped}
    for start, stop, is_mirror in sorted(spans):
        if is_mirror:
            order[start:stop] = [2 * start - 1 - index for index in reversed(order[2 * start - stop : start])]
        elif (start, stop) in grouped:
            order[start:stop] = _groups_in_order(job, form, grouped[start, stop], when)
        else:
            order[start:stop] = (start + np.argsort(when[start:stop])).tolist()
    if order != run:
        paulis = [form.rotations[index].bits for index in order]
        against, waiting = Anticommutation(paulis, job.num_qubits), (1 << count) - 1
        for position in np.argsort(order)[run].tolist():
            waiting ^= 1 << position
            if (earlier := waiting & ((1 << position) - 1)) and (passed := earlier & against.mask(paulis[position])):
                first = order[passed.bit_length() - 1]
                raise QirError(f"invalid network: rotation {order[position]} runs before rotation {first}")
    return order


def _groups_in_order(job: SynthesisJob, form: RotationForm, bounds: Sequence[int], when: np.ndarray) -> list[int]:
    """Put one group before another if a rotation of it runs before one of the other that it anticommutes with."""
    start, groups = bounds[0], [range(*pair) for pair in pairwise(bounds)]
    paulis = [rotation.bits for rotation in form.rotations[start : bounds[-1]]]
    against, run = Anticommutation(paulis, job.num_qubits), 0
    group_of = [number for number, group in enumerate(groups) for _ in group]
    follows = [0] * len(groups)
    for i in np.argsort(when[start : bounds[-1]]).tolist():
        follows[group_of[i]] |= run & against.mask(paulis[i])
        run |= 1 << i
    members = [(1 << len(group)) - 1 << group.start - start for group in groups]
    waiting = sorted(range(len(groups)), key=lambda number: min(when[groups[number]], default=0))
    order: list[int] = []
    while waiting:
        ready = next((number for number in waiting if not follows[number] & run & ~members[number]), None)
        if ready is None:
            raise QirError(f"invalid network: the group of rotation {groups[waiting[0]].start} does not run together")
        waiting.remove(ready)
        run &= ~members[ready]
        order += groups[ready]
    return order
