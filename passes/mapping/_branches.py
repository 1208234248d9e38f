"""With rewriting there are two ways onto the device: routing and synthesis. Choose by structure, or try both."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum
from typing import ClassVar

import attrs

from qir._algebra.rotations import support
from qir._ir.blocks import Lowered
from qir._ir.circuit import Operation
from qir._ir.device import one_qubit_sites
from qir._ir.latency import Latency
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Request
from qir._ir.synthesis import Synthesiser
from qir.passes.logical._lower import for_routing, is_whole_rotation
from qir.passes.mapping._stretches import Stretch, stretches
from qir.passes.mapping._synthesis import Route, synthesised
from qir.passes.mapping.paths._choice import routed_with_paths
from qir.passes.timing._counting import cost

# A ladder takes 2(w - 1) CX for a rotation on w qubits, a Toffoli 1.5 for each wide one, and a ZZ rotation 2.
_CX_OF_A_LADDER = 3.0
# 3-SAT is mostly ZZ, but synthesis wins there too. Its CX are those of its ladders; Toffoli gates have 0.6 of them.
_SHARE_OF_LADDERS, _SHARE_OF_WIDE = 0.9, 0.125
# On arithmetic, synthesis wins only while the circuit is narrow, and by too little for a quick compilation to try it.
_WIDEST_TRIAL = {"fast": 0, "default": 20, "high": 32}
# Below this, blocks on pairs hold several rotations each, which the routers get for three CX and synthesis cannot.
_FEWEST_CX_FOR_EACH_ROTATION = 0.6
_LONGEST_TRIAL = 20_000


class _Branch(Enum):
    ROUTE, TRY_BOTH, SYNTHESISE = range(3)


@attrs.frozen
class MapCircuit:
    """`route` runs the passes from commutation to routing. With no `synthesiser` it is all that runs.

    If `is_chosen`, the synthesiser gets every stretch that has a gate on several qubits.
    """

    name: ClassVar[str] = "mapping"
    route: Route
    synthesiser: Synthesiser | None
    is_chosen: bool
    built_in: Synthesiser
    latency: Latency

    def run(self, lowered: Lowered, request: Request) -> PhysicalCircuit:
        # Synthesis puts one-qubit gates everywhere, which is no use where only some qubits can run them.
        if self.synthesiser is None or (one_qubit_sites(request.device) and not self.is_chosen):
            return routed_with_paths(self.route, for_routing(lowered), request, self.latency)
        parts, closing = stretches(lowered)
        branches = [self._branch(part, [lowered.operations[i] for i in part.indices], request.effort) for part in parts]
        candidates = []
        if _Branch.SYNTHESISE not in branches:
            candidates.append(routed_with_paths(self.route, for_routing(lowered), request, self.latency))
        if set(branches) - {_Branch.ROUTE}:
            chosen = [
                Stretch(part.indices) if b is _Branch.ROUTE else part for part, b in zip(parts, branches, strict=True)
            ]
            candidates.append(
                synthesised(lowered, chosen, closing, request, self.synthesiser, self.built_in, self.route)
            )
        return candidates[0] if len(candidates) == 1 else min(candidates, key=lambda c: cost(c, request, self.latency))

    def _branch(self, part: Stretch, operations: Sequence[Operation], effort: str) -> _Branch:
        written = sum(2 * len(op.qubits) - 2 if op.gate.is_rotation else len(op.qubits) - 1 for op in operations)
        if part.form is None or not written:
            return _Branch.ROUTE
        if self.is_chosen:
            return _Branch.SYNTHESISE
        frame = part.form.frame
        weights = [support(rotation.bits, frame.width).bit_count() for rotation in part.form.rotations]
        wide, entangling = sum(weight > 2 for weight in weights), sum(weight > 1 for weight in weights)
        comes_home = all(support(x | z, frame.width).bit_count() == 1 for x, z in zip(frame.x, frame.z, strict=True))
        is_unshared = written >= _SHARE_OF_LADDERS * 2 * (sum(weights) - len(weights))
        is_ladders = written >= _CX_OF_A_LADDER * entangling or (is_unshared and wide >= _SHARE_OF_WIDE * entangling)
        if wide and comes_home and is_ladders:
            return _Branch.SYNTHESISE
        if part.free or any(map(is_whole_rotation, operations)) or (wide and comes_home and is_unshared):
            return _Branch.TRY_BOTH
        busy = len({q for op in operations if len(op.qubits) > 1 for q in op.qubits})
        is_small = busy <= _WIDEST_TRIAL[effort] and len(weights) <= min(
            _LONGEST_TRIAL, written / _FEWEST_CX_FOR_EACH_ROTATION
        )
        return _Branch.TRY_BOTH if is_small and (wide or not comes_home) else _Branch.ROUTE
