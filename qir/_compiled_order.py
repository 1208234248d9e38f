"""Recover, from a schedule's history, the order that the compiler chose for a circuit's free terms."""

from __future__ import annotations

import graphlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import attrs

from qir import _inputs
from qir._ir import physical
from qir._ir.circuit import Circuit, Operation, Register
from qir._ir.errors import Location, QirError
from qir._ir.physical import Step
from qir._ir.schedule import Schedule, snapshot
from qir.passes.logical._lower import KEEP_SWAPS, Lower


def in_compiled_order(circuit: Any, schedule: Schedule) -> Circuit:
    """Return the circuit with its free terms, of `evolution` or of `anyorder`, fixed in the order that the schedule
    runs them. It is on the logical qubits, and is the very operator that was compiled.

    >>> import qir
    >>> circuit = qir.evolution("0.5 [Z0 Z1] + 0.25 [X1 X2] + 0.75 [Z2 Z3]")
    >>> schedule = qir.compile(circuit, "line:4")
    >>> [op.name for op in qir.in_compiled_order(circuit, schedule).operations].index("rxx") in (0, 2)
    True
    """
    source = _inputs.as_circuit(circuit)
    if not isinstance(schedule, Schedule):
        raise QirError(f"expected a schedule, not {type(schedule).__name__}")
    if not any(op.term for op in source.operations):
        return source
    chosen = _chosen_order(source, schedule)
    present = set(chosen)
    free = iter([source.operations[index] for index in chosen if source.operations[index].term])
    operations = (next(free) if op.term and index in present else op for index, op in enumerate(source.operations))
    return attrs.evolve(source, operations=tuple([attrs.evolve(op, term=None) for op in operations]))


def _chosen_order(source: Circuit, schedule: Schedule) -> list[int]:
    """Lower the source as the compiler did, up to the step that gave its operations an order. Each keeps its index."""
    steps = list(schedule._history or [Step("routing", physical.ROUTING)])
    if changing := next((step for step in steps if step.proof == physical.NEW_SOURCE), None):
        raise QirError(f"the pass {changing.name} changed the circuit, so the order of its own terms is not known")
    options = steps.pop(0).options if steps[0].proof == physical.LOWERING else ()
    numbered = tuple([attrs.evolve(op, origin=index) for index, op in enumerate(source.operations)])
    lowered = Lower(options).run(attrs.evolve(source, operations=numbered)).operations
    for step in steps:
        if step.proof == physical.LOWERING:
            again = Circuit((Register("q", source.num_qubits),), lowered, source.bit_registers)
            lowered = Lower((KEEP_SWAPS,)).run(again).operations
            continue
        if step.proof == physical.ROUTING:
            order = [op.origin for op in (step.result or snapshot(schedule)).operations if op.origin >= 0]
        else:
            order = list(step.order or range(len(lowered)))
        if set(order) != set(range(len(lowered))) or len(schedule.initial_layout) > source.num_qubits:
            break
        return list(dict.fromkeys(_with_regions_reordered(lowered, order)))
    raise QirError("this schedule was not compiled from this circuit", Location(source.name))


def _with_regions_reordered(lowered: Sequence[Operation], order: Sequence[int]) -> Iterable[int]:
    """Yield indices into the source. Whatever else has moved, out of a region or past one, has commuted."""
    regions = _regions(lowered)
    run: dict[int, list[Operation]] = defaultdict(list)
    for index in order:
        run[regions[index]].append(lowered[index])
    for region in sorted(run):
        yield from _one_after_another(run[region])


def _regions(lowered: Sequence[Operation]) -> list[int]:
    """Number each stretch of one region's terms, and each other operation, by where it begins."""
    regions: list[int] = []
    for index, op in enumerate(lowered):
        before = lowered[index - 1].term if index else None
        regions.append(regions[-1] if op.term and before and op.term[0] == before[0] else index)
    return regions


def _one_after_another(run: Sequence[Operation]) -> list[int]:
    """A router runs terms on different qubits through each other, so sort the terms by what follows what on a qubit."""
    members: dict[object, dict[int, None]] = defaultdict(dict)
    for op in run:
        members[op.term][op.origin] = None
    if len(list(groupby(op.term for op in run))) > len(members):
        sorter: graphlib.TopologicalSorter[object] = graphlib.TopologicalSorter(dict.fromkeys(members, ()))
        last: dict[int, object] = {}
        for op in run:
            sorter.add(op.term, *[last[q] for q in op.qubits if last.get(q, op.term) != op.term])
            last.update(dict.fromkeys(op.qubits, op.term))
        try:
            members = {term: members[term] for term in sorter.static_order()}
        except graphlib.CycleError:
            raise QirError("the schedule runs this region's terms through each other", run[0].location) from None
    return [index for indices in members.values() for index in sorted(indices)]
