"""Read the qubits, edges and calibrations that a device's JSON names."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from typing import Any

import attrs

from qir._ir.device import (
    LONGEST_NS,
    Edge,
    GateCalibration,
    QubitCalibration,
    plain_name,
)
from qir._ir.errors import suggestion
from qir._ir.json_node import Node

MOST_CALIBRATIONS = 1_000_000
_OTHER_NAMES = {"readout": "measure", "measurement": "measure", "meas": "measure", "cnot": "cx"}
NOTES = (
    "author", "comment", "comments", "date", "description", "license", "metadata", "note", "notes", "source",
    "title", "url", "vendor",
)  # fmt: skip
_WIDTH_OF_SITE = {"qubits": 1, "edges": 2}


def read_qubit(node: Node, count: int) -> int:
    return node.integer("a qubit", 0, count - 1)


def read_edge(node: Node, count: int) -> Edge:
    a, b = node.pair("an edge such as [0, 1]")
    return read_qubit(a, count), read_qubit(b, count)


def read_error(node: Node) -> float | None:
    return node.optional_number("an error rate from 0 to 1", 0, 1)


def _time(node: Node) -> float | None:
    return node.optional_number("a time in nanoseconds that is not negative", 0, LONGEST_NS)


class Sites:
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


def read_gates(node: Node, sites: Sites) -> list[GateCalibration]:
    """Read the calibrations. An entry without "qubits" fills in whatever the entries with them leave out."""
    exact: dict[tuple[str, tuple[int, ...]], GateCalibration] = {}
    defaults: dict[tuple[str, int], GateCalibration] = {}
    for entry in node.elements():
        entry.check_keys(("name", "qubits", "on", "duration_ns", "error"), NOTES)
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


def read_coherence(node: Node, count: int) -> list[QubitCalibration]:
    """Read T1 and T2. An entry without "qubit" fills in whatever the entries with one leave out."""
    everywhere = -1
    entries: dict[int, QubitCalibration] = {}
    for entry in node.elements():
        entry.check_keys(("qubit", "t1_ns", "t2_ns"), NOTES)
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
