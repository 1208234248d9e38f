"""Make a device from the instructions that a chip lists. IBM's files and Qiskit's backends both end here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from qir._ir.device import (
    LONGEST_NS,
    SHORTEST_CYCLE_NS,
    Device,
    Edge,
    GateCalibration,
    QubitCalibration,
    plain_name,
)
from qir._ir.device_faults import ENTANGLERS, coupler_gates, fails

NS_PER_SECOND = 1e9
PER_SECOND = {"ns": 1e9, "us": 1e6, "µs": 1e6, "μs": 1e6, "ms": 1e3, "s": 1.0}
_CYCLE_TOLERANCE = 1e-3
# A qubit can do any rotation if it has one gate of the first set, or a gate from each of two of the others.
_ANY_ROTATION = {"u", "u2", "u3", "r", "prx", "gpi2"}
_ROTATIONS = ({"rz", "p", "u1"}, {"rx"}, {"ry"})
_QUARTER_TURNS = {"sx", "sxdg", "h"}


class Instruction(NamedTuple):
    """One instruction on particular qubits, with its duration in seconds."""

    name: str
    qubits: tuple[int, ...]
    duration: float | None = None
    error: float | None = None


def assemble(
    count: int,
    instructions: Iterable[Instruction],
    *,
    coupling: Iterable[Edge],
    dt: float | None,
    lifetimes: Iterable[tuple[float | None, float | None]] = (),
    switched_off: Iterable[int] = (),
    **details: Any,
) -> Device:
    """Return the chip. `coupling` counts only if no instruction names a pair; `lifetimes` are T1 and T2 in seconds."""
    # A gate may be listed once for each of its fixed angles. The worst entry stands for them all.
    listed = sorted(map(_calibration, instructions), key=lambda x: (len(x.qubits), x.name, x.qubits, x.error or 0))
    gates = list({(gate.name, gate.qubits): gate for gate in listed if len(gate.qubits) in (1, 2)}.values())
    couplers = coupler_gates(gates)
    has_gate: dict[str, set[int]] = defaultdict(set)
    for gate in gates:
        if len(gate.qubits) == 1:
            has_gate[gate.name].add(gate.qubits[0])
    dead = {*switched_off, *_without_rotations(count, has_gate)}
    times = [QubitCalibration(q, *(_nanoseconds(t) or None for t in pair)) for q, pair in enumerate(lifetimes)]
    return wired(
        count,
        [(gate.qubits[0], gate.qubits[1]) for gate in couplers] or coupling,
        dead_qubits=dead,
        dead_edges=sorted({tuple(sorted(g.qubits)) for g in couplers if fails(g) and g.name in ENTANGLERS}),
        dt_ns=_cycle(dt, gates),
        gates=gates,
        coherence=[entry for entry in times if entry.t1_ns or entry.t2_ns],
        only_on=_restrictions(set(range(count)) - dead, has_gate),
        **details,
    )


def wired(count: int, edges: Iterable[Edge], **details: Any) -> Device:
    """Return a device from a coupling map, which lists an edge with no direction both ways."""
    arrows = {(a, b) for a, b in edges if a != b}
    directed = any((b, a) not in arrows for a, b in arrows)
    return Device(count, sorted((a, b) for a, b in arrows if directed or a < b), directed=directed, **details)


def _calibration(entry: Instruction) -> GateCalibration:
    error = None if entry.error is None or not entry.error >= 0 else min(float(entry.error), 1.0)
    return GateCalibration(entry.name, entry.qubits, _nanoseconds(entry.duration), error)


def _without_rotations(count: int, has_gate: Mapping[str, set[int]]) -> set[int]:
    """Return the qubits that cannot do every rotation, if others can. Even a SWAP through one would need some."""

    def having(names: Iterable[str]) -> set[int]:
        return {q for name in names for q in has_gate.get(name, ())}

    z, x, y = map(having, _ROTATIONS)
    able = having(_ANY_ROTATION) | (z & x) | (x & y) | ((z | y) & having(_QUARTER_TURNS)) | (z & y)
    return set(range(count)) - able if able else set()


def _restrictions(working: set[int], has_gate: Mapping[str, set[int]]) -> dict[str, set[int]]:
    """A list with no measurement at all is only a sketch of the gates. One that has it is taken to be whole."""
    names = {name for name in has_gate if plain_name(name)} | ({"reset"} if "measure" in has_gate else set())
    return {name: has_gate.get(name, set()) for name in names if not working <= has_gate.get(name, set())}


def _cycle(dt: float | None, gates: Sequence[GateCalibration]) -> float | None:
    """A cycle far too short to be real has been turned into seconds twice, if the durations bear that out."""
    ns = _nanoseconds(dt)
    if not ns or ns >= SHORTEST_CYCLE_NS:
        return ns or None
    mended = _nanoseconds(ns) or 0.0
    if mended < SHORTEST_CYCLE_NS:
        return None
    cycles = [gate.duration_ns / mended for gate in gates if gate.duration_ns and gate.name != "measure"]
    return mended if all(abs(n - round(n)) < _CYCLE_TOLERANCE for n in cycles) else None


def _nanoseconds(seconds: float | None) -> float | None:
    """Fifteen digits hide the rounding of the change of unit."""
    if seconds is None or not 0 <= seconds * NS_PER_SECOND <= LONGEST_NS:
        return None
    return float(f"{seconds * NS_PER_SECOND:.15g}")
