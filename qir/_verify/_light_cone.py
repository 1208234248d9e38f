"""Prove a light cone: push what is read back through the operations that stay, and hold the others against it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import WHILE, Circuit, Operation, flattened, mirrored_regions, on_qubits, with_order_fixed
from qir._ir.experiment import COUNTS, OBSERVABLES, Experiment, Observable, PauliTerm, relabelled
from qir._ir.physical import Snapshot, Step
from qir._verify._failure import LAYOUT, MEANING, UNPROVED, broken, call
from qir._verify._normal_form import NormalForm
from qir._verify._order import bits_tested
from qir._verify._paulis import set_bits, times
from qir._verify._pieces import generators, is_plain
from qir._verify._rounding import Rounding
from qir._verify._turns import turn_of


def within_cone(
    before: Snapshot, step: Step, source: Circuit, experiment: Experiment, rounding: Rounding
) -> tuple[Snapshot, Experiment]:
    """Return the circuit that the step leaves, and the experiment with its observables as they are then."""
    operations, ends, kept = before.operations, before.final_layout, set(step.order)
    if (
        experiment.keep not in (COUNTS, OBSERVABLES)
        or before.spare_layout
        or before.initial_layout != tuple(sorted(ends))
    ):
        raise broken(UNPROVED, f"the step {step.name} keeps only what is read, which is not enough here")
    if not kept.issubset(range(len(operations))) or not set(step.qubits).issubset(ends):
        raise broken(UNPROVED, f"the step {step.name} keeps an operation or a qubit that the circuit does not have")
    observables, read = relabelled(experiment.observables, ends), _Read(len(ends), rounding)
    for term in (term for observable in observables for term in observable):
        read.add(term.letters.lower(), term.qubits)
    busy = {ends[q] for result in source.results for q in result.qubits}
    for q in busy:
        read.fence(q)
    absorbed, needed_bits = [], set(range(source.num_bits) if experiment.keep == COUNTS else ())
    for index, op in reversed(list(enumerate(operations))):
        if index in kept:
            read.undo(op)
            busy.update(() if op.gate.is_passive else op.qubits)
            needed_bits.update(() if op.gate.is_unitary else bits_tested(op))
        elif not needed_bits.isdisjoint(op.bits) or any(inner.gate == WHILE for inner in flattened([op])):
            raise broken(MEANING, f"{call(op)} is dropped, but its outcome matters", op.location)
        elif not all(read.commutes_with(*pauli) for pauli in generators(op)):
            items = read.items
            read.undo(op)
            if read.items > items or not is_plain(op) or op.term or not busy.isdisjoint(op.qubits):
                raise broken(UNPROVED, f"{call(op)} is dropped, but lies in the light cone", op.location)
            absorbed.append(op)
    left = with_order_fixed([operations[index] for index in sorted(kept)], _no_longer_free(operations, kept))
    observables = _pushed_back(observables, absorbed[::-1], len(ends), rounding) if absorbed else observables
    if step.qubits:
        return _narrowed(left, step.qubits, source, attrs.evolve(experiment, observables=observables))
    on_logical = relabelled(observables, {wire: q for q, wire in enumerate(ends)})
    return attrs.evolve(before, operations=tuple(left)), attrs.evolve(experiment, observables=on_logical)


class _Read(NormalForm):
    """Each Pauli that matters later is an item, so one that commutes with them all has no mark. No two are merged."""

    def add(self, letters: str, slots: Sequence[int]) -> None:
        self.items += 1
        self._toggle(letters, slots, self._new_label())

    def commutes_with(self, letters: str, slots: Sequence[int]) -> bool:
        mark = 0
        for letter, slot in zip(letters, slots, strict=True):
            of_x, of_z = self.marks(slot)
            mark ^= of_x * (letter != "z") ^ of_z * (letter != "x")
        return not mark

    def undo(self, op: Operation) -> None:
        if is_plain(op) and not op.term:
            self.apply(op, range(len(self.x)), -1)
        elif op.gate.kind == "reset" and not op.term:  # Nothing after it can tell what the qubit held.
            self.lift(op.qubits[0], self.marks(op.qubits[0]))
        else:
            for pauli in generators(op):
                self.add(*pauli)

    def rotate(self, letters: str, slots: Sequence[int], angle: Angle, sign: int, op: Operation) -> None:
        if whole := turn_of(angle).quarters():
            self._quarter_turns(letters, slots, sign * whole[0], whole[1], op)
        else:
            self.add(letters, slots)


def _no_longer_free(operations: Sequence[Operation], kept: set[int]) -> set[int]:
    """A region stays free if what it loses are whole terms, which could have run after all the others."""
    mirrored, staying = mirrored_regions(operations), {op.term for i, op in enumerate(operations) if i in kept}
    lost = [op.term for i, op in enumerate(operations) if op.term and i not in kept]
    return {max(term[0], ~term[0]) for term in lost if term in staying or max(term[0], ~term[0]) in mirrored}


def _pushed_back(
    observables: Iterable[Observable], cliffords: Iterable[Operation], width: int, rounding: Rounding
) -> tuple[Observable, ...]:
    form = NormalForm(width, rounding)
    for op in cliffords:
        form.apply(op, range(width), 1)

    def pushed(term: PauliTerm) -> PauliTerm:
        pauli = 0, 0, term.letters.count("Y")
        for letter, q in zip(term.letters, term.qubits, strict=True):
            for rows in {"X": [form.x], "Y": [form.x, form.z], "Z": [form.z]}[letter]:
                pauli = times(pauli, rows[q])
        x, z, k = pauli
        qubits = tuple(set_bits(x | z))
        letters = "".join(["Z" if not x >> q & 1 else "Y" if z >> q & 1 else "X" for q in qubits])
        return PauliTerm(letters, qubits, term.coefficient if (k - letters.count("Y")) % 4 == 0 else -term.coefficient)

    return tuple(tuple(map(pushed, observable)) for observable in observables)


def _narrowed(
    operations: Sequence[Operation], wires: Sequence[int], source: Circuit, experiment: Experiment
) -> tuple[Snapshot, Experiment]:
    """Only barriers and delays may lose qubits."""
    number, narrow = {wire: q for q, wire in enumerate(wires)}, []
    used = {q for op in operations if not op.gate.is_passive for inner in flattened([op]) for q in inner.qubits}
    used.update(q for observable in experiment.observables for term in observable for q in term.qubits)
    if source.pinned or source.results or list(wires) != sorted(number) or not used.issubset(number):
        raise broken(LAYOUT, "the schedule leaves out a qubit that matters")
    for op in operations:
        here = attrs.evolve(op, qubits=tuple([q for q in op.qubits if q in number])) if op.gate.is_passive else op
        narrow.append(on_qubits(here, number))
    layout, observables = tuple(range(len(wires))), relabelled(experiment.observables, number)
    return Snapshot(tuple(narrow), layout, layout, 0.0), attrs.evolve(experiment, observables=observables)
