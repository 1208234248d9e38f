"""Read a stretch of gates as rounds of commuting ZZ rotations, with turns of single qubits between them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Operation, definition
from qir._ir.library import BY_NAME
from qir.passes.mapping.paths._layers import INTERACTIONS, is_idle, moved, on_the_parity
from qir.passes.mapping.paths._turns import about_x, cancel_plainly, is_diagonal


@attrs.define(eq=False)
class Spell:
    """A time in which a qubit has only diagonal gates. The gates of its `turn` end it, unless it is the last."""

    qubit: int
    is_first: bool = True
    first_round: int = 0
    last_round: int = 0
    waiting: list[Operation] = attrs.Factory(list)
    has_turn: bool = False
    turn: list[Operation] = attrs.Factory(list)
    following: Spell | None = None

    @property
    def turns_about_x(self) -> bool:
        return len(self.turn) == 1 and self.turn[0].gate is BY_NAME.rx


class Interaction(NamedTuple):
    """`phase` is a diagonal one-qubit gate, to be run on the parity of the two qubits."""

    a: int
    b: int
    phase: Operation
    spells: tuple[Spell, Spell]


class Rounds:
    """One-qubit gates `before`, the `rounds` with their turns, and those `after`; `phases` add to the global one.

    Each interaction is in the earliest round that it can run in, so round i of a QFT holds the phases of qubit i.
    """

    def __init__(self, operations: Iterable[Operation]) -> None:
        self.before: list[Operation] = []
        self.rounds: list[list[Interaction]] = []
        self.phases: list[Angle] = []
        self._spells: dict[int, Spell] = {}
        for op in _with_interactions(operations):
            if len(op.qubits) > 1:
                self._interact(op)
            elif spell := self._spells.get(op.qubits[0]):
                spell.waiting.append(op)
                spell.has_turn |= not is_diagonal(op.gate)
            else:
                self.before.append(op)
        self.after = [op for spell in self._spells.values() for op in spell.waiting]

    def as_late_as_can_be(self) -> list[list[Interaction]]:
        """Return the rounds with each interaction in the latest one. A gate in front then holds up a whole layer."""
        late: list[list[Interaction]] = [[] for _ in self.rounds]
        earliest = dict[Spell | None, int]({None: len(late)})
        for interactions in reversed(self.rounds):
            for each in interactions:
                level = min(earliest[spell.following] for spell in each.spells) - 1
                late[level].append(each)
                earliest.update((spell, min(earliest.get(spell, level), level)) for spell in each.spells)
        return late

    def _interact(self, op: Operation) -> None:
        spells = first, second = self._spell(op.qubits[0]), self._spell(op.qubits[1])
        level = max(first.first_round, second.first_round)
        phase, *own = on_the_parity(op)
        for spell, gates in zip(spells, own, strict=True):
            spell.last_round = max(spell.last_round, level)
            spell.waiting += [moved(gate, spell.qubit) for gate in gates]
        if level == len(self.rounds):
            self.rounds.append([])
        self.rounds[level].append(Interaction(first.qubit, second.qubit, phase, spells))

    def _spell(self, qubit: int) -> Spell:
        """Return the spell in which the qubit's next interaction lies."""
        spell = self._spells.get(qubit) or self._spells.setdefault(qubit, Spell(qubit))
        if not spell.has_turn:
            return spell
        self._spells[qubit] = spell.following = following = Spell(qubit, False, spell.last_round + 1)
        split = about_x(spell.waiting)
        if split is None:
            spell.turn = spell.waiting
            return following
        diagonal, following.waiting = ([moved(op, qubit) for op in part] for part in (split.before, split.after))
        spell.turn = [Operation(BY_NAME.rx, (qubit,), (split.angle,), location=spell.waiting[-1].location)]
        self.phases.append(split.phase)
        if spell.is_first:
            self.before += diagonal
        elif not cancel_plainly(diagonal):
            spell.turn[:0] = diagonal
        return following


def _with_interactions(operations: Iterable[Operation]) -> Iterator[Operation]:
    """Yield the gates as interactions and gates on one qubit."""
    for op in operations:
        if op.gate.is_standard and (len(op.qubits) == 1 or op.name in INTERACTIONS):
            if len(op.qubits) == 1 or not is_idle(op):
                yield op
        elif op.gate is BY_NAME.cx:
            turn = Operation(BY_NAME.h, op.qubits[1:], location=op.location)
            yield from (turn, Operation(BY_NAME.cz, op.qubits, location=op.location), turn)
        else:
            yield from _with_interactions(definition(op))
