"""Reduce a circuit to one- and two-qubit operations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import ClassVar

import attrs

from qir._ir.angles import total
from qir._ir.blocks import Lowered
from qir._ir.circuit import (
    BARRIER,
    IF,
    Circuit,
    Control,
    Gate,
    Operation,
    conditional,
    definition,
    mirrored_regions,
    on_qubits,
)
from qir._ir.errors import QirError
from qir._ir.library import BY_NAME, SWAP, VENDOR_GATES
from qir._ir.physical import LOWERING, Step
from qir._ir.provenance import Renaming

# The options of lowering. A schedule records them, since the verifier lowers the source again.
KEEP_ROTATIONS = "keep rotations"
KEEP_CONTROLLED = "keep controlled"
KEEP_SWAPS = "keep swaps"
KEEP_FENCED_SWAPS = "keep swaps between barriers"
WRITTEN_ORDER = "written order"
_TERM = attrgetter("term")
_CCX = BY_NAME.ccx
EXPAND = "expand"  # The step that `for_routing` records.


@attrs.frozen
class Lower:
    """Expand wide and user-defined gates, split wide `if` blocks, and turn each written `swap` into a renaming.

    A `swap` stays a gate inside `if`, `while` and `anyorder`, and in a circuit written on physical qubits.
    """

    name: ClassVar[str] = "lower"
    options: tuple[str, ...] = ()

    def run(self, circuit: Circuit) -> Lowered:
        rotations = KEEP_ROTATIONS in self.options
        operations = list(_with_free_terms(circuit.operations, self.options))
        controlled = KEEP_CONTROLLED in self.options and not any(op.term for op in operations)

        def keeps(gate: Gate) -> object:
            return (rotations and gate.pauli) or (controlled and (gate.target or gate is _CCX))

        expanded = list(_expanded(operations, keeps))
        keeps_swaps = circuit.pinned or KEEP_SWAPS in self.options
        swaps = (index for index, op in enumerate(expanded) if op.gate is SWAP)
        fenced = between_barriers(expanded, swaps) if KEEP_FENCED_SWAPS in self.options else ()
        wire = list(range(circuit.num_qubits))
        operations, phases, renamings = [], [], []
        for index, op in enumerate(expanded):
            if op.gate.kind == "gphase":
                phases.append(op.params[0])
            elif op.gate is SWAP and op.term is None and not keeps_swaps and index not in fenced:
                a, b = op.qubits
                wire[a], wire[b] = wire[b], wire[a]
                renamings.append(Renaming(len(operations), (wire[a], wire[b]), (a, b), op.location))
            else:
                operations.append(on_qubits(op, wire) if renamings else op)
        history = (Step(self.name, LOWERING, options=self.options),) if self.options else ()
        return Lowered(circuit, tuple(operations), tuple(wire), total(phases), history, tuple(renamings))


def is_whole_rotation(op: Operation) -> bool:
    """Tell whether an operation is a Pauli rotation that plain lowering would expand."""
    return bool(op.gate.pauli) and not op.gate.is_standard


def has_wide_term(operations: Iterable[Operation]) -> bool:
    """Tell whether a term of `anyorder` is on more than two qubits."""
    return any(_is_wide(group) for _, group in groupby(filter(_TERM, operations), _TERM))


def down_to_toffolis(op: Operation) -> Iterator[Operation]:
    """Expand a gate as far as `ccx`."""
    return _expanded([op], lambda gate: gate is _CCX)


def for_routing(lowered: Lowered) -> Lowered:
    """Expand the rotations that were kept whole, and fix the order of mirrored regions."""
    operations = lowered.operations
    is_plain = not any(is_whole_rotation(op) or (op.term and op.term[0] < 0) for op in operations)
    if is_plain and not has_wide_term(operations):
        return lowered
    again = Lower((KEEP_SWAPS,)).run(attrs.evolve(lowered.circuit, operations=lowered.operations))
    return attrs.evolve(lowered, operations=again.operations, history=lowered.followed_by(Step(EXPAND, LOWERING)))


def between_barriers(operations: Sequence[Operation], indices: Iterable[int]) -> set[int]:
    """Return those of the indices whose operations have a barrier on one of their qubits before them, and one after."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for index, op in enumerate(operations):
        for q in op.qubits if op.gate is BARRIER else ():
            first.setdefault(q, index)
            last[q] = index
    spans = ((index, operations[index].qubits) for index in indices)
    return {
        index
        for index, qubits in (spans if first else ())
        if any(first.get(q, index) < index for q in qubits) and any(last.get(q, index) > index for q in qubits)
    }


def _with_free_terms(operations: Sequence[Operation], options: tuple[str, ...]) -> Iterator[Operation]:
    """Number the regions of `anyorder` anew, leaving out the terms that must keep their place.

    Other terms could cut into a wide one, unless the synthesiser takes it as a group of rotations. So it stays
    put, and nothing crosses it. A region and its mirror image must choose alike, which only a synthesiser can do.
    """
    rotations, in_order = KEEP_ROTATIONS in options, WRITTEN_ORDER in options
    mirrored = mirrored_regions(operations)
    fixed = mirrored
    if rotations and mirrored:
        fixed = mirrored & {max(op.term[0], ~op.term[0]) for op in operations if op.term and not op.gate.pauli}
    written, region, number_of = None, 0, dict[int, int]()
    for term, members in groupby(operations, _TERM):
        if term is None:
            yield from members
            continue
        (own, serial), group = term, list(members)
        is_wide = _is_wide(group) and not (rotations and all(map(_is_made_of_rotations, group)))
        if own != written or is_wide:
            written, region = own, region + 1
            # The sub-steps of a higher order are one region and its image, again and again.
            number_of[own] = number_of.get(own, region) if own in mirrored else region
        is_fixed = in_order or is_wide or max(own, ~own) in fixed or (own < 0 and ~own not in number_of)
        term = None if is_fixed else (number_of[own] if own >= 0 else ~number_of[~own], serial)
        for op in group:
            yield _as_term(op, term)


def _is_wide(group: Iterable[Operation]) -> bool:
    return len({q for op in group for q in op.qubits}) > 2


def _is_made_of_rotations(op: Operation) -> bool:
    """A user's gate counts if it has only rotations, and what their ladders are written with."""
    if op.gate.pauli or op.gate.is_standard or op.gate.target or op.gate.body is None:
        return bool(op.gate.pauli) or op.gate is BY_NAME.cx or (op.gate.is_standard and op.gate.width == 1)
    return all(map(_is_made_of_rotations, op.gate.body))


def _as_term(op: Operation, term: tuple[int, int] | None) -> Operation:
    return Operation(op.gate, op.qubits, op.params, op.bits, op.location, op.control, term, op.origin)


def _expanded(
    operations: Iterable[Operation], keeps: Callable[[Gate], object] = lambda _: False
) -> Iterator[Operation]:
    stack = [iter(operations)]
    while stack:
        for op in stack[-1]:
            gate = op.gate
            if (gate.is_standard and gate.width <= 2 and gate.name not in VENDOR_GATES) or keeps(gate):
                yield op
            elif gate.body is not None or gate.kind == "defined":
                stack.append(iter(_definition(op)))
                break
            elif op.control:
                yield from _lowered_control(op, op.control)
            elif gate.is_opaque and len(op.qubits) > 2:
                hint = "give it a definition in terms of one- and two-qubit gates"
                raise QirError(f"the opaque gate {gate.name} acts on more than two qubits", op.location, hint=hint)
            elif op.qubits or op.bits or gate.kind == "gphase":
                yield op
        else:
            stack.pop()


def _definition(op: Operation) -> list[Operation]:
    try:
        return definition(op)
    except QirError as error:
        raise QirError(f"in the gate {op.name}: {error.message}", op.location) from None


def _lowered_control(op: Operation, control: Control) -> Iterator[Operation]:
    """Split a wide `if` into one for each gate, so that the SWAPs between them run on every branch."""
    body, otherwise = (
        tuple(attrs.evolve(x, term=None) for x in _expanded(part) if x.gate.kind != "gphase")
        for part in (control.body, control.otherwise)
    )
    whole = conditional(op.gate, Control(control.condition, body, otherwise), op.location)
    changes_its_condition = whole.bits and not set(whole.bits).isdisjoint(control.condition.bits)
    if op.gate != IF or len(whole.qubits) <= 2 or changes_its_condition:
        if whole.qubits or whole.bits:
            yield whole
        return
    for inner in body:
        yield conditional(IF, Control(control.condition, (inner,)), inner.location)
    for inner in otherwise:
        yield conditional(IF, Control(control.condition, (), (inner,)), inner.location)
