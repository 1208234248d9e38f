"""Cut a circuit into runs on one qubit or one pair, such that each run shows the axes that it commutes with."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import attrs

from qir._algebra.matrices import (
    ANY_AXIS,
    AXIS_MASKS,
    Signature,
    Z,
    axes_when_widened,
    hides_an_axis,
    one_qubit_axes,
    product,
    signature,
    traits,
)
from qir._ir.circuit import Operation
from qir._ir.library import STANDARD

_CX, _H = STANDARD["cx"], STANDARD["h"]
_MOST_BORROWED = 4
_LONGEST_UNFUSED = 4


@attrs.define
class Run:
    """Consecutive operations, with a mask of Paulis for each qubit. A negative mask names a region of `anyorder`.

    A lone operation's run has its qubits in the same order.
    """

    qubits: tuple[int, ...]
    operations: list[int]
    axes: tuple[int, ...]


@attrs.define
class _Core:
    """A stretch from a first to a last two-qubit gate on one pair, and the one-qubit gates on either side."""

    qubits: tuple[int, ...]
    operations: list[int]
    before: list[list[int]]
    after: list[list[int]]
    fusible: bool


def runs(operations: Sequence[Operation], width: int) -> Iterator[Run]:
    """Yield the runs in an order that can be run."""
    cores, last_gaps = _cores(operations, width)
    cores.reverse()
    while cores:  # Each is let go once it is done.
        core = cores.pop()
        if core.fusible:
            found = _pair_runs(operations, core)
        else:
            term = operations[core.operations[0]].term
            found = [Run(core.qubits, core.operations, (0 if term is None else -1 - term[0],) * len(core.qubits))]
        for gap in core.before:
            if gap:
                yield from _one_qubit_runs(operations, gap)
        yield from found
    for gap in filter(None, last_gaps):
        yield from _one_qubit_runs(operations, gap)


def _cores(operations: Sequence[Operation], width: int) -> tuple[list[_Core], list[list[int]]]:
    cores: list[_Core] = []
    gap: list[list[int]] = [[] for _ in range(width)]
    latest: list[_Core | None] = [None] * width
    term_end = 0
    for index, op in enumerate(operations):
        qubits = op.qubits
        if op.gate.is_unitary and op.term is None:
            if len(qubits) == 1:
                gap[qubits[0]].append(index)
                continue
            a, b = qubits
            core = latest[a]
            if core and core.fusible and core is latest[b]:
                for between in core.after:
                    core.operations.extend(between)
                    between.clear()
                core.operations.append(index)
            else:
                latest[a] = latest[b] = core = _Core(qubits, [index], [gap[a], gap[b]], [[], []], True)
                gap[a], gap[b] = core.after
                cores.append(core)
        elif index >= term_end:
            term_end = index + 1
            while op.term is not None and term_end < len(operations) and operations[term_end].term == op.term:
                term_end += 1
            members = list(range(index, term_end))
            qubits = tuple(dict.fromkeys([q for i in members for q in operations[i].qubits]))
            cores.append(core := _Core(qubits, members, [gap[q] for q in qubits], [], False))
            for q in qubits:
                gap[q], latest[q] = [], core
    return cores, gap


def _one_qubit_runs(operations: Sequence[Operation], gap: list[int]) -> list[Run]:
    """Leave a few gates apart, so that each keeps its own freedom, unless only their product has an axis."""
    qubits = operations[gap[0]].qubits
    if len(gap) == 1:
        return [Run(qubits, gap, _masks(operations[gap[0]].gate.axes, 1))]
    apart, shared = [], ANY_AXIS
    for i in gap:
        apart.append(run := Run(qubits, [i], _masks(operations[i].gate.axes, 1)))
        shared &= run.axes[0]
    if not shared or len(gap) > _LONGEST_UNFUSED:
        fused = shared or one_qubit_axes(signature([operations[i] for i in gap], qubits[0]))
        if fused or len(gap) > _LONGEST_UNFUSED:
            return [Run(qubits, gap, (fused,))]
    return apart


@cache
def _masks(axes: tuple[str, ...], width: int) -> tuple[int, ...]:
    return tuple([AXIS_MASKS[axis] for axis in axes]) or (0,) * width


def _pair_runs(operations: Sequence[Operation], core: _Core) -> list[Run]:
    members, first = core.operations, core.qubits[0]
    if len(members) == 1:
        gate = operations[members[0]].gate
        before, after = core.before[1], core.after[1]
        if gate is _CX and before and after and operations[before[-1]].gate is operations[after[0]].gate is _H:
            return [Run(core.qubits, [before.pop(), *members, after.pop(0)], (Z, Z))]  # A CZ, written out.
        return [Run(core.qubits, members, _masks(gate.axes, 2))]
    run = signature([operations[i] for i in members], first)
    found = traits(run)
    axes = found.axes
    if found.cx == 3 or axes[0] & axes[1] & Z:
        return [Run(core.qubits, members, axes)]
    if cut := _between_diagonals(run):
        left, between, right = members[: cut[0]], members[cut[0] : cut[1]], members[cut[1] :]
        gaps = [[i for i in between if operations[i].qubits[0] == q] for q in core.qubits]
        middle = [single for gap in gaps if gap for single in _one_qubit_runs(operations, gap)]
        return [Run(core.qubits, left, (Z, Z)), *middle, Run(operations[right[0]].qubits, right, (Z, Z))]
    for side, (before, after) in enumerate(zip(core.before, core.after, strict=True)):
        if not axes[side] & Z and before + after:
            near = before[-_MOST_BORROWED:], after[:_MOST_BORROWED]
            lead, trail = _borrowed(run, side, *(signature([operations[i] for i in gap], first) for gap in near))
            if lead or trail:
                members = before[len(before) - lead :] + members + after[:trail]
                del before[len(before) - lead :], after[:trail]
                run = signature([operations[i] for i in members], first)
    return [Run(core.qubits, members, traits(run).axes)]


@lru_cache(maxsize=1 << 12)
def _between_diagonals(run: Signature) -> tuple[int, int] | None:
    """Find the one-qubit gates that part two diagonal blocks, as where two QAOA layers meet on one pair."""
    wide = [i for i, (_, place, _) in enumerate(run) if place > 1]
    if len(wide) > 4:
        return None
    for end, start in itertools.pairwise(wide):
        if start > end + 1 and all(min(a & Z for a in traits(part).axes) for part in (run[: end + 1], run[start:])):
            return end + 1, start
    return None


@lru_cache(maxsize=1 << 12)
def _borrowed(run: Signature, side: int, before: Signature, after: Signature) -> tuple[int, int]:
    """Count the outer gates on one qubit that give the run an axis there, as Cirq's ZZ needs.

    An axis that the run has already is given up only for Z, and only if the run is written with three or more
    two-qubit gates, where its own basis is an accident of the synthesis.
    """
    has_axis, matrix = traits(run).axes[side], product(run)
    if matrix is None or (has_axis and sum(place > 1 for _, place, _ in run) < 3) or not hides_an_axis(matrix, side):
        return 0, 0
    fallback, widened = (0, 0), axes_when_widened(before, run, after, side).tolist()
    for lead, trail in sorted(((i, j) for i in range(len(before) + 1) for j in range(len(after) + 1)), key=sum):
        axes = widened[lead][trail]
        if axes & Z:
            return lead, trail
        if axes and not has_axis and fallback == (0, 0):
            fallback = lead, trail
    return fallback
