"""Fuse gates into blocks, and sort each wire's blocks into consecutive groups that commute."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, ClassVar

import attrs

from qir._algebra.matrices import signature
from qir._algebra.prices import price
from qir._ir.blocks import Block, Commutation, Lowered
from qir._ir.circuit import Operation, flattened
from qir._ir.cx_cost import MOST_CX, total_cx
from qir._ir.quick import unfrozen
from qir.passes.analysis._bit_wires import BitWires
from qir.passes.analysis._fusion import Run, runs

_UnfrozenBlock = unfrozen(Block)
_Figures = tuple[bool, int, int, bool]  # A block's `needs_edge`, `cx`, `swap_cx` and `symmetric`.
_NO_PAIR = False, 0, MOST_CX, False


@attrs.frozen
class FindCommutation:
    """Blocks that share an axis on a wire form a group; the axis must be common to the whole group.

    Measurement, reset, barriers, delays and conditional blocks have no axis. On a classical bit, reads form groups
    and each write stands alone. With `gather`, blocks on one pair that share both groups become one. Without
    `commute`, no block has an axis. Blocks are priced in the two-qubit gates of the `basis`.
    """

    name: ClassVar[str] = "commutation"
    gather: bool = True
    commute: bool = True
    basis: frozenset[str] = frozenset()

    def run(self, lowered: Lowered) -> Commutation:
        operations, width = lowered.operations, lowered.circuit.num_qubits
        bit_wires = BitWires(operations, width, lowered.circuit.num_bits)
        groups_now = _Groups(bit_wires.end)
        join, run_of = groups_now.join, [0] * len(operations)
        blocks: list[Any] = []
        on_pairs: list[tuple[int, Run, tuple[int, ...], tuple[int, ...]]] = []  # These may yet gather more.
        by_groups: dict[tuple[int, ...], Run] = {}
        for serial, run in enumerate(runs(operations, width)):
            if not self.commute:
                run.axes = (0,) * len(run.qubits)
            for index in run.operations:
                run_of[index] = serial
            wires, axes, first = run.qubits, run.axes, operations[run.operations[0]]
            if first.bits or first.control:
                masks = bit_wires.of(first)
                wires, axes = (*wires, *masks), (*axes, *masks.values())
            groups = (join(wires[0], axes[0]),) if len(wires) == 1 else tuple(map(join, wires, axes))
            if len(run.qubits) != 2:
                blocks.append(_block(len(blocks), run, wires, groups, _NO_PAIR))
                continue
            earlier = by_groups.setdefault(groups if groups[0] < groups[1] else groups[::-1], run)
            if earlier is not run and self.gather:
                earlier.operations.extend(run.operations)
            else:
                on_pairs.append((len(blocks), run, wires, groups))
                blocks.append(None)
        prices = _Prices(operations, self.basis)
        for index, run, wires, groups in on_pairs:
            blocks[index] = _block(index, run, wires, groups, prices.of(run))
        return Commutation(tuple(blocks), groups_now.count, run_of)


def _block(index: int, run: Run, wires: tuple[int, ...], groups: tuple[int, ...], figures: _Figures) -> Block:
    block = _UnfrozenBlock()
    block.index, block.qubits, block.operations = index, run.qubits, tuple(run.operations)
    block.wires, block.groups = wires, groups
    block.needs_edge, block.cx, block.swap_cx, block.symmetric = figures
    block.__class__ = Block
    return block


class _Groups:
    """The latest group on each wire, and the mask that all its members share."""

    def __init__(self, wires: int) -> None:
        self.count, self._group, self._mask = 0, [-1] * wires, [0] * wires

    def join(self, wire: int, own: int) -> int:
        """Return the group of a run with this mask: the latest if it can be, or else a new one."""
        current = self._mask[wire]
        shared = own & current if own >= 0 and current >= 0 else own * (own == current)
        self._mask[wire] = shared or own
        if not shared:
            self._group[wire] = self.count
            self.count += 1
        return self._group[wire]


class _Prices:
    def __init__(self, operations: Sequence[Operation], basis: frozenset[str]) -> None:
        self._operations, self._basis = operations, basis
        self._of_fixed_gates: dict[str, tuple[int, int]] = {}  # Most runs are a lone CX or CZ.

    def of(self, run: Run) -> _Figures:
        first, is_symmetric = self._operations[run.operations[0]], run.axes[0] & run.axes[1] != 0
        is_fixed = len(run.operations) == 1 and first.gate.is_standard and not first.params
        if is_fixed and (known := self._of_fixed_gates.get(first.gate.name)):
            return True, *known, is_symmetric
        inside = [self._operations[i] for i in run.operations]
        if not first.gate.is_unitary:
            has_pairs = any(len(op.qubits) == 2 and op.gate.is_unitary for op in flattened(inside))
            return has_pairs, total_cx(inside), MOST_CX, False
        cx, swap_cx = price(signature(inside, run.qubits[0]), self._basis)
        if is_fixed:
            self._of_fixed_gates[first.gate.name] = cx, swap_cx
        return cx > 0 or any(len(op.qubits) == 2 for op in inside), cx, swap_cx, is_symmetric
