"""Find the moment at which each `swap` of the source gives two wires each other's names."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from qir._ir.errors import Location
from qir._ir.schedule import Schedule


class Change(NamedTuple):
    """A wire bears a new `name` from this cycle on, and from this `position` among the source's operations."""

    position: int
    cycle: int
    name: int
    location: Location


class Leg(NamedTuple):
    """The cycles that a wire spends on one physical qubit, with its operations there (by index) and its changes.

    It `is_sudden` if the wire came here with no gate, because its SWAP cancelled against gates of the source.
    """

    wire: int
    qubit: int
    start: int
    end: int
    operations: list[int]
    changes: list[Change]
    is_sudden: bool


def rename(schedule: Schedule, legs: Sequence[Leg]) -> dict[int, list[Change]]:
    """Add each renaming to two legs, at one cycle, so that no name is in two places. Return each wire's changes."""
    changes: dict[int, list[Change]] = defaultdict(list)
    walks: dict[int, _Walk] = defaultdict(lambda: _Walk(schedule))
    for leg in legs if schedule._provenance.renamings else ():
        walks[leg.wire].add(leg)
    for position, wires, names, location in schedule._provenance.renamings:
        together = max(walks[wire].go_up_to(position) for wire in wires)
        while (settled := max(walks[wire].wait_for(together).start for wire in wires)) > together:
            together = settled
        for wire, name in zip(wires, names, strict=True):
            changes[wire].append(Change(position, together, name, location))
            walks[wire].rename(changes[wire][-1])
    return changes


def name_at(changes: Sequence[Change], field: str, value: int, first: int) -> int:
    """Return a wire's name at a "position" or a "cycle". The two differ for a gate that runs ahead of its swap."""
    count = bisect_right(changes, value, key=attrgetter(field))
    return changes[count - 1].name if count else first


class _Walk:
    """Goes along one wire, past the operations that come from the source."""

    def __init__(self, schedule: Schedule) -> None:
        self._timed = schedule.operations
        self._legs: list[Leg] = []
        self._stops: list[int] = []
        self._leg_of: list[int] = []
        self._passed = self._leg = self._cycle = 0

    def add(self, leg: Leg) -> None:
        self._stops += [i for i in leg.operations if self._timed[i].operation.origin >= 0]
        self._legs.append(leg)
        self._leg_of += [len(self._legs) - 1] * (len(self._stops) - len(self._leg_of))

    def go_up_to(self, position: int) -> int:
        """Stop before the wire's first operation from this position or a later one, and return the cycle."""
        while self._passed < len(self._stops):
            timed = self._timed[self._stops[self._passed]]
            if timed.operation.origin >= position:
                break
            self._leg, self._cycle = max(self._leg, self._leg_of[self._passed]), max(self._cycle, timed.end)
            self._passed += 1
        return self._cycle

    def wait_for(self, cycle: int) -> Leg:
        """Go on to the leg that holds a cycle or, in the middle of a SWAP, to the next."""
        while self._legs[self._leg].end < cycle:
            self._leg += 1
        return self._legs[self._leg]

    def rename(self, change: Change) -> None:
        self._cycle = change.cycle
        self._legs[self._leg].changes.append(change)
