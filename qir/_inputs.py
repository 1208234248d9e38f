"""Turn what users have into circuits, devices and schedules."""

from __future__ import annotations

import json
import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from qir._ir.circuit import Circuit
from qir._ir.device import Device
from qir._ir.errors import PLUGIN_FAULTS, QirError, crashed, unknown
from qir._ir.schedule import Schedule
from qir._ir.schedule_format import MARK
from qir._registry import registry

_WORD = re.compile(r"[^/\\.:]{2,}")  # Longer than a Windows drive letter.
_DEVICE_EXPORTS = {"cirq": "device.metadata.nx_graph", "pytket": "networkx.Graph(architecture.coupling)"}


def as_circuit(circuit: Any) -> Circuit:
    """Accept a Circuit or a Qiskit QuantumCircuit."""
    from qir._ir.well_formed import checked_circuit, vouched

    if isinstance(circuit, Circuit):
        return checked_circuit(circuit)
    if is_from(circuit, "qiskit") and not hasattr(circuit, "to_sparse_list"):
        from qir.plugins.qiskit._circuits import from_qiskit

        return vouched(from_qiskit(circuit))
    from qir.grammar.circuits._foreign import CIRCUIT_EXPORTS, how_to_export

    hint = "read a file with qir.load, or text with qir.loads"
    if isinstance(circuit, list | tuple):
        hint = "pass one circuit at a time; qir.compile_many takes a list of files"
    if isinstance(circuit, Schedule):
        hint = "give its source; qir.verify takes that first, and qir.translate changes a schedule's gates"
    if hasattr(circuit, "to_sparse_list") or is_from(circuit, "openfermion"):
        hint = "qir.evolution turns a Hamiltonian into a circuit"
    for package in CIRCUIT_EXPORTS:
        if is_from(circuit, package):
            raise QirError(f"expected a circuit, not {package}'s {type(circuit).__name__}", hint=how_to_export(circuit))
    raise QirError(f"expected a circuit, not {type(circuit).__name__}", hint=hint)


def as_layout(layout: Any, circuit: Any) -> Any:
    """Turn Qiskit's forms of an initial layout, for the circuit as it was given, into ours. Leave any other alone."""
    parts = [*layout, *layout.values()] if isinstance(layout, Mapping) else layout
    if is_from(layout, "qiskit") and hasattr(layout, "initial_layout"):
        raise QirError("a TranspileLayout holds two layouts", hint="pass its initial_layout")
    has_qubits = isinstance(parts, list | tuple) and any(is_from(part, "qiskit") for part in parts)
    if has_qubits or (is_from(layout, "qiskit") and hasattr(layout, "get_virtual_bits")):
        from qir.plugins.qiskit._layouts import layout_from_qiskit

        return layout_from_qiskit(layout, circuit)
    return layout


def device(description: Any) -> Device:
    """Return a device from a topology such as "grid:10x12", a file's path, a networkx graph, a Qiskit backend, Target
    or CouplingMap, or an Amazon Braket device or its capabilities.

    A graph's nodes keep their numbers if all are whole numbers from 0 up, or spell them; any other nodes are numbered
    in the graph's own order. A directed graph gives one-way edges.

    >>> import qir
    >>> qir.device("line:3").couplers
    ((0, 1), (1, 2))
    """
    if isinstance(description, Device):
        return description
    if is_from(description, "qiskit"):
        from qir.plugins.qiskit._devices import device_from_qiskit

        return device_from_qiskit(description)
    if is_from(description, "networkx") and hasattr(description, "is_directed"):
        return _from_graph(description)
    if text := _json_text(description):
        from qir.grammar.devices._read import parse_device

        chip = parse_device(text)
        return attrs.evolve(chip, name=str(getattr(description, "name", chip.name)))
    if isinstance(description, str) and not _names_a_file(description):
        return _from_topology(description)
    if isinstance(description, str | os.PathLike):
        from qir.grammar.devices._read import load_device

        return load_device(description)
    if isinstance(description, type):
        name = description.__name__
        raise QirError(f"expected a device, not the class {name}", hint=f"make one by calling it, as in {name}()")
    hint = 'give a topology such as "line:5", a file\'s path, a networkx graph, or qir.Device(qubits, edges)'
    for package, export in _DEVICE_EXPORTS.items():
        if is_from(description, package):
            hint = f"pass its graph: qir.device({export})"
    raise QirError(f"expected a device, not {type(description).__name__}", hint=hint)


def load_schedule(path: str | os.PathLike[str]) -> Schedule:
    """Read back a schedule that was written in the "json" format."""
    from qir._ir.text_files import read_text
    from qir.grammar.schedules._read import parse_schedule

    return parse_schedule(read_text(path, MARK), os.fsdecode(path))


def device_files(description: Any) -> list[str]:
    """Return the files that `device` may read for a description."""
    if not isinstance(description, str | os.PathLike) or not os.path.isfile(description):
        return []
    from qir.grammar.devices._read import configuration_beside

    return [os.fsdecode(path) for path in (description, configuration_beside(Path(description))) if path]


def _names_a_file(text: str) -> bool:
    if os.path.exists(text) and not os.path.isdir(text):
        return True
    family = text.partition(":")[0].strip()
    return family not in registry().entries["topology"] and not _WORD.fullmatch(family)


def _from_topology(text: str) -> Device:
    family, colon, size = (part.strip() for part in text.partition(":"))
    topologies = registry().entries["topology"]
    if family not in topologies and family.lower() in topologies:
        family = family.lower()
    if family not in topologies and not colon:
        error = unknown("topology", family, topologies)
        hint = error.hint or "; ".join(registry().problems)
        if family.lower().startswith(("ibm", "fake")):
            hint = "for an IBM chip, name its props_NAME.json file, or in Python pass the backend itself"
        raise QirError(f"{error.message} (as in line:5), or name a file that exists", hint=hint)
    topology = registry().find("topology", family)
    culprit = f"the topology {family} of the plugin {topologies[family].plugin}"
    try:
        built = topology.build(size)
        if is_from(built, "networkx") and hasattr(built, "is_directed"):
            built = _from_graph(built)
    except QirError:
        raise
    except PLUGIN_FAULTS as error:
        raise crashed(f"{culprit} failed on {text!r}", error) from error
    if not isinstance(built, Device):
        raise QirError(f"{culprit} returned {type(built).__name__}, which is not a Device or a networkx graph")
    return built if built.name else attrs.evolve(built, name=text)


def _from_graph(graph: Any) -> Device:
    numbered = all(isinstance(node, numbers.Integral) and int(node) >= 0 for node in graph)
    spelled = _spells_numbers(graph)
    qubit = {node: int(node) if numbered or spelled else position for position, node in enumerate(graph)}
    edges = dict.fromkeys((qubit[a], qubit[b]) for a, b in graph.edges())
    chip = Device(max(qubit.values(), default=-1) + 1, edges, directed=graph.is_directed(), name=str(graph.name))
    return attrs.evolve(chip, dead_qubits=set(range(chip.num_qubits)) - set(qubit.values()))


def _spells_numbers(graph: Any) -> bool:
    """Braket names qubits "1" to "20", and networkx reads an edge list so."""
    return all(isinstance(node, str) and re.fullmatch("0|[1-9][0-9]{0,3}", node) for node in graph)


def _json_text(description: Any) -> str:
    """Return a device's JSON, if it is given as such or as Braket's capabilities, which one reader then takes."""
    if isinstance(description, str):
        return description if description.lstrip().startswith("{") and not os.path.exists(description) else ""
    if isinstance(description, dict) and not description.keys().isdisjoint(
        ["braketSchemaHeader", "deviceCapabilities"]
    ):
        return json.dumps(description, default=str, skipkeys=True)
    capabilities = getattr(description, "properties", description) if is_from(description, "braket") else None
    return capabilities.json() if capabilities and hasattr(capabilities, "braketSchemaHeader") else ""


def is_from(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)
