"""What a schedule remembers of its source, so that a picture can speak in the user's own terms."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import NamedTuple

from qir._ir.circuit import Operation, Register, on_qubits
from qir._ir.errors import Location

SPARE = -1  # In place of a logical qubit, where there is none.


class Renaming(NamedTuple):
    """A written `swap`, which needs no gate. From the lowered operation `position` on, `wires` bear these `names`.

    A wire is numbered as the logical qubit that it starts as.
    """

    position: int
    wires: tuple[int, ...]
    names: tuple[int, ...]
    location: Location


class Version(NamedTuple):
    """Lowered operations, and the wire on which each logical qubit ends."""

    operations: tuple[Operation, ...] = ()
    final_wires: tuple[int, ...] = ()


@dataclass(frozen=True, repr=False)
class Provenance:
    """No format stores this, and nothing is worked out from it until a schedule is shown.

    If the gates were changed, `written` is the source as it was lowered, and `mapped` is what went onto the device.
    If idle qubits were left out, `kept` has the source's wire for each logical qubit, and `registers` are the source's.
    """

    file: str = ""
    text: str = ""
    swaps: tuple[Renaming, ...] = ()
    written: Version | None = None
    mapped: Version | None = None
    _: KW_ONLY
    kept: tuple[int, ...] = ()
    registers: tuple[Register, ...] = ()

    @cached_property
    def renamings(self) -> tuple[Renaming, ...]:
        """The source's swaps, with positions that count as `Operation.origin` does."""
        if self.written is None or self.mapped is None or self.mapped.operations is self.written.operations:
            return self.swaps
        if self.kept:  # Each qubit that is left keeps the name that it starts with.
            return tuple(_carried_over(_narrowed(self.written, self.kept), (), self.mapped, self.file))
        return tuple(_carried_over(self.written, self.swaps, self.mapped, self.file))

    @cached_property
    def source(self) -> tuple[Operation, ...]:
        """The `written` operations, on the qubits as the source names them."""
        return tuple(named(self.written, self.swaps, len(self.written.final_wires))) if self.written else ()

    @cached_property
    def lowered(self) -> tuple[Operation, ...]:
        """What `Operation.origin` refers to, on the qubits as the source names them; nothing if no gate changed."""
        if self.written is None or self.mapped is None:
            return ()
        return tuple(named(self.mapped, self.renamings, len(self.kept or self.written.final_wires)))


def _narrowed(written: Version, kept: Sequence[int]) -> Version:
    number = defaultdict(lambda: SPARE, {wire: q for q, wire in enumerate(kept)})
    operations = (on_qubits(op, number) for op in written.operations)
    staying = [op for op in operations if op.gate.is_passive or SPARE not in op.qubits]
    return Version(tuple(staying), tuple(range(len(kept))))


def named(lowered: Version, renamings: Sequence[Renaming], width: int) -> Iterator[Operation]:
    """Yield the operations on the qubits that the source names, which differ from the wires after a swap.

    The wires from `width` on are spare qubits that a pass has borrowed.
    """
    name_of = [wire if wire < width else SPARE for wire in range(len(lowered.final_wires))]
    waiting, is_changed = deque(renamings), bool(renamings) or SPARE in name_of
    for position, op in enumerate(lowered.operations):
        while waiting and waiting[0].position <= position:
            _, wires, names, _ = waiting.popleft()
            for wire, name in zip(wires, names, strict=True):
                name_of[wire] = name
        yield on_qubits(op, name_of) if is_changed else op


def _carried_over(written: Version, swaps: Sequence[Renaming], mapped: Version, file: str) -> Iterator[Renaming]:
    """Find the written swaps among the changed operations, and those that simplifying has read from three CX.

    The latter are not recorded. They show when an operation of the source turns up on another wire.
    """
    sources, waiting = list(named(written, swaps, len(written.final_wires))), deque(swaps)
    wire_of, somewhere = list(range(len(mapped.final_wires))), Location(file or "the source")

    def exchange(position: int, a: int, b: int, location: Location) -> Renaming:
        wire_of[a], wire_of[b] = wire_of[b], wire_of[a]
        return Renaming(position, (wire_of[a], wire_of[b]), (a, b), location)

    def catch_up(position: int, earlier: int, names: Sequence[int], wires: Sequence[int]) -> Iterator[Renaming]:
        while waiting and waiting[0].position <= earlier:
            _, _, (a, b), location = waiting.popleft()
            yield exchange(position, a, b, location)
        for name, wire in zip(names, wires, strict=True):
            if wire_of[name] != wire:
                yield exchange(position, name, wire_of.index(wire), somewhere)

    for position, earlier in _survivors(written.operations, mapped.operations):
        op, source = mapped.operations[position], sources[earlier]
        is_ordered = len(op.qubits) == len(source.qubits) == 1 or (op.gate.is_unitary and not op.gate.is_symmetric)
        tells = op.gate is source.gate and is_ordered
        yield from catch_up(position, earlier, *((source.qubits, op.qubits) if tells else ((), ())))
    yield from catch_up(len(mapped.operations), len(sources), range(len(wire_of)), mapped.final_wires)


def _survivors(before: Sequence[Operation], after: Sequence[Operation]) -> Iterator[tuple[int, int]]:
    """Yield the new and the old index of each operation that can be told apart from the others of its statement."""
    same = {id(op): index for index, op in enumerate(before)}
    at_place: dict[tuple[Location, bool], deque[int]] = defaultdict(deque)
    for index, op in enumerate(before):
        at_place[op.location, op.gate.is_unitary].append(index)
    for position, op in enumerate(after):
        alike = at_place[op.location, op.gate.is_unitary]
        if alike and not op.gate.is_unitary:  # These are never dropped or reordered.
            yield position, alike.popleft()
        elif len(alike) == 1:
            if op.gate is before[alike[0]].gate:
                yield position, alike[0]
        elif id(op) in same and len(same) == len(before):
            yield position, same[id(op)]
