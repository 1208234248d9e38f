"""Expand the multi-controlled gates that lowering kept whole. The verifier asks for the same gates, and proves them."""

from __future__ import annotations

import attrs

from qir._algebra.controlled import CONSTRUCTIONS, FEWEST_CONTROLS, toffoli_with_zero, with_two_controls
from qir._ir.circuit import Operation
from qir._ir.physical import Rule
from qir.passes.logical._lower import down_to_toffolis


def gates_for(op: Operation, rule: Rule | None) -> list[Operation]:
    """Return an operation's gates, global phases among them. With no rule, many controls get the definition."""
    if rule and rule.name not in CONSTRUCTIONS:
        gates = toffoli_with_zero(op, rule.name)
    elif rule:
        gates = CONSTRUCTIONS[rule.name].build(op, rule.helpers)
    else:
        gates = with_two_controls(op) if len(op.qubits) == FEWEST_CONTROLS else list(down_to_toffolis(op))
    return [attrs.evolve(gate, location=op.location) for gate in gates]
