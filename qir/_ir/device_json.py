"""The device file format: a Device to and from JSON data."""

from __future__ import annotations

from typing import Any

import attrs

from qir._ir.calibration_json import NOTES, Sites, read_coherence, read_edge, read_gates, read_qubit
from qir._ir.device import (
    COARSEST_GRID,
    GRID,
    LONGEST_NS,
    MOST_QUBITS,
    SHORTEST_CYCLE_NS,
    Device,
    GateCalibration,
    QubitCalibration,
    plain_name,
)
from qir._ir.errors import QirError, suggestion
from qir._ir.json_node import Node

VERSION = 3
_FARTHEST_COORDINATE = 1e9
_HIGHEST_LABEL = 10**9
_KEYS = (
    "version", "name", "qubits", "edges", "directed", "dead_qubits", "dead_edges", "exclusive_neighbours",
    "crosstalk", "dt_ns", "gates", "coherence", "coordinates",
)  # fmt: skip
_FIRST_VERSION = dict.fromkeys(("only_on", *GRID), 2) | {"angles": 3, "labels": 3}


def device_to_json(device: Device) -> dict[str, Any]:
    """Return data from which `device_from_json` makes an equal device. Keys that hold their default are left out."""
    # Of two entries for the same thing, the later one counts.
    gates = {(gate.name, gate.qubits): gate for gate in device.gates}
    coherence = {entry.qubit: entry for entry in device.coherence}
    is_drawn = len(device.coordinates) == device.num_qubits
    optional = {
        "directed": device.directed,
        "dead_qubits": list(device.dead_qubits),
        "dead_edges": [list(edge) for edge in device.dead_edges],
        "exclusive_neighbours": device.exclusive_neighbours,
        "crosstalk": [[list(edge) for edge in pair] for pair in device.crosstalk],
        "dt_ns": device.dt_ns,
        "gates": [_given(gate) | {"qubits": list(map(int, gate.qubits))} for gate in gates.values()],
        "coherence": [_given(entry) | {"qubit": int(q)} for q, entry in coherence.items()],
        "coordinates": [list(point) for point in device.coordinates] if is_drawn else [],
    }
    edges = [list(edge) for edge in device.edges]
    required = {"version": device_version(device), "name": device.name, "qubits": device.num_qubits, "edges": edges}
    return required | {key: value for key, value in optional.items() if value} | _since_version_2(device)


def device_version(device: Device) -> int:
    """Return the first version of the format that can hold a device."""
    return max(map(_FIRST_VERSION.__getitem__, _since_version_2(device)), default=1)


def _since_version_2(device: Device) -> dict[str, Any]:
    only_on = {"only_on": {name: list(qubits) for name, qubits in device.only_on}} if device.only_on else {}
    lists = {key: list(getattr(device, key)) for key in ("angles", "labels") if getattr(device, key)}
    return only_on | {key: getattr(device, key) for key in GRID if getattr(device, key) != 1} | lists


def _given(entry: GateCalibration | QubitCalibration) -> dict[str, Any]:
    return attrs.asdict(entry, filter=lambda _, value: value is not None)


def device_from_json(data: Any, embedded: bool = False) -> Device:
    """Return the device that JSON data describes, or raise a QirError that names the faulty key.

    One that is `embedded` in a schedule was not typed, so whatever a Device can hold is not taken for a slip.
    """
    root = Node(data)
    _check_version(root)
    root.check_keys((*_KEYS, *_FIRST_VERSION), NOTES)
    count = root.require("qubits").integer("a number of qubits", 1, MOST_QUBITS)
    sites = Sites(count, [read_edge(node, count) for node in root.require("edges").elements()], embedded)
    return Device(
        count,
        sites.edges,
        name=root.get("name").text(),
        directed=root.get("directed").flag(),
        dead_qubits=[read_qubit(node, count) for node in root.get("dead_qubits").elements()],
        dead_edges=[sites.known_edge(node) for node in root.get("dead_edges").elements()],
        exclusive_neighbours=root.get("exclusive_neighbours").flag(),
        crosstalk=[map(sites.known_edge, node.pair("two edges")) for node in root.get("crosstalk").elements()],
        dt_ns=_cycle(root.get("dt_ns")),
        gates=read_gates(root.get("gates"), sites),
        coherence=read_coherence(root.get("coherence"), count),
        coordinates=read_coordinates(root.get("coordinates"), count),
        only_on=_only_on(root.get("only_on"), count),
        angles=_angles(root.get("angles")),
        labels=_labels(root.get("labels"), count),
        **read_grid(root),
    )


def _check_version(root: Node) -> None:
    node = root.get("version")
    version = VERSION if node.value is None else node.integer("a format version", 1, 10**9)
    if version > VERSION:
        raise node.error(f"this release reads device files up to version {VERSION}", "upgrade qir-scheduler")
    for key, first in _FIRST_VERSION.items():
        if version < first and key in root.value:
            raise root.get(key).error(f"version {version} has no such key", f'write "version": {first}')


def read_grid(node: Node) -> dict[str, int]:
    given = {key: node.get(key) for key in GRID if node.get(key).value is not None}
    return {key: value.integer("a number of cycles", 1, COARSEST_GRID) for key, value in given.items()}


def _only_on(node: Node, count: int) -> dict[str, list[int]]:
    if node.value is None:
        return {}
    if not isinstance(node.value, dict):
        raise node.expected('an object such as {"measure": [0, 2]}')
    for name in (name for name in node.value if not plain_name(name)):
        hint = suggestion(name, ("measure", "reset")) or "self-loops among the edges say where one-qubit gates run"
        raise node.get(name).error("only measure and reset can be kept to some qubits", hint)
    return {name: [read_qubit(q, count) for q in node.require(name).elements()] for name in node.value}


def _angles(node: Node) -> list[str]:
    entries = [node] if isinstance(node.value, str) else node.elements()
    for entry in entries:
        text = entry.text()
        try:
            Device(1, (), angles=text)
        except QirError as error:
            raise entry.error(error.message, error.hint) from None
    return [entry.text() for entry in entries]


def _labels(node: Node, count: int) -> list[int]:
    labels = [label.integer("a qubit's number", 0, _HIGHEST_LABEL) for label in node.elements()]
    if labels and (len(labels) != count or labels != sorted(set(labels))):
        raise node.expected(f"{count} ascending numbers, one for each qubit")
    return labels


def _cycle(node: Node) -> float | None:
    return node.optional_number("a cycle's length in nanoseconds, above 0", SHORTEST_CYCLE_NS, LONGEST_NS)


def read_coordinates(node: Node, count: int) -> list[tuple[float, float]]:
    points = [point.pair("a point such as [0, 1.5]") for point in node.elements()]
    if points and len(points) != count:
        raise node.error(f"{len(points)} points for {count} qubits")
    return [(_coordinate(x), _coordinate(y)) for x, y in points]


def _coordinate(node: Node) -> float:
    return node.number("a coordinate", -_FARTHEST_COORDINATE, _FARTHEST_COORDINATE)
