"""Count the layers of two-qubit gates whose noise an error mitigation would have to learn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from qir._ir.circuit import Operation


def count_distinct_layers(operations: Iterable[Operation]) -> int:
    """Put each two-qubit gate in the earliest layer that it can join. None passes a barrier or a conditional block.

    Two layers are the same if they have the same gates on the same qubits, whatever their angles.
    """
    reached: dict[int, int] = defaultdict(int)
    layers: dict[int, set[tuple[str, tuple[int, ...]]]] = defaultdict(set)
    for op in operations:
        if len(op.qubits) > 1:
            level = max([reached[q] for q in op.qubits]) + op.gate.is_unitary
            for q in op.qubits:
                reached[q] = level
            if op.gate.is_unitary:
                layers[level].add((op.name, tuple(sorted(op.qubits)) if op.gate.is_symmetric else op.qubits))
    return len(set(map(frozenset, layers.values())))
