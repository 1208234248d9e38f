"""The passes that take a physical circuit to its schedule."""

from __future__ import annotations

from qir._ir.latency import Latency
from qir._ir.routed import Request
from qir.passes._manager import Pass
from qir.passes.timing._padding import Pad
from qir.passes.timing._pdpt import FillPdpt


def timing_passes(latency: Latency, request: Request) -> list[Pass]:
    passes: list[Pass] = [FillPdpt(latency)]
    if request.decouple:
        from qir.passes.timing._decoupling import Decouple

        passes.append(Decouple(request.decouple, latency))
    return [*passes, Pad(latency)] if request.delays else passes
