"""Find the oldest version of the schedule format that can hold a schedule, so that older releases can open it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qir._ir.circuit import Gate
from qir._ir.device_json import device_version
from qir._ir.library import STANDARD
from qir._ir.physical import Step
from qir._ir.schedule import Schedule
from qir._ir.schedule_format import (
    GATES_OF_VERSION_1,
    GATES_OF_VERSION_2,
    HINTS_OF_VERSION_2,
    KEYS_SINCE,
    PROOFS_OF_VERSION_2,
)


def oldest_version(schedule: Schedule, keys: Iterable[str], gates: Iterable[Gate], has_pulses: bool) -> int:
    """`keys` are those that the file will have, and `gates` all that it names, in its history too.

    `has_pulses` says whether any is for dynamical decoupling.
    """
    present = set(keys)
    needed = [
        device_version(schedule.device),
        *(version for version, added in KEYS_SINCE.items() if not present.isdisjoint(added)),
        3 if has_pulses else 1,
        *map(_of_gate, gates),
        *map(_of_basis_entry, schedule.basis),
        *(_of_step(step, schedule.device.num_qubits) for step in schedule._history),
    ]
    return max(needed)


def hints(step: Step) -> dict[str, Any]:
    """Return the hints that a step has, as they are written."""
    found = {"options": step.options, "values": dict(step.values), "order": step.order, "runs": step.runs}
    found["qubits"] = step.qubits
    found["rules"] = [rule._asdict() for rule in step.rules]
    return {key: hint for key, hint in found.items() if hint}


def _of_gate(gate: Gate) -> int:
    if gate.is_standard:
        return 1 if gate.name in GATES_OF_VERSION_1 else 2 if gate.name in GATES_OF_VERSION_2 else 3
    is_numbered = gate.kind in ("measure", "reset") and gate.name != gate.kind
    return 2 if gate.value or is_numbered else 1


def _of_basis_entry(entry: str) -> int:
    """Version 2 knows bare names: those of its own gates, and of opaque ones."""
    return 2 if entry in GATES_OF_VERSION_2 or (entry not in STANDARD and "(" not in entry) else 3


def _of_step(step: Step, num_qubits: int) -> int:
    """Version 2 holds no step on more qubits than the device has."""
    is_wide = step.result is not None and len(step.result.initial_layout) > num_qubits
    return 2 if step.proof in PROOFS_OF_VERSION_2 and HINTS_OF_VERSION_2.issuperset(hints(step)) and not is_wide else 3
