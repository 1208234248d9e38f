"""Run every check, and hold the schedule's own statements (layouts and figures) against what it does."""

from __future__ import annotations

from collections.abc import Collection

import attrs

from qir._collector import collector_paused
from qir._ir.circuit import Circuit, Operation, element_names, flattened
from qir._ir.device import Device
from qir._ir.errors import Location
from qir._ir.experiment import Experiment
from qir._ir.library import is_added_swap
from qir._ir.physical import LIGHT_CONE, REWRITING, ROUTING, START
from qir._ir.schedule import Schedule, snapshot
from qir._verify._bound_source import check_with_values
from qir._verify._claims import check_keeps_enough, check_observables
from qir._verify._connectivity import check_connectivity
from qir._verify._failure import CONNECTIVITY, FIGURES, LAYOUT, MEANING, broken
from qir._verify._grid import with_delays_lengthened
from qir._verify._merged_figures import check_merged_figures
from qir._verify._native import check_native
from qir._verify._times import check_times
from qir.passes.logical._unused import narrowed


@collector_paused()
def check_schedule(
    source: Circuit, schedule: Schedule, device: Device, passes: Collection[str], experiment: Experiment | None = None
) -> None:
    """Check everything, for a source that the passes named have been applied to already."""
    experiment = experiment or Experiment()
    check_keeps_enough(schedule, experiment, Location(source.name))
    _check_declarations(source, schedule)
    _check_initial_layout(_placed(source, schedule), schedule, device)
    kinds = _one_of_each_kind(schedule)
    check_connectivity(kinds, device)
    if device is not schedule.device and any(q >= schedule.device.num_qubits for op in kinds for q in op.qubits):
        raise broken(CONNECTIVITY, "the schedule uses a qubit that its own device does not have", Location(source.name))
    result = snapshot(schedule)
    claimed = Experiment(schedule.keep, schedule.error_bound, experiment.observables)  # The caller asks no more.
    proved = check_with_values(*with_delays_lengthened(source, schedule), result, schedule.parameters, passes, claimed)
    check_observables(schedule, proved, Location(source.name))
    check_times(schedule, device)
    _check_figures(source, schedule)
    if schedule.basis:
        check_native(schedule, Location(source.name), device)
    else:
        is_exact = len(schedule.parameters) == len(source.parameters) and not any(op.term for op in source.operations)
        check_merged_figures(schedule, is_exact, Location(source.name))


def _one_of_each_kind(schedule: Schedule) -> list[Operation]:
    """Return the first use of each gate on each of its places, and each conditional block."""
    first: dict[tuple[int, tuple[int, ...]], Operation] = {}
    for timed in schedule.operations:
        op = timed.operation
        first.setdefault((id(op.control or op.gate), op.qubits), op)
    return list(first.values())


def _placed(source: Circuit, schedule: Schedule) -> Circuit:
    """Return the source's declarations, for the qubits that the light cones keep. Those are proved later."""
    for step in (step for step in schedule._history if step.qubits and step.proof == LIGHT_CONE):
        source = narrowed(attrs.evolve(source, operations=(), results=()), list(step.qubits))
    return source


def _check_declarations(source: Circuit, schedule: Schedule) -> None:
    where = Location(source.name)
    if schedule.bit_registers != source.bit_registers:
        raise broken(MEANING, "the schedule's classical registers are not the source's", where)
    if schedule.results != source.results:
        raise broken(MEANING, "the schedule does not ask for the source's results", where)
    for name in sorted(set(schedule.parameters).difference(source.parameters)):
        raise broken(MEANING, f"the schedule has a parameter {name}, but the source has not", where)


def _check_initial_layout(source: Circuit, schedule: Schedule, device: Device) -> None:
    where, width = Location(source.name), source.num_qubits
    for which, layout in (("initial", schedule.initial_layout), ("final", schedule.final_layout)):
        if len(layout) != width:
            raise broken(LAYOUT, f"the {which} layout places {len(layout)} qubits, but the source has {width}", where)
    holder: dict[int, str] = {}
    for qubit, name in enumerate(element_names(source.qubit_registers)):
        site = schedule.initial_layout[qubit]
        if not 0 <= site < device.num_qubits:
            raise broken(LAYOUT, f"{name} starts on physical qubit {site}, which the device does not have", where)
        if site in holder:
            raise broken(LAYOUT, f"{holder[site]} and {name} both start on physical qubit {site}", where)
        if source.pinned and site != qubit:
            raise broken(LAYOUT, f"${qubit} starts on physical qubit {site}", where)
        holder[site] = name


def _check_figures(source: Circuit, schedule: Schedule) -> None:
    mapped = next((s.result for s in reversed(schedule._history) if s.proof in (ROUTING, REWRITING, START)), None)
    operations = mapped.operations if mapped else [timed.operation for timed in schedule.operations]
    swaps = sum(map(is_added_swap, flattened([op for op in operations if op.origin < 0 or op.control])))
    depth = max([timed.start + timed.duration for timed in schedule.operations], default=0)
    for figure, claimed, counted in (("swaps", schedule.swaps, swaps), ("depth", schedule.depth, depth)):
        if claimed != counted:
            message = f"{figure} is given as {claimed}, but the operations make it {counted}"
            raise broken(FIGURES, message, Location(source.name))
