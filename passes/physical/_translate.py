"""Write a physical circuit in the gates of a basis, with as few two-qubit gates and pulses as its order allows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import attrs

from qir._ir.angle_limits import limits_in
from qir._ir.angles import Angle
from qir._ir.basis import OF_THE_DEVICE, Basis, is_allowed, parse_basis
from qir._ir.circuit import Control, Operation, flattened
from qir._ir.device import Device
from qir._ir.errors import QirError
from qir._ir.physical import TRANSLATION, PhysicalCircuit, Step, changed
from qir._ir.routed import Request
from qir.passes.physical.native.fitting import USUAL_LIMITS, fitted, has_good_angles
from qir.passes.physical.native.gathering import Gathering
from qir.passes.physical.native.joints import Joints
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.respelling import in_words, respelled
from qir.passes.physical.native.turns import total_phase
from qir.passes.physical.native.wiring import Wiring


@attrs.frozen
class Translate:
    """Exact, global phase included. The blocks on pairs keep their order on each qubit, and nothing crosses an
    operation that is not unitary. Without `commute`, no one-qubit gate passes a two-qubit one either.

    Binding may translate and time the circuit again. So if it has free parameters, the step records the choices for
    that, of which `latency` is one.
    """

    name: ClassVar[str] = "translate"
    basis: Basis
    commute: bool = True
    latency: Mapping[str, int] = attrs.field(factory=dict)
    # Results may be translated to be ranked, and the winner need not be again. The keys are ids within each circuit.
    _done: dict[tuple[int, int], tuple[PhysicalCircuit, tuple[Operation, ...], Angle]] = attrs.field(
        factory=dict, init=False, eq=False, repr=False
    )

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        key = id(circuit.operations), id(circuit.global_phase)
        if key not in self._done:
            self._done[key] = circuit, *translated(circuit.operations, circuit.global_phase, self.basis, self.commute)
        _, operations, phase = self._done[key]
        step = Step(self.name, TRANSLATION, options=self._choices(request) if circuit.parameters else ())
        return changed(circuit, step, operations=operations, global_phase=phase, basis=self.basis.entries)

    def _choices(self, request: Request) -> tuple[str, ...]:
        if is_best_for_any_values(self.basis.entries, self.basis.device):
            return ()
        is_own = any(len(place) == 1 for place in self.basis.listed)
        flags = {
            OF_THE_DEVICE: is_own,
            "late": request.late,
            "synchronous": request.synchronous,
            "delays": request.delays,
            f"decouple {request.decouple}": bool(request.decouple),
        }
        latencies = [f"latency {cycles} {name}" for name, cycles in sorted(self.latency.items())]
        return (*(name for name, is_set in flags.items() if is_set), *latencies)


@attrs.frozen
class FitAngles:
    """Delays are timed for the gates as they will run. So one at an angle that the device lacks is translated."""

    name: ClassVar[str] = "fit angles"
    commute: bool
    latency: Mapping[str, int]

    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit:
        if all(is_allowed(op, (), request.device) for op in flattened(circuit.operations) if op.params):
            return circuit
        return Translate(parse_basis(OF_THE_DEVICE, request.device), self.commute, self.latency).run(circuit, request)


def recorded_choices(options: Sequence[str], entries: Sequence[str]) -> tuple[Sequence[str], dict[str, Any]]:
    """Return the basis and the other arguments for `translate` that a step has recorded."""
    latencies = filter(None, (re.fullmatch("latency ([0-9]{1,15}) (.+)", option) for option in options))
    return [OF_THE_DEVICE] if OF_THE_DEVICE in options else entries, {
        "latency": {found[2]: int(found[1]) for found in latencies},
        "alignment": "late" if "late" in options else "early",
        "synchronous": "synchronous" in options,
        "delays": "delays" in options,
        "decouple": next((option.removeprefix("decouple ") for option in options if "decouple " in option), None),
    }


def is_best_for_any_values(entries: Sequence[str], device: Device) -> bool:
    """Tell whether a basis takes every angle, and needs no more two-qubit gates for a free one than for a known one."""
    limited = {limit.gate for limit in limits_in(device.angles)}.union(USUAL_LIMITS, ["sqrt_iswap"])
    return not any("(" in entry or entry in limited for entry in entries)


def makes_every_circuit(basis: Basis) -> bool:
    return not NativeGates(basis, lambda op, _: op).small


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
        can_stay = self._can_all_stay(operations)
        try:
            native, phases = self._anew(operations)
        except QirError:
            if can_stay:
                return tuple(operations), []
            if not self._gates.small:
                raise
            native, phases = self._gate_by_gate(operations)
        return (tuple(operations), []) if can_stay and _cost(operations) <= _cost(native) else (tuple(native), phases)

    def _anew(self, operations: Sequence[Operation]) -> tuple[list[Operation], list[Angle]]:
        gates, phases = self._gates, list[Angle]()
        gathering, joints, wiring = Gathering(gates, phases), Joints(phases), Wiring(gates, phases, self._commute)
        gathering.take(gates.detoured(operations))
        joints.take(gathering.drained())
        joints.end(gathering.runs)
        wiring.take(joints.joints)
        return respelled(wiring.written, gates, phases, self._commute and gates.lets_rotations_pass), phases

    def _gate_by_gate(self, operations: Sequence[Operation]) -> tuple[list[Operation], list[Angle]]:
        """The fewest two-qubit gates for a block may need a one-qubit gate that its own gates do not."""
        gates, phases = self._gates, list[Angle]()
        whole = [self._inside(op, op.control) if op.control else op for op in gates.detoured(operations)]
        native = list(fitted(in_words(whole, gates, phases, self._commute), gates.basis, phases))
        for op in (op for op in native if not gates.is_native(op)):
            raise gates.lacks_entangler(op) if op.gate.is_standard and len(op.qubits) == 2 else gates.lacks_gate(op)
        return native, phases

    def _inside(self, op: Operation, control: Control) -> Operation:
        """Translate an `if` or a `while`. Its qubits are measured or not whatever the phase of a branch is."""
        body, otherwise = (self.translated(part)[0] for part in (control.body, control.otherwise))
        # The block must still span its qubits, where their gates have cancelled too.
        idle = set(op.qubits).difference(*(inner.qubits for inner in body + otherwise))
        body += tuple([inner for q in sorted(idle) for inner in self._gates.identity(q, op)])
        return attrs.evolve(op, control=Control(control.condition, body, otherwise))

    def _can_all_stay(self, operations: Iterable[Operation]) -> bool:
        """A gate whose angles have no limits is asked about only once on each qubit or pair."""
        gates, limited = self._gates, {*self._gates.basis.limits, *USUAL_LIMITS}
        seen: set[tuple[int, tuple[int, ...]]] = set()
        for op in flattened(operations):
            if (key := (id(op.gate), op.qubits)) not in seen:
                if not (gates.is_native(op) and has_good_angles(op, gates.basis)):
                    return False
                if op.name not in limited:
                    seen.add(key)
        return True


def _cost(operations: Iterable[Operation]) -> tuple[int, int, int]:
    """Count the two-qubit gates, the one-qubit gates that are no Z rotations, and all gates."""
    gates = [op.gate for op in flattened(operations) if op.gate.is_unitary]
    return sum([gate.width == 2 for gate in gates]), sum([gate.axes != ("z",) for gate in gates]), len(gates)
