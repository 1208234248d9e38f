"""Read the capabilities that Amazon Braket publishes for a chip. Its qubits keep their own numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from qir._ir.angle_limits import library_name
from qir._ir.calibration_json import MOST_CALIBRATIONS, known_width
from qir._ir.device import LONGEST_NS, MOST_QUBITS, Device, Edge
from qir._ir.json_node import Node
from qir.grammar.devices._instructions import PER_SECOND, Instruction, assemble

_SCHEMA = "braket.device_schema."
# The capabilities name the gates, but not the angles that each vendor takes.
_ANGLES = {
    "rigetti": ("rx(±pi/2|±pi)",),
    "ionq": ("ms(any, any, 0..pi/2)", "rzz(0..pi/2)"),
    "aqt": ("prx(0..pi, 0..2*pi)", "rxx(0..pi/2)"),
}
_XY = "xx_plus_yy"
_BENCHMARKS = ("RANDOMIZED_BENCHMARKING", "SIMULTANEOUS_RANDOMIZED_BENCHMARKING")
# For a pulse, a two-qubit gate and a measurement: the keys of the whole chip's figures, and IonQ's own.
_CHIP_KEYS = {
    "pulse": ("singleQubitGateDuration", "singleQubitFidelity", "1Q", "1Q"),
    "pair": ("twoQubitGateDuration", "twoQubitGateFidelity", "2Q", "2Q"),
    "measure": ("readoutDuration", "readoutFidelity", "readout", "spam"),
}


class _Cost(NamedTuple):
    seconds: float | None
    error: float | None


def is_capabilities(root: Node) -> bool:
    return isinstance(root.value, dict) and "braketSchemaHeader" in root.value


def read_capabilities(root: Node, name: str = "") -> Device:
    """Return the chip with its graph, native gates and calibration. A number that it leaves out is a dead qubit."""
    schema = root.require("braketSchemaHeader").require("name")
    if not schema.text().startswith(_SCHEMA) or root.get("paradigm").value is None:
        raise schema.error("this is Braket's JSON, but not a device's capabilities", "save device.properties.json()")
    paradigm = root.get("paradigm")
    if paradigm.get("connectivity").value is None or paradigm.get("nativeGateSet").value is None:
        raise paradigm.error("this device lists no couplers and native gates", "for a simulator, use complete:N")
    names = [_gate_name(gate) for gate in paradigm.require("nativeGateSet").elements()]
    own = _entries(_at(root, "standardized", "oneQubitProperties"))
    graph = _entries(paradigm.get("connectivity").get("connectivityGraph"))
    edges = {(_qubit(key, node), _qubit(x.value, x)) for key, node in graph.items() for x in node.elements()}
    calibrated = {_qubit(key, node): node for key, node in own.items()}
    is_complete = paradigm.get("connectivity").get("fullyConnected").flag()
    qubits = sorted({_qubit(key, node) for key, node in graph.items()}.union(*edges))
    if is_complete or not qubits:
        count = paradigm.require("qubitCount").integer("a number of qubits", 1, MOST_QUBITS)
        qubits = next(found for found in (qubits, sorted(calibrated), list(range(count))) if len(found) >= count)
        if is_complete and len(qubits) ** 2 * len(names) > MOST_CALIBRATIONS:
            raise paradigm.error(f"a device has at most {MOST_CALIBRATIONS} calibrations")
        edges = set(permutations(qubits, 2) if is_complete else ())
    limits = [*_ANGLES.get(schema.text().removeprefix(_SCHEMA).partition(".")[0], ()), f"{_XY}(any, 0)"]
    on_qubits = [x for q in qubits for x in _on_qubit(root, names, q, calibrated.get(q, Node(None)))]
    return assemble(
        qubits[-1] + 1,
        [*on_qubits, *_on_edges(root, [name for name in names if known_width(name) == 2], edges, is_complete)],
        coupling=sorted(edges),
        dt=None,
        lifetimes=[_lifetimes(root, calibrated.get(q, Node(None))) for q in range(qubits[-1] + 1)],
        switched_off=set(range(qubits[-1])).difference(qubits),
        name=name,
        angles=[limit for limit in limits if limit.partition("(")[0] in names],
    )


def _on_qubit(root: Node, names: list[str], qubit: int, own: Node) -> Iterator[Instruction]:
    """Braket starts each qubit in 0, so a reset is listed; the braket format refuses one that follows a gate."""
    errors = {
        _at(entry, "fidelityType", "name").text(): _error(entry.require("fidelity"))
        for entry in _at(own, "oneQubitFidelity").elements()
    }
    pulse, measure = _chip_cost(root, "pulse"), _chip_cost(root, "measure")
    pulse = pulse._replace(error=next((errors[kind] for kind in _BENCHMARKS if kind in errors), pulse.error))
    virtual = _Cost(*(None if figure is None else 0.0 for figure in pulse))
    for name in (name for name in names if known_width(name) == 1 and name not in ("measure", "reset")):
        yield Instruction(name, (qubit,), *(virtual if name == "rz" else pulse))
    yield Instruction("measure", (qubit,), measure.seconds, errors.get("READOUT", measure.error))
    yield Instruction("reset", (qubit,))


def _on_edges(root: Node, names: list[str], edges: set[Edge], is_complete: bool) -> Iterator[Instruction]:
    """Where edges are calibrated one by one, each has only the gates that it lists, as in Braket's emulator.

    On a graph that lists some edge one way only, a gate runs only in the order in which its calibration is named.
    """
    usual, is_directed = _chip_cost(root, "pair"), any((b, a) not in edges for a, b in edges)
    calibrated = _entries(_at(root, "standardized", "twoQubitProperties"))
    errors = {(name, edge): usual.error for name in names for edge in sorted(edges) if is_complete or not calibrated}
    measured: dict[tuple[str, Edge], float] = {}
    for key, node in calibrated.items():
        first, _, second = key.partition("-")
        for entry in node.get("twoQubitGateFidelity").elements():
            a, b, direction = _qubit(first, node), _qubit(second, node), entry.get("direction")
            if direction.value is not None:
                a, b = (_qubit(direction.require(role).value, direction) for role in ("control", "target"))
            name, error = _gate_name(entry.require("gateName")), _error(entry.require("fidelity")) or 0.0
            ways = [(a, b)] if is_directed or direction.value is not None else [(a, b), (b, a)]
            for edge in ways if name in names and not edges.isdisjoint([(a, b), (b, a)]) else ():
                measured[name, edge] = max(error, measured.get((name, edge), 0.0))
    for (name, edge), known in (errors | measured).items():
        yield Instruction(name, edge, usual.seconds, known)


def _chip_cost(root: Node, kind: str) -> _Cost:
    duration, fidelities, ionq_time, ionq_fidelity = _CHIP_KEYS[kind]
    listed = [entry.require("fidelity") for entry in _at(root, "standardized", fidelities).elements()]
    seconds = _seconds(_at(root, "standardized", duration)) or _time(_at(root, "provider", "timing", ionq_time))
    return _Cost(seconds, _error(listed[0] if listed else _at(root, "provider", "fidelity", ionq_fidelity, "mean")))


def _lifetimes(root: Node, own: Node) -> tuple[float | None, float | None]:
    t1, t2 = (
        _seconds(_at(own, key))
        or _seconds(_at(root, "standardized", key))
        or _time(_at(root, "provider", "timing", key))
        for key in ("T1", "T2")
    )
    return t1, t2


def _at(node: Node, *keys: str) -> Node:
    """Follow keys through objects that may be missing or null."""
    for key in keys:
        node = node if node.value is None else node.get(key)
    return node


def _entries(node: Node) -> dict[str, Node]:
    if not isinstance(node.value, dict | None):
        raise node.expected("an object")
    return {key: node.get(key) for key in node.value or ()}


def _gate_name(node: Node) -> str:
    return _XY if node.text().lower() == "xy" else library_name(node.text())


def _qubit(label: object, place: Node) -> int:
    text = str(label).strip()
    if not (text.isdecimal() and len(text) < 9 and int(text) < MOST_QUBITS):
        raise place.error(f"expected a qubit's number from 0 to {MOST_QUBITS - 1}, not {text[:40]!r}")
    return int(text)


def _error(fidelity: Node) -> float | None:
    found = fidelity.optional_number("a fidelity from 0 to 1", 0, 1)
    return None if found is None else round(1 - found, 15)


def _time(node: Node) -> float | None:
    return node.optional_number("a time that is not negative", 0, LONGEST_NS)


def _seconds(node: Node) -> float | None:
    value, unit = _time(_at(node, "value")), _at(node, "unit")
    if value is not None and unit.text().lower() not in PER_SECOND:
        raise unit.expected("one of the units ns, us, ms and s")
    return value and value / PER_SECOND[unit.text().lower()]
