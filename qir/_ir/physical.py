"""A circuit on the qubits of a device, before it is timed, and the steps that led to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from qir._ir.angles import Angle
from qir._ir.circuit import Operation, Register
from qir._ir.experiment import OPERATOR, Observable
from qir._ir.explanation import Attempt
from qir._ir.library import is_added_swap
from qir._ir.results import Result

# How the verifier holds a step's result against what went before.
ROUTING = "routing"  # The same gates in an order that commutation allows, with SWAPs.
REWRITING = "rewriting"  # The same Pauli rotations, and the same Clifford.
TRANSLATION = "translation"  # The same two-qubit blocks, in the same order on each qubit.
BINDING = "binding"  # The same operations, with values for some parameters.
EITHER = "either"  # A plugin's pass that keeps the meaning: as translation, or else as rewriting.
UNPROVED = "unproved"  # A plugin's pass that says that it changes the meaning.
RELEASE = "release"  # The same circuit, in which the clean helpers of its rules count as spare qubits again.
DECOUPLING = "decoupling"  # The same operations, and between them the `runs` of pulses that multiply to a phase.
START = "start"  # Pieces replaced by gates that do the same to the state that the circuit has there from all zeros.
APPROXIMATION = "approximation"  # Gates replaced by others that differ by small rotations.
# These have no result: the verifier does them again itself.
LIGHT_CONE = "light cone"  # The operations in `order`, without those that cannot change what is read.
NEW_SOURCE = "new source"  # A plugin's pass on the Circuit that says that it changes the meaning.
LOWERING = "lowering"
# An option of rewriting: it counts on the spare qubits being in 0, where an added SWAP needs only two CX.
SPARES_IN_ZERO = "spares in zero"
FROM_ZERO = "from zero"  # Another: it keeps only the state that all zeros lead to.
REPLAYED = (NEW_SOURCE, LOWERING, LIGHT_CONE)
PROOFS: tuple[str, ...] = (
    NEW_SOURCE,
    LOWERING,
    ROUTING,
    REWRITING,
    TRANSLATION,
    BINDING,
    EITHER,
    UNPROVED,
    RELEASE,
    DECOUPLING,
)
PROOFS += (START, APPROXIMATION, LIGHT_CONE)


@attrs.frozen(repr=False)
class Snapshot:
    """A circuit part of the way through compiling. One that is not on the device yet starts with qubit i on wire i.

    `blocks` holds `TimedOperation.block` for each operation of a routed circuit.
    """

    operations: tuple[Operation, ...]
    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    global_phase: Angle
    spare_layout: tuple[int, ...] = ()
    blocks: tuple[int, ...] = ()


class Rule(NamedTuple):
    """A named way to build a multi-controlled operation, with helper qubits. Those past the source's are spare ones."""

    operation: int
    name: str
    helpers: tuple[int, ...]


@attrs.frozen
class Step:
    """One change on the way from the source, as a hint that the verifier does not trust.

    `result` is None for the last step, whose result is the circuit that holds this history. `options` are those of
    lowering, and `values` those of a binding. A rewriting may first reorder what it was given, as routing may and as
    `anyorder` allows: `order` then lists those operations by index, and `runs` gives each one's fused run, or -1.
    A later lowering expands the multi-controlled gates, by its `rules`, or else the Pauli rotations.
    A step that leaves idle qubits out lists the others in `qubits`.
    """

    name: str
    proof: str
    result: Snapshot | None = None
    values: Mapping[str, float] = attrs.field(factory=dict, hash=False)
    options: tuple[str, ...] = ()
    order: tuple[int, ...] = ()
    runs: tuple[int, ...] = ()
    rules: tuple[Rule, ...] = ()
    qubits: tuple[int, ...] = ()


def extended(history: Sequence[Step], present: Snapshot, step: Step) -> tuple[Step, ...]:
    """Return a history with one more step. An empty history stands for routing alone."""
    *earlier, last = history or [Step("routing", ROUTING)]
    return (*earlier, last if last.proof in REPLAYED else attrs.evolve(last, result=present), step)


def spliced(
    operations: Sequence[Operation], instead: Mapping[tuple[int, ...], Sequence[Operation]], name: str, proof: str
) -> tuple[tuple[Operation, ...], Step]:
    """Replace pieces, given by their indices, each at the place of the last of those. Return the step as well.

    Its `runs` give that place for each old operation, or -1, and its `order` the old place of each new one.
    """
    runs, last_of = [-1] * len(operations), {indices[-1]: gates for indices, gates in instead.items()}
    for indices in instead:
        for index in indices:
            runs[index] = indices[-1]
    kept = [
        (index, op)
        for index, last in enumerate(runs)
        for op in ((operations[index],) if last < 0 else last_of.get(index, ()))
    ]
    return tuple([op for _, op in kept]), Step(name, proof, order=tuple([i for i, _ in kept]), runs=tuple(runs))


@attrs.frozen
class Estimates:
    """What is known of a routed circuit that still holds the user's own gates. Any rewrite makes it void.

    `timetable` was made to choose this order, and is kept to save time.
    """

    timetable: Any
    cx_count: int
    cx_depth: int
    swaps_bound: int
    depth_bound: int


@attrs.frozen(kw_only=True, repr=False)
class PhysicalCircuit:
    """Operations on physical qubits, in an order that can be run and with no start times yet.

    The layouts map each logical qubit to a physical one. `spare_layout` says where each other qubit of the device
    ends, in the order of the physical qubits that they start on. `swaps` counts the added SWAPs, also where translation
    has since made them other gates. `basis` names the gates that the circuit is held to, if any.
    `keep` and `error_bound` are as in a Schedule, and so are the `observables`, but these are on logical qubits.
    """

    operations: tuple[Operation, ...]
    initial_layout: tuple[int, ...]
    final_layout: tuple[int, ...]
    spare_layout: tuple[int, ...]
    global_phase: Angle = 0.0
    swaps: int = 0
    basis: tuple[str, ...] = ()
    qubit_registers: tuple[Register, ...] = ()
    bit_registers: tuple[Register, ...] = ()
    parameters: tuple[str, ...] = ()
    name: str = ""
    results: tuple[Result, ...] = ()
    keep: str = OPERATOR
    error_bound: float = 0.0
    observables: tuple[Observable, ...] = ()
    _blocks: tuple[int, ...] = ()  # Each operation's fused run, as routed.
    _history: tuple[Step, ...] = ()
    _estimates: Estimates | None = None
    _attempts: tuple[Attempt, ...] = attrs.field(default=(), eq=False)

    def __repr__(self) -> str:
        return f"<PhysicalCircuit {self.name!r}: {len(self.operations)} operations>"


def snapshot(circuit: PhysicalCircuit) -> Snapshot:
    return Snapshot(
        circuit.operations,
        circuit.initial_layout,
        circuit.final_layout,
        circuit.global_phase,
        circuit.spare_layout,
        circuit._blocks,
    )


def changed(circuit: PhysicalCircuit, step: Step, **changes: Any) -> PhysicalCircuit:
    """Return the circuit with some fields changed by a step, which is added to its history."""
    return attrs.evolve(
        circuit, **changes, history=extended(circuit._history, snapshot(circuit), step), blocks=(), estimates=None
    )


def spares_after_swaps(operations: Iterable[Operation], layout: Sequence[int], num_qubits: int) -> tuple[int, ...]:
    """Return the `spare_layout` of a circuit in which only the added SWAPs move qubits."""
    spares = sorted(set(range(num_qubits)).difference(layout))
    came_from = list(range(num_qubits))
    for op in filter(is_added_swap, operations) if spares else ():
        a, b = op.qubits
        came_from[a], came_from[b] = came_from[b], came_from[a]
    ends_on = {start: end for end, start in enumerate(came_from)}
    return tuple([ends_on[start] for start in spares])
