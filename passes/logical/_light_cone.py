"""Drop what cannot change the counts or the observables: the light cone, by commutation."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import starmap

import attrs

from qir._algebra.frame import set_bits
from qir._algebra.linear import quarter_turns
from qir._algebra.rotations import RotationForm, factors
from qir._algebra.stabilisers import generators
from qir._ir.angles import Angle, Symbolic
from qir._ir.blocks import Lowered
from qir._ir.circuit import WHILE, Gate, Operation, bits_read, flattened, mirrored_regions, with_order_fixed
from qir._ir.experiment import COUNTS, Observable, PauliTerm, relabelled
from qir._ir.physical import LIGHT_CONE, Step
from qir._ir.routed import Request
from qir.passes.logical._folding import LABEL_BITS
from qir.passes.logical._unused import narrowed

# Terms that each act on at most one in so many of the qubits leave a cone that is much narrower than the circuit.
_LOCAL_SHARE = 4


@attrs.frozen
class UseEnd:
    """Sweep backward, and drop each operation that commutes with all that is read and all that is kept after it.

    The last Clifford gates go into the observables if those then need no more measurement bases. Qubits that are left
    idle are left out. If it comes `after` a step, it runs only if that step has just changed the circuit.
    """

    name: str
    after: str = ""

    def run(self, lowered: Lowered, request: Request) -> Lowered:
        circuit, operations, ends = lowered.circuit, lowered.operations, lowered.final_wires
        if self.after and lowered.history[-1].name != self.after:
            return lowered
        keeps_bits, observables = request.experiment.keep == COUNTS, relabelled(lowered.observables, ends)
        kept, observables = _cone(lowered, observables, keeps_bits)
        used = {q for index in kept if not operations[index].gate.is_passive for q in operations[index].qubits}
        used.update(q for observable in observables for term in observable for q in term.qubits)
        wires = list(range(len(ends))) if circuit.pinned or circuit.results else sorted(used or range(len(ends))[:1])
        is_narrowed, there = len(wires) < len(ends), set(wires)
        kept = [i for i in kept if not (operations[i].qubits and there.isdisjoint(operations[i].qubits))]
        if len(kept) == len(operations) and not is_narrowed:
            return lowered
        left = with_order_fixed([operations[i] for i in kept], _broken_regions(operations, set(kept)))
        step = Step(self.name, LIGHT_CONE, order=tuple(kept), qubits=tuple(wires) * is_narrowed)
        narrow = narrowed(attrs.evolve(circuit, operations=tuple(left)), wires)
        return attrs.evolve(
            lowered,
            circuit=narrow if is_narrowed else circuit,
            operations=narrow.operations,
            final_wires=tuple(range(len(wires))) if is_narrowed else ends,
            observables=relabelled(observables, {wire: q for q, wire in enumerate(wires if is_narrowed else ends)}),
            history=lowered.followed_by(step),
        )


@attrs.frozen
class FollowPins:
    """Renumber the initial layout for the qubits that a step has just kept."""

    name: str
    after: str

    def run(self, lowered: Lowered, request: Request) -> Request:
        step, pins = lowered.history[-1], request.pinned
        if step.name != self.after or not step.qubits:
            return request
        return attrs.evolve(request, pinned={new: pins[old] for new, old in enumerate(step.qubits) if old in pins})


def _cone(
    lowered: Lowered, observables: tuple[Observable, ...], keeps_bits: bool
) -> tuple[list[int], tuple[Observable, ...]]:
    """Return the indices of the operations that stay, and the observables on the wires after them."""
    operations, width = lowered.operations, len(lowered.final_wires)
    if not keeps_bits:
        kept, absorbed = _sweep(lowered, observables, False, True)
        if not absorbed:
            return kept, observables
        if any(len(operations[index].qubits) > 1 for index in absorbed):
            turned = _before([operations[index] for index in absorbed], observables, width)
            if _bases(turned) <= _bases(observables):
                return kept, turned
    return _sweep(lowered, observables, keeps_bits, False)[0], observables


def _sweep(
    lowered: Lowered, observables: Iterable[Observable], keeps_bits: bool, absorbs: bool
) -> tuple[list[int], list[int]]:
    """Return the operations that stay, and the Clifford gates that go into the observables."""
    operations, read = lowered.operations, _Read(len(lowered.final_wires))
    for term in (term for observable in observables for term in observable):
        read.add(term.letters.lower(), term.qubits)
    busy = {lowered.final_wires[q] for result in lowered.circuit.results for q in result.qubits}
    for q in sorted(busy):
        read.add("x", (q,))
        read.add("z", (q,))
    kept, absorbed, tested = list[int](), list[int](), set[int]()
    whole = _indivisible(operations) if any(op.term for op in operations) else ()
    for index, op in reversed(list(enumerate(operations))):
        gate, paulis = op.gate, list(generators(op))
        is_needed = gate.is_passive or not op.qubits or index in whole
        if not gate.is_unitary:
            is_needed |= bool(op.bits) and (keeps_bits or not tested.isdisjoint(op.bits))
            is_needed |= any(inner.gate is WHILE for inner in flattened([op]))
        if not is_needed and all(starmap(read.commutes_with, paulis)):
            continue
        is_rotation = gate.pauli and quarter_turns(op.params[0]) is None
        if gate.is_standard and not (op.term or is_rotation) and (images := _images(gate, op.params)):
            read.conjugate(images, op.qubits)
            if absorbs and busy.isdisjoint(op.qubits):
                absorbed.append(index)
                continue
        elif gate.kind == "reset" and not op.term:
            read.forget(op.qubits[0])
        else:
            for pauli in paulis:
                read.add(*pauli)
            tested.update(() if gate.is_unitary else bits_read(op))
        busy.update(() if gate.is_passive else op.qubits)
        kept.append(index)
    return kept[::-1], absorbed[::-1]


def _indivisible(operations: Sequence[Operation]) -> set[int]:
    """Dropping part of a mirror or a group fixes the order, which costs more than it saves unless terms are local."""
    mirrored = mirrored_regions(operations)
    inside = [i for i, op in enumerate(operations) if op.term and max(op.term[0], ~op.term[0]) in mirrored]
    terms = Counter(op.term for op in operations if op.term)
    inside += [i for i, op in enumerate(operations) if op.term and terms[op.term] > 1]
    qubits = {q for index in inside for q in operations[index].qubits}
    is_local = all(_LOCAL_SHARE * len(operations[index].qubits) <= len(qubits) for index in inside)
    return set() if is_local else set(inside)


def _broken_regions(operations: Sequence[Operation], kept: set[int]) -> set[int]:
    """A whole term that is dropped might have run last. That is not so for a part of one, or one with a mirror."""
    mirrored, staying = mirrored_regions(operations), {operations[index].term for index in kept}
    dropped = {op.term for index, op in enumerate(operations) if op.term and index not in kept}
    regions = ((max(term[0], ~term[0]), term) for term in dropped)
    return {region for region, term in regions if region in mirrored or term in staying}


@lru_cache(maxsize=1 << 12)
def _images(gate: Gate, params: tuple[Angle, ...]) -> tuple[int, ...]:
    """Return the rows of a gate's tableau, or () if it is no Clifford."""
    if gate.width > 2 or any(isinstance(angle, Symbolic) for angle in params):
        return ()
    form = RotationForm(gate.width)
    form.add(Operation(gate, tuple(range(gate.width)), params), 0)
    return () if form.rotations else (*form.frame.x, *form.frame.z)


class _Read:
    """Paulis that generate all that matters from here on. Each has a random label, as in merging rotations.

    `_x[q]` is the XOR of the labels of those that have X on q, and likewise for Z.
    """

    def __init__(self, width: int) -> None:
        self._x, self._z, self._label = [0] * width, [0] * width, random.Random(0).getrandbits

    def commutes_with(self, letters: str, qubits: Sequence[int]) -> bool:
        against = 0
        for letter, q in zip(letters, qubits, strict=True):
            against ^= (letter != "z" and self._z[q]) ^ (letter != "x" and self._x[q])
        return not against

    def add(self, letters: str, qubits: Sequence[int]) -> None:
        label = self._label(LABEL_BITS)
        for letter, q in zip(letters, qubits, strict=True):
            self._x[q] ^= letter != "z" and label
            self._z[q] ^= letter != "x" and label

    def conjugate(self, images: Sequence[int], qubits: Sequence[int]) -> None:
        places = [(columns, q) for columns in (self._x, self._z) for q in qubits]
        new = [0] * len(places)
        for (columns, q), image in zip(places, images, strict=True):
            for position in set_bits(image):
                new[position] ^= columns[q]
        for (columns, q), column in zip(places, new, strict=True):
            columns[q] = column

    def forget(self, qubit: int) -> None:
        self._x[qubit] = self._z[qubit] = 0


def _before(cliffords: Iterable[Operation], observables: Iterable[Observable], width: int) -> tuple[Observable, ...]:
    """Return the observables as they are before these gates."""
    form = RotationForm(width)
    for op in cliffords:
        form.add(op, 0)

    def turned(term: PauliTerm) -> PauliTerm:
        bits, is_negated = form.frame.seen(term.letters.lower(), term.qubits)
        letters, qubits = factors(bits, width)
        return PauliTerm(letters.upper(), qubits, -term.coefficient if is_negated else term.coefficient)

    return tuple(tuple(map(turned, observable)) for observable in observables)


def _bases(observables: Iterable[Observable]) -> int:
    """Count the settings of one-qubit bases in which a greedy grouping measures all the terms."""
    settings: list[dict[int, str]] = []
    for term in sorted((term for each in observables for term in each), key=lambda term: -len(term.qubits)):
        wanted = dict(zip(term.qubits, term.letters, strict=True))
        fitting = (one for one in settings if all(one.get(q, letter) == letter for q, letter in wanted.items()))
        if (setting := next(fitting, None)) is None:
            settings.append(wanted)
        else:
            setting.update(wanted)
    return len(settings)
