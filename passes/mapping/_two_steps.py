"""The paper's method as one value: five passes from a lowered circuit to a routed one."""

from __future__ import annotations

from typing import Any

import attrs

from qir._ir.blocks import Lowered
from qir._ir.job import Strategy
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir.passes._manager import Pass, run_passes
from qir.passes.analysis._commutation import FindCommutation
from qir.passes.analysis._ldpg import BuildLdpg
from qir.passes.analysis._priority import Prioritise
from qir.passes.mapping._routing import RouteCandidates
from qir.passes.mapping._tie_break import BreakTies


@attrs.frozen
class Routing:
    """Work out what commutes, then have a strategy place the qubits and add SWAPs."""

    strategy: Strategy
    options: Any
    latency: Latency
    commutation: FindCommutation

    @property
    def passes(self) -> list[Pass]:
        return [
            self.commutation,
            BuildLdpg(),
            Prioritise(self.latency),
            BreakTies(self.strategy, self.options, self.latency),
            RouteCandidates(self.strategy, self.latency, has_bounds=not self.commutation.basis),
        ]

    def run(self, lowered: Lowered, request: Request) -> PhysicalCircuit:
        return run_passes(self.passes, lowered, request)[PhysicalCircuit]
