"""Find where a logical qubit is in 0, in a circuit that starts in all zeros."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from qir._ir.circuit import RESET, Operation
from qir._ir.library import BY_NAME, STANDARD

_NOTS = (BY_NAME.x, BY_NAME.cx, BY_NAME.ccx)
_TRUE = 0
_MOST_TERMS = 64  # The verifier follows no longer sums either.


def zeros_along(operations: Sequence[Operation], width: int) -> Iterator[frozenset[int]]:
    """Yield the qubits in 0 before each operation, and after the last.

    A qubit holds a parity of terms: `_TRUE`, an AND of other parities, or what some gate has left there. So an ancilla
    is seen to return to 0 when the Toffoli gate that set it runs again on the same values.
    """
    parity, zeros = [frozenset[int]()] * width, frozenset(range(width))
    new_terms, ands = count(_TRUE + 1), dict[frozenset[frozenset[int]], int]()
    for op in operations:
        yield zeros
        if op.gate in _NOTS or op.gate.target == "x":
            inputs = frozenset(parity[q] for q in op.qubits[:-1] if parity[q] != {_TRUE})
            if len(inputs) > 1 and all(inputs):
                parity[op.qubits[-1]] ^= {ands.setdefault(inputs, next(new_terms))}
            elif all(inputs):
                parity[op.qubits[-1]] ^= next(iter(inputs), {_TRUE})
            lost = [q for q in op.qubits[-1:] if len(parity[q]) > _MOST_TERMS]
        else:
            lost = _disturbed(op)
        for q in lost:
            parity[q] = frozenset(() if op.gate == RESET else [next(new_terms)])
        if changed := [q for q in op.qubits if (q in zeros) == bool(parity[q])]:
            zeros = zeros.symmetric_difference(changed)
    yield zeros


def _disturbed(op: Operation) -> list[int]:
    if op.gate.target:
        return [] if "z" in STANDARD[op.gate.target].axes[0] else [op.qubits[-1]]
    if op.gate.is_standard:
        return [q for q, axes in zip(op.qubits, op.gate.axes, strict=True) if "z" not in axes]
    return [] if op.gate.is_passive else list(op.qubits)
