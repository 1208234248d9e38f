"""Find what merges once gates are decomposed: all that runs on one pair with nothing else in between."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from qir._algebra.matrices import signature, traits
from qir._ir.circuit import Operation
from qir._ir.cx_cost import MOST_CX, total_cx
from qir._ir.library import STANDARD, is_added_swap
from qir._ir.routed import Placed

_CX = STANDARD["cx"]
_new = tuple.__new__  # A named tuple's own constructor takes twice as long.


class Merged(NamedTuple):
    """Entries that are kept together, and the CX that they need in all."""

    sites: tuple[int, ...]
    entries: list[Placed]
    cx: int


def merge(placed: Sequence[Placed]) -> list[Merged]:
    """Gather each unbroken stretch of gates on one pair. Everything else stands alone."""
    stretches: list[list[Placed]] = []
    open_on: dict[int, list[Placed] | None] = {}
    since = defaultdict[int, list[list[Placed]]](list)
    for entry in placed:
        sites, alone = entry.sites, [entry]
        is_gate = entry.operations[0].gate.is_unitary
        if is_gate and len(sites) == 1:
            since[sites[0]].append(alone)
            stretches.append(alone)
            continue
        stretch = open_on.get(sites[0]) if sites else None
        if is_gate and stretch and stretch is open_on.get(sites[1]):
            for site in sites:
                stretch += map(list.pop, since.pop(site, ()))
            stretch.append(entry)
            continue
        stretches.append(alone)
        for site in sites:
            open_on[site] = alone if is_gate else None
            since[site].clear()
    merged: list[Merged] = []
    lone_swaps: dict[tuple[int, ...], Merged] = {}
    for entries in filter(None, stretches):
        sites, operations, block, _ = entries[0]
        if len(sites) == 1:
            merged.append(_new(Merged, (sites, entries, 0)))
        elif len(entries) == 1 and block is None and is_added_swap(operations[0]):
            merged.append(lone_swaps.get(sites) or lone_swaps.setdefault(sites, Merged(sites, entries, MOST_CX)))
        else:
            merged.append(_new(Merged, (sites, entries, _cx(entries))))
    return merged


def merged_again(merged: list[Merged]) -> list[Merged]:
    """Merge the stretches on one pair that reordering has brought together, if there are any."""
    latest: dict[int, tuple[int, ...]] = {}
    for sites, _, _ in merged:
        if len(sites) == 2 and (before := latest.get(sites[0])) and before is latest.get(sites[1]) and len(before) == 2:
            return merge([entry for stretch in merged for entry in stretch.entries])
        if len(sites) > 1:
            for site in sites:
                latest[site] = sites
    return merged


def cx_depth(merged: Sequence[Merged]) -> int:
    """Return the longest chain of CX."""
    reached: dict[int, int] = {}
    for sites, _, cx in merged:
        if len(sites) == 2:
            a, b = reached.get(sites[0], 0), reached.get(sites[1], 0)
            reached[sites[0]] = reached[sites[1]] = (a if a > b else b) + cx
        elif len(sites) > 2:
            end = max([reached.get(site, 0) for site in sites]) + cx
            for site in sites:
                reached[site] = end
    return max(reached.values(), default=0)


def swap_cx(stretch: Merged) -> int:
    """Return the CX that each added SWAP of a stretch costs beyond the gates beside it."""
    wide = [op for entry in stretch.entries for op in entry.operations if len(op.qubits) == 2]
    added = sum(is_added_swap(op) for op in wide)
    return max(0, stretch.cx - total_cx(op for op in wide if not is_added_swap(op))) // max(added, 1)


def _cx(entries: list[Placed]) -> int:
    first = entries[0]
    if not first.operations[0].gate.is_unitary:
        return total_cx(first.operations)
    if len(entries) == 1 and first.block and first.movable:
        return first.block.cx
    if len(entries) == 2 and first.block and first.movable and entries[1].block is None:
        return first.block.cx + first.block.swap_cx
    return least_cx([op for entry in entries for op in entry.operations], first.sites[0])


def least_cx(operations: Sequence[Operation], site: int) -> int:
    """Return the CX that gates on one pair need together. `site` is one of the pair."""
    if len(operations) == 1 and operations[0].gate is _CX:
        return 1
    if any(op.gate.matrix is None for op in operations):
        return total_cx(operations)
    return traits(signature(operations, site)).cx
