"""Collect CX and one-qubit gates with what commutes, so that they can be put in their shallowest order."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from qir._algebra.list_scheduling import FIXED, shortest_order
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME
from qir.passes.mapping.paths._layers import moved

Z, X, NO_AXIS = 0, 1, FIXED


class GateList:
    """Each gate is held as (site, its axis there, other site, its axis there, CX), and as itself."""

    def __init__(self) -> None:
        self.cx = 0
        self._table: list[int] = []
        self._gates: list[Operation] = []

    def add_cx(self, control: int, target: int) -> None:
        self._table += control, Z, target, X, 1
        self._gates.append(_cx_on(control, target))
        self.cx += 1

    def add_one(self, op: Operation, site: int, axis: int) -> None:
        """Add a one-qubit gate, on whatever site it names itself."""
        self._table += site, axis, -1, axis, 0
        self._gates.append(op)

    def add_rxx(self, op: Operation, cx: int) -> None:
        self._table += op.qubits[0], X, op.qubits[1], X, cx
        self._gates.append(op)
        self.cx += cx

    def scheduled(self, rounds: int) -> tuple[list[int], int]:
        """Return the best order found, and its CX depth."""
        table = np.array(self._table, np.int64).reshape(-1, 5)
        wires, axes = table[:, [0, 2]], table[:, [1, 3]]
        used = wires >= 0
        first = np.concatenate([[0], np.cumsum(used.sum(axis=1))])
        order, depth = shortest_order(first, wires[used], axes[used], table[:, 4], rounds)
        return order.tolist(), depth

    def in_order(self, order: Iterable[int]) -> list[Operation]:
        return [moved(self._gates[i], self._table[5 * i]) for i in order]


@lru_cache(maxsize=1 << 12)
def _cx_on(control: int, target: int) -> Operation:
    return Operation(BY_NAME.cx, (control, target))
