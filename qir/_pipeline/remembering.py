"""Give a finished schedule what no file stores: its source for the pictures, and its explanation."""

from __future__ import annotations

import dataclasses

import attrs

from qir._ir.blocks import Lowered
from qir._ir.explanation import CHOSEN, Explanation
from qir._ir.provenance import Provenance, Version
from qir._ir.schedule import Schedule
from qir.passes._manager import Results
from qir.passes.logical._lower import EXPAND, for_routing


def with_provenance(schedule: Schedule, written: Lowered, mapped: Lowered) -> Schedule:
    """`written` is the source as it was lowered, and `mapped` what the later passes put on the device in its place."""
    if any(step.name == EXPAND for step in schedule._history):
        mapped = for_routing(mapped)
    is_changed = schedule.rewritten or mapped is not written
    versions = [Version(one.operations, one.final_wires) for one in (written, mapped) if is_changed]
    provenance = Provenance(written.circuit.name, written.circuit._text, written.renamings, *versions)
    for step in (step for step in schedule._history if step.qubits):
        kept = tuple([provenance.kept[q] for q in step.qubits]) if provenance.kept else step.qubits
        provenance = dataclasses.replace(provenance, kept=kept, registers=written.circuit.qubit_registers)
    return attrs.evolve(schedule, provenance=provenance)


def with_explanation(schedule: Schedule, results: Results) -> Schedule:
    """A result that had no rival was not counted on the way, and gets the schedule's own figures."""
    attempts = [
        attrs.evolve(one, cx=schedule.cx_count, depth=schedule.cx_depth)
        if one.outcome == CHOSEN and one.cx is None
        else one
        for one in results.by_pass["mapping"]._attempts
    ]
    return attrs.evolve(schedule, explanation=Explanation(dict(results.seconds), tuple(attempts)))
