"""Translate a schedule that is compiled already, and time it anew."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import attrs

from qir._collector import collector_paused
from qir._ir.basis import parse_basis
from qir._ir.circuit import Circuit
from qir._ir.errors import QirError
from qir._ir.flags import flag
from qir._ir.physical import LOWERING
from qir._ir.routed import Request
from qir._ir.schedule import Schedule, as_physical
from qir._pipeline.request import checked_latency, checked_sequence, one_of, opaque_names
from qir._verify._foreign import warn_of_foreign_gates
from qir.passes._manager import run_passes
from qir.passes.logical._lower import WRITTEN_ORDER
from qir.passes.physical._translate import Translate
from qir.passes.timing._stages import timing_passes


def translate(
    schedule: Schedule,
    basis: str | Iterable[str],
    *,
    latency: Mapping[str, int] | None = None,
    alignment: str = "early",
    synchronous: bool = False,
    delays: bool = False,
    decouple: str | None = None,
) -> Schedule:
    """Return a schedule in the gates of a basis, such as "cz,rz,sx,x", or "device" for the device's own.

    The qubits, the layouts and the free parameters stay. The result is timed anew, by the other arguments, which are
    those of `compile`. The delays that only filled the idle periods of the old times are left out, and
    decoupling pulses cancel.

    >>> import qir
    >>> routed = qir.compile(qir.loads("qubit q[2]; cx q[0], q[1]; cx q[0], q[1]; cx q[0], q[1]"), "line:2")
    >>> qir.translate(routed, "cz,rz,sx,x").cx_count
    1
    """
    if not isinstance(schedule, Schedule):
        raise QirError(f"expected a schedule, not {type(schedule).__name__}", hint="qir.compile returns one")
    request = Request(
        device=schedule.device,
        strategy=schedule.strategy,
        objective=schedule.objective,
        effort=schedule.effort,
        seed=schedule.seed,
        pinned={},
        avoid=frozenset(),
        restore_layout=False,
        late=one_of("alignment", alignment, ("early", "late")) == "late",
        synchronous=flag("synchronous", synchronous),
        delays=flag("delays", delays) or decouple is not None,
        decouple=checked_sequence(decouple),
        progress=None,
    )
    commute = not any(step.proof == LOWERING and WRITTEN_ORDER in step.options for step in schedule._history)
    with collector_paused():
        circuit = as_physical(schedule)
        gates = Circuit((), circuit.operations)
        cycles = checked_latency(latency, gates, schedule.device)
        step = Translate(parse_basis(basis, schedule.device, lambda: opaque_names(gates)), commute, cycles.table)
        timed = run_passes(timing_passes(cycles, request), step.run(circuit, request), request)[Schedule]
        warn_of_foreign_gates(timed)
        return attrs.evolve(timed, provenance=schedule._provenance)
