"""Cut a routed circuit into layers of ZZ rotations, SWAPs and X rotations, and the plain gates between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.library import BY_NAME, is_added_swap
from qir.passes.mapping.paths._turns import Split, about_x, cancel_plainly, is_diagonal

INTERACTIONS = frozenset({"rzz", "cp", "cu1", "cz", "crz"})
_CLASSICAL = -1  # One wire stands for all the bits.


@attrs.define
class Event:
    """What happens on two neighbouring sites, in the order of the fields.

    `phases` are diagonal one-qubit gates that act on the parity of the two qubits. A turn is an `rx`.
    """

    sites: tuple[int, ...]
    first_turns: list[Operation]
    phases: list[Operation]
    turn: Operation | None = None
    swaps: bool = False


class Layers(NamedTuple):
    """`plain[k]` runs before `events[k]`. Together with `phases` for the global one, they equal the circuit."""

    plain: dict[int, list[Operation]]
    events: dict[int, list[Event]]
    phases: list[Angle]


@attrs.define
class _Qubit:
    """A qubit's one-qubit gates wait until its next interaction shows where they can go."""

    layer: int = 0
    entry: int | None = None  # Its site when the layer began, if it has joined the layer.
    has_met: bool = False
    has_turned: bool = False
    waiting: list[Operation] = attrs.Factory(list)
    is_diagonal: bool = True
    latest: Event | None = None  # Its last event, unless it has turned since.
    swaps: list[tuple[Event, int]] = attrs.Factory(list)  # Those since it last met another, with its site before each.


def layers_of(operations: Iterable[Operation]) -> Layers:
    """Put each operation into the earliest layer that can take it."""
    cutter = _Cutter()
    for op in operations:
        gate = op.gate
        if gate.is_standard and gate.width == 1:
            qubit = cutter.on[op.qubits[0]]
            qubit.waiting.append(op)
            qubit.is_diagonal &= is_diagonal(gate)
        elif is_added_swap(op):
            cutter.swap(*op.qubits)
        elif gate.is_standard and gate.name in INTERACTIONS:
            cutter.interact(op)
        else:
            cutter.keep(op)
    for site, qubit in cutter.on.items():
        cutter.release(qubit, site, _next_plain(qubit))
    return cutter.layers


class _Cutter:
    def __init__(self) -> None:
        self.on: dict[int, _Qubit] = defaultdict(_Qubit)
        self.layers = Layers(defaultdict(list), defaultdict(list), [])

    def keep(self, op: Operation) -> None:
        sites = (*op.qubits, _CLASSICAL) if op.bits or op.control else op.qubits
        layer = max([_next_plain(self.on[site]) for site in sites], default=0)
        for site in sites:
            self.release(self.on[site], site, layer)
            self.on[site] = _Qubit(layer)
        self.layers.plain[layer].append(op)

    def swap(self, a: int, b: int) -> None:
        first, second = self.on[a], self.on[b]
        layer = max(first.layer, second.layer)
        event = first.latest
        if event is None or event is not second.latest or event.swaps:
            self.layers.events[layer].append(event := Event((a, b), [], []))
        event.swaps = True
        for qubit, site in ((first, a), (second, b)):
            if qubit.entry is None or qubit.layer < layer:
                self._join(qubit, site, layer)
            qubit.swaps.append((event, site))
            qubit.latest = event
        self.on[a], self.on[b] = second, first

    def interact(self, op: Operation) -> None:
        pair = first, second = [self.on[site] for site in op.qubits]
        layer = max(first.layer, second.layer)
        splits = [_split(q) if q.has_met and q.layer == layer and not q.is_diagonal else () for q in pair]
        layer, turns = layer + (None in splits), list[Operation]()
        for qubit, site, split in zip(pair, op.qubits, splits, strict=True):
            if qubit.entry is None or qubit.layer < layer:
                self._join(qubit, site, layer)
            elif split:
                turns += self._turn(qubit, site, split)
            elif not qubit.has_met:
                self.release(qubit, qubit.entry, layer)
        phase, *own = on_the_parity(op)
        if first.latest and first.latest is second.latest:  # It commutes with their SWAP, which can still carry a turn.
            first.latest.phases.append(phase)
            del first.swaps[:-1], second.swaps[:-1]
        else:
            first.latest = second.latest = event = Event(op.qubits, turns, [phase])
            first.swaps, second.swaps = [], []
            self.layers.events[layer].append(event)
        for qubit, gates in zip(pair, own, strict=True):
            qubit.has_met = True
            qubit.waiting += gates

    def release(self, qubit: _Qubit, site: int, layer: int) -> None:
        if qubit.waiting:
            self.layers.plain[layer] += [moved(op, site) for op in qubit.waiting]
            qubit.waiting, qubit.is_diagonal = [], True

    def _join(self, qubit: _Qubit, site: int, layer: int) -> None:
        self.release(qubit, site, layer)
        qubit.layer, qubit.entry, qubit.has_met, qubit.has_turned = layer, site, False, False
        qubit.swaps, qubit.latest = [], None

    def _turn(self, qubit: _Qubit, site: int, split: Split) -> list[Operation]:
        """Move the diagonal gates before it to the layer's start. Return the turn, unless an earlier SWAP takes it."""
        assert qubit.entry is not None
        self.layers.plain[qubit.layer] += [moved(op, qubit.entry) for op in split.before]
        self.layers.phases.append(split.phase)
        event, at = next((entry for entry in qubit.swaps if entry[0].turn is None), (None, site))
        turn = Operation(BY_NAME.rx, (at,), (split.angle,), location=qubit.waiting[-1].location)
        qubit.waiting, qubit.is_diagonal, qubit.has_turned, qubit.latest = split.after, True, True, None
        if event is None:
            return [turn]
        event.turn = turn
        return []


def is_idle(op: Operation) -> bool:
    """Tell whether an interaction is exactly the identity, as the far phases of a wide QFT are in many files."""
    return op.params == (0,)


def moved(op: Operation, site: int) -> Operation:
    """Return a one-qubit gate on another site."""
    return op if op.qubits[0] == site else Operation(op.gate, (site,), op.params, (), op.location)


def _next_plain(qubit: _Qubit) -> int:
    return qubit.layer + (qubit.entry is not None)


def on_the_parity(op: Operation) -> tuple[Operation, Sequence[Operation], Sequence[Operation]]:
    """Return an interaction exactly, as gates on the parity of its qubits, on the first, and on the second."""

    def gate(name: str, *angle: Angle) -> Operation:
        return Operation(getattr(BY_NAME, name), op.qubits[:1], angle, (), op.location)

    if op.name == "rzz":
        return gate("rz", *op.params), (), ()
    if op.name == "cz":
        return gate("sdg"), [gate("s")], [gate("s")]
    half = op.params[0] / 2
    if op.name == "crz":
        return gate("rz", -half), (), [gate("rz", half)]
    return gate("p", -half), [gate("p", half)], [gate("p", half)]


def _split(qubit: _Qubit) -> Split | None:
    """Return None unless the waiting gates hold one X rotation, and what precedes it can reach the layer's start."""
    found = about_x(qubit.waiting)
    if found is None or not qubit.has_turned:
        return found
    return found._replace(before=[]) if cancel_plainly(found.before) else None
