"""What step two is asked for, and the routed circuit that it holds before any timing."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import attrs

from qir._ir.blocks import Block
from qir._ir.circuit import Operation
from qir._ir.device import Device, Edge
from qir._ir.experiment import Experiment
from qir._ir.job import Candidate, Progress, RoutingJob
from qir._ir.physical import PhysicalCircuit


class Translation(Protocol):
    def run(self, circuit: PhysicalCircuit, request: Request) -> PhysicalCircuit: ...


@attrs.frozen(kw_only=True)
class Request:
    """The device, and everything that the user wants of the schedule. If `only_edges` are given, no others are used."""

    device: Device
    strategy: str
    objective: str
    effort: str
    seed: int
    pinned: Mapping[int, int]
    avoid: frozenset[int]
    restore_layout: bool
    late: bool
    synchronous: bool
    delays: bool
    progress: Progress | None
    spares_in_zero: bool = True
    decouple: str | None = None
    rewrite: bool = False
    takes_partial_layouts: bool = True
    experiment: Experiment = attrs.Factory(Experiment)
    # Set where rewritten circuits must be translated before they are compared, since CX would misjudge them.
    translation: Translation | None = None
    only_edges: tuple[Edge, ...] = ()
    cx_to_beat: int | None = None  # An earlier result has so few, and any with more loses.


@attrs.frozen
class Candidates:
    """The job, and the orders proposed for it; none if the ties stay open.

    `closing` are the final measurements and the barriers among them, which wait until every SWAP is done.
    """

    job: RoutingJob
    proposals: tuple[Candidate, ...]
    closing: tuple[Block, ...]


class Placed(NamedTuple):
    """A block, a piece of one, or an added SWAP, on physical qubits. If `movable`, it keeps its block's groups."""

    sites: tuple[int, ...]
    operations: tuple[Operation, ...]
    block: Block | None = None
    movable: bool = False


@attrs.frozen
class Routed:
    """Gates and SWAPs in order, all legal on the device. The last `closing` entries are the final measurements."""

    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    placed: tuple[Placed, ...]
    closing: int
