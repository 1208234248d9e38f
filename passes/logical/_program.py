"""The middle of the compiler: a circuit as stretches of Pauli rotations, each with a last Clifford, and fences."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import ClassVar, NamedTuple

import attrs

from qir._algebra.rotations import RotationForm
from qir._ir.angles import Angle
from qir._ir.blocks import Lowered
from qir._ir.circuit import MEASURE, Operation, bits_read
from qir._ir.library import SWAP
from qir._ir.synthesis import FreeRange, GroupedRange, Pauli
from qir.passes.logical._lower import for_routing


@attrs.frozen(eq=False, repr=False)
class Stretch:
    """Some of a program's operations, by index: either fences, or gates that equal Pauli rotations and then a Clifford.

    Rotation i is exp(-i angles[i]/2 rotations[i]), and comes from the operation `sources[i]`. `rotations`, `free`,
    `grouped` and `clifford` are as in a SynthesisJob. All are empty for fences.
    """

    indices: Sequence[int]
    _form: RotationForm | None = None
    free: tuple[FreeRange, ...] = ()
    grouped: tuple[GroupedRange, ...] = ()

    @property
    def rotations(self) -> tuple[Pauli, ...]:
        return paulis([each.bits for each in self._form.rotations], self._form.frame.width) if self._form else ()

    @property
    def angles(self) -> tuple[Angle, ...]:
        rotations = self._form.rotations if self._form else ()
        return tuple([-each.angle if each.is_negated else each.angle for each in rotations])

    @property
    def sources(self) -> tuple[int, ...]:
        return tuple([each.source for each in self._form.rotations]) if self._form else ()

    @property
    def clifford(self) -> tuple[Pauli, ...]:
        return paulis(self._form.frame.x + self._form.frame.z, self._form.frame.width) if self._form else ()


@attrs.frozen(eq=False, repr=False)
class Program:
    """What goes onto the device. A pass changes it with `attrs.evolve(program, operations=…)`.

    `operations` are gates on one or two qubits, Pauli rotations and fences: measurements, resets, barriers, delays,
    conditional blocks and opaque gates. `stretches` holds all but the final measurements, in an order that can be run.
    """

    operations: tuple[Operation, ...]
    _lowered: Lowered

    @property
    def num_qubits(self) -> int:
        return self._lowered.circuit.num_qubits

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        return _stretches(self.operations, set(self._closing), self.num_qubits)

    @cached_property
    def _closing(self) -> list[int]:
        return sorted(_closing(self.operations)) if any(map(is_fence, self.operations)) else []

    @cached_property
    def _routable(self) -> Lowered:
        return for_routing(self._lowered)


@attrs.frozen
class BuildProgram:
    """The rotations are worked out only when they are first asked for, so plain routing does not pay for them."""

    name: ClassVar[str] = "program"

    def run(self, lowered: Lowered) -> Program:
        return Program(lowered.operations, lowered)


@attrs.frozen
class ForRouting:
    """The circuit as the routers get it."""

    name: ClassVar[str] = "expand"

    def run(self, program: Program) -> Lowered:
        return program._routable


def is_fence(op: Operation) -> bool:
    """Tell whether rewriting must leave an operation as it is. A written `swap` that lowering kept is one such."""
    return not op.gate.is_unitary or op.gate.is_opaque or op.gate is SWAP


def _stretches(operations: Sequence[Operation], closing: set[int], width: int) -> tuple[Stretch, ...]:
    """Make each stretch as large as it can be."""
    if sum(map(is_fence, operations)) == len(closing):
        levels = [[index for index in range(len(operations)) if index not in closing]]
    else:
        levels = _levels(operations, closing)
    sizes = Counter(op.term[0] for op in operations if op.term)
    return tuple(
        Stretch(indices) if level % 2 else _with_form(operations, indices, width, sizes)
        for level, indices in enumerate(levels)
        if indices
    )


def paulis(rows: Sequence[int], width: int) -> tuple[Pauli, ...]:
    """Return rows of a Frame as a synthesiser takes them."""
    low = (1 << width) - 1
    return tuple([Pauli(bits & low, bits >> width) for bits in rows])


def _closing(operations: Sequence[Operation]) -> set[int]:
    """Return the measurements, barriers and assignments that nothing else follows. They wait for all gates."""
    closing, busy = set(), set[int]()
    for index in reversed(range(len(operations))):
        op = operations[index]
        wires = _wires(op)
        if op.gate.kind in (MEASURE.kind, "barrier", "assign") and not op.term and busy.isdisjoint(wires):
            closing.add(index)
        else:
            busy.update(wires)
    return closing


def _wires(op: Operation) -> tuple[int, ...]:
    return op.qubits if op.gate.is_unitary else (*op.qubits, *(~bit for bit in bits_read(op).union(op.bits)))


def _levels(operations: Sequence[Operation], closing: set[int]) -> list[list[int]]:
    """Put each gate on the earliest even level that it can run on, and each fence on the earliest odd one."""
    levels: list[list[int]] = []
    reached: dict[int, int] = {}
    for _, members in groupby(range(len(operations)), lambda index: operations[index].term or index):
        indices = [index for index in members if index not in closing]  # A term of `anyorder` stays in one piece.
        wires = [wire for index in indices for wire in _wires(operations[index])]
        level = max([reached.get(wire, 0) for wire in wires], default=0)
        level += level % 2 != any(is_fence(operations[index]) for index in indices)
        reached.update(dict.fromkeys(wires, level))
        levels += [[] for _ in range(level + 1 - len(levels))]
        levels[level] += indices
    return levels


class _Range(NamedTuple):
    """Terms of one region that follow each other. Term i has the rotations `bounds[i]` up to `bounds[i + 1]`."""

    region: int
    bounds: list[int]


def _with_form(operations: Sequence[Operation], indices: list[int], width: int, sizes: Mapping[int, int]) -> Stretch:
    """Terms of `anyorder` that are only rotations, and follow each other, make a range. `sizes` counts operations."""
    form, ranges, is_open = RotationForm(width), list[_Range](), False
    for term, members in groupby(indices, lambda index: operations[index].term) if sizes else [(None, indices)]:
        start = len(form.rotations)
        if term is None:
            for index in members:
                form.add(operations[index], index)
        was_open, is_open = is_open, term is not None and _adds_only_rotations(form, operations, list(members))
        if term and is_open:
            if not was_open or ranges[-1].region != term[0]:
                ranges.append(_Range(term[0], [start]))
            ranges[-1].bounds.append(len(form.rotations))
    families: dict[int, list[_Range]] = defaultdict(list)
    for each in ranges:
        families[max(each.region, ~each.region)].append(each)
    spans = sorted(
        (tuple(bounds), ~region in sizes and position > 0)
        for region, family in families.items()
        if ~region not in sizes or _are_mirrored(family, sizes[region] + sizes[~region], form)
        for position, (_, bounds) in enumerate(family)
    )
    grouped = [GroupedRange(*span) for span in spans if span[0][-1] - span[0][0] >= len(span[0])]
    free = [FreeRange(bounds[0], bounds[-1], flag) for bounds, flag in spans if bounds[-1] - bounds[0] < len(bounds)]
    return Stretch(indices, form, tuple(free), tuple(grouped))


def _adds_only_rotations(form: RotationForm, operations: Sequence[Operation], term: list[int]) -> bool:
    """Add a term. Tell whether it has rotations and leaves the Clifford as it was, so that it may change its place."""
    frame, count = form.frame, len(form.rotations)
    qubits = [q for index in term if not operations[index].gate.pauli for q in operations[index].qubits]
    before = [frame.seen(letter, (q,)) for q in qubits for letter in "xz"]
    for index in term:
        (form.add_whole if operations[index].gate.pauli else form.add)(operations[index], index)
    return len(form.rotations) > count and before == [frame.seen(letter, (q,)) for q in qubits for letter in "xz"]


def _are_mirrored(family: list[_Range], size: int, form: RotationForm) -> bool:
    """A region and its images are free only if all are here in full, each directly after the one that it mirrors."""
    for (region, model), (image, mirror) in pairwise(family):
        turn = model[-1]
        if image != ~region or [2 * turn - bound for bound in reversed(model)] != mirror:
            return False
        rotations = [each.bits for each in form.rotations[model[0] : mirror[-1]]]
        if rotations != rotations[::-1]:
            return False
    return family[-1].bounds[-1] - family[0].bounds[0] == size
