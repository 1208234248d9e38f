"""Read a device from a file or from text. The format is recognised from the content."""

from __future__ import annotations

import logging
import os
import re
from pathlib import Path

import attrs

from qir._ir.device import MOST_QUBITS, Device
from qir._ir.device_json import device_from_json
from qir._ir.errors import QirError
from qir._ir.json_node import Node
from qir._ir.text_files import clean, decode, read_text
from qir.grammar.devices import _braket as braket
from qir.grammar.devices import _ibm as ibm
from qir.grammar.devices._edge_list import parse_graph
from qir.grammar.devices._typed_json import check_length, read_json, without_comments

_PROPERTIES = re.compile("properties|props", re.IGNORECASE)


def load_device(path: str | os.PathLike[str]) -> Device:
    """Read a device file. IBM's properties take in the configuration file beside them, if there is one."""
    name = os.fsdecode(path)
    device = _parse(read_text(path), name, Path(name))
    return device if device.name else attrs.evolve(device, name=Path(name).stem)


def parse_device(text: str | bytes, name: str = "<string>") -> Device:
    """Read our JSON, IBM's or Braket's, or an edge list. Errors call the text `name`."""
    return _parse(clean(text, name) if isinstance(text, str) else decode(text, name), name, None)


def _parse(text: str, name: str, path: Path | None) -> Device:
    check_length(text, name)
    if without_comments(text).lstrip().startswith("{"):
        return read_json(text, name, lambda root: _from_json(root, path))
    graph = parse_graph(text, name, highest=MOST_QUBITS - 1)
    if any(weight not in (None, 1) for _, _, weight in graph.edges):
        unused = "the size of the matrix's entries" if graph.is_matrix else "the third column"
        logging.getLogger("qir").warning("qir: %s: a device's edge list has no use for %s", name, unused)
    return Device(graph.size, [(a, b) for a, b, _ in graph.edges], directed=graph.directed)


def _from_json(root: Node, path: Path | None) -> Device:
    if braket.is_capabilities(root):
        return braket.read_capabilities(root)
    if isinstance(root.get("deviceCapabilities").value, str):  # As `aws braket get-device` prints them.
        name, inner = root.get("deviceName").text(), root.get("deviceCapabilities").text()
        return read_json(
            inner, f"{path or '<string>'}, deviceCapabilities", lambda x: braket.read_capabilities(x, name)
        )
    if ibm.is_configuration(root):
        return ibm.uncalibrated(ibm.read_configuration(root))
    if ibm.is_properties(root):
        other = configuration_beside(path) if path else None
        configuration = read_json(read_text(other), str(other), ibm.read_configuration) if other else None
        return ibm.read_properties(root, configuration)
    return device_from_json(root.value)


def configuration_beside(path: Path) -> Path | None:
    """Return the file that holds the configuration for IBM's properties: conf_fez.json for props_fez.json."""
    for word in ("conf", "configuration", "config", "CONF"):
        other = path.with_name(_PROPERTIES.sub(word, path.name, count=1))
        if other != path and os.path.isfile(other) and _is_about_a_chip(other):
            return other
    return None


def _is_about_a_chip(path: Path) -> bool:
    """A config.json beside properties.json may well be another program's. A damaged one of IBM's is still read."""
    try:
        text = read_text(path)
    except QirError:
        return False
    return any(f'"{key}"' in text for key in ("coupling_map", "basis_gates")) and '"n_qubits"' in text
