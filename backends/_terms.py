"""Which gates perform each rotation of the source, and why some have none. Only a picture asks for this."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import attrs

from qir._ir.angles import substitute
from qir._ir.circuit import Operation, on_qubits
from qir._ir.physical import APPROXIMATION, FROM_ZERO, LIGHT_CONE, LOWERING, NEW_SOURCE, START, Step
from qir._ir.provenance import SPARE, named
from qir._ir.schedule import Schedule
from qir.backends._exchanges import AFTER_PLACING, before_translation, matched_runs, routed_sources
from qir.backends._term_links import (
    Links,
    Translation,
    by_location,
    by_origin,
    by_pieces,
    by_same_origin,
    is_same_turn,
    rotations_of,
    turns,
    width_of,
)
from qir.backends._timeline import is_padding

_CLIFFORD = "its angle is a multiple of π/2, so it is among the Clifford gates"
_CANCELLED = "with the gates beside it, or other rotations about the same Pauli, it makes a Clifford gate or none"
_ON_THE_START = "on the state that all zeros lead to, it is a phase, or does what other gates do"
_BY_PROOF = {
    LIGHT_CONE: "it cannot change what is read at the end",
    START: _ON_THE_START,
    APPROXIMATION: "the tolerance allowed its angle to be rounded to a multiple of π/2, most often 0",
}
_NO_STEP = Step("", "")


class Terms:
    """`sources` are the rotations, on the qubits as the source names them. The others hold indices into that list:
    `performed` for each operation of the schedule that performs any, and `dropped` with the reason for each.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.sources: list[Operation] = []
        self.dropped: dict[int, str] = {}
        self.performed: dict[int, set[int]] = {}  # On the way, by index into `_present`.
        provenance = schedule._provenance
        if provenance.written and provenance.mapped:
            self._start(provenance.written.operations, provenance.source)
            self._follow(schedule, provenance.mapped.operations)
        elif not schedule.rewritten:
            lowered = routed_sources(schedule)
            self._start(lowered.operations, list(named(lowered, provenance.renamings, len(lowered.final_wires))))
            self._follow(schedule, lowered.operations)
        performed = set[int]().union(*self.performed.values())
        self.dropped = {term: reason for term, reason in sorted(self.dropped.items()) if term not in performed}

    def _start(self, operations: Sequence[Operation], with_names: Sequence[Operation]) -> None:
        self._present = operations
        for index, op in enumerate(operations):
            if turns(op) or (op.term and op.gate.pauli):
                self.performed[index] = {len(self.sources)}
                self.sources.append(with_names[index])

    def _follow(self, schedule: Schedule, mapped: Sequence[Operation]) -> None:
        """Go through the history. `mapped` is what went onto the device, to which the origins refer."""
        final = [timed.operation for timed in schedule.operations]
        working = [index for index, op in enumerate(final) if not is_padding(op)]
        untranslated, is_placed = before_translation(schedule)[1], False
        for step, after in _circuits(schedule._history, [final[index] for index in working]):
            if step.proof == LIGHT_CONE:
                self._narrow(step)
            elif is_placed:
                self._step(after, by_same_origin, step)
            elif is_placed := step.result is None or any(op.origin >= 0 for op in after):
                self._step(mapped, by_location, _NO_STEP)
                self._step(after, by_origin, step)
            else:
                self._step(after, by_location, step)
        if untranslated is None:
            self.performed = {working[index]: terms for index, terms in self.performed.items()}
        else:
            self._present = _bound(untranslated, schedule._history)
            translation = Translation(self._present, final, matched_runs(untranslated, schedule.operations) or ())
            self._hand_on(final, translation.links(self.performed), _NO_STEP)

    def _narrow(self, step: Step) -> None:
        after = [self._present[index] for index in step.order]
        if step.qubits:
            number = defaultdict(lambda: SPARE, {wire: q for q, wire in enumerate(step.qubits)})
            after = [on_qubits(op, number) for op in after]
        self._hand_on(after, {old: [new] for new, old in enumerate(step.order)}, step)

    def _step(self, after: Sequence[Operation], link: Callable[..., Links], step: Step) -> None:
        if step.proof in (START, APPROXIMATION) and (len(step.runs), len(step.order)) == (
            len(self._present),
            len(after),
        ):
            self._hand_on(after, by_pieces(step, self.performed, after), step)
        elif after is not self._present:
            self._hand_on(after, link(self._present, self.performed, after), step)

    def _hand_on(self, after: Sequence[Operation], links: Links, step: Step) -> None:
        from_zero = FROM_ZERO in step.options
        if step.proof not in _BY_PROOF:
            links = links | self._merged(after, links, from_zero)
        performed = defaultdict[int, set[int]](set)
        for index, terms in self.performed.items():
            for position in links.get(index, ()):
                performed[position] |= terms
            if index not in links:
                usual = _CLIFFORD if not turns(self._present[index]) else _ON_THE_START if from_zero else _CANCELLED
                self.dropped |= dict.fromkeys(terms, _BY_PROOF.get(step.proof, usual))
        self._present, self.performed = after, dict(performed)

    def _merged(self, after: Sequence[Operation], links: Links, from_zero: bool) -> Links:
        """A rotation that is gone has joined one about the same Pauli whose angle has changed, if there is any.

        From all zeros, Paulis may act alike if they flip the same qubits.
        """
        before, gone = self._present, [index for index in self.performed if index not in links]
        changed = [i for i in sorted(links) if not is_same_turn(before[i], after[links[i][0]])] if gone else []
        if not changed:
            return {}
        rotations, hosts = rotations_of(before), defaultdict[int, list[int]](list)
        flips = (1 << width_of(before)) - 1 if from_zero else 0

        def axes(index: int) -> list[int]:
            return [rotation.bits & flips or rotation.bits for rotation in rotations[index]]

        for index in changed:
            for axis in axes(index):
                hosts[axis].append(index)
        alike = ((index, hosts[axis]) for index in gone for axis in axes(index) if axis in hosts)
        # The first of a family takes the others in.
        return {index: links[some[max(bisect(some, index) - 1, 0)]] for index, some in alike}


def _circuits(history: Sequence[Step], final: Sequence[Operation]) -> Iterator[tuple[Step, Sequence[Operation]]]:
    """Yield each step that may change the rotations before they are translated, with its result if it has one."""
    steps = list(history)
    while steps and steps[-1].proof in AFTER_PLACING:
        steps.pop()
    for step in steps or [_NO_STEP]:
        if step.result or step.proof not in (NEW_SOURCE, LOWERING):
            yield step, step.result.operations if step.result else final


def _bound(operations: Sequence[Operation], history: Sequence[Step]) -> Sequence[Operation]:
    """Give an earlier circuit the values that the schedule has been bound to since."""
    values = {name: value for step in history for name, value in step.values.items()}
    if not values:
        return operations
    return [attrs.evolve(op, params=tuple([substitute(angle, values) for angle in op.params])) for op in operations]
