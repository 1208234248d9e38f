"""Check `cx_count` and `cx_depth` of a schedule with no basis, where they stand for the CX left after merging.

Each unbroken run on a pair needs a number of CX that its matrix decides. Where rounding, a free angle or an opaque
gate leaves that in doubt, the figures may lie anywhere between the least and the most that are possible.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from qir._ir.angles import Symbolic
from qir._ir.circuit import Operation, flattened
from qir._ir.errors import Location
from qir._ir.schedule import Schedule, snapshot
from qir._verify._axes import applied
from qir._verify._failure import FIGURES, broken

_ANY_GATE = 3
_NEAR, _EXACT, _TINY_ANGLE = 1e-4, 2e-14, 1e-5
_FLIP = np.fliplr(np.diag([-1, 1, 1, -1]))  # Y on both qubits.


def check_merged_figures(schedule: Schedule, is_exact: bool, where: Location) -> None:
    """Unless `is_exact`, the figures may date from before some angles were known, or from runs cut into pieces."""
    known: dict[Hashable, tuple[int, int]] = {}
    count, reached = np.zeros(2, np.int64), np.zeros((schedule.device.num_qubits, 2), np.int64)
    for run in runs_on_pairs(snapshot(schedule).operations):
        key = tuple([(id(op.gate), op.params, op.qubits[0] == run[0].qubits[0], id(op.control)) for op in run])
        span = known.get(key) or known.setdefault(key, _span(run, is_exact))
        qubits = list(run[0].qubits)
        count += span
        reached[qubits] = reached[qubits].max(axis=0) + span
    ranges = {
        "cx_count": (count[0], count[1]),
        "cx_depth": (reached[:, 0].max(), reached[:, 1].max() if is_exact else count[1]),
    }
    for figure, (least, most) in ranges.items():
        if not least <= (claimed := getattr(schedule, figure)) <= most:
            counted = f"{least}" if least == most else f"{least} to {most}"
            raise broken(FIGURES, f"{figure} is given as {claimed}, but the operations make it {counted}", where)


def runs_on_pairs(operations: Iterable[Operation]) -> Iterator[list[Operation]]:
    """Yield the gates from the first to the last on each pair, and each other operation on several qubits alone."""
    runs: list[list[Operation]] = []
    latest: dict[int, list[Operation] | None] = {}
    since: dict[int, list[Operation]] = {}
    for op in operations:
        if op.gate.is_unitary and len(op.qubits) == 1:
            since.setdefault(op.qubits[0], []).append(op)
            continue
        between = [earlier for q in op.qubits for earlier in since.pop(q, ())]
        if op.gate.is_unitary and (run := latest.get(op.qubits[0])) and run is latest.get(op.qubits[1]):
            run += [*between, op]
            continue
        runs.append([op])
        latest.update(dict.fromkeys(op.qubits, runs[-1] if op.gate.is_unitary else None))
    return (run for run in runs if len(run[0].qubits) > 1)


def _span(run: list[Operation], is_exact: bool) -> tuple[int, int]:
    separately = _ANY_GATE * sum(op.gate.is_unitary and len(op.qubits) == 2 for op in flattened(run))
    unitary = np.eye(4, dtype=complex)
    for op in run:
        if op.gate.matrix is None or any(isinstance(angle, Symbolic) for angle in op.params):
            return 0, separately
        is_exact = is_exact and not any(0 < abs(angle) < _TINY_ANGLE for angle in op.params)  # type: ignore[arg-type]
        unitary = applied(np.asarray(op.gate.matrix(*op.params)), op.qubits[0] == run[0].qubits[0], unitary)
    return _fewest_cx(unitary, _NEAR), _fewest_cx(unitary, _EXACT) if is_exact else separately


def _fewest_cx(unitary: np.ndarray, tolerance: float) -> int:
    """One-qubit gates leave the spectrum of U·YY·Uᵀ·YY as it is, and Shende, Markov and Bullock read the CX off it."""
    invariant = unitary @ _FLIP @ unitary.T @ _FLIP / np.sqrt(np.linalg.det(unitary))
    trace = invariant.trace()
    if abs(trace.imag) > tolerance:
        return _ANY_GATE
    if abs(abs(trace) - 4) < tolerance:
        return 0
    return 1 if abs(trace) < tolerance and abs((invariant @ invariant).trace() + 4) < tolerance else 2
