"""Estimate the CX of ladders, of the routers on a path, and of the routers on the whole device.

The numbers here were fitted to QAOA on random graphs and bands and to banded QFTs, on a line, on heavy-hex and on a
grid. The *fill* is the share of partners among the qubits that lie between a hub and its last partner in the best row.
"""

from __future__ import annotations

from typing import NamedTuple

from qir._ir.routed import Request
from qir.passes.mapping.paths._reading import Reading
from qir.passes.mapping.paths._structure import Structure

# On a path, as a multiple of what ladders take. Where gates commute, a SWAP makes up to two new pairs of neighbours.
_OF_AN_EMPTY_LAYER, _FOR_ITS_FILL = 0.65, 0.25
_OF_WAVES_IN_A_BAND = 1.9
# On the whole device, in CX for each pair beyond its own two, and over the number of ways on from a site.
_IN_A_LAYER, _IN_WAVES, _POWER_OF_THE_FILL = 0.65, 2.5, 0.5
_IF_ALL_PAIRS_MEET = 0.9  # Whatever the device.
_AFTER_POLISHING = 0.88  # Only SWAPs of three CX leave that pass anything to find.


class Estimates(NamedTuple):
    """`on_device` is for SWAPs of three CX, and `on_path` for those of two."""

    ladders: float
    on_path: float
    on_device: float


def estimates(structure: Structure, reading: Reading, request: Request) -> Estimates:
    row, device, ordered = reading.row, request.device, reading.sequential_share
    gates, ladders = structure.interactions + structure.others, 2 * row.reach
    fill = min(gates / row.reach, 1)
    density = sum(structure.degrees) / (len(row.qubits) * (len(row.qubits) - 1))
    in_waves = min(_OF_WAVES_IN_A_BAND, max(fill / density, 1))
    on_path = ladders * (ordered * in_waves + (1 - ordered) * (_OF_AN_EMPTY_LAYER + _FOR_ITS_FILL * fill))
    ways_on = max(2 * len(device.couplers) / device.num_qubits - 1, 1)
    most = max(structure.degrees)
    moving = (ordered * _IN_WAVES + (1 - ordered) * _IN_A_LAYER) / ways_on
    moving = max(moving, _IF_ALL_PAIRS_MEET * density * max(1 - (ways_on + 1) / most, 0))
    on_device = gates * (2 + moving) * _AFTER_POLISHING / fill ** (_POWER_OF_THE_FILL / ways_on) - structure.others
    # Such a basis may hold an interaction as one gate.
    return Estimates(ladders, on_path, on_device - structure.interactions * bool(request.translation))
