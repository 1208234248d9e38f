"""Gates, operations and circuits."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex

import attrs

from qir._ir.angles import Angle, substitute, without_periods
from qir._ir.conditions import Condition
from qir._ir.errors import NOWHERE, Location
from qir._ir.results import Result

if TYPE_CHECKING:
    import numpy as np


def _of_kind(*kinds: str) -> Any:
    """Return a field that says whether a gate is of one of these kinds. It is stored, since hot loops ask."""
    return attrs.field(default=attrs.Factory(lambda gate: gate.kind in kinds, takes_self=True), init=False, eq=False)


@attrs.frozen(cache_hash=True, repr=False)
class Gate:
    """A kind of operation.

    `kind` is one of:

    - "standard": from the library. Those on one or two qubits have a `matrix`, and survive lowering.
    - "defined": a user's gate, which lowering replaces with its `body`.
    - "opaque": known only by its name and `axes`, and perhaps by a `matrix`.
    - "measure", "reset", "barrier", "delay", "gphase", "assign", "if" or "while".

    `width` counts the qubits; it is 0 where any number will do. A `body` acts on qubits 0 to width - 1, uses
    `params` as symbols and keeps the global phase. `axes` names, for each qubit, the Paulis that the gate commutes
    with at every parameter value: "", "x", "y", "z" or "xyz". `matrix` takes the parameters' values; the first
    qubit is the highest bit of its index.

    A gate `is_symmetric` if the order of its qubits makes no difference, and `is_rotation` if a power of it
    multiplies its one angle. `inverse` names the standard gate that undoes a gate with no angle. `pauli` holds the
    letters of P, one for each qubit, if the gate is exp(-i angle/2 P). A gate `is_unitary` unless it measures,
    resets, branches, is a phase alone, or `is_passive`, as barriers and delays are. An assignment acts on no qubit:
    it sets its operation's one bit to whether its `value` holds.

    `target` names a standard gate if this one is that gate on its last qubit, with the first angle, under the control
    of all the other qubits.
    """

    name: str
    width: int
    params: tuple[str, ...] = ()
    kind: str = "defined"
    axes: tuple[str, ...] = ()
    body: tuple[Operation, ...] | None = attrs.field(default=None, hash=False)
    matrix: Callable[..., np.ndarray] | None = attrs.field(default=None, eq=False)
    is_symmetric: bool = attrs.field(default=False, eq=False, kw_only=True)
    is_rotation: bool = attrs.field(default=False, eq=False, kw_only=True)
    inverse: str = attrs.field(default="", eq=False, kw_only=True)
    pauli: str = attrs.field(default="", eq=False, kw_only=True)
    value: Condition | None = attrs.field(default=None, kw_only=True)
    target: str = attrs.field(default="", eq=False, kw_only=True)
    is_standard: bool = _of_kind("standard")
    is_opaque: bool = _of_kind("opaque")
    is_unitary: bool = _of_kind("standard", "opaque", "defined")
    is_passive: bool = _of_kind("barrier", "delay")
    is_delay: bool = _of_kind("delay")

    def __repr__(self) -> str:
        return f"<{self.kind} gate {self.name}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Pickle a standard gate by name, so that it stays the library's own."""
        if self.is_standard:
            return pkgutil.resolve_name, (f"qir._ir.library:BY_NAME.{self.name}",)
        return object.__reduce_ex__(self, protocol)


@attrs.frozen
class Control:
    """What an `if` or a `while` tests and runs. The bodies number qubits and bits as the circuit does."""

    condition: Condition
    body: tuple[Operation, ...]
    otherwise: tuple[Operation, ...] = ()


@attrs.frozen
class Operation:
    """A gate applied to qubits.

    `bits` are the classical bits that it writes. `term` is (region, serial number) for a gate call inside `anyorder`:
    consecutive operations with one term run together, and the terms of one region in any order. A negative region ~r is
    the mirror image of region r, as in a second-order Trotter step: it has the same serial numbers, and runs them in
    reverse. Both may come again in turn, in that same order. In a schedule the qubits are physical, and `origin` is the
    index of the lowered operation that this one carries out (inside a body, the index in that body), or -1 for one that
    the compiler added, and -2 if that is a pulse of dynamical decoupling.
    """

    gate: Gate
    qubits: tuple[int, ...]
    params: tuple[Angle, ...] = ()
    bits: tuple[int, ...] = ()
    location: Location = NOWHERE
    control: Control | None = None
    term: tuple[int, int] | None = None
    origin: int = -1

    @property
    def name(self) -> str:
        return self.gate.name


@attrs.frozen
class Register:
    """A named run of qubits or bits. Registers are numbered through in the order declared."""

    name: str
    size: int


@attrs.frozen(repr=False)
class Circuit:
    """A program on logical qubits. `pinned` means that logical qubit n must start on physical qubit n.

    `results` are what it asks about its final state, apart from its measurements.
    """

    qubit_registers: tuple[Register, ...]
    operations: tuple[Operation, ...]
    bit_registers: tuple[Register, ...] = ()
    parameters: tuple[str, ...] = ()
    pinned: bool = False
    name: str = attrs.field(default="", eq=False)
    _text: str = attrs.field(default="", eq=False, kw_only=True)  # What was read, for the pictures to quote.
    results: tuple[Result, ...] = attrs.field(default=(), kw_only=True)

    @property
    def num_qubits(self) -> int:
        return sum(register.size for register in self.qubit_registers)

    @property
    def num_bits(self) -> int:
        return sum(register.size for register in self.bit_registers)

    def __repr__(self) -> str:
        return f"<Circuit {self.name!r}: {self.num_qubits} qubits, {len(self.operations)} operations>"


MEASURE = Gate("measure", 1, kind="measure")
RESET = Gate("reset", 1, kind="reset")
BARRIER = Gate("barrier", 0, kind="barrier")
GPHASE = Gate("gphase", 0, ("angle",), kind="gphase", is_rotation=True)
IF = Gate("if", 0, kind="if")
WHILE = Gate("while", 0, kind="while")
# A delay's one parameter is named after its unit.
DELAY_NS = Gate("delay", 0, ("ns",), kind="delay")
DELAY_DT = Gate("delay", 0, ("dt",), kind="delay")


def assignment(value: Condition) -> Gate:
    return Gate("assign", 0, kind="assign", value=value)


def conditional(gate: Gate, control: Control, location: Location = NOWHERE, origin: int = -1) -> Operation:
    """Return the IF or WHILE operation that spans every qubit and written bit of its bodies."""
    inner = control.body + control.otherwise
    qubits = tuple(sorted({q for op in inner for q in op.qubits}))
    bits = tuple(sorted({bit for op in inner for bit in op.bits}))
    return Operation(gate, qubits, (), bits, location, control, None, origin)


def flattened(operations: Iterable[Operation]) -> Iterator[Operation]:
    """Yield every operation, each `if` and `while` followed by all that is inside it."""
    for op in operations:
        yield op
        if op.control:
            yield from flattened(op.control.body + op.control.otherwise)


def map_operations(operations: Iterable[Operation], change: Callable[[Operation], Operation]) -> tuple[Operation, ...]:
    """Apply a change to every operation, at any depth. An `if` or a `while` is changed after its bodies."""

    def changed(op: Operation) -> Operation:
        if op.control:
            body, otherwise = (map_operations(part, change) for part in (op.control.body, op.control.otherwise))
            op = attrs.evolve(op, control=Control(op.control.condition, body, otherwise))
        return change(op)

    return tuple([changed(op) if op.control else change(op) for op in operations])


def on_qubits(op: Operation, qubit: Sequence[int] | Mapping[int, int]) -> Operation:
    """Return the operation with each qubit q replaced by `qubit[q]`, at any depth."""

    def moved(op: Operation) -> Operation:
        qubits = [qubit[q] for q in op.qubits]
        if op.control:
            qubits.sort()
        return Operation(op.gate, tuple(qubits), op.params, op.bits, op.location, op.control, op.term, op.origin)

    return map_operations([op], moved)[0] if op.control else moved(op)


def mirrored_regions(operations: Iterable[Operation]) -> set[int]:
    """Return the regions of `anyorder` that have a mirror image."""
    return {~op.term[0] for op in operations if op.term and op.term[0] < 0}


def with_order_fixed(operations: Iterable[Operation], regions: set[int]) -> list[Operation]:
    """Return the operations with these regions of `anyorder`, and their mirror images, held to the order written."""
    return [
        attrs.evolve(op, term=None) if op.term and max(op.term[0], ~op.term[0]) in regions else op for op in operations
    ]


def bits_read(op: Operation) -> set[int]:
    """Return the bits that an operation tests or assigns from, at any depth."""
    tests = (inner.control.condition if inner.control else inner.gate.value for inner in flattened([op]))
    return {bit for test in tests if test for bit in test.bits}


def definition(op: Operation) -> list[Operation]:
    """Return the body of the operation's gate, on the operation's own qubits and parameters."""
    angles = map(without_periods, op.params) if op.gate.is_standard else op.params
    values = dict(zip(op.gate.params, angles, strict=True))
    qubits, location, term, origin = op.qubits, op.location, op.term, op.origin
    return [
        Operation(
            inner.gate,
            tuple([qubits[q] for q in inner.qubits]),
            tuple([substitute(angle, values) for angle in inner.params]) if inner.params else (),
            (),
            location,
            None,
            term,
            origin,
        )
        for inner in op.gate.body or ()
    ]


def element_names(registers: Iterable[Register]) -> list[str]:
    """Return `q[0]`, `q[1]` and so on, for every element of the registers in order."""
    return [f"{register.name}[{i}]" for register in registers for i in range(register.size)]
