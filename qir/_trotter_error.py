"""Estimate how far a product formula is from the evolution that it stands for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qir import _inputs
from qir._algebra.commutators import Sweep, estimated_error
from qir._compiled_order import in_compiled_order
from qir._ir.angles import Symbolic, substitute, symbols
from qir._ir.circuit import Circuit, Operation
from qir._ir.errors import QirError
from qir._ir.experiment import OPERATOR
from qir._ir.schedule import Schedule


def trotter_error(circuit: Any, schedule: Schedule | None = None) -> float:
    """Estimate how far the state that a circuit of `evolution` makes is from the exact one, up to a global phase.

    The terms are taken in the order that the schedule runs them, or with no schedule as they are written. If the
    circuit has a start or measures, or the schedule holds only from all zeros, the estimate is for that start.
    Otherwise it is the root mean square over all starts. It comes from commutators, so any width does, and it is no
    bound.

    >>> import qir
    >>> coarse, fine = (qir.trotter_error(qir.evolution("X 1\\nZ 1", 0.1, steps)) for steps in (1, 10))
    >>> round(coarse, 3), round(fine, 3)
    (0.01, 0.001)
    """
    source = _inputs.as_circuit(circuit) if schedule is None else in_compiled_order(circuit, schedule)
    values = {name: value for step in (schedule._history if schedule else ()) for name, value in step.values.items()}
    ones, is_measured, rotations = _parts(source)
    has_start = ones or is_measured or (schedule is not None and schedule.keep != OPERATOR)
    # A term is known by its place too, since one that is written twice may run twice in a sweep.
    number: dict[object, int] = {}
    paulis: list[tuple[str, tuple[int, ...]]] = []
    sweeps: list[Sweep] = []
    for op in rotations:
        term = number.setdefault((op.gate.pauli, op.qubits, op.location), len(number))
        if term == len(paulis):
            paulis.append((op.gate.pauli, op.qubits))
        if not sweeps or term in sweeps[-1]:
            sweeps.append({})
        sweeps[-1][term] = _angle(op, values) / 2
    return estimated_error(paulis, sweeps, source.num_qubits, ones if has_start else None)


def _parts(circuit: Circuit) -> tuple[set[int], bool, list[Operation]]:
    """Return the qubits that start as 1, whether any is measured, and the rotations."""
    ones, is_measured, rotations = set[int](), False, list[Operation]()
    for op in circuit.operations:
        if op.gate.pauli and not is_measured:
            rotations.append(op)
        elif op.gate.is_standard and op.name == "x" and not (rotations or is_measured):
            ones ^= set(op.qubits)
        elif op.gate.kind == "measure":
            is_measured = True
        elif op.gate.kind != "gphase" and not op.gate.is_passive:
            hint = "give the circuit of qir.evolution: x gates, then Pauli rotations, then measurements"
            raise QirError(f"{op.name} here is no part of a product formula", op.location, hint=hint)
    return ones, is_measured, rotations


def _angle(op: Operation, values: Mapping[str, float]) -> float:
    angle = substitute(op.params[0], values)
    if isinstance(angle, Symbolic):
        hint = "give the same evolution with numbers for its parameters; the schedule may stay as it is"
        raise QirError(f"the error depends on the free parameter {min(symbols(angle))}", op.location, hint=hint)
    return angle
