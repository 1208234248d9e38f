"""Write a physical circuit in the gates of a basis, with as few two-qubit gates and pulses as its order allows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import ClassVar

import attrs

from qir._algebra.local_cliffords import QUARTER
from qir._ir.angles import Angle, Symbolic
from qir._ir.basis import Basis
from qir._ir.circuit import Control, Operation, flattened
from qir._ir.physical import TRANSLATION, PhysicalCircuit, Step, changed
from qir._ir.routed import Request
from qir.passes.physical.native.gathering import Gathering
from qir.passes.physical.native.joints import Joints
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.steps import ENTANGLERS
from qir.passes.physical.native.turns import total_phase
from qir.passes.physical.native.wiring import Wiring


@attrs.frozen
class Translate:
    """Exact, global phase included. The blocks on pairs keep their order on each qubit, and nothing crosses an
    operation that is not unitary. Without `commute`, no one-qubit gate passes a two-qubit one either.
    """

    name: ClassVar[str] = "translate"
    basis: Basis
    commute: bool = True

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        operations, phase = translated(circuit.operations, circuit.global_phase, self.basis, self.commute)
        step = Step(self.name, TRANSLATION)
        return changed(circuit, step, operations=operations, global_phase=phase, basis=self.basis.names)


def translated(
    operations: Sequence[Operation], phase: Angle, basis: Basis, commute: bool = True
) -> tuple[tuple[Operation, ...], Angle]:
    """Return operations and a global phase that do the same as those given."""
    native, phases = _Translator(basis, commute).translated(operations)
    return native, total_phase([phase, *phases]) if phases else phase


class _Translator:
    def __init__(self, basis: Basis, commute: bool) -> None:
        self._gates, self._commute = NativeGates(basis, self._inside), commute

    def translated(self, operations: Sequence[Operation]) -> tuple[tuple[Operation, ...], list[Angle]]:
        """Return native operations, and the phases that they leave over. Native ones stay unless something is saved."""
        gates, phases = self._gates, list[Angle]()
        gathering, joints, wiring = Gathering(gates, phases), Joints(phases), Wiring(gates, phases, self._commute)
        gathering.take(gates.detoured(operations))
        joints.take(gathering.drained())
        joints.end(gathering.runs)
        wiring.take(joints.joints)
        if all(map(self._can_stay, flattened(operations))) and _cost(operations) <= _cost(wiring.written):
            return tuple(operations), []
        return tuple(wiring.written), phases

    def _inside(self, op: Operation, control: Control) -> Operation:
        """Translate an `if` or a `while`. Its qubits are measured or not whatever the phase of a branch is."""
        body, otherwise = (self.translated(part)[0] for part in (control.body, control.otherwise))
        # The block must still span its qubits, where their gates have cancelled too.
        idle = set(op.qubits).difference(*(inner.qubits for inner in body + otherwise))
        body += tuple([self._gates.identity(q, op) for q in sorted(idle)])
        return attrs.evolve(op, control=Control(control.condition, body, otherwise))

    def _can_stay(self, op: Operation) -> bool:
        if not self._gates.is_native(op):
            return False
        is_ranged = op.gate.is_standard and op.gate.is_rotation and op.name in ENTANGLERS
        return not is_ranged or (not isinstance(op.params[0], Symbolic) and 0 < op.params[0] <= QUARTER)


def _cost(operations: Iterable[Operation]) -> tuple[int, int, int]:
    """Count the two-qubit gates, the one-qubit gates that are no Z rotations, and all gates."""
    gates = [op.gate for op in flattened(operations) if op.gate.is_unitary]
    return sum([gate.width == 2 for gate in gates]), sum([gate.axes != ("z",) for gate in gates]), len(gates)
