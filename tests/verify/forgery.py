"""Ways to tamper with a schedule. Each covers its tracks, so that only the rule in question can catch it."""

from collections import defaultdict

import attrs
import pytest
from properties.cases import ERRATIC

import qir
from qir._ir.circuit import bits_read, flattened


def compiled(text, device="line:4", **choices):
    """Return a circuit and its schedule, with logical qubit n starting on physical qubit n."""
    circuit = qir.loads(text, name="source.gates")
    choices = {"strategy": ERRATIC, "initial_layout": range(circuit.num_qubits), **choices}
    return circuit, qir.compile(circuit, device, **choices)


def with_entries(schedule, entries):
    """Return the schedule with these entries in place of its own, and figures to match."""
    swaps = sum(op.origin < 0 and op.name == "swap" for op in flattened(timed.operation for timed in entries))
    depth = max((timed.end for timed in entries), default=0)
    return attrs.evolve(schedule, operations=tuple(entries), swaps=swaps, depth=depth)


def retimed(schedule, entries):
    """The same, with start times that follow the new order."""
    free, timed = defaultdict(int), []
    for entry in entries:
        op = entry.operation
        wires = [*op.qubits, *(~bit for bit in bits_read(op).union(op.bits))]
        timed.append(attrs.evolve(entry, start=max(free[wire] for wire in wires)))
        free.update(dict.fromkeys(wires, timed[-1].end))
    return with_entries(schedule, timed)


def index_of(schedule, name):
    return next(i for i, timed in enumerate(schedule.operations) if timed.operation.name == name)


def altered(schedule, which, **changes):
    """Change fields of one operation, given by its position or as the first with a name."""
    index, entries = which if isinstance(which, int) else index_of(schedule, which), list(schedule.operations)
    entries[index] = attrs.evolve(entries[index], operation=attrs.evolve(entries[index].operation, **changes))
    return retimed(schedule, entries)


def shifted(schedule, name, **changes):
    """Change the start or the duration of the first operation with a name."""
    index, entries = index_of(schedule, name), list(schedule.operations)
    entries[index] = attrs.evolve(entries[index], **changes)
    return with_entries(schedule, entries)


def in_order(schedule, origins, blocks=None):
    """Run the source's operations in this order, claiming these blocks."""
    by_origin = {timed.operation.origin: timed for timed in schedule.operations}
    entries = [by_origin[origin] for origin in origins]
    if blocks is not None:
        entries = [attrs.evolve(timed, block=block) for timed, block in zip(entries, blocks, strict=True)]
    return retimed(schedule, entries)


def assert_breaks(rule, pattern, circuit, schedule, device=None):
    with pytest.raises(qir.VerificationError, match=pattern) as caught:
        qir.verify(circuit, schedule, device)
    assert caught.value.rule == rule
    assert f"{rule} rule broken" in str(caught.value)
