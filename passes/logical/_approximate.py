"""Spend a tolerance on dropping rotations, or on rounding them to Cliffords, where that saves the most."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import ClassVar, NamedTuple

import attrs

from qir._algebra.frame import Frame, set_bits
from qir._algebra.rotations import RotationForm, factors, support
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation
from qir._ir.library import BY_NAME, pauli_rotation
from qir._ir.physical import APPROXIMATION, spliced
from qir._ir.routed import Request
from qir._ir.walks import distances_from, neighbour_lists
from qir.passes.logical._program import Program
from qir.passes.logical._simplify import Simplify

# What is saved, in units of one rotation's own gates. Bringing qubits together is saved only if no rotation needs it.
_OF_MEETING, _OF_EACH_EDGE_BETWEEN, _OF_BECOMING_A_CLIFFORD = 3.0, 1.5, 0.4
_MARGIN = 1 + 1e-9  # The verifier adds up the same errors with other rounding.
_LARGEST_ANGLE = 64.0  # Beyond this, a multiple of π/2 is not known to be a Clifford's angle.


class _Change(NamedTuple):
    """One of an operation's rotations, set to `quarters` quarter turns. Those of a `family` need the same qubits."""

    operation: int
    part: int
    quarters: int
    error: float
    family: int
    qubits: tuple[int, ...]


@attrs.frozen
class Approximate:
    """Changing an angle by θ moves any state by at most |θ|/2. Free angles and conditional blocks are left alone."""

    name: ClassVar[str] = "approximate"
    simplify: Simplify

    def run(self, program: Program, request: Request) -> Program:
        left, chosen = request.experiment.tolerance / _MARGIN**2, list[_Change]()
        for bundle in _by_merit(*_changes(program, left), program.operations, request):
            if (error := math.fsum([change.error for change in bundle])) <= left:
                left -= error
                chosen += bundle
        if not chosen:
            return program
        by_operation: dict[int, dict[int, int]] = defaultdict(dict)
        for change in chosen:
            by_operation[change.operation][change.part] = change.quarters
        found: dict[tuple[int, ...], list[Operation]] = {
            (index,): _changed(program.operations[index], parts) for index, parts in by_operation.items()
        }
        operations, step = spliced(program.operations, found, self.name, APPROXIMATION)
        bound = math.fsum([change.error for change in chosen]) * _MARGIN
        old = program._lowered
        new = attrs.evolve(old, operations=operations, error_bound=bound, history=old.followed_by(step))
        new = self.simplify.run(new, request)
        return Program(new.operations, new)


def _changes(program: Program, tolerance: float) -> tuple[list[_Change], Counter[int]]:
    """Return the changes that could be afforded, and how many rotations each family has.

    A rotation of one qubit counts by its Pauli at the start of its stretch, since it may stand for a ladder.
    """
    operations, width, changes, sizes = program.operations, program.num_qubits, [], Counter[int]()
    roundings = [_roundings(op.gate, op.params) if op.params else () for op in operations]
    narrow = (found for op, found in zip(operations, roundings, strict=True) if len(op.qubits) == 1)
    stretches = program.stretches if any(error <= tolerance for found in narrow for _, _, error in found) else ()
    paulis = {each.source: each.bits for part in stretches if part._form for each in part._form.rotations}
    for index, (op, found) in enumerate(zip(operations, roundings, strict=True)):
        if not found:
            continue
        if len(op.qubits) > 1:
            qubits, flipped = op.qubits, len(op.qubits) > 2 and _flipped(op)
        else:
            bits = paulis.get(index, 0)
            qubits, flipped = tuple(set_bits(support(bits, width))), bits & (1 << width) - 1
        family = (len(qubits) > 2 and flipped) or sum([1 << q for q in qubits]) << width
        sizes[family] += len(found)
        for part, quarters, error in found if len(qubits) > 1 else ():
            if op.term or error <= tolerance:  # A term has copies, which must not go without it.
                changes.append(
                    _Change(index, part, quarters, math.inf if op.term and quarters else error, family, qubits)
                )
    return changes, sizes


@lru_cache(maxsize=1 << 12)
def _roundings(gate: Gate, params: tuple[Angle, ...]) -> tuple[tuple[int, int, float], ...]:
    """Return each of a gate's rotations on all its qubits: its number, the nearest quarter turns, and their error."""
    found = []
    for part, (letters, _, angle) in enumerate(_parts(gate, params)):
        quarters = round(angle / (math.pi / 2))
        error = abs(angle - quarters * math.pi / 2) / 2 + 2 * math.ulp(quarters * math.pi / 2)
        if len(letters) == gate.width and error > 2 * math.ulp(angle):
            found.append((part, quarters, error if abs(angle) < _LARGEST_ANGLE else math.inf))
    return tuple(found)


def _flipped(op: Operation) -> int:
    return sum(1 << q for q, letter in zip(op.qubits, op.gate.pauli, strict=False) if letter != "z")


@lru_cache(maxsize=1 << 12)
def _parts(gate: Gate, params: tuple[Angle, ...]) -> tuple[tuple[str, tuple[int, ...], float], ...]:
    """Return a gate as rotations, up to a phase: letters, positions and angles. Return () if it is left alone."""
    if any(isinstance(angle, Symbolic) for angle in params) or not (gate.is_rotation or gate is BY_NAME.xx_plus_yy):
        return ()
    if gate.pauli:
        return ((gate.pauli, tuple(range(gate.width)), float(params[0])),)  # type: ignore[arg-type]
    form, plain, parts = RotationForm(gate.width), Frame(gate.width), []
    form.add(Operation(gate, tuple(range(gate.width)), params), 0)
    if any(getattr(form.frame, rows) != getattr(plain, rows) for rows in ("x", "z", "x_power", "z_power")):
        return ()
    for bits, angle, is_negated, _ in form.rotations:
        assert not isinstance(angle, Symbolic)
        parts.append((*factors(bits, gate.width), -angle if is_negated else angle))
    return tuple(parts)


def _by_merit(
    changes: Sequence[_Change], sizes: Mapping[int, int], operations: Sequence[Operation], request: Request
) -> list[list[_Change]]:
    """Bundle the changes that only pay together, such as the Paulis of one excitation, and put the best first."""
    copies: dict[Hashable, list[_Change]] = defaultdict(list)
    for change in changes:  # A term goes from every step and every mirror, or from none.
        op = operations[change.operation]
        copies[(op.term[1], op.gate, op.qubits, change.part) if op.term else change].append(change)
    bundles: dict[Hashable, list[_Change]] = defaultdict(list)
    for same in copies.values():
        bundles[same[0].family, f"{sum(change.error for change in same):.6e}"] += same
    apart = _edges_between(request, {change.qubits for change in changes if len(change.qubits) == 2})

    def saving(change: _Change) -> float:
        meeting = _OF_MEETING + _OF_EACH_EDGE_BETWEEN * apart.get(change.qubits, 0)
        return _OF_BECOMING_A_CLIFFORD if change.quarters % 2 else 1 + meeting / sizes[change.family]

    return sorted(bundles.values(), key=lambda bundle: sum(each.error for each in bundle) / sum(map(saving, bundle)))


def _edges_between(request: Request, pairs: Iterable[tuple[int, ...]]) -> Mapping[tuple[int, ...], int]:
    """Return, for each of the pairs whose qubits are pinned, how far they are from being neighbours."""
    pins = request.pinned
    neighbours = neighbour_lists(range(request.device.num_qubits), request.device.couplers) if pins else {}
    distances = cache(lambda site: distances_from([site], neighbours))
    return {(a, b): distances(pins[a]).get(pins[b], 1) - 1 for a, b in pairs if a in pins and b in pins}


def _changed(op: Operation, quarters: Mapping[int, int]) -> list[Operation]:
    """Of a controlled phase only the ZZ part goes, and its one-qubit phases stay."""
    gates = []
    for part, (letters, positions, angle) in enumerate(_parts(op.gate, op.params)):
        if angle := quarters[part] % 4 * math.pi / 2 if part in quarters else angle:
            qubits = tuple([op.qubits[position] for position in positions])
            gates.append(Operation(pauli_rotation(letters), qubits, (angle,), (), op.location, None, op.term))
    return gates
