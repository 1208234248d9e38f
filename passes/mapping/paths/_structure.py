"""Count what a circuit's interactions look like, in one quick pass."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from qir._ir.circuit import Operation
from qir.passes.mapping.paths._layers import INTERACTIONS, is_idle
from qir.passes.mapping.paths._turns import is_diagonal


class Structure(NamedTuple):
    """A qubit's gates that are not diagonal part its layers."""

    interactions: int
    others: int  # gates on several qubits that are no interactions
    visits: int  # of a qubit to a layer
    degrees: list[int]  # for each qubit that has interactions, how many others it meets in them

    @property
    def partners(self) -> float:
        """The interactions of one qubit in one layer."""
        return 2 * self.interactions / max(self.visits, 1)


def structure_of(operations: Iterable[Operation]) -> Structure:
    pairs, in_a_layer, visits, others = list[tuple[int, ...]](), set[int](), 0, 0
    for op in operations:
        gate = op.gate
        if gate.is_standard and gate.name in INTERACTIONS:
            if not is_idle(op):
                pairs.append(op.qubits)
                in_a_layer.update(op.qubits)
        elif not is_diagonal(gate):
            visits += len(in_a_layer)
            in_a_layer.difference_update(op.qubits)
            visits -= len(in_a_layer)
            others += gate.is_unitary and len(op.qubits) > 1
    degrees = Counter(q for pair in set(map(frozenset, pairs)) for q in pair)
    return Structure(len(pairs), others, visits + len(in_a_layer), list(degrees.values()))
