"""What a route saves on fresh qubits: those that are still in a known state of their own.

A ZZ rotation with one fresh qubit takes one CX, and anything else on it two. Two fresh qubits together save no more
than one does. So it pays to spread from as few pairs as can be, and to let each other qubit first meet a used one.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qir._algebra.list_scheduling import FIXED
from qir._ir.blocks import Block
from qir._ir.route import Frontier

LONE_SWAP, DIAGONAL, OTHER = range(3)
# The most CX that each of these takes with one fresh qubit, and with two.
_MOST_CX = {LONE_SWAP: (2, 0), DIAGONAL: (1, 1), OTHER: (2, 1)}


class Run(NamedTuple):
    """Steps that merge on one pair of sites. Neighbours with one label on a site commute there, unless it is FIXED."""

    a: int
    b: int
    label_a: int
    label_b: int
    kind: int
    cx: int


def savings(runs: Iterable[Run], fresh: set[int]) -> tuple[int, list[tuple[int, int]]]:
    """Return the CX saved, and where a run uses a fresh site up: as its position, and 0 or 1 for the site."""
    fresh, saved, firsts = set(fresh), 0, []
    for position, run in enumerate(runs):
        if run.a in fresh or run.b in fresh:
            sides = [side for side in (0, 1) if run[side] in fresh]
            saved += max(run.cx - _MOST_CX[run.kind][len(sides) - 1], 0)
            firsts += [(position, side) for side in sides if run.kind != LONE_SWAP]
            _follow(run, fresh)
    return saved, firsts


def spreading_order(runs: Sequence[Run], fresh: set[int]) -> list[int]:
    """Return an order in which a gate on two fresh sites runs only when nothing else can; then the most urgent."""
    fresh, blocks, urgency = set(fresh), _as_blocks(runs), _urgencies(runs)
    frontier, order = Frontier(blocks), []
    ready = list(frontier.ready)
    seeds: list[tuple[int, int]] = []
    held: dict[int, list[int]] = {}
    while frontier.ready:
        is_forced = not ready
        index = heapq.heappop(seeds)[1] if is_forced else ready.pop()
        run = runs[index]
        if index not in frontier.ready:
            continue
        if not is_forced and run.kind != LONE_SWAP and run.a in fresh and run.b in fresh:
            heapq.heappush(seeds, (-urgency[index], index))
            for site in (run.a, run.b):
                held.setdefault(site, []).append(index)
            continue
        order.append(index)
        _follow(run, fresh)
        ready += [*(block.index for block in frontier.run(blocks[index])), *held.pop(run.a, ()), *held.pop(run.b, ())]
    return order


def _follow(run: Run, fresh: set[int]) -> None:
    if run.kind != LONE_SWAP:
        fresh -= {run.a, run.b}
    elif (run.a in fresh) != (run.b in fresh):
        fresh ^= {run.a, run.b}


def _as_blocks(runs: Sequence[Run]) -> list[Block]:
    blocks, latest = [], dict[int, tuple[int, int]]()
    for index, run in enumerate(runs):
        for site, label in ((run.a, run.label_a), (run.b, run.label_b)):
            if label == FIXED or latest.get(site, (FIXED, 0))[0] != label:
                latest[site] = label, index
        blocks.append(Block(index, (), (), (run.a, run.b), (latest[run.a][1], latest[run.b][1])))
    return blocks


def _urgencies(runs: Sequence[Run]) -> list[int]:
    """Return the longest chain of SWAPs and merged gates that waits for each run."""
    chain, urgency = dict[int, int](), []
    for run in reversed(runs):
        urgency.append(max(chain.get(run.a, 0), chain.get(run.b, 0)))
        if run.label_a == FIXED:
            chain[run.a] = chain[run.b] = urgency[-1] + 1
    return urgency[::-1]
