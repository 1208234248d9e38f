"""Hold a schedule that was bound after compiling against a source that has numbers in place of those parameters."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import attrs

from qir._ir.angles import substitute
from qir._ir.circuit import Circuit, Operation, map_operations
from qir._ir.errors import Location, QirError
from qir._ir.experiment import Experiment, Observable
from qir._ir.physical import Snapshot, Step
from qir._verify._failure import UNPROVED, broken
from qir._verify._history import check_history


def check_with_values(
    source: Circuit,
    history: Sequence[Step],
    result: Snapshot,
    parameters: Collection[str],
    named: Collection[str],
    experiment: Experiment,
) -> tuple[Observable, ...]:
    """Do `check_history`, after giving the history its own values for the parameters that the source lacks."""
    values = {name: x for step in history for name, x in step.values.items() if name not in source.parameters}
    if not values:
        return check_history(source, history, result, parameters, named, experiment)
    try:
        return check_history(
            source, [_with_values(step, values) for step in history], result, parameters, named, experiment
        )
    except QirError as error:
        # A value can change what a proof sees, so this failure does not show that the schedule is wrong.
        name, value = next(iter(values.items()))
        message = (
            f"the schedule was bound after compiling, as in {name}={value!r}, and does not match this source; "
            f"give the source with its parameters free ({error.message})"
        )
        raise broken(UNPROVED, message, Location(source.name)) from None


def _with_values(step: Step, values: Mapping[str, float]) -> Step:
    def bound(op: Operation) -> Operation:
        return attrs.evolve(op, params=tuple([substitute(angle, values) for angle in op.params])) if op.params else op

    if step.result is None:
        return step
    operations, phase = map_operations(step.result.operations, bound), substitute(step.result.global_phase, values)
    return attrs.evolve(step, result=attrs.evolve(step.result, operations=operations, global_phase=phase))
