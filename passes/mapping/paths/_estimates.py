"""Estimate the CX of ladders, of the routers on a path, and of the routers on the whole device."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from qir._ir.device import Device
from qir._ir.routed import Request
from qir.passes.mapping.paths._hubs import Row
from qir.passes.mapping.paths._structure import Structure

# These were fitted to QAOA on random graphs and to banded QFTs, on a line, on heavy-hex and on a grid.
# Where a qubit has many more partners than neighbours, routing takes 2 CX for each pair, over this share.
_SHARE_ON_A_RING, _SHARE_FOR_EACH_FURTHER_NEIGHBOUR = 0.27, 0.17
# A SWAP network for a band must cross over and come back.
_BAND_OVER_LADDERS = 1.5
# On a path the routers skip some of a network's SWAPs: more, the fewer of the qubits passed are partners.
_POWER_OF_THE_FILL = 0.25


class Estimates(NamedTuple):
    """`on_device` is for SWAPs of three CX, and `on_path` for those of two."""

    ladders: float
    on_path: float
    on_device: float


def crowding(structure: Structure, device: Device) -> float:
    """Return the share of the pairs that no layout can bring together, going by the degrees alone."""
    most = max(Counter(site for edge in device.couplers for site in edge).values(), default=0)
    return sum(max(degree - most, 0) for degree in structure.degrees) / sum(structure.degrees)


def estimates(structure: Structure, row: Row, request: Request) -> Estimates:
    device = request.device
    gates, busy = structure.interactions + structure.others, len(row.qubits)
    ladders = 2 * row.reach
    layers = 2 * structure.interactions / sum(structure.degrees)
    network = min(_BAND_OVER_LADDERS * ladders, max(ladders, layers * busy * (busy - 1)))
    neighbours = 2 * len(device.couplers) / device.num_qubits
    share = min(_SHARE_ON_A_RING + _SHARE_FOR_EACH_FURTHER_NEIGHBOUR * max(neighbours - 2, 0), 1)
    routed = gates * (2 + (2 / share - 2) * crowding(structure, device)) - structure.others
    if request.translation:  # The basis may hold an interaction as one gate.
        routed -= structure.interactions
    return Estimates(ladders, network * min(gates / row.reach, 1) ** _POWER_OF_THE_FILL, routed)
