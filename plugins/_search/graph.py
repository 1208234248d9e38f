"""The precedence graph as the kernels see it: only two-wire nodes, in flat arrays."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qir._algebra.list_scheduling import changes
from qir._ir.blocks import Block
from qir._kernel import kernel
from qir.plugins._search.chip import grouped

TIGHT_LOOPS = True

CX_OF_A_SWAP = 3
ALONE = NO_BLOCK = -1


class Node(NamedTuple):
    """A row of the table. The defaults make a link, which only orders its two wires and needs no edge."""

    u: int
    v: int
    group_u: int = ALONE
    group_v: int = ALONE
    slot: int = 0
    block: int = NO_BLOCK
    cx: int = 0
    swap_cx: int = CX_OF_A_SWAP  # what a SWAP directly beside it adds to its CX
    length: int = 0
    merged: int = 0  # and to its length
    symmetric: bool = False
    pair: int = 0  # the same number for all nodes on the same two wires


U, V, GROUP_U, GROUP_V, SLOT, BLOCK, CX, SWAP_CX, LENGTH, MERGED, SYMMETRIC, PAIR = range(len(Node._fields))
# What a wire needs to know of a member of its group, in one row: the node's other wire, its group there, its slot,
# what the slot says once it is finished, and how far apart its wires may be when it runs.
ITS_WIRE, ITS_GROUP, ITS_SLOT, MARK, REACH = range(5)
_ANYWHERE = np.iinfo(np.int32).max


class Graph(NamedTuple):
    """Nodes in an order that can be run. Each wire's groups have consecutive numbers, and its last is empty.

    Nodes that share a SLOT run in the order of their GROUP_U, so one number a slot says which are finished. That
    keeps a search state as small as the frontier, however long the circuit.
    """

    node: np.ndarray  # [node, column]
    first_group: np.ndarray  # [wire], and one more
    start: np.ndarray  # group g holds member[start[g]:start[g + 1]]
    member: np.ndarray
    peer: np.ndarray  # [member, column]
    slots: int


def node_table(blocks: Iterable[Block], width: int) -> np.ndarray:
    """Keep the blocks that need an edge, and turn what else joins wires into links.

    All classical bits share the wire after the qubits'. That orders more than it must, but only the search sees it.
    """
    rows: list[tuple[int, ...]] = []
    numbers: dict[tuple[int, int], int] = {}
    for block in blocks:
        if len(block.wires) == 2 and block.needs_edge:
            rows.append(_row_of(block, numbers))
        elif len(block.wires) > 1:
            wires = [*block.qubits, width] if len(block.wires) > len(block.qubits) else block.qubits
            chain = [Node(u, v) for u, v in itertools.pairwise(wires)]
            rows += chain + chain[-2::-1]
            if block.needs_edge:
                rows += [_row_of(block, numbers), *chain]
    table = np.fromiter(itertools.chain.from_iterable(rows), np.int32).reshape(-1, len(Node._fields))
    real = np.flatnonzero(table[:, BLOCK] >= 0)
    return table[real[0] : real[-1] + 1] if len(real) else table[:0]


def _row_of(block: Block, numbers: dict[tuple[int, int], int]) -> tuple[int, ...]:
    """Return the fields of a `Node` as a plain tuple, which is much quicker to make."""
    (u, v), groups, cx, swap_cx = block.qubits, block.groups, block.cx, block.swap_cx
    pair = numbers.setdefault((u, v) if u < v else (v, u), len(numbers))
    return u, v, groups[0], groups[1], 0, block.index, cx, swap_cx, cx, swap_cx, block.symmetric, pair


def split_groups(table: np.ndarray, stage: np.ndarray) -> None:
    """Relabel the groups in place, so that only nodes of the same stage still commute."""
    real = table[:, BLOCK] >= 0
    keys = stage[real, None].astype(np.int64) << 32 | table[real, GROUP_U : GROUP_V + 1]
    table[real, GROUP_U : GROUP_V + 1] = np.unique(keys, return_inverse=True)[1].reshape(-1, 2)


def graph_of(table: np.ndarray, wires: int) -> Graph:
    """Number the groups of some nodes, in any valid order or its reverse. A label may be ALONE."""
    node = table.copy()
    wire, label = node[:, [U, V]].ravel(), node[:, [GROUP_U, GROUP_V]].ravel()
    first, order = grouped(wire, wires)
    opens = changes(wire[order]) | changes(label[order]) | (label[order] < 0)
    opened = np.concatenate([[0], np.cumsum(opens)])
    sorted_groups = opened[1:] - 1 + wire[order]
    first_group = opened[first] + np.arange(wires + 1)
    group = np.empty(len(wire), np.int32)
    group[order] = sorted_groups
    node[:, [GROUP_U, GROUP_V]] = group.reshape(-1, 2)
    start = np.searchsorted(sorted_groups, np.arange(first_group[-1] + 1))
    first_led, led = grouped(node[:, GROUP_U], first_group[-1])
    node[led, SLOT] = np.arange(len(node)) - first_led[node[led, GROUP_U]]
    slots = np.maximum.reduceat(np.diff(first_led), first_group[:-1])
    node[:, SLOT] += (np.cumsum(slots) - slots)[node[:, U]].astype(np.int32)
    member = (order // 2).astype(np.uint32)
    peer = np.empty((len(member), REACH + 1), np.int32)
    peer[:, ITS_WIRE], peer[:, ITS_GROUP] = wire[order ^ 1], group[order ^ 1]
    peer[:, ITS_SLOT], peer[:, MARK] = node[member, SLOT], node[member, GROUP_U]
    peer[:, REACH] = np.where(node[member, BLOCK] < 0, _ANYWHERE, 1)
    return Graph(node, first_group.astype(np.int32), start.astype(np.int32), member, peer, int(slots.sum()))


@kernel
def measure_tails(graph: Graph, height: np.ndarray, levels: np.ndarray, tail: np.ndarray) -> None:
    """Find each node's levels to the end, and each group's time to the end, which is at least its members' sum."""
    node = graph.node
    for b in range(len(node) - 1, -1, -1):
        g, h = node[b, GROUP_U], node[b, GROUP_V]
        height[b] = max(levels[g + 1], levels[h + 1]) + (node[b, BLOCK] >= 0)
        levels[g], levels[h] = max(levels[g], height[b]), max(levels[h], height[b])
        after = max(tail[g + 1], tail[h + 1])
        tail[g], tail[h] = max(tail[g], after) + node[b, LENGTH], max(tail[h], after) + node[b, LENGTH]
