"""Plugins' passes: finding them, and holding what they give to what they say of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from qir._ir import physical
from qir._ir import schedule as schedules
from qir._ir.blocks import Lowered
from qir._ir.circuit import Circuit, Register, mirrored_regions, with_order_fixed
from qir._ir.device import Device
from qir._ir.errors import QirError
from qir._ir.experiment import Experiment
from qir._ir.physical import PhysicalCircuit, Snapshot, Step
from qir._ir.schedule import Schedule
from qir._ir.well_formed import checked_circuit, checked_physical, checked_schedule
from qir._registry import registry
from qir.passes._manager import Pass, contract
from qir.passes.logical._lower import KEEP_CONTROLLED, KEEP_ROTATIONS, KEEP_SWAPS, Lower
from qir.passes.logical._program import Program
from qir.passes.timing._counting import cx_figures

_REWRITABLE = (Circuit, Program, PhysicalCircuit, Schedule)


def extra_pass(choice: str | Pass) -> Pass:
    """Return the pass named or given, if a plugin may run one like it."""
    step = registry().find("pass", choice) if isinstance(choice, str) else choice
    try:
        needs, gives = contract(step)
    except (AttributeError, NameError, TypeError) as error:
        raise QirError(f"the pass {choice} needs a run method with type annotations: {error}") from None
    if gives.__module__.startswith("qir.") and (gives not in _REWRITABLE or gives not in needs):
        allowed = "a Circuit, a Program, a PhysicalCircuit or a Schedule"
        raise QirError(f"the pass {step.name} may rewrite {allowed}, but not give a {gives.__name__}")
    if not isinstance(keeps_meaning(step), bool | None):
        raise QirError(f"keeps_meaning of the pass {step.name} must be True or False, not {keeps_meaning(step)!r}")
    return step


def keeps_meaning(step: Pass) -> bool | None:
    return getattr(step, "keeps_meaning", None)


class Supervisor:
    """Proves or records what each extra pass does, as soon as it has run."""

    def __init__(self, extra: Sequence[Pass], source: Circuit, device: Device, experiment: Experiment) -> None:
        self._extra, self._device, self._experiment = extra, device, experiment
        self._first = self._latest = source
        self._on_circuit: list[tuple[Pass, Circuit]] = []

    def __call__(self, step: Pass, before: Any, after: Any) -> Any:
        """Return a pass's result, with the pass in its history where that is called for."""
        if isinstance(step, Lower):
            return self._lowered(step, after)
        if not any(step is extra for extra in self._extra):
            return after
        try:
            if isinstance(after, _REWRITABLE) and keeps_meaning(step) is not False and _is_same(before, after):
                return before
            if isinstance(after, Circuit):
                return self._circuit(step, before, checked_circuit(after))
            if isinstance(after, Program):
                return _program(step, before, after)
            if isinstance(after, PhysicalCircuit):
                return self._physical(step, before, checked_physical(after, self._device, len(before.initial_layout)))
            return self._schedule(step, before, checked_schedule(after)) if isinstance(after, Schedule) else after
        except QirError as error:
            what = {Circuit: "circuit", Program: "program", Schedule: "schedule"}.get(type(after), "physical circuit")
            raise QirError(f"the pass {step.name} gave an invalid {what}: {error}") from error

    def _lowered(self, lower: Lower, result: Lowered) -> Lowered:
        """Give the lowered circuit the history of the passes on the source."""
        if not self._on_circuit:
            return result
        if not self._is_proved_from_the_start():
            changing = [step for step, _ in self._on_circuit if keeps_meaning(step) is False]
            return attrs.evolve(
                result, history=(*(Step(s.name, physical.NEW_SOURCE) for s in changing), *result.history)
            )
        # The verifier replays rules only on the source itself, so here multi-controlled gates get their definitions.
        lower = Lower(tuple(option for option in lower.options if option != KEEP_CONTROLLED))
        present = lower.run(self._first)
        for step, circuit in self._on_circuit:
            present = attrs.evolve(lower.run(circuit), history=present.followed_by(Step(step.name, physical.EITHER)))
        return present

    def _is_proved_from_the_start(self) -> bool:
        return all(keeps_meaning(step) for step, _ in self._on_circuit)

    def _circuit(self, step: Pass, before: Circuit, after: Circuit) -> Circuit:
        if keeps_meaning(step):
            if (before.num_qubits, before.bit_registers) != (after.num_qubits, after.bit_registers):
                raise QirError("it has other qubits or bits than its input")
            # The proof is for the order written, so that order has to stand.
            after = attrs.evolve(after, operations=tuple(attrs.evolve(op, term=None) for op in after.operations))
            _prove(step, *(Lower((KEEP_SWAPS,)).run(circuit).snapshot() for circuit in (before, after)))
        self._on_circuit.append((step, after))
        self._latest = after
        return after

    def _physical(self, step: Pass, before: PhysicalCircuit, after: PhysicalCircuit) -> PhysicalCircuit:
        from qir._verify._connectivity import check_connectivity

        whole_device = (Register("q", self._device.num_qubits),)
        lowered = Lower((KEEP_SWAPS,)).run(Circuit(whole_device, tuple(after.operations), before.bit_registers))
        check_connectivity(lowered.operations, self._device)
        phase = after.global_phase + lowered.global_phase if lowered.global_phase else after.global_phase
        record = Step(step.name, physical.UNPROVED if keeps_meaning(step) is False else physical.EITHER)
        fields = {name: tuple(getattr(after, name)) for name in ("initial_layout", "final_layout", "spare_layout")}
        result = physical.changed(before, record, operations=lowered.operations, global_phase=phase, **fields)
        if record.proof == physical.EITHER:
            _prove(step, physical.snapshot(before), physical.snapshot(result))
        return result

    def _schedule(self, step: Pass, before: Schedule, after: Schedule) -> Schedule:
        from qir._verify._check import check_schedule

        if keeps_meaning(step) is not None:
            history = schedules.after(
                before, Step(step.name, physical.EITHER if keeps_meaning(step) else physical.UNPROVED)
            )
            after = attrs.evolve(after, history=history, spare_layout=before.spare_layout, swaps_bound=0, depth_bound=0)
        if [timed.operation for timed in after.operations] != [timed.operation for timed in before.operations]:
            count, depth = cx_figures(schedules.as_physical(after))
            after = attrs.evolve(after, cx_count=count, cx_depth=depth)
        source = self._first if self._is_proved_from_the_start() else self._latest
        check_schedule(source, after, after.device, [extra.name for extra in self._extra], self._experiment)
        return after


def _is_same(before: Any, after: Any) -> bool:
    """A pass that changes nothing leaves no trace, so the order stays free and the estimates still hold."""
    if isinstance(after, Program):
        return isinstance(after.operations, Sequence) and tuple(after.operations) == before.operations
    return bool(after == before) and getattr(after, "name", "") == before.name


def _program(step: Pass, before: Program, after: Program) -> Program:
    """A proof is for the order written. A pass that is taken on trust leaves the terms free, but for mirrored ones."""
    old, is_trusted = before._lowered, keeps_meaning(step) is False
    given = checked_circuit(attrs.evolve(old.circuit, operations=after.operations))
    regions = {max(op.term[0], ~op.term[0]) for op in given.operations if op.term}
    operations = with_order_fixed(given.operations, mirrored_regions(old.operations) if is_trusted else regions)
    again = Lower((KEEP_SWAPS, KEEP_ROTATIONS)).run(attrs.evolve(given, operations=tuple(operations)))
    record = Step(step.name, physical.UNPROVED if is_trusted else physical.EITHER)
    if any(op.term for op in again.operations):  # No file stores terms, so the step lists their regions and numbers.
        number = {term: i for i, term in enumerate(dict.fromkeys(op.term for op in again.operations))}
        runs = tuple([op.term[0] if op.term else -1 for op in again.operations])
        record = attrs.evolve(record, runs=runs, order=tuple([number[op.term] for op in again.operations]))
    phase = old.global_phase + again.global_phase if again.global_phase else old.global_phase
    new = attrs.evolve(old, operations=again.operations, global_phase=phase, history=old.followed_by(record))
    if not is_trusted:
        _prove(step, old.snapshot(), new.snapshot())
    return Program(new.operations, new)


def _prove(step: Pass, before: Snapshot, after: Snapshot) -> None:
    from qir._verify._history import check_step

    check_step(Step(step.name, physical.EITHER), before, after)
