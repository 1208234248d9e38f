"""The gates that a translated circuit may hold, and where on a device each may run."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property

import attrs

from qir._ir.angle_limits import WORD, Limit, by_gate, common_limits, library_name, limits_in
from qir._ir.circuit import Operation
from qir._ir.device import Device, one_qubit_sites, plain_name
from qir._ir.device_faults import fails
from qir._ir.errors import QirError, suggestion
from qir._ir.library import LIBRARY_NAMES, STANDARD

OF_THE_DEVICE = "device"
EXAMPLE = "cz,rz,sx,x"

# A backend lists these beside its gates. Every basis has them.
_NO_GATES = frozenset({"barrier", "delay", "if_else", "while_loop", "for_loop", "switch_case", "box", "store"})

Place = tuple[int, ...]


@attrs.frozen(eq=False)
class Basis:
    """Gate names, for a device. `listed` holds the only names for each qubit or ordered pair that has its own list.

    `asked` are the limits on angles that were given with the names. The device's own hold as well.
    """

    names: tuple[str, ...]
    device: Device
    listed: Mapping[Place, frozenset[str]] = attrs.field(factory=dict)
    asked: tuple[Limit, ...] = ()

    @cached_property
    def limits(self) -> dict[str, tuple[Limit, ...]]:
        """For each gate that does not take every angle, all the ways in which it may run."""
        asked, own = by_gate(self.asked), by_gate(limits_in(self.device.angles))
        both = asked | own | {name: common_limits(asked[name], own[name]) for name in asked.keys() & own.keys()}
        return {name: both[name] for name in self.names if name in both}

    @property
    def entries(self) -> tuple[str, ...]:
        """The names, with the angles that were asked for: what `Schedule.basis` holds."""
        asked = by_gate(self.asked)
        return tuple([str(entry) for name in self.names for entry in asked.get(name, [name])])

    def allows_angles(self, op: Operation) -> bool:
        limits = self.limits.get(op.name)
        return limits is None or not op.gate.is_standard or any(limit.allows(op.params) for limit in limits)

    def on(self, qubits: Place) -> frozenset[str]:
        """Return the names of the gates that may run on a qubit, or on a coupled pair in this order."""
        if len(qubits) == 1:
            allowed = self._looped is None or qubits[0] in self._looped
        else:
            allowed = not self.device.directed or qubits in self._arrows
        return self.listed.get(qubits, self._everywhere) if allowed else frozenset()

    @cached_property
    def _everywhere(self) -> frozenset[str]:
        return frozenset(self.names)

    @cached_property
    def _looped(self) -> set[int] | None:
        return one_qubit_sites(self.device)

    @cached_property
    def _arrows(self) -> frozenset[Place]:
        return frozenset(self.device.edges)

    def __str__(self) -> str:
        return ",".join(self.entries)


def parse_basis(given: str | Iterable[str], device: Device, opaque: Callable[[], Collection[str]] = tuple) -> Basis:
    """Read text such as "cz,rz,rx(pi/2)", a list, or "device". `opaque` finds the circuit's own opaque gates."""
    entries, working = _words(given), _working_gates(device)
    words = [entry.partition("(")[0].strip() for entry in entries]
    own = {name for here in working.values() for name in here}
    others = () if own.union(words) <= {*STANDARD, OF_THE_DEVICE} else opaque()
    if [word.lower() for word in words] == [OF_THE_DEVICE]:
        names = {name for name in own if name in STANDARD or name in others}
        if not names:
            hint = f"name the gates, as in {EXAMPLE}, or use a device file that has them"
            raise QirError(f"the device {device.name or 'given'} does not list its gates", hint=hint)
        return Basis(tuple(sorted(names)), device, {place: frozenset(here & names) for place, here in working.items()})
    chosen = tuple(dict.fromkeys(filter(None, (_gate_name(word, others, own) for word in words))))
    if not chosen:
        raise QirError("the basis names no gate", hint=f'give a list such as {EXAMPLE}, or "{OF_THE_DEVICE}"')
    # Of the gates that the chip has, an edge takes only its own. One that has none of them takes them all.
    served = [place for place, here in working.items() if len(place) == 2 and not here.isdisjoint(chosen)]
    places = {*served, *(place[::-1] for place in served)}
    listed: dict[Place, frozenset[str]] = {place: frozenset(chosen) - (own - working[place]) for place in places}
    unlimited = {library_name(entry) for entry in entries if "(" not in entry}
    return Basis(chosen, device, listed, tuple([limit for limit in limits_in(entries) if limit.gate not in unlimited]))


def is_allowed(op: Operation, entries: Sequence[str], device: Device) -> bool:
    """Tell whether a gate is among a schedule's `basis`, if it has one, at angles that this and the device allow."""
    names = tuple([entry.partition("(")[0] for entry in entries]) or (op.name,)
    return op.name in names and Basis(names, device, asked=limits_in(entries)).allows_angles(op)


def _words(given: str | Iterable[str]) -> list[str]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    parts = list(given) if is_list else [given]
    if not all(isinstance(part, str) for part in parts):
        message = f'a basis is text such as "{EXAMPLE}", a list of gate names, or "{OF_THE_DEVICE}"'
        raise QirError(f"{message}, not {reprlib.repr(given)}")
    # A set has no order of its own, and the same input must give the same bytes.
    texts = sorted(map(str, parts)) if isinstance(given, set | frozenset) else map(str, parts)
    return [word for text in texts for word in WORD.findall(text)]


def _working_gates(device: Device) -> dict[Place, set[str]]:
    """Return the gates that work, for each qubit and both orders of each pair on which the device lists any."""
    working: dict[Place, set[str]] = {}
    for gate in device.gates:
        if not plain_name(gate.name):
            working.setdefault(gate.qubits[::-1], set())
            here = working.setdefault(gate.qubits, set())
            if not fails(gate):
                here.add(LIBRARY_NAMES.get(gate.name, gate.name))
    return working


def _gate_name(word: str, opaque: Collection[str], of_the_device: Collection[str]) -> str:
    """Return the gate that a word names, or "" if it is known but no gate that a circuit could hold."""
    if word in opaque:
        return word
    name = library_name(word)
    if name in STANDARD:
        return name
    if name in _NO_GATES or plain_name(name) or word in of_the_device:
        return ""
    if name == OF_THE_DEVICE:
        raise QirError(f'"{OF_THE_DEVICE}" is a basis by itself, and cannot stand in a list of gates')
    hint = suggestion(word, [*STANDARD, *opaque, OF_THE_DEVICE]) or f"a basis lists standard gates, as in {EXAMPLE}"
    raise QirError(f"unknown gate {reprlib.repr(word)} in the basis", hint=hint)
