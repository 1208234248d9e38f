"""The paper's first constraint, in list order: whatever has changed places with something else commutes with it.

The source is cut into units: single operations, terms of `anyorder`, and the runs that `TimedOperation.block`
suggests, where they really are unbroken in both the source and the schedule. Both are then orders of the same units,
and one turns into the other by exchanging neighbours. So it is enough that each two units whose order differs
commute. They do if they share a Pauli on each qubit that they share, which can be checked one wire at a time.
"""

from __future__ import annotations

import graphlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, groupby, pairwise

from qir._ir.circuit import Operation, flattened
from qir._verify._axes import FENCE, TEST, Axes, may_cross
from qir._verify._failure import DEPENDENCY, broken, line_of, logical

# For each wire, indices of the source's operations. Logical qubit q is wire q, and classical bit b is wire ~b.
_Wires = dict[int, list[int]]
# Each index of an operation, with the qubits of one piece of it.
_Order = Iterable[tuple[int, tuple[int, ...]]]


def bits_tested(op: Operation) -> set[int]:
    """Return the bits that the conditions and assigned values of an operation, and of those inside it, depend on."""
    inside = list(flattened([op]))
    assigned_from = {bit for inner in inside if inner.gate.value for bit in inner.gate.value.bits}
    return assigned_from.union(*(inner.control.condition.bits for inner in inside if inner.control))


def check_order(source: Sequence[Operation], order: _Order, block_of: Sequence[int], axes: Axes) -> None:
    """Check the order in which the schedule runs the source's operations, each of which it is known to hold."""
    written = _by_wire(source, ((index, op.qubits) for index, op in enumerate(source)))
    run = _by_wire(source, order)
    if run == written:
        return
    for wire, indices in run.items():
        _check_unbroken(source, wire, indices)
    units = _Units(source, block_of, written, run)
    for wire, indices in written.items():
        if run[wire] != indices:
            _check_wire(units, wire, units.along(indices), units.along(run[wire]), axes)
    if units.any_loose:
        _check_terms_are_in_some_order(units, run)


def check_mirrors(source: Sequence[Operation], order: Iterable[int]) -> None:
    """A mirrored region of `anyorder` must take the same order of terms each time, and its image the reverse."""
    mirrored = {~op.term[0] for op in source if op.term and op.term[0] < 0}
    first = _firsts([op.term and op.term[0] for op in source]) if mirrored else []
    serials: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index in order:
        term = source[index].term
        if term and max(term[0], ~term[0]) in mirrored:
            serials[term[0], first[index]].append(term[1])
    models = {region: taken for (region, _), taken in serials.items() if region >= 0}
    for (region, index), taken in serials.items():
        if (taken[::-1] if region < 0 else taken) != models.get(max(region, ~region)):
            message = "the second half of a Trotter step does not mirror the first"
            raise broken(DEPENDENCY, message, source[index].location)


def _firsts(keys: Sequence[Hashable]) -> list[int]:
    """Return for each position the first of its row of equal keys. Those that are None do not end a row."""
    firsts, first = [], 0
    for index, key in enumerate(keys):
        first = first if key is None or key == keys[first] else index
        firsts.append(first)
    return firsts


def _by_wire(source: Sequence[Operation], order: _Order) -> _Wires:
    wires: _Wires = defaultdict(list)
    for index, touched in order:
        op = source[index]
        if op.bits or op.control:
            touched += tuple(~bit for bit in sorted(bits_tested(op).union(op.bits)))
        for wire in touched:
            indices = wires[wire]
            if not indices or indices[-1] != index:
                indices.append(index)
    return wires


def _wire_name(wire: int) -> str:
    return f"logical qubit {wire}" if wire >= 0 else f"bit {~wire}"


def _check_unbroken(source: Sequence[Operation], wire: int, indices: list[int]) -> None:
    """The pieces of a gate that was turned round must have nothing between them."""
    seen = {indices[0]}
    for previous, index in pairwise(indices):
        if index in seen:
            cut, by = source[index], source[previous]
            message = f"{logical(by)}{line_of(by)} runs in the middle of {logical(cut)} on {_wire_name(wire)}"
            raise broken(DEPENDENCY, message, cut.location)
        seen.add(index)


class _Units:
    """The operations that move as one. A unit is known by the index of its first operation."""

    def __init__(self, source: Sequence[Operation], block_of: Sequence[int], written: _Wires, run: _Wires) -> None:
        self._source = source
        claimed: dict[Hashable, list[int]] = defaultdict(list)
        term_of = _firsts([op.term for op in source])  # A term that comes again later is another unit.
        for index, op in enumerate(source):
            if op.term is not None or block_of[index] >= 0:
                claimed[(op.term, term_of[index]) if op.term else block_of[index]].append(index)
        self._members = {group[0]: group for group in claimed.values() if len(group) > 1 and self._may_be_one(group)}
        self._unit = list(range(len(source)))
        for first, group in self._members.items():
            for index in group:
                self._unit[index] = first
        self._broken: set[int] = set()
        for wire, indices in written.items():
            self._find_broken(indices, run[wire])
        # What is left of a broken unit must justify its order one operation at a time.
        for first in list(self._broken):
            for index in self._members.pop(first):
                self._unit[index] = index
                self._broken.add(index)
        self.any_loose = not all(map(self._has_anchor, self._members.values()))

    def along(self, indices: list[int]) -> list[int]:
        return [unit for unit, _ in groupby(indices, self._unit.__getitem__)]

    def operations(self, unit: int) -> list[Operation]:
        return [self._source[index] for index in self._members.get(unit, (unit,))]

    def region(self, unit: int) -> int | None:
        """Return the `anyorder` that a unit is a whole term of, if any."""
        term = self._source[unit].term
        return None if term is None or unit in self._broken else term[0]

    def _may_be_one(self, group: list[int]) -> bool:
        if self._source[group[0]].term is not None:
            return True
        return all(self._source[index].gate.is_unitary for index in group) and self._has_anchor(group)

    def _has_anchor(self, group: list[int]) -> bool:
        """An operation on all the unit's qubits gives it one place in the list, so that no order is circular."""
        qubits = {q for index in group for q in self._source[index].qubits}
        return any(len(self._source[index].qubits) == len(qubits) for index in group)

    def _find_broken(self, written: list[int], run: list[int]) -> None:
        """Note each unit that is interrupted on a wire, or that the schedule runs in another order."""
        stretches: dict[int, list[int]] = {}
        for unit, indices in groupby(written, self._unit.__getitem__):
            if unit in stretches:
                self._broken.add(unit)
            stretches[unit] = list(indices)
        for unit, indices in groupby(run, self._unit.__getitem__):
            if list(indices) != stretches[unit]:
                self._broken.add(unit)


def _check_wire(units: _Units, wire: int, written: list[int], run: list[int], axes: Axes) -> None:
    """Hold, for each way of acting on the wire, the unit run so far that comes latest in the source."""
    rank = dict.fromkeys(written[:1], 0)
    for before, unit in pairwise(written):
        region = units.region(unit)
        rank[unit] = rank[before] + (region is None or region != units.region(before))
    ranks = [rank[unit] for unit in run]
    highest, lowest = accumulate(ranks, max), list(accumulate(reversed(ranks), min))[::-1]
    latest: dict[str, int] = {}
    for unit, highest_so_far, lowest_to_come in zip(run, highest, lowest, strict=True):
        if highest_so_far == lowest_to_come:
            continue  # It has changed places with nothing.
        operations = units.operations(unit)
        own = axes.on(operations, wire) if wire >= 0 else FENCE if any(~wire in op.bits for op in operations) else TEST
        for action, early in latest.items():
            if rank[early] > rank[unit] and not may_cross(own, action):
                first, second = _shown(operations, wire), _shown(units.operations(early), wire)
                message = f"{logical(second)} runs before {logical(first)}{line_of(first)}"
                raise broken(DEPENDENCY, f"{message}, but must follow it on {_wire_name(wire)}", second.location)
        if own not in latest or rank[unit] > rank[latest[own]]:
            latest[own] = unit


def _shown(unit: list[Operation], wire: int) -> Operation:
    return next((op for op in unit if wire in op.qubits), unit[0])


def _check_terms_are_in_some_order(units: _Units, run: _Wires) -> None:
    """A term with no gate across its qubits could run before another on one of them, and after it on the next."""
    sorter: graphlib.TopologicalSorter[int] = graphlib.TopologicalSorter()
    for indices in run.values():
        for before, unit in pairwise(units.along(indices)):
            sorter.add(unit, before)
    try:
        sorter.prepare()
    except graphlib.CycleError as error:
        op = units.operations(min(error.args[1]))[0]
        message = f"the term of anyorder that holds {logical(op)} runs both before and after another"
        raise broken(DEPENDENCY, message, op.location) from None
