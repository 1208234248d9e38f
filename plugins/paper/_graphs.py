"""Take graphs as researchers have them, with any names for the nodes, and number them for the kernels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

from qir._ir.device import MOST_QUBITS, Device
from qir._ir.errors import QirError
from qir.plugins.paper._chip import FAR, NumberedDevice, Problem, as_pairs, chip_of

Pair = tuple[Any, Any]


class Numbered(NamedTuple):
    """A graph's nodes and edges as they were given, and the edges by the nodes' places in `nodes`."""

    nodes: list[Any]
    edges: list[Pair]
    pairs: list[tuple[int, int]]


class NamedChip(NamedTuple):
    """A chip, with the name of each site."""

    chip: NumberedDevice
    names: list[Any]

    def named(self, swaps: Iterable[Sequence[int]]) -> list[Pair]:
        return [(self.names[a], self.names[b]) for a, b in swaps]

    def sites(self, names: Iterable[Hashable]) -> list[int]:
        site_of = {name: site for site, name in enumerate(self.names)}
        try:
            return [site_of[name] for name in names]
        except (KeyError, TypeError) as error:
            raise QirError(f"the device has no such node: {error}") from None


def numbered(graph: Any) -> Numbered:
    """Read a networkx graph or a list of edges."""
    nodes, edges = (list(graph), graph.edges()) if hasattr(graph, "is_multigraph") else ([], graph)
    try:
        listed = [(a, b) for a, b in edges]
        nodes = list(dict.fromkeys([*nodes, *(node for edge in listed for node in edge)]))
    except (TypeError, ValueError):
        raise QirError(f"expected a networkx graph or a list of edges (a, b), not {graph!r:.60}") from None
    number = {node: i for i, node in enumerate(nodes)}
    return Numbered(nodes, listed, [(number[a], number[b]) for a, b in listed])


def named_chip(device: Any) -> NamedChip:
    """Read a connected device: a `Device`, a networkx graph or a list of edges."""
    nodes, _, pairs = numbered(device.graph if isinstance(device, Device) else device)
    if not 1 <= len(nodes) <= MOST_QUBITS:
        raise QirError(f"a device has 1 to {MOST_QUBITS} nodes, not {len(nodes)}")
    chip = chip_of(tuple(range(len(nodes))), tuple(sorted({(min(e), max(e)) for e in pairs if e[0] != e[1]})))
    if FAR in chip.wiring.distance[0]:
        raise QirError("the device must be connected", hint="qir.compile can share a circuit out between islands")
    return NamedChip(chip, [nodes[node] for node in chip.nodes])


def layer_problem(graph: Any, device: Any) -> tuple[Numbered, NamedChip, Problem]:
    """Pose one gate for each edge of an interaction graph. With no device, use a line with one site for each node."""
    gates = numbered(graph)
    width = len(gates.nodes)
    if device is None:
        device = [(i, min(i + 1, width - 1)) for i in range(width)] or [(0, 0)]
    named = named_chip(device)
    if width > len(named.names):
        raise QirError(f"the graph has {width} nodes, but the device has only {len(named.names)}")
    for a, b in gates.edges:
        if a == b:
            raise QirError(f"the self-loop on {a!r} is a one-qubit gate, which needs no routing: leave it out")
    return gates, named, Problem(named.chip, width, as_pairs(gates.pairs), {})


def as_mapping(values: Any, what: str) -> dict[Any, Any]:
    """Read a mapping, or a list as a mapping from 0, 1, 2 and so on."""
    if not isinstance(values, Iterable):
        raise QirError(f"{what} must be a list or a mapping, not {values!r}")
    return dict(values if isinstance(values, Mapping) else enumerate(values))


def checked_count(what: str, value: Any, most: int = 2**64 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 <= int(value) <= most:
        raise QirError(f"{what} must be a whole number from 0 to {most}, not {value!r}")
    return int(value)
