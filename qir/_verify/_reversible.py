"""Run a circuit that takes each basis state to one other, with a phase, on bits of which some are unknown.

Nothing here rounds. A phase is a whole number of tiny units, and a bit's value is a XOR of unknowns and their products.
"""

from __future__ import annotations

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qir._ir.angles import Angle
from qir._ir.circuit import Operation
from qir._ir.library import STANDARD

RADIAN = 2**2200  # Even the product of two of the smallest floats is a whole number of units.
_PI = int(math.pi * 2**60) * (RADIAN >> 60)
_WIDEST_BLOCK, _LONGEST_BLOCK = 4, 24
# Only gates whose angles are multiples of π/4 are multiplied out. So few of them give no entry that is merely near 0.
_NOISE = 1e-13
_MOST_TURNS = 2**16  # More whole turns than this would show that _PI is not quite π.
# The phase of each basis state, in halves of the gate's angle.
_DIAGONALS = {
    "gphase": (2,),
    "rz": (-1, 1),
    "p": (0, 2),
    "u1": (0, 2),
    "cp": (0, 0, 0, 2),
    "crz": (0, 0, -1, 1),
    "rzz": (-1, 1, 1, -1),
}

_Polynomial = tuple[tuple[tuple[int, ...], int], ...]  # Each term has its factors' positions, and a coefficient.


class Table(NamedTuple):
    """What a few gates do: each qubit's new value, and the phase in terms of the old values, and of the new ones."""

    values: tuple[_Polynomial, ...]
    phase_before: _Polynomial
    phase_after: _Polynomial


Block = tuple[tuple[int, ...], Table]


class NotReversible(Exception):
    """The gates could not be cut into small blocks that each take basis states to basis states."""


def tabulated(image: Sequence[int], phases: Sequence[int]) -> Table:
    """Return the table of a block that takes state i to `image[i]`, with `phases[i]`. The first qubit is highest."""
    width = len(image).bit_length() - 1
    bits = ([state >> shift & 1 for state in image] for shift in reversed(range(width)))
    by_image = [phase for _, phase in sorted(zip(image, phases, strict=True))]
    return Table(tuple(_polynomial(bit, operator.xor) for bit in bits), _polynomial(phases), _polynomial(by_image))


def _polynomial(values: Sequence[int], minus: Callable[[int, int], int] = operator.sub) -> _Polynomial:
    """Interpolate a function of bits, by Möbius inversion."""
    terms, width = list(values), len(values).bit_length() - 1
    for shift in range(width):
        terms = [minus(term, terms[i ^ 1 << shift]) if i >> shift & 1 else term for i, term in enumerate(terms)]
    return tuple(
        (tuple(at for at in range(width) if i >> (width - 1 - at) & 1), term) for i, term in enumerate(terms) if term
    )


def table_of(matrix: np.ndarray) -> Table | None:
    """Return None unless each column has one entry, whose phase is a multiple of π/8."""
    image = np.abs(matrix).argmax(axis=0)
    eighths = np.rint(np.angle(matrix[image, range(len(image))]) * 8 / math.pi)
    if np.abs(matrix - np.eye(len(image))[:, image] * np.exp(1j * math.pi / 8 * eighths)).max() > _NOISE:
        return None
    return tabulated(image.tolist(), [int(count) * _PI // 8 for count in eighths])


def is_fixed(op: Operation) -> bool:
    """Tell whether a gate's matrix may be multiplied out."""
    has_matrix = op.gate.is_standard and (op.gate.matrix is not None or op.name == "ccx")
    return has_matrix and all(angle in (math.pi / 4, -math.pi / 4, math.pi / 2, -math.pi / 2) for angle in op.params)


def blocks_of(gates: Iterable[Operation], units: Callable[[Angle], int]) -> list[Block]:
    """Cut a circuit into blocks. A gate that makes a superposition joins with those that follow until that is over."""
    blocks: list[Block] = []
    unfinished: list[tuple[set[int], list[Operation]]] = []
    for op in gates:
        joined = [part for part in unfinished if not part[0].isdisjoint(op.qubits)]
        if not joined and op.name in _DIAGONALS:
            half, weights = units(op.params[0]) // 2, _DIAGONALS[op.name]
            blocks.append((op.qubits, tabulated(range(len(weights)), [half * weight for weight in weights])))
            continue
        unfinished = [part for part in unfinished if part[0].isdisjoint(op.qubits)]
        run = [*(earlier for _, part in joined for earlier in part), op]
        qubits = sorted({q for member in run for q in member.qubits})
        if not is_fixed(op) or len(qubits) > _WIDEST_BLOCK or len(run) > _LONGEST_BLOCK:
            raise NotReversible
        local = tuple((member.name, member.params, tuple(map(qubits.index, member.qubits))) for member in run)
        if table := _multiplied_out(local, len(qubits)):
            blocks.append((tuple(qubits), table))
        else:
            unfinished.append((set(qubits), run))
    if unfinished:
        raise NotReversible
    return blocks


@lru_cache(maxsize=4096)
def _multiplied_out(gates: tuple[tuple[str, tuple[Angle, ...], tuple[int, ...]], ...], width: int) -> Table | None:
    product = np.eye(2**width, dtype=complex).reshape([2] * width + [-1])
    for name, angles, qubits in gates:
        formula = STANDARD[name].matrix
        matrix = formula(*angles) if formula else np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]]
        front = np.moveaxis(product, qubits, range(len(qubits)))
        front = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
        product = np.moveaxis(front, range(len(qubits)), qubits)
    return table_of(product.reshape(2**width, -1))


class Unknowns:
    """A value is a bit mask of what is XORed. Its lowest bit is the constant 1, so 0 and 1 stand for themselves."""

    def __init__(self) -> None:
        self._count = 0
        self._products: dict[frozenset[int], int] = {}

    def new(self) -> int:
        self._count += 1
        return 1 << self._count

    def product(self, values: Sequence[int]) -> int:
        """The same factors give the same unknown, so what is computed twice cancels."""
        if 0 in values:
            return 0
        factors = frozenset(values) - {1}
        if len(factors) < 2:
            return max(factors, default=1)
        return self._products.get(factors) or self._products.setdefault(factors, self.new())


class BasisState:
    """Each qubit's value, and the phase as a weight for each value that it depends on."""

    def __init__(self, values: dict[int, int], unknowns: Unknowns) -> None:
        self.values, self._unknowns = dict(values), unknowns
        self._phase: dict[int, int] = defaultdict(int)

    def run(self, blocks: Iterable[Block]) -> None:
        values, product = self.values, self._unknowns.product
        for qubits, table in blocks:
            old, new = [values[q] for q in qubits], []
            for q, terms in zip(qubits, table.values, strict=True):
                value = 0
                for factors, _ in terms:
                    value ^= old[factors[0]] if len(factors) == 1 else product([old[at] for at in factors])
                new.append(value)
                values[q] = value
            # A block and its inverse see the same two lists of values. Their phases cancel if both go by the same one.
            seen, phase = (old, table.phase_before) if old <= new else (new, table.phase_after)
            for factors, weight in phase:
                self.turn(product([seen[at] for at in factors]), weight)

    def turn(self, value: int, angle: int) -> None:
        """Add a phase where the value is 1."""
        if value & 1:
            self._phase[1] += angle
            value, angle = value ^ 1, -angle
        if value:
            self._phase[value] += angle

    def phase_left(self) -> int:
        """Return a bound on the size of the phase, whatever the unknowns are, with whole turns left out."""
        return sum(
            abs(weight if abs(weight) > _MOST_TURNS * _PI else (weight + _PI) % (2 * _PI) - _PI)
            for weight in self._phase.values()
        )
