"""Run a layer with each wire of a path holding the parity of two neighbouring qubits.

Put a constant 0, the root, somewhere in the row of qubits, and let wire k hold the parity of places k and k + 1 of that
row. A ZZ rotation between neighbours is then one `rz`. Exchanging them is a CX from their wire to each wire beside it.
X of a qubit is XX on its two wires, and halfway through an exchange it is X on one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from qir._algebra.linear import quarter_turns
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME
from qir.passes.mapping.paths._gate_list import GateList, X, Z
from qir.passes.mapping.paths._layers import Event

_STEP_CX, _STEP_DEPTH = 2, 2  # What it costs for the root to step aside.


class Root(NamedTuple):
    """How many qubits start on the root's left, and its step, -1 or 1, in each event that finds it in the way."""

    start: int
    steps: Sequence[int]


def cheapest_roots(
    gaps: Sequence[int], swaps: Sequence[bool], width: int, depth_price: float, is_in: bool
) -> list[Root]:
    """Return the root with the least CX plus priced depth, then the two at the ends, which are never in the way.

    Each event lies in a gap, numbered as the root's place is. Going in and out takes as long
    as the longer side of the root, so the middle is shallowest, but there it must step aside most often.
    If the layer `is_in` from the start, the way in costs nothing.
    """
    ladder = [-(0 < gap < width) + depth_price * max(gap, width - gap) for gap in range(width + 1)]
    ahead, steps = ladder.copy(), []
    for gap, is_swap in zip(reversed(gaps), reversed(swaps), strict=True):
        ahead[0] += is_swap and gap == 1  # A SWAP at the end of the row has only one wire beside it.
        ahead[width] += is_swap and gap == width - 1
        left, right = ahead[gap - 1] - (gap == 1), ahead[gap + 1] - (gap == width - 1)
        ahead[gap] = min(left, right) + _STEP_CX + _STEP_DEPTH * depth_price
        steps.append(-1 if left < right else 1)
    best = min(range(width + 1), key=lambda gap: (0 if is_in else ladder[gap]) + ahead[gap])
    return [Root(start, steps[::-1]) for start in dict.fromkeys([best, 0, width])]


class Encoded:
    """The `gates` of a layer: the way in, which takes `cx_in` CX, its events, and the way out."""

    def __init__(self, path: Sequence[int], events: Sequence[Event], root: Root) -> None:
        self._path, self._root = path, root.start
        self._position = {site: i for i, site in enumerate(path)}
        self.gates = GateList()
        for control, target in reversed(list(self._way_out())):
            self._cx(control, target)
        self.cx_in = self.gates.cx
        for event, step in zip(events, root.steps, strict=True):
            self._run(event, step)
        for control, target in self._way_out():
            self._cx(control, target)

    def _way_out(self) -> Iterator[tuple[int, int]]:
        yield from pairwise(range(self._root, len(self._path)))
        yield from pairwise(range(self._root - 1, -1, -1))

    def _run(self, event: Event, step: int) -> None:
        position, turns, halfway = self._position, event.first_turns, event.turn
        swaps_first = bool(turns) and event.swaps and halfway is None  # The phases commute with the SWAP.
        if swaps_first:
            *turns, halfway = turns
        for turn in turns:
            self._turn(turn)
        gap = max(position[event.sites[0]], position[event.sites[1]])
        if gap == self._root:
            self._root += step
            self._exchange(min(gap, self._root), 1)
        wire, side = gap - (gap < self._root), -1 if halfway and position[halfway.qubits[0]] < gap else 1
        if swaps_first:
            self._exchange(wire, side, halfway)
        for op in event.phases:
            self._on(wire, Z, op)
        if event.swaps and not swaps_first:
            self._exchange(wire, side, halfway)

    def _exchange(self, wire: int, side: int, halfway: Operation | None = None) -> None:
        """Exchange the two places of a wire, serving first the wire on the side given."""
        if 0 <= wire + side < len(self._path):
            self._cx(wire, wire + side)
        if halfway:
            self._on(wire, X, halfway)
        if 0 <= wire - side < len(self._path):
            self._cx(wire, wire - side)

    def _turn(self, turn: Operation) -> None:
        position = self._position[turn.qubits[0]]
        place = position + (position >= self._root)
        first, *others = (wire for wire in (place - 1, place) if 0 <= wire < len(self._path))
        quarters = quarter_turns(turn.params[0])
        if not others or (quarters is not None and quarters % 2 == 0):
            self._on(first, X, turn)
            if others and quarters is not None and quarters % 4:  # A half turn is a Pauli, and needs no CX.
                self._on(others[0], X, Operation(BY_NAME.x, turn.qubits))
        else:
            rxx = attrs.evolve(turn, gate=BY_NAME.rxx, qubits=(self._path[first], self._path[others[0]]))
            self.gates.add_rxx(rxx, 2 if quarters is None else 1)

    def _on(self, wire: int, axis: int, op: Operation) -> None:
        self.gates.add_one(op, self._path[wire], axis)

    def _cx(self, control: int, target: int) -> None:
        self.gates.add_cx(self._path[control], self._path[target])
