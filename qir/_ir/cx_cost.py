"""What gates cost in CX as they are written, before any merging, and in T gates."""

from __future__ import annotations

import math
from collections.abc import Iterable

from qir._ir.angles import Symbolic
from qir._ir.circuit import Gate, Operation

# Any gate on two qubits can be made of so many, and a SWAP needs them all.
MOST_CX = 3


def written_cx(gate: Gate) -> int:
    """Return the CX in a two-qubit gate's standard decomposition, or enough for any gate if it has none."""
    if gate.body is None:
        return 1 if gate.name == "cx" else MOST_CX
    return total_cx(gate.body)


def total_cx(operations: Iterable[Operation]) -> int:
    """Return the CX of several operations. A conditional block counts as its dearer branch."""
    return sum(
        max(total_cx(op.control.body), total_cx(op.control.otherwise)) if op.control else written_cx(op.gate)
        for op in operations
        if op.control or (len(op.qubits) == 2 and op.gate.is_unitary)
    )


def total_t(operations: Iterable[Operation]) -> int:
    """Count t, tdg and the Z rotations by an odd multiple of pi/4. A conditional block counts as its dearer branch."""
    return sum(
        max(total_t(op.control.body), total_t(op.control.otherwise)) if op.control else _is_t(op) for op in operations
    )


def _is_t(op: Operation) -> bool:
    if not op.gate.is_standard or op.gate.axes != ("z",):
        return False
    if not op.params:
        return op.name in ("t", "tdg")
    angle = op.params[0]
    return not isinstance(angle, Symbolic) and math.isclose(
        abs(math.remainder(angle, math.pi / 2)), math.pi / 4, rel_tol=1e-13
    )
