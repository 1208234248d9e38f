"""Follow a schedule's history from the source, proving each step. The history only says which proof to try."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import attrs

from qir._ir import physical
from qir._ir.circuit import Circuit, Register, element_names, flattened, map_operations
from qir._ir.errors import Location
from qir._ir.experiment import Experiment, Observable
from qir._ir.physical import Snapshot, Step
from qir._verify._approximation import approximation_error
from qir._verify._axes import Axes
from qir._verify._binding import check_binding
from qir._verify._decoupling import check_decoupling
from qir._verify._failure import DEPENDENCY, LAYOUT, MEANING, UNPROVED, VerificationError, broken
from qir._verify._light_cone import within_cone
from qir._verify._order import check_mirrors, check_order
from qir._verify._pieces import with_terms
from qir._verify._rewriting import check_from_zero, check_rewriting
from qir._verify._rounding import Rounding
from qir._verify._rules import check_definitions, check_release, replayed
from qir._verify._spares import with_spares_in_zero
from qir._verify._start import check_start
from qir._verify._tracing import trace
from qir._verify._values import Angles
from qir.passes.logical._lower import KEEP_SWAPS, WRITTEN_ORDER, Lower


def check_history(
    source: Circuit,
    history: Sequence[Step],
    result: Snapshot,
    parameters: Collection[str],
    named: Collection[str],
    experiment: Experiment,
) -> tuple[Observable, ...]:
    """Check that `result`, with these parameters still free, does what the source does, as far as the experiment sees.

    The passes `named` have been applied to the source already, or else are taken on trust. Return the
    observables as they must be measured, on the logical qubits of `result`.
    """
    for step in history:
        if step.proof in (physical.NEW_SOURCE, physical.UNPROVED) and step.name not in named:
            message = f"the pass {step.name} went into this schedule, and says that it changes the meaning"
            raise broken(UNPROVED, f"{message}; name it (--pass {step.name}) to check the rest", Location(source.name))
    steps = [step for step in history if step.proof != physical.NEW_SOURCE] or [Step("routing", physical.ROUTING)]
    options = steps.pop(0).options if steps[0].proof == physical.LOWERING else ()
    before = Lower(options).run(source).snapshot()
    check_definitions(source, before)
    for name in sorted(set(parameters).intersection(name for step in steps for name in step.values)):
        raise broken(MEANING, f"the parameter {name} is listed as free, but has been bound", Location(source.name))
    bound = set(source.parameters).difference(parameters, *(step.values for step in steps))
    if (
        not steps
        or steps[-1].proof in physical.REPLAYED
        or any(s.proof not in physical.REPLAYED and not s.result for s in steps[:-1])
    ):
        raise broken(UNPROVED, "the schedule's history has a gap", Location(source.name))
    qubits, rounding = len(result.initial_layout) + len(result.spare_layout), Rounding()
    placed, errors = source.num_qubits, [0.0]
    for position, step in enumerate(steps, 1):
        if step.proof == physical.LIGHT_CONE:
            before, experiment = within_cone(before, step, source, experiment, rounding)
            placed = len(step.qubits) or placed
            continue
        if step.proof == physical.LOWERING:
            if step.rules or any(op.gate.target for op in before.operations):
                before = replayed(before, step.rules, len(before.initial_layout), qubits, experiment.starts_in_zero)
            else:
                before = _lowered_again(before, source)
            continue
        after = result if position == len(steps) else step.result
        assert after
        is_final = step.proof == physical.RELEASE or position == len(steps)
        width = placed if is_final else len(before.initial_layout)
        if not len(after.initial_layout) == len(after.final_layout) == width or (
            width != len(before.initial_layout) and step.proof != physical.RELEASE
        ):
            raise broken(
                LAYOUT, f"after the step {step.name}, a layout does not place each qubit", Location(source.name)
            )
        if step.proof == physical.ROUTING:
            _check_routing(source, before, after, Angles(bound), Axes(rounding, WRITTEN_ORDER in options))
        elif step.proof in (physical.START, physical.APPROXIMATION):
            errors.append(_check_replacements(step, before, after, experiment, rounding))
            before = with_terms(before, after, step)
            continue
        elif step.proof == physical.REWRITING and physical.FROM_ZERO in step.options and experiment.starts_in_zero:
            check_from_zero(_reordered(before, step, rounding) if step.order else before, after, rounding)
        elif step.proof == physical.UNPROVED and len(step.runs) == len(step.order) == len(after.operations):
            before = _with_trusted_terms(after, step)
            continue
        else:
            check_step(step, before, after, rounding)
        # Only the source can free the order of gates.
        before = after if position == len(steps) else _in_fixed_order(after)
    if not (error := math.fsum(errors)) <= experiment.tolerance:
        message = f"the rotations that are left add up to an error of {error!r}, over the schedule's error bound"
        raise broken(UNPROVED, message, Location(source.name))
    return experiment.observables


def _with_trusted_terms(circuit: Snapshot, step: Step) -> Snapshot:
    """A pass that the caller takes on trust may leave an order free. Its step gives each term's region and number."""
    terms = [None if region < 0 else (region, number) for region, number in zip(step.runs, step.order, strict=True)]
    pairs = zip(circuit.operations, terms, strict=True)
    return attrs.evolve(circuit, operations=tuple([attrs.evolve(op, term=term) for op, term in pairs]))


def _check_replacements(
    step: Step, before: Snapshot, after: Snapshot, experiment: Experiment, rounding: Rounding
) -> float:
    """Prove a step that replaces pieces of the circuit, and return its error."""
    _check_same_layouts(before, after)
    if step.proof == physical.APPROXIMATION and experiment.tolerance:
        return approximation_error(before, after, step, rounding)
    if step.proof == physical.APPROXIMATION or not experiment.starts_in_zero:
        raise broken(UNPROVED, f"the step {step.name} keeps less than the schedule says that it does")
    check_start(before, after, step, rounding)
    return 0.0


def check_step(step: Step, before: Snapshot, after: Snapshot, rounding: Rounding | None = None) -> None:
    """Prove one step that is no lowering and no routing."""
    rounding = rounding or Rounding()
    if step.proof == physical.REWRITING:
        before = with_spares_in_zero(before) if physical.SPARES_IN_ZERO in step.options else before
        check_rewriting(_reordered(before, step, rounding) if step.order else before, after, rounding)
    elif step.proof == physical.TRANSLATION:
        _check_translation(before, after, rounding, may_merge=True)
    elif step.proof == physical.BINDING:
        _check_same_layouts(before, after)
        check_binding(before, after, step.values, rounding)
    elif step.proof == physical.DECOUPLING:
        _check_same_layouts(before, after)
        check_decoupling(before, after, step.runs)
    elif step.proof == physical.RELEASE:
        check_release(before, after)
    elif step.proof == physical.EITHER:
        so_far = rounding.total
        try:
            check_rewriting(before, after, rounding)
        except VerificationError as error:
            rounding.total = so_far
            try:
                _check_translation(before, after, rounding, may_merge=error.rule == UNPROVED)
            except VerificationError:
                raise error from None
    elif step.proof != physical.UNPROVED:
        raise broken(UNPROVED, f"the step {step.name} names no known proof")


def _check_translation(before: Snapshot, after: Snapshot, rounding: Rounding, may_merge: bool) -> None:
    from qir._verify._translation import check_translation  # It loads Numba.

    _check_same_layouts(before, after)
    check_translation(before, after, rounding, may_merge)


def _in_fixed_order(circuit: Snapshot) -> Snapshot:
    if not any(op.term for op in flattened(circuit.operations)):
        return circuit
    return attrs.evolve(circuit, operations=map_operations(circuit.operations, lambda op: attrs.evolve(op, term=None)))


def _is_logical(circuit: Snapshot) -> bool:
    return circuit.initial_layout == tuple(range(len(circuit.initial_layout))) and not circuit.spare_layout


def _lowered_again(before: Snapshot, source: Circuit) -> Snapshot:
    """Expand the Pauli rotations that the first lowering kept whole."""
    circuit = Circuit((Register("q", len(before.initial_layout)),), before.operations, source.bit_registers)
    return attrs.evolve(before, operations=Lower((KEEP_SWAPS,)).run(circuit).operations)


def _check_routing(source: Circuit, before: Snapshot, after: Snapshot, angles: Angles, axes: Axes) -> None:
    where = Location(source.name)
    if not _is_logical(before) or len(set(after.initial_layout)) < len(after.initial_layout):
        raise broken(LAYOUT, "routing must give each logical qubit a physical one of its own", where)
    if any(op.term and op.term[0] < 0 for op in before.operations):
        raise broken(UNPROVED, "routing cannot keep the two halves of a Trotter step alike", where)
    ends_on = trace(before.operations, after, angles, axes)
    if not angles.agree(before.global_phase, after.global_phase, None):
        raise broken(MEANING, "the global phase differs from the source's", where)
    angles.check_bound_values()
    names = element_names(source.qubit_registers)[: len(before.final_layout)]
    names += ["an ancilla"] * (len(before.final_layout) - len(names))
    for name, wire, claimed in zip(names, before.final_layout, after.final_layout, strict=True):
        if ends_on.get(wire) != claimed:
            message = f"{name} ends on physical qubit {ends_on.get(wire)}, but the final layout says {claimed}"
            raise broken(LAYOUT, message, where)
    wires = len(after.initial_layout) + len(after.spare_layout)
    spares = sorted(set(range(wires)).difference(after.initial_layout))
    if tuple([ends_on.get(~site) for site in spares]) != after.spare_layout:
        raise broken(LAYOUT, "the spare qubits do not end where the schedule says", where)


def _reordered(before: Snapshot, step: Step, rounding: Rounding) -> Snapshot:
    operations = before.operations
    if sorted(step.order) != list(range(len(operations))) or len(step.runs) not in (0, len(operations)):
        raise broken(DEPENDENCY, f"the order of the step {step.name} does not list each operation once")
    order = [(index, operations[index].qubits) for index in step.order]
    check_order(operations, order, step.runs or [-1] * len(operations), Axes(rounding))
    check_mirrors(operations, step.order)
    return attrs.evolve(before, operations=tuple([operations[index] for index in step.order]))


def _check_same_layouts(before: Snapshot, after: Snapshot) -> None:
    for which in ("initial_layout", "final_layout", "spare_layout"):
        if getattr(before, which) != getattr(after, which):
            raise broken(LAYOUT, f"the {which.replace('_', ' ')} is not the one that the gates give")
