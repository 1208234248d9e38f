"""Write a circuit again, where some qubits have other gates than those in which `wiring` has written it."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.library import STANDARD
from qir.passes.physical.native.fitting import fitted, limits_of
from qir.passes.physical.native.native_gates import NativeGates
from qir.passes.physical.native.pulses import PulsedWire
from qir.passes.physical.native.table import Table
from qir.passes.physical.native.turns import direction
from qir.passes.physical.native.word_wiring import WordWiring

_MS = STANDARD["ms"]


def respelled(operations: list[Operation], gates: NativeGates, phases: list[Angle], commutes: bool) -> list[Operation]:
    """Return operations in each qubit's own gates, within their limits, and add to `phases` what they leave over."""
    if any(letters.words for letters in gates.alphabets):
        operations = in_words(operations, gates, phases, commutes)
    if any(letters.pulses for letters in gates.alphabets):
        operations = _in_pulses(operations, gates, phases, commutes)
    return list(fitted(operations, gates.basis, phases)) if gates.basis.limits else operations


def in_words(
    operations: Sequence[Operation], gates: NativeGates, phases: list[Angle], commutes: bool
) -> list[Operation]:
    wiring, closing = WordWiring(gates, phases, commutes), _closing(operations)
    wiring.take(operations[:closing])
    wiring.finish()
    return [*wiring.written, *operations[closing:]]


def _in_pulses(
    operations: Sequence[Operation], gates: NativeGates, phases: list[Angle], commutes: bool
) -> list[Operation]:
    """A Z rotation passes a gate that commutes with it, and an ms, whose axes it turns."""
    written, closing = list[Operation](), _closing(operations)
    wires = Table[int, PulsedWire | None](
        lambda q: PulsedWire(q, pulses, written, phases) if (pulses := gates.alphabet(q).pulses) else None
    )
    turns_ms = all(axis.is_whole_turn for limit in limits_of(_MS, gates.limits) for axis in limit.intervals[:2])
    for op in operations[:closing]:
        if op.gate.is_standard and len(op.qubits) == 1 and (wire := wires[op.qubits[0]]):
            wire.take(op)
            continue
        for position, wire in enumerate([wires[q] for q in op.qubits]):
            if wire and commutes and op.gate.is_standard and op.gate.axes[position] == "z":
                wire.cross()
            elif wire and commutes and op.gate is _MS and turns_ms:
                wire.cross()
                params = list(op.params)
                params[position] = direction(wire.axis(params[position]))
                op = attrs.evolve(op, params=tuple(params))
            elif wire:
                wire.finish(wire.source or op)
        written.append(op)
    for _, wire in sorted(wires.items()):
        if wire and wire.source:
            wire.finish(wire.source)
    return [*written, *operations[closing:]]


def _closing(operations: Sequence[Operation]) -> int:
    """Return where the last measurements and barriers begin. They stay last."""
    closing = len(operations)
    while closing and not operations[closing - 1].gate.is_unitary:
        closing -= 1
    return closing
