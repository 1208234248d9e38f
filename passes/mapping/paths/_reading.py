"""Read a program as rounds and fences, with its busy qubits in a row."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import attrs

from qir._ir.circuit import Operation, flattened
from qir.passes.logical._program import Program, is_fence
from qir.passes.mapping._territory import Territory
from qir.passes.mapping.paths._hubs import Row, best_row, row_of
from qir.passes.mapping.paths._rounds import Rounds
from qir.passes.mapping.paths._trees import long_path


class Reading(NamedTuple):
    """A program's stretches in order, each as its rounds or as its fences, the final measurements, and the row."""

    parts: list[Rounds | list[Operation]]
    closing: list[Operation]
    row: Row

    @property
    def sequential_share(self) -> float:
        """Near 1 if the hubs must go one after another, as in a QFT, and near 0 if they commute."""
        rounds = sum(len(part.rounds) - 1 for part in self.parts if isinstance(part, Rounds) and part.rounds)
        return min(rounds / sum(map(len, self.row.hubs)), 1)

    @property
    def is_sequential(self) -> bool:
        return self.sequential_share > 1 / 2


_READINGS = WeakKeyDictionary[Program, Reading | None]()


def reading_of(program: Program) -> Reading | None:
    """Return None if no qubits interact, or if a fence needs an edge. Each program is read once."""
    if program not in _READINGS:
        _READINGS[program] = _read(program)
    return _READINGS[program]


def _read(program: Program) -> Reading | None:
    operations, parts = program.operations, list[Rounds | list[Operation]]()
    for stretch in program.stretches:
        own = [operations[index] for index in stretch.indices]
        if not any(map(is_fence, own)):
            parts.append(Rounds(own))
        elif any(op.gate.is_unitary and len(op.qubits) > 1 for op in flattened(own)):
            return None
        else:
            parts.append(_with_origins(operations, stretch.indices))
    stretches = [part for part in parts if isinstance(part, Rounds)]
    if not any(stretch.rounds for stretch in stretches):
        return None
    return Reading(parts, _with_origins(operations, program._closing), best_row(stretches))


def _with_origins(operations: Sequence[Operation], indices: Sequence[int]) -> list[Operation]:
    return [attrs.evolve(operations[index], origin=index) for index in indices]


def along_the_pins(reading: Reading, land: Territory) -> Reading | None:
    """Return the reading with its row along the sites that its qubits are pinned to, if those make a path."""
    busy = reading.row.qubits
    qubit_on = {land.pinned[q]: q for q in busy if q in land.pinned}
    edges = tuple([(qubit_on[a], qubit_on[b]) for a, b in land.edges if a in qubit_on and b in qubit_on])
    joined = {*edges, *(edge[::-1] for edge in edges)}
    order = next((each for each in (busy, sorted(busy)) if joined.issuperset(pairwise(each))), None)
    order = order or list(long_path(edges, len(busy), 0))
    stretches = [part for part in reading.parts if isinstance(part, Rounds)]
    return reading._replace(row=row_of([order], stretches)) if len(order) == len(busy) else None
