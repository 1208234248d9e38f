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


@attrs.frozen
class RouteOnDevice:
    """Route the user's own gates, on any edges."""

    name: str
    routing: Routing

    def prospect(self, program: Program, request: Request) -> Prospect:
        return Prospect(Outlook.MAY_WIN, f"the strategy {self.routing.strategy.name} takes the gates as they are")

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        routed = self.routing.run(program._routable, request)
        if not request.rewrite:
            return {"as routed": routed}
        from qir.passes.mapping.paths._choice import in_both_forms

        return in_both_forms(routed, program._routable, request)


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
        if one_qubit_sites(request.device) and not self.takes_all:
            return Prospect(Outlook.LOSES, "it needs one-qubit gates on every qubit, which the device lacks")
        nothing = Prospect(Outlook.LOSES, "there are no gates")
        return max(self._prospects(program, request), key=lambda found: found.outlook.value, default=nothing)

    def results(self, program: Program, request: Request) -> dict[str, PhysicalCircuit]:
        from qir.passes.mapping._synthesis import synthesised

        parts = [
            Stretch(part.indices) if found.outlook is Outlook.LOSES else part
            for part, found in zip(program.stretches, self._prospects(program, request), strict=True)
        ]
        return {self.name: synthesised(program, parts, request, self.synthesiser, self.built_in, self.routing)}

    def _prospects(self, program: Program, request: Request) -> list[Prospect]:
        from qir.passes.mapping._prospects import of_synthesis

        return [of_synthesis(part, program.operations, request, self.takes_all) for part in program.stretches]
