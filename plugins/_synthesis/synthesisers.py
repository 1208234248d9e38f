"""The built-in synthesisers. Their kernels are imported only when one is run."""

from __future__ import annotations

from qir._ir.synthesis import Network, Synthesiser, SynthesisJob


def _synthesise(job: SynthesisJob) -> Network:
    from qir.plugins._synthesis.islands import synthesise
    from qir.plugins._synthesis.warm_up import compiling_small_kernels

    with compiling_small_kernels():
        return synthesise(job)


SYNTHESISERS = [Synthesiser("auto", _synthesise, description="beam search over Clifford frames on the device's graph")]
