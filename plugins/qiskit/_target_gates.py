"""The library's gates as a `Target` lists them: under which names, at which angles, and in which unit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit.circuit import Gate, ParameterExpression, QuantumCircuit
from qiskit.transpiler import Target

from qir._ir.angle_limits import ANY, TURN, Interval, Limit
from qir._ir.angles import Symbolic
from qir._ir.circuit import Operation
from qir._ir.library import LIBRARY_NAMES, STANDARD
from qir.plugins.qiskit._gates import GATE_CLASSES

# IonQ's provider has these, with angles in turns.
_IN_TURNS = {"gpi": "gpi", "gpi2": "gpi2", "ms": "ms", "zz": "rzz"}


class Listed(NamedTuple):
    """An instruction that is one of the library's gates. `unit` is in radians, and `sites` is None for all."""

    name: str
    template: Any
    limit: Limit
    unit: float
    sites: frozenset[tuple[int, ...]] | None

    def runs(self, op: Operation) -> bool:
        """Qiskit's own binding keeps to no bounds, so a free angle needs one that has none."""
        pairs = zip(op.params, self.limit.intervals, strict=True)
        is_open = all(interval == ANY for angle, interval in pairs if isinstance(angle, Symbolic))
        return (self.sites is None or op.qubits in self.sites) and is_open and self.limit.allows(op.params)

    def covers(self, other: Listed) -> bool:
        return self.sites is None or (other.sites is not None and self.sites >= other.sites)


class TargetGates:
    """`listed` holds, for each of the library's gates, the instructions that are that gate."""

    def __init__(self, target: Target) -> None:
        self.listed: dict[str, list[Listed]] = defaultdict(list)
        bounded = target.__getstate__()["base"]["gate_map"] if target.has_angle_bounds() else {}  # No getter has them.
        for name in sorted(target.operation_names):
            template = target.operation_from_name(name)
            if not isinstance(template, Gate):
                continue
            gate = STANDARD.get(_IN_TURNS.get(template.name) or LIBRARY_NAMES.get(template.name, template.name))
            if gate and (gate.width, len(gate.params)) == (template.num_qubits, len(template.params)):
                unit = TURN if template.name in _IN_TURNS else 1.0
                bounds = bounded.get(name, {}).get("angle_bounds") or [None] * len(gate.params)
                intervals = [_interval(*pair, unit) for pair in zip(template.params, bounds, strict=True)]
                sites = None if None in target[name] else frozenset(target[name])
                self.listed[gate.name].append(Listed(name, template, Limit(gate.name, tuple(intervals)), unit, sites))

    def everywhere(self) -> list[Listed]:
        """A device's limits hold on all its qubits. So of each gate, take what holds wherever its widest form does."""
        chosen = []
        for forms in filter(None, self.listed.values()):
            widest = max(forms, key=lambda form: math.inf if form.sites is None else len(form.sites))
            chosen += [form for form in forms if form.covers(widest)]
        return chosen

    def find(self, op: Operation) -> Listed | None:
        """Return the instruction that runs a standard gate on its qubits and at its angles."""
        return next((form for form in self.listed.get(op.name, ()) if form.runs(op)), None)

    def instruction(self, op: Operation, angles: Sequence[Any]) -> Gate:
        """Return a standard gate, with these Qiskit forms of its angles, under the name that the target has for it."""
        form = self.find(op)
        if form and form.unit != 1 and form.template.base_class is not Gate:
            return form.template.base_class(*(angle / form.unit for angle in angles))
        plain = GATE_CLASSES[op.name](*angles)
        if not form or form.name == plain.name:
            return plain
        renamed = Gate(form.name, plain.num_qubits, [angle / form.unit for angle in angles])
        renamed.definition = QuantumCircuit(plain.num_qubits)
        renamed.definition.append(plain, renamed.definition.qubits)
        return renamed


def _interval(param: Any, bounds: Sequence[float] | None, unit: float) -> Interval:
    if isinstance(param, ParameterExpression) and param.parameters:
        return Interval(bounds[0] * unit, bounds[1] * unit) if bounds else ANY
    return Interval(float(param) * unit, float(param) * unit)
