"""Make frozen values three times as fast as their constructors do, for the loops that make millions of them.

A frozen class sets each field through a call. Here an object starts in a subclass that is not frozen, takes its fields
by plain assignment, and then becomes an instance of the frozen class itself.
"""

from __future__ import annotations

from typing import Any

from qir._ir.angles import Angle
from qir._ir.circuit import Control, Gate, Operation
from qir._ir.errors import Location


def unfrozen(frozen: type) -> Any:
    """Return a subclass whose objects start empty and can be written to."""
    plain = {name: getattr(object, name) for name in ("__init__", "__setattr__", "__delattr__")}
    return type(f"Unfrozen{frozen.__name__}", (frozen,), {"__slots__": (), **plain})


_UnfrozenOperation = unfrozen(Operation)


def operation(
    gate: Gate,
    qubits: tuple[int, ...],
    params: tuple[Angle, ...],
    bits: tuple[int, ...],
    location: Location,
    control: Control | None,
    term: tuple[int, int] | None,
    origin: int,
) -> Operation:
    """Return what `Operation` does for the same arguments."""
    op = _UnfrozenOperation()
    op.gate, op.qubits, op.params = gate, qubits, params
    op.bits, op.location, op.control = bits, location, control
    op.term, op.origin = term, origin
    op.__class__ = Operation
    return op
