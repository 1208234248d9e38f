"""What step one finds out about a circuit, before any device is known."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Circuit, Operation


@attrs.frozen
class Lowered:
    """A circuit with no defined gate and no standard gate on more than two qubits.

    A written `swap` has become a renaming, so operations name each qubit by the logical qubit that it started as,
    and logical qubit i ends on `final_wires[i]`.
    """

    circuit: Circuit
    operations: tuple[Operation, ...]
    final_wires: tuple[int, ...]
    global_phase: Angle


@attrs.frozen(eq=False)
class Block:
    """A run of operations on one qubit or one pair, which is scheduled as a whole.

    `operations` are indices of lowered operations. If `needs_edge`, the two `qubits` must be neighbours when it runs.
    `groups` holds its commuting group on each qubit, then on each classical bit that it touches. `cx` is the fewest
    CX that can make it, and `swap_cx` what a SWAP directly beside it adds to that. It is `symmetric` if it commutes
    with the same Pauli on both qubits, as a ZZ rotation does, or if it is a term of `anyorder`.
    """

    index: int
    qubits: tuple[int, ...]
    operations: tuple[int, ...]
    groups: tuple[int, ...]
    needs_edge: bool = False
    cx: int = 0
    swap_cx: int = 3
    symmetric: bool = False


@attrs.frozen
class Commutation:
    """Blocks in an order that can be run, and for each qubit, then each bit, the numbers of its groups in order."""

    blocks: tuple[Block, ...]
    wires: tuple[tuple[int, ...], ...]


@attrs.frozen
class Ldpg:
    """The logical data precedence graph: every block of a group precedes every block of the wire's next group.

    Storing groups in place of edges keeps it linear in size. `successor` and `predecessor` are -1 at a wire's ends.
    """

    blocks: tuple[Block, ...]
    members: Sequence[Sequence[int]]
    successor: Sequence[int]
    predecessor: Sequence[int]


@attrs.frozen
class Priorities:
    """The latency-weighted depth of each block and each lowered operation.

    `rank` orders blocks as their priority does, but a block that takes no time still ranks above its children.
    """

    of_block: Sequence[int]
    of_operation: Sequence[int]
    rank: Sequence[int]
