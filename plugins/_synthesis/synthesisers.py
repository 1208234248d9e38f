"""The built-in synthesisers. Their kernels are imported only when one is run."""

from __future__ import annotations

from qir._ir.synthesis import Network, Synthesiser, SynthesisJob


def _synthesise(job: SynthesisJob) -> Network:
    from qir._algebra.clifford_phase import compiling_phase
    from qir.plugins._synthesis.islands import synthesise

    with compiling_phase():
        return synthesise(job)


SYNTHESISERS = [Synthesiser("auto", _synthesise, description="beam search over Clifford frames on the device's graph")]
