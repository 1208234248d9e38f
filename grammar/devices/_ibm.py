"""Read IBM's backend files: the configuration (conf_NAME.json) and the properties (props_NAME.json).

They list the same instructions here as they do in the `Target` that qiskit-ibm-runtime builds from them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qir._ir.calibration_json import known_width, read_edge, read_error, read_qubit
from qir._ir.device import LONGEST_NS, MOST_QUBITS, Device, Edge
from qir._ir.device_faults import ENTANGLERS
from qir._ir.device_json import read_coordinates, read_grid
from qir._ir.json_node import Node
from qir.grammar.devices._instructions import NS_PER_SECOND, PER_SECOND, Instruction, assemble

# The properties list these, but they are native only where the configuration says so.
_FRACTIONAL = frozenset({"rx", "rzz"})
_NOT_GATES = frozenset({"measure", "reset"})

_Sites = list[tuple[int, ...]]


class Configuration(NamedTuple):
    """A chip without its calibration. `native` has each instruction's qubits, or none if the file names none."""

    name: str
    size: int
    coupling: list[Edge]
    native: dict[str, _Sites]
    dt: float | None
    coordinates: list[tuple[float, float]]
    grid: dict[str, int]


def is_configuration(root: Node) -> bool:
    return isinstance(root.value, dict) and "n_qubits" in root.value and "coupling_map" in root.value


def is_properties(root: Node) -> bool:
    qubits = root.get("qubits").value
    return isinstance(qubits, list) and "gates" in root.value and "edges" not in root.value


def read_configuration(root: Node) -> Configuration:
    count = root.require("n_qubits").integer("a number of qubits", 1, MOST_QUBITS)
    coupling = root.get("coupling_map")
    if coupling.value is None and count > 1:
        raise coupling.error("the file does not say which qubits are coupled", f"if all are, use complete:{count}")
    points, grid = root.get("coords"), root.get("timing_constraints")
    dt_ns = root.get("dt").optional_number("a cycle's length in nanoseconds", 0, LONGEST_NS)
    return Configuration(
        root.get("backend_name").text(),
        count,
        [read_edge(edge, count) for edge in coupling.elements()],
        _native(root, count),
        dt_ns and dt_ns * (1 / NS_PER_SECOND),
        read_coordinates(points, count) if len(points.elements()) == count else [],
        {} if grid.value is None else read_grid(grid),
    )


def _native(root: Node, count: int) -> dict[str, _Sites]:
    basis = {gate.text() for gate in root.get("basis_gates").elements()}
    if not basis:
        return {}
    supported = root.get("supported_instructions")
    names = basis | (_NOT_GATES if supported.value is None else _NOT_GATES & {n.text() for n in supported.elements()})
    names |= {entry.require("name").text() for entry in root.get("instruction_signatures").elements()}
    sites = {entry.require("name").text(): entry.get("coupling_map") for entry in root.get("gates").elements()}
    return {name: [_qubits(site, count) for site in sites.get(name, Node(None)).elements()] for name in sorted(names)}


def uncalibrated(chip: Configuration) -> Device:
    """Return the chip that a configuration describes by itself."""
    return _assembled(chip, chip.name, _listed(chip, {}), [], set())


def read_properties(root: Node, chip: Configuration | None) -> Device:
    """Return the calibrated chip. Its edges are the pairs that have a two-qubit gate."""
    qubits = [_by_name(qubit) for qubit in root.get("qubits").elements()]
    count = len(qubits)
    if not 1 <= count <= MOST_QUBITS:
        raise root.get("qubits").error(f"a device has 1 to {MOST_QUBITS} qubits, not {count}")
    if chip and chip.size != count:
        raise root.get("qubits").error(f"there are {count} qubits here, but {chip.size} in the configuration file")
    measured: dict[str, list[Instruction]] = defaultdict(list)
    off_gates = set()
    for entry in root.get("gates").elements():
        name, values = entry.require("gate").text(), _by_name(entry.get("parameters"))
        site = _qubits(entry.require("qubits"), count)
        measured[name].append(Instruction(name, site, _time(values, "gate_length"), _error(values, "gate_error")))
        if _is_switched_off(values):
            off_gates.add((name, site))
    measured["measure"] = [
        Instruction("measure", (q,), _time(values, "readout_length"), _error(values, "readout_error"))
        for q, values in enumerate(qubits)
    ]
    chip = chip or Configuration("", count, [], {}, None, [], {})
    native = chip.native or {name: [] for name in _probably_native(set(measured))}
    chip = chip._replace(native=native | {"measure": []})
    off = {q for q, values in enumerate(qubits) if _is_switched_off(values)}
    listed = list(_listed(chip, measured))
    if any(len(entry.qubits) == 2 for entry in listed):  # Switching every coupler off must not bring them all back.
        chip = chip._replace(coupling=[])
    working = [entry for entry in listed if entry[:2] not in off_gates and off.isdisjoint(entry.qubits)]
    lifetimes = [(_time(values, "T1"), _time(values, "T2")) for values in qubits]
    return _assembled(chip, root.get("backend_name").text() or chip.name, working, lifetimes, off)


def _probably_native(listed: set[str]) -> set[str]:
    return (listed - _FRACTIONAL if listed.intersection(ENTANGLERS) else listed) | _NOT_GATES


def _listed(chip: Configuration, measured: dict[str, list[Instruction]]) -> Iterator[Instruction]:
    """Yield each native instruction wherever either file has it. One that neither places is everywhere."""
    for name, sites in chip.native.items():
        known = {site: Instruction(name, site) for site in sites}
        known.update((entry.qubits, entry) for entry in measured.get(name, ()))
        yield from known.values() or (Instruction(name, site) for site in _everywhere(name, chip))


def _everywhere(name: str, chip: Configuration) -> _Sites:

    width = known_width(name)
    return [(q,) for q in range(chip.size)] if width == 1 else [e for e in chip.coupling if width and e[0] != e[1]]


def _assembled(
    chip: Configuration,
    name: str,
    instructions: Iterable[Instruction],
    lifetimes: list[tuple[float | None, float | None]],
    switched_off: set[int],
) -> Device:
    return assemble(
        chip.size,
        instructions,
        coupling=chip.coupling,
        dt=chip.dt,
        lifetimes=lifetimes,
        switched_off=switched_off,
        name=name,
        coordinates=chip.coordinates,
        angles=["rzz(0..pi/2)"] if "rzz" in chip.native else (),
        **chip.grid,
    )


def _qubits(node: Node, count: int) -> tuple[int, ...]:
    qubits = tuple(read_qubit(q, count) for q in node.elements())
    if len(set(qubits)) < len(qubits):
        raise node.expected("different qubits")
    return qubits


def _by_name(node: Node) -> dict[str, Node]:
    """Index a list of {name, value, unit}. A value that is not listed reads as null."""
    values: dict[str, Node] = defaultdict(lambda: Node({}))
    values.update((entry.require("name").text(), entry) for entry in node.elements())
    return values


def _error(values: dict[str, Node], name: str) -> float | None:
    return read_error(values[name].get("value"))


def _time(values: dict[str, Node], name: str) -> float | None:
    """Return a time in seconds, rounded as Qiskit rounds it."""
    value, unit = values[name].get("value"), values[name].get("unit")
    if value.value is None:
        return None
    if unit.text() not in PER_SECOND:
        raise unit.expected("one of the units ns, us, ms and s")
    scale = PER_SECOND[unit.text()]
    return value.number("a time that is not negative", 0, LONGEST_NS / NS_PER_SECOND * scale) / scale


def _is_switched_off(values: dict[str, Node]) -> bool:
    return values["operational"].get("value").value == 0
