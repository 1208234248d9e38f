"""The device file format: a Device to and from JSON data."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from typing import Any

import attrs

from qir._ir.device import (
    COARSEST_GRID,
    GRID,
    LONGEST_NS,
    MOST_QUBITS,
    SHORTEST_CYCLE_NS,
    Device,
    Edge,
    GateCalibration,
    QubitCalibration,
    plain_name,
)
from qir._ir.errors import QirError, suggestion
from qir._ir.json_node import Node

VERSION = 3
MOST_CALIBRATIONS = 1_000_000
_FARTHEST_COORDINATE = 1e9
_HIGHEST_LABEL = 10**9
_OTHER_NAMES = {"readout": "measure", "measurement": "measure", "meas": "measure", "cnot": "cx"}
_KEYS = (
    "version", "name", "qubits", "edges", "directed", "dead_qubits", "dead_edges", "exclusive_neighbours",
    "crosstalk", "dt_ns", "gates", "coherence", "coordinates",
)  # fmt: skip
_FIRST_VERSION = dict.fromkeys(("only_on", *GRID), 2) | {"angles": 3, "labels": 3}
_NOTES = (
    "author", "comment", "comments", "date", "description", "license", "metadata", "note", "notes", "source",
    "title", "url", "vendor",
)  # fmt: skip
_WIDTH_OF_SITE = {"qubits": 1, "edges": 2}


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
    root.check_keys((*_KEYS, *_FIRST_VERSION), _NOTES)
    count = root.require("qubits").integer("a number of qubits", 1, MOST_QUBITS)
    sites = _Sites(count, [read_edge(node, count) for node in root.require("edges").elements()], embedded)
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
        gates=_gates(root.get("gates"), sites),
        coherence=_coherence(root.get("coherence"), count),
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


def read_qubit(node: Node, count: int) -> int:
    return node.integer("a qubit", 0, count - 1)


def read_edge(node: Node, count: int) -> Edge:
    a, b = node.pair("an edge such as [0, 1]")
    return read_qubit(a, count), read_qubit(b, count)


def _cycle(node: Node) -> float | None:
    return node.optional_number("a cycle's length in nanoseconds, above 0", SHORTEST_CYCLE_NS, LONGEST_NS)


def read_error(node: Node) -> float | None:
    return node.optional_number("an error rate from 0 to 1", 0, 1)


def read_coordinates(node: Node, count: int) -> list[tuple[float, float]]:
    points = [point.pair("a point such as [0, 1.5]") for point in node.elements()]
    if points and len(points) != count:
        raise node.error(f"{len(points)} points for {count} qubits")
    return [(_coordinate(x), _coordinate(y)) for x, y in points]


def _coordinate(node: Node) -> float:
    return node.number("a coordinate", -_FARTHEST_COORDINATE, _FARTHEST_COORDINATE)


def _time(node: Node) -> float | None:
    return node.optional_number("a time in nanoseconds that is not negative", 0, LONGEST_NS)


class _Sites:
    """The qubits and edges that the rest of the file may name."""

    def __init__(self, count: int, edges: list[Edge], is_trusted: bool) -> None:
        self.is_trusted = is_trusted
        self.count = count
        self.edges = edges
        self._known = set(edges)

    def known_edge(self, node: Node) -> Edge:
        edge = read_edge(node, self.count)
        if edge not in self._known and edge[::-1] not in self._known and not self.is_trusted:
            raise node.error(f"{list(edge)} is not one of the device's edges")
        return edge

    def site(self, node: Node) -> tuple[int, ...]:
        qubits = node.elements() if isinstance(node.value, list | tuple) else [node]
        return self.known_edge(node) if len(qubits) == 2 else tuple(read_qubit(q, self.count) for q in qubits)

    def of_width(self, width: int) -> list[tuple[int, ...]]:
        if width == 1:
            return [(q,) for q in range(self.count)]
        return [edge for edge in dict.fromkeys(self.edges) if edge[0] != edge[1]]


def _gates(node: Node, sites: _Sites) -> list[GateCalibration]:
    """Read the calibrations. An entry without "qubits" fills in whatever the entries with them leave out."""
    exact: dict[tuple[str, tuple[int, ...]], GateCalibration] = {}
    defaults: dict[tuple[str, int], GateCalibration] = {}
    for entry in node.elements():
        entry.check_keys(("name", "qubits", "on", "duration_ns", "error"), _NOTES)
        name = entry.require("name").text() if sites.is_trusted else _gate_name(entry.require("name"))
        where = entry.get("qubits")
        site = () if where.value is None else sites.site(where)
        gate = GateCalibration(name, site, _time(entry.get("duration_ns")), read_error(entry.get("error")))
        if where.value is None:
            first = defaults.setdefault((name, _width(entry, name)), gate)
        else:
            first = exact.setdefault((name, site), gate)
        if first != gate:
            raise entry.error(f"{name} is given twice for the same qubits, with different values")
    for (name, width), default in defaults.items():
        for site in sites.of_width(width):
            # An entry for one direction of an edge also holds for the other.
            given = exact.get((name, site)) or exact.get((name, site[::-1])) or default
            exact[name, site] = attrs.evolve(given, qubits=site)
        if len(exact) > MOST_CALIBRATIONS:
            raise node.error(f"a device has at most {MOST_CALIBRATIONS} calibrations")
    return [_filled(gate, defaults.get((gate.name, len(gate.qubits)))) for gate in exact.values()]


def _gate_name(node: Node) -> str:
    """Return any name but one that differs from a standard gate's only by case or punctuation, or is a synonym."""
    plain = re.sub(r"\W", "", unicodedata.normalize("NFKC", node.text())).lower()
    plain = _OTHER_NAMES.get(plain, plain)
    if plain != node.text() and plain in _known_widths():
        raise node.error(f"no gate is named {node.text()!r}", f"did you mean {plain}?")
    return node.text()


def known_width(name: str) -> int:
    """Return the qubits of a standard instruction on one or two, and 0 for any other name."""
    return _known_widths().get(plain_name(name) or name, 0)


@cache
def _known_widths() -> dict[str, int]:
    from qir._ir.library import STANDARD  # It needs NumPy, which a plain device does not.

    widths = {name: gate.width for name, gate in STANDARD.items() if gate.width in (1, 2)}
    return widths | {"measure": 1, "reset": 1, "ecr": 2}


def _width(entry: Node, name: str) -> int:
    """Return whether an entry without "qubits" is about every qubit (1) or every edge (2)."""
    on = entry.get("on")
    if on.value is not None:
        if on.text() not in _WIDTH_OF_SITE:
            raise on.expected('"qubits" or "edges"')
        return _WIDTH_OF_SITE[on.text()]
    if not known_width(name):
        hint = suggestion(name, _known_widths()) or 'add "on": "qubits" or "on": "edges"'
        raise entry.get("name").error(f"{name!r} is not a standard gate on one or two qubits", hint)
    return known_width(name)


def _coherence(node: Node, count: int) -> list[QubitCalibration]:
    """Read T1 and T2. An entry without "qubit" fills in whatever the entries with one leave out."""
    everywhere = -1
    entries: dict[int, QubitCalibration] = {}
    for entry in node.elements():
        entry.check_keys(("qubit", "t1_ns", "t2_ns"), _NOTES)
        qubit = everywhere if entry.get("qubit").value is None else read_qubit(entry.get("qubit"), count)
        times = QubitCalibration(qubit, _time(entry.get("t1_ns")), _time(entry.get("t2_ns")))
        if entries.setdefault(qubit, times) != times:
            raise entry.error("the same qubit is given twice, with different values")
    if default := entries.pop(everywhere, None):
        return [_filled(entries.get(q, QubitCalibration(q)), default) for q in range(count)]
    return list(entries.values())


def _filled(entry: Any, default: Any) -> Any:
    if default is None:
        return entry
    gaps = [field.name for field in attrs.fields(type(entry)) if getattr(entry, field.name) is None]
    return attrs.evolve(entry, **{name: getattr(default, name) for name in gaps})
