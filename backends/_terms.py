"""Which gates perform each rotation of the source, and why some have none. Only a picture asks for this."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from qir._ir.angles import substitute
from qir._ir.circuit import Operation, on_qubits
from qir._ir.physical import Step
from qir._ir.provenance import Version, named
from qir._ir.schedule import Schedule
from qir.backends._exchanges import before_translation, matched_runs, routed_sources
from qir.backends._term_links import Links, Translation, by_location, by_origin, is_same_turn, rotations_of, turns

_CLIFFORD = "its angle is a multiple of π/2, so it is among the Clifford gates"
_CANCELLED = "with the gates beside it, or other rotations about the same Pauli, it makes a Clifford gate or none"
_BY_PROOF: dict[str, str] = {}


class Terms:
    """`sources` are the rotations, on the qubits as the source names them. The others hold indices into that list:
    `performed` for each operation of the schedule that performs any, and `dropped` with the reason for each.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.sources: list[Operation] = []
        self.dropped: dict[int, str] = {}
        self.performed: dict[int, set[int]] = {}  # On the way, by index into `_present`.
        provenance, final = schedule._provenance, [timed.operation for timed in schedule.operations]
        untranslated = before_translation(schedule)[1]
        placed = final if untranslated is None else _bound(untranslated, schedule._history)
        if provenance.written and provenance.mapped:
            self._start(provenance.written.operations, provenance.source)
            for step, operations in _logical_circuits(schedule._history, provenance.mapped):
                before = self._present
                if step.qubits:
                    number = defaultdict(lambda: -1, {q: i for i, q in enumerate(step.qubits)})
                    before = [on_qubits(op, number) for op in before]
                self._hand_on(operations, by_location(before, self.performed, operations), step)
        elif not schedule.rewritten:
            lowered = routed_sources(schedule)
            self._start(lowered.operations, list(named(lowered, provenance.renamings, len(lowered.final_wires))))
        else:
            return
        self._hand_on(placed, by_origin(self._present, self.performed, placed))
        if untranslated is not None:
            runs = matched_runs(placed, schedule.operations) or ()
            self._hand_on(final, Translation(placed, final, runs).links(self.performed))
        self.dropped = dict(sorted(self.dropped.items()))
        for term in set().union(*self.performed.values()):
            self.dropped.pop(term, None)

    def _start(self, operations: Sequence[Operation], with_names: Sequence[Operation]) -> None:
        self._present = operations
        for index, op in enumerate(operations):
            if turns(op) or (op.term and op.gate.pauli):
                self.performed[index] = {len(self.sources)}
                self.sources.append(with_names[index])

    def _hand_on(self, after: Sequence[Operation], links: Links, step: Step | None = None) -> None:
        links = links | self._merged(after, links)
        performed = defaultdict[int, set[int]](set)
        for index, terms in self.performed.items():
            for position in links.get(index, ()):
                performed[position] |= terms
            if index not in links:
                usual = _CANCELLED if turns(self._present[index]) else _CLIFFORD
                self.dropped |= dict.fromkeys(terms, _BY_PROOF.get(step.proof, usual) if step else usual)
        self._present, self.performed = after, dict(performed)

    def _merged(self, after: Sequence[Operation], links: Links) -> Links:
        """A rotation that is gone has joined the nearest one about the same Pauli whose angle has changed, if any."""
        before, gone = self._present, [index for index in self.performed if index not in links]
        changed = [i for i in sorted(links) if not is_same_turn(before[i], after[links[i][0]])] if gone else []
        rotations, hosts = rotations_of(before) if changed else defaultdict(list), defaultdict[int, list[int]](list)
        for index in changed:
            for rotation in rotations[index]:
                hosts[rotation.bits].append(index)
        merged: Links = {}
        for index in gone:
            for alike in (hosts[rotation.bits] for rotation in rotations[index] if rotation.bits in hosts):
                place = bisect(alike, index)
                merged[index] = links[alike[max(place - 1, 0)]]  # The first of a family takes the others in.
        return merged


def _logical_circuits(history: Sequence[Step], mapped: Version) -> Iterator[tuple[Step, Sequence[Operation]]]:
    """Yield each step before the mapping with its result, and last what went onto the device."""
    for step in history:
        if step.result and any(op.origin >= 0 for op in step.result.operations):
            break
        if step.result:
            yield step, step.result.operations
            if step.result.operations is mapped.operations:
                return
    yield Step("", ""), mapped.operations


def _bound(operations: Sequence[Operation], history: Sequence[Step]) -> Sequence[Operation]:
    """Give an earlier circuit the values that the schedule has been bound to since."""
    values = {name: value for step in history for name, value in step.values.items()}
    if not values:
        return operations
    return [attrs.evolve(op, params=tuple([substitute(angle, values) for angle in op.params])) for op in operations]
