"""Make a circuit shorter before it goes onto the device."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import ClassVar

import attrs

from qir._algebra.frame import ONE_QUBIT_CLIFFORDS
from qir._algebra.linear import linear_sum, quarter_turns
from qir._ir.angles import Angle
from qir._ir.blocks import Lowered
from qir._ir.circuit import Operation, flattened
from qir._ir.library import BY_NAME
from qir._ir.physical import REWRITING, Step
from qir._ir.routed import Request
from qir._ir.walks import components, neighbour_lists
from qir.passes.logical._cancelling import cancelled
from qir.passes.logical._folding import folded
from qir.passes.logical._renaming import renamed, spelt_swaps
from qir.passes.logical._toffolis import CCX, without_toffolis
from qir.passes.logical._zz_rotations import with_zz_rotations

_CX = BY_NAME.cx
_LONG = 2000
_CX_OF_A_WIDE_LADDER = 6
_CX_FOR_EACH_ODD_PAIR = 100


@attrs.frozen
class Simplify:
    """Cancel and merge gates, and read the ZZ rotations and swaps that are spelt out in CX.

    A circuit with `anyorder` is left alone, since only the source may free an order. If it `skips_ladders`, so is a
    long one made of wide Pauli rotations, where a synthesiser will discard every CX anyway.
    """

    name: ClassVar[str] = "simplify"
    skips_ladders: bool = False

    def run(self, lowered: Lowered, request: Request) -> Lowered:
        if any(op.term for op in lowered.operations) or (self.skips_ladders and _is_long_ladders(lowered.operations)):
            return lowered
        width, ends, phases = len(lowered.final_wires), lowered.final_wires, [lowered.global_phase]
        operations = cancelled(lowered.operations, width)
        if any(op.gate is CCX for op in operations):
            operations = cancelled(without_toffolis(operations, width, phases), width)
        if not lowered.circuit.pinned and not request.restore_layout and (swaps := spelt_swaps(operations, width)):
            without, wire = renamed(operations, swaps, width)
            if _renaming_is_safe(_pairs(operations), _pairs(without), request):
                operations, ends = cancelled(without, width), tuple([wire[end] for end in ends])
        operations = _merged(operations, width, phases)
        if operations is lowered.operations:
            return lowered
        history = lowered.followed_by(Step(self.name, REWRITING))
        return attrs.evolve(
            lowered, operations=tuple(operations), final_wires=ends, global_phase=linear_sum(phases), history=history
        )


def is_ladders(operations: Sequence[Operation]) -> bool:
    """Tell whether a circuit has as many CX for each rotation as the ladders of wide Pauli rotations have."""
    others = [op for op in operations if op.gate is not _CX]
    turns, most = 0, (len(operations) - len(others)) // _CX_OF_A_WIDE_LADDER
    for op in others:
        gate, angles = op.gate, op.params
        if gate.is_unitary and (None in map(quarter_turns, angles) if angles else gate.name not in ONE_QUBIT_CLIFFORDS):
            turns += 1
            if turns > most or gate is CCX:
                return False
    return turns > 0


def _is_long_ladders(operations: Sequence[Operation]) -> bool:
    """A ladder has each of its CX twice, so few pairs have an odd number."""
    if len(operations) < _LONG or not is_ladders(operations):
        return False
    uses = Counter([op.qubits for op in operations if op.gate is _CX])
    return _CX_FOR_EACH_ODD_PAIR * sum(count % 2 for count in uses.values()) <= uses.total()


def _merged(operations: Sequence[Operation], width: int, phases: list[Angle]) -> Sequence[Operation]:
    """ZZ rotations are read first, so that merging removes those that cost CX. That may let more gates cancel."""
    whole = with_zz_rotations(operations, width, phases)
    fewer = folded(whole, width, phases)
    if fewer is operations:
        return operations
    fewest = cancelled(fewer, width)
    return fewer if fewest is whole else with_zz_rotations(fewest, width, phases)


def _pairs(operations: Iterable[Operation]) -> set[frozenset[int]]:
    spans = {op.qubits for op in flattened(operations) if op.gate.is_unitary}
    return {frozenset(pair) for qubits in spans for pair in pairwise(qubits)}


def _are_paths(pairs: set[frozenset[int]]) -> bool:
    neighbours = neighbour_lists({q for pair in pairs for q in pair}, map(tuple, pairs))
    return len(pairs) == len(neighbours) - len(components(neighbours)) and max(map(len, neighbours.values())) <= 2


def _renaming_is_safe(before: set[frozenset[int]], after: set[frozenset[int]], request: Request) -> bool:
    """Swaps may be what makes a circuit fit the device. Then they must stay, unless what is left is plainly easier."""
    if after <= before or (len(after) < len(before) and _are_paths(after)):
        return True
    wanted, offered = (
        sorted(Counter(q for pair in pairs for q in pair).values(), reverse=True)
        for pairs in (before, request.device.couplers)
    )
    return any(need > room for need, room in zip(wanted, offered, strict=False))
