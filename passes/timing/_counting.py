"""The CX count and the CX depth of any physical circuit, and its cost under an objective."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import attrs

from qir._ir.circuit import Operation
from qir._ir.cx_cost import total_cx
from qir._ir.errors import QirError
from qir._ir.latency import Latency
from qir._ir.objective import OBJECTIVE
from qir._ir.physical import PhysicalCircuit
from qir._ir.routed import Placed, Request
from qir.passes.timing._merging import Merged, least_cx, merge
from qir.passes.timing._timetable import Timetable
from qir.passes.timing._usage import Usage, error_rates


def cx_figures(circuit: PhysicalCircuit) -> tuple[int, int]:
    """Return the count and the depth: of the two-qubit gates held if there is a basis, and else after merging."""
    if circuit._estimates:
        return circuit._estimates.cx_count, circuit._estimates.cx_depth
    return held(circuit.operations) if circuit.basis else after_merging(circuit.operations)


def after_merging(operations: Iterable[Operation]) -> tuple[int, int]:
    """Return the CX of `runs_of` and their depth, without making a run for each one-qubit gate."""
    runs: list[list[Operation]] = []
    open_on: dict[int, list[Operation] | None] = {}
    since = defaultdict[int, list[Operation]](list)
    for op in operations:
        qubits, is_gate = op.qubits, op.gate.is_unitary
        if is_gate and len(qubits) == 1:
            since[qubits[0]].append(op)
        elif is_gate and (run := open_on.get(qubits[0])) and run is open_on.get(qubits[1]):
            run += [*since.pop(qubits[0], ()), *since.pop(qubits[1], ()), op]
        else:
            runs.append([op])
            for q in qubits:
                open_on[q] = runs[-1] if is_gate else None
                since[q].clear()
    count, reached = 0, defaultdict[int, int](int)
    for run in runs:
        qubits = run[0].qubits
        if len(qubits) > 1:
            cx = least_cx(run, qubits[0]) if run[0].gate.is_unitary else total_cx(run)
            count, end = count + cx, max(map(reached.__getitem__, qubits)) + cx
            for q in qubits:
                reached[q] = end
    return count, max(reached.values(), default=0)


def runs_of(operations: Iterable[Operation]) -> list[Merged]:
    """Gather operations that belong to no block into their runs."""
    return merge([Placed(op.qubits, (op,)) for op in operations])


def held(operations: Iterable[Operation]) -> tuple[int, int]:
    """Count two-qubit gates, and their longest chain. A block counts as its larger branch, and a barrier aligns."""
    count, reached = 0, defaultdict[int, int](int)
    for op in [op for op in operations if len(op.qubits) > 1]:
        qubits = op.qubits
        if op.gate.is_unitary and len(qubits) == 2:
            first, second = reached[qubits[0]], reached[qubits[1]]
            reached[qubits[0]] = reached[qubits[1]] = 1 + (first if first > second else second)
            count += 1
            continue
        if op.control:
            more, deeper = map(max, held(op.control.body), held(op.control.otherwise))
        else:
            more = deeper = int(op.gate.is_unitary)
        count, end = count + more, deeper + max([reached[q] for q in qubits])
        for q in qubits:
            reached[q] = end
    return count, max(reached.values(), default=0)


@attrs.frozen(eq=False)
class Cost:
    """The figures by which a result is ranked. Each is worked out only if it is asked for."""

    circuit: PhysicalCircuit
    _request: Request
    _latency: Latency

    @cached_property
    def cx_figures(self) -> tuple[int, int]:
        return cx_figures(self._finished)

    @property
    def fits_basis(self) -> bool:
        """A small basis, such as cx,rz, may make one form of a circuit and not another."""
        return self._request.translation is None or self._finished is not self.circuit

    @cached_property
    def key(self) -> tuple[float, ...]:
        """Lower is better. With rewriting, a SWAP is just three CX."""
        if not self.fits_basis:
            return (math.inf,)
        count, depth = self.cx_figures
        return OBJECTIVE[self._request.objective].key(
            swaps=lambda: count if self._request.rewrite else self.circuit.swaps,
            cx=lambda: count,
            depth=lambda: depth,
            duration=lambda: self._timetable.depth if self._latency.is_given else depth,
            loss=lambda: -(self._timetable.success_probability() or 0.0),
        )

    @cached_property
    def usage(self) -> Usage:
        return Usage.of(runs_of(self.circuit.operations))

    @cached_property
    def loss(self) -> float:
        """An estimate of -log of the chance of success, which needs no translation and no timing."""
        assert self._latency.calibration
        return self.usage.loss(self._latency.calibration)

    @cached_property
    def _finished(self) -> PhysicalCircuit:
        translation = self._request.translation
        try:
            return translation.run(self.circuit, self._request) if translation else self.circuit
        except QirError:
            return self.circuit

    @cached_property
    def _timetable(self) -> Timetable:
        return Timetable(self._finished.operations, self._latency, self._request)


def best(costs: Sequence[Cost]) -> Cost:
    """Return the best of several results for one request; among equals, the first."""
    close = contenders(costs)
    return close[0] if len(close) == 1 else min(close, key=lambda cost: (cost.loss, cost.key))


def contenders(costs: Sequence[Cost]) -> list[Cost]:
    """Return the best result by the objective's figures; or where it leaves error rates a leeway, all within that."""
    if len(costs) == 1:
        return [*costs]
    first = min(costs, key=lambda cost: cost.key)
    leeway = OBJECTIVE[first._request.objective].leeway
    if leeway is None or not error_rates(first._latency, first._request.objective):
        return [first]
    return [cost for cost in costs if cost.cx_figures[0] <= (1 + leeway) * first.cx_figures[0]]
