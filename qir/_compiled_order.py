"""Recover, from a schedule's history, the order that the compiler chose for a circuit's free terms."""

from __future__ import annotations

import graphlib
import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import attrs

from qir import _inputs
from qir._ir import physical
from qir._ir.circuit import Circuit, Operation, Register, with_order_fixed
from qir._ir.errors import Location, QirError
from qir._ir.physical import Step
from qir._ir.schedule import Schedule, snapshot
from qir.passes.logical._light_cone import _broken_regions
from qir.passes.logical._lower import KEEP_SWAPS, Lower


def in_compiled_order(circuit: Any, schedule: Schedule) -> Circuit:
    """Return the circuit with its free terms, of `evolution` or of `anyorder`, fixed in the order that the schedule
    runs them. It is on the logical qubits, and the schedule keeps of this very operator what it says that it keeps.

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
    numbered = tuple([attrs.evolve(op, origin=index) for index, op in enumerate(source.operations)])
    try:
        rank = {
            index: place for place, index in enumerate(_chosen(attrs.evolve(source, operations=numbered), schedule))
        }
    except (IndexError, ValueError):
        raise QirError("this schedule was not compiled from this circuit", Location(source.name)) from None
    operations: list[Operation] = []
    for region, members in groupby(numbered, _region):
        terms = [list(term) for _, term in groupby(members, lambda op: op.term)]
        # A term that the compiler dropped might have run last, and so first in a mirror image.
        dropped = -1 if region is not None and region < 0 else len(numbered)
        terms.sort(key=lambda term: min((rank[op.origin] for op in term if op.origin in rank), default=dropped))
        operations += [attrs.evolve(source.operations[op.origin], term=None) for term in terms for op in term]
    return attrs.evolve(source, operations=tuple(operations))


def _region(op: Operation) -> int | None:
    return op.term[0] if op.term else None


def _chosen(source: Circuit, schedule: Schedule) -> list[int]:
    """Follow the history up to the step that gave the terms an order, and return their origins in that order."""
    steps = list(schedule._history or [Step("routing", physical.ROUTING)])
    if changing := next((step for step in steps if step.proof == physical.NEW_SOURCE), None):
        raise QirError(f"the pass {changing.name} changed the circuit, so the order of its own terms is not known")
    options = steps.pop(0).options if steps[0].proof == physical.LOWERING else ()
    operations: Sequence[Operation] = Lower(options).run(source).operations
    as_written: list[int] = []
    for step in steps:
        if step.proof == physical.LOWERING:
            again = Circuit((Register("q", source.num_qubits),), tuple(operations), source.bit_registers)
            operations = Lower((KEEP_SWAPS,)).run(again).operations
        elif step.proof == physical.LIGHT_CONE:
            broken = _broken_regions(operations, set(step.order))
            fixed = with_order_fixed(operations, broken)
            as_written += [op.origin for op, now in zip(operations, fixed, strict=True) if op.term and not now.term]
            operations = [fixed[index] for index in step.order]
        elif step.proof in (physical.START, physical.APPROXIMATION) and step.result:
            olds = zip(step.result.operations, [operations[index] for index in step.order], strict=True)
            operations = [attrs.evolve(op, term=old.term, origin=old.origin) for op, old in olds]
        else:
            order = step.order or range(len(operations))
            if step.proof == physical.ROUTING:
                order = tuple([op.origin for op in (step.result or snapshot(schedule)).operations if op.origin >= 0])
            if set(order) != set(range(len(operations))):
                raise ValueError
            return list(dict.fromkeys(heapq.merge(sorted(as_written), _with_regions_reordered(operations, order))))
    raise ValueError


def _with_regions_reordered(operations: Sequence[Operation], order: Iterable[int]) -> Iterator[int]:
    """Whatever else has moved, out of a region or past one, has commuted."""
    begins: list[int] = []  # Where each operation's region begins. One outside any region stands alone.
    for index, op in enumerate(operations):
        begins.append(begins[-1] if index and op.term and _region(op) == _region(operations[index - 1]) else index)
    run: dict[int, list[Operation]] = defaultdict(list)
    for index in order:
        run[begins[index]].append(operations[index])
    for begin in sorted(run):
        yield from (op.origin for op in _one_after_another(run[begin]))


def _one_after_another(run: list[Operation]) -> list[Operation]:
    """A router runs terms on different qubits through each other, so sort the terms by what follows what on a qubit."""
    if len(list(groupby(op.term for op in run))) == len({op.term for op in run}):
        return run
    sorter: graphlib.TopologicalSorter[object] = graphlib.TopologicalSorter()
    last: dict[int, object] = {}
    for op in run:
        sorter.add(op.term, *[last[q] for q in op.qubits if last.get(q, op.term) != op.term])
        last.update(dict.fromkeys(op.qubits, op.term))
    place = {term: place for place, term in enumerate(sorter.static_order())}
    return sorted(run, key=lambda op: place[op.term])
