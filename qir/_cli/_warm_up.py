"""qir warm-up"""

from __future__ import annotations

from itertools import combinations

import qir
from qir._cli._terminal import note
from qir._ir.errors import QirError

_ALL_PAIRS = "qubit q[4]\n" + "\n".join(f"rzz(0.3) q[{a}], q[{b}]" for a, b in combinations(range(4), 2))
_RING = "qubit q[20]; for i in 0..20 { rzz(0.3) q[i], q[(i + 1) % 20] }"
_ROTATIONS = "qubit q[4]; h q[0]; rxzzy(0.3) q[0], q[1], q[2], q[3]; rzzx(0.2) q[0], q[1], q[3]"
# Between them, these small jobs run every kernel: (circuit, strategy, perhaps a basis).
_JOBS: tuple[tuple[str, ...], ...] = (
    *((_ALL_PAIRS, name) for name in ("auto", "beam", "greedy", "long-path", "subgraph", "exact")),
    (_RING, "auto"),
    (_ROTATIONS, "auto"),
    (_ALL_PAIRS, "auto", "cz,rz,sx,x"),
)


def compile_kernels() -> None:
    """Compile every kernel now, so that no later run has to wait.

    Kernels are otherwise compiled when a job first needs them. They are kept beside the package, or in the folder
    that NUMBA_CACHE_DIR names, for one model of processor.

    \b
    Example:
      NUMBA_CACHE_DIR=/shared/kernels qir warm-up
    """
    from qir._kernel import is_cached
    from qir.plugins._search.solution_kernel import replay

    if is_cached(replay) is None:
        raise QirError(
            "compiled kernels cannot be kept", hint="unset QIR_NO_CACHE, or set NUMBA_CACHE_DIR to a writable folder"
        )
    for job in _JOBS:
        schedule_of(*job)
    note("qir: all kernels are ready")


def schedule_of(text: str, strategy: str, basis: str | None = None) -> qir.Schedule:
    circuit = qir.loads(text)
    return qir.compile(
        circuit, f"line:{circuit.num_qubits}", strategy=strategy, basis=basis, effort="fast", verify=True
    )
