"""Choose how to build each multi-controlled gate, now that the device and the idle qubits are known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import pairwise, repeat
from typing import ClassVar

import attrs

from qir._algebra.controlled import (
    BACK_TO_ZERO,
    BORROWED_CHAIN,
    CLEAN_CHAIN,
    CLEAN_FLAG,
    CLEAN_TREE,
    CONSTRUCTIONS,
    FEWEST_CONTROLS,
    FLIPS,
    MOST_CONTROLS_BY_PARITIES,
    NO_ANCILLA,
    ONE_BORROWED,
    ONTO_ZERO,
    PARITIES,
)
from qir._algebra.linear import linear_sum, quarter_turns
from qir._ir.blocks import Lowered
from qir._ir.circuit import RESET, Gate, Operation, Register
from qir._ir.library import STANDARD
from qir._ir.physical import LOWERING, RELEASE, SPARES_IN_ZERO, PhysicalCircuit, Rule, Step, changed
from qir._ir.routed import Request
from qir._ir.walks import components, neighbour_lists
from qir.passes.logical._rules import gates_for
from qir.passes.logical._toffolis import CCX
from qir.passes.logical._zeros import zeros_along
from qir.passes.mapping._territory import territory

SPARE = "spare qubits"  # No register of a program can have this name.
_ON_BITS = ("x", "y", "cx", "cy", "swap")


@attrs.frozen
class ExpandControlled:
    """Spare qubits of the device that serve as ancillas become logical qubits, until `ReleaseSpares`.

    If the `basis` cannot make every gate, a rule that keeps within it goes before a cheaper one.
    """

    name: ClassVar[str] = "controlled"
    basis: tuple[str, ...] = ()

    def run(self, lowered: Lowered, request: Request) -> Lowered:
        has_targets = any(op.gate.target for op in lowered.operations)
        may_gain = request.experiment.starts_in_zero and any(op.gate is CCX for op in lowered.operations)
        rules = tuple(_Ancillas(lowered, request, self.basis).rules()) if has_targets or may_gain else ()
        if not (has_targets or rules):
            return lowered
        width = len(lowered.final_wires)
        rule_of = {rule.operation: rule for rule in rules}
        operations, phases = [], [lowered.global_phase]
        for index, op in enumerate(lowered.operations):
            if index in rule_of or op.gate.target:
                gates = gates_for(op, rule_of.get(index))
                operations += [gate for gate in gates if gate.qubits]
                phases += [gate.params[0] for gate in gates if not gate.qubits]
            else:
                operations.append(op)
        spares = range(width, max((ancilla + 1 for rule in rules for ancilla in rule.helpers), default=0))
        registers = lowered.circuit.qubit_registers + (Register(SPARE, len(spares)),) * bool(spares)
        options = (SPARES_IN_ZERO,) if spares and request.spares_in_zero else ()
        return attrs.evolve(
            lowered,
            circuit=attrs.evolve(lowered.circuit, qubit_registers=registers),
            operations=tuple(operations),
            final_wires=(*lowered.final_wires, *spares),
            global_phase=linear_sum(phases),
            history=lowered.followed_by(Step(self.name, LOWERING, options=options, rules=rules)),
        )


@attrs.frozen
class ReleaseSpares:
    """Take the spare qubits, which are as they were, out of the layouts."""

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


class _Ancillas:
    """An ancilla stays with the control that it first served, so that the router can keep the two together."""

    def __init__(self, lowered: Lowered, request: Request, basis: Sequence[str]) -> None:
        gates = [STANDARD[name] for name in basis if name in STANDARD]
        self._lacks_angles = bool(gates) and not any(gate.params for gate in gates)
        self._lacks_hadamard = bool(gates) and all(gate.name in _ON_BITS or _is_diagonal(gate) for gate in gates)
        self._operations, self._width, self._request = lowered.operations, len(lowered.final_wires), request
        land = territory(lowered, request)
        neighbours = neighbour_lists(land.sites, land.edges)
        islands = sorted(components(neighbours), key=len)
        island, self._has_crossings = set(islands[-1]), any(len(near) > 3 for near in neighbours.values())
        self._reachable = [q for q in range(self._width) if q not in land.pinned or land.pinned[q] in island]
        # A new qubit would make a full layout a partial one, which a strategy that the user has named may refuse.
        may_add = request.takes_partial_layouts or not request.pinned
        self._room = len(island) - len(self._reachable) if may_add else 0
        if len(islands) - (self._width - len(self._reachable)) > 1 or len(island) < len(self._reachable):
            self._reachable, self._room = [], 0  # The circuit is spread over a device in pieces.
        self._work = Counter(
            q for op in self._operations if len(op.qubits) > 1 and op.gate.is_unitary for q in op.qubits
        )
        self._serves: dict[int, int] = {}

    def rules(self) -> Iterator[Rule]:
        resting = set[int]()  # Borrowing a qubit would cut into its delay, or make its measurement not the last.
        is_known = self._request.experiment.starts_in_zero
        known = zeros_along(self._operations, self._width) if is_known else repeat(frozenset[int]())
        for index, (op, (zeros, zeros_after)) in enumerate(zip(self._operations, pairwise(known), strict=False)):
            if op.gate.is_unitary or op.gate == RESET:
                resting.difference_update(op.qubits)
            elif op.bits or op.gate.is_delay:
                resting.update(op.qubits)
            if op.gate is CCX and (op.qubits[-1] in zeros or op.qubits[-1] in zeros_after):
                yield Rule(index, ONTO_ZERO if op.qubits[-1] in zeros else BACK_TO_ZERO, ())
            elif op.gate.target and (len(op.qubits) > FEWEST_CONTROLS or self._wants_flag(op)):
                idle = [q for q in self._reachable if q not in resting and q not in op.qubits]
                name, ancillas = self._choice(op, sorted(idle, key=self._work.__getitem__), zeros)
                if name == CLEAN_FLAG or len(op.qubits) > FEWEST_CONTROLS:
                    yield Rule(index, name, ancillas)

    def _wants_flag(self, op: Operation) -> bool:
        """The other rules use a quarter of the angle, which is a multiple of π/4 only for whole half turns."""
        if not self._lacks_angles or op.gate.target in FLIPS:
            return False
        quarters = quarter_turns(op.params[0])
        return quarters is None or quarters % 2 == 1

    def _choice(self, op: Operation, idle: Sequence[int], zeros: Collection[int]) -> tuple[str, tuple[int, ...]]:
        controls = op.qubits[:-1]
        needs_flag = self._wants_flag(op)
        wanted = len(controls) - 2 + needs_flag
        if self._lacks_hadamard and len(controls) <= MOST_CONTROLS_BY_PARITIES:
            return PARITIES, ()
        if not set(op.qubits).issubset(self._reachable):
            return NO_ANCILLA, ()
        spares = self._spares(controls[1 : 1 + min(wanted, self._room)]) if self._request.spares_in_zero else ()
        if clean := (*spares, *(q for q in idle if q in zeros))[:wanted]:
            if needs_flag and len(clean) >= CONSTRUCTIONS[CLEAN_FLAG].fewest_ancillas(len(controls)):
                return CLEAN_FLAG, clean
            return CLEAN_TREE if self._request.objective == "depth" and len(clean) == wanted else CLEAN_CHAIN, clean
        at_hand = self._room + len(idle)
        if not at_hand or op.gate.target not in FLIPS:
            return NO_ANCILLA, ()
        # With one ancilla fewer, the first link takes three controls. That saves two CX, given four neighbours.
        name, count = BORROWED_CHAIN, min(max(wanted - self._has_crossings, 1), at_hand)
        if 2 * at_hand < wanted:
            name, count = ONE_BORROWED, 1
        saves_cx = _cx_of_a_flip(name, len(controls), count) < _cx_of_a_flip(NO_ANCILLA, len(controls), 0)
        if not (saves_cx or self._lacks_angles):
            return NO_ANCILLA, ()
        spares = self._spares(controls[1 : 1 + min(count, self._room)])
        return name, (*spares, *idle[: count - len(spares)])

    def _spares(self, controls: Sequence[int]) -> tuple[int, ...]:
        """Give each control its own ancilla if it has one, else a new one while there is room, else another's."""
        chosen: list[int] = []
        for control in controls:
            ancilla, fresh = self._serves.get(control), self._width + len(set(self._serves.values()))
            if ancilla is None and fresh < self._width + self._room:
                ancilla = fresh
            elif ancilla is None or ancilla in chosen:
                ancilla = next(q for q in range(self._width, self._width + self._room) if q not in chosen)
            self._serves.setdefault(control, ancilla)
            chosen.append(ancilla)
        return tuple(chosen)


def _is_diagonal(gate: Gate) -> bool:
    return all("z" in axes for axes in gate.axes)


@cache
def _cx_of_a_flip(rule: str, controls: int, ancillas: int) -> int:
    op = Operation(Gate("flip", controls + 1, target="x"), tuple(range(controls + 1)))
    gates = CONSTRUCTIONS[rule].build(op, range(controls + 1, controls + 1 + ancillas))
    return sum({"cx": 1, "ccx": 6}.get(gate.name, 0) for gate in gates)
