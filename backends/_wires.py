"""Which logical qubit each physical one holds at each moment, under the name that the source then has for it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import attrs

from qir._ir.circuit import Operation
from qir._ir.errors import NOWHERE, Location
from qir._ir.experiment import OBSERVABLES
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule
from qir.backends._exchanges import Exchange, exchanges, kept_gates, routed_sources
from qir.backends._renamings import Change, Leg, name_at, rename
from qir.backends._term_links import turns
from qir.backends._timeline import MIXED, occupants, source_of, used_qubits, waits

WRITTEN = "by a swap in the source"
SPELT = "by gates of the source that together make a swap"
CANCELLED = "by an added SWAP, which cancelled against gates of the source"
REWRITTEN = "by a swap that needs no gate after rewriting"
UNTOLD = "by a swap at some earlier time"


@attrs.define
class Stay:
    """The cycles for which a physical qubit holds one logical qubit, or is SPARE or MIXED."""

    start: int
    end: int
    logical: int


class Crossing(NamedTuple):
    """The cycles in which two physical qubits trade what they hold. `logicals` are what they start with."""

    start: int
    end: int
    qubits: tuple[int, ...]
    logicals: tuple[int, ...]


class Mark(NamedTuple):
    """A wire takes a new name, with no gate. `location` is that of the `swap`, if there is one."""

    cycle: int
    qubit: int
    old: int
    new: int
    cause: str
    location: Location = NOWHERE


class Wires:
    """`stays` has each used physical qubit's stays in order, and `held` the logical qubits of each operation.

    Unless `is_followed`, rewriting has mixed the qubits, and they are known only at the ends, and around the
    measurements and the two-qubit gates that are still the source's.
    """

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._on_qubit: dict[int, list[int]] = {q: [] for q in used_qubits(schedule)}
        for index, timed in enumerate(schedule.operations):
            for q in timed.operation.qubits:
                self._on_qubit[q].append(index)
        self.held = [[MIXED] * len(timed.operation.qubits) for timed in schedule.operations]
        self.stays: dict[int, list[Stay]] = {q: [] for q in self._on_qubit}
        self.crossings: list[Crossing] = []
        self.marks: list[Mark] = []
        found = exchanges(schedule)
        self.is_followed = found is not None
        self._final = occupants(schedule.final_layout, schedule.device.num_qubits)
        if schedule.keep == OBSERVABLES:  # No qubit need end as the source's does.
            self._final = [MIXED] * len(self._final)
        if found is None:
            self._infer()
        else:
            self._follow(found)
            self._end_under_final_names()
        self._keep_apart()

    @cached_property
    def waits(self) -> list[tuple[int, int, int]]:
        """The idle periods, but for those of a spare qubit, which holds nothing that could decay."""
        return [(q, start, end) for q, start, end in waits(self._schedule) if self.holds(q, start) != SPARE]

    def holds(self, q: int, cycle: int) -> int:
        """Return what a physical qubit holds from the start of a cycle on."""
        return self.stays[q][bisect_right(self.stays[q], cycle, key=attrgetter("start")) - 1].logical

    def _follow(self, found: list[Exchange]) -> None:
        schedule = self._schedule
        legs, moves = self._legs(found)
        changes, current = rename(schedule, legs), dict[int, int]()
        last_names, lowered = [], routed_sources(schedule).operations if schedule.basis else ()
        for leg in legs:
            current[leg.wire] = self._name(leg, current.get(leg.wire, leg.wire), changes.get(leg.wire, []))
            self._unname_strays(leg, lowered)
            last_names.append(current[leg.wire])
        for (qubits, (first, *_), (last, *_)), number in moves:
            start, end = schedule.operations[first].start, schedule.operations[last].end
            self.crossings.append(Crossing(start, end, qubits, tuple(last_names[number : number + 2])))
            if is_added_swap(schedule.operations[first].operation):
                self.held[first] = last_names[number : number + 2]

    def _legs(self, found: list[Exchange]) -> tuple[list[Leg], list[tuple[Exchange, int]]]:
        """Return the legs in order, and each exchange that has gates, with the number of the first leg that it ends."""
        timed = self._schedule.operations
        first = occupants(self._schedule.initial_layout, self._schedule.device.num_qubits)
        wire_on = {q: first[q] for q in self._on_qubit}
        entry = dict.fromkeys(wire_on, (0, 0, False))  # The cycle, the operations passed, and whether it was sudden.
        legs: list[Leg] = []
        moves = []

        def leave(q: int, cycle: int, index: int) -> None:
            since, passed, is_sudden = entry[q]
            operations = self._on_qubit[q][passed : bisect_left(self._on_qubit[q], index)]
            legs.append(Leg(wire_on[q], q, since, cycle, operations, [], is_sudden))

        for exchange in found:
            if not (is_sudden := exchange.last[0] < exchange.first[0]):
                moves.append((exchange, len(legs)))
            for q, start, last in zip(*exchange, strict=True):
                end = timed[last].end if last >= 0 else 0
                leave(q, end if is_sudden else timed[start].start, start)
                entry[q] = end, bisect_right(self._on_qubit[q], last), is_sudden
            a, b = exchange.qubits
            wire_on[a], wire_on[b] = wire_on[b], wire_on[a]
        for q in wire_on:
            leave(q, self._schedule.depth, len(timed))
        return legs, moves

    def _name(self, leg: Leg, first: int, of_wire: list[Change]) -> int:
        """Name a leg's operations, and cut its stay at each renaming. Return the name that it ends with."""
        name, stays = first, self.stays[leg.qubit]
        for index in leg.operations:
            timed = self._schedule.operations[index]
            op = timed.operation
            if of_wire and op.origin >= 0:
                name = name_at(of_wire, "position", op.origin, leg.wire)
            elif of_wire:
                name = name_at(leg.changes, "cycle", timed.start, first)
            self.held[index][op.qubits.index(leg.qubit)] = name
        if leg.is_sudden:
            self.marks.append(Mark(leg.start, leg.qubit, stays[-1].logical, first, CANCELLED))
        stays.append(Stay(leg.start, leg.end, first))
        for _, cycle, name, location in leg.changes:
            self.marks.append(
                Mark(cycle, leg.qubit, stays[-1].logical, name, WRITTEN if location.line else SPELT, location)
            )
            stays[-1].end = cycle
            stays.append(Stay(cycle, leg.end, name))
        return stays[-1].logical

    def _unname_strays(self, leg: Leg, lowered: Sequence[Operation]) -> None:
        """Translation may take a rotation through gates that hold a SWAP. It then stands on another qubit's wire."""
        for index in leg.operations if lowered else ():
            op = self._schedule.operations[index].operation
            is_stray = 0 <= op.origin < len(lowered) and leg.wire not in lowered[op.origin].qubits
            if is_stray and len(op.qubits) == 1 and turns(op):
                self.held[index] = [MIXED]

    def _keep_apart(self) -> None:
        """Where a name seems to reach one qubit before it has left another, the first is not yet that logical qubit."""
        visits = [(stay.start, i > 0, stay.end, q, stay) for q, row in self.stays.items() for i, stay in enumerate(row)]
        taken_until, early = Counter[int](), dict[int, int]()
        for start, _, end, _, stay in sorted(visits, key=lambda visit: visit[:4]):
            if stay.logical >= 0:
                if start < min(end, taken_until[stay.logical]):
                    early[id(stay)] = min(end, taken_until[stay.logical])
                taken_until[stay.logical] = max(end, taken_until[stay.logical])
        for q, row in self.stays.items() if early else ():
            self.stays[q] = [part for stay in row for part in _split(stay, early.get(id(stay)))]

    def _infer(self) -> None:
        """Name the wires by what is left of the source. A name holds on either side up to a gate that mixes."""
        schedule, kept = self._schedule, kept_gates(self._schedule)
        first = occupants(schedule.initial_layout, schedule.device.num_qubits)
        for q, indices in self._on_qubit.items():
            known = [kept[i][q] if i in kept else self._told_by(schedule.operations[i].operation) for i in indices]
            ahead = [self._final[q]]
            for name in reversed(known):
                ahead.append(ahead[-1] if name is None else name)
            self.stays[q], free_from = [Stay(0, schedule.depth, first[q])], 0
            for index, name in zip(indices, known, strict=True):
                timed, following = schedule.operations[index], ahead.pop()
                if self.stays[q][-1].logical == MIXED:
                    self._change(q, free_from, following)
                if name is not None:
                    self._change(q, timed.start, name)
                self.held[index][timed.operation.qubits.index(q)], free_from = self.stays[q][-1].logical, timed.end
            self._change(q, free_from, self._final[q])
        for timed in (timed for timed in schedule.operations if is_added_swap(timed.operation)):
            before = tuple([self.holds(q, max(timed.start - 1, 0)) for q in timed.operation.qubits])
            self.crossings.append(Crossing(timed.start, timed.end, timed.operation.qubits, before))

    def _told_by(self, op: Operation) -> int | None:
        """A measurement, a reset or a branch on one qubit names it. Other operations on one qubit tell nothing."""
        if op.gate.is_passive:
            return None
        if len(op.qubits) > 1:
            return MIXED
        source = None if op.gate.is_unitary else source_of(self._schedule, op)
        return source.qubits[0] if source else None

    def _change(self, q: int, cycle: int, logical: int) -> None:
        """A wire that goes from one name straight to another has met a swap."""
        last = self.stays[q][-1]
        if last.logical != logical:
            if MIXED not in (last.logical, logical):
                self.marks.append(Mark(cycle, q, last.logical, logical, REWRITTEN))
            self.stays[q].append(Stay(cycle, last.end, logical))
            last.end = cycle

    def _end_under_final_names(self) -> None:
        """A schedule that was read from a file has lost its renamings, but its final layout shows their sum."""
        depth = self._schedule.depth
        for q, stays in self.stays.items():
            if stays[-1].logical != self._final[q]:
                if self._final[q] != MIXED:
                    self.marks.append(Mark(depth, q, stays[-1].logical, self._final[q], UNTOLD))
                stays.append(Stay(depth, depth, self._final[q]))


def _split(stay: Stay, cycle: int | None) -> list[Stay]:
    return [stay] if cycle is None else [Stay(stay.start, cycle, MIXED), Stay(cycle, stay.end, stay.logical)]
