"""Rank each block by how much must still follow it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

import attrs

from qir._ir.blocks import RANK_SCALE, Ldpg, Lowered, Priorities
from qir._ir.circuit import Operation
from qir._ir.latency import Latency


@attrs.frozen
class Prioritise:
    """Give each block the longest latency from its start to the circuit's end."""

    name: ClassVar[str] = "priority"
    latency: Latency

    def run(self, lowered: Lowered, ldpg: Ldpg) -> Priorities:
        return Priorities(partial(self._latencies, lowered.operations, ldpg), partial(_ranks, ldpg))

    def _latencies(self, ops: Sequence[Operation], ldpg: Ldpg) -> list[int]:
        return [
            self.latency.of(ops[b.operations[0]])
            if len(b.operations) == 1
            else self.latency.span([ops[i] for i in b.operations])
            for b in ldpg.blocks
        ]


def _ranks(ldpg: Ldpg, latency: Sequence[int]) -> list[int]:
    rank, successor = [0] * len(latency), ldpg.successor
    highest = [0] * (len(successor) + 1)  # By group, to stay linear; the spare entry answers for -1.
    for block in reversed(ldpg.blocks):
        own = 0
        for g in block.groups:
            if highest[successor[g]] > own:
                own = highest[successor[g]]
        rank[block.index] = own = own + (latency[block.index] * RANK_SCALE or 1)
        for g in block.groups:
            if own > highest[g]:
                highest[g] = own
    return rank
