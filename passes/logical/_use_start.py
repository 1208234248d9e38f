"""Shorten a circuit that starts in all zeros, wherever something is still known of its state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import attrs

from qir._algebra.isometries import on_known_states
from qir._algebra.schmidt import prepared
from qir._algebra.stabilisers import Stabilisers
from qir._ir.blocks import Lowered
from qir._ir.circuit import Operation, on_qubits
from qir._ir.library import BY_NAME
from qir._ir.physical import START, spliced
from qir.passes.logical._simplify import is_ladders

_Gain = Callable[[Sequence[Operation]], int]
_FLIPS, _PHASES = (BY_NAME.x, BY_NAME.cx), (BY_NAME.z, BY_NAME.cz)


@attrs.frozen
class UseStart:
    """Remove the interactions that do nothing to the state. Those that only get cheaper wait until they are mapped.

    Ladders of CX are left to the synthesiser if it `skips_ladders`, since that uses the start itself.
    If it comes `after` a step, it runs only if that step has just changed the circuit.
    """

    name: str
    skips_ladders: bool
    after: str = ""

    def run(self, lowered: Lowered) -> Lowered:
        is_due = (
            lowered.history[-1].name == self.after
            if self.after
            else not any(op.gate.target for op in lowered.operations)
        )
        if not is_due or (self.skips_ladders and is_ladders(lowered.operations)):
            return lowered
        found = replacements(lowered.operations, len(lowered.final_wires), lambda _: 0, finds_moves=True)
        if not found:
            return lowered
        operations, step = spliced(lowered.operations, found, self.name, START)
        return attrs.evolve(lowered, operations=operations, history=lowered.followed_by(step))


def replacements(
    operations: Sequence[Operation], width: int, most_cx: _Gain, finds_moves: bool = False
) -> dict[tuple[int, ...], list[Operation]]:
    """Return cheaper gates for runs of operations, by their indices. `most_cx` says what would be a gain for a run."""
    sweep = _Sweep(operations, width, most_cx, finds_moves)
    last_reset = max((index for index, op in enumerate(operations) if op.gate.kind == "reset"), default=-1)
    for index, op in enumerate(operations):
        if op.term or (index > last_reset and not sweep.known.known):  # What holds in `anyorder` depends on the order.
            break
        sweep.take(index, op)
    for q in range(width):
        sweep.close(q)
    return sweep.found


def _cheapest(run: Sequence[Operation], stabilisers: Mapping[int, bool], most_cx: int) -> list[Operation] | None:
    """Keep the run's own angles if that takes no more CX, since it keeps more stabilisers too."""
    for most in sorted({min(most_cx, 1), most_cx}):
        found = on_known_states(run, stabilisers, most)
        if found is not None or (most == 1 and (found := prepared(run, stabilisers))):
            return found
    return None


def _as_a_move(run: Sequence[Operation], stabilisers: Mapping[int, bool]) -> list[Operation] | None:
    """Spell a run that only exchanges the two states as a swap, which simplifying may then make a renaming."""
    swap = [Operation(BY_NAME.cx, pair, location=run[-1].location) for pair in ((0, 1), (1, 0), (0, 1))]
    others = None if any(op.gate is BY_NAME.swap for op in run) else on_known_states([*run, *swap], stabilisers, 0)
    return None if others is None else others + swap


class _Run(NamedTuple):
    qubits: tuple[int, ...]
    indices: list[int]


class _Sweep:
    """One-qubit gates wait, and join the next run on a pair. So a qubit's state is known for as long as can be."""

    def __init__(self, operations: Sequence[Operation], width: int, most_cx: _Gain, finds_moves: bool) -> None:
        self.known, self.found = Stabilisers(width), dict[tuple[int, ...], list[Operation]]()
        self._operations, self._most_cx, self._finds_moves = operations, most_cx, finds_moves
        self._waiting: list[list[int]] = [[] for _ in range(width)]
        self._open: list[_Run | None] = [None] * width

    def take(self, index: int, op: Operation) -> None:
        gate, qubits = op.gate, op.qubits
        is_plain = gate.is_standard or bool(gate.pauli)
        if is_plain and len(qubits) == 1:
            self._waiting[qubits[0]].append(index)
        elif is_plain and len(qubits) == 2:
            a, b = qubits
            run = self._open[a]
            if run is None or run is not self._open[b]:
                self.close(a)
                self.close(b)
                run = self._open[a] = self._open[b] = _Run(qubits, [])
            run.indices.extend([*self._waiting[a], *self._waiting[b], index])
            self._waiting[a], self._waiting[b] = [], []
        else:
            for q in qubits:
                self.close(q)
                self._advance([self._operations[i] for i in self._waiting[q]])
                self._waiting[q] = []
            self._settle((index,), [op], self._shorter(op))

    def close(self, qubit: int) -> None:
        if (run := self._open[qubit]) is None:
            return
        a, b = run.qubits
        self._open[a] = self._open[b] = None
        operations, cheaper = [self._operations[index] for index in run.indices], None
        if (stabilisers := self.known.on_pair(a, b)) and (most := self._most_cx(operations)) >= 0:
            local = [on_qubits(op, {a: 0, b: 1}) for op in operations]
            cheaper = _cheapest(local, stabilisers, most)
            if cheaper is None and self._finds_moves:
                cheaper = _as_a_move(local, stabilisers)
        self._settle(tuple(run.indices), operations, cheaper and [on_qubits(op, run.qubits) for op in cheaper])

    def _shorter(self, op: Operation) -> list[Operation] | None:
        """Return what is left of a wide gate: a rotation may be a phase, and a Toffoli's qubits may be known."""
        if op.gate.pauli:
            return [] if self.known.sign(op.gate.pauli, op.qubits) else None
        if op.gate is not BY_NAME.ccx:
            return None
        signs = [self.known.sign(letter, (q,)) for letter, q in zip("zzx", op.qubits, strict=True)]
        if 1 in signs or not any(signs):
            return [] if 1 in signs else None
        left = tuple([q for q, sign in zip(op.qubits, signs, strict=True) if not sign])
        gates = _PHASES if signs[2] else _FLIPS  # A target in |-> kicks its phase back.
        return [Operation(gates[len(left) - 1], left, location=op.location)] if left else []

    def _settle(self, indices: tuple[int, ...], written: list[Operation], cheaper: list[Operation] | None) -> None:
        if cheaper is not None:
            self.found[indices] = cheaper
        self._advance(written if cheaper is None else cheaper)

    def _advance(self, operations: Sequence[Operation]) -> None:
        for op in operations:
            self.known.advance(op)
