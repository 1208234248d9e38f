"""Write any gate on two qubits as local gates, an interaction, and local gates again (the KAK decomposition)."""

from __future__ import annotations

import cmath
import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from qir._algebra.euler import Euler, euler_angles
from qir._algebra.matrices import with_qubits_exchanged
from qir._ir.circuit import GPHASE, Operation
from qir._ir.library import STANDARD

# In this basis a product of one-qubit gates is real, and exp(i(a XX + b YY + c ZZ)) is diagonal.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / math.sqrt(2)
_UNMAGIC = _MAGIC.conj().T
_OFF_DIAGONAL = 1 - np.eye(4)
_TOLERANCE = 1e-11
_ROUNDING = 1e-14
_SAME_EIGENVALUE = 2e-13
_ORDERS = np.array(list(permutations(range(4))))
# Two eigenvalues on the unit circle look alike from one direction only. Six pairs cannot spoil seven directions.
_DIRECTIONS = [cmath.exp(-1j * (0.5235 + math.pi * k * 3 / 7)) for k in range(7)]


class Kak(NamedTuple):
    """The gate that runs `before`, then rxx, ryy and rzz by `angles`, then `after`, times exp(i phase).

    The phases of the one-qubit gates count too.
    """

    before: tuple[Euler, Euler]
    angles: tuple[float, float, float]
    after: tuple[Euler, Euler]
    phase: float


def kak(matrix: np.ndarray) -> Kak:
    """Decompose a 4×4 unitary. The angles are not brought into any range."""
    phase = cmath.phase(np.linalg.det(matrix)) / 4
    magic = _UNMAGIC @ matrix @ _MAGIC * cmath.exp(-1j * phase)
    before, eigenvalues = _real_eigenvectors(magic.T @ magic)
    halves = np.angle(eigenvalues) / 2
    halves[3] = -halves[:3].sum()
    first, second, third, _ = halves.tolist()
    angles = -first - third, -second - third, -first - second
    return Kak(_factors(before.T), angles, _factors(magic @ before * np.exp(-1j * halves)), phase)


def local_gates_between(matrix: np.ndarray, core: np.ndarray) -> Kak | None:
    """Return one-qubit gates before and after `core` that make it the matrix, if there are such. The angles are 0."""
    phases = [cmath.phase(np.linalg.det(gate)) / 4 for gate in (matrix, core)]
    wanted, given = (_UNMAGIC @ u @ _MAGIC * cmath.exp(-1j * p) for u, p in zip((matrix, core), phases, strict=True))
    (ours, our_values), (theirs, their_values) = (_real_eigenvectors(u.T @ u) for u in (wanted, given))
    # The fourth root of a determinant is known only up to a power of i, which gives the eigenvalues a sign.
    misses = np.abs(our_values - np.array([1, -1])[:, None, None] * their_values[_ORDERS]).max(axis=2)
    is_negated, order = divmod(int(misses.argmin()), len(_ORDERS))
    if misses.min() > _SAME_EIGENVALUE:
        return None
    theirs = theirs[:, _ORDERS[order]]
    theirs[:, 0] *= np.sign(np.linalg.det(theirs))
    before = theirs @ ours.T
    after = wanted @ before.T @ given.conj().T / 1j**is_negated
    return Kak(_factors(before), (0.0, 0.0, 0.0), _factors(after), phases[0] - phases[1] + is_negated * math.pi / 2)


def nearest_unitary(matrix: np.ndarray) -> np.ndarray:
    """Return the matrix without what rounding has done to its norm."""
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def synthesised(matrix: np.ndarray) -> tuple[Operation, ...] | None:
    """Return a phase and standard gates, with at most three `cx`, whose product is the matrix; None if none fit."""
    size = len(matrix)
    if np.abs(matrix).max() > 2 or np.abs(matrix @ matrix.conj().T - np.eye(size)).max() > _TOLERANCE:
        return None
    if size == 2:
        gates = _u3s((euler_angles(matrix.ravel().tolist()),))
    else:
        found = kak(matrix)
        gates = [*_u3s(found.before), *_interaction(*found.angles), *_u3s(found.after)]
    return Operation(GPHASE, (), (cmath.phase(np.vdot(_product(gates, size), matrix)),)), *gates


def _real_eigenvectors(symmetric: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The real and imaginary parts of a symmetric unitary share their eigenvectors. Most mixes tell those apart."""
    tries = []
    for direction in _DIRECTIONS:
        vectors = np.linalg.eigh((symmetric * direction).real)[1]
        turned = vectors.T @ symmetric @ vectors
        tries.append((np.abs(turned * _OFF_DIAGONAL).max(), vectors, turned.diagonal()))
        if tries[-1][0] < _ROUNDING:
            break
    _, vectors, values = min(tries, key=lambda found: found[0])
    vectors[:, 0] *= np.sign(np.linalg.det(vectors))
    return vectors, values


def _factors(in_magic_basis: np.ndarray) -> tuple[Euler, Euler]:
    """Split a product of two one-qubit gates, reading each off through the largest entry."""
    pairs = (_MAGIC @ in_magic_basis @ _UNMAGIC).reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    row, column = divmod(int(np.abs(pairs).argmax()), 4)
    return euler_angles(pairs[:, column].tolist()), euler_angles((pairs[row] / pairs[row, column]).tolist())


def _interaction(xx: float, yy: float, zz: float) -> list[Operation]:
    """Return Vatan and Williams's circuit for rxx, ryy and rzz."""
    quarter, forward, back = math.pi / 2, Operation(STANDARD["cx"], (0, 1)), Operation(STANDARD["cx"], (1, 0))

    def turn(name: str, qubit: int, angle: float) -> Operation:
        return Operation(STANDARD[name], (qubit,), (angle,))

    return [
        *(turn("rz", 1, -quarter), back, turn("rz", 0, quarter + zz), turn("ry", 1, -xx - quarter), forward),
        *(turn("ry", 1, quarter + yy), back, turn("rz", 0, quarter)),
    ]


def _u3s(gates: tuple[Euler, ...]) -> list[Operation]:
    return [Operation(STANDARD["u3"], (qubit,), gate[:3]) for qubit, gate in enumerate(gates)]


def _product(gates: list[Operation], size: int) -> np.ndarray:
    total = np.eye(size, dtype=complex)
    for op in gates:
        assert op.gate.matrix
        factor = op.gate.matrix(*op.params)
        factor = np.kron(factor, np.eye(size // len(factor)))
        total = (with_qubits_exchanged(factor) if op.qubits[0] else factor) @ total
    return total
