"""Check how the multi-controlled gates were built. The compiler's gates for each are a hint, and are proved here."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from qir._algebra.controlled import (
    BACK_TO_ZERO,
    CLEAN_FLAG,
    CONSTRUCTIONS,
    FEWEST_CONTROLS,
    MOST_CONTROLS_BY_PARITIES,
    ONTO_ZERO,
    PARITIES,
)
from qir._algebra.linear import linear_sum
from qir._ir.angles import Symbolic
from qir._ir.circuit import Circuit, Operation
from qir._ir.library import BY_NAME
from qir._ir.physical import Rule, Snapshot
from qir._verify._controlled import inverse, is_controlled
from qir._verify._failure import LAYOUT, MEANING, UNPROVED, broken, call
from qir._verify._known_zeros import KnownZeros
from qir.passes.logical._lower import down_to_toffolis
from qir.passes.logical._rules import gates_for

_LARGEST_PLAIN_ANGLE = 1e4  # Another tool's definition may reduce a larger one, and round.


def replayed(before: Snapshot, rules: Sequence[Rule], width: int, most: int, starts_in_zero: bool = False) -> Snapshot:
    """Return a logical circuit after its rules. The qubits past its own `width`, up to `most`, are spare ones."""
    if before.initial_layout != tuple(range(width)) or before.spare_layout:
        raise broken(UNPROVED, "the multi-controlled gates must be built before the circuit goes onto the device")
    rule_of = {rule.operation: _checked(rule, before.operations, most) for rule in rules}
    spares = range(width, max((q + 1 for rule in rules for q in rule.helpers), default=0))
    zeros = KnownZeros(range(0 if starts_in_zero else width, max(width, spares.stop)))
    operations, phases = [], [before.global_phase]
    for index, op in enumerate(before.operations):
        rule = rule_of.get(index)
        if not rule and not op.gate.target:
            operations.append(op)
            zeros.run(op)
            continue
        gates = gates_for(op, rule)
        _check_built(op, rule, gates, zeros)
        operations += [gate for gate in gates if gate.qubits]
        phases += [gate.params[0] for gate in gates if not gate.qubits]
    layouts = (*before.initial_layout, *spares), (*before.final_layout, *spares)
    return Snapshot(tuple(operations), *layouts, linear_sum(phases))


def check_definitions(source: Circuit, lowered: Snapshot) -> None:
    """Check the definition of each multi-controlled gate that lowering has expanded."""
    seen = set[tuple[int, bool]]()
    waiting: list[tuple[Iterable[Operation], bool]] = [
        (source.operations, any(x.gate.target for x in lowered.operations))
    ]
    while waiting:
        operations, are_kept = waiting.pop()
        for op in (op for op in operations if not op.gate.is_standard):
            if op.control:
                waiting.append((op.control.body + op.control.otherwise, False))
            elif (id(op.gate), are_kept) not in seen:
                seen.add((id(op.gate), are_kept))
                if not op.gate.target:
                    waiting.append((op.gate.body or (), are_kept))
                elif not are_kept:
                    _check_definition(op)


def _checked(rule: Rule, operations: Sequence[Operation], most: int) -> Rule:
    op = operations[rule.operation] if 0 <= rule.operation < len(operations) else None
    known = CONSTRUCTIONS.get(rule.name)
    if op and op.gate is BY_NAME.ccx and rule.name in (ONTO_ZERO, BACK_TO_ZERO) and not rule.helpers:
        return rule
    fewest = 2 if rule.name == CLEAN_FLAG else FEWEST_CONTROLS
    most_controls = MOST_CONTROLS_BY_PARITIES if rule.name == PARITIES else most
    if not op or not known or op.gate.target not in known.targets or not fewest < len(op.qubits) <= most_controls + 1:
        raise broken(UNPROVED, f"no rule {rule.name!r} is known for operation {rule.operation} of the source")
    free = {q for q in rule.helpers if 0 <= q < most and q not in op.qubits}
    if not known.fewest_ancillas(len(op.qubits) - 1) <= len(free) == len(rule.helpers):
        message = f"the rule {rule.name!r} cannot build {call(op)} with the ancillas {list(rule.helpers)}"
        raise broken(UNPROVED, message, op.location)
    return rule


def _check_built(op: Operation, rule: Rule | None, gates: Sequence[Operation], zeros: KnownZeros) -> None:
    """Prove one operation's gates, and take `zeros` past it."""
    if rule is None:
        zeros.run(op)
        return _check_gates(op, gates, ()) if len(op.qubits) == FEWEST_CONTROLS else _check_definition(op)
    if rule.name in CONSTRUCTIONS:
        needed = rule.helpers if CONSTRUCTIONS[rule.name].needs_clean else ()
    else:
        needed = op.qubits[-1:]
    unknown = [q for q in needed if q not in zeros]
    zeros.run(op)
    if rule.name == BACK_TO_ZERO:  # Run backward, this is a Toffoli gate onto 0.
        unknown, gates = [q for q in needed if q not in zeros], inverse(gates)
    if unknown:
        message = f"the rule {rule.name!r} cannot build {call(op)}: logical qubit {unknown[0]} is not known to be 0"
        raise broken(UNPROVED, message, op.location)
    return _check_gates(op, gates, needed)


def _check_gates(op: Operation, gates: Sequence[Operation], zeros: Collection[int]) -> None:
    verdict = is_controlled(gates, op, zeros)
    if verdict is None:
        raise broken(UNPROVED, f"the gates that stand for {call(op)} could not be shown to equal it", op.location)
    if not verdict:
        raise broken(MEANING, f"the gates that stand for {call(op)} do something else", op.location)


def _check_definition(op: Operation) -> None:
    """A definition is part of the source, and may be another tool's. So it stands unless it is shown to be wrong."""
    is_plain = all(isinstance(angle, Symbolic) or abs(angle) < _LARGEST_PLAIN_ANGLE for angle in op.params)
    if is_plain and is_controlled(list(down_to_toffolis(op)), op, ()) is False:
        raise broken(MEANING, f"the definition of {call(op)} is not that gate under its controls", op.location)


def check_release(before: Snapshot, after: Snapshot) -> None:
    """Check that the last logical qubits have become spare ones, and that nothing else has changed."""

    def ends(circuit: Snapshot) -> dict[int, int]:
        wires = range(len(circuit.initial_layout) + len(circuit.spare_layout))
        starts = (*circuit.initial_layout, *sorted(set(wires).difference(circuit.initial_layout)))
        return dict(zip(starts, (*circuit.final_layout, *circuit.spare_layout), strict=False))

    is_same = (before.operations, before.global_phase) == (after.operations, after.global_phase)
    if not is_same or after.initial_layout != before.initial_layout[: len(after.initial_layout)]:
        raise broken(LAYOUT, "the circuit has changed where only its ancillas should have been released")
    if ends(before) != ends(after):
        raise broken(LAYOUT, "the qubits do not end where they did before the ancillas were released")
