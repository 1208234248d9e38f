"""A schedule's figures, worded once for every format that shows them."""

from __future__ import annotations

from typing import NamedTuple

from qir._ir.schedule import Schedule
from qir.backends._labels import counted, printable, real_time


class Figure(NamedTuple):
    name: str
    value: str
    note: str = ""


def is_timed(schedule: Schedule) -> bool:
    """Say whether cycles stand for real time, rather than count steps."""
    device = schedule.device
    return device.dt_ns is not None or any(gate.duration_ns is not None for gate in device.gates)


def figures(schedule: Schedule) -> list[Figure]:
    result = [
        Figure("SWAPs added", f"{schedule.swaps:,}", _against_bound(schedule.swaps, schedule.swaps_bound)),
        Figure("CX count", f"{schedule.cx_count:,}", "after decomposition, with SWAPs merged"),
        Figure("CX depth", f"{schedule.cx_depth:,}"),
        Figure("Depth", counted(schedule.depth, "cycle"), _against_bound(schedule.depth, schedule.depth_bound)),
    ]
    if is_timed(schedule):
        cycle, periods = schedule.cycle_ns, schedule.idle_periods()
        idle = sum(end - start for _, start, end in periods) * cycle
        result.append(Figure("Duration", real_time(schedule.depth * cycle), f"a cycle is {real_time(cycle)}"))
        result.append(Figure("Idle time", real_time(idle), f"{counted(len(periods), 'period')}, over all qubits"))
    if schedule.success_probability is not None:
        result.append(Figure("Success probability", f"{schedule.success_probability:.4g}", "estimated"))
    return result


def headline(schedule: Schedule) -> str:
    depth = f"depth {schedule.depth:,}"
    if is_timed(schedule):
        depth += f" ({real_time(schedule.depth * schedule.cycle_ns)})"
    return f"{counted(schedule.swaps, 'SWAP')}, {schedule.cx_count:,} CX, {depth}"


def settings(schedule: Schedule) -> str:
    sizes = f"{counted(len(schedule.initial_layout), 'logical qubit')} on {schedule.device.num_qubits:,} physical"
    chosen = [
        f"{key} {getattr(schedule, key)}" for key in ("strategy", "objective", "effort") if getattr(schedule, key)
    ]
    return printable(f"{sizes}; {', '.join([*chosen, f'seed {schedule.seed}'])}")


def _against_bound(value: int, bound: int) -> str:
    return f"lower bound {bound:,}: " + ("reached" if value <= bound else f"at most {value - bound:,} to gain")
