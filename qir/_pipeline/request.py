"""Check the arguments of `compile` and `analyze`, so that the passes can trust them."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from qir._ir.calibration import Calibration
from qir._ir.circuit import Circuit, element_names, flattened
from qir._ir.device import Device, cycle_ns, is_calibrated
from qir._ir.errors import Location, QirError, unknown
from qir._ir.latency import LONGEST_LATENCY, Latency
from qir._ir.library import STANDARD
from qir.passes.logical._unused import room_hint
from qir.passes.timing._pulses import SEQUENCES

InitialLayout = Mapping[Any, int] | Iterable[int | None]


def checked_sequence(decouple: str | None) -> str | None:
    return None if decouple is None else one_of("decoupling sequence", decouple, tuple(SEQUENCES))


def one_of(kind: str, value: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise unknown(kind, value, choices)
    return value


def whole_number(what: str, value: Any, below: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value < below or value % 1:
        raise QirError(f"{what} must be a whole number from 0 to {below - 1}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def several(what: str, values: Any) -> tuple[Any, ...]:
    """Return the items of a list or the like. None stands for no items."""
    if values is not None and (isinstance(values, str | bytes) or not isinstance(values, Iterable)):
        raise QirError(f"{what} must be a list, not {values!r}")
    return () if values is None else tuple(values)


def checked_latency(table: Mapping[str, int] | None, circuit: Circuit, device: Device | None) -> Latency:
    """Combine the user's table with what the device knows."""
    if table is not None and not isinstance(table, Mapping):
        raise QirError(f'latency must be a mapping such as {{"1q": 1, "2q": 2}}, not {table!r}')
    known = ["1q", "2q", "measure", "reset", *(name for name, gate in STANDARD.items() if gate.width <= 2)]
    for name in table or {}:
        if name not in known and name not in opaque_names(circuit):
            hint = unknown("", name, [*known, *opaque_names(circuit)]).hint
            valid = "1q, 2q, measure, reset, or a standard or opaque gate on one or two qubits"
            raise QirError(f"unknown latency {name!r}: use {valid}", hint=hint)
    cycles = {name: whole_number(f"the latency of {name}", n, LONGEST_LATENCY) for name, n in (table or {}).items()}
    if device is None:
        return Latency(cycles)
    return Latency(cycles, Calibration(device) if is_calibrated(device) else None, cycle_ns(device))


def opaque_names(circuit: Circuit) -> set[str]:
    """Return the names of the opaque gates that a circuit calls, at any depth."""
    seen, stack = set(), [op.gate for op in flattened(circuit.operations)]
    while stack:
        gate = stack.pop()
        if gate not in seen:
            seen.add(gate)
            stack += [op.gate for op in gate.body or ()]
    return {gate.name for gate in seen if gate.is_opaque}


def checked_pins(layout: InitialLayout | None, circuit: Circuit, device: Device, must_fit: bool) -> dict[int, int]:
    """Return the physical qubit that each pinned logical qubit must start on."""
    width, where = circuit.num_qubits, Location(circuit.name)
    if must_fit and width > device.num_qubits:
        message = f"the circuit has {width} qubits, but the device has only {device.num_qubits}"
        raise QirError(message, where, hint=room_hint(circuit, device.num_qubits - len(device.dead_qubits)))
    pins = {q: q for q in range(width)} if circuit.pinned else {}
    if layout is None:
        return pins
    if isinstance(layout, str) or not isinstance(layout, Iterable):
        raise QirError(f"the initial layout must be a list or a mapping, not {layout!r}")
    names = element_names(circuit.qubit_registers)
    for key, site in layout.items() if isinstance(layout, Mapping) else enumerate(layout):
        if isinstance(key, str) and key not in names:
            raise QirError(f"the initial layout names {key}, which is not a qubit of the circuit", where)
        qubit = names.index(key) if isinstance(key, str) else whole_number("a qubit of the initial layout", key, width)
        if site is not None:
            site = whole_number(f"the initial place of {names[qubit]}", site, device.num_qubits)
            if pins.setdefault(qubit, site) != site:
                raise QirError(f"{names[qubit]} cannot start on both physical qubit {pins[qubit]} and {site}", where)
    sites = sorted(pins.values())
    for site in (a for a, b in itertools.pairwise(sites) if a == b):
        raise QirError(f"the initial layout puts two qubits on physical qubit {site}", where)
    return dict(sorted(pins.items()))


def wants_rewriting(rewrite: bool | None, commute: bool, is_implied: bool, source: Circuit) -> bool:
    """Settle `rewrite=None`: on if another choice implies it, or for a Pauli rotation on three or more qubits."""
    if rewrite and not commute:
        raise QirError("commute=False keeps the gates as written, so it cannot go with rewrite=True")
    if rewrite is not None or not commute:
        return bool(rewrite)
    waiting, seen = [source.operations], set[int]()
    while waiting and not is_implied:
        gates = {id(op.gate): op.gate for op in flattened(waiting.pop())}
        is_implied = any(len(gate.pauli) > 2 for gate in gates.values())
        waiting += [gate.body for key, gate in gates.items() if key not in seen and gate.body and not gate.is_standard]
        seen.update(gates)
    return is_implied
