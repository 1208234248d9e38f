"""Any gate as Cliffords, Z rotations and fixed two-qubit gates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from qir._algebra.euler import Euler, euler_angles
from qir._algebra.kak import Kak, kak, nearest_unitary
from qir._algebra.local_cliffords import INVERSE, QUARTER, TO_Z, X, Y, Z, of_matrix
from qir._ir.angles import Angle, Symbol, Symbolic, substitute, symbols
from qir._ir.circuit import Gate, Operation, definition
from qir._ir.errors import QirError
from qir._ir.library import STANDARD
from qir.passes.physical.native.steps import ENTANGLERS, FIXED, LOCAL, TURN, PairStep, PairSteps, compact, locals_of
from qir.passes.physical.native.turns import NOISE, negated, snapped

_CX = ENTANGLERS["cx"]
_LEAST_UNITARY = 1e-6

Linear = tuple[float, tuple[tuple[int, float], ...]]
"""A constant, and a coefficient for some of a gate's parameters by index."""


class Recipe(NamedTuple):
    """Steps for each side that the gate may have first, the angle of each turn, and the phase that is left.

    `copies` gives for each turn the index of the parameter that is its angle as it stands, or else None.
    """

    steps: tuple[PairSteps, PairSteps]
    angles: tuple[Linear, ...]
    phase: Linear | None
    copies: tuple[int | None, ...]


def _cliffords() -> dict[str, int]:
    fixed = {name: gate for name, gate in STANDARD.items() if gate.width == 1 and not gate.params}
    found = {name: of_matrix(gate.matrix()) for name, gate in fixed.items() if gate.matrix}
    return {name: clifford for name, clifford in found.items() if clifford is not None}


CLIFFORD_GATES = _cliffords()


def recipe_of(op: Operation) -> Recipe | None:
    """Return None for a gate whose matrix is not known, or not before its parameters are."""
    gate = op.gate
    if gate.is_standard:
        return standard_recipe(gate.name)
    if gate.matrix is None or any(isinstance(angle, Symbolic) for angle in op.params):
        return None
    matrix = np.array(gate.matrix(*op.params), complex)
    size = 1 << len(op.qubits)
    if matrix.shape != (size, size) or not np.abs(matrix @ matrix.conj().T - np.eye(size)).max() < _LEAST_UNITARY:
        raise QirError(f"the matrix of the gate {op.name} is not unitary", op.location)
    matrix, angles = nearest_unitary(matrix), list[Angle]()
    if size == 2:
        euler = without_noise(euler_angles(matrix.ravel().tolist()), NOISE)
        return _recipe(euler_steps(euler, 0, angles), angles, euler.phase, ())
    parts, phase = kak_steps(kak(matrix), NOISE, angles)
    return _recipe([step for part in parts for step in part], angles, phase, ())


def value(linear: Linear, params: Sequence[Angle]) -> Angle:
    result: Angle = linear[0]
    for index, coefficient in linear[1]:
        angle = params[index]
        term = angle if coefficient == 1 else negated(angle) if coefficient == -1 else angle * coefficient
        result = result + term if result and term else result or term
    return result


def without_noise(euler: Euler, noise: float) -> Euler:
    """Snap the angles. Where only the sum or the difference of the outer two counts, it goes into one."""
    theta, phi, lam = snapped(euler.theta, noise), euler.phi, euler.lam
    if theta == 0:
        phi, lam = 0.0, lam + phi
    elif theta == 2 * QUARTER:
        phi, lam = 0.0, lam - phi
    return Euler(theta, snapped(phi, noise), snapped(lam, noise), euler.phase)


def euler_steps(euler: Euler, side: int, angles: list[Angle]) -> list[PairStep]:
    """Return the steps of a one-qubit gate but for its phase, and add their angles to the list."""
    rotations = (Z, euler.lam), (Y, euler.theta), (Z, euler.phi)
    return [step for axis, angle in rotations for step in _rotation(axis, side, angle, angles)]


def kak_steps(found: Kak, noise: float, angles: list[Angle]) -> tuple[list[list[PairStep]], float]:
    """Return the steps before, in and after the interaction, and the phase. The angles are added to the list."""

    def outer(gates: Sequence[Euler]) -> list[PairStep]:
        return [step for side in (0, 1) for step in euler_steps(without_noise(gates[side], noise), side, angles)]

    before, inner = outer(found.before), []
    for axis, angle in zip((X, Y, Z), found.angles, strict=True):
        if angle := snapped(angle, noise):
            inner += [*locals_of([TO_Z[axis]] * 2, 0), (FIXED, 0, _CX), *_rotation(Z, 1, angle, angles)]
            inner += [(FIXED, 0, _CX), *locals_of([INVERSE[TO_Z[axis]]] * 2, 0)]
    return [before, inner, outer(found.after)], found.phase + sum(gate.phase for gate in found.before + found.after)


def _rotation(axis: int, side: int, angle: Angle, angles: list[Angle]) -> list[PairStep]:
    angles.append(angle)
    return [(LOCAL, side, TO_Z[axis]), (TURN, side, len(angles) - 1), (LOCAL, side, INVERSE[TO_Z[axis]])]


@cache
def standard_recipe(name: str) -> Recipe:
    gate = STANDARD[name]
    angles: list[Angle] = []
    phases: list[Angle] = []
    call = Operation(gate, tuple(range(gate.width)), tuple(map(Symbol, gate.params)))
    steps = list(_taken_apart(call, angles, phases))
    return _recipe(steps, angles, sum(phases, 0.0), gate.params)


def _taken_apart(op: Operation, angles: list[Angle], phases: list[Angle]) -> Iterator[PairStep]:
    name = op.name
    if name == "gphase":
        phases += op.params
    elif name in CLIFFORD_GATES:
        yield LOCAL, op.qubits[0], CLIFFORD_GATES[name]
    elif len(op.gate.pauli) == 1:
        yield from _rotation(X + "xyz".index(op.gate.pauli), op.qubits[0], op.params[0], angles)
    elif name == "u3":
        theta, phi, lam = op.params
        phases.append((phi + lam) / 2)
        for axis, angle in (Z, lam), (Y, theta), (Z, phi):
            if angle:
                yield from _rotation(axis, op.qubits[0], angle, angles)
    elif _is_fixed_entangler(op.gate):
        yield FIXED, op.qubits[0], ENTANGLERS[name]
    else:
        for inner in definition(op):
            yield from _taken_apart(inner, angles, phases)


def _is_fixed_entangler(gate: Gate) -> bool:
    return gate.name in ENTANGLERS and not gate.params


def _recipe(steps: Sequence[PairStep], angles: Sequence[Angle], phase: Angle, params: Sequence[str]) -> Recipe:
    forward, linear_phase = compact(steps), _linear(phase, params)
    backward = tuple([(kind, 1 - side, what) for kind, side, what in forward])
    linear = tuple([_linear(angle, params) for angle in angles])
    plain: dict[Linear, int] = {(0.0, ((index, 1.0),)): index for index in range(len(params))}
    return Recipe(
        (forward, backward), linear, linear_phase if any(linear_phase) else None, tuple(map(plain.get, linear))
    )


def _linear(angle: Angle, params: Sequence[str]) -> Linear:
    """Every angle in the body of a standard gate is linear in its parameters, with coefficients in sixteenths."""

    def at(**values: float) -> float:
        number = substitute(angle, dict.fromkeys(params, 0.0) | values)
        assert not isinstance(number, Symbolic)
        return number

    used = [(index, name) for index, name in enumerate(params) if name in symbols(angle)]
    slopes = [(index, round(16 * (at(**{name: 1.0}) - at())) / 16) for index, name in used]
    return at(), tuple([(index, slope) for index, slope in slopes if slope])
