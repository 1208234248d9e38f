"""Reorder a routed circuit within the freedom that commutation leaves, so that it ends sooner."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from qir._ir.circuit import Operation
from qir._ir.latency import Latency
from qir._ir.library import is_added_swap
from qir._ir.routed import Request, Routed
from qir.passes.timing._merging import Merged, cx_depth, merge, merged_again, swap_cx
from qir.passes.timing._timetable import Timetable


def best_order(routed: Routed, request: Request, latency: Latency, width: int) -> tuple[list[Merged], Timetable]:
    """List-schedule on priority. The result is kept only if it is no deeper than the order as routed, and no worse."""
    merged = merge(routed.placed)
    table = timetable(merged, latency, request)
    rounds = 0 if request.effort == "fast" else 2
    sites, keeps_firsts = request.device.num_qubits, request.experiment.starts_in_zero and request.objective != "depth"
    fresh = set(range(sites) if keeps_firsts else ())
    reordered = _reordered(merged, table, len(merged) - routed.closing, sites - width, rounds, fresh)
    if reordered is None:
        return merged, table
    other = timetable(reordered, latency, request)
    if other.depth > table.depth:
        return merged, table
    if request.objective == "fidelity":
        worse = (other.success_probability() or 0) < (table.success_probability() or 0)
    else:
        worse = not latency.is_given and cx_depth(reordered) > cx_depth(merged)
    return (merged, table) if worse else (merged_again(reordered), other)


def timetable(merged: Sequence[Merged], latency: Latency, request: Request) -> Timetable:
    """Time the stretches in the order given. On a calibrated device a SWAP takes only what is left after merging."""
    operations = [op for stretch in merged for entry in stretch.entries for op in entry.operations]
    merged_cx = [cx for stretch in merged for cx in _merged_cx(stretch)] if latency.calibration else None
    return Timetable(operations, latency, request, merged_cx)


def _merged_cx(stretch: Merged) -> list[int | None]:
    cx = swap_cx(stretch) if len(stretch.entries) > 1 else None
    return [cx if is_added_swap(op) else None for entry in stretch.entries for op in entry.operations]


def _reordered(
    merged: list[Merged], table: Timetable, movable: int, bit_offset: int, rounds: int, fresh: set[int]
) -> list[Merged] | None:
    """Reorder the first `movable` stretches, each as a whole; None if that gains nothing.

    The first gate on each `fresh` site stays the first: the router has chosen it, and it takes fewer CX there.
    """
    from qir._algebra.list_scheduling import FIXED, shortest_order

    first, wires, labels, durations, position = [0], list[int](), list[int](), list[int](), 0
    for sites, entries, _ in islice(merged, movable):
        _, operations, block, is_movable = entries[0]
        is_alone = len(entries) == 1
        end = position + (len(operations) if is_alone else sum([len(entry.operations) for entry in entries]))
        if end == position + 1:
            durations.append(table.durations[position])
        else:
            durations.append(_span(table.operations[position:end], table.durations[position:end], sites[0]))
        position = end
        wires += sites
        labels += block.groups[: len(sites)] if block and is_movable and is_alone else (FIXED,) * len(sites)
        if fresh and len(sites) == 2 and not fresh.isdisjoint(sites):
            if block or not is_alone:
                labels[-2:] = [FIXED if s in fresh else x for s, x in zip(sites, labels[-2:], strict=True)]
                fresh.difference_update(sites)
            elif not fresh.issuperset(sites):
                fresh.symmetric_difference_update(sites)
        if block and len(block.wires) > len(block.qubits):
            wires += [wire + bit_offset for wire in block.wires[len(block.qubits) :]]
            labels += block.groups[len(block.qubits) :]
        first.append(len(wires))
    order = shortest_order(first, wires, labels, durations, rounds)[0]
    return [merged[i] for i in order.tolist()] + merged[movable:] if (order[1:] < order[:-1]).any() else None


def _span(operations: Sequence[Operation], durations: Sequence[int], first_site: int) -> int:
    clock = [0, 0]
    for op, duration in zip(operations, durations, strict=True):
        if len(op.qubits) == 1:
            clock[op.qubits[0] != first_site] += duration
        else:
            clock = [max(clock) + duration] * 2
    return max(clock)
