"""Choose how to build each multi-controlled gate, now that the device and the idle qubits are known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import ClassVar

import attrs

from qir._algebra.controlled import (
    BORROWED_CHAIN,
    CLEAN_CHAIN,
    CLEAN_TREE,
    CONSTRUCTIONS,
    FEWEST_CONTROLS,
    FLIPS,
    ONE_BORROWED,
)
from qir._algebra.linear import linear_sum
from qir._ir.blocks import Lowered
from qir._ir.circuit import Operation, Register
from qir._ir.physical import LOWERING, RELEASE, PhysicalCircuit, Rule, Step, changed
from qir._ir.routed import Request
from qir._ir.walks import components, neighbour_lists
from qir.passes.logical._rules import by_rules
from qir.passes.mapping._territory import territory

SPARE = "spare qubits"  # No register of a program can have this name.


@attrs.frozen
class ExpandControlled:
    """Spare qubits of the device that serve as clean helpers become logical qubits, until `ReleaseSpares`."""

    name: ClassVar[str] = "controlled"

    def run(self, lowered: Lowered, request: Request) -> Lowered:
        if not any(op.gate.target for op in lowered.operations):
            return lowered
        width, rules = len(lowered.final_wires), tuple(_Helpers(lowered, request).rules())
        pieces, phases = by_rules(lowered.operations, rules)
        spares = range(width, max((helper + 1 for rule in rules for helper in rule.helpers), default=0))
        registers = lowered.circuit.qubit_registers + (Register(SPARE, len(spares)),) * bool(spares)
        return Lowered(
            attrs.evolve(lowered.circuit, qubit_registers=registers),
            tuple(chain.from_iterable(pieces)),
            (*lowered.final_wires, *spares),
            linear_sum([lowered.global_phase, *phases]),
            lowered.followed_by(Step(self.name, LOWERING, rules=rules)),
        )


@attrs.frozen
class ReleaseSpares:
    """Take the clean helpers, which are back in 0, out of the layouts."""

    name: ClassVar[str] = "release"

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        if not circuit.qubit_registers or circuit.qubit_registers[-1].name != SPARE:
            return circuit
        initial, final = circuit.initial_layout, circuit.final_layout
        width = len(initial) - circuit.qubit_registers[-1].size
        others = sorted(set(range(request.device.num_qubits)).difference(initial))
        ends = sorted(zip((*initial[width:], *others), (*final[width:], *circuit.spare_layout), strict=True))
        return changed(
            circuit,
            Step(self.name, RELEASE),
            initial_layout=initial[:width],
            final_layout=final[:width],
            spare_layout=tuple([end for _, end in ends]),
            qubit_registers=circuit.qubit_registers[:-1],
        )


class _Helpers:
    """A helper stays with the control that it first served, so that the router can keep the two together."""

    def __init__(self, lowered: Lowered, request: Request) -> None:
        self._operations, self._width, self._request = lowered.operations, len(lowered.final_wires), request
        land = territory(lowered, request)
        neighbours = neighbour_lists(land.sites, land.edges)
        islands = sorted(components(neighbours), key=len)
        island, self._has_crossings = set(islands[-1]), any(len(near) > 3 for near in neighbours.values())
        self._reachable = [q for q in range(self._width) if q not in land.pinned or land.pinned[q] in island]
        # A new qubit would make a full layout a partial one, which a strategy that the user has named may refuse.
        may_add = request.spares_in_zero and (request.takes_partial_layouts or not request.pinned)
        self._room = len(island) - len(self._reachable) if may_add else 0
        if len(islands) - (self._width - len(self._reachable)) > 1 or len(island) < len(self._reachable):
            self._reachable, self._room = [], 0  # The circuit is spread over a device in pieces.
        self._work = Counter(
            q for op in self._operations if len(op.qubits) > 1 and op.gate.is_unitary for q in op.qubits
        )
        self._serves: dict[int, int] = {}

    def rules(self) -> Iterator[Rule]:
        resting = set[int]()  # Borrowing a qubit would cut into its delay, or make its measurement not the last.
        for index, op in enumerate(self._operations):
            if op.gate.is_unitary:
                resting.difference_update(op.qubits)
            elif op.bits or op.gate.is_delay:
                resting.update(op.qubits)
            if op.gate.target and len(op.qubits) > FEWEST_CONTROLS and set(op.qubits).issubset(self._reachable):
                idle = [q for q in self._reachable if q not in resting and q not in op.qubits]
                if choice := self._choice(op, sorted(idle, key=self._work.__getitem__)):
                    yield Rule(index, *choice)

    def _choice(self, op: Operation, idle: Sequence[int]) -> tuple[str, tuple[int, ...]] | None:
        controls = op.qubits[:-1]
        wanted = len(controls) - 2
        if self._room:
            as_tree = self._request.objective == "depth" and self._room >= wanted
            return CLEAN_TREE if as_tree else CLEAN_CHAIN, self._clean(controls[1 : 1 + min(wanted, self._room)])
        if not idle or op.gate.target not in FLIPS:
            return None
        name = BORROWED_CHAIN if 2 * len(idle) >= wanted else ONE_BORROWED
        if CONSTRUCTIONS[name].cx(len(controls)) >= 2 ** len(op.qubits) - 2:  # That is a walk through every parity.
            return None
        # With one helper fewer, the first link takes three controls. That saves two CX, if a qubit has four neighbours.
        return name, tuple(idle[: 1 if name == ONE_BORROWED else max(wanted - self._has_crossings, 1)])

    def _clean(self, controls: Sequence[int]) -> tuple[int, ...]:
        """Give each control its own helper if it has one, else a new one while there is room, else another's."""
        chosen: list[int] = []
        for control in controls:
            helper, fresh = self._serves.get(control), self._width + len(set(self._serves.values()))
            if helper is None and fresh < self._width + self._room:
                helper = fresh
            elif helper is None or helper in chosen:
                helper = next(q for q in range(self._width, self._width + self._room) if q not in chosen)
            self._serves.setdefault(control, helper)
            chosen.append(helper)
        return tuple(chosen)
