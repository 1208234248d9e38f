"""The middle of the compiler: a circuit as stretches of Pauli rotations, each with a last Clifford, and fences."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import ClassVar

import attrs

from qir._algebra.rotations import RotationForm
from qir._ir.angles import Angle
from qir._ir.blocks import Lowered
from qir._ir.circuit import MEASURE, Operation, bits_read
from qir._ir.library import SWAP
from qir._ir.synthesis import FreeRange, Pauli
from qir.passes.logical._lower import for_routing


@attrs.frozen(eq=False, repr=False)
class Stretch:
    """Some of a program's operations, by index: either fences, or gates that equal Pauli rotations and then a Clifford.

    Rotation i is exp(-i angles[i]/2 rotations[i]), and comes from the operation `sources[i]`. `rotations`, `free` and
    `clifford` are as in a SynthesisJob. All are empty for fences.
    """

    indices: Sequence[int]
    _form: RotationForm | None = None
    free: tuple[FreeRange, ...] = ()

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
    terms = Counter(op.term for op in operations if op.term)
    return tuple(
        Stretch(indices) if level % 2 else _with_form(operations, indices, width, sizes, terms)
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


def _with_form(
    operations: Sequence[Operation],
    indices: list[int],
    width: int,
    sizes: Mapping[int, int],
    terms: Mapping[tuple[int, int], int],
) -> Stretch:
    """Terms of `anyorder` that are one rotation each, and follow each other, make a free range."""

    def region(index: int) -> int | None:
        op = operations[index]
        return op.term[0] if op.term and op.gate.pauli and terms[op.term] == 1 else None

    form, ranges = RotationForm(width), list[tuple[int, int, int]]()
    for own, members in groupby(indices, region) if sizes else [(None, indices)]:
        start, add = len(form.rotations), form.add if own is None else form.add_whole
        for index in members:
            add(operations[index], index)
        if own is not None:
            ranges.append((own, start, len(form.rotations)))
    whole = {own: (start, stop) for own, start, stop in ranges if stop - start == sizes[own]}

    def is_free(own: int) -> bool:
        """A region with a mirror image is free only if both are here in full, one directly after the other."""
        first, second = max(own, ~own), min(own, ~own)
        if second not in sizes:
            return True
        return (
            first in whole and second in whole and whole[first][1] == whole[second][0] and sizes[first] == sizes[second]
        )

    return Stretch(indices, form, tuple(FreeRange(start, stop, own < 0) for own, start, stop in ranges if is_free(own)))
