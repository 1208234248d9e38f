"""Follow the logical qubits through the SWAPs, and find each operation of the source in the schedule exactly once.

`Operation.origin` only says which operation of the source to compare with. Nothing is taken from it on trust.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np

from qir._ir.circuit import DELAY_DT, DELAY_NS, Gate, Operation, definition
from qir._ir.library import STANDARD, SWAP
from qir._ir.physical import Snapshot
from qir._verify._axes import Axes, is_symmetric
from qir._verify._failure import LAYOUT, MEANING, broken, logical, physical
from qir._verify._order import check_order
from qir._verify._values import Angles

_Queues = dict[int, deque[Operation]]


def trace(source: Sequence[Operation], routed: Snapshot, angles: Angles, axes: Axes) -> dict[int, int]:
    """Check that a routed circuit runs the lowered source, in an order that the axes allow.

    Return the physical qubit on which each logical one ends, and under ~p where the spare one that began on p does.
    """
    tracer = _Tracer(routed, angles, axes)
    tracer.follow(source, routed.operations, routed.blocks or [-1] * len(routed.operations))
    return {qubit: site for site, qubit in tracer.occupant.items()}


class _Tracer:
    def __init__(self, routed: Snapshot, angles: Angles, axes: Axes) -> None:
        self.occupant = {site: ~site for site in range(len(routed.initial_layout) + len(routed.spare_layout))}
        self.occupant |= {site: qubit for qubit, site in enumerate(routed.initial_layout)}
        self._angles = angles
        self._axes = axes

    def follow(self, source: Sequence[Operation], scheduled: Sequence[Operation], blocks: Sequence[int]) -> None:
        """Check a whole program, or one branch of a conditional block."""
        pieces: list[list[Operation]] = [[] for _ in source]
        block_of = [-1] * len(source)
        order: list[tuple[int, tuple[int, ...]]] = []
        occupant = self.occupant.get
        for op, block in zip(scheduled, blocks, strict=True):
            if op.origin < 0:
                self._run_added(op)
                continue
            if op.origin >= len(source):
                raise broken(MEANING, f"{physical(op)} is not in the source", op.location)
            wanted = source[op.origin]
            if op.control or wanted.control:
                piece = self._checked_block(wanted, op)
            elif (
                op.gate is wanted.gate
                and op.params == wanted.params
                and op.bits == wanted.bits
                and tuple(map(occupant, op.qubits)) == wanted.qubits
                and not self._angles.bound
            ):
                piece = wanted
            else:
                piece = self._traced(wanted, op)
            pieces[op.origin].append(piece)
            block_of[op.origin] = block
            order.append((op.origin, piece.qubits))
        for wanted, found in zip(source, pieces, strict=True):
            if len(found) != 1 or found[0] is not wanted:
                self._check_pieces(wanted, found)
        check_order(source, order, block_of, self._axes)

    def _run_added(self, op: Operation) -> None:
        plain = not (op.bits or op.control)
        if plain and op.gate == SWAP and len(op.qubits) == 2 and not op.params:
            moving = [self.occupant.pop(site, None) for site in op.qubits]
            for site, qubit in zip(op.qubits[::-1], moving, strict=True):
                if qubit is not None:
                    self.occupant[site] = qubit
        elif not (plain and op.gate in (DELAY_DT, DELAY_NS)):
            raise broken(MEANING, f"{physical(op)} is not in the source, and is no SWAP or delay", op.location)

    def _traced(self, wanted: Operation, op: Operation) -> Operation:
        """Return the operation as it acts on logical qubits."""
        qubits = tuple([self.occupant.get(site, -1) for site in op.qubits])
        if qubits and min(qubits) < 0:
            empty = op.qubits[qubits.index(min(qubits))]
            message = f"{logical(wanted)} has become {physical(op)}, but no logical qubit is on {empty} then"
            raise broken(MEANING, message, wanted.location)
        return Operation(op.gate, qubits, op.params, op.bits)

    def _checked_block(self, wanted: Operation, op: Operation) -> Operation:
        """Check an `if` or a `while`, which then stands for the source's own."""
        where = wanted.location
        if not (op.control and wanted.control and op.gate == wanted.gate and not op.params):
            raise broken(MEANING, f"{logical(wanted)} has become {physical(op)}", where)
        if op.control.condition != wanted.control.condition:
            raise broken(MEANING, f"{logical(wanted)} tests another condition in the schedule", where)
        inside = op.control.body + op.control.otherwise
        if not {q for inner in inside for q in inner.qubits}.issubset(op.qubits) or set(op.bits) != set(wanted.bits):
            raise broken(MEANING, f"{physical(op)} does not list the qubits and bits that it uses", where)
        before = dict(zip(op.qubits, map(self.occupant.get, op.qubits), strict=True))
        for ours, theirs in ((wanted.control.body, op.control.body), (wanted.control.otherwise, op.control.otherwise)):
            self.follow(ours, theirs, [-1] * len(theirs))
            if any(self.occupant.get(site) != qubit for site, qubit in before.items()):
                raise broken(LAYOUT, f"a branch of {physical(op)} does not put the qubits back as they were", where)
        return wanted

    def _check_pieces(self, wanted: Operation, found: list[Operation]) -> None:
        if not found:
            raise broken(MEANING, f"{logical(wanted)} is missing from the schedule", wanted.location)
        if len(found) == 1 and self._same(wanted, found[0]):
            return
        queues = {q: deque(piece for piece in found if q in piece.qubits) for q in wanted.qubits}
        in_place = all(piece.qubits and queues.keys() >= set(piece.qubits) for piece in found)
        if in_place and self._take(wanted, queues) and not any(queues.values()):
            return
        if all(piece == found[0] for piece in found) and self._same(wanted, found[0]):
            raise broken(MEANING, f"{logical(wanted)} runs {len(found)} times", wanted.location)
        became = "; ".join(map(logical, found[:6])) + ("; …" if len(found) > 6 else "")
        raise broken(MEANING, f"{logical(wanted)} has become {became}", wanted.location)

    def _take(self, wanted: Operation, queues: _Queues, may_rewrite: bool = True) -> bool:
        """Take an operation off the front of its qubits' queues, whole or as it is rewritten for a one-way edge."""
        heads = [queues[q][0] if queues[q] else None for q in wanted.qubits]
        if heads[0] and all(head is heads[0] for head in heads) and self._same(wanted, heads[0]):
            for q in wanted.qubits:
                queues[q].popleft()
            return True
        if not may_rewrite or not wanted.gate.is_standard or len(wanted.qubits) != 2:
            return False
        if wanted.name != "cx":
            return all(self._take(part, queues) for part in definition(wanted) if part.qubits)
        # H on both qubits exchanges the control and the target.
        basis = [Operation(STANDARD["h"], (q,), location=wanted.location) for q in wanted.qubits]
        turned = Operation(wanted.gate, wanted.qubits[::-1], location=wanted.location)
        return all(self._take(part, queues, may_rewrite=False) for part in (*basis, turned, *basis))

    def _same(self, wanted: Operation, found: Operation) -> bool:
        gate = wanted.gate
        if found.bits != wanted.bits or len(found.params) != len(wanted.params):
            return False
        if found.gate is not gate and not same_gate(gate, found.gate):
            return False
        if found.qubits != wanted.qubits and not (sorted(found.qubits) == sorted(wanted.qubits) and is_symmetric(gate)):
            return False
        return all(self._angles.agree(a, b, wanted) for a, b in zip(wanted.params, found.params, strict=True))


def same_gate(wanted: Gate, found: Gate) -> bool:
    """Gates compare equal whatever their matrices. A schedule that was saved may have lost one, but gains none."""
    if wanted != found:
        return False
    if wanted.kind != "opaque" or found.matrix is None:
        return True
    if wanted.matrix is None:
        return False
    sample = [0.7 + i for i in range(len(wanted.params))]
    return bool(np.array_equal(wanted.matrix(*sample), found.matrix(*sample)))
