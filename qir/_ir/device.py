"""The chip: its qubits, couplers, restrictions and calibration."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from qir._ir.device_faults import failed_edges, failed_qubits, fails
from qir._ir.errors import QirError
from qir._ir.flags import flag

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[int, int]
DEFAULT_CYCLE_NS = 1.0
MOST_QUBITS = 10_000
LONGEST_NS = 1e15
SHORTEST_CYCLE_NS = 1e-6
GRID = ("pulse_alignment", "acquire_alignment", "granularity", "min_length")
COARSEST_GRID = 10**6
# IBM numbers its further kinds of measurement and reset, as in measure_2.
_NOT_A_GATE = re.compile(r"(measure|reset)(?:_\d+)?")


def _tuple(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(values)  # As a converter, `tuple` itself gives a type that no argument matches.


def _between(least: float, most: float) -> Any:
    """Return a validator for a number in the range that a device file allows, or None."""

    def check(_: object, field: attrs.Attribute[Any], value: Any) -> None:
        if value is not None and not (isinstance(value, int | float) and least <= value <= most):
            raise QirError(f"{field.name} must be a number from {least:g} to {most:g}, not {reprlib.repr(value)}")

    return check


@attrs.frozen
class GateCalibration:
    """What one native operation ("sx", "cz", "measure", …) costs on particular qubits. None means unknown.

    >>> Device(2, [(0, 1)], gates=[GateCalibration("cz", (0, 1), duration_ns=68, error=1)]).couplers
    ()
    """

    name: str
    qubits: tuple[int, ...] = attrs.field(converter=_tuple)
    duration_ns: float | None = attrs.field(default=None, validator=_between(0, LONGEST_NS))
    error: float | None = attrs.field(default=None, validator=_between(0, 1))


@attrs.frozen
class QubitCalibration:
    """How long one qubit keeps its state."""

    qubit: int
    t1_ns: float | None = attrs.field(default=None, validator=_between(0, LONGEST_NS))
    t2_ns: float | None = attrs.field(default=None, validator=_between(0, LONGEST_NS))


@contextmanager
def _expecting(rule: str, given: object) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError, OverflowError):
        raise QirError(f"{rule}, not {reprlib.repr(given)}") from None


def _whole(number: Any) -> int:
    if int(number) != number:  # Cutting 0.5 down to 0 would make another chip.
        raise ValueError
    return int(number)


def _count(number: int) -> int:
    with _expecting("a device's first argument is its number of qubits", number):
        return _whole(number)


def _pairs(pairs: Iterable[Iterable[int]]) -> tuple[Edge, ...]:
    return tuple((_whole(a), _whole(b)) for a, b in pairs)


def _edges(pairs: Iterable[Iterable[int]]) -> tuple[Edge, ...]:
    with _expecting("edges must be pairs of qubit numbers, such as [(0, 1), (1, 2)]", pairs):
        return _pairs(pairs)


def _edge_pairs(pairs: Iterable[Iterable[Iterable[int]]]) -> tuple[tuple[Edge, ...], ...]:
    with _expecting("crosstalk must list pairs of edges, such as [((0, 1), (2, 3))]", pairs):
        return tuple(map(_pairs, pairs))


def _numbers(qubits: Iterable[int]) -> tuple[int, ...]:
    with _expecting("dead_qubits must list qubit numbers", qubits):
        return tuple(sorted(set(map(_whole, qubits))))


def _restrictions(given: Mapping[str, Iterable[int]] | Iterable[Any]) -> tuple[tuple[str, tuple[int, ...]], ...]:
    with _expecting('only_on must map "measure" or "reset" to qubit numbers', given):
        if not all(map(plain_name, sites := dict(given))):
            raise ValueError
        return tuple((name, tuple(sorted(set(map(_whole, sites[name]))))) for name in sorted(sites))


def _angles(given: str | Iterable[str]) -> tuple[str, ...]:
    if isinstance(given, tuple) and not given:
        return ()
    from qir._ir.angle_limits import WORD, limits_in  # It needs NumPy, which a plain device does not.

    with _expecting('angles must list gates with their angles, such as ["rx(±pi/2)", "rzz(0..pi/2)"]', given):
        words = [word for text in ([given] if isinstance(given, str) else given) for word in WORD.findall(text)]
        if not all("(" in word for word in words):
            raise ValueError
    return tuple(map(str, sorted(limits_in(words))))


def _labels(labels: Iterable[int]) -> tuple[int, ...]:
    with _expecting("labels must list a whole number from 0 up for each qubit, in ascending order", labels):
        numbers = tuple(map(_whole, labels))
        if list(numbers) != sorted(set(numbers)) or min(numbers, default=0) < 0:
            raise ValueError
        return numbers


def _directed(value: bool) -> bool:
    return flag("directed", value)


def _exclusive(value: bool) -> bool:
    return flag("exclusive_neighbours", value)


def _cycles(number: int) -> int:
    with _expecting(f"an alignment, granularity or least length is a whole number from 1 to {COARSEST_GRID}", number):
        if not 1 <= number <= COARSEST_GRID:
            raise ValueError
        return _whole(number)


@attrs.frozen(repr=False)
class Device:
    """A chip with physical qubits 0 to num_qubits - 1.

    A two-qubit gate runs only on an edge; if `directed`, only with its first qubit first. If there is any self-loop
    `(q, q)` among the edges, one-qubit gates run only on the qubits that have one. With `exclusive_neighbours`,
    coupled qubits are never in different gates at once; the two edges of a `crosstalk` pair are never active
    together. `only_on` names the qubits that can "measure" or "reset", where not all can.

    `dt_ns` is the length of a cycle. Gates start at multiples of `pulse_alignment` cycles, and measurements and resets
    at multiples of `acquire_alignment`. A delay lasts a multiple of `granularity`, and at least `min_length`.

    `angles` holds the only angles at which some gates run, as in "rx(±pi/2)" or "prx(0..pi, any)". `labels` holds the
    vendor's number for each qubit, where that differs from ours; the braket format writes those.

    >>> Device(3, [(0, 1), (1, 2)]).couplers
    ((0, 1), (1, 2))
    """

    num_qubits: int = attrs.field(converter=_count)
    edges: tuple[Edge, ...] = attrs.field(converter=_edges)
    directed: bool = attrs.field(default=False, converter=_directed, kw_only=True)
    name: str = attrs.field(default="", kw_only=True)
    dead_qubits: tuple[int, ...] = attrs.field(default=(), converter=_numbers, kw_only=True)
    dead_edges: tuple[Edge, ...] = attrs.field(default=(), converter=_edges, kw_only=True)
    exclusive_neighbours: bool = attrs.field(default=False, converter=_exclusive, kw_only=True)
    crosstalk: tuple[tuple[Edge, ...], ...] = attrs.field(default=(), converter=_edge_pairs, kw_only=True)
    dt_ns: float | None = attrs.field(default=None, validator=_between(SHORTEST_CYCLE_NS, LONGEST_NS), kw_only=True)
    gates: tuple[GateCalibration, ...] = attrs.field(default=(), converter=_tuple, kw_only=True)
    coherence: tuple[QubitCalibration, ...] = attrs.field(default=(), converter=_tuple, kw_only=True)
    coordinates: tuple[tuple[float, float], ...] = attrs.field(default=(), converter=_tuple, kw_only=True)
    only_on: tuple[tuple[str, tuple[int, ...]], ...] = attrs.field(default=(), converter=_restrictions, kw_only=True)
    pulse_alignment: int = attrs.field(default=1, converter=_cycles, kw_only=True)
    acquire_alignment: int = attrs.field(default=1, converter=_cycles, kw_only=True)
    granularity: int = attrs.field(default=1, converter=_cycles, kw_only=True)
    min_length: int = attrs.field(default=1, converter=_cycles, kw_only=True)
    angles: tuple[str, ...] = attrs.field(default=(), converter=_angles, kw_only=True)
    labels: tuple[int, ...] = attrs.field(default=(), converter=_labels, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.num_qubits <= MOST_QUBITS:
            raise QirError(f"a device has 1 to {MOST_QUBITS} qubits, not {self.num_qubits}")
        if len(self.labels) not in (0, self.num_qubits):
            raise QirError(f"there are {len(self.labels)} labels for {self.num_qubits} qubits")
        for field, kind in ("gates", GateCalibration), ("coherence", QubitCalibration):
            if not all(isinstance(entry, kind) for entry in getattr(self, field)):
                raise QirError(f"a device's {field} must be a list of qir.{kind.__name__}")
        named = [*self.edges, *self.dead_edges, self.dead_qubits, *(edge for pair in self.crosstalk for edge in pair)]
        named += [gate.qubits for gate in self.gates] + [(entry.qubit,) for entry in self.coherence]
        named += [qubits for _, qubits in self.only_on]
        for qubits in named:
            for q in qubits:
                if not 0 <= q < self.num_qubits:
                    raise QirError(f"the device has qubits 0 to {self.num_qubits - 1}, but {list(qubits)} names {q}")
        known = {frozenset(edge) for edge in self.edges} if self.crosstalk else set()
        for pair in self.crosstalk:
            if len(pair) != 2 or not known.issuperset(map(frozenset, pair)):
                raise QirError(f"crosstalk {[list(edge) for edge in pair]} is not a pair of the device's edges")
        object.__setattr__(self, "dead_qubits", _numbers([*self.dead_qubits, *failed_qubits(self.gates)]))

    @cached_property
    def couplers(self) -> tuple[Edge, ...]:
        """The working edges, each once with its lower qubit first. An error rate of 1 marks an edge as dead."""
        dead = {frozenset(edge) for edge in self.dead_edges} | failed_edges(self.gates)
        gone = set(self.dead_qubits)
        working = (e for e in self.edges if e[0] != e[1] and frozenset(e) not in dead and gone.isdisjoint(e))
        return tuple(sorted({(min(edge), max(edge)) for edge in working}))

    @property
    def graph(self) -> nx.Graph:
        """A new networkx graph of the working qubits and couplers."""
        import networkx as nx

        graph: nx.Graph = nx.Graph()
        graph.add_nodes_from(sorted(set(range(self.num_qubits)) - set(self.dead_qubits)))
        graph.add_edges_from(self.couplers)
        return graph

    def __repr__(self) -> str:
        return f"<Device {self.name!r}: {self.num_qubits} qubits, {len(self.couplers)} couplers>"

    def _repr_svg_(self) -> Any:
        from qir.backends.pictures._svg import draw_device

        return draw_device(self)


def one_qubit_sites(device: Device) -> set[int] | None:
    """Return the qubits that can run one-qubit gates, or None if all can."""
    return {a for a, b in device.edges if a == b} or None


def plain_name(name: str) -> str:
    """Return "measure" or "reset" for any kind of either, and "" for all else."""
    found = _NOT_A_GATE.fullmatch(name)
    return found[1] if found else ""


def sites_without(device: Device, name: str) -> set[int]:
    """Return the qubits that cannot run a kind of measurement or reset: they lack it, or it always fails there."""
    only_on = dict(device.only_on)
    if name not in only_on and all(gate.name != name for gate in device.gates):
        name = plain_name(name)
    lacking = set(range(device.num_qubits)).difference(only_on[name]) if name in only_on else set()
    return lacking.union(*(gate.qubits for gate in device.gates if gate.name == name and fails(gate)))


def is_calibrated(device: Device) -> bool:
    """Tell whether any duration or error rate is known. A device may also list its gates by name alone."""
    return any(gate.duration_ns is not None or gate.error is not None for gate in device.gates)


def cycle_ns(device: Device) -> float:
    """Return the length of one cycle."""
    return device.dt_ns or DEFAULT_CYCLE_NS
