"""Routing and synthesis as alternatives for `BestOf`. Routing on a path is in `paths`."""

from __future__ import annotations

import attrs

from qir._ir.device import one_qubit_sites
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.synthesis import Synthesiser
from qir.passes.logical._program import Program, Stretch
from qir.passes.mapping._best_of import Outlook, Prospect
from qir.passes.mapping._two_steps import Routing
from qir.passes.timing._counting import after_merging

# A new order may bring a few blocks together on one pair, which leaves about this share of their CX at the least.
_LEFT_BY_REORDERING = 0.95


@attrs.frozen
class RouteOnDevice:
    """Route the user's own gates, on any edges."""

    name: str
    routing: Routing

    def prospect(self, program: Program, request: Request) -> Prospect:
        if request.cx_to_beat is not None and self._needs_more(request.cx_to_beat / _LEFT_BY_REORDERING, program):
            return Prospect(Outlook.LOSES, f"even with no SWAP, the gates take more than {request.cx_to_beat} CX")
        return Prospect(Outlook.MAY_WIN, f"the strategy {self.routing.strategy.name} takes the gates as they are")

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        routed = self.routing.run(program._routable, request)
        if not request.rewrite:
            return {"as routed": routed}
        from qir.passes.mapping.paths._choice import in_both_forms

        return in_both_forms(routed, program._routable, request)

    def _needs_more(self, cx: float, program: Program) -> bool:
        """The count as written is quick, and no less than that of the blocks, each with a SWAP if that helps it."""
        if after_merging(program._routable.operations)[0] <= cx:
            return False
        blocks = self.routing.commutation.run(program._routable).blocks
        return sum([block.cx + min(block.swap_cx, 0) for block in blocks if block.needs_edge]) > cx


@attrs.frozen
class Synthesise:
    """Build stretches from their rotations: all of them if it `takes_all`, and else those on which it can win.

    `routing` carries the other stretches, and `built_in` finishes the Clifford for a synthesiser that asks.
    """

    name: str
    synthesiser: Synthesiser
    takes_all: bool
    built_in: Synthesiser
    routing: Routing

    def prospect(self, program: Program, request: Request) -> Prospect:
        from qir.passes.mapping._prospects import has_too_many_rotations

        if one_qubit_sites(request.device) and not self.takes_all:
            return Prospect(Outlook.LOSES, "it needs one-qubit gates on every qubit, which the device lacks")
        if not self.takes_all and has_too_many_rotations(program):
            return Prospect(Outlook.LOSES, "it has more entangling rotations than half the CX that are written")
        nothing = Prospect(Outlook.LOSES, "there are no gates")
        return max(self._prospects(program, request), key=lambda found: found.outlook.value, default=nothing)

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        from qir.passes.mapping._synthesis import synthesised

        parts = list(program.stretches)
        if sum(part._form is not None for part in parts) > 1:  # The prospect has already spoken for a lone one.
            prospects = zip(parts, self._prospects(program, request), strict=True)
            parts = [Stretch(part.indices) if found.outlook is Outlook.LOSES else part for part, found in prospects]
        return {self.name: synthesised(program, parts, request, self.synthesiser, self.built_in, self.routing)}

    def _prospects(self, program: Program, request: Request) -> list[Prospect]:
        from qir.passes.mapping._prospects import of_synthesis

        return [of_synthesis(part, program.operations, request, self.takes_all) for part in program.stretches]
