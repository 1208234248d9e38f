"""What the matrix of a run of gates on one or two qubits says about it."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation
from qir._ir.library import PAULI, STANDARD

X, Y, Z = 1, 2, 4
ANY_AXIS = X | Y | Z
AXIS_MASKS = {"": 0, "x": X, "y": Y, "z": Z, "xyz": ANY_AXIS}

# A run, made hashable: each gate's name (or the gate, if it is not standard), where it acts, and its angles.
Signature = tuple[tuple[str | Gate, int, tuple[Angle, ...]], ...]
ON_FIRST, ON_SECOND, FORWARD, BACKWARD = range(4)

_ROUNDING = 1e-14
_TINY_ANGLE = 1e-6
_SAME_CLASS = 1e-9
_ONE = np.eye(2, dtype=complex)
_PAULIS = np.array([PAULI[axis] for axis in "xyz"])
_LOCAL_PAULIS = np.array([np.kron(p, _ONE) for p in _PAULIS] + [np.kron(_ONE, p) for p in _PAULIS])
_YY = np.kron(PAULI["y"], PAULI["y"])
_EXCHANGED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


class Traits(NamedTuple):
    """The Paulis that a run commutes with on each qubit, its least CX, and what a SWAP beside it adds."""

    axes: tuple[int, int]
    cx: int
    swap_cx: int


def signature(operations: Iterable[Operation], first: int) -> Signature:
    """Describe a run on the qubit `first` and at most one other."""
    return tuple(
        [
            (
                op.gate.name if op.gate.is_standard else op.gate,
                2 * len(op.qubits) - 2 + (op.qubits[0] != first),
                op.params,
            )
            for op in operations
        ]
    )


def declared_axes(gate: Gate, qubit: int) -> int:
    """Return the Paulis that a gate commutes with on one of its qubits, whatever its angles."""
    return AXIS_MASKS[gate.axes[qubit]] if gate.axes else 0


@lru_cache(maxsize=1 << 14)
def traits(run: Signature) -> Traits:
    """Analyse a run. An axis holds if every gate declares it, or if the product has it."""
    axes = _shared_axes(run)
    matrix = product(run)
    if matrix is None:
        return Traits(axes, 3 if any(place >= FORWARD for _, place, _ in run) else 0, 3)
    cx, with_swap = _least_cx(matrix)
    if len(run) > 1 and cx < 3:
        found = commuting_axes(matrix)
        axes = axes[0] | found[0], axes[1] | found[1]
    return Traits(axes, cx, with_swap - cx)


@lru_cache(maxsize=1 << 14)
def one_qubit_axes(run: Signature) -> int:
    """Return the Paulis that a run of one-qubit gates commutes with."""
    matrix, stand_ins = _ONE, _stand_ins(run)
    for gate, _, params in run:
        factor = _matrix(gate, params, stand_ins)
        if factor is None:
            return _shared_axes(run)[0]
        matrix = factor @ matrix
    a, b, c, d = matrix.ravel().tolist()
    x, y, z = (abs(part) < _ROUNDING for part in (b + c, b - c, a - d))
    return _shared_axes(run)[0] | X * (y and z) | Y * (x and z) | Z * (x and y)


@lru_cache(maxsize=1 << 6)
def product(run: Signature) -> np.ndarray | None:
    """Return the run's 4×4 matrix, or None if a gate has none.

    Each symbolic or tiny angle is replaced by its own unrelated value. What holds there holds for every value, so
    no tolerance can mistake a small rotation for the identity.
    """
    return _product(run, _stand_ins(run))


def _product(run: Signature, stand_ins: Iterator[float]) -> np.ndarray | None:
    total, waiting = None, [_ONE, _ONE]
    for gate, place, params in run:
        matrix = _matrix(gate, params, stand_ins)
        if matrix is None:
            return None
        if place < FORWARD:
            waiting[place] = matrix if waiting[place] is _ONE else matrix @ waiting[place]
            continue
        if place == BACKWARD:
            matrix = with_qubits_exchanged(matrix)
        if waiting[0] is not _ONE or waiting[1] is not _ONE:
            matrix, waiting = matrix @ _side_by_side(*waiting), [_ONE, _ONE]
        total = matrix if total is None else matrix @ total
    if total is None or waiting[0] is not _ONE or waiting[1] is not _ONE:
        return _side_by_side(*waiting) if total is None else _side_by_side(*waiting) @ total
    return total


def with_qubits_exchanged(matrix: np.ndarray) -> np.ndarray:
    """Return a 4×4 matrix as it is when its two qubits change places."""
    return matrix[_EXCHANGED]


def commuting_axes(matrix: np.ndarray) -> tuple[int, int]:
    """Return, for each of the two qubits, the Paulis that commute with a 4×4 matrix."""
    fits = (np.abs(_LOCAL_PAULIS @ matrix - matrix @ _LOCAL_PAULIS).max(axis=(1, 2)) < 2 * _ROUNDING).tolist()
    return X * fits[0] | Y * fits[1] | Z * fits[2], X * fits[3] | Y * fits[4] | Z * fits[5]


def axes_when_widened(before: Signature, run: Signature, after: Signature, side: int) -> np.ndarray:
    """Return [i, j] the Paulis on one side that commute with a run, the last i gates before it and the first j after.

    Those gates act on that side alone. The run must have a matrix.
    """
    outer, stand_ins = [], _stand_ins(before + run + after)
    for gates, step in ((before[::-1], -1), (after, 1)):
        products = [_ONE]
        for gate, _, params in gates:
            factor = _matrix(gate, params, stand_ins)
            factor = np.full((2, 2), np.nan) if factor is None else factor
            products.append(products[-1] @ factor if step < 0 else factor @ products[-1])
        outer.append(np.einsum("nab,cd->ncadb" if side else "nab,cd->nacbd", products, _ONE).reshape(-1, 4, 4))
    inner = _product(run, stand_ins) if any(map(_needs_stand_in, _angles(run))) else product(run)
    whole = (outer[1] @ (inner @ outer[0])[:, None])[:, :, None]
    paulis = _LOCAL_PAULIS[3 * side : 3 * side + 3]
    return (np.abs(paulis @ whole - whole @ paulis).max(axis=(3, 4)) < 2 * _ROUNDING) @ np.array([X, Y, Z])


def hides_an_axis(matrix: np.ndarray, side: int) -> bool:
    """Tell whether some one-qubit gates before and after would give the matrix an axis on that side."""
    paulis = _LOCAL_PAULIS[3 * side : 3 * side + 3]
    transfer = np.einsum("aij,bji->ab", paulis, matrix @ paulis @ matrix.conj().T).real / 4
    return bool(np.linalg.norm(transfer, 2) > 1 - _SAME_CLASS)


def _side_by_side(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first[:, None, :, None] * second[None, :, None, :]).reshape(4, 4)


def _angles(run: Signature) -> list[Angle]:
    return [angle for _, _, params in run for angle in params]


def _needs_stand_in(angle: Angle) -> bool:
    return not isinstance(angle, float | int) or 0 < abs(angle) < _TINY_ANGLE


def _stand_ins(run: Signature) -> Iterator[float]:
    """Yield values that come from a hash of the run, so that none of its own angles can be their match."""
    gates = [(getattr(gate, "name", gate), place) for gate, place, _ in run]
    draw = random.Random(repr((gates, [float(x) for x in _angles(run) if isinstance(x, float | int)])))
    while True:
        yield draw.uniform(0.4, 1.3)


def _matrix(gate: str | Gate, params: tuple[Angle, ...], stand_ins: Iterator[float]) -> np.ndarray | None:
    build = (STANDARD[gate] if isinstance(gate, str) else gate).matrix
    if build is None:
        return None
    if not params:
        return build()
    return build(*[next(stand_ins) if _needs_stand_in(angle) else angle for angle in params])


def _shared_axes(run: Signature) -> tuple[int, int]:
    axes = [ANY_AXIS, ANY_AXIS]
    for name, place, _ in run:
        gate = STANDARD[name] if isinstance(name, str) else name
        axes[place & 1] &= declared_axes(gate, 0)
        if place >= FORWARD:
            axes[1 - (place & 1)] &= declared_axes(gate, 1)
    return axes[0], axes[1]


def needs_cx(matrix: np.ndarray, count: int) -> bool:
    """Tell whether a 4×4 unitary is clearly out of the reach of fewer CX than so many."""
    return _least_cx(matrix)[0] >= count


def _least_cx(matrix: np.ndarray) -> tuple[int, int]:
    """Return the fewest CX for U, and for U with a SWAP (Shende, Markov and Bullock's test on U·YY·Uᵀ·YY).

    A SWAP has determinant -1 and commutes with YY, so it only multiplies that product by i.
    """
    gamma = matrix @ _YY @ matrix.T @ _YY
    scale = complex(np.linalg.det(matrix)) ** 0.5
    trace, square_trace = complex(gamma.trace()) / scale, complex((gamma * gamma.T).sum()) / scale**2

    def count(trace: complex, square_trace: complex) -> int:
        if abs(trace.imag) > _SAME_CLASS:
            return 3
        if abs(trace.real) > 4 - _ROUNDING * 10:
            return 0
        return 1 if abs(trace) < _SAME_CLASS and abs(square_trace + 4) < _SAME_CLASS else 2

    return count(trace, square_trace), count(1j * trace, -square_trace)
