"""What step one finds out about a circuit, before any device is known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Circuit, Operation
from qir._ir.experiment import Observable
from qir._ir.physical import LOWERING, Snapshot, Step, extended
from qir._ir.provenance import Renaming


@attrs.frozen
class Lowered:
    """A circuit with no defined gate and no standard gate on more than two qubits.

    A written `swap` has become a renaming, so operations name each qubit by the logical qubit that it started as,
    and logical qubit i ends on `final_wires[i]`. For rewriting, Pauli rotations on any number of qubits stay whole.
    `history` is empty after the plain lowering of a source. `error_bound` is what approximation has spent.
    """

    circuit: Circuit
    operations: tuple[Operation, ...]
    final_wires: tuple[int, ...]
    global_phase: Angle
    history: tuple[Step, ...] = ()
    renamings: tuple[Renaming, ...] = ()
    observables: tuple[Observable, ...] = ()
    error_bound: float = 0.0

    def snapshot(self) -> Snapshot:
        return Snapshot(self.operations, tuple(range(len(self.final_wires))), self.final_wires, self.global_phase)

    def followed_by(self, step: Step) -> tuple[Step, ...]:
        """Return the history of whatever a step makes of this circuit."""
        lowering = () if any(earlier.proof == LOWERING for earlier in self.history) else (Step("lower", LOWERING),)
        return extended((*self.history, *lowering), self.snapshot(), step)


@attrs.frozen(eq=False)
class Block:
    """A run of operations on one qubit or one pair, which is scheduled as a whole.

    `operations` are indices of lowered operations. If `needs_edge`, the two `qubits` must be neighbours when it runs.
    `wires` are its qubits, then the classical bits that it touches, numbered on from the qubits. A wide
    register that is tested as a whole has one wire more, after the bits. `groups` holds its
    commuting group on each wire: on a shared wire, a block with a lower group must run first. `cx` is the fewest
    CX that can make it, or gates of the basis if there is one, and `swap_cx` what a SWAP directly beside it adds to
    that. It is `symmetric` if it commutes with the same Pauli on both qubits, as a ZZ rotation does, or if it is a
    term of `anyorder`.
    """

    index: int
    qubits: tuple[int, ...]
    operations: tuple[int, ...]
    wires: tuple[int, ...]
    groups: tuple[int, ...]
    needs_edge: bool = False
    cx: int = 0
    swap_cx: int = 3
    symmetric: bool = False


@attrs.frozen
class Commutation:
    """Blocks in an order that can be run.

    A block may gather several runs on one pair that only commuting blocks separate; `run_of` numbers the unbroken
    run that each lowered operation belongs to.
    """

    blocks: tuple[Block, ...]
    group_count: int
    run_of: Sequence[int]


@attrs.frozen
class Ldpg:
    """The logical data precedence graph: every block of a group precedes every block of the wire's next group.

    Storing groups in place of edges keeps it linear in size. The blocks alone tell a router that much, so the groups'
    `members` and `successor` are listed only when they are asked for.
    """

    blocks: tuple[Block, ...]
    group_count: int

    @cached_property
    def members(self) -> Sequence[Sequence[int]]:
        members: list[list[int]] = [[] for _ in range(self.group_count)]
        for block in self.blocks:
            for group in block.groups:
                members[group].append(block.index)
        return members

    @cached_property
    def successor(self) -> Sequence[int]:
        """For each group the next on its wire, or -1."""
        successor, latest = [-1] * self.group_count, dict[int, int]()
        for block in self.blocks:
            for wire, group in zip(block.wires, block.groups, strict=True):
                if latest.setdefault(wire, group) != group:
                    successor[latest[wire]] = latest[wire] = group
        return successor


@attrs.frozen
class Priorities:
    """For each block, its `latency`, and its `rank`: the latency-weighted depth, in units of 1 / RANK_SCALE cycles.

    A block that takes no time counts as one such unit, so that it still ranks above its children. Each is worked out
    when it is first asked for, which a router that searches seldom does.
    """

    _latency: Callable[[], Sequence[int]]
    _rank: Callable[[Sequence[int]], Sequence[int]]

    @cached_property
    def latency(self) -> Sequence[int]:
        return self._latency()

    @cached_property
    def rank(self) -> Sequence[int]:
        return self._rank(self.latency)


RANK_SCALE = 1 << 24
