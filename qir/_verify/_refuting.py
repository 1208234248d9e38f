"""Show that what a failed proof leaves over is no identity. This tells "wrong" from "not proved"."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from operator import or_

import numpy as np

from qir._ir.angles import Symbol, Symbolic, substitute, symbols
from qir._ir.errors import QirError
from qir._verify._normal_form import NormalForm, Rotation
from qir._verify._paulis import Signed, set_bits
from qir._verify._rounding import CEILING, Rounding
from qir._verify._turns import Turn, reduced

_MOST_WORK = 1 << 26  # Amplitudes times rotations times the Paulis to try.
_PLAIN_DIFFERENCE = 4 * CEILING
_FEW = 64

_Rows = Sequence[tuple[Signed, Signed]]


def own_rows(slot: int) -> tuple[Signed, Signed]:
    return (1 << slot, 0, 0), (0, 1 << slot, 0)


def is_refuted(rotations: Sequence[Rotation], rows: _Rows) -> bool:
    """Tell whether the rotations plainly fail to undo the Clifford with these rows."""
    if are_no_clifford(rotations):
        return True
    touched = reduce(or_, (rotation.x | rotation.z for rotation in rotations), 0)
    slots = list(set_bits(touched))
    if any(pair != own_rows(slot) for slot, pair in enumerate(rows) if not touched >> slot & 1):
        return True
    if not rotations or (len(rotations) * 2 * len(slots)) << len(slots) > _MOST_WORK:
        return False

    def narrowed(x: int, z: int, k: int) -> Signed:
        x, z = (sum((mask >> slot & 1) << i for i, slot in enumerate(slots)) for mask in (x, z))
        return x, z, k

    try:
        angles = _angles([rotation.turn for rotation in rotations])
    except QirError:
        return False  # The point is outside a formula's domain.
    axes = [narrowed(x, z, (x & z).bit_count()) for x, z, _, _ in rotations]
    return _distance(axes, angles, [narrowed(*row) for slot in slots for row in rows[slot]]) > _PLAIN_DIFFERENCE


def unwound(done: Sequence[Rotation], undone: Sequence[Rotation], width: int) -> NormalForm:
    """Return the form of two products in the other order, which is the identity just if theirs is.

    A fault in the middle of a circuit keeps all that came before it from cancelling. This way round, that cancels.
    """
    form = NormalForm(width, Rounding())
    form.add_all((*undone, *done))
    return form


def are_no_clifford(rotations: Sequence[Rotation]) -> bool:
    """Tell whether nothing can make up for one of the rotations. That shows a missing one of any size."""
    if not 0 < len(rotations) <= _FEW:
        return False
    # Small rotations add up to the first order, so one about a Pauli of its own stays.
    sizes = [abs(turn.number) + sum(abs(x.value) for x in turn.free.values()) for _, _, turn, _ in rotations]
    uses, total = Counter((x, z) for x, z, _, _ in rotations), min(sum(sizes), 1.0)
    for (x, z, turn, _), size in zip(rotations, sizes, strict=True):
        if total < 1 and size > total**2 and uses[x, z] == 1 and _is_plainly_no_clifford(turn):
            return True
    # So does the last, if no product of the others gives its Pauli.
    shift, basis = max(rotation.x.bit_length() for rotation in rotations), list[int]()
    for x, z, _, _ in rotations:
        basis.append(reduce(lambda vector, other: min(vector, vector ^ other), basis, z << shift | x))
    return basis[-1] != 0 and _is_plainly_no_clifford(rotations[-1].turn)


def _is_plainly_no_clifford(turn: Turn) -> bool:
    if not all(isinstance(atom, Symbol) for atom in turn.free):
        return False  # Two formulas may be equal though they are written differently.
    rest = abs(math.remainder(reduced(turn.number), math.pi / 2))
    parts = [(turn.constant, rest), *((weight, abs(weight.value)) for weight in turn.free.values())]
    return any(size > min(part.slack, _PLAIN_DIFFERENCE) or (size and part.faint) for part, size in parts)


def _angles(turns: Sequence[Turn]) -> list[float]:
    """Return the angles at some value of the parameters."""
    draw, atoms = np.random.default_rng(0), dict.fromkeys(atom for turn in turns for atom in turn.free)
    values = {name: draw.uniform(0.1, 0.9) for name in sorted(set().union(*map(symbols, atoms)))}
    at = {atom: x for atom in atoms if not isinstance(x := substitute(atom, values), Symbolic)}
    return [turn.number + sum(weight.value * at[atom] for atom, weight in turn.free.items()) for turn in turns]


def _distance(axes: Sequence[Signed], angles: Sequence[float], rows: Sequence[Signed]) -> float:
    """If the rotations U undo the Clifford, then row·U is U·P for each Pauli P and its row. Try that on one state."""
    width = len(rows) // 2
    index = np.arange(1 << width)

    def pauli(signed: Signed, state: np.ndarray) -> np.ndarray:
        x, z, k = signed
        odd = sum((index >> q & 1 for q in set_bits(z)), index * 0) % 2
        return 1j**k * (np.where(odd, -1, 1) * state)[..., index ^ x]

    start = np.exp(1j * np.random.default_rng(0).uniform(0, math.tau, len(index)))
    states = np.array([start, *(pauli(row, start) for slot in range(width) for row in own_rows(slot))])
    for axis, angle in zip(axes, angles, strict=True):
        states = np.cos(angle / 2) * states - 1j * np.sin(angle / 2) * pauli(axis, states)
    return float(np.abs(states[1:] - np.array([pauli(row, states[0]) for row in rows])).max())
