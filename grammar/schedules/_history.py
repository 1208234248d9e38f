"""Read the history of a schedule file: the hints that tell the verifier how the schedule came about."""

from __future__ import annotations

from typing import Any

from qir._ir.json_checks import JsonError, an_object, each, field, integer, members, number, one_of, string
from qir._ir.physical import PROOFS, Rule, Snapshot, Step
from qir.grammar.schedules._operations import OperationReader, count

_STEP = frozenset({"step", "proof", "result", "options", "values", "order", "runs", "rules", "qubits"})
_LAYOUTS = ("initial_layout", "final_layout", "spare_layout")
_RESULT = (*_LAYOUTS, "global_phase", "blocks", "operations")
_runs = each(integer(-1, 2**63 - 1, "the number of a run, or -1"))


def read_step(value: Any, reader: OperationReader) -> Step:
    members(value, ("step", "proof"), _STEP)
    return Step(
        field(value, "step", string),
        field(value, "proof", one_of(PROOFS)),
        field(value, "result", lambda result: _snapshot(result, reader)),
        values=field(value, "values", _values, {}),
        options=field(value, "options", each(string), ()),
        order=field(value, "order", each(count), ()),
        runs=field(value, "runs", _runs, ()),
        rules=field(value, "rules", each(_rule), ()),
        qubits=field(value, "qubits", reader.qubits, ()),
    )


def _rule(value: Any) -> Rule:
    members(value, Rule._fields, frozenset(Rule._fields))
    return Rule(field(value, "operation", count), field(value, "name", string), field(value, "helpers", each(count)))


def _snapshot(value: Any, reader: OperationReader) -> Snapshot:
    members(value, _RESULT, frozenset(_RESULT))
    initial, final, spare = (field(value, key, reader.qubits) for key in _LAYOUTS)
    operations, blocks = field(value, "operations", each(reader.untimed)), field(value, "blocks", _runs)
    if len(blocks) not in (0, len(operations)):
        raise JsonError(f"expected one for each of the {len(operations)} operations, or none", "blocks")
    return Snapshot(operations, initial, final, field(value, "global_phase", reader.angle), spare, blocks)


def _values(value: Any) -> dict[str, float]:
    return {name: field(value, name, number) for name in an_object(value)}


def bound_parameters(history: Any) -> set[str]:
    """Return the names that the steps give values to. They are still free in the results of earlier steps."""
    steps = [step for step in history if isinstance(step, dict)] if isinstance(history, list) else []
    return {name for step in steps if isinstance(step.get("values"), dict) for name in step["values"]}
