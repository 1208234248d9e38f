"""A schedule's figures, worded once for every format that shows them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_UP, Context
from typing import NamedTuple

from qir._ir.circuit import flattened
from qir._ir.experiment import caveat
from qir._ir.schedule import Schedule
from qir.backends._exchanges import before_translation
from qir.backends._labels import counted, printable, real_time

_TINY_ANGLE = 1e-6
_MANY_TINY_ANGLES = 20


class Figure(NamedTuple):
    name: str
    value: str
    note: str = ""


def is_timed(schedule: Schedule) -> bool:
    """Say whether cycles stand for real time, rather than count steps."""
    device = schedule.device
    return device.dt_ns is not None or any(gate.duration_ns is not None for gate in device.gates)


def figures(schedule: Schedule, waits: Sequence[tuple[int, int, int]], with_waits: bool = False) -> list[Figure]:
    """Bounds hold only for the user's own gates, and native gates are counted as they stand."""
    has_bounds = not schedule.basis and not schedule.rewritten
    swaps, depth = f"{schedule.swaps:,}", counted(schedule.depth, "cycle")
    result = []
    if has_bounds:
        result.append(Figure("SWAPs added", swaps, _against_bound(schedule.swaps, schedule.swaps_bound)))
    elif _tells_swaps(schedule):
        result.append(Figure("SWAPs added", swaps, "by routing, before the gates were changed"))
    if schedule.basis:
        result.append(Figure("Two-qubit gates", f"{schedule.cx_count:,}"))
        result.append(Figure("Two-qubit depth", f"{schedule.cx_depth:,}"))
        result.append(Figure("Distinct layers", f"{schedule.distinct_layers:,}", "of two-qubit gates"))
        if {"t", "tdg"}.intersection(schedule.basis):
            result.append(Figure("T count", f"{schedule.t_count:,}"))
    else:
        result.append(Figure("CX count", f"{schedule.cx_count:,}", _how_counted(schedule, has_bounds)))
        result.append(Figure("CX depth", f"{schedule.cx_depth:,}"))
    result.append(Figure("Depth", depth, _against_bound(schedule.depth, schedule.depth_bound) if has_bounds else ""))
    if is_timed(schedule):
        result.append(Figure("Duration", span(schedule, schedule.depth), f"a cycle is {span(schedule, 1)}"))
    if is_timed(schedule) or with_waits:
        lengths = [end - start for _, start, end in waits]
        scope = f"longest {span(schedule, max(lengths))}" if with_waits and lengths else "over all qubits"
        note = f"{counted(len(lengths), 'period')}, {scope}"
        result.append(Figure("Idle time", span(schedule, sum(lengths)), note))
    if schedule.success_probability is not None:
        result.append(Figure("Success probability", f"{schedule.success_probability:.4g}", "estimated"))
    return result


def span(schedule: Schedule, cycles: int) -> str:
    return real_time(cycles * schedule.cycle_ns) if is_timed(schedule) else counted(cycles, "cycle")


def headline(schedule: Schedule) -> str:
    swaps = f"{counted(schedule.swaps, 'SWAP')}, " if _tells_swaps(schedule) else ""
    gates = counted(schedule.cx_count, "two-qubit gate") if schedule.basis else f"{schedule.cx_count:,} CX"
    duration = f" ({span(schedule, schedule.depth)})" if is_timed(schedule) else ""
    return f"{swaps}{gates}, depth {schedule.depth:,}{duration}"


def caveat_of(schedule: Schedule) -> str:
    return caveat(schedule.keep, schedule.error_bound)


def remarks(schedule: Schedule) -> list[str]:
    """Return what a summary must add to its figures: what is not kept, and what a tolerance could save."""
    return list(filter(None, [caveat_of(schedule), _tolerance_hint(schedule)]))


def _tolerance_hint(schedule: Schedule) -> str:
    """Dropping a rotation moves a state by at most half its angle."""
    if schedule.error_bound:
        return ""
    mapped = schedule._provenance.mapped
    operations = mapped.operations if mapped else before_translation(schedule)[1]
    operations = operations or [timed.operation for timed in schedule.operations]
    angles = (op.params[0] for op in operations if op.gate.is_rotation)
    tiny = [abs(angle) for angle in angles if isinstance(angle, float) and 0 < abs(angle) < _TINY_ANGLE]
    if len(tiny) < _MANY_TINY_ANGLES:
        return ""
    enough = Context(prec=1, rounding=ROUND_UP).create_decimal(math.fsum(tiny) * 0.501)
    return f"{len(tiny):,} rotations are by less than {_TINY_ANGLE:g}; --tolerance {float(enough):g} lets them go."


def _tells_swaps(schedule: Schedule) -> bool:
    """Synthesis moves qubits with no SWAP, so there a count of none says nothing."""
    return bool(schedule.swaps) or not schedule.rewritten


def _how_counted(schedule: Schedule, has_own_gates: bool) -> str:
    if has_own_gates:
        return "after decomposition, with SWAPs merged"
    operations = flattened(timed.operation for timed in schedule.operations)
    is_all_cx = all(op.name == "cx" for op in operations if op.gate.is_unitary and len(op.qubits) > 1)
    return "" if is_all_cx else "after decomposition"


def settings(schedule: Schedule) -> str:
    sizes = f"{counted(len(schedule.initial_layout), 'logical qubit')} on {schedule.device.num_qubits:,} physical"
    chosen = [
        f"{key} {getattr(schedule, key)}" for key in ("strategy", "objective", "effort") if getattr(schedule, key)
    ]
    changes = ["rewritten"] * schedule.rewritten + [f"basis {', '.join(schedule.basis)}"] * bool(schedule.basis)
    return printable("; ".join([sizes, ", ".join([*chosen, f"seed {schedule.seed}"]), *changes]))


def _against_bound(value: int, bound: int) -> str:
    return f"lower bound {bound:,}: " + ("reached" if value <= bound else f"at most {value - bound:,} to gain")
