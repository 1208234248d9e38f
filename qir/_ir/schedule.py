"""The result of compiling: operations on physical qubits, each with a start time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import Any

import attrs

from qir._ir.angles import Angle, Symbolic, substitute
from qir._ir.circuit import Operation, Register, map_operations
from qir._ir.cx_cost import total_t
from qir._ir.device import Device, cycle_ns
from qir._ir.errors import QirError, unknown
from qir._ir.experiment import OPERATOR, Observable, relabelled
from qir._ir.explanation import Explanation
from qir._ir.layers import count_distinct_layers
from qir._ir.physical import (
    APPROXIMATION,
    BINDING,
    EITHER,
    LIGHT_CONE,
    LOWERING,
    NEW_SOURCE,
    REWRITING,
    ROUTING,
    SPARES_IN_ZERO,
    START,
    UNPROVED,
    PhysicalCircuit,
    Snapshot,
    Step,
    extended,
    spares_after_swaps,
)
from qir._ir.provenance import Provenance
from qir._ir.quick import operation, unfrozen
from qir._ir.results import Result


@attrs.frozen
class TimedOperation:
    """An entry of the table, with times in cycles. `block` names the fused run that it belongs to, or is -1."""

    operation: Operation
    start: int
    duration: int
    block: int = -1

    @property
    def end(self) -> int:
        return self.start + self.duration


_UnfrozenTimedOperation = unfrozen(TimedOperation)


def timed_operation(op: Operation, start: int, duration: int, block: int) -> TimedOperation:
    """Return what `TimedOperation` does for the same arguments, more quickly."""
    timed = _UnfrozenTimedOperation()
    timed.operation, timed.start = op, start
    timed.duration, timed.block = duration, block
    timed.__class__ = TimedOperation
    return timed


@attrs.frozen(repr=False, kw_only=True)
class Schedule:
    """A circuit placed, routed and timed on a device: the paper's physical data precedence table (PDPT).

    `operations` are in an order in which they can be run, with the final measurements last. The layouts map each
    logical qubit to a physical one. `swaps` counts the SWAPs added, and `depth` the cycles. A schedule with a
    `basis` holds only those gates, and its `cx_count` and `cx_depth` count the two-qubit gates that it holds. Without
    one they are counted after decomposition, with each SWAP merged into the gates beside it. No schedule of the same
    precedence graph can beat `swaps_bound` or `depth_bound`; both are 0 once the gates have been changed.
    `results` are the circuit's own, on logical qubits.

    `keep` says what is kept of the source: its "operator", or from all zeros its "state", "counts" or "observables".
    `error_bound` is how far approximation may have moved the final state. `observables` holds, for each one given, its
    terms as (letters, physical qubits, coefficient).
    """

    device: Device
    operations: tuple[TimedOperation, ...]
    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    swaps: int
    depth: int
    cx_count: int
    cx_depth: int
    swaps_bound: int = 0
    depth_bound: int = 0
    success_probability: float | None = None
    qubit_registers: tuple[Register, ...] = ()
    bit_registers: tuple[Register, ...] = ()
    parameters: tuple[str, ...] = ()
    global_phase: Angle = 0.0
    name: str = ""
    strategy: str = ""
    objective: str = ""
    effort: str = ""
    seed: int = 0
    basis: tuple[str, ...] = ()
    results: tuple[Result, ...] = ()
    keep: str = OPERATOR
    error_bound: float = 0.0
    observables: tuple[Observable, ...] = ()
    _spare_layout: tuple[int, ...] | None = None
    _history: tuple[Step, ...] = ()
    _provenance: Provenance = attrs.field(factory=Provenance, eq=False)
    _explanation: Explanation = attrs.field(factory=Explanation, eq=False)

    @property
    def explanation(self) -> Explanation:
        """What the compilation tried, why, and each pass's time. No file stores it."""
        return self._explanation

    @property
    def rewritten(self) -> bool:
        """Whether the operations may differ from the source's by more than SWAPs and a change of basis."""
        return any(
            step.proof in (REWRITING, EITHER, UNPROVED, START, APPROXIMATION, LIGHT_CONE) for step in self._history
        )

    @property
    def spares_in_zero(self) -> bool:
        """Whether the schedule is right only if each physical qubit that holds no logical one starts in 0."""
        # Files of version 2 show a spare qubit that served as a clean ancilla only in the rule itself.
        clean = (q for step in self._history for rule in step.rules if "clean" in rule.name for q in rule.helpers)
        is_stated = any(SPARES_IN_ZERO in step.options for step in self._history)
        return is_stated or any(q >= len(self.initial_layout) for q in clean)

    @property
    def t_count(self) -> int:
        """The t and tdg gates that it holds, and the Z rotations that are one of those and a Clifford."""
        return total_t(timed.operation for timed in self.operations)

    @property
    def unproved_passes(self) -> tuple[str, ...]:
        """The plugins' passes that went into this schedule and say that they change the circuit's meaning."""
        return tuple(step.name for step in self._history if step.proof in (NEW_SOURCE, UNPROVED))

    @property
    def spare_layout(self) -> tuple[int, ...]:
        """Where each physical qubit that starts with no logical one ends, in ascending order of those qubits."""
        if self._spare_layout is not None:
            return self._spare_layout
        return spares_after_swaps((t.operation for t in self.operations), self.initial_layout, self.device.num_qubits)

    @property
    def cycle_ns(self) -> float:
        """The length of one cycle: the device's `dt`, or 1 ns."""
        return cycle_ns(self.device)

    @property
    def distinct_layers(self) -> int:
        """How many different layers of two-qubit gates there are, with each gate in the earliest that it can join."""
        return count_distinct_layers(timed.operation for timed in self.operations)

    def idle_periods(self) -> list[tuple[int, int, int]]:
        """Return (physical qubit, start, end), in cycles, for each wait between two operations of a qubit."""
        free_from: dict[int, int] = {}
        periods = []
        for timed in self.operations:
            if timed.operation.gate.kind != "barrier":
                for q in timed.operation.qubits:
                    if free_from.get(q, timed.start) < timed.start:
                        periods.append((q, free_from[q], timed.start))
                    free_from[q] = timed.end
        return sorted(periods)

    def bind(self, values: Mapping[str, Any] | Iterable[float] = (), /, **named: Any) -> Schedule:
        """Give values to free parameters, without routing again.

        Takes a mapping or keywords (`gamma=[0.1, 0.2]` fills an array), or one number for each of `parameters`.
        If the basis has a gate with limits on its angles, such as rzz, the result is translated and timed again.
        """
        numbers = parameter_values(self.parameters, values, named)
        operations = _bound(self.operations, numbers)
        free = tuple(name for name in self.parameters if name not in numbers)
        phase = substitute(self.global_phase, numbers)
        history = self._history
        if any(step.proof not in (NEW_SOURCE, LOWERING, ROUTING) for step in history):
            # An angle's value can change what the earlier proofs see, so they keep their free parameters.
            last = history[-1]
            merged = attrs.evolve(last, values={**last.values, **numbers})
            again = last.proof == BINDING
            history = (*history[:-1], merged) if again else after(self, Step("bind", BINDING, values=numbers))
        result = attrs.evolve(self, operations=operations, parameters=free, global_phase=phase, history=history)
        if self.basis and numbers:
            from qir._pipeline.binding import refitted

            return refitted(result)
        return result

    def __repr__(self) -> str:
        return f"<Schedule {self.name!r}: {self.swaps} SWAPs, {self.cx_count} CX, depth {self.depth}>"

    def _repr_svg_(self) -> Any:
        from qir.backends.pictures._svg import draw_schedule

        return draw_schedule(self)


def _bound(entries: Iterable[TimedOperation], numbers: Mapping[str, float]) -> tuple[TimedOperation, ...]:
    """Put the numbers in. An entry with no free angle stays the same object, and each formula is worked out once."""
    known: dict[int, Angle] = {}

    def value(angle: Angle, op: Operation) -> Angle:
        if id(angle) not in known:
            try:
                known[id(angle)] = substitute(angle, numbers)
            except QirError as error:
                raise QirError(error.message, op.location) from None
        return known[id(angle)]

    def bound(op: Operation) -> Operation:
        for angle in op.params:
            if isinstance(angle, Symbolic):
                params = tuple(map(value, op.params, repeat(op)))
                return operation(op.gate, op.qubits, params, op.bits, op.location, None, op.term, op.origin)
        return op

    result = list(entries)
    for index, timed in enumerate(result):
        op = timed.operation
        if op.params or op.control:
            new = map_operations([op], bound)[0] if op.control else bound(op)
            if new is not op:
                result[index] = timed_operation(new, timed.start, timed.duration, timed.block)
    return tuple(result)


def snapshot(schedule: Schedule) -> Snapshot:
    """Return a schedule's circuit, without the delays that only fill its idle periods."""
    kept = [t for t in schedule.operations if t.operation.origin >= 0 or not t.operation.gate.is_delay]
    operations, blocks = tuple([t.operation for t in kept]), tuple([t.block for t in kept])
    blocks = blocks if blocks and max(blocks) >= 0 else ()
    layouts = tuple(schedule.initial_layout), tuple(schedule.final_layout)
    return Snapshot(operations, *layouts, schedule.global_phase, schedule.spare_layout, blocks)


def after(schedule: Schedule, step: Step) -> tuple[Step, ...]:
    """Return the history of whatever a step makes of a schedule."""
    return extended(schedule._history, snapshot(schedule), step)


def _is_array(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def parameter_values(
    parameters: tuple[str, ...], values: Mapping[str, Any] | Iterable[float], named: Mapping[str, Any]
) -> dict[str, float]:
    """Check the arguments of `Schedule.bind`, and return a number for each name. A lone one fills an array of one."""
    if not isinstance(values, Mapping):
        listed = list(values) if _is_array(values) else [values]
        if listed and len(listed) != len(parameters):
            raise QirError(f"{len(listed)} values for the {len(parameters)} parameters {', '.join(parameters)}")
        values = dict(zip(parameters, listed, strict=False))
    numbers, free = {}, set(parameters)
    for key, value in {**values, **named}.items():
        name = getattr(key, "name", key)
        if not _is_array(value) and f"{name}[0]" in free and name not in free:
            if f"{name}[1]" in free:
                raise QirError(
                    f"the parameter {name} is an array: give a value for each element, or name one, as {name}[0]"
                )
            name = f"{name}[0]"
        if _is_array(value) and name in free and f"{name}[0]" not in free:
            raise QirError(f"the parameter {name} takes one number", hint="for a sweep, bind once for each value")
        elements = [(f"{name}[{i}]", x) for i, x in enumerate(value)] if _is_array(value) else [(name, value)]
        for element, number in elements:
            if element not in free:
                raise unknown("parameter", element, parameters)
            try:
                numbers[element] = math.nan if getattr(number, "imag", 0) else float(getattr(number, "real", number))
            except (TypeError, ValueError, OverflowError):
                numbers[element] = math.nan
            if not math.isfinite(numbers[element]):
                raise QirError(f"the parameter {element} needs a finite real number, not {number!r}")
    return numbers


def as_physical(schedule: Schedule) -> PhysicalCircuit:
    """Return a schedule without its times, so that it can be changed and timed anew."""
    circuit, history = snapshot(schedule), schedule._history or (Step("routing", ROUTING),)
    same = (
        "swaps",
        "basis",
        "qubit_registers",
        "bit_registers",
        "parameters",
        "name",
        "results",
        "keep",
        "error_bound",
    )
    return PhysicalCircuit(
        # A decoupling pulse that is timed anew is a gate like any other.
        operations=tuple([attrs.evolve(op, origin=-1) if op.origin < -1 else op for op in circuit.operations]),
        initial_layout=circuit.initial_layout,
        final_layout=circuit.final_layout,
        spare_layout=circuit.spare_layout,
        global_phase=circuit.global_phase,
        blocks=circuit.blocks,
        history=history,
        observables=relabelled(schedule.observables, {site: q for q, site in enumerate(circuit.final_layout)}),
        **{name: getattr(schedule, name) for name in same},
    )
