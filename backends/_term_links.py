"""Find what has become of each rotation from one circuit of the history to the next. No pass records it."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice

from qir._algebra.linear import linear_sum, quarter_turns
from qir._algebra.rotations import Rotation, RotationForm
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation
from qir._ir.errors import Location
from qir._ir.physical import Step
from qir.backends._exchanges import Run

Links = dict[int, list[int]]  # From an operation before a step to those after it that perform it, by index.
_NOISE = 1e-11


def turns(op: Operation) -> bool:
    """Tell whether an operation is a gate that is no Clifford."""
    if op.gate.pauli:
        return quarter_turns(op.params[0]) is None
    return op.gate.is_unitary and (op.gate.is_opaque or bool(op.gate.target) or _has_rotations(op.gate, op.params))


@lru_cache(maxsize=1 << 10)
def _has_rotations(gate: Gate, angles: tuple[Angle, ...]) -> bool:
    form = RotationForm(gate.width)
    form.add(Operation(gate, tuple(range(gate.width)), angles), 0)
    return bool(form.rotations)


def width_of(operations: Sequence[Operation]) -> int:
    return 1 + max((q for op in operations for q in op.qubits), default=0)


def rotations_of(operations: Sequence[Operation]) -> dict[int, list[Rotation]]:
    """Return each operation's rotations, seen through the Clifford gates before it."""
    form = RotationForm(width_of(operations))
    for index, op in enumerate(operations):
        if op.gate.is_unitary and not op.gate.is_opaque and not op.gate.target:
            form.add(op, index)
    found = defaultdict(list)
    for rotation in form.rotations:
        found[rotation.source].append(rotation)
    return found


def is_same_turn(one: Operation, other: Operation) -> bool:
    """Tell whether two gates turn by the same angle, but for its sign and for quarter turns."""
    if not one.params:
        return one.gate is other.gate or (one.name in ("t", "tdg") and _turns_by(other, math.pi / 4))
    return len(one.params) == 1 and _turns_by(other, one.params[0])


def _turns_by(op: Operation, angle: Angle) -> bool:
    if isinstance(angle, float):
        sums = (own + signed for own in op.params if isinstance(own, float) for signed in (-angle, angle))
        return any(abs(math.remainder(total, math.pi / 2)) < _NOISE for total in sums)
    return any(is_clifford_sum([own, signed]) for own in op.params for signed in (-angle, angle))


def is_clifford_sum(angles: Iterable[Angle]) -> bool:
    total = linear_sum(angles)
    return not isinstance(total, Symbolic) and abs(math.remainder(total, math.pi / 2)) < _NOISE


def by_location(before: Sequence[Operation], wanted: Iterable[int], after: Sequence[Operation]) -> Links:
    """Link across a step that keeps each gate's place in the source, and the order of the gates from one place."""
    old, new = list(wanted), [i for i, op in enumerate(after) if op.gate.is_rotation or turns(op)]
    links: Links = {}

    def pair_off(key: Callable[[Operation], Hashable], old: list[int], new: list[int]) -> tuple[list[int], list[int]]:
        """Link those that agree in a key, in order, and return the others."""
        waiting = defaultdict[Hashable, deque[int]](deque)
        for index in new:
            waiting[key(after[index])].append(index)
        links.update({index: [found.popleft()] for index in old if (found := waiting[key(before[index])])})
        return [index for index in old if index not in links], sorted(i for rest in waiting.values() for i in rest)

    old, new = pair_off(lambda op: (op.location, op.gate, op.params, op.qubits), old, new)
    places = defaultdict[Location, tuple[list[int], list[int]]](lambda: ([], []))
    for side, (operations, indices) in enumerate(((before, old), (after, new))):
        for index in indices:
            places[operations[index].location][side].append(index)
    old, new = [], []
    for gone, come in places.values():
        if gone and len(come) >= len(gone):  # Each has been changed, or expanded to as many gates as the others.
            for position, index in enumerate(come):
                links.setdefault(gone[position * len(gone) // len(come)], []).append(index)
        else:
            gone, come = pair_off(lambda op: op.params, *pair_off(lambda op: op.qubits, gone, come))
            gone, come = pair_off(lambda op: None, gone, come) if gone else (gone, come)
            old, new = old + gone, new + come
    pair_off(lambda op: op.params, sorted(old), sorted(new))  # A ZZ rotation may have the place of its first CX.
    return links


def by_origin(before: Sequence[Operation], wanted: Iterable[int], after: Sequence[Operation]) -> Links:
    """Link across the mapping onto the device."""
    links: Links = {index: [] for index in wanted}
    for index, op in enumerate(after):
        if op.origin in links and op.location == before[op.origin].location and (op.gate.is_rotation or turns(op)):
            links[op.origin].append(index)
    return {index: found for index, found in links.items() if found}


def by_same_origin(before: Sequence[Operation], wanted: Iterable[int], after: Sequence[Operation]) -> Links:
    """Link across a step on the device."""
    alike = defaultdict[Hashable, list[int]](list)
    for index, op in enumerate(after):
        if op.gate.is_rotation or turns(op):
            alike[_mark(op)].append(index)
    return {index: found for index in wanted if (found := alike.get(_mark(before[index])))}


def by_pieces(step: Step, wanted: Iterable[int], after: Sequence[Operation]) -> Links:
    """Link across a step that says which pieces it has replaced."""
    at_place = defaultdict[int, list[int]](list)
    for index, (place, op) in enumerate(zip(step.order, after, strict=True)):
        if step.runs[place] < 0 or turns(op):
            at_place[place].append(index)
    return {index: found for index in wanted if (found := at_place.get(max(index, step.runs[index])))}


def _mark(op: Operation) -> Hashable:
    return op.origin, op.location


class Translation:
    """Links across translation, which keeps the runs of two-qubit gates in order, but may merge all within or between.

    A qubit's slots are the stretch before its first run, that run, the stretch before the next, and so on.
    """

    def __init__(self, before: Sequence[Operation], after: Sequence[Operation], runs: Sequence[Run]) -> None:
        self._before, self._after = before, after
        self._runs, self._starts, self._native_starts = (defaultdict[int, list](list) for _ in range(3))
        for run in (run for run in runs if run.indices):
            for q in run.qubits:
                self._runs[q].append(run)
                self._starts[q] += [run.sources[0], run.sources[-1] + 1]
                self._native_starts[q] += [run.indices[0], run.indices[-1] + 1]

    def links(self, wanted: Iterable[int]) -> Links:
        """A gate with a rotation's own angle performs that. The other gates share the rotations around them."""
        wanted = [index for index in wanted if turns(self._before[index])]
        links, shared = self._unmerged(wanted)
        in_slot, of_origin = defaultdict[tuple[int, int], list[int]](list), defaultdict[Hashable, set[int]](set)
        for index in shared:
            of_origin[_mark(self._after[index])].add(index)
            for q in self._after[index].qubits:
                in_slot[q, bisect_right(self._native_starts[q], index)].append(index)
        merged = [index for index in wanted if index not in links]
        for index in merged:
            links[index] = [i for slot in self._slots(index) for i in in_slot.get(slot, ())]
        explained = {i for found in links.values() for i in found}
        # A Z rotation is carried on past the gates that it commutes with: a whole one, or the last of a merged few.
        for index in merged:
            later = (gates[0] for gates in self._next_gates(index, in_slot)) if links[index] else ()
            links[index] += [i for i in later if i not in explained and self._after[i].gate.axes == ("z",)]
            links[index] = sorted(of_origin[_mark(self._before[index])].union(links[index]))
        for index in self._not_cancelled([index for index in merged if not links[index]]):
            links[index] = next(self._next_gates(index, in_slot), [])
        return {index: found for index, found in links.items() if found}

    def _unmerged(self, wanted: Iterable[int]) -> tuple[Links, list[int]]:
        """Link each rotation to a gate that has its origin and its angle. Return too the gates that do more."""
        before, after = self._before, self._after
        of_origin = defaultdict[Hashable, list[int]](list)
        for index in (index for index, op in enumerate(after) if turns(op)):
            of_origin[_mark(after[index])].append(index)
        links: Links = {}
        for index in (index for index in wanted if before[index].gate.pauli or len(before[index].qubits) == 1):
            alike = of_origin[_mark(before[index])]
            if (own := next((i for i in alike if is_same_turn(before[index], after[i])), None)) is not None:
                links[index] = [own]
                if sum(quarter_turns(angle) is None for angle in after[own].params) <= 1:
                    alike.remove(own)
        return links, sorted(index for indices in of_origin.values() for index in indices)

    def _next_gates(self, index: int, in_slot: Mapping[tuple[int, int], list[int]]) -> Iterator[list[int]]:
        """Yield, for each qubit, the gates of the first slot after a rotation's own that has any."""
        for q, last in dict(self._slots(index)).items():
            later = ((q, slot) for slot in range(last + 1, len(self._starts[q]) + 1))
            yield from islice((in_slot[slot] for slot in later if slot in in_slot), 1)

    def _slots(self, index: int) -> list[tuple[int, int]]:
        """What is inside a run may come out on either of its qubits, and on either side."""
        q = self._before[index].qubits[0]
        slot = bisect_right(self._starts[q], index)
        if slot % 2 == 0:
            return [(q, bisect_right(self._starts[q], index)) for q in self._before[index].qubits]
        inside = [(q, bisect_right(self._starts[q], index)) for q in self._runs[q][slot // 2].qubits]
        return [(q, slot + shift) for q, slot in inside for shift in (-1, 0, 1)]

    def _not_cancelled(self, indices: list[int]) -> list[int]:
        rotations, angles = rotations_of(self._before) if indices else {}, defaultdict[int, list[Angle]](list)
        for bits, angle, is_negated, _ in (rotation for index in indices for rotation in rotations[index]):
            angles[bits].append(-angle if is_negated else angle)
        left = {bits for bits, some in angles.items() if len(some) == 1 or not is_clifford_sum(some)}
        return [index for index in indices if any(rotation.bits in left for rotation in rotations[index])]
